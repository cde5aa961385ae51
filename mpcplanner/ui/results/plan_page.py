"""A page that works something out from the plan in the background, while it is in view."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from mpcplanner.planning.plan import Plan
from mpcplanner.ui.lanes import Lane
from mpcplanner.ui.results.analyst import Analyst
from mpcplanner.ui.results.notice import Notice, why_empty
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.text import label
from mpcplanner.ui.widgets.layouts import stack


class PlanPage(QWidget):
    def __init__(self, shell: Shell, analyst: Analyst, name: str) -> None:
        super().__init__()
        self.shell, self._analyst, self.lane = shell, analyst, Lane(self, name)
        self._asked: object = None
        self.body, self.empty = QWidget(), label(role="muted")
        self.empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        stack(self, self.body, self.empty)
        self.notice = Notice(analyst, self)
        analyst.changed.connect(self.refresh)

    def follow(self, plan: Plan) -> None:
        """Called with each plan that has results. It should `ask` for what it shows.

        While one period is on show, this is its slice.
        """
        raise NotImplementedError

    def set_faded(self, faded: bool) -> None:
        raise NotImplementedError

    def ask(self, question: object, work: Callable[[], Any], show: Callable[[Any], None]) -> None:
        """Unless the same `question` was the last one."""
        if question != self._asked:
            self._asked = question
            self.lane.submit(lambda _: work(), show)

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def refresh(self) -> None:
        if not self.isVisible():
            return
        document = self.shell.document
        plan = document.plan if document.period is None else document.seen_plan
        self.empty.setText(why_empty(plan))
        self.empty.setVisible(bool(self.empty.text()))
        self.body.setVisible(not self.empty.text())
        if plan is None or self.empty.text():
            self.lane.cancel()
            self._asked = None
            return
        self.set_faded(self._analyst.is_outdated)
        self.follow(plan)
