"""Read layers into the core's tables."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
from qgis.core import (
    QgsCoordinateTransform,
    QgsCsException,
    QgsFeature,
    QgsFeatureRequest,
    QgsProcessingFeatureSource,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ...sektor_plugin import limits
from ...sektor_plugin.arrays import Array
from ...sektor_plugin.errors import SurveyError
from ...sektor_plugin.findings.wording import running as say
from ...sektor_plugin.progress import Progress
from ...sektor_plugin.survey.table import Table
from ..compat import plain_cells
from .places import Place

_BATCH = 5000
_SAMPLE = 100  # rows, in which a field must be empty before the rest is asked


@dataclass
class Layer:
    """The vertices are those of a line layer, in map units, each with its row and part."""

    table: Table
    vertices: Array
    row: Array
    part: Array
    keys: Sequence[int] = ()  # of the features

    @classmethod
    def of(cls, table: Table) -> Layer:
        """One without geometry."""
        return cls(table, np.empty((0, 2)), np.empty(0, np.intp), np.empty(0, np.intp))


def has_geometry(source: QgsProcessingFeatureSource) -> bool:
    return source.wkbType() != QgsWkbTypes.Type.NoGeometry


def check_size(source: QgsProcessingFeatureSource, name: str, place: Place | None) -> None:
    """GDAL would parse a whole CSV file to count its rows, so its lines are counted first."""
    if place and place[0].suffix.lower() == ".csv" and place[0].is_file():
        with place[0].open("rb") as file:
            if sum(block.count(b"\n") for block in iter(lambda: file.read(1 << 20), b"")) < limits.OBSERVATIONS:
                return
    limits.check_rows(source.featureCount(), name)


def read_layer(
    source: QgsProcessingFeatureSource,
    name: str,
    geometry: str,
    transform: QgsCoordinateTransform | None,
    progress: Progress,
    keyed: bool = False,
    blank: Collection[int] = (),
) -> Layer:
    """`geometry` is point, line, or empty to leave it unread. The `blank` fields are not fetched."""
    request = QgsFeatureRequest()
    drawn = bool(geometry) and has_geometry(source)
    if not drawn:
        request.setFlags(QgsFeatureRequest.Flag.NoGeometry)
    names = source.fields().names()
    if blank:
        request.setSubsetOfAttributes([number for number in range(len(names)) if number not in blank])
    features = source.getFeatures(request, QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks)
    columns: list[list[Any]] = [[] for _ in names]
    vertices: list[tuple[float, ...]] = []
    keys: list[int] = []
    count = 0
    while batch := list(islice(features, _BATCH)):
        progress.check()
        for column, cells in zip(columns, zip(*map(QgsFeature.attributes, batch))):
            column += _shared(plain_cells(cells))
        if drawn:
            for row, feature in enumerate(batch, count):
                if transform:
                    _transform(feature, transform, row, name)
                _add_vertices(feature, row, geometry, name, vertices)
        count += len(batch)
        if keyed:
            keys += map(QgsFeature.id, batch)
    table = Table(name, dict(zip(names, columns)) or {"": [None] * count}, progress=progress)
    found = np.array(vertices, dtype=float).reshape(-1, 5)
    rows = found[:, 3].astype(np.intp)
    if drawn and geometry == "point":
        table.refuse(np.bincount(rows, minlength=count) > 1, say.SEVERAL_POINTS())
        table.xyz = np.full((count, 3), np.nan)
        table.xyz[rows] = np.where(np.abs(found[:, :3]) < limits.LARGEST_NUMBER, found[:, :3], np.nan)
    return Layer(table, found[:, :2], rows, found[:, 4].astype(np.intp), keys)


def blank_fields(layer: QgsVectorLayer | None) -> set[int]:
    """Those of a GeoPackage that hold nothing but nulls. PyQGIS takes ten times as long for a null as for a value."""
    if layer is None or layer.storageType() != "GPKG" or layer.isEditable():
        return set()
    stored = layer.dataProvider()
    request = QgsFeatureRequest().setFlags(QgsFeatureRequest.Flag.NoGeometry).setLimit(_SAMPLE)
    sample = [feature.attributes() for feature in stored.getFeatures(request)]
    if len(sample) < _SAMPLE:
        return set()
    empty = (number for number, cells in enumerate(zip(*sample)) if _are_null(cells))
    return {number for number in empty if _are_null(stored.uniqueValues(number, 2))}


def _are_null(cells: Collection[Any]) -> bool:
    """No cell at all may mean that a provider could not answer."""
    return bool(cells) and all(cell is None for cell in plain_cells(cells))


def _shared(cells: Any) -> Any:
    """Ids and keywords repeat, so equal texts are kept once."""
    if type(cells[0]) is not str:
        return cells
    seen: dict[str, str] = {}
    return list(map(seen.setdefault, cells, cells))


def _transform(feature: QgsFeature, transform: QgsCoordinateTransform, row: int, name: str) -> None:
    geometry = feature.geometry()
    try:
        geometry.transform(transform)
    except QgsCsException:
        raise SurveyError(say.NOT_TRANSFORMED(layer=name, rows=[row + 1])) from None
    feature.setGeometry(geometry)


def _add_vertices(feature: QgsFeature, row: int, wanted: str, name: str, vertices: list[tuple[float, ...]]) -> None:
    geometry = feature.geometry()
    if geometry.isEmpty():
        return
    shape = geometry.constGet()
    if shape.dimension() != (wanted == "line"):
        raise SurveyError(say.WRONG_GEOMETRY(layer=name, rows=[row + 1], kind=wanted))
    if wanted == "point" and not geometry.isMultipart():
        vertices.append((shape.x(), shape.y(), shape.z(), row, 0))
        return
    for part in geometry.constParts():
        first = len(vertices)
        vertices += [(vertex.x(), vertex.y(), vertex.z(), row, first) for vertex in part.vertices()]
