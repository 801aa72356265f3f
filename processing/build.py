"""Build a parameter of each type, with its help."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessingParameterBoolean,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFile,
    QgsProcessingParameterNumber,
)
from qgis.core import QgsProcessingParameterDefinition as Parameter

from .compat import ADVANCED, SOURCE_TYPES

_DECIMALS = {"CONFIDENCE": 4, "TOLERANCE": 4, "PIXEL_SIZE": 4, "DECLINATION": 5, "SCALE_FACTOR": 9}


def helped(parameter: Parameter, text: str, advanced: bool = False) -> Parameter:
    parameter.setHelp(text)
    if advanced:
        parameter.setFlags(parameter.flags() | ADVANCED)
    return parameter


def number(
    name: str,
    label: str,
    text: str,
    default: float | None,
    least: float = 0,
    most: float = 1e9,
    *,
    advanced: bool = True,
    whole: bool = False,
    optional: bool = False,
) -> Parameter:
    """Without a default it is optional. One that joins a released algorithm must be so."""
    kind = QgsProcessingParameterNumber.Type.Integer if whole else QgsProcessingParameterNumber.Type.Double
    parameter = QgsProcessingParameterNumber(name, label, kind, default, optional or default is None, least, most)
    if not whole:
        parameter.setMetadata({"widget_wrapper": {"decimals": _DECIMALS.get(name, 3)}})
    return helped(parameter, text, advanced)


def choice(
    name: str, label: str, text: str, options: list[str], default: int | None = 0, advanced: bool = False
) -> Parameter:
    return helped(
        QgsProcessingParameterEnum(name, label, options, defaultValue=default, optional=default is None), text, advanced
    )


def switch(name: str, label: str, text: str, advanced: bool = False, *, optional: bool = False) -> Parameter:
    """A switch that joins a released algorithm must be `optional`, or saved models lack a mandatory input."""
    return helped(QgsProcessingParameterBoolean(name, label, False, optional), text, advanced)


def source(
    name: str, label: str, text: str, geometry: str = "", optional: bool = False, advanced: bool = False
) -> Parameter:
    types: list[Any] = [SOURCE_TYPES[geometry]]
    return helped(QgsProcessingParameterFeatureSource(name, label, types, optional=optional), text, advanced)


def file(label: str, text: str, patterns: str) -> Parameter:
    return helped(
        QgsProcessingParameterFile(
            "INPUT", label, fileFilter=f"{label} ({patterns} {patterns.upper()});;All files (*.*)"
        ),
        text,
    )
