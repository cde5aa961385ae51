"""The sites or routes that a form of the Inspector is about, and the form's title."""

import numpy as np
from PySide6.QtWidgets import QWidget

from mpcplanner.arrays import Ints, Texts
from mpcplanner.memo import by_identity
from mpcplanner.readable import counted, spans
from mpcplanner.scenario.calendar import periods_changing
from mpcplanner.scenario.closing import closed_routes, is_closed
from mpcplanner.scenario.names import names_of
from mpcplanner.scenario.periods import periods_of
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.schema import SCHEMA
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.text import label
from mpcplanner.ui.widgets.form import Form
from mpcplanner.ui.widgets.layouts import line, stack
from mpcplanner.ui.widgets.places import among


class SelectedRows:
    """Some sites, or some routes. They are held by name, and so can be found in any scenario."""

    def __init__(self, table: str) -> None:
        self.table = table
        self.chosen: frozenset[str] = frozenset()
        self.names: Texts = np.empty(0, dtype=object)

    def __len__(self) -> int:
        return len(self.names)

    def set_names(self, chosen: frozenset[str]) -> None:
        if chosen != self.chosen:
            self.chosen, self.names = chosen, np.array(sorted(chosen), dtype=object)

    def rows(self, scenario: Scenario) -> Ints:
        return self.rows_in(names_of(scenario[self.table]))

    def rows_in(self, column: Texts) -> Ints:
        """The rows where a column names one of them."""
        return _rows_naming(column, self.names)


@by_identity
def _rows_naming(column: Texts, names: Texts) -> Ints:
    return np.flatnonzero(among(column, names))


class Title(QWidget):
    def __init__(self, shell: Shell, selected: SelectedRows) -> None:
        super().__init__()
        self._document, self._selected = shell.document, selected
        self._noun = SCHEMA[selected.table].noun
        self.form = Form(shell.document, selected.table, selected.rows)
        self.name = self.form.text(self._noun)
        font = self.name.font()
        font.setPointSizeF(font.pointSizeF() * 1.2)
        font.setBold(True)
        self.name.setFont(font)
        self.count = label(role="title")
        self._line = line(self.name, self.count)
        self._line.setStretch(1, 1)
        self.form.grid.addLayout(self._line, 0, 1)
        self.closed = label(role="warning", wrap=True)
        stack(self, self.form, self.closed)

    def add_beside(self, widget: QWidget) -> None:
        self._line.addWidget(widget)

    def refresh(self) -> None:
        scenario, selected = self._document.in_force, self._selected
        self.name.setVisible(len(selected) == 1)
        self.count.setVisible(len(selected) > 1)
        self.count.setText(counted(len(selected), self._noun))
        self.form.refresh()
        rows = selected.rows(scenario)
        closed = int(is_closed(scenario[selected.table])[rows].sum())
        text = "Closed. Its figures are kept." if closed else ""
        if len(rows) > 1 and closed:
            text = f"Closed: {counted(closed, self._noun)}."
        elif (
            selected.table == "routes"
            and len(rows) == 1
            and not closed
            and closed_routes(scenario)[rows[0]]
        ):
            text = "It carries nothing, as a site at its end is closed."
        if len(rows) == 1 and len(
            periods_changing(self._document.scenario, selected.table, "closed")
        ):
            text = self._closed_when(int(rows[0])) or text
        self.closed.setText(text)
        self.closed.setVisible(bool(text))

    def _closed_when(self, row: int) -> str:
        """Where it is closed in some periods only."""
        names, table = self._document.period_names, self._selected.table
        periods = periods_of(self._document.scenario) if names else ()
        closed = [is_closed(period.scenario[table])[row] for period in periods]
        return f"Closed in {spans(names, closed)}." if any(closed) and not all(closed) else ""
