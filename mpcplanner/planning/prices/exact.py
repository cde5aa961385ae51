"""Exact prices of a plan's capacities, minimums and demands, and the freight that opens a route."""

import math

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import sparse

from mpcplanner.arrays import Floats, Ints, tidy
from mpcplanner.engine.solution import Engine
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.prices.break_even import with_break_even_prices
from mpcplanner.planning.prices.components import exact_unused_components
from mpcplanner.planning.prices.curved import curved_slopes
from mpcplanner.planning.prices.parametric import along_costs
from mpcplanner.planning.prices.sensitivity import Shifts
from mpcplanner.planning.prices.slopes import optimum_of, pieces_of_plan
from mpcplanner.progress import Monitor
from mpcplanner.scenario.activities import TRANSPORT

EXACT_COLUMNS = ("price_up", "price_down", "range_up", "range_down")
_DIGITS = 12  # the engines agree on so many
_SOLVE_BUDGET = 20  # solves for the ranges of demands


def exact_prices(
    plan: Plan,
    engine: Engine,
    monitor: Monitor | None = None,
    bounds: ArrayLike = (),
    demands: ArrayLike = (),
    thorough: bool = True,
) -> pd.DataFrame:
    """A row for each of these rows of `shadow_prices`, then for each of these of `deliveries`.

    A price is the change in total cost per unit rise of the figure: `price_up` above today's
    figure and `price_down` below it, infinite where that side has no plan. Each holds for as many
    units as its range says. Where very many plans tie, each demand's range takes a solve; unless
    `thorough`, most of those are then left blank. A share or a specification has no range.
    """
    bounds, demands = np.asarray(bounds, dtype=int), np.asarray(demands, dtype=int)
    monitor, is_linear = monitor or Monitor(), plan.bounds.is_linear[bounds]
    exact = np.full((len(bounds) + len(demands), 4), np.nan)
    linear = np.append(is_linear, np.ones(len(demands), bool))
    exact[linear] = _of_linear(plan, bounds[is_linear], demands, engine, monitor, thorough)
    if not is_linear.all():
        exact[~linear, :2] = curved_slopes(plan, bounds[~is_linear], engine, monitor, thorough)
    return pd.DataFrame(tidy(exact, _DIGITS), columns=list(EXACT_COLUMNS))


def _of_linear(
    plan: Plan, bounds: Ints, demands: Ints, engine: Engine, monitor: Monitor, thorough: bool
) -> Floats:
    rising = _rising(plan, bounds, demands)
    depth = np.concatenate([_depths(plan)[bounds], plan.demands.quantity[demands]])
    # A minimum below zero would ask for nothing, but no plan meets a negative capacity or demand.
    at_floor = np.full(len(depth), np.inf)
    at_floor[: len(bounds)][plan.bounds.is_minimum[bounds]] = 0.0

    both = Shifts(
        sparse.hstack([rising.lower, -rising.lower], format="csc"),
        sparse.hstack([rising.upper, -rising.upper], format="csc"),
        np.concatenate([rising.reach, depth]),
    )
    slope, length = np.concatenate([np.zeros(len(depth)), at_floor]), np.zeros(len(both))
    if len(asked := np.flatnonzero(both.reach > 0)):
        budget = np.full(len(depth), np.inf)
        budget[len(bounds) :] = np.inf if thorough else _SOLVE_BUDGET
        budget = np.tile(budget, 2)[asked]
        found = pieces_of_plan(plan, both.take(asked), engine, monitor, budget)
        slope[asked], length[asked] = found
    up, down = np.split(slope, 2)
    return np.column_stack([up, -down, *np.split(length, 2)])


def _depths(plan: Plan) -> Floats:
    """How far each bound can fall before it, or what the calendar makes of it, is below zero."""
    bounds, each = plan.bounds, plan.bounds.each
    depth, falls = bounds.value.copy(), (each.per < 0) & (each.factor > 0)
    np.minimum.at(depth, each.bound[falls], each.figure[falls] / each.factor[falls])
    return np.where(bounds.may_be_negative, np.inf, depth)


def with_exact_prices(
    plan: Plan, engine: Engine, monitor: Monitor | None = None, thorough: bool = True
) -> Plan:
    """The same plan, with the exact columns in its shadow prices and its deliveries."""
    if not plan.is_optimal or has_exact_prices(plan):
        return plan
    bounds, demands = len(plan.shadow_prices), len(plan.deliveries)
    exact = exact_prices(plan, engine, monitor, np.arange(bounds), np.arange(demands), thorough)
    of_demands = exact[bounds:].reset_index(drop=True)
    return with_break_even_prices(plan, engine, monitor).with_tables(
        shadow_prices=plan.shadow_prices.join(exact[:bounds]),
        deliveries=plan.deliveries.assign(marginal_cost=of_demands["price_up"]).join(of_demands),
        bottlenecks=None,
        **exact_unused_components(plan, engine, monitor or Monitor()),
    )


def with_marginal_costs(plan: Plan, engine: Engine, monitor: Monitor | None = None) -> Plan:
    """The same plan, in which each marginal cost is exactly what one more unit would cost.

    An engine's own price may lie anywhere between that and what one unit less would save.
    """
    if not plan.is_optimal or has_exact_prices(plan) or plan.deliveries.empty:
        return plan
    rising = _rising(plan, np.arange(0), np.arange(len(plan.deliveries)))
    slope, _ = pieces_of_plan(plan, rising, engine, monitor or Monitor())
    return plan.with_tables(deliveries=plan.deliveries.assign(marginal_cost=tidy(slope, _DIGITS)))


def has_exact_prices(plan: Plan) -> bool:
    return "price_up" in plan.shadow_prices


def freight_cut_to_open(
    plan: Plan, route: int, engine: Engine, monitor: Monitor | None = None
) -> float:
    """How far a route's freight must fall before it is worth using: inf if it never would be."""
    moves, change = plan.compiled.activities[TRANSPORT], np.zeros(len(plan.flow))
    change[moves.arcs[(moves.place == route) & plan.covers(moves.period)]] = -1.0
    cut = 0.0
    if not change.any():
        return math.inf
    for segment in along_costs(optimum_of(plan), change, engine, monitor or Monitor()):
        if segment.slope < -segment.noise:
            break
        cut += segment.length
    return tidy(cut, _DIGITS) if cut > optimum_of(plan).price_noise else 0.0


def _rising(plan: Plan, bounds: Ints, demands: Ints) -> Shifts:
    """A shift for a unit rise in each of these."""
    net, optimum = plan.compiled.programme.network, optimum_of(plan)
    targets, is_minimum = plan.bounds.targets[bounds], plan.bounds.is_minimum[bounds, None]
    # A bound that is written but infinite stays where it is.
    lower = targets.multiply(is_minimum).multiply(np.isfinite(optimum.lower[: targets.shape[1]]))
    upper = targets.multiply(~is_minimum).multiply(np.isfinite(optimum.upper[: targets.shape[1]]))

    def of_demands(variable: Ints) -> sparse.csr_array:
        (demand,) = np.nonzero(variable >= 0)
        entries = np.ones(len(demand)), (demand, variable[demand])
        return sparse.csr_array(entries, (len(demands), len(optimum.value)))

    def shifts(of_bounds: sparse.coo_array, others: sparse.csr_array) -> sparse.csc_array:
        of_bounds.resize(len(bounds), len(optimum.value))
        both = sparse.vstack([of_bounds, others], format="csr")
        both.eliminate_zeros()
        return both.T

    balance = of_demands(net.arcs + net.rows + plan.demands.node[demands])
    with_shortage = balance + of_demands(plan.demands.shortage[demands])
    reach = np.full(len(bounds) + len(demands), np.inf)
    return Shifts(shifts(lower, balance), shifts(upper, with_shortage), reach)
