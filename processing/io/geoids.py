"""A geoid grid, read by GDAL itself. QGIS would take the nearest cell, and write a file beside the grid."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal, osr

from ...sektor_plugin import limits
from ...sektor_plugin.arrays import Array
from ...sektor_plugin.errors import SurveyError
from ...sektor_plugin.findings.wording import gnss as say
from ...sektor_plugin.model.geoid import bilinear
from ...sektor_plugin.model.settings import GeoidGrid
from ...sektor_plugin.survey.vocabulary import METRES, UNIT_WORDS, plain, spellings
from .failures import gdal_call
from .systems import System

_UNPLACED = (0.0, 1.0, 0.0, 0.0, 0.0, 1.0)  # the geotransform of a raster that has none
_TURN = 360.0  # degrees


def geoid_grid(source: str, system: System) -> GeoidGrid:
    name = Path(source).name
    if system.projection() is None:
        raise SurveyError(say.GRID_NEEDS_CRS(grid=name))
    with gdal_call(say.GRID_UNREADABLE, grid=name) as require:
        raster = require(gdal.Open(source))
        # An NTv2 file may hold finer grids within its first.
        parts = [require(gdal.Open(part)) for part, _ in raster.GetSubDatasets() if part.startswith("NTv2:")]
        require(raster.RasterCount > 0)
        grids = sorted((_Grid(one, name, system) for one in parts or [raster]), key=lambda grid: grid.cell)

    def heights(at: Array) -> Array:
        found = np.full(len(at), np.nan)
        for grid in grids:
            lacking = np.isnan(found)
            found[lacking] = grid.heights(at[lacking])
        if (odd := np.abs(found) > limits.GEOID_IN_A_GRID).any():
            raise SurveyError(say.NO_GEOID_IN_THE_GRID(grid=name, value=found[odd][0]))
        return found

    return GeoidGrid(name, heights)


class _Grid:
    def __init__(self, raster: Any, name: str, system: System) -> None:
        self._raster, self._name, self._system = raster, name, system
        self._placing, self._reference = raster.GetGeoTransform(), raster.GetSpatialRef()
        if self._placing == _UNPLACED or self._reference is None:
            raise SurveyError(say.GRID_NOT_PLACED(grid=name))
        self._reference = self._reference.Clone()
        self._reference.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
        self.cell = abs(self._placing[1])

    def _cells_at(self, at: Array) -> tuple[Array, Array]:
        """Columns and rows, in which the cells' centres are whole numbers."""
        x, y = self._system.onto(self._reference, at).T
        if self._reference.IsGeographic():  # its longitudes may run from 0 to 360, or from −180
            west = min(self._placing[0], self._placing[0] + self._raster.RasterXSize * self._placing[1])
            x = west + np.nan_to_num(x - west) % _TURN
        back = gdal.InvGeoTransform(self._placing)
        return back[0] + back[1] * x + back[2] * y - 0.5, back[3] + back[4] * x + back[5] * y - 0.5

    def heights(self, at: Array) -> Array:
        found, size = np.full(len(at), np.nan), np.array([self._raster.RasterXSize, self._raster.RasterYSize])
        place = np.column_stack(self._cells_at(at))
        inside = ((place >= -0.5) & (place <= size - 0.5)).all(axis=1)
        if inside.any():
            first = np.clip(np.floor(place[inside].min(axis=0)).astype(int) - 1, 0, None)
            end = np.minimum(np.floor(place[inside].max(axis=0)).astype(int) + 3, size)
            found[inside] = bilinear(self._window(first, end - first), *(place[inside] - first).T)
        return found

    def _window(self, corner: Array, size: Array) -> Array:
        """In metres, with NaN for no data."""
        band, window = self._raster.GetRasterBand(1), (*corner.tolist(), *size.tolist())
        with gdal_call(say.GRID_UNREADABLE, grid=self._name) as require:
            cells = np.frombuffer(require(band.ReadRaster(*window, buf_type=gdal.GDT_Float64)))
            valid = np.frombuffer(require(band.GetMaskBand().ReadRaster(*window)), np.uint8)
        unit = METRES.get(spellings(UNIT_WORDS).get(plain(band.GetUnitType()), -1), 1.0)
        metres = (cells * (band.GetScale() or 1.0) + (band.GetOffset() or 0.0)) * unit
        return np.where((valid > 0) & np.isfinite(metres), metres, np.nan).reshape(size[::-1])
