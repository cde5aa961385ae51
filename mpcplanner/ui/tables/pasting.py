"""Pasting into a sheet."""

from collections.abc import Callable

import numpy as np
from PySide6.QtWidgets import QMessageBox, QWidget

from mpcplanner.arrays import Ints
from mpcplanner.readable import counted, listed
from mpcplanner.scenario.edits import EditRefused
from mpcplanner.scenario.numbers import COMMA, AmbiguousNumber
from mpcplanner.scenario.problems import InputError
from mpcplanner.scenario.table import Table
from mpcplanner.ui.tables.blocks import Cells, Rows, by_column, read_block, tiled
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


def _paste(view: GridView, sheet: SheetModel, rows: Rows) -> None:
    end = len(sheet.rows)
    selected, columns = view.selected_block()
    selected = selected[selected < end] if len(selected) and selected[0] < end else np.array([end])
    if names := sheet.headings(rows):
        rows = rows[1:]
    else:
        rows = tiled(rows, len(selected), len(columns) or 1)
        fits = len(rows[0]) == len(columns)
        names = (
            [sheet.names[c] for c in columns] if fits else sheet.names[min(columns, default=0) :]
        )
    lines = selected if len(rows) == len(selected) else selected[0] + np.arange(len(rows))
    # An empty line clears a row, but adds none.
    rows = [row for row, line in zip(rows, lines, strict=True) if line < end or set(row) != {""}]
    if rows:
        _write(view, sheet, lines[: len(rows)], by_column(names, rows), None)


def _write(
    view: GridView, sheet: SheetModel, lines: Ints, cells: Cells, decimal: str | None
) -> None:
    try:
        block = read_block(sheet.table, cells, decimal)
    except AmbiguousNumber as doubt:
        ask_decimal_mark(view, doubt, lambda mark: _write(view, sheet, lines, cells, mark))
        return
    before, own = sheet.size, [name for name in block if name not in sheet.table.columns]
    was = sheet.table
    if not sheet.write("Paste", lines, block):
        return
    columns = [sheet.names.index(name) for name in block if name in sheet.names] or [0]
    if lines[-1] - lines[0] < len(lines) and lines[-1] < len(sheet.rows):
        view.select_block(int(lines[0]), min(columns), len(lines), max(columns) - min(columns) + 1)
    pasted, added = counted(len(lines), "row"), counted(sheet.size - before, "row")
    said = f"Pasted {pasted}, adding {added}." if sheet.size > before else f"Pasted {pasted}."
    said += _renamings(was, sheet.table)
    view.shell.notify(f"{said} Kept as your own columns: {listed(own, most=10)}." if own else said)


def _renamings(was: Table, now: Table) -> str:
    """A name that is pasted over changes in every table, which is easily overlooked."""
    if was.name not in ("sites", "products") or len(now) < len(was):
        return ""
    (key,) = was.schema.key
    old, new = was[key], now[key][: len(was)]
    rows = np.flatnonzero((old != new) & (old != "") & (new != ""))
    if not len(rows):
        return ""
    others = f", and {counted(len(rows) - 1, 'more name')} changed" if len(rows) > 1 else ""
    return f" “{old[rows[0]]}” is now “{new[rows[0]]}” in every table{others}."


def ask_decimal_mark(
    parent: QWidget, doubt: AmbiguousNumber, answered: Callable[[str], None]
) -> None:
    body = "Nothing else in the copied cells shows which mark stands before the decimals."
    box = message_box(parent, f"What does “{doubt.text}” mean?", body)
    box.setIcon(QMessageBox.Icon.Question)
    for mark, value in doubt.values.items():
        wording = f"{exact_text(value)} (decimal {'comma' if mark == COMMA else 'point'})"
        button = box.addButton(wording, QMessageBox.ButtonRole.AcceptRole)
        button.clicked.connect(lambda _=False, mark=mark: answered(mark))
    box.addButton(QMessageBox.StandardButton.Cancel)
    box.open()
