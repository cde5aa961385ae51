"""The background work on each plan that comes to rest: its exact prices and its diagnosis."""

import math
import threading
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Qt, QTimer, Signal
from PySide6.QtWidgets import QApplication

from mpcplanner.engine.choice import make_engine
from mpcplanner.engine.solution import Engine, EngineError
from mpcplanner.planning.history import History
from mpcplanner.planning.markets import unmet
from mpcplanner.planning.plan import Plan
from mpcplanner.progress import Monitor, Progress
from mpcplanner.readable import percent
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.ui.lanes import Lane
from mpcplanner.ui.results.slice_prices import SlicePricer
from mpcplanner.ui.shell import Shell

if TYPE_CHECKING:
    from mpcplanner.planning.explain.diagnosis import Diagnosis

_REST_MS = 350  # while plans come faster than this, the solver has the machine to itself
_STEPPING_MS = 1500  # longer than a step of the period bar while it plays


class Analyst(QObject):
    changed = Signal()  # the plan, whether it is current, or its diagnosis
    state_changed = Signal()
    rested = Signal()

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._shell, self._document, self._solver = shell, shell.document, shell.solver
        self.diagnosis: Diagnosis | None = None  # of the current plan, once known
        self.wants_shortages_explained = False
        self.pricing, self._diagnosing = Lane(self, "prices"), Lane(self, "diagnosis")
        self._slices = SlicePricer(self._document, self.engine, self._give_up, self)
        self._engines = threading.local()
        self._seen: Plan | None = None
        self._settled: tuple[Scenario, float] | None = None  # before the trouble, and its shortage
        self._progress = self._trouble = ""
        self._was_asked = self._had_plan = False
        self._is_failure_told = False  # by the status bar, at this moment
        shell.statusBar().messageChanged.connect(self._forget_message)
        self._rest = QTimer(self, singleShot=True, interval=_REST_MS)
        self._rest.timeout.connect(self._begin)
        self.pricing.progressed.connect(self._on_progress)
        self.pricing.busy_changed.connect(self.state_changed)
        self._slices.lane.busy_changed.connect(self.state_changed)
        self._solver.lane.busy_changed.connect(self._on_solving)
        self._solver.following_changed.connect(self._on_following)
        self._document.opened.connect(self._on_opened)
        self._document.changed.connect(self._follow)
        self._document.plan_changed.connect(self._on_plan)
        self._resume = QTimer(self, singleShot=True, interval=_STEPPING_MS)
        self._resume.timeout.connect(partial(self._set_paused, False))
        self._document.period_changed.connect(self._on_period)

    @property
    def plan(self) -> Plan | None:
        """Only while it matches the inputs."""
        return None if self._document.is_stale else self._document.plan

    @property
    def seen_plan(self) -> Plan | None:
        """Its slice for the period on show."""
        return self.plan and self._document.seen_plan

    @property
    def is_outdated(self) -> bool:
        """Whether the plan on show is stale, with no fresh one on its way."""
        return self._document.is_stale and not self._solver.is_following

    @property
    def is_at_rest(self) -> bool:
        return self.plan is not None and not self._rest.isActive()

    @property
    def state(self) -> tuple[str, str]:
        """A few words on how far the figures on show can be relied on, and their label's role."""
        if self.is_outdated:
            return "Out of date. Solve (F5) to update.", "warning"
        if self._document.is_stale:
            return "Updating…", "muted"
        if self.pricing.busy or self._slices.lane.busy:
            return f"Working out exact prices… {self._progress}", "muted"
        return self._trouble, "warning"

    def engine(self) -> Engine:
        """For a lane's work: that thread's own engine, of the kind that the user chose."""
        engines, name = vars(self._engines), self._solver.engine_name
        if name not in engines:
            engines[name] = make_engine(name)
        engine: Engine = engines[name]
        return engine

    def explain(self) -> None:
        """Start on the diagnosis, if the plan is at rest and lacks one."""
        plan = self.plan
        if plan is None or not self.is_at_rest or self.diagnosis or self._diagnosing.busy:
            return
        if plan.is_optimal and not (self.wants_shortages_explained and unmet(plan).any()):
            return

        def work(monitor: Monitor) -> "Diagnosis | None":
            from mpcplanner.planning.extras import diagnosed

            return diagnosed(plan, self.engine(), monitor)

        self._diagnosing.submit(work, self._keep, self._give_up)

    def _on_period(self) -> None:
        """Pricing a large plan would make every step several times slower, so it waits."""
        self._set_paused(True)
        self._resume.start()
        self.changed.emit()

    def _set_paused(self, paused: bool) -> None:
        for lane in (self.pricing, self._diagnosing, self._slices.lane):
            lane.set_paused(paused)

    def _on_opened(self) -> None:
        self._had_plan, self._settled = False, None

    def _history(self, plan: Plan) -> History | None:
        """In a what-if, its base. Otherwise the scenario before things last got worse."""
        if whatif := self._document.whatif:
            return History(self._document.base, whatif)
        short = float(unmet(plan).sum()) if plan.is_optimal else math.inf
        if self._settled and short > self._settled[1] * (1 + 1e-9):
            return History(self._settled[0])
        self._settled = (plan.scenario, short) if plan.is_optimal else None
        return None

    def _on_solving(self, busy: bool) -> None:
        if busy:
            untouched = not self._document.undo_stack.count()
            self._was_asked = untouched or not self._solver.is_following

    def _on_following(self) -> None:
        self.changed.emit()
        self.state_changed.emit()

    def _on_plan(self) -> None:
        if not self._follow():
            self.changed.emit()

    def _follow(self) -> bool:
        """Whether there was anything to follow."""
        plan, seen = self.plan, self._seen
        if plan is seen:
            return False
        self._seen = plan
        if plan and plan.is_optimal and self._is_failure_told:
            self._shell.statusBar().clearMessage()
        # Exact prices arrive as a copy of the plan, to which all that is known still applies.
        if not (plan and seen and plan.identity is seen.identity):
            self.pricing.cancel()
            self._slices.cancel()
            self._diagnosing.cancel()
            self.diagnosis, self._trouble = None, ""
            if plan:
                plan.history = self._history(plan)  # so that reports give the same advice
            self._rest.start() if plan else self._rest.stop()
        if plan is not None or self._document.plan is None:
            is_fine = plan is None or (plan.is_optimal and not unmet(plan).any())
            self._shell.set_badge("insights", "" if is_fine else "!")
        self.changed.emit()
        self.state_changed.emit()
        return True

    def _begin(self) -> None:
        if (plan := self.plan) is None or self._solver.search:  # which ends with a plan of its own
            return

        def for_markets(monitor: Monitor) -> Plan:
            from mpcplanner.planning.prices.break_even import with_break_even_prices

            return with_break_even_prices(plan, self.engine(), monitor)

        def then_all(begun: Plan) -> None:
            """Why markets are left is quick to find, and should not wait for all the prices."""
            if begun is not plan:
                self._show_priced(begun)
            self.pricing.submit(partial(work, begun), self._show_priced, self._give_up)

        def work(plan: Plan, monitor: Monitor) -> Plan:
            from mpcplanner.planning.prices.exact import with_exact_prices

            priced = with_exact_prices(plan, self.engine(), monitor, thorough=False)
            # Kept with the plan, so that the window need not wait for them.
            priced.in_period(None).table("bottlenecks")
            return priced

        if not plan.is_optimal:
            self._announce_failure()
        elif "price_up" not in plan.columns_so_far("shadow_prices"):
            self._progress = ""
            self.pricing.submit(for_markets, then_all, self._give_up)
        self._slices.begin()
        self._had_plan = plan.is_optimal and not plan.is_idle
        self.explain()
        self.rested.emit()

    def _show_priced(self, plan: Plan) -> None:
        """With periods as a copy, since slices may have got their own prices meanwhile."""
        self._document.set_plan(plan.with_tables() if plan.period_names else plan)

    def _announce_failure(self) -> None:
        """A network that is still being built often has no plan, and that should not interrupt."""
        is_editing = self._shell.side.isAncestorOf(QApplication.focusWidget() or self._shell)
        is_editing |= QApplication.mouseButtons() != Qt.MouseButton.NoButton
        if self._was_asked or (self._had_plan and not is_editing):
            self._shell.show_panel("insights")
        else:
            self._shell.notify("There is no plan. Insights (F6) says why.")
            self._is_failure_told = True

    def _forget_message(self) -> None:
        self._is_failure_told = False

    def _on_progress(self, progress: Progress) -> None:
        self._progress = percent(round(progress.done / (progress.total or 1), 2))
        self.state_changed.emit()

    def _keep(self, diagnosis: "Diagnosis | None") -> None:
        self.diagnosis = diagnosis
        self.changed.emit()

    def _give_up(self, error: Exception) -> None:
        if not isinstance(error, EngineError):
            raise error
        self._trouble = f"The plan could not be analysed. {error}"
        self.state_changed.emit()
