"""The line that says when the figures beside it are out of date, or still being worked out."""

from PySide6.QtCore import QEvent, QObject, QSize
from PySide6.QtWidgets import QFrame, QWidget

from mpcplanner.planning.plan import Plan
from mpcplanner.ui.results.analyst import Analyst
from mpcplanner.ui.text import label, set_role, tooltip
from mpcplanner.ui.widgets.buttons import flat_button
from mpcplanner.ui.widgets.layouts import line

_RIGHT, _BELOW = 20, 6  # clear of a scroll bar


def why_empty(plan: Plan | None) -> str:
    """Blank for a plan that has results."""
    if plan is None:
        return "Solve (F5) to see the plan."
    return "" if plan.is_optimal else "There is no plan. Insights (F6) says why."


class Notice(QFrame):
    """It floats over a bottom corner of its parent, so that nothing jumps as it comes and goes."""

    def __init__(self, analyst: Analyst, parent: QWidget) -> None:
        super().__init__(parent)
        self._analyst, self._parent = analyst, parent
        self.setProperty("role", "card")
        self.words = label()
        self._stop = flat_button("", analyst.pricing.cancel, "close", "Stop working out prices")
        line(self.words, self._stop, owner=self).setContentsMargins(9, 3, 9, 3)
        parent.installEventFilter(self)
        analyst.state_changed.connect(self._refresh)
        self.hide()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Resize, QEvent.Type.Show):
            self._refresh()
        return False

    def _refresh(self) -> None:
        text, role = self._analyst.state
        self.setVisible(bool(text))
        if not text or not self._parent.isVisible():
            return
        self.words.setText(text)
        self.words.setToolTip(tooltip(text))
        set_role(self.words, role)
        self._stop.setVisible(self._analyst.pricing.busy)
        room = self._parent.size() - QSize(_RIGHT, _BELOW)
        self.resize(self.sizeHint().boundedTo(room))
        self.move(room.width() - self.width(), room.height() - self.height())
        self.raise_()
