"""Solving in the background, with an engine that keeps its basis from one edit to the next."""

import time

from PySide6.QtCore import QObject, QTimer, Signal

from mpcplanner.engine.choice import make_engine
from mpcplanner.engine.solution import Engine, EngineError
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.solving import make_plan
from mpcplanner.progress import Monitor
from mpcplanner.scenario.changes.view import View, plan_alike
from mpcplanner.scenario.problems import InputError
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.ui.document import Document
from mpcplanner.ui.lanes import Lane

_LIVE_ARCS = 400_000  # routes, products and periods: up to here a re-solve is expected to be quick
_SLOW_SECONDS = 5.0  # of a re-solve, after which live solving is no longer the default
_GRACE_SECONDS = 0.5  # a younger solve may finish, so that a run of edits cannot starve the map


class Solver(QObject):
    asked = Signal()  # by Solve, as against live solving
    blocked = Signal()  # a solve was asked for, but the scenario has errors
    failed = Signal(str)
    live_changed = Signal()
    following_changed = Signal()
    reference_changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self.lane = Lane(self, "solver")
        self.engine_name = "auto"
        self.is_following = False  # a live solve of the latest edit is on its way
        self._engines: dict[str, Engine] = {}
        self._chosen_live: bool | None = None
        self._is_quick, self._was_slow = True, False
        self._solving: tuple[View, float] | None = None  # and when it began
        self._soon = QTimer(self, singleShot=True)
        self._soon.timeout.connect(self._catch_up)

        self._base_lane = Lane(self, "base-solver")
        self._base_plan: Plan | None = None
        self._settled_cost: float | None = None  # of the last current plan of the base
        self._cost_before_edit: float | None = None
        self._gesture: object = None
        document.opened.connect(self._forget)
        document.changed.connect(self._follow)
        document.whatif_changed.connect(self._switch)
        document.plan_changed.connect(self._note_plan)

    @property
    def is_live(self) -> bool:
        return self._is_quick if self._chosen_live is None else self._chosen_live

    @property
    def reference_cost(self) -> float | None:
        """In a what-if the cost of the base, and otherwise the cost before the last edit."""
        if not self._document.whatif:
            return self._cost_before_edit
        plan = self.base_plan
        return None if plan is None else plan.total_cost

    @property
    def base_plan(self) -> Plan | None:
        """Only if it is current."""
        plan = self._base_plan
        return plan if plan and plan_alike(plan.scenario, self._document.base) else None

    def set_live(self, live: bool) -> None:
        self._chosen_live = live
        self.live_changed.emit()
        self._want_plan()

    def solve(self) -> None:
        self.asked.emit()
        self._start(asked=True)

    def cancel(self) -> None:
        self._soon.stop()
        self.lane.cancel()
        self._base_lane.cancel()
        self._set_following(False)

    def _forget(self) -> None:
        self.cancel()
        self._engines, self._was_slow = {}, False
        self._base_plan = self._settled_cost = self._cost_before_edit = None

    def _follow(self) -> None:
        document = self._document
        if document.is_stale and (
            document.gesture is None or document.gesture is not self._gesture
        ):
            self._cost_before_edit = self._settled_cost
        self._gesture = document.gesture
        self._judge_speed()
        self._want_plan()
        self._note_plan()

    def _switch(self) -> None:
        self._cost_before_edit = None
        if not self._document.whatif and self._document.is_stale and (plan := self.base_plan):
            self.cancel()
            self._document.set_plan(plan)
        self.reference_changed.emit()

    def _judge_speed(self) -> None:
        scenario, was_live = self._document.scenario, self.is_live
        arcs = len(scenario["routes"]) * len(scenario["products"]) * (len(scenario["periods"]) or 1)
        self._is_quick = arcs <= _LIVE_ARCS and not self._was_slow
        if self.is_live != was_live:
            self.live_changed.emit()

    def _lacks_plan(self) -> bool:
        document = self._document
        return document.is_stale or (document.plan is None and _has_work(document.scenario))

    def _want_plan(self) -> None:
        self._set_following(self.is_live and self._lacks_plan())
        if self.is_following:
            self._soon.start(0)  # once the views have shown the edit

    def _catch_up(self) -> None:
        document = self._document
        if not self.is_following:
            return
        if self.lane.busy and self._solving:
            view, began = self._solving
            if plan_alike(view.scenario, document.scenario):
                return
            grace = _GRACE_SECONDS - (time.monotonic() - began)
            if view.whatif == document.whatif and (grace > 0 or document.gesture is not None):
                self._soon.start(round(1000 * max(grace, 0.1)))
                return
        self._start(asked=False)

    def _start(self, asked: bool) -> None:
        view, engines, name = self._document.view, self._engines, self.engine_name
        is_warm = self._document.plan is not None

        def work(monitor: Monitor) -> Plan:
            if view.is_broken:
                raise InputError([])
            if name not in engines:
                engines[name] = make_engine(name)
            return _with_tables(make_plan(view.scenario, engines[name], monitor))

        self._solving = view, time.monotonic()
        self.lane.submit(
            work,
            lambda plan: self._deliver(view, plan, is_warm),
            lambda error: self._report(view, error, asked),
        )

    def _deliver(self, view: View, plan: Plan, is_warm: bool) -> None:
        document = self._document
        self._was_slow |= is_warm and plan.solve_seconds > _SLOW_SECONDS
        self._judge_speed()
        if plan_alike(plan.scenario, document.scenario):
            self._set_following(False)
            document.set_plan(plan)
            return
        # A step behind the drag: worth drawing, as a stale plan, if there is nothing newer.
        if view.whatif == document.whatif and self._lacks_plan():
            document.set_plan(plan)
        self._want_plan()

    def _report(self, view: View, error: Exception, asked: bool) -> None:
        if view.scenario is self._document.scenario:
            self._set_following(False)
        else:
            self._want_plan()
        if isinstance(error, EngineError):
            # A dialog for every step of a drag would bury the window.
            (self.failed if asked else self._document.noted).emit(str(error))
        elif not isinstance(error, InputError):
            raise error
        elif asked:
            self.blocked.emit()

    def _set_following(self, following: bool) -> None:
        if following != self.is_following:
            self.is_following = following
            self.following_changed.emit()

    def _note_plan(self) -> None:
        document, plan = self._document, self._document.plan
        if plan is None or document.is_stale:
            return
        if plan_alike(plan.scenario, document.base):
            self._base_plan = plan
            self._settled_cost = plan.total_cost if plan.is_optimal else self._settled_cost
        elif self.base_plan is None and not self._base_lane.busy:
            self._solve_base(plan)

    def _solve_base(self, near: Plan) -> None:
        base, name = self._document.base, self.engine_name

        def work(monitor: Monitor) -> Plan | None:
            try:
                return _with_tables(make_plan(base, make_engine(name), monitor, near.basis))
            except (InputError, EngineError):
                return None  # the base's own trouble is shown once it is in view

        def keep(plan: Plan | None) -> None:
            if not plan_alike(base, self._document.base):
                self._note_plan()
            elif plan is not None:
                self._base_plan, self._settled_cost = plan, plan.total_cost
                self.reference_changed.emit()

        self._base_lane.submit(work, keep)


def _has_work(scenario: Scenario) -> bool:
    return bool(len(scenario["demand"]) and len(scenario["production"]))


def _with_tables(plan: Plan) -> Plan:
    for name in ("flows", "production", "blending", "deliveries", "shadow_prices"):
        plan.table(name)  # the first views read these, and need not wait for them
    return plan
