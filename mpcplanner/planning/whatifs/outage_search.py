"""Deciding afresh in an outage, which may leave no plan whatever is decided.

Then the aims of outages.py are searched for in turn, and each is kept as a bound in the searches
after it (lexicographic optimisation).
"""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from mpcplanner.arrays import Flags, Floats, Ints
from mpcplanner.engine.mip.search import Problem, Search
from mpcplanner.engine.programme import Programme
from mpcplanner.engine.solution import Engine, Status
from mpcplanner.planning.deciding.decided import Deciding
from mpcplanner.planning.deciding.deciding import STAGE, carried_over, decide, default_gap
from mpcplanner.planning.deciding.volumes import arc_ceilings
from mpcplanner.planning.explain.elastic import add_breaks
from mpcplanner.planning.model.assembly import Assembly, tagged
from mpcplanner.planning.model.compiled import Compiled
from mpcplanner.planning.model.decisions import decisions_of
from mpcplanner.planning.prices.optimum import variable_bounds
from mpcplanner.planning.solving import solve_checked
from mpcplanner.planning.whatifs.redeciding import AFRESH, HELD, Made
from mpcplanner.progress import Cancelled, Monitor

_LEEWAY = 1e-9  # of an aim that is kept, so that rounding cannot rule out its own plan


@dataclass(frozen=True, eq=False)
class OutageSearch:
    """Its models have everything open, and an arc held at zero for each firm demand's loss."""

    how: Deciding
    engine: Engine
    monitor: Monitor

    def choice(
        self, closed: Compiled, losing: Programme, losses: Ints, forcing: tuple[Ints, Flags]
    ) -> tuple[Flags, Made]:
        """`losing` lets those arcs flow, and `forcing` are the bounds that may give way."""
        assert self.how.start
        plan = decide(closed, self.engine, self.monitor, None, self.how)
        assert plan.decided
        if plan.status == Status.STOPPED:
            return self.how.start.choice, Made(HELD)
        if plan.status != Status.INFEASIBLE:
            return plan.decided.choice, Made.of(plan)

        model = Assembly(losing)
        breaks = add_breaks(model, losing, *forcing)
        eased, is_proved = replace(closed, programme=model.programme()), True
        choice, cost = plan.decided.choice, eased.programme.cost
        for number, aim in enumerate(filter(len, (breaks, losses))):
            weights = np.isin(np.arange(len(cost)), aim).astype(float)
            search, is_done = self._least(eased, weights, 0.0, choice)
            if search.best.choice is None:
                return self.how.start.choice, Made(HELD)
            choice, is_proved = search.best.choice, is_proved and is_done
            eased = replace(eased, programme=_kept(eased.programme, aim, search.best.cost, number))
        gap = default_gap(closed) if self.how.gap is None else self.how.gap
        search, _ = self._least(eased, cost, gap, choice)
        if search.best.choice is None:
            return choice, Made(AFRESH)
        left = search.best.cost - search.bound
        return search.best.choice, Made(AFRESH, left if is_proved and left < math.inf else math.nan)

    def least_cost(self, compiled: Compiled, otherwise: float) -> float:
        cost = decide(compiled, self.engine, self.monitor, None, self.how).total_cost
        return otherwise if cost is None else cost

    def _least(
        self, compiled: Compiled, cost: Floats, gap: float, likely: Flags
    ) -> tuple[Search, bool]:
        """The search at these costs, and whether it finished."""
        assert self.how.start
        programme = replace(compiled.programme, cost=cost, given_units=None)
        timed = self.monitor.until(self.how.time_limit).silent()
        solve = partial(solve_checked, engine=self.engine, monitor=timed)
        problem = Problem(programme, decisions_of(compiled), arc_ceilings(compiled))
        search = Search(problem, gap, solve, partial(timed.report, STAGE))
        with suppress(Cancelled):
            for choice in (likely, self.how.start.choice):
                search.best.offer(carried_over(compiled, self.how.start.with_choice(choice), solve))
            search.finish()
            return search, True
        self.monitor.report(STAGE)
        return search, False


def lifts_a_minimum(before: Programme, after: Programme) -> bool:
    """Then even a closure of what is not in use can make other decisions pay."""
    (was, top), (now, _) = variable_bounds(before), variable_bounds(after)
    is_fixed_cost = (was == 1) & (top == 1) & (np.arange(len(was)) < before.network.arcs)
    return bool(((was > np.maximum(now, 0.0)) & ~is_fixed_cost).any())


def _kept(programme: Programme, arcs: Ints, least: float, number: int) -> Programme:
    """With no more than `least` on these arcs together."""
    model, most = Assembly(programme), least + _LEEWAY * max(least, programme.units.quantity)
    row = model.add_rows(tagged("aim", np.array([number], dtype=np.uint64)), -math.inf, most)
    model.add_terms(row, arcs)
    return model.programme()
