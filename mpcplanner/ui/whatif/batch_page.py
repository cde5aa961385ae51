"""What the Compare, Sweep and Outages pages share: running, progress, cancelling and export."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import (
    QHBoxLayout,
    QProgressBar,
    QPushButton,
    QSizePolicy,
    QSplitter,
    QStackedWidget,
    QVBoxLayout,
    QWidget,
)

from mpcplanner.drawing.scene import Scene
from mpcplanner.engine.solution import EngineError
from mpcplanner.planning.deciding.decided import Deciding
from mpcplanner.planning.whatifs.redeciding import AFRESH, HELD
from mpcplanner.progress import Monitor, Progress
from mpcplanner.scenario.problems import InputError
from mpcplanner.ui.filing.saver import Saver, Write
from mpcplanner.ui.lanes import Lane
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.text import label, set_role, tooltip
from mpcplanner.ui.widgets.buttons import flat_button
from mpcplanner.ui.widgets.frame_view import FrameView
from mpcplanner.ui.widgets.task_dialog import choice

_KINDS = {".xlsx": "Excel workbook", ".csv": "CSV"}
DECISION_WORDS = {AFRESH: "Afresh", HELD: "Held", "": ""}
DECISION_TIPS = {"gap": "The most that other decisions could still gain."}
_DECISIONS = (("Decide afresh", False), ("Hold decisions", True))
_DECISIONS_TIP = (
    "Holding keeps open and shut what today’s plan does, and is quick. Deciding afresh searches "
    "each time for what is best to open, which can take minutes."
)


class BatchPage(QWidget):
    """A subclass lays out the parts, and gives `run`, `is_current` and `writer`."""

    def __init__(self, shell: Shell, verb: str, noun: str, introduction: str) -> None:
        super().__init__()
        self.shell, self.document = shell, shell.document
        self.lane, self.saver = Lane(self, noun), Saver(self, "Export", noun, _KINDS, self.writer)
        self.has_result = False
        self._summary, self._trouble = "", ""
        self._overlay: Scene | None = None
        self.run_button, self.cancel_button = QPushButton(verb), QPushButton("Cancel")
        self.run_button.setProperty("role", "primary")
        self.run_button.clicked.connect(self.run)
        self.cancel_button.clicked.connect(self.lane.cancel)
        self.status = label()
        self.status.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._progress = QProgressBar(textVisible=False)
        self._progress.setFixedSize(110, 8)
        self.export_button = flat_button("Export…", self.saver.ask_where, "microsoft-excel")
        self.bar = QHBoxLayout()
        self.bar.setContentsMargins(8, 5, 8, 5)
        self.bar.setSpacing(8)
        for widget in (self.run_button, self.cancel_button, self._progress, self.status):
            self.bar.addWidget(widget, widget is self.status)
        self.bar.addWidget(self.export_button)
        self.decisions = choice(_DECISIONS, "Decisions")
        self.decisions.setParent(self)
        self.decisions.setMinimumContentsLength(13)
        self.decisions.setToolTip(tooltip(_DECISIONS_TIP))
        # A line of its own, as the bar has no room to spare.
        self.decisions_told = label(role="muted", wrap=True)
        self.decisions_told.setParent(self)
        self.decisions_told.setContentsMargins(8, 0, 8, 5)
        self._introduction = label(introduction, "muted", wrap=True)
        self._introduction.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._introduction.setMargin(40)
        self.body = QStackedWidget()
        self.body.addWidget(self._introduction)

        self.lane.busy_changed.connect(self.refresh)
        self.lane.progressed.connect(self._show_progress)
        self.document.opened.connect(self.forget)
        self.document.changed.connect(self._on_edit)
        shell.overlay_wanted.connect(self._note_overlay)

    def run(self) -> None:
        raise NotImplementedError

    def is_current(self) -> bool:
        """Whether the result still answers the inputs."""
        raise NotImplementedError

    def writer(self) -> Write:
        raise NotImplementedError

    def offer_decisions(self, hold: bool) -> None:
        """Put the choice between holding and deciding afresh before the button that runs."""
        self.decisions.setCurrentIndex(self.decisions.findData(hold))
        self.bar.insertWidget(self.bar.indexOf(self.run_button), self.decisions)
        self.document.features_changed.connect(self.refresh)

    def has_decisions(self) -> bool:
        return self.document.shows("decisions")

    def deciding(self) -> Deciding:
        """With the user's gap and time limit, from the decisions in view."""
        how = self.shell.solver.deciding()
        return Deciding(how.gap, how.time_limit, how.start, self.decisions.currentData())

    def stacked(self) -> QVBoxLayout:
        column = QVBoxLayout()
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addLayout(self.bar)
        column.addWidget(self.decisions_told)
        column.addWidget(self.body, 1)
        return column

    def start(self, work: Callable[[Monitor], Any], show: Callable[[Any], str]) -> None:
        """`show` puts the result on the page, and sums it up in a line."""

        def done(result: Any) -> None:
            self.has_result = True
            self._summary = show(result)
            self.refresh()

        self._trouble = ""
        self._progress.setMaximum(0)
        self.lane.submit(work, done, self._fail)

    def complain(self, trouble: str) -> None:
        self._trouble = trouble
        self.refresh()

    def refresh(self) -> None:
        busy, stale = self.lane.busy, self.has_result and not self.is_current()
        self.decisions.setVisible(self.bar.indexOf(self.decisions) >= 0 and self.has_decisions())
        self.decisions_told.setVisible(self.has_result and bool(self.decisions_told.text()))
        self.run_button.setVisible(not busy)
        self.cancel_button.setVisible(busy)
        self._progress.setVisible(busy)
        self.export_button.setEnabled(self.has_result and not stale)
        self.body.setCurrentIndex(int(self.has_result))
        for view in self.findChildren(FrameView):
            view.set_faded(stale)
        if busy:
            self._say("Solving…", "muted")
        elif self._trouble:
            self._say(self._trouble, "error")
        elif stale:
            self._say("Out of date: the inputs have changed since.", "warning")
        else:
            self._say(self._summary, "muted")

    def show_on_map(self, scene: Scene) -> None:
        self.shell.show_panel("map")
        self.shell.overlay_wanted.emit(scene)
        self._overlay = scene

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def _say(self, text: str, role: str) -> None:
        self.status.setText(text)
        self.status.setToolTip(tooltip(text) if text else "")
        set_role(self.status, role)

    def _show_progress(self, progress: Progress) -> None:
        self._progress.setMaximum(progress.total or 0)
        self._progress.setValue(progress.done)
        count = f": {progress.done} of {progress.total}" if progress.total else "…"
        self._say(progress.stage + count, "muted")

    def _fail(self, error: Exception) -> None:
        if isinstance(error, InputError):
            self.complain(str(error.problems[0]))
        elif isinstance(error, EngineError):
            self.complain(str(error))
        else:
            raise error

    def forget(self) -> None:
        self.has_result, self._summary, self._trouble = False, "", ""
        self.lane.cancel()

    def _on_edit(self) -> None:
        self._trouble = ""
        if self._overlay and not (self.has_result and self.is_current()):
            self.shell.overlay_wanted.emit(None)
        if self.isVisible():
            self.refresh()

    def _note_overlay(self) -> None:
        self._overlay = None


def side_by_side(*parts: tuple[QWidget, int]) -> QSplitter:
    splitter = QSplitter(handleWidth=1, childrenCollapsible=False)
    for widget, _ in parts:
        splitter.addWidget(widget)
    splitter.setSizes([width for _, width in parts])
    return splitter
