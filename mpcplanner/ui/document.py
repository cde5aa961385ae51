"""The open scenario, its undo history, its plan and the selection. Views follow its signals."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from mpcplanner.planning.plan import Plan
from mpcplanner.scenario.checks import check
from mpcplanner.scenario.edits import Edit, EditRefused
from mpcplanner.scenario.problems import Problem
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.ui.lanes import Lane
from mpcplanner.ui.selection import Selection

_CHECK_DELAY_MS = 120


class Document(QObject):
    opened = Signal()  # another scenario took the place of the last; `changed` follows
    changed = Signal()  # a table or column that is still the same object did not change
    file_changed = Signal()  # `path`, `title` or `is_modified`
    plan_changed = Signal()
    problems_changed = Signal()
    selection_changed = Signal()
    refused = Signal(str)  # why an edit was not made

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.base = Scenario()  # what is saved
        self.scenario = self.base  # what is shown, edited and solved
        self.path: Path | None = None
        self.title = "Untitled"
        self.plan: Plan | None = None  # the latest, which may be stale
        self.problems: list[Problem] = []
        self.checked = self.scenario  # what `problems` were found in
        self.selection = Selection()
        self.undo_stack = QUndoStack(self)
        self.undo_stack.cleanChanged.connect(self.file_changed)
        self._checker = Lane(self, "checks")
        self._check_soon = QTimer(self, singleShot=True, interval=_CHECK_DELAY_MS)
        self._check_soon.timeout.connect(self._check)

    @property
    def is_modified(self) -> bool:
        return not self.undo_stack.isClean()

    @property
    def is_stale(self) -> bool:
        """Whether there is a plan that no longer matches the inputs."""
        return self.plan is not None and self.plan.scenario is not self.scenario

    def open(self, scenario: Scenario, path: Path | None = None, title: str = "") -> None:
        self.undo_stack.clear()
        self.base = self.scenario = self.checked = scenario
        self.plan, self.problems, self.selection = None, [], Selection()
        self.path, self.title = path, title or (path.name if path else "Untitled")
        self._check()
        for signal in (
            *(self.opened, self.changed, self.file_changed),
            *(self.plan_changed, self.problems_changed, self.selection_changed),
        ):
            signal.emit()

    def mark_saved(self, path: Path, saved: Scenario) -> None:
        """`saved` is the base as it was written, which later edits may have left behind."""
        self.path, self.title = path, path.name
        if saved is self.base:
            self.undo_stack.setClean()
        else:
            self.undo_stack.resetClean()
        self.file_changed.emit()

    def edit(self, label: str, edit: Edit, gesture: object = None) -> bool:
        """Make one undo step. Edits in a row with the same `gesture` object merge into one."""
        try:
            edited = edit(self.scenario)
        except EditRefused as refusal:
            self.refused.emit(str(refusal))
            return False
        if edited != self.scenario:
            self.undo_stack.push(_Step(label, self._show, self.base, edited, gesture))
        return True

    def select(self, selection: Selection) -> None:
        if selection != self.selection:
            self.selection = selection
            self.selection_changed.emit()

    def set_plan(self, plan: Plan | None) -> None:
        self.plan = plan
        self.plan_changed.emit()

    def _show(self, scenario: Scenario) -> None:
        was_selected = self.selection
        self.selection = was_selected.after_edit(self.scenario, scenario)
        self.base = self.scenario = scenario
        self._check_soon.start()
        self.changed.emit()
        if self.selection != was_selected:
            self.selection_changed.emit()

    def _check(self) -> None:
        scenario = self.scenario

        def show(problems: list[Problem]) -> None:
            self.problems, self.checked = problems, scenario
            self.problems_changed.emit()

        self._checker.submit(lambda _: check(scenario), show)


class _Step(QUndoCommand):
    """Scenarios share their unchanged columns, so a step just keeps the one before and after."""

    def __init__(
        self,
        label: str,
        show: Callable[[Scenario], None],
        before: Scenario,
        after: Scenario,
        gesture: object,
    ) -> None:
        super().__init__(label)
        self._show, self._before, self._after, self._gesture = show, before, after, gesture

    def id(self) -> int:
        return -1 if self._gesture is None else 1

    def mergeWith(self, other: QUndoCommand) -> bool:
        if not isinstance(other, _Step) or other._gesture is not self._gesture:
            return False
        self._after = other._after
        return True

    def redo(self) -> None:
        self._show(self._after)

    def undo(self) -> None:
        self._show(self._before)
