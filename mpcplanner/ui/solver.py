"""Solving in the background, with an engine that keeps its basis from one edit to the next.

Decisions are searched for by Solve, and for the first plan of the base or of a what-if. After an
edit they are held, which leaves an ordinary re-solve.
"""

import math
import time
from dataclasses import replace

from PySide6.QtCore import QObject, QTimer, Signal

from mpcplanner.engine.choice import make_engine
from mpcplanner.engine.solution import Basis, EngineError
from mpcplanner.planning.deciding.decided import Deciding
from mpcplanner.planning.deciding.memory import DecisionMemory
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.solving import Planner
from mpcplanner.progress import Monitor
from mpcplanner.scenario.changes import whatif_names
from mpcplanner.scenario.changes.view import View, plan_alike
from mpcplanner.scenario.problems import InputError
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.ui.document import Document
from mpcplanner.ui.lanes import Lane
from mpcplanner.ui.search_watch import SearchWatch

_LIVE_ARCS = 1_500_000  # routes times products times periods: up to here a re-solve should be quick
_SLOW_SECONDS = 5.0  # of a re-solve, after which live solving is no longer the default
_GRACE_SECONDS = 0.5  # a younger solve may finish, so that a run of edits cannot starve the map
_NEWS_MS = 400  # how often the best plan of a search is fetched


class Solver(QObject):
    asked = Signal()  # by Solve, as against live solving
    blocked = Signal()  # a solve was asked for, but the scenario has errors
    failed = Signal(str)
    live_changed = Signal()
    following_changed = Signal()
    reference_changed = Signal()
    search_changed = Signal()  # it began, has news, or ended

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self.lane = Lane(self, "solver")
        self.engine_name = "auto"
        self.is_following = False  # a live solve of the latest edit is on its way
        self._planners: dict[str, Planner] = {}  # by engine
        self._chosen_live: bool | None = None
        self._is_quick, self._was_slow = True, False
        self._solving: tuple[View, float] | None = None  # and when it began
        self._soon = QTimer(self, singleShot=True)
        self._soon.timeout.connect(self._catch_up)

        self.gap: float | None = None  # in money; None for the default
        self.time_limit: float | None = None
        self._memory, self._followed = DecisionMemory(), document.view
        self._watch: SearchWatch | None = None
        self._news = QTimer(self, interval=_NEWS_MS)
        self._news.timeout.connect(self._show_best)

        self._base_lane = Lane(self, "base-solver")
        self._base_plan: Plan | None = None
        self._settled_cost: float | None = None  # of the last current plan of the base
        self._cost_before_edit: float | None = None
        self._gesture: object = None
        document.opened.connect(self._forget)
        document.changed.connect(self._follow)
        document.whatif_changed.connect(self._switch)
        document.plan_changed.connect(self._note_plan)
        self.following_changed.connect(lambda: document.put_off_checks(self.is_following))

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

    @property
    def search(self) -> SearchWatch | None:
        """While one is under way."""
        return self._watch if self._watch and self._watch.has_begun else None

    def deciding(self) -> Deciding:
        """For a fresh search: the user's gap and time limit, from the decisions in view."""
        return replace(self.holding(), hold=False)

    def holding(self) -> Deciding:
        """For the plan that live solving would give. It searches if there is nothing to hold."""
        return self._holding(self._document.whatif, self._document.scenario)

    def set_live(self, live: bool) -> None:
        self._chosen_live = live
        self.live_changed.emit()
        self._want_plan()

    def solve(self) -> None:
        self.asked.emit()
        self._start(asked=True)

    def stop(self) -> None:
        """A search ends with its best plan so far, and any other solve with none."""
        if search := self.search:
            search.stop.set()
            self.search_changed.emit()
        else:
            self.cancel()

    def cancel(self) -> None:
        self._soon.stop()
        self._end_search()
        self.lane.cancel()
        self._base_lane.cancel()
        self._set_following(False)

    def _forget(self) -> None:
        self.cancel()
        self._planners, self._was_slow = {}, False
        self._memory, self._followed, self.gap = DecisionMemory(), self._document.view, None
        self._base_plan = self._settled_cost = self._cost_before_edit = None

    def _follow(self) -> None:
        document = self._document
        self._follow_decisions()
        if document.is_stale and (
            document.gesture is None or document.gesture is not self._gesture
        ):
            self._cost_before_edit = self._settled_cost
        self._gesture = document.gesture
        self._judge_speed()
        self._want_plan()
        self._note_plan()

    def _follow_decisions(self) -> None:
        was, view = self._followed, self._document.view
        self._followed = view
        if (search := self.search) and not plan_alike(search.view.scenario, view.scenario):
            self._end_search()
            self.lane.cancel()
            if view.whatif == search.view.whatif:
                self._document.noted.emit("The edit ended the search. Its best decisions are held.")
        if was.whatif == view.whatif:
            self._memory.follow_renames(view.whatif, was.scenario, view.scenario)
        if was.base["changes"] is not view.base["changes"]:
            self._memory.keep_only(list(whatif_names(view.base)))

    def _holding(self, whatif: str, scenario: Scenario) -> Deciding:
        own = self._memory.to_hold(whatif, scenario)
        start = own or self._memory.to_hold("", self._document.base)
        searched = self._memory.searched(scenario)
        bound = searched.bound if searched else -math.inf
        return Deciding(self.gap, self.time_limit, start, own is not None, bound)

    def _show_best(self) -> None:
        if (search := self.search) is None:
            return
        if (best := search.best) is not search.shown:
            search.shown = best
            self._document.set_plan(best)
        self.search_changed.emit()

    def _end_search(self) -> None:
        """Its best decisions are kept, even if they were never on show."""
        search, self._watch = self.search, None
        self._news.stop()
        if search and (decided := search.decided):
            self._memory.keep(search.view.whatif, search.view.scenario, decided)
        if search:
            self.search_changed.emit()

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
        view, planners, name = self._document.view, self._planners, self.engine_name
        self._end_search()
        how = self.deciding() if asked else self.holding()
        is_warm = self._document.plan is not None
        if not how.hold:
            self._watch = SearchWatch(view)
            how = self._watch.watching(how)
            self._news.start()

        def work(monitor: Monitor) -> Plan:
            if view.is_broken:
                raise InputError([])
            if name not in planners:
                planners[name] = Planner(make_engine(name))
            return _solved(view.scenario, planners[name], monitor, None, how)

        self._solving = view, time.monotonic()
        self.lane.submit(
            work,
            lambda plan: self._deliver(view, plan, is_warm),
            lambda error: self._report(view, error, asked),
        )

    def _deliver(self, view: View, plan: Plan, is_warm: bool) -> None:
        document = self._document
        is_search = self.search is not None
        self._end_search()
        if plan.status == "stopped":
            self._set_following(False)
            document.noted.emit("The search was stopped before it had found any plan.")
            return
        if is_search:
            self._memory.keep(view.whatif, view.scenario, plan.decided)
        self._was_slow |= is_warm and not is_search and plan.solve_seconds > _SLOW_SECONDS
        self._judge_speed()
        if plan_alike(plan.scenario, document.scenario):
            # Views hear of the plan first, or each would show the old one as out of date.
            was_following, self.is_following = self.is_following, False
            document.set_plan(plan)
            if was_following:
                self.following_changed.emit()
            return
        # A step behind the drag: worth drawing, as a stale plan, if there is nothing newer.
        if view.whatif == document.whatif and self._lacks_plan():
            document.set_plan(plan)
        self._want_plan()

    def _report(self, view: View, error: Exception, asked: bool) -> None:
        self._end_search()
        if view.scenario is self._document.scenario:
            self._set_following(False)
        else:
            self._want_plan()
        if isinstance(error, EngineError):
            # A dialog for every step of a drag would bury the window.
            (self.failed if asked else self._document.noted).emit(str(error))
        elif not isinstance(error, InputError):
            raise error
        elif error.problems and not error.problems[0].table:  # the engine refuses to search
            (self.failed if asked else self._document.noted).emit(str(error.problems[0]))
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
        if self.search is None:
            self._memory.keep(document.whatif, plan.scenario, plan.decided)
        if plan_alike(plan.scenario, document.base):
            if document.whatif and self.search is None:  # one that changes nothing yet
                self._memory.keep("", plan.scenario, plan.decided)
            self._base_plan = plan
            self._settled_cost = plan.total_cost if plan.is_optimal else self._settled_cost
        elif self.base_plan is None and not self._base_lane.busy and self.search is None:
            self._solve_base(plan)

    def _solve_base(self, near: Plan) -> None:
        base, name = self._document.base, self.engine_name
        how = self._holding("", base)

        def work(monitor: Monitor) -> Plan | None:
            try:
                return _solved(base, Planner(make_engine(name)), monitor, near.basis, how)
            except (InputError, EngineError):
                return None  # the base's own trouble is shown once it is in view

        def keep(plan: Plan | None) -> None:
            if not plan_alike(base, self._document.base):
                self._note_plan()
            elif plan is not None and plan.status != "stopped":
                self._memory.keep("", base, plan.decided)
                self._base_plan, self._settled_cost = plan, plan.total_cost
                self.reference_changed.emit()

        self._base_lane.submit(work, keep)


def _has_work(scenario: Scenario) -> bool:
    return bool(len(scenario["demand"]) and len(scenario["production"]))


def _solved(
    scenario: Scenario, planner: Planner, monitor: Monitor, start: Basis | None, how: Deciding
) -> Plan:
    plan = planner.plan(scenario, monitor, start, how)
    if how.hold and plan.is_optimal and math.isfinite(how.known_bound):
        plan = plan.as_decided(how.start)  # as a search of these figures ended
    return plan
