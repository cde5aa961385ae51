"""Where a slope ends, found by one solve over the optimal face.

Parametric steps would go from basis to basis, and where many plans tie there can be thousands with
the same slope. But today's prices stay optimal exactly as long as some plan is complementary to
them. So keep those variables fixed that have a price, and push the shifted one as far as it goes.
"""

import math
from dataclasses import replace

import numpy as np

from mpcplanner.arrays import Floats, Ints, Keys
from mpcplanner.engine.programme import ROOT, Programme
from mpcplanner.engine.solution import Basis, Engine, Status
from mpcplanner.engine.units import Units
from mpcplanner.memo import by_identity
from mpcplanner.planning.model.assembly import Arcs, Assembly, tagged
from mpcplanner.planning.prices.optimum import Optimum, Shift, values_of, with_probes
from mpcplanner.planning.solving import solve_checked
from mpcplanner.progress import Monitor


def end_of_piece(
    at: Optimum, shift: Shift, reach: float, engine: Engine, monitor: Monitor
) -> tuple[float, Optimum] | None:
    """How far, up to `reach`, the prices at hand stay optimal; and the optimum there.

    For a shift of bounds, or a unit shift of one demand. None for any other, which needs
    parametric steps.
    """
    net = at.network
    moving = np.flatnonzero(abs(shift.lower) + abs(shift.upper))
    is_demand = len(moving) > 0 and moving[-1] >= net.arcs + net.rows
    if len(moving) > 1 and not is_demand:
        return _end_for_many(at, shift, moving, reach, engine, monitor)
    if not len(moving) or len(moving) > 1 + is_demand:
        return None
    variable = int(moving[-1])
    by_lower, by_upper = shift.lower[variable], shift.upper[variable]
    way = by_lower or by_upper
    if abs(way) != 1 or (by_lower and by_upper and not is_demand):
        return None
    if at.fixed_at_upper[moving[:-1]].any():
        return None  # a demand that is wholly short moves its shortage too
    if is_demand:
        programme = _for_demand(at, shift, variable, way, reach)
    elif (way > 0) == bool(by_upper) and not (at.fixed_at_upper if by_upper else at.fixed_at_lower)[
        variable
    ]:
        return math.inf, at  # easing a bound that has no price changes nothing, however far
    else:
        programme = _for_bound(at, variable, bool(by_upper), way, reach)
    solution = solve_checked(programme, engine, monitor, at.basis)
    if solution.status is Status.UNBOUNDED:
        return math.inf, at
    if solution.status is Status.INFEASIBLE:
        return None

    value = values_of(net, solution.flow[: net.arcs])
    length = float(way * (value[variable] - (at.upper if by_upper else at.lower)[variable]))
    return _there(at, shift, min(max(length, 0.0), reach), value, solution.basis)


def _end_for_many(
    at: Optimum, shift: Shift, moving: Ints, reach: float, engine: Engine, monitor: Monitor
) -> tuple[float, Optimum] | None:
    """The length becomes a variable, and each moving bound a row that counts it."""
    net, (lower, upper) = at.network, at.face()
    by_lower, by_upper = shift.lower[moving], shift.upper[moving]
    if (by_lower * by_upper).any():
        return None
    is_upper = by_upper != 0
    is_held = np.where(is_upper, at.fixed_at_upper[moving], at.fixed_at_lower[moving])
    if not is_held.any() and (by_upper >= 0).all() and (by_lower <= 0).all():
        return math.inf, at
    bound = np.where(is_upper, at.upper[moving], at.lower[moving])
    lower[moving[is_held]], upper[moving[is_held]] = (
        x[moving[is_held]] for x in (at.lower, at.upper)
    )
    upper[moving[is_upper & ~at.fixed_at_lower[moving]]] = math.inf
    freed = moving[~is_upper & ~at.fixed_at_upper[moving]]
    lower[freed] = np.where(freed < net.arcs, 0.0, -math.inf)

    model = Assembly(at.programme(np.zeros(net.arcs), lower, upper))
    keys = tagged("moving", np.concatenate([net.arc_keys, net.row_keys])[moving])
    gone = model.add_arcs(Arcs(keys[:1], ROOT, model.sink(), -1.0, upper=reach))
    least, most = (
        np.where(is_held | ~is_upper, bound, -np.inf),
        np.where(is_held | is_upper, bound, np.inf),
    )
    rows = model.add_rows(keys, least, most)
    model.copy_terms(rows, net, moving)
    model.add_terms(rows, gone, -(by_lower + by_upper))
    programme = replace(model.programme(), given_units=Units(at.units.quantity, 1 / 8))
    solution = solve_checked(programme, engine, monitor, at.basis)
    if solution.status is not Status.OPTIMAL:
        return (math.inf, at) if solution.status is Status.UNBOUNDED else None
    value = values_of(net, solution.flow[: net.arcs])
    return _there(at, shift, float(solution.flow[gone[0]]), value, solution.basis)


def _there(
    at: Optimum, shift: Shift, length: float, value: Floats, basis: Basis | None
) -> tuple[float, Optimum] | None:
    lower, upper = at.lower + length * shift.lower, at.upper + length * shift.upper
    # What was held on a bound is on it exactly: the engine's rounding must not look like room.
    moving = (shift.lower != 0) | (shift.upper != 0)
    held = (at.fixed_at_lower | at.fixed_at_upper) & ~moving
    value = np.where(held, at.value, value)
    there = replace(at, lower=lower, upper=upper, value=value, basis=basis)
    # The programme left out that a shortage cannot exceed its shifted demand, so check that now.
    fits = np.maximum(value - upper, lower - value)[moving].max() <= there.flow_noise
    return (length, there) if fits else None


@by_identity
def supply_signatures(at: Optimum) -> Keys:
    """For each node, a hash that it shares with those whose demand can rise exactly as far.

    They are the nodes that only receive, without limit, from the same nodes at no extra cost.
    """
    net, upper = at.network, at.upper
    free = np.flatnonzero(~(at.fixed_at_lower | at.fixed_at_upper)[: net.arcs])
    is_plain = np.isinf(upper[: net.arcs]) & (
        np.bincount(net.coupling.indices, minlength=net.arcs) == 0
    )
    keys = tagged("supply", np.append(net.node_keys, np.uint64(1)))
    signatures = np.zeros(net.nodes + 1, dtype=np.uint64)  # the last is the root's
    np.add.at(signatures, net.head[free], keys[net.tail[free]])
    own = np.concatenate([net.tail[free], net.head[free[~is_plain[free]]]])
    signatures[own] = ~keys[own]
    return signatures[:-1]


def _for_bound(at: Optimum, variable: int, is_upper: bool, way: float, reach: float) -> Programme:
    """Among the optimal plans, push the variable as far as it will go the way its bound moves."""
    net, (lower, upper) = at.network, at.face()
    bound = (at.upper if is_upper else at.lower)[variable]
    if (at.fixed_at_upper if is_upper else at.fixed_at_lower)[variable]:
        lower[variable], upper[variable] = at.lower[variable], at.upper[variable]
    if way > 0 and is_upper:
        upper[variable] = bound + reach
    elif way < 0 and not is_upper:
        lower[variable] = max(bound - reach, 0.0 if variable < net.arcs else -math.inf)
    weights: Floats = np.zeros(net.arcs)
    if variable < net.arcs:
        weights[variable] = 1.0
    else:
        weights = net.coupling[[variable - net.arcs]].toarray()[0]
    return at.programme(-way * weights, lower, upper)


def _for_demand(at: Optimum, shift: Shift, balance: int, way: float, reach: float) -> Programme:
    """Among the optimal plans, draw as much more, or less, as can be at the demand's node."""
    net, (lower, upper) = at.network, at.face()
    if way > 0:
        upper[: net.arcs][(shift.upper > 0)[: net.arcs] & ~at.fixed_at_lower[: net.arcs]] = math.inf
    node, root = np.array([balance - net.arcs - net.rows]), np.array([ROOT])
    face = at.programme(np.zeros(net.arcs), lower, upper)
    return with_probes(face, *((node, root) if way > 0 else (root, node)), -1.0, reach)
