"""One input table as a grid: its hints and marks, and its edits as undo steps."""

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import Qt

from mpcplanner.arrays import Ints
from mpcplanner.readable import counted
from mpcplanner.scenario.edits import Edit, EditRefused, add_rows, remove_rows
from mpcplanner.scenario.period_dates import matching_period
from mpcplanner.scenario.period_edits import period_columns
from mpcplanner.scenario.problems import Problem
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.table import Cell, Table
from mpcplanner.ui.document import Document
from mpcplanner.ui.tables.blocks import Block, Rows, headings_of, write_block
from mpcplanner.ui.text import tooltip
from mpcplanner.ui.widgets.cell_facts import (
    DIAGRAM_COLUMNS,
    blank_hint,
    cell_text,
    column_tip,
    whatif_note,
)
from mpcplanner.ui.widgets.grid_model import CellLook, GridModel, Index
from mpcplanner.ui.widgets.places import places_of

_FLAGS = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable | Qt.ItemFlag.ItemIsEditable


class SheetModel(GridModel):
    """As in a spreadsheet, an edit does not sort or filter afresh: rows stay where they are."""

    is_whole_table = True  # as it is stored, rather than one figure of it

    def __init__(self, document: Document, name: str) -> None:
        super().__init__()
        self.document, self.name = document, name
        self.scenario = document.scenario
        self.table = self.table_on_show()
        self._problems: dict[tuple[int, str], list[Problem]] = {}
        self._marked: list[Problem] | None = None
        self._expected: tuple[int, Ints] | None = None  # the size and lines after our own edit
        self._features = document.features
        self.show(self._shown_columns(), places_of(self.table))

    def refresh(self) -> None:
        self.scenario = self.document.scenario
        old, self.table = self.table, self.table_on_show()
        if len(old) != len(self.table):
            self._problems, self._marked = {}, None
        self._mark_problems()
        features, self._features = self._features, self.document.features
        if self.table is old and features == self._features:
            self.repaint()
            return
        size, rows = self._expected or (len(old), self.rows)
        self.show(
            self._shown_columns(),
            places_of(self.table),
            rows if size == len(self.table) else None,
        )

    def table_on_show(self) -> Table:
        return self.scenario[self.name]

    def stored_rows(self, rows: Ints) -> Ints:
        return rows

    def headings(self, rows: Rows) -> list[str] | None:
        """The columns that the first of some pasted rows names, if it is a row of headings."""
        names, periods = headings_of(self.table, rows), self.document.period_names
        across = [name for name in names or () if matching_period(name, periods)]
        if len(across) > 1 and period_columns(self.name):
            raise EditRefused(
                "The copied cells have periods across the top. Above the table, choose which "
                "figure they are, in place of “All columns”, and paste again."
            )
        return names

    def _shown_columns(self) -> dict[str, NDArray[Any]]:
        """The places in a diagram are the map's business, and are in the way while blank."""
        table, shows = self.table, partial(self.document.shows_column, self.name)
        idle = [c for c in DIAGRAM_COLUMNS if c in table.schema.by_name and table.is_blank(c).all()]
        return {c: values for c, values in table.columns.items() if shows(c) and c not in idle}

    def _mark_problems(self) -> None:
        document = self.document
        if self._marked is document.problems or len(document.checked[self.name]) != len(self.table):
            return
        self._problems, self._marked = {}, document.problems
        for problem in document.problems:
            if problem.table == self.name and problem.index is not None:
                column = problem.column or self.names[0]
                self._problems.setdefault((problem.index, column), []).append(problem)

    # Edits.

    def write(self, label: str, lines: Ints, block: Block) -> bool:
        """Lines past the last become new rows."""
        added = int(np.count_nonzero(lines >= len(self.rows)))
        rows = self.rows[lines[: len(lines) - added]]
        after = np.concatenate([self.rows, self.size + np.arange(added)])
        edit = partial(write_block, table=self.name, rows=rows, added=added, block=block)
        return self._edit(label, edit, added, after)

    def insert(self, line: int, count: int) -> None:
        at = self.row_at(line)
        moved = self.rows + count * (self.rows >= at)
        after = np.insert(moved, line, at + np.arange(count))
        label = f"Insert {counted(count, 'row')}"
        self._edit(label, lambda s: add_rows(s, self.name, [{}] * count, at), count, after)

    def remove(self, rows: Ints, with_dependants: bool = True) -> None:
        stored = self.stored_rows(rows)

        def edit(scenario: Scenario) -> Scenario:
            if with_dependants:
                return remove_rows(scenario, self.name, stored)
            return scenario.with_tables(scenario[self.name].without(stored))

        gone = np.zeros(self.size, dtype=bool)
        gone[rows] = True
        kept = self.rows[~gone[self.rows]]
        label = f"{'Delete' if with_dependants else 'Cut'} {counted(len(rows), 'row')}"
        self._edit(label, edit, -len(rows), kept - np.cumsum(gone)[kept])

    def _edit(self, label: str, edit: Edit, growth: int, rows_after: Ints) -> bool:
        self._expected = self.size + growth, rows_after
        try:
            return self.document.edit(f"{label} in {self.table.schema.label}", edit)
        finally:
            self._expected = None

    # What is shown.

    def cell(self, row: int, column: str) -> Cell:
        return self.table.cell(row, column) if row < len(self.table) else ""

    def cells(self, rows: Ints, column: str) -> list[Any]:
        if column in self.table.unread:
            return list(self.table.cells(column)[rows].tolist())
        return super().cells(rows, column)

    def look(self, row: int, column: str) -> CellLook:
        if row >= len(self.table):
            return CellLook("New row" if column == self.names[0] else "", is_hint=True)
        look = CellLook(self.text_of(self.table.cell(row, column)))
        if not look.text and column in self.table.schema.by_name:
            look.text, look.is_hint = self.hint(row, column), True
        if problems := self._problems.get((row, column)):
            look.mark = "error" if problems[0].is_error else "warning"
        elif self.is_current and self.document.whatif and self.whatif_note(row, column):
            look.mark = "accent"
        return look

    def text_of(self, cell: Cell) -> str:
        return cell_text(cell)

    def hint(self, row: int, column: str) -> str:
        return blank_hint(self.scenario, self.name, row, self.table.schema.by_name[column])

    def whatif_note(self, row: int, column: str) -> str:
        return whatif_note(self.document, self.name, np.array([row]), column)

    def cell_tip(self, row: int, column: str) -> str:
        if row >= len(self.table) or not self.is_current:
            return ""
        lines = [f"{p.message} {p.remedy}" for p in self._problems.get((row, column), ())]
        lines.append(self.whatif_note(row, column))
        known = self.table.schema.by_name.get(column)
        if known and known.blank and self.cell(row, column) == "":
            lines.append(f"Blank: {known.blank}.")
        return tooltip(*lines) if any(lines) else super().cell_tip(row, column)

    @property
    def is_current(self) -> bool:
        """A hidden sheet falls behind the document."""
        return self.scenario is self.document.scenario

    def heading(self, column: str) -> str:
        known = self.table.schema.by_name.get(column)
        return known.label if known else column

    def heading_tip(self, column: str) -> str:
        known = self.table.schema.by_name.get(column)
        return column_tip(known) if known else "Your own column. It is saved, but not used."

    def row_label(self, row: int) -> str:
        return str(self.table.row_number(row)) if row < len(self.table) else "+"

    def spare_lines(self) -> int:
        return 1

    def flags(self, index: Index) -> Qt.ItemFlag:
        return _FLAGS
