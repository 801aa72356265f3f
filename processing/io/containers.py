"""Files that hold several layers."""

from __future__ import annotations

import re
import sqlite3
import string
from contextlib import closing
from pathlib import Path

from osgeo import gdal

from ...sektor_plugin.errors import SurveyError
from ...sektor_plugin.findings.phrases import listing
from ...sektor_plugin.findings.wording import delivery as say
from .failures import gdal_call, gdal_errors
from .staging import writing

DATABASES = ("GPKG", "SQLite")
# GDAL can only write these anew as a whole.
_BUNDLES = ("XLSX", "ODS", "LIBKML", "KML", "OpenFileGDB", "FileGDB")
_RESERVED = {
    "GPKG": re.compile(r"gpkg|rtree_|sqlite_|ogr_empty_table$|[`~!@#$%^&*()+\-={}|\[\]\\:\";'<>?,./]", re.IGNORECASE),
    "SQLite": re.compile(r"sqlite_|geometry_columns$|spatial_ref_sys$", re.IGNORECASE),
}
_SQLITE_SPELLING = str.maketrans(string.ascii_uppercase + "'-#", string.ascii_lowercase + "___")


def _format(path: Path) -> str:
    """GDAL's name for what an existing file holds; empty if it is nothing that GDAL knows."""
    with gdal_errors():
        driver = gdal.IdentifyDriver(str(path)) if path.is_file() or path.is_dir() else None
    return driver.ShortName if driver else ""


def is_database(path: Path) -> bool:
    return _format(path) in DATABASES


def layer_names(path: Path) -> list[str]:
    with gdal_call(say.UNKNOWN_CONTENT, file=path.name) as require:
        dataset = require(gdal.OpenEx(str(path), gdal.OF_VECTOR))
        return [dataset.GetLayer(number).GetName() for number in range(dataset.GetLayerCount())]


def raster_names(path: Path) -> list[str]:
    if _format(path) != "GPKG":
        return []
    query = "SELECT table_name FROM gpkg_contents WHERE data_type NOT IN ('features', 'attributes', 'aspatial')"
    with writing(path), closing(sqlite3.connect(path)) as database:
        return [name for (name,) in database.execute(query)]


def holds_several_layers(driver: str) -> bool:
    return driver in (*DATABASES, *_BUNDLES)


def is_reserved(layer: str, driver: str) -> bool:
    """Whether a database refuses that name for a layer."""
    return bool(_RESERVED[driver].match(layer))


def stored_name(layer: str, driver: str) -> str:
    """GDAL respells the name of a new layer in an SQLite file."""
    return layer.translate(_SQLITE_SPELLING) if driver == "SQLite" else layer


def refuse_losing_layers(path: Path, written: list[str], whole: bool) -> None:
    """`written` are the layers that the run puts in. With `whole`, the user named the file and no layer in it."""
    if _format(path) not in _BUNDLES:
        return
    names = layer_names(path)
    others = [name for name in names if name not in written]
    if others and not (whole and len(names) == 1):
        raise SurveyError(say.LOSES_SHEETS(layers=listing(map(repr, others)), file=path.name))
