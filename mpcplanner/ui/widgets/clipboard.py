"""Blocks of cells on the clipboard, as spreadsheets write and read them."""

import csv
import html
import io
import json
import math
from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QMimeData
from PySide6.QtGui import QGuiApplication

from mpcplanner.files.delimited import disarmed, text_grid
from mpcplanner.ui.widgets.number_text import exact_text

_OWN_FORMAT = "application/x-mpcplanner-cells"
_MOST_CELLS_AS_HTML = 50_000
# Excel's and LibreOffice's ways of saying that a cell is text, so that 007 stays 007.
_TEXT_CELL = '<td style="mso-number-format:\'\\@\'" sdnum="1033;0;@">'


def _text(cell: Any) -> str:
    return disarmed(cell) if isinstance(cell, str) else exact_text(cell)


def copy_cells(block: Sequence[Sequence[Any]]) -> None:
    """Rows of texts and numbers. A text that a spreadsheet would run gets a leading apostrophe."""
    texts = [[_text(cell) for cell in row] for row in block]
    plain = io.StringIO()
    csv.writer(plain, delimiter="\t", lineterminator="\n").writerows(texts)
    data = QMimeData()
    data.setText(plain.getvalue())
    data.setData(_OWN_FORMAT, json.dumps(block).encode())
    if sum(map(len, block)) <= _MOST_CELLS_AS_HTML:
        rows = "".join(f"<tr>{''.join(map(_html_cell, row))}</tr>" for row in block)
        data.setHtml(f'<meta charset="utf-8"><table>{rows}</table>')
    QGuiApplication.clipboard().setMimeData(data)


def _html_cell(cell: Any) -> str:
    return f"{_TEXT_CELL if isinstance(cell, str) else '<td>'}{html.escape(_text(cell))}</td>"


def pasted_cells() -> list[list[str | float]]:
    """Equally long rows. Numbers that were copied here are still numbers; all else is text.

    Raises InputError for text that cannot be taken apart.
    """
    data = QGuiApplication.clipboard().mimeData()
    if data is None:
        return []
    if data.hasFormat(_OWN_FORMAT):
        block = json.loads(bytes(data.data(_OWN_FORMAT).data()))
        return [["" if _is_nan(cell) else cell for cell in row] for row in block]
    grid = text_grid(data.text(), "The copied cells", delimiter="\t")
    return list(grid.cells.tolist()) if grid.cells.size else [[""]] * len(grid.cells)


def _is_nan(cell: object) -> bool:
    return isinstance(cell, float) and math.isnan(cell)
