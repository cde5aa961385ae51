"""Reading .xlsx. Calamine reads the values, and a scan of the XML finds what it hides."""

import datetime
import io
import posixpath
import re
import zipfile
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path
from typing import Any
from xml.etree import ElementTree
from xml.parsers import expat

import numpy as np
from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook

from mpcplanner.files.grid import (
    NO_STORED_VALUE,
    Area,
    Grid,
    blank_cells,
    code_digits,
    column_number,
    fill_down,
    require_room,
)
from mpcplanner.files.reading import damaged, opened, pieces, require_small
from mpcplanner.progress import Monitor

WORKBOOK = "xl/workbook.xml"
_FILLED_CELL = re.compile(rb"""r=["']([A-Za-z]+)([0-9]+)["'][^<>]*+(?<!/)>""")
_ERROR_OR_FORMULA = (b't="e"', b"t='e'", b"<f>", b"<f ", b"<f/", b":f>", b":f ", b":f/")
_MODULE = re.compile(
    rb"""<(?:\w+:)?sheet\s(?![^<]*:id=["'][^"'])[^<]*?(?:/>|>\s*</(?:\w+:)?sheet>)"""
)
_ADDRESS = re.compile(r"([A-Za-z]+)([0-9]+)")
_HIDDEN = re.compile(rb"""hidden=["'](?:1|true)""")
_ROW_OR_COLUMN = re.compile(rb"<(?:\w+:)?(row|col) ([^<>]*)>")
_ROWS_AT_ONCE = 5000


def xlsx_grids(
    path: Path, archive: zipfile.ZipFile, wanted: Callable[[str], bool], monitor: Monitor
) -> Iterator[Grid]:
    shared = [m for m in archive.infolist() if not m.filename.startswith(("xl/works", "xl/media"))]
    require_small(path.name, shared)
    for member in shared:
        deque(pieces(archive, member), 0)  # reading a member to its end verifies its checksum
    book = _xml(archive, WORKBOOK)
    sheets = _sheet_parts(archive, book)
    parts = {name: part for name, part in sheets.items() if wanted(name) and part}
    require_small(path.name, [*shared, *map(archive.getinfo, parts.values())])
    # Libraries that cannot calculate store 0 for each formula, and ask Excel to start afresh.
    uncalculated = any(e.get("fullCalcOnLoad") in ("1", "true") for e in book.iterfind("{*}calcPr"))
    padding = _zero_padded_styles(archive)
    states = {e.get("name"): e.get("state") for e in book.iterfind("{*}sheets/{*}sheet")}
    needed = [*(member.filename for member in shared), *parts.values()]
    with opened(path) if all(sheets.values()) else _repacked(archive, needed) as file:
        workbook = _calamine(path, lambda: CalamineWorkbook.from_filelike(file))
    with workbook:
        for name, part in parts.items():
            monitor.report(f"Reading {name}")
            hidden: dict[bytes, set[int]] = {b"row": set(), b"col": set()}
            needs_scan = _survey(archive, part, name, hidden)
            sheet = _calamine(path, workbook.get_sheet_by_name, name)
            grid = _calamine(path, _values, sheet, monitor)
            if needs_scan or padding:
                scan = _XmlScan(uncalculated, padding)
                grid = scan.mended(grid, pieces(archive, part), monitor)
            merged = tuple(Area(*first, *last) for first, last in sheet.merged_cell_ranges or ())
            for area in merged:
                fill_down(grid.cells, area.top, area.bottom, area.left)
            yield replace(
                grid,
                is_hidden=states.get(name) in ("hidden", "veryHidden"),
                hidden_rows=frozenset(hidden[b"row"]),
                hidden_columns=frozenset(hidden[b"col"]),
                merged=merged,
            )


def _calamine(path: Path, call: Callable[..., Any], *arguments: Any) -> Any:
    try:
        return call(*arguments)
    except BaseException as error:
        # A panic in its Rust code arrives as an exception that cannot be imported.
        if isinstance(error, CalamineError) or type(error).__name__ == "PanicException":
            raise damaged(path.name, error) from None
        raise


def _xml(archive: zipfile.ZipFile, member: str) -> ElementTree.Element:
    return ElementTree.fromstring(b"".join(pieces(archive, member)))


def _sheet_parts(archive: zipfile.ZipFile, book: ElementTree.Element) -> dict[str, str]:
    """Where each sheet is in the archive; "" for a macro module, which old workbooks list too.

    A sheet that is one chart is left in, and is empty.
    """
    links = {e.get("Id"): e.get("Target", "") for e in _xml(archive, "xl/_rels/workbook.xml.rels")}
    parts = {}
    for sheet in book.iterfind("{*}sheets/{*}sheet"):
        link = next((value for key, value in sheet.items() if key.endswith("}id")), "")
        part = link and posixpath.normpath(posixpath.join("/xl", links[link].replace("\\", "/")))
        parts[sheet.attrib["name"]] = part[1:]
    return parts


def _repacked(archive: zipfile.ZipFile, members: list[str]) -> io.BytesIO:
    """A copy in memory that lists no macro modules, which calamine would take for damage."""
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as packed:
        for member in dict.fromkeys(members):
            content = b"".join(pieces(archive, member))
            packed.writestr(member, _MODULE.sub(b"", content) if member == WORKBOOK else content)
    copy.seek(0)
    return copy


def _zero_padded_styles(archive: zipfile.ZipFile) -> dict[str, int]:
    """The styles that show a code such as 7 as 007, and with how many digits."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = _xml(archive, "xl/styles.xml")
    formats = styles.iterfind("{*}numFmts/{*}numFmt")
    codes = {e.get("numFmtId"): code_digits(e.get("formatCode")) for e in formats}
    digits = [codes.get(e.get("numFmtId"), 0) for e in styles.iterfind("{*}cellXfs/{*}xf")]
    return {str(style): count for style, count in enumerate(digits) if count}


def _survey(archive: zipfile.ZipFile, part: str, name: str, hidden: dict[bytes, set[int]]) -> bool:
    """Refuses a sheet that calamine would fill the memory with. True if it needs an _XmlScan."""
    rows = columns = 0
    found, overlap = False, b""
    for piece in pieces(archive, part):
        text = overlap + piece
        if cells := _FILLED_CELL.findall(text):
            letters = {letters[:8] for letters, _ in cells}
            columns = max(columns, *(column_number(each.decode()) + 1 for each in letters))
            rows = max(rows, *(int(digits[:12]) for digits in {digits for _, digits in cells}))
            require_room(name, rows, columns)
        found = found or any(sign in text for sign in _ERROR_OR_FORMULA)
        if _HIDDEN.search(text):
            _note_hidden(text, hidden)
        overlap = text[-400:]
    return found


def _note_hidden(xml: bytes, hidden: dict[bytes, set[int]]) -> None:
    for tag, attributes in _ROW_OR_COLUMN.findall(xml):
        ends = re.findall(rb"""\b(?:r|min|max)=["']([0-9]{1,7})""", attributes)
        if ends and _HIDDEN.search(attributes):
            first, last = min(map(int, ends)), max(map(int, ends))
            hidden[tag].update(range(first - 1, min(last, first + 16_384)))


def _values(sheet: CalamineSheet, monitor: Monitor) -> Grid:
    if sheet.start is None or sheet.end is None:
        return Grid(sheet.name, blank_cells(sheet.name, 0, 0))
    cells = blank_cells(sheet.name, sheet.end[0] + 1, sheet.end[1] + 1)
    rows, top = sheet.iter_rows(), 0  # they start at the first row, but at the first used column
    while block := list(islice(rows, _ROWS_AT_ONCE)):
        monitor.report(f"Reading {sheet.name}", top, len(cells))
        flat = [c if type(c) in (str, float) else _cell(c) for c in chain.from_iterable(block)]
        part = np.fromiter(flat, object, len(flat)).reshape(len(block), -1)
        cells[top : top + len(block), -part.shape[1] :] = part
        top += len(block)
    return Grid(sheet.name, cells)


def _cell(value: object) -> str | float:
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, int):
        return float(value)
    return value.isoformat(" ") if isinstance(value, datetime.datetime) else str(value)


class _XmlScan:
    """Finds error cells, formulas that were never calculated, and codes shown with zeros."""

    def __init__(self, uncalculated: bool, padding: dict[str, int]) -> None:
        self._uncalculated, self._padding = uncalculated, padding
        self._row = self._column = -1
        self._cell: dict[str, str] = {}
        self._inside: dict[str, list[str]] = {}  # the text of the cell's <f> and <v>
        self._text: list[str] = []
        self._has_formulas = False
        self._shown: dict[tuple[int, int], str] = {}
        self._errors: dict[tuple[int, int], str] = {}

    def mended(self, grid: Grid, xml: Iterator[bytes], monitor: Monitor) -> Grid:
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = lambda text: self._text.append(text)
        for piece in xml:
            monitor.report(f"Checking the formulas of {grid.name}")
            parser.Parse(piece)
        parser.Parse(b"", True)
        height, width = grid.cells.shape
        rows = max([height, *(row + 1 for row, _ in self._shown)])
        cells = blank_cells(grid.name, rows, max([width, *(c + 1 for _, c in self._shown)]))
        cells[:height, :width] = grid.cells
        for place, text in self._shown.items():
            cells[place] = text
        return replace(grid, cells=cells, errors=self._errors, has_formulas=self._has_formulas)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag, self._text = tag.rpartition(":")[2], []
        if tag == "c":
            self._cell, self._inside = attributes, {}
            self._column += 1
            if address := _ADDRESS.fullmatch(attributes.get("r", "")):
                self._row, self._column = int(address[2]) - 1, column_number(address[1])
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
        elif tag in ("f", "v"):
            self._inside[tag] = self._text

    def _end(self, tag: str) -> None:
        self._text = []
        if tag.rpartition(":")[2] != "c":
            return
        place, kind = (self._row, self._column), self._cell.get("t", "n")
        value = "".join(self._inside.get("v", ()))
        is_formula = "f" in self._inside
        self._has_formulas |= is_formula
        # A formula may rightly give empty text, which is then stored as such.
        is_empty = not value and not (kind == "str" and "v" in self._inside)
        if kind == "e":
            self._shown[place] = value or "#ERROR"
            self._errors[place] = f"the error {value}".strip()
        elif is_formula and (is_empty or (self._uncalculated and value == "0")):
            self._shown[place] = "=" + "".join(self._inside["f"])
            self._errors[place] = NO_STORED_VALUE
        elif kind == "n" and value.isdigit() and self._cell.get("s") in self._padding:
            self._shown[place] = value.zfill(self._padding[self._cell["s"]])
