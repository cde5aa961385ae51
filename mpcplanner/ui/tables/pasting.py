"""Pasting into a sheet."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from PySide6.QtWidgets import QMessageBox, QWidget

from mpcplanner.arrays import Ints
from mpcplanner.files.numbers import COMMA, AmbiguousNumber
from mpcplanner.readable import counted
from mpcplanner.scenario.edits import EditRefused
from mpcplanner.scenario.problems import InputError
from mpcplanner.scenario.table import Cell
from mpcplanner.ui.tables.blocks import columns_for, read_block, tiled
from mpcplanner.ui.tables.sheet_model import SheetModel
from mpcplanner.ui.text import message_box
from mpcplanner.ui.widgets.clipboard import pasted_cells
from mpcplanner.ui.widgets.grid_view import GridView
from mpcplanner.ui.widgets.number_text import exact_text


def paste(view: GridView, sheet: SheetModel) -> None:
    """At the selection, or after the last row if nothing is selected."""
    try:
        if rows := pasted_cells():
            _paste(view, sheet, rows)
    except (EditRefused, InputError) as refusal:
        view.shell.warn("Nothing was pasted.", str(refusal))


def _paste(view: GridView, sheet: SheetModel, rows: list[list[Cell]]) -> None:
    selected, columns = view.selected_block()
    if not len(selected):
        selected, columns = np.array([len(sheet.rows)]), [0]
    elif len(selected) > 1:
        selected = selected[selected < len(sheet.rows)]
    cells, is_headed = columns_for(sheet.table, rows, columns[0])
    if not is_headed:
        rows = tiled(rows, len(selected), len(columns))
        if len(rows[0]) == len(columns):
            names = [sheet.names[column] for column in columns]
            cells = dict(zip(names, zip(*rows, strict=True), strict=True))
        else:
            cells = columns_for(sheet.table, rows, columns[0])[0]
    height = len(rows) - is_headed
    lines = selected if height == len(selected) else selected[0] + np.arange(height)
    # Empty lines would only make empty rows.
    filled = np.array([any(cell != "" for cell in row) for row in rows[is_headed:]])
    kept = np.flatnonzero(filled | (lines < len(sheet.rows)))
    if len(kept) < height:
        cells = {name: [values[n] for n in kept.tolist()] for name, values in cells.items()}
    if len(kept):
        _write(view, sheet, lines[: len(kept)], cells, None)


def _write(
    view: GridView,
    sheet: SheetModel,
    lines: Ints,
    cells: Mapping[str, Sequence[Cell]],
    decimal: str | None,
) -> None:
    try:
        block = read_block(sheet.table, cells, decimal)
    except AmbiguousNumber as doubt:
        _ask(view, doubt, lambda mark: _write(view, sheet, lines, cells, mark))
        return
    before, own = sheet.size, [name for name in block if name not in sheet.names]
    if not sheet.write("Paste", lines, block):
        return
    columns = [sheet.names.index(name) for name in block if name in sheet.names] or [0]
    if lines[-1] - lines[0] < len(lines) and lines[-1] < len(sheet.rows):
        view.select_block(int(lines[0]), min(columns), len(lines), max(columns) - min(columns) + 1)
    said = f"Pasted {counted(len(lines), 'row')}"
    if sheet.size > before:
        said += f", adding {counted(sheet.size - before, 'row')}"
    view.shell.notify(f"{said}. Kept as your own columns: {', '.join(own)}." if own else f"{said}.")


def _ask(parent: QWidget, doubt: AmbiguousNumber, answered: Callable[[str], None]) -> None:
    body = "Nothing else in the copied cells shows which mark stands before the decimals."
    box = message_box(parent, f"What does “{doubt.text}” mean?", body)
    box.setIcon(QMessageBox.Icon.Question)
    for mark, value in doubt.values.items():
        wording = f"{exact_text(value)} (decimal {'comma' if mark == COMMA else 'point'})"
        button = box.addButton(wording, QMessageBox.ButtonRole.AcceptRole)
        button.clicked.connect(lambda _=False, mark=mark: answered(mark))
    box.addButton(QMessageBox.StandardButton.Cancel)
    box.open()
