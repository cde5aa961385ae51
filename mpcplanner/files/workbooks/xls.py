"""Reading the .xls of Excel 97 to 2003, with xlrd, which tells error cells from blanks."""

import io
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import xlrd

from mpcplanner.files.atomic import patiently
from mpcplanner.files.grid import Area, Grid, blank_cells, code_digits, fill_down, require_bytes
from mpcplanner.files.reading import damaged
from mpcplanner.progress import Cancelled, Monitor
from mpcplanner.scenario.problems import InputError, refusal


def xls_grids(path: Path, wanted: Callable[[str], bool], monitor: Monitor) -> Iterator[Grid]:
    require_bytes(path.name, path.stat().st_size)
    data = patiently(path.read_bytes)
    try:
        book = xlrd.open_workbook(
            file_contents=data,
            logfile=io.StringIO(),
            formatting_info=True,  # for merged cells
            on_demand=True,
            ragged_rows=True,
        )
        for name in filter(wanted, book.sheet_names()):
            monitor.report(f"Reading {name}")
            yield _grid(book, book.sheet_by_name(name))
            book.unload_sheet(name)
    except (InputError, Cancelled):
        raise
    except Exception as error:  # on a damaged file, xlrd fails in every way that Python can
        if "EncryptedPackage".encode("utf-16-le") in data or "encrypted" in str(error):
            remedy = "Save a copy without the password, and open that."
            raise refusal(path.name, "The workbook has a password.", remedy) from None
        raise damaged(path.name, error) from None


def _grid(book: Any, sheet: Any) -> Grid:
    codes = {key: code_digits(each.format_str) for key, each in book.format_map.items()}
    digits = [codes.get(style.format_key, 0) for style in book.xf_list]
    cells, errors = blank_cells(sheet.name, sheet.nrows, sheet.ncols), {}
    for row in range(sheet.nrows):
        kinds, values = sheet.row_types(row), sheet.row_values(row)
        for column, (kind, value) in enumerate(zip(kinds, values, strict=True)):
            if kind == xlrd.XL_CELL_ERROR:
                value = xlrd.error_text_from_code.get(value, "#ERROR")
                errors[row, column] = f"the error {value}"
            elif kind == xlrd.XL_CELL_BOOLEAN:
                value = "TRUE" if value else "FALSE"
            elif kind == xlrd.XL_CELL_DATE:
                value = str(xlrd.xldate_as_datetime(value, book.datemode)).removesuffix(" 00:00:00")
            elif kind == xlrd.XL_CELL_NUMBER and value >= 0 and value.is_integer():
                width = digits[sheet.cell_xf_index(row, column)]
                value = str(int(value)).zfill(width) if width else value
            cells[row, column] = value
    merged = [Area(top, left, below - 1, end - 1) for top, below, left, end in sheet.merged_cells]
    for area in merged:
        fill_down(cells, area.top, area.bottom, area.left)
    return Grid(
        sheet.name,
        cells,
        errors,
        is_hidden=bool(sheet.visibility),
        hidden_rows=frozenset(row for row, info in sheet.rowinfo_map.items() if info.hidden),
        hidden_columns=frozenset(c for c, info in sheet.colinfo_map.items() if info.hidden),
        merged=tuple(merged),
    )
