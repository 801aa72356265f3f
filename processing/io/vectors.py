"""Write one layer into a staged file, and prove that it is whole."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsFeatureSink, QgsVectorFileWriter
from qgis.PyQt import sip

from ...sektor_plugin.errors import SurveyError
from ...sektor_plugin.findings.wording import delivery as say
from ...sektor_plugin.progress import Progress
from ..job import Job
from . import bulk, containers
from .destinations import Destination
from .failures import gdal_errors
from .features import Features
from .places import Place
from .proofs import Expected, prove_layer
from .staging import Stage, writing
from .systems import System

# GDAL builds a spatial index while it closes the file. That is slower than the writing, and cannot be cancelled.
_MOST_INDEXED = 20_000
_SHAPEFILE_TEXT = 254  # bytes


def _unwritten(features: Features, target: Path | str, cause: str) -> SurveyError:
    return SurveyError(say.LAYER_UNWRITTEN(output=features.layout.title, file=target, cause=cause.strip()))


def fill(writer: QgsFeatureSink, features: Features, target: Path | str, progress: Progress) -> None:
    for batch in features.batches():
        progress.check()
        if not writer.addFeatures(batch, QgsFeatureSink.Flag.FastInsert):
            raise _unwritten(features, target, writer.lastError())
    if not writer.flushBuffer():
        raise _unwritten(features, target, writer.lastError())


def _tell_of_cut_texts(features: Features, progress: Progress) -> None:
    for column in features.layout.columns:
        texts = features.rows.cells(column.name) if column.type is str else ()
        if any(text and len(str(text).encode()) > _SHAPEFILE_TEXT for text in texts):
            progress.tell(say.TEXT_CUT(output=features.layout.title, field=column.name, most=_SHAPEFILE_TEXT))


def stage_layer(
    stage: Stage, destination: Destination, place: Place, features: Features, system: System, job: Job
) -> str:
    """Returns the name by which QGIS will open the layer once it is in place."""
    target, driver, count = place.path, destination.driver, len(features.rows)
    joins = containers.is_database(target)
    staged = stage.copy_of_database(target) if joins else stage.path_for(target)
    options = destination.writing_options(staged, job.context)
    indexed = features.drawn and driver == "GPKG"
    if indexed and count > _MOST_INDEXED:
        indexed = False
        options.layerOptions = [
            *(one for one in options.layerOptions if "SPATIAL_INDEX" not in one),
            "SPATIAL_INDEX=NO",
        ]
        job.progress.tell(say.NO_INDEX(output=features.layout.title))
    in_bulk = driver == "GPKG" and bulk.suits(features)
    with gdal_errors():  # GDAL would complain that a table has no geometry; the result is read back instead
        writer = QgsVectorFileWriter.create(
            str(staged), features.fields, features.wkb_type, system.crs(), job.context.transformContext(), options
        )
        try:
            if writer.hasError():
                raise _unwritten(features, target, writer.errorMessage())
            if not in_bulk:
                fill(writer, features, target, job.progress)
        finally:
            sip.delete(writer)  # closes the file, even while a traceback refers to it
    if driver == "ESRI Shapefile":  # GDAL's endings are in lower case, and a table is only a .dbf
        _tell_of_cut_texts(features, job.progress)
        ending = ".shp" if features.drawn else ".dbf"
        staged, target = staged.with_suffix(ending), target.with_suffix(ending)
    with writing(target):
        if in_bulk:
            bulk.fill_in_bulk(staged, destination.layer_name, features, job.progress)
        has_crs = bool(system) and features.drawn
        prove_layer(staged, Expected(driver, destination.layer_name, count, has_crs, indexed), target)
    if joins and not place.layer and len(containers.layer_names(staged)) > 1:
        job.progress.tell(
            say.JOINS_OTHER_LAYERS(output=destination.title, layer=destination.layer_name, file=target.name)
        )
    elif not place.layer:
        return str(target)
    return f"{target}|layername={destination.layer_name}"
