"""The strip under the pages that says how the plan's decisions were made, or how a search goes."""

import math
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QPainter, QPaintEvent
from PySide6.QtWidgets import QFrame, QLabel, QSizePolicy

from mpcplanner.planning.briefing.choices import how_decided
from mpcplanner.planning.plan import PRICES_HELD, Plan
from mpcplanner.readable import quantity
from mpcplanner.scenario.settings import money_of
from mpcplanner.ui.search_watch import SearchWatch
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.siting.forcing import Forcer
from mpcplanner.ui.text import label, set_role, tooltip
from mpcplanner.ui.widgets.buttons import SingleClickButton, action_button, flat_button
from mpcplanner.ui.widgets.layouts import line


class _State(NamedTuple):
    title: str
    role: str
    words: str
    button: str = ""


class _ShortenedLabel(QLabel):
    """One line that ends in an ellipsis where there is no room for it all."""

    def paintEvent(self, event: QPaintEvent) -> None:
        text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, self.width())
        with QPainter(self) as painter:
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignVCenter, text)


class DecisionStrip(QFrame):
    def __init__(self, shell: Shell, options: QAction, forcer: Forcer) -> None:
        super().__init__()
        self._document, self._solver = shell.document, shell.solver
        self.title, self.words = label(), _ShortenedLabel()
        self.words.setTextFormat(Qt.TextFormat.PlainText)
        self.words.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.button = flat_button("Decide afresh", self._act, kind=SingleClickButton)
        self._forcer = forcer
        self.forcing = {name: action_button(action) for name, action in forcer.actions.items()}
        tools = *self.forcing.values(), self.button, action_button(options, with_text=False)
        row = line(self.title, self.words, *tools, stretch=1, owner=self)
        row.setContentsMargins(10, 2, 6, 2)
        row.setSpacing(8)
        for signal in (
            *(self._solver.search_changed, self._solver.reference_changed),
            *(self._document.plan_changed, forcer.changed),
        ):
            signal.connect(self._refresh)
        self._refresh()

    def _act(self) -> None:
        self._solver.stop() if self._solver.search else self._solver.solve()

    def _refresh(self) -> None:
        search, plan = self._solver.search, self._document.plan
        if search:
            state = _of_search(search)
        elif plan and plan.decided:
            state = _of_plan(plan)
            state = state._replace(words=f"{state.words} {self._of_base(plan)}".strip())
        else:
            state = _State("", "", "")
        self.setVisible(bool(state.title) or self._forcer.is_at_stake)
        for button in self.forcing.values():
            button.setVisible(self._forcer.is_at_stake)
        self.title.setText(state.title)
        set_role(self.title, state.role)
        self.words.setText(state.words)
        self.setToolTip(tooltip(state.words, PRICES_HELD, title=state.title))
        self.button.setText(state.button)
        self.button.setVisible(bool(state.button))
        is_outdated = self._document.is_stale and not (self._solver.is_following or search)
        for words in (self.title, self.words):
            words.setEnabled(not is_outdated)

    def _of_base(self, plan: Plan) -> str:
        """Where a what-if and the base that it is set against were not decided alike."""
        base = self._solver.base_plan if self._document.whatif else None
        if not (base and base.decided and plan.decided) or base.decided.how == plan.decided.how:
            return ""
        return {
            "held": "The base's decisions are held.",
            "stopped": "The base's search was stopped early.",
            "proved": "The base's were decided afresh.",
        }[base.decided.how]


def _of_search(search: SearchWatch) -> _State:
    if search.shown is None:
        words = "Looking for a first plan."
    elif math.isinf(search.gap):
        words = "This is the best plan so far. How much more could be saved is not known yet."
    else:
        most = money_of(search.view.scenario)(search.gap)
        words = f"This is the best plan so far. At most {most} more could be saved."
    if search.stop.is_set():
        return _State("Stopping…", "changed", words)
    return _State(f"Deciding, {quantity(round(search.seconds))} s", "changed", words, "Stop")


def _of_plan(plan: Plan) -> _State:
    assert plan.decided
    if plan.decided.how == "held":
        if plan.status == "infeasible":
            words = "There is no plan with these decisions. Others may have one."
            return _State("Decisions held", "error", words, "Decide afresh")
        words = "Edits open and shut nothing. Other decisions may now do better."
        return _State("Decisions held", "warning", words, "Decide afresh")
    if plan.status == "infeasible":
        return _State("Decided", "error", "There is no plan, whatever is opened or shut.")
    if not plan.is_optimal:
        return _State("Decided", "error", "With these decisions the cost can fall without end.")
    if plan.decided.how == "stopped":
        return _State("Stopped", "warning", how_decided(plan), "Go on searching")
    return _State("Decided", "good", how_decided(plan))
