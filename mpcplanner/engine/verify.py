"""The independent check: an optimum is proved from the programme alone."""

import numpy as np

from mpcplanner.arrays import Floats
from mpcplanner.engine.programme import ROOT, Programme
from mpcplanner.engine.solution import Solution
from mpcplanner.memo import by_identity

ABSOLUTE = 1e-6
RELATIVE = 1e-9
PRICE_ROUNDING = 1e-13  # of the largest price: rounding in one price spreads to its neighbours


@by_identity
def faults(programme: Programme, solution: Solution) -> list[str]:
    """What keeps the solution from being optimal; empty where it is."""
    net, flow = programme.network, solution.flow
    prices = np.concatenate([solution.node_price, solution.row_price])
    if not (np.isfinite(flow).all() and np.isfinite(prices).all()):
        return ["a flow or a price is not a number"]

    used = np.flatnonzero(flow != 0)
    inflow, outflow = (
        np.bincount(end[used] - ROOT, flow[used], net.nodes + 1)[1:] for end in (net.head, net.tail)
    )
    activity = net.coupling @ flow
    reduced = programme.reduced_costs(solution.node_price, solution.row_price)
    arcs = flow, programme.lower, programme.upper, reduced
    rows = activity, programme.row_lower, programme.row_upper, solution.row_price
    flow_tolerance = ABSOLUTE + RELATIVE * max(_largest(flow[used]), _largest(activity))
    price_tolerance = ABSOLUTE + PRICE_ROUNDING * _largest(prices)

    broken = gap = 0.0
    for value, lower, upper, price in (arcs, rows):
        for bound, beyond, within, points_at in (
            (lower, value < lower, value > lower, price > price_tolerance),
            (upper, value > upper, value < upper, price < -price_tolerance),
        ):
            broken = max(broken, _largest(value[beyond] - bound[beyond]))
            # Each price is charged for the distance to the bound that it points at.
            wrong = np.flatnonzero(within & points_at)
            distance = np.abs(value[wrong] - bound[wrong])
            gap += np.abs(price[wrong] * distance)[distance > flow_tolerance].sum()

    found = []
    if (off := _largest(inflow - outflow - programme.demand)) > flow_tolerance:
        found.append(f"a balance is off by {off:.3g}")
    if broken > flow_tolerance:
        found.append(f"a bound is broken by {broken:.3g}")
    if gap > ABSOLUTE + RELATIVE * np.abs(programme.cost[used] * flow[used]).sum():
        found.append(f"the duality gap is {gap:.3g}")
    return found


def _largest(values: Floats) -> float:
    return float(np.abs(values).max(initial=0.0))
