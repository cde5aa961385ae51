"""A form's cells where there are periods: what it shows, what it notes, and where an edit goes."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mpcplanner.arrays import Ints
from mpcplanner.readable import quantity, spans
from mpcplanner.scenario.calendar import periods_changing
from mpcplanner.scenario.period_edits import period_columns, set_for_all, set_in_period, usual_rows
from mpcplanner.scenario.periods import period_of, periods_of
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.schema import BY_PERIOD, SCHEMA
from mpcplanner.scenario.table import Cell, Table, as_text
from mpcplanner.ui.document import Document
from mpcplanner.ui.widgets.cell_facts import whatif_note

_FOLLOWING = ("sites", "routes", *BY_PERIOD)  # the tables of the Inspector
_MOST_COMPARED = 50  # rows, period by period


def common_cell(table: Table, rows: Ints, column: str) -> Cell | None:
    """What all the rows hold, or None if they differ."""
    values = table[column][rows]
    same = values == values[0]
    if values.dtype != object and math.isnan(values[0]):
        same = np.isnan(values)
    return table.cell(int(rows[0]), column) if same.all() else None


@dataclass(frozen=True)
class PeriodCells:
    """`find` gives the rows in any scenario: the stored one, or one period's."""

    document: Document
    table: str
    find: Callable[[Scenario], Ints]

    @property
    def has_periods(self) -> bool:
        return self.table in _FOLLOWING and bool(self.document.period_names)

    @property
    def scenario(self) -> Scenario:
        return self.document.in_force if self.has_periods else self.document.scenario

    def period_of(self, column: str) -> int | None:
        """The one that an edit to this column is for; None for all."""
        varies = self.has_periods and column in period_columns(self.table)
        return self.document.period if varies else None

    def set(self, column: str, value: Cell, gesture: object) -> None:
        known, period = SCHEMA[self.table].by_name[column], self.period_of(column)
        step = f"Change {known.label.lower()}"

        def for_all(scenario: Scenario) -> Scenario:
            return set_for_all(scenario, self.table, self.find(scenario), column, value)

        def for_one(scenario: Scenario) -> Scenario:
            assert period is not None
            rows = self.find(period_of(scenario, period).scenario)
            edited = set_in_period(scenario, period, self.table, rows, column, value)
            if as_text(value) or known.default is None or edited != scenario:
                return edited
            # Clearing an exception brings back the usual figure. Clearing that makes an exception.
            rows = rows[~self.scenario[self.table].is_blank(column)[rows]]
            return set_in_period(scenario, period, self.table, rows, column, known.default)

        if period is None:
            self.document.edit(step, for_all, gesture)
        else:
            self.document.edit(f"{step} in {self.document.period_name}", for_one, gesture)

    def shown(self, rows: Ints, column: str) -> tuple[Cell | None, Ints]:
        """The cell that these rows of `scenario` share, and those of them that it is read from."""
        if self.has_periods and self.document.period is None:
            rows = self._usual(rows, column)
        return common_cell(self.scenario[self.table], rows, column), rows

    def note(self, column: str, shown: Cell | None) -> str:
        """How the figure on show differs in other periods."""
        stored = self.document.scenario
        if not self.has_periods or column not in period_columns(self.table):
            return ""
        if not 0 < len(rows := self.find(stored)) <= _MOST_COMPARED * len(stored["periods"]):
            return ""
        if self.document.period is not None:
            usual = common_cell(stored[self.table], self._usual(rows, column), column)
            if usual is None or usual == shown:
                return ""
            blank = SCHEMA[self.table].by_name[column].blank
            return f"Usually {quantity(usual) if isinstance(usual, float) else usual or blank}"
        is_dated = self.table in BY_PERIOD and (stored[self.table]["period"][rows] != "").any()
        if not (is_dated or len(periods_changing(stored, self.table, column))):
            return ""
        cells = {}
        for period in periods_of(stored):
            if len(own := self.find(period.scenario)):
                cells[period.number] = common_cell(period.scenario[self.table], own, column)
        figures = [cell for cell in cells.values() if isinstance(cell, float)]
        if shown is None:
            is_range = len(figures) == len(cells) > 0
            return f"From {quantity(min(figures))} to {quantity(max(figures))}" if is_range else ""
        names = self.document.period_names
        differs = [cells.get(number, shown) != shown for number in range(len(names))]
        if all(differs):
            return "The calendar changes it in every period"
        return f"Differs in {spans(names, differs)}" if any(differs) else ""

    def whatif_note(self, rows: Ints, column: str, shown: Cell | None) -> str:
        document, period = self.document, self.period_of(column)
        if not document.whatif or self.scenario is document.scenario:
            return whatif_note(document, self.table, rows, column)
        if period is None or document.base["periods"] != document.scenario["periods"]:
            return whatif_note(document, self.table, self.find(document.scenario), column)
        base = period_of(document.base, period).scenario
        if not len(before := self.find(base)):
            return f"Added by the what-if “{document.whatif}”."
        was = common_cell(base[self.table], before, column)
        if was is None or was == shown:
            return ""
        said = quantity(was) if isinstance(was, float) else was or "blank"
        return f"Changed by the what-if “{document.whatif}”. In the base: {said}."

    def _usual(self, rows: Ints, column: str) -> Ints:
        """Where every period has a figure of its own, the row for all periods says nothing."""
        stored = self.document.scenario
        usual = usual_rows(stored, self.table, rows, column)
        if self.table not in BY_PERIOD or not len(usual):
            return usual if len(usual) else rows
        table = stored[self.table]
        is_dated, place = table["period"][usual] != "", table[table.schema.key[0]][usual]
        return usual[is_dated | ~np.isin(place, place[is_dated])]
