"""A bulk rule, such as "demand in SP +10%", with a preview of what it reaches."""

import math

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit

from mpcplanner.arrays import tidy
from mpcplanner.readable import counted, quantity
from mpcplanner.scenario.changes import Change
from mpcplanner.scenario.changes.replay import replay
from mpcplanner.scenario.changes.rules import PARAMETERS, figures_in_force, rule_changes
from mpcplanner.scenario.changes.wording import described
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.table import as_text
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.text import label
from mpcplanner.ui.whatif.picker import FigurePicker
from mpcplanner.ui.widgets.number_text import typed_number
from mpcplanner.ui.widgets.task_dialog import TaskDialog, choice, row_of

_WAYS = (
    ("by a percentage", "percent"),
    ("multiply by", "scale"),
    ("add", "add"),
    ("set to", "set"),
)


class RuleDialog(TaskDialog):
    chosen = Signal(object)  # the changes that make up the rule

    def __init__(self, shell: Shell) -> None:
        whatif = shell.document.whatif
        super().__init__(shell, "Add a rule", "Add rule" if whatif else "Make a what-if")
        # Shares must keep adding up, so they are changed in the recipe.
        self.picker = FigurePicker(self.document, (s for s in PARAMETERS if s.column != "share"))
        self.way, self.amount = choice(_WAYS, "How"), QLineEdit("10")
        self.amount.setAccessibleName("Amount")
        self.amount.setFixedWidth(90)
        self._unit, self._words = label(), label(role="heading", wrap=True)
        self.picker.form.addRow("Change", row_of(self.way, self.amount, self._unit))
        self.body.addWidget(self.picker)
        self.body.addStretch()
        self.body.addWidget(self._words)
        self.resize(520, 280)
        self._changes: list[Change] = []
        for signal in (self.picker.changed, self.way.currentIndexChanged, self.amount.textChanged):
            signal.connect(self._preview)
        self.picker.pick_for(self.document.selection)

    def accept(self) -> None:
        if self._changes:
            self.chosen.emit(self._changes)
            super().accept()

    def _preview(self) -> None:
        scenario, subject, way = self.document.scenario, self.picker.subject, self.way.currentData()
        self._changes = []
        self._unit.setText("%" if way == "percent" else "")
        self._words.setText("")
        text = self.amount.text().strip()
        amount = typed_number(text.removesuffix("%") if way == "percent" else text)
        if subject is None:
            return self.say("There are no figures to change yet.", "muted")
        if not math.isfinite(amount) and (text or way != "set"):
            return self.say("Enter a number. A negative one lowers the figure.", "muted")
        if way == "percent":
            way, amount = "scale", tidy(1 + amount / 100)
        changes = rule_changes(scenario, subject, self.picker.where, way, as_text(amount))
        self._words.setText(described(changes[0]))
        played = replay(scenario, changes)
        if len(played.faults) == len(changes):
            return self.say(played.faults[0].message, "warning")
        idle = {fault.position for fault in played.faults}
        self._changes = [change for at, change in enumerate(changes) if at not in idle]
        return self.say(self._reach(played.scenario, len(changes) > 1), ready=True)

    def _reach(self, after: Scenario, with_own_freight: bool) -> str:
        subject, rows = self.picker.subject, self.picker.rows()
        assert subject
        old, new = (
            figures_in_force(scenario, subject.table, subject.column)[rows]
            for scenario in (self.document.scenario, after)
        )
        text = counted(int((~np.isnan(old) | ~np.isnan(new)).sum()), "figure")
        if not np.isnan(old).all() and np.array_equal(np.isnan(old), np.isnan(new)):
            is_amount = subject.column in ("quantity", "capacity")
            combine, how = (np.nansum, "in all") if is_amount else (np.nanmean, "on average")
            text += f": {quantity(float(combine(old)))} → {quantity(float(combine(new)))}"
            text += f" {how}" if len(rows) > 1 else ""
        return text + (", and products' own freight on these routes." if with_own_freight else ".")
