"""Change the user's own layer: as one edit that can be undone, or saved whole or not at all."""

from __future__ import annotations

import shutil
from dataclasses import dataclass, field
from typing import Any

from qgis.core import QgsField, QgsGeometry, QgsVectorLayer
from qgis.PyQt import sip

from ...sektor_plugin.errors import SurveyError
from ...sektor_plugin.findings.phrases import counted
from ...sektor_plugin.findings.wording import writeback as say
from ...sektor_plugin.progress import Progress
from ..compat import new_field
from .containers import DATABASES, layer_names
from .failures import gdal_errors
from .places import SPATIAL_INDEXES, Place, place_of_layer
from .project import open_quietly, refresh
from .proofs import Expected, prove_layer
from .staging import Stage, writing

ACCURACY_FIELDS = ("sd_east", "sd_north", "a", "b", "theta", "sd_height")
_LEAST_PLACES = 3


@dataclass
class Change:
    key: int  # the feature's id, or the row of a text table
    name: str
    geometry: QgsGeometry | None = None
    values: dict[str, Any] = field(default_factory=dict)


def edit(layer: QgsVectorLayer, changes: list[Change], progress: Progress) -> None:
    """Leaves the layer in edit mode, with one step to undo."""
    was_editing = layer.isEditable()
    if not was_editing and not layer.startEditing():
        raise SurveyError(say.NOT_EDITABLE(layer=layer.name()))
    layer.beginEditCommand("Apply adjusted coordinates")
    try:
        _apply(layer, changes, progress)
    except BaseException:
        layer.destroyEditCommand()
        if not was_editing:
            layer.rollBack()
        raise
    layer.endEditCommand()


def save(layer: QgsVectorLayer, changes: list[Change], progress: Progress) -> None:
    """QGIS saves fields, geometries and values one after the other, so a failure would leave a part of them."""
    place = place_of_layer(layer)
    if layer.isEditable() or layer.dataProvider().transaction():  # the user's own edits are saved with it
        _edit_and_commit(layer, changes, progress)
    elif place and place.path.is_file() and layer.storageType() == "ESRI Shapefile":
        _save_shapefile(layer, place, changes, progress)
    elif place and place.path.is_file() and layer.providerType() == "ogr" and layer.storageType() in DATABASES:
        _save_database(layer, place, changes, progress)
    else:
        _edit_and_commit(layer, changes, progress)


def _edit_and_commit(layer: QgsVectorLayer, changes: list[Change], progress: Progress) -> None:
    was_editing = layer.isEditable()
    edit(layer, changes, progress)
    if not layer.commitChanges(not was_editing):
        errors = " ".join(layer.commitErrors())
        if was_editing:
            layer.undoStack().undo()
        else:
            layer.rollBack()
        raise SurveyError(say.NOT_SAVED(layer=layer.name(), causes=errors))


def _save_database(layer: QgsVectorLayer, place: Place, changes: list[Change], progress: Progress) -> None:
    with Stage() as stage:
        copy = stage.copy_of_database(place.path)
        _edit_copy(f"{copy}|layername={place.layer or layer_names(copy)[0]}", layer, changes, progress)
        progress.check()
        stage.put_all()
    refresh(layer)


def _save_shapefile(layer: QgsVectorLayer, place: Place, changes: list[Change], progress: Progress) -> None:
    with Stage() as stage:
        parts = [part for part in place.parts() if part.is_file()]
        indexes = [part for part in parts if part.suffix.lower() in SPATIAL_INDEXES and layer.isSpatial()]
        with writing(place.path):
            for part in set(parts) - set(indexes):
                shutil.copyfile(part, stage.path_for(part))
            copy = stage.path_for(place.path)
            rows = _edit_copy(str(copy), layer, changes, progress)
            prove_layer(copy, Expected("ESRI Shapefile", copy.stem, rows), place.path)
        progress.check()
        for index in indexes:
            stage.remove(index)
        stage.put_all()
    refresh(layer)
    if any(index.suffix.lower() == ".qix" for index in indexes):
        layer.dataProvider().createSpatialIndex()


def _edit_copy(source: str, original: QgsVectorLayer, changes: list[Change], progress: Progress) -> int:
    """Returns the number of rows."""
    with gdal_errors():
        copy = open_quietly(source, original.name())
        try:
            copy.setProviderEncoding(original.dataProvider().encoding())
            rows = copy.featureCount()
            _edit_and_commit(copy, changes, progress)
        finally:
            sip.delete(copy)  # closes the file, even while a traceback refers to it
    return rows


def _apply(layer: QgsVectorLayer, changes: list[Change], progress: Progress) -> None:
    names = {name.lower() for name in layer.fields().names()}
    for name in dict.fromkeys(name for change in changes for name in change.values):
        if name.lower() not in names and not layer.addAttribute(new_field(name, float)):
            raise SurveyError(say.FIELD_NOT_ADDED(layer=layer.name(), field=name))
    fields = layer.fields()
    for change in progress.each(changes, 200):
        values = {fields.lookupField(name): value for name, value in change.values.items()}
        for index, value in values.items():
            if fields.at(index).isNumeric() and value is not None:
                _check_places(layer, fields.at(index), value, progress)
        changed = layer.changeAttributeValues(change.key, values)
        if not (changed and (change.geometry is None or layer.changeGeometry(change.key, change.geometry))):
            raise SurveyError(say.POINT_NOT_CHANGED(layer=layer.name(), points=[change.name]))


def _check_places(layer: QgsVectorLayer, target: QgsField, value: float, progress: Progress) -> None:
    if target.convertCompatible(0.25) == 0 and not value.is_integer():
        raise SurveyError(say.WHOLE_NUMBERS(layer=layer.name(), field=target.name()))
    if 0 < target.precision() < _LEAST_PLACES and target.name().lower().removeprefix("adj_") not in ACCURACY_FIELDS:
        progress.tell(
            say.ROUNDED(layer=layer.name(), field=target.name(), places=counted(target.precision(), "decimal place"))
        )
