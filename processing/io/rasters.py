"""The resection map as a raster, and its zones as polygons."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

import numpy as np
from osgeo import gdal, ogr
from qgis.core import QgsRasterFileWriter

from ...sektor_plugin.arrays import Array
from ...sektor_plugin.findings.wording import delivery as say
from ...sektor_plugin.intersection.map import Grid
from ...sektor_plugin.progress import Progress
from ...sektor_plugin.survey.rows import Rows
from .failures import gdal_call, gdal_errors
from .systems import System

NO_DATA = -9999.0
_COMPARED_CELLS = 15_000  # at a time


class Raster:
    def __init__(
        self,
        grid: Grid,
        strips: Iterable[tuple[int, Array, Array]],
        system: System,
        limit: float,
        progress: Progress,
    ) -> None:
        self._limit, self._progress = limit, progress
        with gdal_errors():
            driver = gdal.GetDriverByName("MEM")
            self._bands = driver.Create("", grid.columns, grid.rows, 2, gdal.GDT_Float32)
            self._mask = driver.Create("", grid.columns, grid.rows, 1, gdal.GDT_Byte)
            if not (self._bands and self._mask):
                raise MemoryError
            for image in (self._bands, self._mask):
                image.SetGeoTransform((grid.west, grid.pixel, 0, grid.north, 0, -grid.pixel))
            self._bands.SetProjection(system.wkt)
            for number, name in enumerate(("convergence factor C", "point error in mm"), 1):
                self._bands.GetRasterBand(number).SetDescription(name)
                self._bands.GetRasterBand(number).SetNoDataValue(NO_DATA)
            empty = True
            for first, factor, error in strips:
                empty = empty and bool(np.isnan(error).all())
                window = (0, first, grid.columns, len(error))
                cells = np.array([factor, error], dtype=np.float32)
                cells[np.isnan(cells)] = NO_DATA
                self._bands.WriteRaster(*window, cells.tobytes())
                self._mask.WriteRaster(*window, (error > limit).tobytes())
        if empty:
            progress.tell(say.EMPTY_MAP())

    def _going(self, *_: object) -> int:
        return int(not self._progress.cancelled)

    def save(self, path: Path, target: Path) -> None:
        """`path` is the staged file for `target`. It is read back, since a full disk may go unreported."""
        with gdal_call(say.MAP_UNWRITTEN, file=target) as require:
            driver = gdal.GetDriverByName(QgsRasterFileWriter.driverForExtension(path.suffix) or "GTiff")
            if driver.ShortName == "VRT":
                raise RuntimeError(say.ONLY_POINTERS)
            try:
                require(driver.CreateCopy(str(path), self._bands, callback=self._going)).FlushCache()
            finally:
                self._progress.check()
            saved = require(gdal.Open(str(path)))
            for name, _ in saved.GetSubDatasets():  # some formats store each band on its own
                require(require(gdal.Open(name)).ReadRaster())
            if not saved.GetSubDatasets() and not self._equals(saved):
                raise RuntimeError(say.READ_BACK_DIFFERS)
            if saved.RasterCount < self._bands.RasterCount:
                self._progress.tell(say.BANDS_APART(file=target.name))

    def _equals(self, saved: gdal.Dataset) -> bool:
        columns, rows = self._bands.RasterXSize, self._bands.RasterYSize
        if (saved.RasterXSize, saved.RasterYSize) != (columns, rows):
            return False
        step = max(_COMPARED_CELLS // columns, 1)
        for first in range(0, rows, step):
            self._progress.check()
            window = 0, first, columns, min(step, rows - first)
            if saved.ReadRaster(*window, buf_type=gdal.GDT_Float32) != self._bands.ReadRaster(*window):
                return False
        return True

    def zones(self) -> Rows:
        with gdal_call(say.NO_ZONES) as require:
            store = (ogr.GetDriverByName("Memory") or ogr.GetDriverByName("MEM")).CreateDataSource("")
            layer = store.CreateLayer("zones", geom_type=ogr.wkbPolygon)
            band = self._mask.GetRasterBand(1)
            try:
                require(gdal.Polygonize(band, band, layer, -1, callback=self._going) == 0)
            finally:
                self._progress.check()
            shapes = [feature.GetGeometryRef().Clone() for feature in layer]
            columns = {"max_error": [self._limit] * len(shapes), "area": [shape.GetArea() for shape in shapes]}
            return Rows(columns, wkb=[bytes(shape.ExportToWkb()) for shape in shapes])
