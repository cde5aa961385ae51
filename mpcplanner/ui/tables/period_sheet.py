"""One figure of an input table as a sheet with the periods across the top."""

import numpy as np

from mpcplanner.arrays import Ints, pick, tidy
from mpcplanner.readable import listed, quantity
from mpcplanner.scenario.edits import EditRefused
from mpcplanner.scenario.period_dates import matching_period
from mpcplanner.scenario.period_edits import find_keys
from mpcplanner.scenario.period_grid import PeriodGrid, period_column
from mpcplanner.scenario.schema import SCHEMA
from mpcplanner.scenario.table import Cell, Table, as_text, clean_name
from mpcplanner.ui.document import Document
from mpcplanner.ui.tables.blocks import Block, Rows, headings_of
from mpcplanner.ui.tables.sheet_model import SheetModel
from mpcplanner.ui.widgets.cell_facts import blank_hint, cell_text


class PeriodSheet(SheetModel):
    """A period's cell that follows the figure for all periods shows that figure as a hint."""

    is_whole_table = False

    def __init__(self, document: Document, name: str, column: str) -> None:
        self.column, self._made_from = column, document.scenario
        self.grid = PeriodGrid.of(document.scenario, name, column)
        self._base: tuple[Table, Ints] | None = None  # in a what-if: its grid, and each line there
        self._first_rows = np.unique(self.grid.line, return_index=True)[1]
        super().__init__(document, name)

    def table_on_show(self) -> Table:
        scenario = self.scenario
        if not self.document.period_names:
            return self.grid.table  # the panel is about to show all columns instead
        if any(scenario[t] is not self._made_from[t] for t in (self.name, "periods", "calendar")):
            self.grid = PeriodGrid.of(scenario, self.name, self.column)
            self._first_rows = np.unique(self.grid.line, return_index=True)[1]
        if scenario is not self._made_from:
            self._made_from, self._base = scenario, None
        return self.grid.table

    def stored_rows(self, rows: Ints) -> Ints:
        return self.grid.stored_rows(rows)

    def headings(self, rows: Rows) -> list[str] | None:
        """Periods are known by their names, or by the dates that Excel has made of those."""
        names = self.document.period_names
        texts = [clean_name(as_text(cell)) for cell in rows[0]]
        periods = [matching_period(text, names) if text else None for text in texts]
        # Periods may be called 1, 2 and 3, and so may figures.
        found = [period for period in periods if period]
        is_plain = all(text.replace(".", "").isdigit() for text in texts if text)
        if len(rows) < 2 or len(set(found)) < len(found) or (is_plain and found != texts):
            return None
        if is_plain and len(found) < len(names):
            return None
        key = self.table.schema.key
        others = headings_of(self.table, [[*texts, *key], []]) or texts
        if not found and not any(name in self.table.columns for name in others[: len(texts)]):
            return None
        columns = [
            period_column(names.index(period)) if period else other
            for period, other in zip(periods, others, strict=False)
        ]
        if unknown := [name for name in columns if name and name not in self.table.columns]:
            raise EditRefused(
                f"No period or column is called {listed(unknown, quoted=True)}. "
                "Leave that out, or add it to the periods."
            )
        return columns

    def write(self, label: str, lines: Ints, block: Block) -> bool:
        rows, grid = pick(self.rows, np.where(lines < len(self.rows), lines, -1), -1), self.grid
        added = int(np.count_nonzero(rows < 0))
        after = np.concatenate([self.rows, self.size + np.arange(added)])
        return self._edit(label, lambda scenario: grid.written(scenario, rows, block), added, after)

    def insert(self, line: int, count: int) -> None:
        self.document.noted.emit("Type a new row into the last line.")

    def _mark_problems(self) -> None:
        document, stored = self.document, self.scenario[self.name]
        if self._marked is document.problems or document.checked[self.name] is not stored:
            return
        self._problems, self._marked = {}, document.problems
        for problem in document.problems:
            if problem.table == self.name and problem.index is not None:
                column = problem.column if problem.column in self.table.columns else self.names[0]
                period = stored.row(problem.index).get("period")
                if column == self.column and period in document.period_names:
                    column = period_column(document.period_names.index(str(period)))
                line = int(self.grid.line[problem.index])
                self._problems.setdefault((line, column), []).append(problem)

    def text_of(self, cell: Cell) -> str:
        """A twelfth has more digits than twelve columns have room for. Editing shows them all."""
        is_long = isinstance(cell, float) and tidy(cell, 12) != cell
        return f"{quantity(float(cell))}…" if is_long else cell_text(cell)

    def heading_tip(self, column: str) -> str:
        if column in self.table.schema.key:
            return super().heading_tip(column)
        if column == self.column:
            return "It holds in each period that has no figure of its own. It is not their sum."
        return f"{self.table.schema.by_name[column].help}\nBlank: as for every period."

    def row_label(self, row: int) -> str:
        return str(row + 1) if row < len(self.table) else "+"

    def hint(self, row: int, column: str) -> str:
        is_key = column in self.table.schema.key
        if not is_key and (usual := self.text_of(self.table.cell(row, self.column))):
            return usual
        if not is_key:
            place = list(self.table.columns).index(column) - len(self.table.schema.key)
            if (self.grid.rows[row, [0, place]] < 0).all():
                return "" if column == self.column else "none"
        known = SCHEMA[self.name].by_name[column if is_key else self.column]
        return blank_hint(self.scenario, self.name, int(self._first_rows[row]), known)

    def whatif_note(self, row: int, column: str) -> str:
        document = self.document
        if not document.whatif or not self.is_current:
            return ""
        if self._base is None:
            base, key = (
                PeriodGrid.of(document.base, self.name, self.column).table,
                self.table.schema.key,
            )
            self._base = base, find_keys([self.table[c] for c in key], [base[c] for c in key])
        base, line = self._base[0], int(self._base[1][row])
        if line < 0 or column not in base.columns:
            return f"Added by the what-if “{document.whatif}”."
        if (before := base.cell(line, column)) == self.table.cell(row, column):
            return ""
        said = cell_text(before) or "blank"
        return f"Changed by the what-if “{document.whatif}”. In the base: {said}."
