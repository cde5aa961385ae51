"""How much demand can be met within the limits, and the least change to them that meets it all."""

from dataclasses import dataclass, replace

import numpy as np

from mpcplanner.arrays import Flags, Floats, Ints
from mpcplanner.engine.programme import Programme
from mpcplanner.engine.solution import Basis, Engine, EngineError, Solution, Status
from mpcplanner.planning.explain.elastic import make_elastic
from mpcplanner.planning.figures import figures_of
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.prices.optimum import NOISE, Optimum, programme_of
from mpcplanner.planning.solving import solve_checked
from mpcplanner.progress import Monitor

_ROOM = 1e-6  # of a capacity
_STEEP = 1000.0  # times the dearest activity


@dataclass(frozen=True, eq=False)
class Reach:
    """The plan that delivers most within today's limits, and the cheapest of those."""

    short: Floats  # for each row of demand
    competes: Flags  # the demands among which the shortfall could be shared out
    cost: float


@dataclass(frozen=True, eq=False)
class Relaxation:
    cut_off: Floats  # for each row of demand, what no change to any figure could deliver
    eased: Floats  # for each figure; their sum is as small as can be
    at_fault: Flags  # the figures that cannot all hold together


class Relaxer:
    """`wanted` marks the rows of demand that fall short and should not. The rest stay as given."""

    def __init__(self, plan: Plan, wanted: Flags, engine: Engine, monitor: Monitor) -> None:
        self._engine, self._monitor = engine, monitor
        self._basis: Basis | None = plan.solution.basis
        self._compiled = compiled = plan.compiled
        self._elastic = elastic = make_elastic(compiled)
        self._demand = plan.scenario["demand"]["quantity"]

        # A wanted demand falls short on its shortfall arc alone, where that can be counted.
        shortage = compiled.activities.shortage
        self._shut, self._open = elastic.programme.upper.copy(), elastic.most.copy()
        for upper in (self._shut, self._open):
            upper[compiled.spans["shortage"]][wanted[shortage.row]] = 0.0
            upper[elastic.shortfalls] = self._demand * wanted
        self._cost = elastic.programme.cost.copy()
        self._cost[elastic.shortfalls[shortage.row]] = shortage.cost
        real = compiled.programme.cost[: compiled.spans["shortage"].start]
        self._steep = _STEEP * float(abs(real).max(initial=1.0).clip(max=1e6))

    def most_delivered(self) -> Reach | None:
        """None where the limits conflict even if nothing is delivered."""
        elastic = self._elastic
        best = self._least(elastic.shortfalls, replace(elastic.programme, upper=self._shut))
        if best is None or elastic.crossed.any():
            return None
        flow = self._cheapest(best)
        network = best.network
        price = best.price[network.arcs + network.rows + self._compiled.demand_nodes]
        short = self._cleaned(flow[elastic.shortfalls])
        wanted = self._shut[elastic.shortfalls] > 0
        competes = (short > 0) | (wanted & (price >= 1 - NOISE))
        return Reach(short, competes, float(self._cost @ flow))

    def smallest_relaxation(self) -> Relaxation:
        elastic, figures = self._elastic, figures_of(self._compiled)
        opened, in_full = replace(elastic.programme, upper=self._open), self._open.copy()
        in_full[elastic.shortfalls] = 0.0
        best = self._least(elastic.easings, replace(opened, upper=in_full))
        if best is None and (reached := self._least(elastic.shortfalls, opened)):
            best = self._least(elastic.easings, reached.among_equals(self._cost))
        if best is None:
            raise EngineError("No change to the limits was found that gives a plan.")
        flow = self._cheapest(best)
        eased = elastic.crossed.copy()
        eased[elastic.figures] += self._cleaned(flow[elastic.easings])
        # A minimum above its own capacity need only come down to where that is raised.
        for low in np.flatnonzero((elastic.crossed > 0) & (np.diff(figures.targets.indptr) == 1)):
            same_row = (figures.table == figures.table[low]) & (figures.row == figures.row[low])
            eased[low] = max(0.0, eased[low] - eased[same_row & ~figures.is_minimum].sum())

        own = self._compiled.programme.network
        bounded = np.concatenate([np.arange(own.arcs), best.network.arcs + np.arange(own.rows)])
        loose = self._with_a_little_room(best)
        holding = [figures.targets @ held[bounded] for held in (loose.held_down, loose.held_up)]
        at_fault = (eased > 0) | (np.where(figures.is_minimum, *holding) > 0)
        # A minimum of zero holds only as any flow does: it cannot be negative.
        at_fault &= ~(figures.is_minimum & (figures.value == 0) & (figures.table != "limits"))
        return Relaxation(self._cleaned(flow[elastic.shortfalls]), eased, at_fault)

    def _with_a_little_room(self, best: Optimum) -> Optimum:
        """A capacity that is just enough may have a price by chance. With room, it has none."""
        upper = best.upper + _ROOM * abs(best.upper)
        programme = programme_of(best.network, best.cost, best.lower, upper)
        solution = solve_checked(programme, self._engine, self._monitor.silent(), best.basis)
        return Optimum.of(programme, solution) if solution.status is Status.OPTIMAL else best

    def _least(self, arcs: Ints, programme: Programme) -> Optimum | None:
        self._monitor.report("Looking for the cause")
        cost = np.zeros(programme.network.arcs)
        cost[arcs] = 1.0
        # Where nearly all costs are zero a simplex wanders. The real ones lead it close first.
        led = replace(programme, cost=self._cost + self._steep * cost)
        lead = self._engine.solve(led, self._monitor.silent(), self._basis)
        self._basis = lead.basis or self._basis
        if lead.status is Status.INFEASIBLE:
            return None
        programme = replace(programme, cost=cost)
        solution = self._solve(programme)
        return Optimum.of(programme, solution) if solution.status is Status.OPTIMAL else None

    def _cheapest(self, best: Optimum) -> Floats:
        """Of the flows that are as good as this, the one that the planner would prefer."""
        solution = self._solve(best.among_equals(self._cost))
        optimal = solution.status is Status.OPTIMAL
        return solution.flow if optimal else best.value[: best.network.arcs]

    def _solve(self, programme: Programme) -> Solution:
        solution = solve_checked(programme, self._engine, self._monitor.silent(), self._basis)
        self._basis = solution.basis or self._basis
        return solution

    def _cleaned(self, amounts: Floats) -> Floats:
        largest = float(self._demand.max(initial=0.0))
        return np.where(amounts > NOISE + 1e-12 * largest, amounts, 0.0)
