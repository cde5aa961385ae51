"""From a model with decisions to a plan: search or hold, then fix, re-solve and check."""

import math
import time
from dataclasses import replace
from functools import partial

import numpy as np

from mpcplanner.arrays import Flags, Floats, pick, positions
from mpcplanner.engine.choice import make_engine
from mpcplanner.engine.mip.decisions import Decisions
from mpcplanner.engine.mip.incumbent import Solve, Unbounded, with_single_sources
from mpcplanner.engine.mip.search import Problem, Search
from mpcplanner.engine.programme import Programme
from mpcplanner.engine.solution import Basis, Engine, Solution, Status
from mpcplanner.planning.deciding.decided import Decided, Deciding
from mpcplanner.planning.deciding.volumes import arc_ceilings, missing_capacities
from mpcplanner.planning.measures import FIXED_COST
from mpcplanner.planning.model.assembly import Assembly
from mpcplanner.planning.model.compiled import Compiled
from mpcplanner.planning.model.decisions import decisions_of, with_choice
from mpcplanner.planning.model.shortfalls import add_shortfalls
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.solving import solve_checked, solve_uniquely
from mpcplanner.progress import Cancelled, Monitor
from mpcplanner.scenario.problems import refusal

STAGE = "Deciding what to open"
_DEFAULT_GAP = 1e-3  # of the least fixed cost
_SECONDS_TO_EXPLAIN = 10.0  # on the search for the choice that comes nearest to having a plan


def decide(
    compiled: Compiled, engine: Engine, monitor: Monitor, start: Basis | None, how: Deciding
) -> Plan:
    if how.hold and how.start:
        choice = carried_over(
            compiled, how.start, partial(solve_checked, engine=engine, monitor=monitor, start=start)
        )
        held = with_choice(compiled, choice)
        decided = Decided(decisions_of(compiled).keys, choice, "held")
        return Plan(held, solve_uniquely(held.programme, engine, monitor, start), decided)
    require_deciding_engine(engine.name)
    return _Searcher(compiled, engine, monitor, how).plan()


def require_deciding_engine(name: str) -> None:
    if name == "partitioned":
        message = "The partitioned engine cannot decide what to open, or choose single sources."
        raise refusal("", message, "Use the engine auto or highs.")


def carried_over(compiled: Compiled, earlier: Decided, solve: Solve) -> Flags:
    """Earlier decisions on an edited model. What is newly optional is open, and a site that has
    lost its single source gets another.
    """
    decisions = decisions_of(compiled)
    at, is_source = positions(decisions.keys, earlier.keys), decisions.group >= 0
    choice = decisions.consistent(np.where(at >= 0, pick(earlier.choice, at, False), ~is_source))
    choice |= is_source & ~np.isin(decisions.group, decisions.group[choice])
    return with_single_sources(compiled.programme, decisions, choice, solve)


def default_gap(compiled: Compiled) -> float:
    """Small beside the fixed cost of any one decision, over the whole plan."""
    decisions, costs = decisions_of(compiled), np.zeros(len(decisions_of(compiled)) + 1)
    for entries in compiled.activities.values():
        if FIXED_COST in entries.rates:
            np.add.at(costs, decisions.needs[entries.arcs, 0], entries.rates[FIXED_COST])
    costs = abs(costs[:-1])
    return _DEFAULT_GAP * float(costs[costs > 0].min()) if costs.any() else 0.0


class _Searcher:
    def __init__(self, compiled: Compiled, engine: Engine, monitor: Monitor, how: Deciding) -> None:
        self._began = time.perf_counter()
        self._compiled, self._engine, self._monitor, self._how = compiled, engine, monitor, how
        self._searching = monitor.until(how.time_limit, how.stop)
        self._problem = Problem(compiled.programme, decisions_of(compiled), arc_ceilings(compiled))
        self._iterations = 0
        gap = default_gap(compiled) if how.gap is None else how.gap
        self._search = Search(self._problem, gap, self._solver(engine), self._report)
        self._search.best.on_better = self._show

    def plan(self) -> Plan:
        search, best, is_proved = self._search, self._search.best, True
        try:
            self._run()
        except Unbounded as endless:
            return self._held(endless.choice, is_proved)
        except Cancelled:
            if self._monitor.cancelled:
                raise
            is_proved = False
        if best.choice is not None:
            return self._held(best.choice, is_proved, search.bound)
        choice = self._nearest_to_a_plan() if is_proved else self._all_open()
        decided = Decided(
            self._problem.decisions.keys, choice, "proved" if is_proved else "stopped"
        )
        solution = Solution(Status.INFEASIBLE if is_proved else Status.STOPPED, "highs")
        return Plan(with_choice(self._compiled, choice), self._with_totals(solution), decided)

    def _run(self) -> None:
        search, how = self._search, self._how
        search.note_bound(how.known_bound)
        if how.start:
            search.best.offer(carried_over(self._compiled, how.start, self._solver(self._engine)))
        search.best.offer_open(self._all_open())
        if self._engine.name == "auto":
            # An engine of its own keeps the relaxation's basis while plans are tried.
            search.narrow_down(
                self._with_shortfalls(self._dear()), self._solver(make_engine("auto"))
            )
        search.finish()
        search.best.shut_what_is_idle()

    def _solver(self, engine: Engine, monitor: Monitor | None = None) -> Solve:
        quiet = (monitor or self._searching).silent()

        def solve(programme: Programme) -> Solution:
            quiet.report(STAGE)
            solution = solve_checked(programme, engine, quiet)
            self._iterations += solution.iterations
            return solution

        return solve

    def _report(self) -> None:
        self._searching.report(STAGE)
        if self._how.on_gap:
            self._how.on_gap(self._search.best.cost, self._search.bound)

    def _show(self) -> None:
        best = self._search.best
        if self._how.on_plan and best.solution and best.choice is not None:
            decided = Decided(
                self._problem.decisions.keys, best.choice, "stopped", self._search.bound
            )
            self._how.on_plan(
                Plan(with_choice(self._compiled, best.choice), best.solution, decided)
            )

    def _held(self, choice: Flags, is_proved: bool, bound: float = -math.inf) -> Plan:
        held, near = with_choice(self._compiled, choice), self._search.best.solution
        start = near.basis if near else None
        solution = solve_uniquely(held.programme, self._engine, self._monitor, start)
        decided = Decided(
            self._problem.decisions.keys, choice, "proved" if is_proved else "stopped", bound
        )
        return Plan(held, self._with_totals(solution), decided)

    def _with_totals(self, solution: Solution) -> Solution:
        """The time and the pivots are those of the whole search, which HiGHS answers for."""
        return replace(
            solution,
            engine="highs",
            iterations=solution.iterations + self._iterations,
            seconds=time.perf_counter() - self._began,
            note=missing_capacities(self._compiled, self._problem.ceilings),
        )

    def _all_open(self) -> Flags:
        return np.ones(len(self._problem.decisions), dtype=bool)

    def _dear(self) -> float:
        """For a unit of firm demand that the relaxation leaves unmet. Any figure gives a true
        bound, and one well above what serving it costs gives a tight one.
        """
        programme = self._compiled.programme
        is_fixed = programme.lower == programme.upper
        fixed = abs(programme.cost[is_fixed] * programme.lower[is_fixed]).sum()
        dearest = abs(programme.cost[~is_fixed]).max(initial=0.0)
        return float(10 * (dearest + fixed / (programme.demand.sum() or 1.0)))

    def _with_shortfalls(self, cost: float, programme: Programme | None = None) -> Programme:
        extended = Assembly(programme or self._compiled.programme)
        add_shortfalls(extended, self._compiled, cost)
        return extended.programme()

    def _nearest_to_a_plan(self) -> Flags:
        """The choice that leaves the least firm demand unmet: the one to explain and to mend."""
        problem, monitor = self._problem, self._searching.until(_SECONDS_TO_EXPLAIN)
        free = replace(problem.programme, cost=np.zeros(problem.programme.network.arcs))
        programme = self._with_shortfalls(1.0, free)
        ceilings: Floats = np.append(problem.ceilings, programme.upper[len(problem.ceilings) :])
        decisions: Decisions = problem.decisions.with_arcs(programme.network.arcs)
        solve, report = self._solver(self._engine, monitor), partial(monitor.report, STAGE)
        search = Search(Problem(programme, decisions, ceilings), 0.0, solve, report)
        try:
            search.best.offer_open(self._all_open())
            search.finish()
        except Cancelled:
            self._monitor.report(STAGE)
        if search.best.choice is not None:
            return search.best.choice
        solve = self._solver(self._engine, self._monitor)
        return with_single_sources(programme, decisions, self._all_open(), solve)
