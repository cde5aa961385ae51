"""How much demand can be met within the limits, and the least change to them that meets it all.

This is elastic programming: bounds may be broken, by amounts that are counted and minimised.
"""

from dataclasses import dataclass, replace

import numpy as np

from mpcplanner.arrays import Flags, Floats, Ints
from mpcplanner.engine.programme import ROOT, Programme
from mpcplanner.engine.solution import Engine, EngineError, Solution, Status
from mpcplanner.planning.model.assembly import Arcs, Assembly, tagged
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.prices.optimum import NOISE, Optimum, programme_of
from mpcplanner.planning.solving import solve_checked
from mpcplanner.progress import Monitor


@dataclass(frozen=True, eq=False)
class Elastic:
    """The scenario's arcs and rows come first.

    Breaking an arc's bound is flow on a twin of it, or against it. Breaking a coupling row's is
    flow into the sink, counted in that row. A demand's shortfall is flow from the root.
    """

    programme: Programme  # with every break and shortfall shut
    most: Floats  # the arcs' upper bounds with all of them open
    shortfalls: Ints  # the arc of each demand
    bounds: Ints  # those of the plan's bounds that bound anything
    easings: Ints  # for each of those, the arc that carries how far it is eased
    crossed: Floats  # for every bound, how far a minimum was lowered to meet its own capacity


def make_elastic(plan: Plan) -> Elastic:
    old, targets = (
        plan.compiled.programme,
        plan.bounds.targets.multiply(plan.bounds.is_linear[:, None]).tocoo(),
    )
    targets.eliminate_zeros()
    net, bound, target = old.network, targets.row, targets.col
    is_minimum = plan.bounds.is_minimum[bound]
    written = np.concatenate([old.lower, old.row_lower])
    lower = np.minimum(written, np.concatenate([old.upper, old.row_upper]))
    crossed, is_crossed = np.zeros(targets.shape[0]), is_minimum & (written > lower)[target]
    floors = target[is_crossed]
    np.maximum.at(crossed, bound[is_crossed], written[floors] - lower[floors])

    model = Assembly(replace(old, lower=lower[: net.arcs], row_lower=lower[net.arcs :]))
    keys = np.concatenate([net.arc_keys, net.row_keys])[target]
    keys = tagged("break", keys, is_minimum.astype(np.uint64))
    breaks, on_arc = np.zeros(len(target), dtype=int), target < net.arcs
    arcs, against = target[on_arc], is_minimum[on_arc]
    tail, head, sign = net.tail[arcs], net.head[arcs], np.where(against, -1.0, 1.0)
    ends = np.where(against, head, tail), np.where(against, tail, head)
    most = np.where(against, lower[arcs], np.inf)
    breaks[on_arc] = twins = model.add_arcs(
        Arcs(keys[on_arc], *ends, sign * old.cost[arcs], 0, most)
    )
    counted = net.coupling[:, arcs].tocoo()
    model.add_terms(counted.row, twins[counted.col], counted.data * sign[counted.col])
    breaks[~on_arc] = model.add_arcs(Arcs(keys[~on_arc], ROOT, model.sink()))
    model.add_terms(target[~on_arc] - net.arcs, breaks[~on_arc], 2.0 * is_minimum[~on_arc] - 1)

    # A figure that bounds each of several things is eased by the most that any of them needs.
    bounding, first, group, sizes = np.unique_all(bound)
    easings, several = breaks[first], sizes > 1
    easings[several] = model.add_arcs(
        Arcs(tagged("most", keys[first[several]]), ROOT, model.sink())
    )
    member = several[group]
    rows = model.add_rows(keys[member], upper=0.0)
    model.add_terms(rows, breaks[member])
    model.add_terms(rows, easings[group[member]], -1.0)

    nodes = plan.demands.node
    keys = tagged("short", net.node_keys[nodes])
    shortfalls = model.add_arcs(Arcs(keys, ROOT, nodes, upper=plan.demands.quantity))
    opened = model.programme()
    shut = replace(opened, upper=np.append(old.upper, np.zeros(model.arcs - net.arcs)))
    return Elastic(shut, opened.upper, shortfalls, bounding, easings, crossed)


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
    cut_off: Floats  # for each demand, what no change to any bound could deliver
    eased: Floats  # for each bound; their sum is as small as can be
    at_fault: Flags  # the bounds that cannot all hold together


class Relaxer:
    """`wanted` marks the demands that fall short and should not. The rest stay as given."""

    def __init__(self, plan: Plan, wanted: Flags, engine: Engine, monitor: Monitor) -> None:
        self._engine, self._monitor = engine, monitor
        self._plan, self._basis = plan, plan.basis
        self._elastic = elastic = make_elastic(plan)
        self._demand, cost = plan.demands.quantity, plan.compiled.programme.cost

        # A wanted demand falls short on its shortfall arc alone, where that can be counted.
        soft = ~plan.compiled.is_firm
        shortage = plan.demands.shortage[soft]
        self._shut, self._open = elastic.programme.upper.copy(), elastic.most.copy()
        for upper in (self._shut, self._open):
            upper[shortage[wanted[soft]]] = 0.0
            upper[elastic.shortfalls] = self._demand * wanted
        self._cost = elastic.programme.cost.copy()
        self._cost[elastic.shortfalls[soft]] = cost[shortage]
        self._steep = _STEEP * float(abs(np.delete(cost, shortage)).max(initial=1.0).clip(max=1e6))

    def most_delivered(self) -> Reach | None:
        """None where the limits conflict even if nothing is delivered."""
        elastic = self._elastic
        best = self._least(elastic.shortfalls, replace(elastic.programme, upper=self._shut))
        if best is None or elastic.crossed.any():
            return None
        flow = self._cheapest(best)
        network = best.network
        price = best.price[network.arcs + network.rows + self._plan.demands.node]
        short = self._cleaned(flow[elastic.shortfalls])
        wanted = self._shut[elastic.shortfalls] > 0
        competes = (short > 0) | (wanted & (price >= 1 - NOISE))
        return Reach(short, competes, float(self._cost @ flow))

    def smallest_relaxation(self) -> Relaxation:
        elastic, bounds = self._elastic, self._plan.bounds
        opened, in_full = replace(elastic.programme, upper=self._open), self._open.copy()
        in_full[elastic.shortfalls] = 0.0
        best = self._least(elastic.easings, replace(opened, upper=in_full))
        if best is None and (reached := self._least(elastic.shortfalls, opened)):
            best = self._least(elastic.easings, reached.on_optimal_face(self._cost))
        if best is None:
            raise EngineError("No change to the limits was found that gives a plan.")
        flow = self._cheapest(best)
        eased = elastic.crossed.copy()
        eased[elastic.bounds] += self._cleaned(flow[elastic.easings])
        # A minimum above its own capacity need only come down to where that is raised.
        for low in np.flatnonzero((elastic.crossed > 0) & (np.diff(bounds.targets.indptr) == 1)):
            same_row = (bounds.table == bounds.table[low]) & (bounds.row == bounds.row[low])
            eased[low] = max(0.0, eased[low] - eased[same_row & ~bounds.is_minimum].sum())

        own = self._plan.compiled.programme.network
        bounded = np.concatenate([np.arange(own.arcs), best.network.arcs + np.arange(own.rows)])
        loose = self._with_a_little_room(best)
        holding = [
            bounds.targets @ held[bounded] for held in (loose.fixed_at_lower, loose.fixed_at_upper)
        ]
        at_fault = (eased > 0) | (np.where(bounds.is_minimum, *holding) > 0)
        # A minimum of zero holds only as any flow does: it cannot be negative.
        at_fault &= ~(bounds.is_minimum & (bounds.value == 0) & (bounds.table != "limits"))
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
        # With nearly all costs zero a simplex stalls, so first get close with the real ones added.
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
        solution = self._solve(best.on_optimal_face(self._cost))
        optimal = solution.status is Status.OPTIMAL
        return solution.flow if optimal else best.value[: best.network.arcs]

    def _solve(self, programme: Programme) -> Solution:
        solution = solve_checked(programme, self._engine, self._monitor.silent(), self._basis)
        self._basis = solution.basis or self._basis
        return solution

    def _cleaned(self, amounts: Floats) -> Floats:
        largest = float(self._demand.max(initial=0.0))
        return np.where(amounts > NOISE + 1e-12 * largest, amounts, 0.0)
