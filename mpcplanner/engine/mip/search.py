"""The search for the cheapest choice, in three steps.

1. Benders cuts from quick re-solves give a bound and a fractional choice. Rounded and improved by
   local search, that is a good plan.
2. A short search over those cuts tries to close the gap, as it mostly can for sites.
3. HiGHS's branch and bound settles whatever is left.

HiGHS can let a little through what it calls shut, and an arc with no ceiling is not tied to its
decision at all. Where its plan relies on that, the decision is taken both ways and each is
searched.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from mpcplanner.arrays import Flags, Floats
from mpcplanner.engine.mip.decisions import Decisions
from mpcplanner.engine.mip.formulation import FREE, NO, YES, States, formulate
from mpcplanner.engine.mip.incumbent import Incumbent, Solve
from mpcplanner.engine.programme import Programme

_MOST_FOR_BENDERS = 1000  # decisions; its master is dense
_DOUBT = 0.02  # a fraction nearer than this to 0 or 1 is taken as decided


@dataclass(frozen=True, eq=False)
class Problem:
    programme: Programme  # with everything open
    decisions: Decisions
    ceilings: Floats  # for each arc


class Search:
    """`report` is called often, and may raise to stop it. `best` and `bound` then still hold."""

    def __init__(
        self, problem: Problem, gap: float, solve: Solve, report: Callable[[], None]
    ) -> None:
        self._problem, self._gap, self._report = problem, gap, report
        self.best = Incumbent(problem.programme, problem.decisions, solve)
        self._all_free: States = np.full(len(problem.decisions), FREE, dtype=np.int8)
        self._proved = -math.inf  # a bound on every plan
        self._discarded = math.inf  # a bound on the plans that are no longer searched
        self._others = math.inf  # a bound on the branches that wait for their turn
        self._has_good_plan = False

    @property
    def bound(self) -> float:
        """No plan costs less."""
        is_closed = self._proved >= self.best.cost - self.best.noise
        return self.best.cost if is_closed else self._proved

    def note_bound(self, bound: float) -> bool:
        """Whether the gap is now closed."""
        self._proved = max(self._proved, bound)
        self._report()
        return self._proved >= self._cutoff

    @property
    def _cutoff(self) -> float:
        return self.best.cost - max(self._gap, self.best.noise)

    def narrow_down(self, relaxed: Programme, solve: Solve) -> None:
        """Steps 1 and 2. `relaxed` is the programme with arcs added so that it has a plan."""
        # Imported where they are used, so that a plan without decisions need not load HiGHS.
        from mpcplanner.engine.mip.benders import Benders, NoCut
        from mpcplanner.engine.mip.cut_tree import CutTree

        problem, best = self._problem, self.best
        if not 0 < problem.decisions.openings <= _MOST_FOR_BENDERS:
            return
        whole = formulate(problem.programme, problem.decisions, problem.ceilings, self._all_free)
        with suppress(NoCut):
            benders = Benders(relaxed, problem.decisions, problem.ceilings, whole, solve)
            point = benders.raise_bound(self.note_bound)
            rank = np.argsort(np.argsort(-point, kind="stable"))
            for is_open in (point > 0.5, rank < round(point.sum()), point > _DOUBT):
                best.offer_open(is_open)
            doubtful = np.flatnonzero(abs(point - 0.5) < 0.5 - _DOUBT)
            best.improve(doubtful[np.argsort(abs(point[doubtful] - 0.5))], benders.master.bound_at)
            if best.choice is not None and not problem.decisions.sources:
                self._has_good_plan = True
                CutTree(benders, best, lambda: self._cutoff, self.note_bound).search(point)

    def finish(self) -> None:
        """Step 3. Afterwards the gap is closed, or there is no plan."""
        branches = [(self._all_free, self._proved)]
        while branches:
            (states, bound), self._others = (
                branches.pop(),
                min([math.inf, *(b for _, b in branches)]),
            )
            doubtful = None
            if bound < self._cutoff:
                bound, doubtful = self._search(states, bound)
            if doubtful is None or bound >= self._cutoff:
                self._discarded = min(self._discarded, bound)
                continue
            for state in (NO, YES):
                branches.append((states.copy(), bound))
                branches[-1][0][doubtful] = state
        self._proved = max(self._proved, min(self._discarded, self.best.cost))

    def _search(self, states: States, known: float) -> tuple[float, int | None]:
        """A bound for the plans with these states, and any decision that has to be split."""
        from mpcplanner.engine.mip.branching import branch_and_bound

        problem, decisions, best = self._problem, self._problem.decisions, self.best
        possible = decisions.consistent(states != NO)
        free = np.flatnonzero(possible & (states == FREE))
        if ((states == YES) & ~possible).any():
            return math.inf, None
        if not len(free):
            taken = decisions.group[possible & (decisions.group >= 0)]
            return (best.offer(possible) if len(set(taken)) == len(taken) else math.inf), None

        def on_news(bound: float, values: Floats | None) -> None:
            if values is not None:
                best.offer(values[: len(decisions)] > 0.5)
            self.note_bound(min(bound, self._others, self._discarded))

        model, start = formulate(problem.programme, decisions, problem.ceilings, states), None
        if best.solution and best.choice is not None and _fits(best.choice, states):
            start = model.columns(best.choice, best.solution.flow)
        gap = max(self._gap, best.noise)
        outcome = branch_and_bound(model, gap, start, self._has_good_plan, on_news)
        bound = max(outcome.bound, known)
        if outcome.values is None:
            return bound, None if bound == math.inf else int(free[0])
        choice = decisions.consistent(outcome.values[: len(decisions)] > 0.5)
        cost = best.offer(choice)
        leaks = self._leaks(model.to_flow @ outcome.values, choice)[free]
        if leaks.any() or math.isinf(cost):
            return bound, int(free[leaks.argmax()])
        # Nothing leaks, so what is left between the two solvers' costs is their rounding.
        return bound + max(cost - float(model.cost @ outcome.values), 0.0), None

    def _leaks(self, flow: Floats, choice: Flags) -> Floats:
        """For each decision that is no, what passes all the same."""
        decisions, programme = self._problem.decisions, self._problem.programme
        flow = np.where(flow > 1e-7 * programme.units.quantity, flow, 0.0)
        leaks = np.zeros(len(decisions) + 1)
        for gate in (*decisions.needs[: len(flow)].T, decisions.source):
            np.add.at(leaks, gate, flow * (programme.lower < programme.upper))
        return leaks[:-1] * ~choice


def _fits(choice: Flags, states: States) -> bool:
    return bool(((states == FREE) | (states == choice)).all())
