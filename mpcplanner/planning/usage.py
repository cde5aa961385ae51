"""How much of each input row a plan uses."""

import math
from collections.abc import Callable

import numpy as np

from mpcplanner.arrays import Floats, Ints, filled, pick
from mpcplanner.memo import by_identity
from mpcplanner.planning.plan import Plan, Totals
from mpcplanner.scenario.activities import ACTIVITIES, STORAGE, TRANSPORT
from mpcplanner.scenario.names import locate, route_ends, site_and_product
from mpcplanner.scenario.periods import Period, periods_of
from mpcplanner.scenario.scenario import Scenario

_BOUND = {"demand": "quantity"}


def use_of(plan: Plan, table: str, rows: Callable[[Scenario], Ints]) -> tuple[float, float]:
    """What the plan does with some rows together, and the most that they allow.

    Over several periods both are sums; for stock, they are those of the period with the most.
    """
    if table == "limits":
        plan = plan if _is_by_period(plan, rows) else plan.in_period(None)
        names, bounds = plan.scenario[table]["limit"][rows(plan.scenario)], plan.bounds
        listed = (bounds.table == table) & np.isin(bounds.place, names)
        maximums = bounds.value[listed & ~bounds.is_minimum]
        return next(iter(bounds.used[listed]), math.nan), next(iter(maximums), math.inf)
    pairs = []
    for period in periods_of(plan.whole.scenario):
        if plan.period in (None, period.number):
            own = rows(period.scenario)
            most = filled(period.scenario[table][_BOUND.get(table, "capacity")][own], math.inf)
            pairs.append((_used(plan.whole, table, period.number)[own].sum(), most.sum()))
    used, allowed = max(pairs) if table == STORAGE.table else np.sum(pairs, axis=0)
    return float(used), float(allowed)


def _is_by_period(plan: Plan, rows: Callable[[Scenario], Ints]) -> bool:
    return not (plan.scenario["limits"]["span"][rows(plan.scenario)] == "horizon").any()


def used_by_row(plan: Plan, table: str) -> Floats:
    """For each row of one of the plan's input tables: what is made, delivered, carried or leaves.

    A handling row that stands for several products gives the one of which most leaves.
    """
    if table == "limits":
        bounds = plan.in_period(plan.period).bounds
        own = bounds.table == table
        return pick(
            bounds.used[own], locate(plan.scenario[table]["limit"], bounds.place[own]), np.nan
        )
    if plan.period is not None:
        return _used(plan.whole, table, plan.period)
    used, whole = np.zeros(len(plan.scenario[table])), plan.whole
    for period in periods_of(whole.scenario):
        in_period = _used(whole, table, period.number)
        used[period.stored_rows(table, np.arange(len(in_period)))] += in_period
    return used


def carried(plan: Plan, routes: Ints) -> Floats:
    """For each product, what these routes carry together."""
    moved = plan.totals(TRANSPORT)
    on = np.isin(moved.place, routes)
    return _totals(moved.product[on], moved.quantity[on], len(plan.scenario["products"]))


def _used(whole: Plan, table: str, period: int) -> Floats:
    """For each row of that period's table."""
    known = _worked_out(whole)
    if (table, period) not in known:
        known[table, period] = _work_out(whole, table, whole.compiled.periods[period])
    return known[table, period]


@by_identity
def _worked_out(plan: Plan) -> dict[tuple[str, int], Floats]:
    return {}


def _work_out(plan: Plan, table: str, period: Period) -> Floats:
    count, demands = len(period.scenario[table]), plan.demands
    if table == "demand":
        return (demands.quantity - plan.shortages)[demands.period == period.number]
    if table in ("sites", "routes", "handling"):
        kind = TRANSPORT
    else:
        kind = next(kind for kind in ACTIVITIES.values() if kind.table == table)
    entries = plan.compiled.activities[kind]
    used = np.flatnonzero(entries.period == period.number)
    used = used[plan.flow[entries.arcs[used]] != 0]
    place, quantity = entries.place[used], plan.flow[entries.arcs[used]]
    match table:
        case "handling":
            return _handled(period.scenario, Totals(place, entries.product[used], quantity))
        case "sites":
            return _totals(route_ends(period.scenario)[0][place], quantity, count)
        case "routes":
            return _totals(place, quantity, count)
    return _totals(period.rows_in_force(table, entries.row[used]), quantity, count)


def _handled(scenario: Scenario, moved: Totals) -> Floats:
    site, product = site_and_product(scenario, "handling")
    leaving = np.zeros((len(scenario["sites"]), len(scenario["products"])))
    np.add.at(leaving, (route_ends(scenario)[0][moved.place], moved.product), moved.quantity)
    own, used = product >= 0, np.zeros(len(site))
    used[own] = leaving[site[own], product[own]]
    leaving[site[own], product[own]] = 0.0
    used[~own] = leaving[site[~own]].max(axis=1, initial=0.0)
    return used


def _totals(owner: Ints, amounts: Floats, count: int) -> Floats:
    """The amounts summed by owner; one of -1 has none."""
    return np.bincount(owner + 1, amounts, count + 1)[1:].astype(float)
