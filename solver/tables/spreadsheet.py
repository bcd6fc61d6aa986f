"""Reading Excel and OpenDocument workbooks, through whichever binding of GDAL is installed."""

from __future__ import annotations

import re
import zipfile
from collections.abc import Generator, Iterator
from contextlib import closing
from importlib.util import find_spec
from pathlib import Path

import pandas as pd

from ..errors import InputError, ParkRideError
from ..feedback import Feedback
from ..messages import Message, tr
from ..wording import some
from .cells import text_of
from .grid import table_from_rows

MAX_UNPACKED_BYTES = 400_000_000  # GDAL holds a whole sheet in memory
# GDAL's header detection fails on a matrix and below a title, and its type detection turns "007" into 7.
_OPTIONS = {
    f"OGR_{driver}_{option}": value
    for driver in ("XLSX", "ODS")
    for option, value in (("HEADERS", "DISABLE"), ("FIELD_TYPES", "STRING"))
}
_TABLE_WIDTH = 3  # a narrower sheet is taken for a cover or notes
_THREE_DECIMALS = re.compile(r"-?[1-9]\d{0,2}\.\d\d[1-9]")

Sheets = Generator[tuple[str, Iterator[list[str]]], None, None]


def read_spreadsheet(path: Path, name: Message, sheet: str | None, feedback: Feedback) -> pd.DataFrame:
    """Read the named sheet, or else the first sheet that holds a table."""
    bindings = {"osgeo": _ogr_sheets, "pyogrio": _pyogrio_sheets, "fiona": _fiona_sheets}
    read_sheets = next((reader for module, reader in bindings.items() if find_spec(module)), None)
    if read_sheets is None:
        raise InputError(
            tr("{file} cannot be read without GDAL. Install pyogrio, or save the sheet as CSV.", file=name)
        )
    try:
        _check_unpacked_size(path, name)
        with closing(read_sheets(path)) as sheets:
            title, rows = _choose_sheet(sheets, name, sheet, feedback)
    except ParkRideError:
        raise
    except Exception as error:  # each binding has error classes of its own
        raise InputError(
            tr(
                "{file} cannot be opened as a workbook. Remove any password and save it again, or save it as CSV.",
                file=name,
            )
        ) from error
    feedback.info(tr("{file}: the sheet '{sheet}' was read.", file=name, sheet=title))
    table = table_from_rows(iter(rows), name, lambda: 1.0, feedback, is_text_file=False)
    return _with_stored_numbers(table, feedback)


def _check_unpacked_size(path: Path, name: Message) -> None:
    with zipfile.ZipFile(path) as archive:
        size = sum(member.file_size for member in archive.infolist())
    if size > MAX_UNPACKED_BYTES:
        raise InputError(
            tr(
                "{file} unpacks to {size:,.0f} MB, and the limit for a workbook is {limit:,.0f} MB. "
                "Save the sheet as CSV.",
                file=name,
                size=size / 1e6,
                limit=MAX_UNPACKED_BYTES / 1e6,
            )
        )


def _choose_sheet(sheets: Sheets, name: Message, wanted: str | None, feedback: Feedback) -> tuple[str, list[list[str]]]:
    titles: list[str] = []
    chosen, widest = None, 0
    for title, source in sheets:
        titles.append(title)
        if widest >= _TABLE_WIDTH or (wanted and title.strip().casefold() != wanted.strip().casefold()):
            continue
        rows = []
        for row in source:
            feedback.check()
            rows.append(row)
        width = max((sum(map(bool, row)) for row in rows), default=0)
        if wanted or width > widest:
            chosen, widest = (title, rows), width
    if chosen is None and wanted:
        raise InputError(
            tr(
                "{file} has no sheet '{sheet}'. Choose one of {sheets}.",
                file=name,
                sheet=wanted,
                sheets=some(titles, 20),
            )
        )
    if chosen is None:
        raise InputError(tr("{file} is empty. Export the table again.", file=name))
    if not wanted and len(titles) > 1:
        feedback.warn(
            tr(
                "{file} has the sheets {sheets}, and '{sheet}' was read. If that is wrong, name another sheet.",
                file=name,
                sheets=some(titles, 10),
                sheet=chosen[0],
            )
        )
    return chosen


def _with_stored_numbers(table: pd.DataFrame, feedback: Feedback) -> pd.DataFrame:
    """Convert texts such as 1.234 to floats. They are not ambiguous, since GDAL always writes a decimal point."""
    cells = table.to_numpy(dtype=object, copy=True)
    for row in cells:
        feedback.check()
        row[:] = [float(cell) if _THREE_DECIMALS.fullmatch(cell) else cell for cell in row]
    stored = pd.DataFrame(cells, index=table.index, columns=table.columns, dtype=object)
    stored.attrs.update(table.attrs)
    return stored


def _ogr_sheets(path: Path) -> Sheets:
    from osgeo import gdal

    # Thread-local, so that layers which QGIS opens meanwhile are not affected.
    before = {option: gdal.GetThreadLocalConfigOption(option, None) for option in _OPTIONS}
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    try:
        for option, value in _OPTIONS.items():
            gdal.SetThreadLocalConfigOption(option, value)
        workbook = gdal.OpenEx(str(path), gdal.OF_VECTOR | gdal.OF_READONLY, allowed_drivers=["XLSX", "ODS"])
        if workbook is None:
            raise OSError(gdal.GetLastErrorMsg())
        for position in range(workbook.GetLayerCount()):
            sheet = workbook.GetLayer(position)
            yield sheet.GetName(), ([row.GetFieldAsString(at) for at in range(row.GetFieldCount())] for row in sheet)
    finally:
        gdal.PopErrorHandler()
        for option, value in before.items():
            gdal.SetThreadLocalConfigOption(option, value)


def _pyogrio_sheets(path: Path) -> Sheets:
    import pyogrio.raw

    def rows(title: str) -> Iterator[list[str]]:
        *_, columns = pyogrio.raw.read(path, layer=title, read_geometry=False)
        for row in zip(*columns):
            yield [text_of(cell) for cell in row]

    before = {option: pyogrio.get_gdal_config_option(option) for option in _OPTIONS}
    pyogrio.set_gdal_config_options(_OPTIONS)
    try:
        for title, _ in pyogrio.list_layers(path):
            yield title, rows(title)
    finally:
        pyogrio.set_gdal_config_options(before)


def _fiona_sheets(path: Path) -> Sheets:
    import fiona

    def rows(title: str) -> Iterator[list[str]]:
        with fiona.open(path, layer=title, allow_unsupported_drivers=True) as sheet:
            for row in sheet:
                yield [text_of(cell) for cell in row["properties"].values()]

    with fiona.Env(**_OPTIONS):
        for title in fiona.listlayers(str(path)):
            yield title, rows(title)
