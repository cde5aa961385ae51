"""The open scenario, its undo history, its plan and the selection. Views follow its signals."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from mpcplanner.arrays import Flags
from mpcplanner.memo import by_identity
from mpcplanner.planning.plan import Plan
from mpcplanner.readable import counted
from mpcplanner.scenario.capacity import too_large
from mpcplanner.scenario.changes import same_network, without_whatifs
from mpcplanner.scenario.changes.view import View, plan_alike
from mpcplanner.scenario.checks import check
from mpcplanner.scenario.edits import Edit, EditRefused
from mpcplanner.scenario.features import features_of
from mpcplanner.scenario.names import rows_named
from mpcplanner.scenario.periods import period_of
from mpcplanner.scenario.problems import Problem
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.schema import SCHEMA
from mpcplanner.scenario.table import Cell
from mpcplanner.scenario.whatifs import problems_of
from mpcplanner.ui.lanes import Lane
from mpcplanner.ui.selection import Selection

_CHECK_DELAY_MS, _PUT_OFF_MS = 120, 400


class Document(QObject):
    opened = Signal()  # another scenario took the place of the last; `changed` follows
    changed = Signal()  # a table or column that is still the same object did not change
    whatif_changed = Signal()  # another what-if, or the base, is in view; `changed` came first
    features_changed = Signal()  # on an edit, it comes before `changed`
    file_changed = Signal()  # `path`, `title` or `is_modified`
    plan_changed = Signal()
    period_changed = Signal()  # another was chosen; on an edit, `changed` stands for this too
    problems_changed = Signal()
    selection_changed = Signal()
    noted = Signal(str)  # a side effect of an edit that is out of sight
    refused = Signal(str)  # why an edit was not made

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.view = View.of(Scenario())
        self.gesture: object = None  # that of the edit which led to this view
        self.path: Path | None = None
        self.title = "Untitled"
        self.plan: Plan | None = None  # the latest, which may be stale
        self.period: int | None = None  # the one on show, and edited; None for all
        self._seen: Plan | None = None
        self.problems: list[Problem] = []
        self.checked = self.scenario  # what `problems` were found in
        self.selection = Selection()
        # Those in use or switched on. One stays when its last cell is cleared, until switched off.
        self.features: frozenset[str] = frozenset()
        self.undo_stack = QUndoStack(self)
        self.undo_stack.cleanChanged.connect(self.file_changed)
        self._checker = Lane(self, "checks")
        self._check_soon = QTimer(self, singleShot=True)
        self._check_soon.timeout.connect(self._check)

    @property
    def base(self) -> Scenario:
        """What is saved."""
        return self.view.base

    @property
    def scenario(self) -> Scenario:
        """What is shown, edited and solved."""
        return self.view.scenario

    @property
    def whatif(self) -> str:
        """The name of the active what-if; blank for the base."""
        return self.view.whatif

    @property
    def period_names(self) -> list[str]:
        return _period_names(self.scenario)

    @property
    def period_name(self) -> str:
        return "" if self.period is None else str(self.scenario["periods"]["period"][self.period])

    @property
    def in_force(self) -> Scenario:
        """The figures of the period on show; or for all periods, `scenario` itself."""
        if self.period is None:
            return self.scenario
        return period_of(self.scenario, self.period).scenario

    @property
    def seen_plan(self) -> Plan | None:
        """The slice of `plan` for the period on show, or for all added up."""
        self._seen = self.plan and self.plan.in_period(
            _number(self.period_name, self.plan.scenario)
        )
        return self._seen  # which is kept, so that it is the same object next time

    @property
    def is_modified(self) -> bool:
        return not self.undo_stack.isClean()

    @property
    def is_stale(self) -> bool:
        """Whether there is a plan that no longer matches the inputs."""
        return self.plan is not None and self.plan.scenario is not self.scenario

    @property
    def has_errors(self) -> bool:
        """As far as is known: the checks come a moment after an edit."""
        return self.checked is self.scenario and any(p.is_error for p in self.problems)

    @property
    def features_in_use(self) -> frozenset[str]:
        return features_of(self.base) | features_of(self.scenario)

    def shows(self, feature: str) -> bool:
        """A blank feature marks what every planner sees."""
        return not feature or feature in self.features

    def shows_table(self, table: str) -> bool:
        return self.shows(SCHEMA[table].feature) or len(self.scenario[table]) > 0

    def shows_column(self, table: str, column: str) -> bool:
        known = SCHEMA[table].by_name.get(column)
        return known is None or self.shows(known.feature)

    def switch_feature(self, feature: str, on: bool = True) -> None:
        """This is no edit. A feature that the scenario uses stays on."""
        self._set_features(self.features | {feature} if on else self.features - {feature})

    def changed_cells(self, table: str, column: str) -> Flags:
        return self.view.changed_cells(table, column)

    def changed_rows(self, table: str) -> Flags:
        return self.view.changed_rows(table)

    def base_cell(self, table: str, row: int, column: str) -> Cell | None:
        return self.view.base_cell(table, row, column)

    def open(self, scenario: Scenario, path: Path | None = None, title: str = "") -> None:
        self.undo_stack.clear()
        self.undo_stack.setClean()  # clearing an empty stack leaves it as it was
        self.view, self.checked, self.gesture = View.of(scenario), scenario, None
        self.plan, self.problems, self.selection = None, [], Selection()
        self.period = self._seen = None
        self.path, self.title = path, title or (path.name if path else "Untitled")
        self._check()
        self._set_features(frozenset())
        for signal in (
            *(self.opened, self.changed, self.whatif_changed, self.file_changed),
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
        """Make one undo step. Edits in a row with the same `gesture` object merge into one.

        With a what-if active, the edit is recorded into it and the base's tables stay as they are.
        """
        if (edited := self._tried(edit, self.scenario)) is None:
            return False
        if edited != self.scenario:
            self._note_lost_changes(edited)
            label += f" in “{self.whatif}”" if self.whatif else ""
            self._push(label, self.view.after(edited), gesture)
        return True

    def edit_base(self, label: str, edit: Edit, whatif: str | None = None) -> bool:
        """Edit the base, whatever is in view, and then show `whatif` if one is given."""
        if (edited := self._tried(edit, self.base)) is None:
            return False
        if edited != self.base:
            self._push(
                label, self.view.turned_to(edited, self.whatif if whatif is None else whatif)
            )
        return True

    def activate(self, whatif: str) -> None:
        """This is no undo step. Undo and redo go back to where their step was made, to show it."""
        if whatif != self.whatif:
            self._show(self.view.turned_to(self.base, whatif))

    def select(self, selection: Selection) -> None:
        if selection != self.selection:
            self.selection = selection
            self.selection_changed.emit()

    def show_period(self, period: int | None) -> None:
        if period != self.period:
            self.period = period
            self.period_changed.emit()

    def set_plan(self, plan: Plan | None) -> None:
        self.plan = plan and _for_scenario(plan, self.scenario)
        self.plan_changed.emit()

    def put_off_checks(self, is_solving: bool) -> None:
        """Pending checks wait for a live solve, which they would slow, and run soon after it."""
        if self._check_soon.isActive():
            self._check_soon.start(_PUT_OFF_MS if is_solving else _CHECK_DELAY_MS // 4)

    def _set_features(self, wanted: frozenset[str]) -> None:
        was, self.features = self.features, wanted | self.features_in_use
        if self.features != was:
            self.features_changed.emit()

    def _tried(self, edit: Edit, scenario: Scenario) -> Scenario | None:
        try:
            return edit(scenario)
        except EditRefused as refusal:
            self.refused.emit(str(refusal))
            return None

    def _note_lost_changes(self, edited: Scenario) -> None:
        base = self.base
        if self.whatif or edited["changes"] is base["changes"] or same_network(base, edited):
            return
        was, now = (sum(s["changes"]["operation"] != "") for s in (base, edited))
        if now < was:
            self.noted.emit(f"{counted(was - now, 'change')} in what-ifs went with it.")

    def _push(self, label: str, after: View, gesture: object = None) -> None:
        if after.base is not self.base:
            self.undo_stack.push(_Step(label, self._show, self.view, after, gesture))

    def _show(self, view: View, gesture: object = None) -> None:
        was, was_selected, was_planned = self.view, self.selection, self.plan
        self.period = self._period_in(view.scenario)
        self.view, self.gesture = view, gesture
        self.selection = was_selected.after_edit(was.scenario, view.scenario)
        self.plan = plan = was_planned and _for_scenario(was_planned, view.scenario)
        self._check_soon.start(_CHECK_DELAY_MS)
        self._set_features(self.features)
        self.changed.emit()
        for signal, happened in (
            (self.whatif_changed, view.whatif != was.whatif),
            (self.plan_changed, plan is not was_planned),
            (self.selection_changed, self.selection != was_selected),
        ):
            if happened:
                signal.emit()

    def _period_in(self, edited: Scenario) -> int | None:
        """The one on show keeps its name, or if it was renamed its place."""
        if self.period is None or not _period_names(edited):
            return None
        found = _number(self.period_name, edited)
        is_renamed = found is None and len(edited["periods"]) == len(self.scenario["periods"])
        return self.period if is_renamed else found

    def _check(self) -> None:
        view = self.view

        def show(problems: list[Problem]) -> None:
            self.problems, self.checked = problems, view.scenario
            self.problems_changed.emit()

        self._checker.submit(lambda _: _problems_in(view), show)


@by_identity
def _period_names(scenario: Scenario) -> list[str]:
    """None at all while some are blank or alike, or while the scenario is too large to plan."""
    names = scenario["periods"]["period"]
    is_usable = len(names) and not any(too_large(scenario)) and len(set(names) - {""}) == len(names)
    return list(names) if is_usable else []


def _number(period: str, scenario: Scenario) -> int | None:
    return next(iter(rows_named(scenario["periods"], [period]).tolist()), None) if period else None


def _problems_in(view: View) -> list[Problem]:
    if view.played is None:
        return check(view.base)
    found = problems_of(view.base, view.whatif, view.played) + check(without_whatifs(view.scenario))
    return sorted(found, key=lambda problem: not problem.is_error)


def _for_scenario(plan: Plan, scenario: Scenario) -> Plan:
    """A plan stays current through an edit with no bearing on it, such as naming a what-if."""
    if plan.scenario is scenario or not plan_alike(plan.scenario, scenario):
        return plan
    return plan.for_scenario(scenario)


class _Step(QUndoCommand):
    """Scenarios share their unchanged columns, so a step just keeps the view before and after."""

    def __init__(
        self, label: str, show: Callable[..., None], before: View, after: View, gesture: object
    ) -> None:
        super().__init__(label)
        self._show, self._before, self._after, self._gesture = show, before, after, gesture

    def id(self) -> int:
        return -1 if self._gesture is None else 1

    def mergeWith(self, other: QUndoCommand) -> bool:
        if not isinstance(other, _Step) or other._gesture is not self._gesture:
            return False
        if other._before is not self._after:
            return False  # another what-if was chosen meanwhile
        self._after = other._after
        return True

    def redo(self) -> None:
        self._show(self._after, self._gesture)

    def undo(self) -> None:
        self._show(self._before)
