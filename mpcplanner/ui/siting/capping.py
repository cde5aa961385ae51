"""The dialog that limits how many of the selected sites are open, or gives them a budget."""

import math

import numpy as np
from PySide6.QtWidgets import QFormLayout, QRadioButton, QSpinBox, QWidget

from mpcplanner.arrays import Ints, filled
from mpcplanner.readable import counted, listed
from mpcplanner.scenario.edits import set_cells
from mpcplanner.scenario.names import rows_named
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.settings import money_of
from mpcplanner.scenario.siting import with_open_limit
from mpcplanner.scenario.table import Table
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.text import label
from mpcplanner.ui.widgets.layouts import FormArea
from mpcplanner.ui.widgets.number_field import NumberField
from mpcplanner.ui.widgets.task_dialog import TaskDialog, choice, fix_width, row_of

# The words, and the name of the limit, by whether the number is a least and whether it is a most.
_WAYS = {
    (False, True): ("at most", "At most {} open"),
    (True, True): ("exactly", "Exactly {} open"),
    (True, False): ("at least", "At least {} open"),
}


class CappingDialog(TaskDialog):
    enter_accepts = False

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell, "Limit what is open", "Add the limit and solve")
        sites, selected = self.document.scenario["sites"], self.document.selection.sites
        rows = np.sort(rows_named(sites, selected))
        rows = rows[sites["kind"][rows] != "consumer"] if _has_others(sites, rows) else rows
        self._sites: list[str] = sites["site"][rows].tolist()
        self._made_optional: list[str] = sites["site"][rows][sites["optional"][rows] == ""].tolist()
        self._money = money_of(self.document.scenario)
        self.by_number, self.by_budget = QRadioButton("&Open"), QRadioButton("&Spend at most")
        self.by_number.setChecked(True)
        self.way = choice(((words, n) for n, (words, _) in enumerate(_WAYS.values())), "Bound")
        self.number = QSpinBox(maximum=len(rows), value=max(len(rows) // 2, 1))
        self.budget = NumberField(blank="", low=0)
        costs = filled(sites["fixed_cost"][rows], 0.0).tolist()
        self.costs = {
            name: NumberField(cost) for name, cost in zip(self._sites, costs, strict=True)
        }
        self._lay_out()
        self.by_budget.toggled.connect(self._refresh)
        for field in (self.budget, *self.costs.values()):
            field.textChanged.connect(self._refresh)
        self._refresh()

    def _lay_out(self) -> None:
        fix_width(130, self.budget, self.way, *self.costs.values())
        prices = QWidget()
        form = QFormLayout(prices, verticalSpacing=4)
        form.setContentsMargins(0, 0, 0, 0)
        for name, field in self.costs.items():
            form.addRow(label(listed([name])), field)
        note = "What each takes from the budget if it is open. Its fixed cost is filled in."
        self._prices = FormArea(label(note, "muted", wrap=True), prices)
        heading = f"{counted(len(self._sites), 'site')}: {listed(self._sites)}"
        self.body.addWidget(label(heading, "heading", wrap=True))
        self.body.addLayout(row_of(self.by_number, self.way, self.number, "of them", None))
        self.body.addLayout(
            row_of(
                self.by_budget, self.budget, self._money.currency, "on those that are open", None
            )
        )
        self.body.addWidget(self._prices, 1)
        self.resize(560, 380)

    def _refresh(self) -> None:
        is_budget = self.by_budget.isChecked()
        for widget in (self.way, self.number, self.budget, self._prices):
            widget.setEnabled(is_budget == (widget in (self.budget, self._prices)))
        if is_budget and not self.budget.text():
            self.say("Enter the budget.", "muted")
        elif self._made_optional:
            self.say(f"This makes {listed(self._made_optional, 2)} optional.", "muted", True)
        else:
            self.say("", ready=True)

    def accept(self) -> None:
        if self.by_budget.isChecked():
            name, least, most = "Budget", math.nan, self.budget.value()
            weights = {site: field.value() for site, field in self.costs.items()}
            if math.isnan(most):
                return
        else:
            bounds, (_, words) = list(_WAYS.items())[self.way.currentData()]
            least, most = (self.number.value() if bound else math.nan for bound in bounds)
            name, weights = words.format(self.number.value()), dict.fromkeys(self._sites, 1.0)

        def edit(scenario: Scenario) -> Scenario:
            if len(rows := rows_named(scenario["sites"], self._made_optional)):
                scenario = set_cells(scenario, "sites", rows, {"optional": "yes"})
            return with_open_limit(scenario, name, weights, least, most)

        if self.document.edit(f"Add the limit “{name}”", edit):
            self.shell.solver.solve()  # the decisions that are held would most likely break it
            super().accept()


def _has_others(sites: Table, rows: Ints) -> bool:
    """A box drawn round some bases takes in the consumers between them, which are not meant."""
    return bool((sites["kind"][rows] != "consumer").any())
