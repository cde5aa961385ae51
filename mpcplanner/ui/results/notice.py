"""The line that says when the figures beside it are out of date, or still being worked out."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QSizePolicy, QWidget

from mpcplanner.planning.plan import Plan
from mpcplanner.ui.results.analyst import Analyst
from mpcplanner.ui.text import label, set_role, tooltip
from mpcplanner.ui.widgets.buttons import flat_button


def why_empty(plan: Plan | None) -> str:
    """Blank for a plan that has results."""
    if plan is None:
        return "Solve (F5) to see the plan."
    return "" if plan.is_optimal else "There is no plan. Insights (F6) says why."


class Notice(QWidget):
    """It keeps its height when it has nothing to say, so that nothing jumps."""

    def __init__(self, analyst: Analyst) -> None:
        super().__init__()
        self._analyst = analyst
        self.words = label()
        self.words.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.words.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self._stop = flat_button("", analyst.pricing.cancel, "close", "Stop working out prices")
        self.setFixedHeight(self._stop.sizeHint().height())
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self.words, 1)
        row.addWidget(self._stop)
        analyst.state_changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        text, role = self._analyst.state
        self.words.setText(text)
        self.words.setToolTip(tooltip(text) if text else "")
        set_role(self.words, role)
        self._stop.setVisible(self._analyst.pricing.busy)
