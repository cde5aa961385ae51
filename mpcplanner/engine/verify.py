"""The independent check: an optimum is proved from the programme alone."""

import numpy as np

from mpcplanner.arrays import Floats
from mpcplanner.engine.programme import Programme
from mpcplanner.engine.solution import Solution

ABSOLUTE = 1e-6
RELATIVE = 1e-9
PRICE_ROUNDING = 1e-13  # of the largest price: rounding in one price spreads to its neighbours


def faults(programme: Programme, solution: Solution) -> list[str]:
    """What keeps the solution from being optimal; empty where it is."""
    net, flow = programme.network, solution.flow
    prices = np.concatenate([solution.node_price, solution.row_price])
    if not (np.isfinite(flow).all() and np.isfinite(prices).all()):
        return ["a flow or a price is not a number"]

    activity = net.matrix @ flow
    value = np.concatenate([flow, activity[net.nodes :]])
    lower = np.concatenate([programme.lower, programme.row_lower])
    upper = np.concatenate([programme.upper, programme.row_upper])
    reduced = programme.reduced_costs(solution.node_price, solution.row_price)
    reduced = np.concatenate([reduced, solution.row_price])

    flow_tolerance = ABSOLUTE + RELATIVE * _largest(value)
    price_tolerance = ABSOLUTE + PRICE_ROUNDING * _largest(prices)
    # Each reduced cost is charged for the distance to the bound that it points at.
    priced = np.abs(reduced) > price_tolerance
    distance = np.abs(value - np.where(reduced > 0, lower, upper))[priced]
    gap = np.abs(reduced[priced]) @ np.where(distance > flow_tolerance, distance, 0.0)

    found = []
    if (off := _largest(activity[: net.nodes] - programme.demand)) > flow_tolerance:
        found.append(f"a balance is off by {off:.3g}")
    if (off := _largest(np.maximum(lower - value, value - upper).clip(min=0))) > flow_tolerance:
        found.append(f"a bound is broken by {off:.3g}")
    if gap > ABSOLUTE + RELATIVE * float(np.abs(programme.cost) @ np.abs(flow)):
        found.append(f"the duality gap is {gap:.3g}")
    return found


def _largest(values: Floats) -> float:
    return float(np.abs(values).max(initial=0.0))
