"""Reading LibreOffice's .ods from its XML, where error cells can be told from blanks."""

import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path
from xml.parsers import expat

from mpcplanner.files.grid import (
    ERROR_VALUES,
    NO_STORED_VALUE,
    Area,
    Grid,
    blank_cells,
    fill_down,
    require_room,
)
from mpcplanner.files.reading import pieces, require_small
from mpcplanner.progress import Monitor

CONTENT = "content.xml"
_CELLS = ("table:table-cell", "table:covered-table-cell")
_NOT_THE_VALUE = ("office:annotation", "draw:frame", "draw:custom-shape")
_SPACING = {"text:s": " ", "text:tab": "\t", "text:line-break": "\n"}


def ods_grids(
    path: Path, archive: zipfile.ZipFile, wanted: Callable[[str], bool], monitor: Monitor
) -> Iterator[Grid]:
    require_small(path.name, [archive.getinfo(CONTENT)])
    content, parser = _Content(wanted), expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = content.start, content.end
    parser.CharacterDataHandler = content.text
    for piece in pieces(archive, CONTENT):
        monitor.report(f"Reading {path.name}")
        parser.Parse(piece)
    parser.Parse(b"", True)
    yield from content.grids


class _Content:
    """Equal cells and rows are stored once with a count, so they are gathered as blocks."""

    def __init__(self, wanted: Callable[[str], bool]) -> None:
        self.grids: list[Grid] = []
        self._wanted = wanted
        self._name: str | None = None  # None in a sheet that is passed over
        self._blocks: list[tuple[range, range, str | float, str, int]] = []
        self._merged: list[Area] = []
        self._hidden_rows: list[range] = []
        self._hidden_columns: list[range] = []
        self._declared_columns = range(0)
        self._style = self._sheet_style = ""
        self._hidden_styles: set[str] = set()  # a sheet is hidden through its style
        self._rows = self._columns = range(0)
        self._cell: dict[str, str] = {}
        self._paragraphs: list[str] = []
        self._in_paragraph = False
        self._asides = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._asides += tag in _NOT_THE_VALUE
        if self._asides:
            return
        if tag in _CELLS:
            count = int(attributes.get("table:number-columns-repeated", 1))
            self._columns = range(self._columns.stop, self._columns.stop + count)
            self._cell, self._paragraphs = attributes, []
        elif tag == "text:p":
            self._paragraphs.append("")
            self._in_paragraph = True
        elif tag in _SPACING:
            self.text(_SPACING[tag] * min(int(attributes.get("text:c", 1)), 1000))
        elif tag == "table:table-row":
            count = int(attributes.get("table:number-rows-repeated", 1))
            self._rows, self._columns = range(self._rows.stop, self._rows.stop + count), range(0)
            if attributes.get("table:visibility", "visible") != "visible":
                self._hidden_rows.append(self._rows)
        elif tag == "table:table-column":
            first = self._declared_columns.stop
            count = int(attributes.get("table:number-columns-repeated", 1))
            self._declared_columns = range(first, first + count)
            if attributes.get("table:visibility", "visible") != "visible":
                self._hidden_columns.append(self._declared_columns)
        elif tag == "style:style":
            self._style = attributes.get("style:name", "")
        elif tag == "style:table-properties" and attributes.get("table:display") == "false":
            self._hidden_styles.add(self._style)
        elif tag == "table:table":
            name = attributes.get("table:name", "")
            self._name = name if self._wanted(name) else None
            self._blocks, self._merged, self._hidden_rows, self._hidden_columns = [], [], [], []
            self._rows = self._declared_columns = range(0)
            self._sheet_style = attributes.get("table:style-name", "")

    def text(self, text: str) -> None:
        if self._in_paragraph and self._paragraphs and not self._asides:
            self._paragraphs[-1] += text

    def end(self, tag: str) -> None:
        if self._asides:
            self._asides -= tag in _NOT_THE_VALUE
        elif tag == "text:p":
            self._in_paragraph = False
        elif tag == "table:table" and self._name is not None:
            self.grids.append(self._grid(self._name))
        elif tag in _CELLS and self._name is not None:
            value, error = self._value()
            if value != "":
                require_room(self._name, self._rows.stop, self._columns.stop)
                span = int(self._cell.get("table:number-rows-spanned", 1))
                self._blocks.append((self._rows, self._columns, value, error, span))
                width = int(self._cell.get("table:number-columns-spanned", 1))
                if span * width > 1:
                    top, left = self._rows.start, self._columns.start
                    self._merged.append(Area(top, left, top + span - 1, left + width - 1))

    def _value(self) -> tuple[str | float, str]:
        cell, shown = self._cell, "\n".join(self._paragraphs)
        kind, formula = cell.get("office:value-type"), cell.get("table:formula")
        looks_wrong = shown in ERROR_VALUES or shown.startswith("Err:")
        if cell.get("calcext:value-type") == "error" or (formula and looks_wrong):
            return shown or "#ERROR", f"the error {shown}".strip()
        if formula and kind is None and not self._paragraphs:
            return formula.removeprefix("of:"), NO_STORED_VALUE
        if kind in ("float", "percentage", "currency"):
            is_code = shown.isdigit() and shown.startswith("0") and len(shown) > 1
            value = float(cell["office:value"])
            return shown if is_code and float(shown) == value else value, ""
        if kind == "boolean":
            return cell.get("office:boolean-value", "").upper(), ""
        return cell.get("office:date-value", shown), ""

    def _grid(self, name: str) -> Grid:
        height = max((block[0].stop for block in self._blocks), default=0)
        width = max((block[1].stop for block in self._blocks), default=0)
        cells, errors = blank_cells(name, height, width), {}
        for rows, columns, value, error, span in self._blocks:
            cells[rows.start : rows.stop, columns.start : columns.stop] = value
            if span > 1:
                fill_down(cells, rows.start, rows.start + span - 1, columns.start)
            if error:
                errors.update({(r, c): error for r in rows[:1000] for c in columns[:1000]})
        return Grid(
            name,
            cells,
            errors,
            is_hidden=self._sheet_style in self._hidden_styles,
            hidden_rows=_below(height, self._hidden_rows),
            hidden_columns=_below(width, self._hidden_columns),
            merged=tuple(self._merged),
        )


def _below(end: int, runs: list[range]) -> frozenset[int]:
    return frozenset(place for run in runs for place in range(run.start, min(run.stop, end)))
