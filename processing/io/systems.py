"""What Sektor needs to know of a coordinate reference system.

QGIS 3.22 ties a CRS's definition to the thread that first made it. Once Qt retires that thread, every copy is still
valid and keeps its name, but defines nothing. So a CRS is turned into text when it is first seen.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from osgeo import osr
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsPointXY,
    QgsVectorLayer,
)

from ...sektor_plugin.arrays import Array
from ...sektor_plugin.errors import SurveyError
from ...sektor_plugin.findings.wording import systems as say
from ...sektor_plugin.model.settings import Projection
from .failures import gdal_call

_AREA_MARGIN = 3.0  # degrees by which a grid is used beyond its area
_GNSS_MAJOR, _GNSS_MINOR = 6_378_137.0, 6_356_752.314  # metres, of GRS 80 and WGS 84
_UNFIT = {
    r"proj=longlat": say.IN_DEGREES,
    r"proj=webmerc|proj=merc \+a=6378137 \+b=6378137|proj=merc .*\+R=6378137": say.WEB_MERCATOR,
    r"proj=geocent": say.GEOCENTRIC,
}
_COMPASS = {osr.OAO_East: 1, osr.OAO_North: 1j, osr.OAO_West: -1, osr.OAO_South: -1j}
# The same grids with the axes east and north.
_TWINS = {
    "EPSG:2065": "EPSG:5221",
    "EPSG:5224": "EPSG:5225",
    "EPSG:5513": "EPSG:5514",
    "EPSG:5515": "EPSG:5516",
    "EPSG:8352": "EPSG:8353",
}


def _wkt(crs: QgsCoordinateReferenceSystem) -> str:
    return crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED)


def _made(make: Callable[[], QgsCoordinateReferenceSystem]) -> QgsCoordinateReferenceSystem:
    """QGIS's cache may hand out a CRS that has lost its definition."""
    crs = make()
    if crs.isValid() and not _wkt(crs):
        QgsCoordinateReferenceSystem.invalidateCache()
        crs = make()
    return crs


def _definitions(
    crs: QgsCoordinateReferenceSystem, layer: QgsVectorLayer | None
) -> Iterator[QgsCoordinateReferenceSystem]:
    """The CRS itself, then the ways to make it again, the most faithful first."""
    yield crs
    yield _made(lambda: QgsCoordinateReferenceSystem(crs.authid()))
    if layer is not None:
        stored = _made(lambda: QgsVectorLayer(layer.source(), "", layer.providerType()).crs())
        if stored.description() == crs.description() and crs.toProj() in ("", stored.toProj()):
            yield stored
    yield _made(lambda: QgsCoordinateReferenceSystem.fromProj(crs.toProj()))


@dataclass(frozen=True)
class System:
    """A CRS as text. Without one it is false."""

    wkt: str = ""
    authid: str = ""
    description: str = ""

    @classmethod
    def of(cls, crs: QgsCoordinateReferenceSystem, owner: str, layer: QgsVectorLayer | None = None) -> System:
        """`owner` names what has the CRS, for a message. `layer` is that, if it is a layer."""
        if not crs.isValid():
            return cls()
        wkt = next(filter(None, map(_wkt, _definitions(crs, layer))), "")
        if not wkt:
            raise SurveyError(say.DEFINITION_LOST(owner=owner))
        undefined = re.match(r'\w+\["undefined', wkt, re.IGNORECASE)  # a GeoPackage's way to say 'no CRS'
        return cls() if undefined else cls(wkt, crs.authid(), crs.description())

    def __bool__(self) -> bool:
        return bool(self.wkt)

    @property
    def name(self) -> str:
        return self.authid or self.description or "(custom)"

    def crs(self) -> QgsCoordinateReferenceSystem:
        """Use it at once, and do not keep it."""
        if self.authid:
            return _made(lambda: QgsCoordinateReferenceSystem(self.authid))
        return _made(lambda: QgsCoordinateReferenceSystem.fromWkt(self.wkt))

    def same_as(self, other: System) -> bool:
        return self.wkt == other.wkt or bool(self and other and self._reference.IsSame(other._reference))

    @cached_property
    def _reference(self) -> Any:
        reference = osr.SpatialReference()
        with gdal_call(say.UNREADABLE, crs=self.name) as require:
            require(reference.ImportFromWkt(self.wkt) == 0)
        reference.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
        return reference

    @property
    def unit(self) -> float:
        """The metres in a unit of length. GDAL is asked: QGIS before 3.40 takes the US survey foot for the foot."""
        return float(self._reference.GetLinearUnits()) if self and not self._reference.IsGeographic() else 1.0

    def refuse_unfit(self, owner: str) -> None:
        """Refuse a CRS in which no survey can be computed."""
        description = "proj=longlat" if self._reference.IsGeographic() else self.crs().toProj()
        for pattern, message in _UNFIT.items():
            if re.search(pattern, description):
                raise SurveyError(message(owner=owner, crs=self.name))

    @property
    def mirrored(self) -> bool:
        """Whether the map's y lies clockwise of its x, so that it shows the ground as in a mirror."""
        if not (self and self._reference.IsProjected()):
            return False
        axes = self._reference.GetDataAxisToSRSAxisMapping()[:2]
        x, y = (_COMPASS.get(self._reference.GetAxisOrientation("PROJCS", axis - 1), 0) for axis in axes)
        return x != 0 and y == x * -1j

    @property
    def twin(self) -> str:
        """What to use instead of a mirrored CRS, for a message."""
        return say.SAME_GRID.format(crs=_TWINS[self.authid]) if self.authid in _TWINS else say.ANY_GRID

    def projection(self) -> Projection | None:
        """None without a CRS, and for a local one."""
        if not (self and self._reference.IsProjected()):
            return None
        grid, unit = self._reference, self.unit

        globe = grid.CloneGeogCS()
        globe.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
        angle = globe.GetAngularUnits()
        meridian = np.radians([float(globe.GetAttrValue("PRIMEM", 1)), 0.0])  # GDAL states it in degrees

        def to_geographic(at: Array) -> Array:
            return self.transformed(at / unit, grid, globe) * angle + meridian

        def to_grid(place: Array) -> Array:
            return self.transformed((place - meridian) / angle, globe, grid) * unit

        return Projection(to_geographic, grid.GetSemiMajor(), grid.GetSemiMinor(), to_grid)

    def transformed(self, at: Array, source: Any, target: Any) -> Array:
        """Between two of GDAL's references; NaN for a point that cannot be."""
        found, known = np.full(at.shape, np.nan), np.isfinite(at).all(axis=1)
        if known.any():
            with gdal_call(say.NOT_ON_EARTH, crs=self.name) as require:
                transformation = require(osr.CreateCoordinateTransformation(source, target))
                found[known] = np.array(transformation.TransformPoints(at[known].tolist()))[:, :2]
        return np.where(np.isfinite(found), found, np.nan)

    def onto(self, target: Any, at: Array) -> Array:
        """From east and north in metres into another of GDAL's references."""
        return self.transformed(at / self.unit, self._reference, target)

    @property
    def is_on_the_gnss_ellipsoid(self) -> bool:
        return (
            abs(self._reference.GetSemiMajor() - _GNSS_MAJOR) < 2
            and abs(self._reference.GetSemiMinor() - _GNSS_MINOR) < 2
        )

    def to_grid(self, at: Array) -> Array:
        """Longitudes and latitudes in radians as east and north in metres; NaN far outside the CRS's area."""
        projection = self.projection()
        found = projection.to_grid(at) if projection else np.full(at.shape, np.nan)
        area = self.crs().bounds()
        inside = [area.isEmpty() or area.buffered(_AREA_MARGIN).contains(QgsPointXY(*one)) for one in np.degrees(at)]
        return np.where(np.array(inside)[:, None], found, np.nan)

    def transform_to(self, target: System, context: QgsCoordinateTransformContext) -> QgsCoordinateTransform | None:
        """None where nothing is to be done. Left to itself, a transform that QGIS cannot make changes nothing."""
        if not (self and target) or self.same_as(target):
            return None
        transform = QgsCoordinateTransform(self.crs(), target.crs(), context)
        if not (_wkt(transform.sourceCrs()) and _wkt(transform.destinationCrs())):  # cached by a retired thread
            QgsCoordinateTransform.invalidateCache()
            transform = QgsCoordinateTransform(self.crs(), target.crs(), context)
        if not transform.isValid():
            raise SurveyError(say.NO_TRANSFORMATION(crs=self.name, target=target.name))
        return transform
