"""Writing .xlsx. XlsxWriter makes the workbook, and the rows of its tables are then streamed in.

XlsxWriter's own cells keep 16 digits where a float needs 17, and take several times as long.
"""

import io
import math
import re
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import xlsxwriter
from numpy.typing import NDArray

from mpcplanner.files.atomic import WriteError, replacing
from mpcplanner.files.grid import column_letters
from mpcplanner.progress import Monitor
from mpcplanner.scenario.table import as_text

SHEET_ROWS = 1_048_575  # below the headings
TEXT, GENERAL = "@", "General"
NAVY, PALE, GREY = "#1F3A5F", "#DCE6F2", "#666666"
_LONGEST_TEXT = 32_767
_ROWS_AT_ONCE = 2000
_NEEDS_ESCAPE = re.compile(r"[&<>\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", "\r": "&#13;"}


@dataclass(frozen=True, eq=False)
class SheetColumn:
    heading: str
    values: NDArray[Any]  # floats are written as numbers, and text always as text
    number_format: str = GENERAL
    is_number: bool = False  # set to the right
    is_minor: bool = False  # has a paler heading
    note: str = ""  # shown when the heading is selected
    caption: str = ""  # shown in the place of the heading, which the cell still holds


def continued(name: str, part: int) -> str:
    """The name of the sheet that takes the rows for which the ones before had no room."""
    return name if part == 0 else f"{name[:26]} ({part + 1})"


def write_text(sheet: Any, row: int, column: int, text: str, *format: Any) -> None:
    """For users' text outside a table. `write_string` would pass <r>…</r> through as markup."""
    if text.startswith("<r>") and text.endswith("</r>"):
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], *format)
    else:
        sheet.write_string(row, column, text, *format)


class Book:
    def __init__(self, title: str = "") -> None:
        self._skeleton = io.BytesIO()
        literal = {"strings_to_formulas": False, "strings_to_urls": False}
        self.workbook = xlsxwriter.Workbook(self._skeleton, {"in_memory": True, **literal})
        self.workbook.set_properties({"title": title, "comments": "Made with MPC Planner"})
        self._formats: dict[str, Any] = {}
        self._bodies: dict[str, tuple[str, list[NDArray[Any]]]] = {}

    def format(self, **properties: Any) -> Any:
        key = repr(sorted(properties.items()))
        if key not in self._formats:
            self._formats[key] = self.workbook.add_format(properties)
        return self._formats[key]

    def add_table(self, name: str, columns: Sequence[SheetColumn]) -> list[Any]:
        """With frozen headings and filters, on as many sheets as its rows need."""
        rows = max((len(column.values) for column in columns), default=0)
        sheets = []
        for part, start in enumerate(range(0, max(rows, 1), SHEET_ROWS)):
            sheet = self.workbook.add_worksheet(continued(name, part))
            body = [column.values[start : start + SHEET_ROWS] for column in columns]
            self._lay_out(sheet, columns, min(rows - start, SHEET_ROWS))
            if rows:
                self._bodies[f"xl/worksheets/sheet{sheet.index + 1}.xml"] = sheet.name, body
            sheets.append(sheet)
        return sheets

    def save(self, path: Path, monitor: Monitor) -> None:
        self.workbook.close()
        total = sum(len(body[0]) for _, body in self._bodies.values())
        done = 0
        with (
            replacing(path) as draft,
            zipfile.ZipFile(self._skeleton) as skeleton,
            zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED, compresslevel=2) as archive,
        ):
            for member in skeleton.namelist():
                if member not in self._bodies:
                    archive.writestr(member, skeleton.read(member))
                    continue
                name, body = self._bodies[member]
                with archive.open(member, "w") as file:
                    for rows, xml in _sheet_xml(skeleton.read(member).decode(), body, path):
                        done += rows
                        monitor.report(f"Writing {name}", done, total)
                        file.write(xml.encode("utf-8", "replace"))

    def _lay_out(self, sheet: Any, columns: Sequence[SheetColumn], rows: int) -> None:
        for place, column in enumerate(columns):
            colours = {"bg_color": NAVY, "font_color": "white"}
            if column.is_minor:
                colours = {"bg_color": PALE, "font_color": NAVY}
            # The indent keeps a heading clear of its filter button.
            side = {"align": "right", "indent": 2} if column.is_number else {"align": "left"}
            heading = self.format(
                bold=True, valign="vcenter", **side, **colours, **_caption(column)
            )
            write_text(sheet, 0, place, column.heading, heading)
            aligned = {"align": "right"} if column.is_number else {}  # for "inf", which is text
            body = self.format(num_format=column.number_format, **aligned)
            sheet.set_column(place, place, _width(column), body)
            if rows:
                sheet.write_blank(1, place, None, body)  # to learn the number of its style
            if column.note:
                note = {"input_title": column.heading[:32], "input_message": column.note[:255]}
                sheet.data_validation(0, place, 0, place, {"validate": "any", **note})
        last = max(len(columns) - 1, 0)
        sheet.set_row(0, 21)
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, rows, last)
        sheet.ignore_errors({"number_stored_as_text": f"A1:{column_letters(last)}{rows + 1}"})
        sheet.repeat_rows(0)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.set_footer("&L&A&R&P / &N")


def _caption(column: SheetColumn) -> dict[str, str]:
    """The fourth part of a number format is for text, and may be a literal."""
    literal = column.caption.replace('"', "")[:200]
    return {"num_format": f'General;General;General;"{literal}"'} if literal else {}


def _width(column: SheetColumn) -> float:
    values = column.values
    if values.dtype.kind == "f":
        largest = np.abs(values[np.isfinite(values)]).max(initial=0.0)
        decimals = len(column.number_format.partition(";")[0].partition(".")[2])
        needed = len(f"-{largest:,.{decimals}f}") + 1.0
    else:
        sample = values[:: max(1, len(values) // 500)]
        lengths = [len(as_text(cell)) for cell in sample] or [14]
        needed = min(max(lengths), np.percentile(lengths, 95) + 4) + 1.0
    return min(max(needed, 1.1 * len(column.caption or column.heading) + 4, 11), 44)


def _sheet_xml(skeleton: str, body: list[NDArray[Any]], path: Path) -> Iterator[tuple[int, str]]:
    """The sheet in pieces, each with its count of rows. They take the place of the blank row 2."""
    before, _, rest = skeleton.partition('<row r="2"')
    blank_row, _, after = rest.partition("</row>")
    styles = dict(re.findall(r'<c r="([A-Z]+)2"( s="[0-9]+")', blank_row))
    rows, letters = len(body[0]), list(map(column_letters, range(len(body))))
    extent = f'<dimension ref="A1:{letters[-1]}{rows + 1}"/>'
    yield 0, re.sub("<dimension [^>]*>", extent, before, count=1)
    for start in range(0, rows, _ROWS_AT_ONCE):
        numbers = list(map(str, range(start + 2, min(start + _ROWS_AT_ONCE, rows) + 2)))
        cells = [[f'<row r="{number}">' for number in numbers]]
        for letter, values in zip(letters, body, strict=True):
            contents = _contents(values[start : start + _ROWS_AT_ONCE].tolist(), path)
            style = styles.get(letter, "")
            cells.append(
                [
                    content and f'<c r="{letter}{number}"{style}{content}</c>'
                    for number, content in zip(numbers, contents, strict=True)
                ]
            )
        yield len(numbers), "</row>".join(map("".join, zip(*cells, strict=True))) + "</row>"
    yield 0, after


def _contents(cells: list[Any], path: Path) -> list[str]:
    known: Mapping[Any, str] = {cell: _content(cell, path) for cell in set(cells) if cell == cell}
    return [known.get(cell, "") for cell in cells]


def _content(cell: Any, path: Path) -> str:
    """What follows a cell's address and style. Excel has no infinity, so that goes as text."""
    if type(cell) in (float, int) and math.isfinite(cell):
        return f"><v>{cell!r}</v>"
    if not (text := as_text(cell)):
        return ""
    if len(text) > _LONGEST_TEXT:
        cause = f"The cell that begins “{text[:30]}” is too long for Excel. Shorten it."
        raise WriteError(path, cause)
    text = _NEEDS_ESCAPE.sub(lambda m: _ENTITIES.get(m[0]) or f"_x{ord(m[0]):04X}_", text)
    space = "" if text == text.strip() else ' xml:space="preserve"'
    return f' t="inlineStr"><is><t{space}>{text}</t></is>'
