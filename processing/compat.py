"""Bridges between QGIS 3.22 and later versions, and between Qt 5 and 6."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    Qgis,
    QgsField,
    QgsPalLayerSettings,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingParameterDefinition,
)
from qgis.PyQt import QtCore

_TYPES = {str: ("String", "QString"), float: ("Double", "Double"), int: ("Int", "Int"), bool: ("Bool", "Bool")}
_LONG_INTEGER = 4  # LongLong, in QVariant.Type and QMetaType.Type alike

ADVANCED = QgsProcessingParameterDefinition.Flag.FlagAdvanced
NO_THREADING = QgsProcessingAlgorithm.Flag.FlagNoThreading
ANY_TABLE = QgsProcessing.SourceType.TypeVector
ANY_FILE = QgsProcessing.SourceType.TypeFile
SOURCE_TYPES = {
    "point": QgsProcessing.SourceType.TypeVectorPoint,
    "line": QgsProcessing.SourceType.TypeVectorLine,
    "polygon": QgsProcessing.SourceType.TypeVectorPolygon,
    "": ANY_TABLE,
}
if Qgis.QGIS_VERSION_INT >= 32600:
    OVER_POINT, ABOVE_RIGHT = Qgis.LabelPlacement.OverPoint, Qgis.LabelQuadrantPosition.AboveRight
else:
    OVER_POINT = QgsPalLayerSettings.Placement.OverPoint
    ABOVE_RIGHT = QgsPalLayerSettings.QuadrantPosition.QuadrantAboveRight


def new_field(name: str, kind: type) -> QgsField:
    old, new = _TYPES[kind]
    return QgsField(
        name, getattr(QtCore.QMetaType.Type, new) if Qgis.QGIS_VERSION_INT >= 33800 else getattr(QtCore.QVariant, old)
    )


def python_type(field: QgsField) -> type | None:
    """None for dates, lists and the like."""
    if field.type() == _LONG_INTEGER:
        return int
    return next((kind for kind in _TYPES if new_field("", kind).type() == field.type()), None)


def plain_cells(cells: Any) -> Any:
    """A column with None for every null, which Qt 5 hands over as a QVariant."""
    variant = QtCore.QVariant
    if variant in set(map(type, cells)):
        return [None if type(cell) is variant else cell for cell in cells]
    return cells
