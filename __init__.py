"""Sektor: survey adjustment for QGIS Processing."""

from typing import Any


def classFactory(iface: Any) -> Any:  # noqa: N802
    from .processing.plugin import SektorPlugin

    return SektorPlugin(iface)
