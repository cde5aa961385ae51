"""The dialog that sets when a search for decisions ends."""

import math

from PySide6.QtWidgets import QFormLayout

from mpcplanner.scenario.settings import money_of
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.text import label
from mpcplanner.ui.widgets.number_field import NumberField
from mpcplanner.ui.widgets.task_dialog import TaskDialog, fix_width, row_of

_NOTE = (
    "Automatic is a thousandth of the smallest fixed cost, and 0 proves that no plan is better. "
    "Both hold for each search from now on. The best plan so far is kept when time runs out."
)


class StoppingDialog(TaskDialog):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell, "When to stop searching", "OK")
        gap, seconds = shell.solver.gap, shell.solver.time_limit
        self.gap = NumberField(math.nan if gap is None else gap, "automatic", low=0)
        self.seconds = NumberField(math.nan if seconds is None else seconds, "no limit", low=1)
        fix_width(130, self.gap, self.seconds)
        currency = money_of(self.document.scenario).currency
        form = QFormLayout(verticalSpacing=9)
        form.addRow("Once no plan could save more than", row_of(self.gap, currency, None))
        form.addRow("Or after", row_of(self.seconds, "seconds", None))
        self.body.addLayout(form)
        self.body.addWidget(label(_NOTE, "muted", wrap=True))
        self.resize(480, 170)
        self.say("", ready=True)

    def accept(self) -> None:
        solver, values = self.shell.solver, (self.gap.value(), self.seconds.value())
        solver.gap, solver.time_limit = (None if math.isnan(value) else value for value in values)
        super().accept()
