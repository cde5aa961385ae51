"""One-sided slopes of total cost in shares and specifications, which multiply flows.

To first order, changing one moves each of its rows' bounds by the amount that is blended there. So
its slope is that of an ordinary shift. Where equally cheap plans blend different amounts, the slope
is the least over them all (Mills's theorem), which takes one solve of the optimal face and the
tangent cone together. The cost is curved beyond, so no range is given.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from mpcplanner.arrays import Flags, Floats, Ints, positions
from mpcplanner.engine.programme import ROOT, Programme
from mpcplanner.engine.solution import Engine, Solution, Status
from mpcplanner.engine.ties import second_costs
from mpcplanner.planning.model.assembly import Arcs, Assembly, tagged
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.prices.optimum import Optimum, Shift, scale_of, values_of
from mpcplanner.planning.prices.parametric import cone_of
from mpcplanner.planning.prices.sensitivity import Shifts
from mpcplanner.planning.prices.slopes import first_pieces
from mpcplanner.planning.solving import solve_checked
from mpcplanner.progress import Monitor

_FLOOR = 2.0**14  # times the largest amount blended: how far a flow may fall in the cone


@dataclass(frozen=True, eq=False)
class _Moves:
    """For each target of each change: its bound moves by `factor` times the flow on `per`."""

    change: Ints
    variable: Ints
    is_lower: Flags
    factor: Floats
    per: Ints


def curved_slopes(
    plan: Plan, bounds: Ints, engine: Engine, monitor: Monitor, thorough: bool
) -> Floats:
    """Each bound's slope above and below today's figure. It is infinite where the cost jumps,
    as the blend can no longer be made. Unless `thorough`, other optimal plans are not looked at.
    """
    every, each = plan.bounds, plan.bounds.each
    entries = np.flatnonzero(np.isin(each.bound, bounds))
    programme, solution, variable = _with_rows_that_are_met(plan, entries)
    at, scale = Optimum.of(programme, solution), scale_of(programme.network)
    is_lower = every.is_minimum[each.bound[entries]]
    is_real = np.isfinite(np.where(is_lower, at.lower[variable], at.upper[variable]))

    # The changes are each bound's rise, and then each one's fall. A share stays from 0 to 1.
    entries, variable, is_lower = entries[is_real], variable[is_real], is_lower[is_real]
    change, factor = positions(each.bound[entries], bounds), each.factor[entries]
    is_lowest = (every.value[bounds] == 0) & ~every.may_be_negative[bounds]
    falls = ~is_lowest[change]
    moves = _Moves(
        np.append(change, len(bounds) + change[falls]),
        np.append(variable, variable[falls]),
        np.append(is_lower, is_lower[falls]),
        np.append(factor, -factor[falls]),
        np.append(each.per[entries], each.per[entries][falls]),
    )
    by, shape = moves.factor * plan.whole.flow[moves.per], (len(at.value), 2 * len(bounds))
    sides = by * moves.is_lower, by * ~moves.is_lower
    shifts, size = Shifts.of(shape, moves.variable, moves.change, *sides).normalised(scale)
    slope = size * first_pieces(at, shifts, engine, monitor, None)[0]

    is_easing = (moves.factor < 0) == moves.is_lower
    if thorough and (may_gain := is_easing | (slope[moves.change] > 0)).any():
        moves = replace(moves, factor=moves.factor * scale[moves.variable])
        varying = _varying(at, np.unique(moves.per[may_gain]), engine, monitor.silent())
        for change in np.unique(moves.change[may_gain & np.isin(moves.per, varying)]).tolist():
            monitor.report("Working out exact prices")
            least = _over_all_optima(at, moves, moves.change == change, engine, monitor.silent())
            slope[change] = min(slope[change], least)
    up, down = np.split(slope, 2)
    down[is_lowest & ~every.is_minimum[bounds]] = math.inf
    return np.column_stack([up, -down])


def _with_rows_that_are_met(plan: Plan, entries: Ints) -> tuple[Programme, Solution, Ints]:
    """The plan's programme and solution with two kinds of row that it does without, as they hold
    anyway: a share of at most 100%, and a fixed recipe's specification. Tightened, they bite.
    Also the variable of each of these entries.
    """
    programme, solution, each = plan.compiled.programme, plan.solution, plan.bounds.each
    net, variable = programme.network, each.variable[entries]
    is_lower = plan.bounds.is_minimum[each.bound[entries]]
    is_met = plan.bounds.is_met[each.bound[entries]]

    row_lower, row_upper = programme.row_lower.copy(), programme.row_upper.copy()
    on_edge = each.is_met[entries] & (variable >= net.arcs)
    row_lower[variable[on_edge & is_lower] - net.arcs] = 0.0
    row_upper[variable[on_edge & ~is_lower] - net.arcs] = 0.0
    programme = replace(programme, row_lower=row_lower, row_upper=row_upper)

    if (whole := is_met & ~is_lower & (variable < net.arcs)).any():
        model = Assembly(programme)
        rows = model.add_rows(tagged("all", net.arc_keys[variable[whole]]), upper=0.0)
        model.add_terms(rows, variable[whole])
        model.add_terms(rows, each.per[entries[whole]], -1.0)
        programme, variable[whole] = model.programme(), net.arcs + rows
        basis = solution.basis and solution.basis.carried_to(programme.network)
        row_price = np.append(solution.row_price, np.zeros(len(rows)))
        solution = replace(solution, row_price=row_price, basis=basis)
    return programme, solution, variable


def _varying(at: Optimum, arcs: Ints, engine: Engine, monitor: Monitor) -> Ints:
    """Those of the arcs whose flow differs between optimal plans.

    If a sum of flows with unrelated weights is the same in them all, so is each flow.
    """
    left = arcs[~(at.fixed_at_lower | at.fixed_at_upper)[arcs]]
    found = [left[:0]]
    while len(left):
        moved = np.zeros(len(left), dtype=bool)
        for sign in (1.0, -1.0):
            cost = np.zeros(at.network.arcs)
            cost[left] = sign * second_costs(at.network.arc_keys[left])
            solution = solve_checked(at.on_optimal_face(cost), engine, monitor, at.basis)
            if solution.status is not Status.OPTIMAL:
                return arcs
            moved |= abs(solution.flow[left] - at.value[left]) > 100 * at.flow_noise
        if not moved.any():
            break
        found.append(left[moved])
        left = left[~moved]
    return np.concatenate(found)


def _over_all_optima(
    at: Optimum, moves: _Moves, own: Flags, engine: Engine, monitor: Monitor
) -> float:
    """The cheapest rates of change, with the plan that they start from free on the optimal face."""
    net, still = at.network, np.zeros(len(at.value))
    own = own & (
        np.where(moves.is_lower, at.room_below[moves.variable], at.room_above[moves.variable]) == 0
    )
    variable, is_lower = moves.variable[own], moves.is_lower[own]
    if not own.any():
        return 0.0
    # Each moving bound leaves its variable for a row of its own, which also counts the plan.
    lower, upper = still.copy(), still.copy()
    lower[variable[is_lower]], upper[variable[~is_lower]] = -math.inf, math.inf
    largest = max(float(at.value[: net.arcs].max(initial=0.0)), at.units.quantity)
    model = Assembly(cone_of(at, Shift(lower, upper), _FLOOR * largest))
    keys = tagged("moving", np.concatenate([net.arc_keys, net.row_keys])[variable])
    rows = model.add_rows(keys, np.where(is_lower, 0, -np.inf), np.where(is_lower, np.inf, 0))
    model.copy_terms(rows, net, variable)
    plan, size = (
        _add_copy(model, at.on_optimal_face(still[: net.arcs])),
        abs(moves.factor[own]).max(),
    )
    model.add_terms(rows, plan[moves.per[own]], -moves.factor[own] / size)

    both = replace(model.programme(), given_units=at.units)
    solution = solve_checked(both, engine, monitor, at.basis)
    if solution.status is not Status.OPTIMAL:
        return math.inf
    # Summed over the priced variables alone, as the free ones' large rates cancel only roughly.
    is_priced = at.fixed_at_lower | at.fixed_at_upper
    slope = float(at.price[is_priced] @ values_of(net, solution.flow[: net.arcs])[is_priced])
    return slope * size if abs(slope) > at.price_noise * largest else 0.0


def _add_copy(model: Assembly, programme: Programme) -> Ints:
    """Beside what the model holds, as other commodities. Returns its arcs."""
    net, terms = programme.network, programme.network.coupling.tocoo()
    commodity = net.commodity + net.commodity.max() + 1
    nodes = model.add_nodes(tagged("copy", net.node_keys), commodity, programme.demand)
    tail, head = (np.append(nodes, ROOT)[end] for end in (net.tail, net.head))
    figures = programme.cost, programme.lower, programme.upper
    arcs = model.add_arcs(Arcs(tagged("copy", net.arc_keys), tail, head, *figures))
    rows = model.add_rows(tagged("copy", net.row_keys), programme.row_lower, programme.row_upper)
    model.add_terms(rows[terms.row], arcs[terms.col], terms.data)
    return arcs
