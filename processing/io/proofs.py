"""Read a written layer back. Several of GDAL's drivers report no error when the disk fills up."""

from __future__ import annotations

import os
import struct
import tempfile
from pathlib import Path
from typing import NamedTuple

from osgeo import gdal, ogr

from ...sektor_plugin.findings.wording import delivery as say
from .failures import gdal_call

_KEEP_THEIR_CRS = ("GPKG", "SQLite", "ESRI Shapefile")
_ONE_ROW_A_LINE = ("CSV", "GeoJSONSeq")
_WRITE_ONLY = ("PGDUMP",)
_HEAD_BYTES = 28
_PROBE_BYTES = 1 << 16


class Expected(NamedTuple):
    driver: str
    layer: str
    rows: int
    has_crs: bool = False
    has_index: bool = False


def prove_layer(path: Path, expected: Expected, target: Path) -> None:
    """`path` is the staged file for `target`."""
    driver, rows = expected.driver, expected.rows
    with gdal_call(say.LAYER_UNPROVEN, file=target) as require:
        if driver in _ONE_ROW_A_LINE and rows and _last_byte(path) != b"\n":
            raise RuntimeError(say.LAST_ROW_CUT)
        if driver == "ESRI Shapefile":
            _prove_shapefile(path)
        if driver in _WRITE_ONLY or not rows:  # an empty layer cannot be opened in every format
            _prove_room(path)
            return
        dataset = require(gdal.OpenEx(f"CSV:{path}" if driver == "CSV" else str(path), gdal.OF_VECTOR))
        layer = require(dataset.GetLayerByName(expected.layer) if dataset.GetLayerCount() > 1 else dataset.GetLayer(0))
        found = layer.GetFeatureCount()
        if found < rows:  # a sheet's headings may count as one more
            raise RuntimeError(say.ROWS_LOST.format(found=max(found, 0), written=rows))
        if driver != "GPKG" or layer.GetFeature(found) is None:  # by its key, the last row needs no search
            layer.SetNextByIndex(found - 1)
            require(layer.GetNextFeature())
        require(gdal.GetLastErrorType() < gdal.CE_Failure)
        if expected.has_crs and driver in _KEEP_THEIR_CRS and layer.GetSpatialRef() is None:
            raise RuntimeError(say.CRS_LOST)
        if expected.has_index and not layer.TestCapability(ogr.OLCFastSpatialFilter):
            raise RuntimeError(say.INDEX_LOST)


def _last_byte(path: Path) -> bytes:
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - 1, 0))
        return file.read()


def _prove_shapefile(path: Path) -> None:
    """Each of its files states its own size. GDAL reads one that is cut short without complaint."""
    for part in path.parent.iterdir():
        if part.stem != path.stem or part.suffix.lower() not in (".shp", ".shx", ".dbf"):
            continue
        with part.open("rb") as file:
            head = file.read(_HEAD_BYTES).ljust(_HEAD_BYTES, b"\xff")
        if part.suffix.lower() == ".dbf":
            rows, head_size, row_size = struct.unpack_from("<IHH", head, 4)
            size = head_size + rows * row_size
        else:
            size = 2 * struct.unpack_from(">I", head, 24)[0]  # in words of two bytes
        if not 0 < size <= part.stat().st_size:
            raise RuntimeError(say.PART_CUT.format(ending=part.suffix))


def _prove_room(path: Path) -> None:
    """A disk that takes more than the file holds has not cut it short."""
    with tempfile.TemporaryFile(dir=path.parent) as probe:
        probe.seek(path.stat().st_size)
        probe.write(bytes(_PROBE_BYTES))
        probe.flush()
        os.fsync(probe.fileno())
