"""The independent check: an optimum is proved from the programme alone."""

from collections.abc import Callable

import numpy as np

from mpcplanner.arrays import Flags, Floats, Ints
from mpcplanner.engine.programme import Programme
from mpcplanner.engine.solution import Solution
from mpcplanner.memo import by_identity

ABSOLUTE = 1e-6  # of the programme's own units
RELATIVE = 1e-9
ROUNDING = 1e-13  # of the largest price or flow: rounding in one spreads to its neighbours


@by_identity
def faults(programme: Programme, solution: Solution) -> list[str]:
    """What keeps the solution from being optimal; empty where it is."""
    net, flow = programme.network, solution.flow
    prices = np.concatenate([solution.node_price, solution.row_price / net.row_scale])
    if not (np.isfinite(flow).all() and np.isfinite(prices).all()):
        return ["a flow or a price is not a number"]

    used = np.flatnonzero(flow != 0)
    # Rows are scaled, so that their weights may be in any unit.
    activity = net.row_scale * (net.coupling @ flow)
    reduced = programme.reduced_costs(solution.node_price, solution.row_price)
    tolerances = _FlowTolerances(programme, flow, used, activity)
    noise = ABSOLUTE * programme.units.cost + ROUNDING * _largest(prices)
    arcs = flow, programme.lower, programme.upper, reduced
    row_lower, row_upper = net.row_scale * programme.row_lower, net.row_scale * programme.row_upper
    rows = activity, row_lower, row_upper, prices[net.nodes :]
    kinds = (arcs, tolerances.arcs), (rows, tolerances.rows)

    broken = gap = 0.0
    for (value, lower, upper, price), tolerance in kinds:
        for bound, beyond, within, points_at in (
            (lower, value < lower, value > lower, price > noise),
            (upper, value > upper, value < upper, price < -noise),
        ):
            outside = np.flatnonzero(beyond)
            excess = np.abs(value[outside] - bound[outside])
            broken = max(broken, _largest(excess[tolerances.exceeded(excess, outside, tolerance)]))
            # Each price is charged for the distance to the bound that it points at.
            wrong = np.flatnonzero(within & points_at)
            distance = np.abs(value[wrong] - bound[wrong])
            counts = tolerances.exceeded(distance, wrong, tolerance)
            gap += np.abs(price[wrong] * distance)[counts].sum()

    found = []
    miss = np.abs(net.net_inflow(flow) - programme.demand)
    if off := _largest(miss[tolerances.exceeded(miss, np.arange(net.nodes), tolerances.nodes)]):
        found.append(f"a balance is off by {off:.3g}")
    if broken:
        found.append(f"a bound is broken by {broken:.3g}")
    if gap > ROUNDING * np.abs(programme.cost[used] * flow[used]).sum():
        found.append(f"the duality gap is {gap:.3g}")
    return found


class _FlowTolerances:
    """Each product is held to its own scale, so that a huge one cannot hide a small one's fault."""

    def __init__(self, programme: Programme, flow: Floats, used: Ints, activity: Floats) -> None:
        self._net, self._flow, self._used = programme.network, flow, used
        largest = max(_largest(flow[used]), _largest(activity))
        self._least = ABSOLUTE * programme.units.quantity + ROUNDING * largest

    def exceeded(self, errors: Floats, places: Ints, tolerance: Callable[[], Floats]) -> Flags:
        """Nearly always the least tolerance settles it, and the others are never computed."""
        beyond = errors > self._least
        return errors > tolerance()[places] if beyond.any() else beyond

    def nodes(self) -> Floats:
        net, used = self._net, self._used
        largest = np.zeros(net.commodity.max(initial=0) + 1)
        product = net.commodity[np.maximum(net.tail[used], net.head[used])]
        np.maximum.at(largest, product, np.abs(self._flow[used]))
        return self._least + RELATIVE * largest[net.commodity]

    def arcs(self) -> Floats:
        return self.nodes()[np.maximum(self._net.tail, self._net.head)]

    def rows(self) -> Floats:
        """The loosest of a row's terms, or the rounding of their sum."""
        coupling, scale = abs(self._net.coupling), self._net.row_scale
        found: Floats = self._least + RELATIVE * scale * (coupling @ np.abs(self._flow))
        row = np.repeat(np.arange(self._net.rows), np.diff(coupling.indptr))
        np.maximum.at(found, row, scale[row] * coupling.data * self.arcs()[coupling.indices])
        return found


def _largest(values: Floats) -> float:
    return float(np.abs(values).max(initial=0.0))
