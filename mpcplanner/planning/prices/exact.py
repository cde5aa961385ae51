"""Exact prices of a plan's capacities, minimums and demands, and the freight that opens a route."""

import copy
import math

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import sparse

from mpcplanner.arrays import Floats, Ints, positions
from mpcplanner.engine.solution import Engine
from mpcplanner.memo import by_identity
from mpcplanner.planning.figures import figures_of
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.prices.optimum import Optimum
from mpcplanner.planning.prices.slopes import first_pieces
from mpcplanner.planning.prices.trials import Shifts
from mpcplanner.planning.prices.walk import along_costs
from mpcplanner.progress import Monitor

EXACT_COLUMNS = ("price_up", "price_down", "range_up", "range_down")
_PATIENCE = 20  # solves for the ranges of demands


def exact_prices(
    plan: Plan,
    engine: Engine,
    monitor: Monitor | None = None,
    figures: ArrayLike = (),
    demands: ArrayLike = (),
    thorough: bool = True,
) -> pd.DataFrame:
    """A row for each of these rows of `shadow_prices`, then for each of these of `deliveries`.

    A price is the change in total cost per unit rise of the figure: `price_up` above today's
    figure and `price_down` below it, infinite where that side has no plan. Each holds for as many
    units as its range says. Where very many plans tie, each demand's range takes a solve; unless
    `thorough`, most of those are then left blank.
    """
    figures, demands = np.asarray(figures, dtype=int), np.asarray(demands, dtype=int)
    rising = _rising(plan, figures, demands)
    priced = figures_of(plan.compiled)
    value = np.concatenate([priced.value[figures], plan.scenario["demand"]["quantity"][demands]])
    may_be_negative = np.append(priced.table[figures] == "limits", np.zeros(len(demands), bool))
    depth = np.where(may_be_negative, np.inf, value)
    # A minimum below zero would ask for nothing, but no plan meets a negative capacity or demand.
    at_floor = np.append(
        np.where(priced.is_minimum[figures], 0, np.inf), np.full(len(demands), np.inf)
    )

    both = Shifts(
        sparse.hstack([rising.lower, -rising.lower], format="csc"),
        sparse.hstack([rising.upper, -rising.upper], format="csc"),
        np.concatenate([rising.reach, depth]),
    )
    slope, length = np.concatenate([np.zeros(len(value)), at_floor]), np.zeros(len(both))
    if len(asked := np.flatnonzero(both.reach > 0)):
        patience = np.full(len(value), np.inf)
        patience[len(figures) :] = np.inf if thorough else _PATIENCE
        found = first_pieces(
            optimum_of(plan),
            both.take(asked),
            engine,
            monitor or Monitor(),
            np.tile(patience, 2)[asked],
        )
        slope[asked], length[asked] = found
    (up, down), ranges = np.split(_tidy(plan, slope), 2), np.split(_digits(length), 2)
    return pd.DataFrame(dict(zip(EXACT_COLUMNS, (up, 0.0 - down, *ranges), strict=True)))


def with_exact_prices(
    plan: Plan, engine: Engine, monitor: Monitor | None = None, thorough: bool = True
) -> Plan:
    """The same plan, with the exact columns in its shadow prices and its deliveries."""
    if not plan.is_optimal or has_exact_prices(plan):
        return plan
    figures, demands = len(plan.shadow_prices), len(plan.deliveries)
    exact = exact_prices(plan, engine, monitor, np.arange(figures), np.arange(demands), thorough)
    of_demands = exact[figures:].reset_index(drop=True)
    priced = copy.copy(plan)
    priced.shadow_prices = plan.shadow_prices.join(exact[:figures])
    priced.deliveries = plan.deliveries.assign(marginal_cost=of_demands["price_up"]).join(
        of_demands
    )
    return priced


def with_marginal_costs(plan: Plan, engine: Engine, monitor: Monitor | None = None) -> Plan:
    """The same plan, in which each marginal cost is exactly what one more unit would cost.

    An engine's own price may lie anywhere between that and what one unit less would save.
    """
    if not plan.is_optimal or has_exact_prices(plan) or plan.deliveries.empty:
        return plan
    rising = _rising(plan, np.arange(0), np.arange(len(plan.deliveries)))
    slope, _ = first_pieces(optimum_of(plan), rising, engine, monitor or Monitor(), None)
    priced = copy.copy(plan)
    priced.deliveries = plan.deliveries.assign(marginal_cost=_tidy(plan, slope))
    return priced


def has_exact_prices(plan: Plan) -> bool:
    return "price_up" in plan.shadow_prices


def freight_cut_to_open(
    plan: Plan, route: int, engine: Engine, monitor: Monitor | None = None
) -> float:
    """How far a route's freight must fall before it is worth using: inf if it never would be."""
    compiled = plan.compiled
    change = np.zeros(compiled.programme.network.arcs)
    change[compiled.spans["transport"]] -= compiled.activities.transport.place == route
    cut = 0.0
    if not change.any():
        return math.inf
    for stretch in along_costs(optimum_of(plan), change, engine, monitor or Monitor()):
        if stretch.slope < -stretch.noise:
            break
        cut += stretch.length
    return float(_tidy(plan, np.array([cut]))[0])


@by_identity
def optimum_of(plan: Plan) -> Optimum:
    return Optimum.of(plan.compiled.programme, plan.solution)


def _rising(plan: Plan, figures: Ints, demands: Ints) -> Shifts:
    compiled, priced = plan.compiled, figures_of(plan.compiled)
    net = compiled.programme.network
    targets = priced.targets[figures].tocoo()
    # A bound that is written but infinite stays where it is.
    is_minimum = priced.is_minimum[figures][targets.row]
    optimum = optimum_of(plan)
    bound = np.where(is_minimum, optimum.lower[targets.col], optimum.upper[targets.col])
    lows, highs = np.isfinite(bound) & is_minimum, np.isfinite(bound) & ~is_minimum

    columns = len(figures) + np.arange(len(demands))
    balance = net.arcs + net.rows + compiled.demand_nodes[demands]
    shortage = positions(demands, compiled.activities.shortage.row)
    soft = shortage >= 0

    def matrix(*entries: tuple[Ints, Ints]) -> sparse.csc_array:
        variable, column = map(np.concatenate, zip(*entries, strict=True))
        shape = len(optimum.value), len(figures) + len(demands)
        return sparse.csc_array((np.ones(len(column)), (variable, column)), shape)

    return Shifts(
        matrix((targets.col[lows], targets.row[lows]), (balance, columns)),
        matrix(
            (targets.col[highs], targets.row[highs]),
            (balance, columns),
            (compiled.spans["shortage"].start + shortage[soft], columns[soft]),
        ),
        np.full(len(figures) + len(demands), np.inf),
    )


def _tidy(plan: Plan, prices: Floats) -> Floats:
    """Without the rounding noise, in which one engine differs from another."""
    noise = optimum_of(plan).price_noise
    return _digits(np.where(abs(prices) > noise, prices, 0.0))


def _digits(values: Floats) -> Floats:
    return np.array([float(f"{value:.12g}") for value in values.tolist()]) + 0.0
