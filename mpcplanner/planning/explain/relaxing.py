"""How much demand can be met within the limits, and the easiest change that meets it all."""

from dataclasses import dataclass, replace

import numpy as np

from mpcplanner.arrays import Flags, Floats, Ints
from mpcplanner.engine.programme import Programme
from mpcplanner.engine.solution import Basis, Engine, EngineError, Solution, Status
from mpcplanner.planning.explain.elastic import make_elastic
from mpcplanner.planning.explain.levers import Levers
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.prices.optimum import NOISE, Optimum
from mpcplanner.planning.solving import solve_checked, solve_uniquely
from mpcplanner.progress import Monitor

_ROOM = 1e-6  # of a capacity
_STEEP = 1000.0  # times the dearest activity


@dataclass(frozen=True, eq=False)
class Reach:
    """The plan that delivers most within today's limits, and the cheapest of those."""

    short: Floats  # for each demand
    competes: Flags  # the demands among which the shortfall could be shared out
    cost: float


@dataclass(frozen=True, eq=False)
class Relaxation:
    cut_off: Floats  # for each demand, what no change to any lever could deliver
    eased: Floats  # for each lever, with as little effort in all as can be
    holding: Flags  # the levers' targets that cannot all hold together
    curved: Ints  # the plan's shares and specifications that have a part in that


class Relaxer:
    """`wanted` marks the demands that fall short and should not. The rest stay as given."""

    def __init__(
        self, plan: Plan, levers: Levers, wanted: Flags, engine: Engine, monitor: Monitor
    ) -> None:
        self._engine, self._monitor = engine, monitor
        self._plan, self._levers, self._basis = plan, levers, plan.basis
        self._elastic = elastic = make_elastic(plan, levers)
        programme, demand = plan.compiled.programme, plan.demands.quantity

        is_firm, self._cost = plan.compiled.is_firm, elastic.programme.cost
        self._wanted, self._shortfalls = wanted, elastic.shortfalls[wanted]
        self._shut, self._open = elastic.programme.upper.copy(), elastic.most.copy()
        for upper in (self._shut, self._open):
            upper[elastic.shortfalls] = demand * (wanted | ~is_firm)
        unit, shortage = programme.units.cost, elastic.shortfalls[~is_firm]
        dearest = abs(np.delete(programme.cost, shortage)).max(initial=unit)
        self._steep = _STEEP * min(float(dearest), 1e6 * unit)

    def most_delivered(self) -> Reach | None:
        """None where the limits conflict even if nothing is delivered."""
        elastic = self._elastic
        best = self._least(self._shortfalls, 1.0, replace(elastic.programme, upper=self._shut))
        if best is None:
            return None
        flow, network = self._cheapest(best), best.network
        price = best.price[network.arcs + network.rows + self._plan.demands.node]
        short, wanted = self._short(flow), self._wanted & (self._plan.demands.quantity > 0)
        competes = (short > 0) | (wanted & (price >= 1 - NOISE))
        return Reach(short, competes, float(self._cost @ flow))

    def easiest_relaxation(self) -> Relaxation:
        elastic, levers = self._elastic, self._levers
        opened, in_full = replace(elastic.programme, upper=self._open), self._open.copy()
        in_full[self._shortfalls] = 0.0
        effort = elastic.easings, elastic.effort
        best = self._least(*effort, replace(opened, upper=in_full))
        if best is None and (reached := self._least(self._shortfalls, 1.0, opened)):
            best = self._least(*effort, reached.on_optimal_face(self._cost))
        if best is None:
            raise EngineError("No change to the limits was found that gives a plan.")
        flow = self._cheapest(best)
        eased = np.bincount(
            elastic.lever, elastic.amount * flow[elastic.easings], len(levers.value)
        )

        loose = self._with_a_little_room(best)
        holding = _held(loose, elastic.variable, levers.is_minimum[levers.lever])
        # A minimum of zero holds only as any flow does: it cannot be negative.
        holding &= (levers.room > 0)[levers.lever]
        bounds, each, own = self._plan.bounds, self._plan.bounds.each, len(self._plan.flow)
        curved = np.flatnonzero((each.per >= 0) & (each.variable >= own))
        curved = curved[flow[each.per[curved]] > 0]
        rows = each.variable[curved] - own + best.network.arcs
        curved = curved[_held(loose, rows, bounds.is_minimum[each.bound[curved]])]
        short = self._short(flow)
        return Relaxation(short, eased.astype(float), holding, np.unique(each.bound[curved]))

    def _short(self, flow: Floats) -> Floats:
        return flow[self._elastic.shortfalls] * self._wanted

    def _with_a_little_room(self, best: Optimum) -> Optimum:
        """A capacity that is just enough may have a price by chance. With room, it has none."""
        programme = best.programme(best.cost, best.lower, best.upper + _ROOM * abs(best.upper))
        solution = solve_checked(programme, self._engine, self._monitor.silent(), best.basis)
        return Optimum.of(programme, solution) if solution.status is Status.OPTIMAL else best

    def _least(self, arcs: Ints, weights: Floats | float, programme: Programme) -> Optimum | None:
        self._monitor.report("Looking for the cause")
        cost = np.zeros(programme.network.arcs)
        cost[arcs] = weights
        # With nearly all costs zero a simplex stalls, so first get close with the real ones added.
        steep = self._steep * (cost / (np.median(cost[arcs]) if len(arcs) else 1.0)).clip(max=100)
        led = replace(programme, cost=self._cost + steep, given_units=None)
        lead = self._engine.solve(led, self._monitor.silent(), self._basis)
        self._basis = lead.basis or self._basis
        if lead.status is Status.INFEASIBLE:
            return None
        programme = replace(programme, cost=cost, given_units=None)
        solution = self._kept(solve_checked(programme, *self._from_the_last()))
        return Optimum.of(programme, solution) if solution.status is Status.OPTIMAL else None

    def _cheapest(self, best: Optimum) -> Floats:
        """Of the flows that are as good as this, the one that the planner would prefer."""
        face = best.on_optimal_face(self._cost)
        solution = self._kept(solve_uniquely(face, *self._from_the_last()))
        flow = solution.flow if solution.status is Status.OPTIMAL else best.value[: len(face.cost)]
        return np.where(flow > best.flow_noise, flow, 0.0)

    def _from_the_last(self) -> tuple[Engine, Monitor, Basis | None]:
        return self._engine, self._monitor.silent(), self._basis

    def _kept(self, solution: Solution) -> Solution:
        self._basis = solution.basis or self._basis
        return solution


def _held(at: Optimum, variable: Ints, is_lower: Flags) -> Flags:
    return np.where(is_lower, at.fixed_at_lower[variable], at.fixed_at_upper[variable])
