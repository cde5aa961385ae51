"""A scenario's tables as sheets to fill in, with drop-downs and help on each column."""

import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mpcplanner.arrays import Flags
from mpcplanner.files.tables import saved_columns, saved_tables
from mpcplanner.files.workbooks import writer
from mpcplanner.files.workbooks.writer import GENERAL, GREY, NAVY, PALE, TEXT, Book, SheetColumn
from mpcplanner.progress import Monitor
from mpcplanner.scenario.changes import CHANGE_TABLES, CHANGEABLE, number_rows
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.schema import SCHEMA, Column, Type
from mpcplanner.scenario.table import Table, as_text

HELP_SHEET = "How to fill this in"
RESULTS_PREFIX = "input "  # before a table's name, among the results that it gave
_DECIMAL = re.compile(r"-?[0-9]{1,15}(?:\.[0-9]{1,20})?")
_THREE_DECIMALS = re.compile(r"[-+]?[0-9]+\.[0-9]{3}")
_INTRODUCTION = (
    "Each sheet is one table. Start with products and sites; leave empty any sheet that you do "
    "not need.",
    "A dark heading marks a column that must be filled in. Select a heading to see what it means.",
    "You may add any sheet or column below that is not there yet, and columns of your own.",
)


def save_workbook(scenario: Scenario, path: Path, monitor: Monitor) -> None:
    """A later feature has its sheets only where it is used, or in the blank template."""
    book, is_template = Book("MPC Planner scenario"), not any(map(len, scenario))
    sheets = [
        t.name for t in scenario if is_template or len(t) or t.own_columns or not t.schema.feature
    ]
    for table, headings in saved_tables(scenario):
        if table.name not in sheets:
            continue
        columns = table_columns(table, headings)
        for sheet in book.add_table(table.name, columns):
            for place, written in enumerate(columns):
                is_own = written.heading in headings.values()
                column = None if is_own else table.schema.by_name.get(written.heading)
                if column and (rule := _validation(table.name, column, sheets)):
                    sheet.data_validation(1, place, writer.SHEET_ROWS, place, rule)
    help_sheet = _add_help(book, sheets)
    if is_template:
        help_sheet.activate()
    book.save(path, monitor)


def table_columns(table: Table, headings: Mapping[str, str] = {}) -> list[SheetColumn]:
    columns = []
    for name, values in saved_columns(table).items():
        column = table.schema.by_name.get(name)
        is_number = column is not None and column.type is Type.NUMBER
        is_mixed = column is None
        # In a cell for text, a typed 007 stays 007, and a change of +10% keeps its sign.
        number_format = GENERAL if is_number or is_mixed else TEXT
        if table.name in CHANGE_TABLES and name == "value":
            is_mixed, values = True, _without_doubt(values, number_rows(table))
        columns.append(
            SheetColumn(
                headings.get(name, name),
                _with_numbers(values) if is_mixed else values,
                number_format,
                is_number,
                is_minor=column is None or not column.required,
                note=_help(column) if column else "",
            )
        )
    return columns


def _with_numbers(texts: NDArray[Any]) -> NDArray[Any]:
    """Text that is held for a number goes back as one, if it would come in again unchanged."""
    numbers = {t: float(t) for t in set(texts.tolist()) if _DECIMAL.fullmatch(t) and t != "-0"}
    same = {text: number for text, number in numbers.items() if as_text(number) == text}
    return np.array([same.get(text, text) for text in texts.tolist()], dtype=object)


def _without_doubt(texts: NDArray[Any], are_numbers: Flags) -> NDArray[Any]:
    """As text in a workbook, 1.150 would be asked about. As 1.15 it is stored as a number."""
    pairs = zip(texts.tolist(), are_numbers.tolist(), strict=True)
    short = [
        as_text(float(t)) if number and _THREE_DECIMALS.fullmatch(t) else t for t, number in pairs
    ]
    return np.array(short, dtype=object)


def _help(column: Column) -> str:
    unit = f" In {column.unit}." if column.unit not in ("", "share", "factor") else ""
    return f"{column.help}{unit} " + ("Required." if column.required else f"Blank: {column.blank}.")


def _validation(table: str, column: Column, sheets: list[str]) -> dict[str, Any] | None:
    is_table = table in CHANGE_TABLES and column.name == "table"
    if choices := column.choices or (CHANGEABLE if is_table else ()):
        return {"validate": "list", "source": list(choices)}
    target = "modes" if (table, column.name) == ("routes", "mode") else column.refers_to
    if target in sheets:
        # The name may be added to its own sheet later, so any other is let pass.
        names = f"=OFFSET({target}!$A$2,0,0,MAX(1,COUNTA({target}!$A:$A)-1),1)"
        return {"validate": "list", "source": names, "show_error": False}
    if column.type is Type.NUMBER:
        low, high = (math.copysign(min(abs(x), 1e300), x) for x in (column.low, column.high))
        within = f" from {low:g} to {high:g}" if high < 1000 else " of 0 or more" * (low == 0)
        return {
            "validate": "decimal",
            "criteria": "between",
            "minimum": low,
            "maximum": high,
            "error_message": f"Enter a number{within}.",
        }
    return None


def _add_help(book: Book, sheets: list[str]) -> Any:
    sheet = book.workbook.add_worksheet(HELP_SHEET)
    sheet.hide_gridlines(2)
    sheet.set_tab_color(NAVY)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    for place, width in enumerate((20, 72, 18, 38)):
        sheet.set_column(place, place, width)
    title = book.format(bold=True, font_size=18, font_color=NAVY)
    sheet.set_row(0, 28)
    sheet.write_string(0, 0, "A scenario for MPC Planner", title)
    sheet.write_column(1, 0, _INTRODUCTION, book.format(font_color=GREY))
    row = len(_INTRODUCTION) + 2
    band = book.format(bold=True, bg_color=PALE, font_color=NAVY)
    link = book.format(bold=True, bg_color=PALE, font_color=NAVY, underline=1)
    for table in SCHEMA.values():
        sheet.write_string(row, 0, table.name, band)
        if table.name in sheets:
            sheet.write_url(row, 0, f"internal:{table.name}!A2", link, table.name)
        sheet.write_row(row, 1, [table.help, "Unit", "If left blank"], band)
        for column in table.columns:
            row += 1
            choices = f" One of: {', '.join(column.choices)}." if column.choices else ""
            sheet.write_string(row, 0, column.name, book.format(bold=column.required, indent=1))
            blank = "must be filled in" if column.required else column.blank
            sheet.write_row(row, 1, [column.help + choices, column.unit, blank])
        row += 2
    return sheet
