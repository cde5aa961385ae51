"""What the plan does with some rows of a table, as a bar and as "30 of 50"."""

import math

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from mpcplanner.planning.explain.timing import titled
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.usage import use_of
from mpcplanner.readable import quantity
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.text import label, set_role, tooltip
from mpcplanner.ui.widgets.form import Form
from mpcplanner.ui.widgets.layouts import line
from mpcplanner.ui.widgets.paint import Bar

_FULL = 1 - 1e-9


def optimal_plan(shell: Shell) -> Plan | None:
    plan = shell.document.seen_plan
    return plan if plan is not None and plan.is_optimal else None


def is_out_of_date(shell: Shell) -> bool:
    """Not while a fresh plan is on its way, or figures would flicker during a drag."""
    return shell.document.is_stale and not shell.solver.is_following


class Usage(QWidget):
    """It adds itself to the form. It keeps its place while there is any plan, good or not."""

    def __init__(self, shell: Shell, form: Form, caption: str, over_all: str = "") -> None:
        super().__init__()
        self._shell, self._form = shell, form
        self.bar, self.figure = Bar(6), label()
        self.figure.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.figure.setMinimumHeight(20)
        line(self.bar, self.figure, owner=self)
        self._words = caption, over_all or "In total"
        self._caption = form.add_line(caption, self)

    def refresh(self, unit: str = "") -> None:
        for widget in (self, self._caption):
            widget.setVisible(self._shell.document.plan is not None)
        plan, form = optimal_plan(self._shell), self._form
        rows = form.rows(plan.scenario) if plan else np.empty(0, dtype=int)
        if plan is None or not len(rows):
            self._show("–", 0.0, "muted")
            form.typical_quantity = math.nan
            return
        used, most = use_of(plan, form.table, form.rows)
        is_summed = plan.is_added_up and form.table != "storage"
        form.typical_quantity = used / len(plan.period_names) if is_summed else used
        self._caption.setText(self._words[plan.is_added_up])
        self._caption.setToolTip(tooltip(titled(plan, self._words[0])))
        text = quantity(used) if math.isinf(most) else f"{quantity(used)} of {quantity(most)}"
        part = used / most if most > 0 else 0.0
        self.bar.setVisible(math.isfinite(most))
        if form.table == "demand":
            role = "good" if part >= _FULL or not most else "error"
        else:
            role = "warning" if part >= _FULL else ""
        self._show(
            f"{text} {unit[:8]}".strip(), part, "muted" if is_out_of_date(self._shell) else role
        )

    def _show(self, text: str, part: float, role: str) -> None:
        self.figure.setText(text)
        set_role(self.figure, role)
        self.bar.show_parts([(part, role or "accent")])
