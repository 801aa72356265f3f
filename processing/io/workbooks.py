"""Read one sheet of a workbook through GDAL."""

from __future__ import annotations

import re
import zlib
from collections.abc import Sequence
from pathlib import Path
from zipfile import BadZipFile, ZipFile, is_zipfile

from osgeo import gdal

from ...sektor_plugin import limits
from ...sektor_plugin.errors import SurveyError
from ...sektor_plugin.findings.phrases import listing
from ...sektor_plugin.findings.wording import running as say
from ...sektor_plugin.progress import Progress
from ...sektor_plugin.reading.grids import FileTable, grid_table
from ...sektor_plugin.reading.sheets import review_sheet
from ...sektor_plugin.reading.splitting import HEADER_LINES, Line, header_score
from ...sektor_plugin.survey.table import as_text
from .failures import gdal_errors

_DRIVERS = ["XLSX", "ODS", "XLS"]
_OPTIONS = {f"OGR_{driver}_HEADERS": "DISABLE" for driver in _DRIVERS}


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def refuse_hours(path: Path) -> None:
    """Angles typed as 41:23:20 are stored as days, and GDAL does not tell which cells those are."""
    try:
        with ZipFile(path) as book, book.open("xl/styles.xml") as file:
            styles = file.read(10_000_000).decode(errors="replace")
    except KeyError:  # it has no formats
        return
    except (OSError, BadZipFile, zlib.error, RuntimeError, EOFError):
        if is_zipfile(path):
            raise SurveyError(say.DAMAGED_WORKBOOK(file=path.name)) from None
        return  # another kind of workbook, or none, which its reader will say
    hours = {"46", *re.findall(r'numFmtId="(\d+)" formatCode="[^"]*\[[hH]+\]', styles)}
    if hours & set(re.findall(r'<xf [^>]*numFmtId="(\d+)"', styles.partition("<cellXfs")[2])):
        raise SurveyError(say.HOURS(file=path.name))


def _as_shown(cell: str) -> str:
    """Workbooks store 7 as 7.0000000000000000 at times."""
    return as_text(float(cell)) if len(cell) > 15 and re.fullmatch(r"-?\d+\.\d+", cell) else cell


def _sheets(path: Path, progress: Progress) -> dict[str, list[Line]]:
    refuse_hours(path)
    sheets: dict[str, list[Line]] = {}
    for key, value in _OPTIONS.items():
        gdal.SetThreadLocalConfigOption(key, value)
    try:
        with gdal_errors():
            gdal.ErrorReset()
            book = gdal.OpenEx(str(path), gdal.OF_VECTOR, _DRIVERS)
            for number in range(book.GetLayerCount() if book else 0):
                layer = book.GetLayer(number)
                limits.check_rows(layer.GetFeatureCount(), path.name)
                fields = range(layer.GetLayerDefn().GetFieldCount())
                grid = sheets[layer.GetName()] = []
                for feature in layer:
                    progress.check()
                    grid.append((feature.GetFID(), [_as_shown(feature.GetFieldAsString(field)) for field in fields]))
            if gdal.GetLastErrorType() >= gdal.CE_Failure:  # the rows before a damage would pass for the sheet
                sheets = {}
    except RuntimeError:
        sheets = {}
    finally:
        for key in _OPTIONS:
            gdal.SetThreadLocalConfigOption(key, None)
    if not sheets:
        raise SurveyError(say.NO_WORKBOOK(file=path.name))
    return sheets


def _headings(grid: list[Line]) -> set[str]:
    best = max((cells for _, cells in grid[:HEADER_LINES]), key=header_score, default=[])
    return {cell.strip().lower() for cell in best if cell.strip()} if header_score(best) > 1 else set()


def read_sheet(
    path: Path, sheet: str | int, progress: Progress, columns: Sequence[str] = (), first_line: Sequence[str] = ()
) -> FileTable:
    """`sheet` is a name or a place. Without a name, it is the first sheet that has known headings."""
    sheets = _sheets(path, progress)
    if isinstance(sheet, str) and sheet and sheet not in sheets:
        raise SurveyError(say.NO_SUCH_SHEET(file=path.name, sheet=sheet, sheets=listing(sheets)))
    filled = [name for name, grid in sheets.items() if any(any(cells) for _, cells in grid)]
    if isinstance(sheet, int):
        chosen = list(sheets)[min(sheet, len(sheets) - 1)]
    else:
        chosen = sheet or next(iter([name for name in filled if _headings(sheets[name])] or filled or sheets))
    others = [name for name in filled if name != chosen]
    if sheet:  # whoever chose it knows of the others, but one with the same headings may continue it
        others = [name for name in others if _headings(sheets[name]) == _headings(sheets[chosen])]
    if others:
        progress.tell(say.ONE_SHEET_READ(file=path.name, sheet=chosen, others=listing(others)))
    table = grid_table(sheets[chosen], path.name, progress, columns, first_line)
    review_sheet(table, path, chosen)
    return table
