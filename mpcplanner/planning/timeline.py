"""A plan over time: the stock at each site, and the balance of any sites and products."""

from dataclasses import dataclass

import numpy as np

from mpcplanner.arrays import Flags, Floats, Ints, filled
from mpcplanner.planning.markets import unmet
from mpcplanner.planning.plan import Plan, Totals
from mpcplanner.scenario.activities import (
    BLENDING,
    COMPONENTS,
    OPENING_STOCK,
    PRODUCTION,
    STORAGE,
    TRANSPORT,
    Activity,
)
from mpcplanner.scenario.closing import closed_routes, is_closed
from mpcplanner.scenario.names import route_ends, site_and_product
from mpcplanner.scenario.periods import Period
from mpcplanner.scenario.settings import is_cyclic


@dataclass(frozen=True, eq=False)
class Timeline:
    """A figure for each period. Moves among the chosen sites count only if they take time.

    The stock before + made + blended + received = delivered + used + sent + the stock after.
    """

    periods: list[str]
    made: Floats
    blended: Floats
    received: Floats
    delivered: Floats
    short: Floats
    passed_up: Floats  # demand that the plan is free to leave
    used: Floats  # in blends
    sent: Floats
    stock: Floats
    opening: float  # the stock before the first period
    # Each is infinite in a period in which there is no bound.
    production_capacity: Floats
    blending_capacity: Floats
    sending_capacity: Floats
    storage_capacity: Floats


def timeline(plan: Plan, sites: Flags, products: Flags) -> Timeline:
    plan = plan.whole
    periods, demands = plan.compiled.periods, plan.demands

    def by_period(period: Ints, amounts: Floats, counted: Flags) -> Floats:
        return np.bincount(period[counted], amounts[counted], len(periods)).astype(float)

    def at_sites(kind: Activity) -> Floats:
        period, site, product, quantity = _used(plan, kind)
        return by_period(period, quantity, sites[site] & products[product])

    leaves, route, product, quantity = _used(plan, TRANSPORT)
    arrives = np.array([period.arrivals for period in periods])[leaves, route]
    starts, ends = (sites[end[route]] & products[product] for end in route_ends(plan.scenario))
    stays = starts & ends & (arrives == leaves)
    is_needed = sites[demands.site] & products[demands.product]
    stock = at_sites(STORAGE)
    return Timeline(
        plan.period_names,
        at_sites(PRODUCTION),
        at_sites(BLENDING),
        by_period(arrives, quantity, ends & ~stays),
        by_period(demands.period, demands.quantity - plan.shortages, is_needed),
        by_period(demands.period, unmet(plan), is_needed),
        by_period(demands.period, plan.shortages - unmet(plan), is_needed),
        at_sites(COMPONENTS),
        by_period(leaves, quantity, starts & ~stays),
        stock,
        float(stock[-1] if is_cyclic(plan.scenario) else at_sites(OPENING_STOCK).sum()),
        *np.array([_capacities(period, sites, products) for period in periods]).T,
    )


def route_timeline(plan: Plan, routes: Flags, products: Flags) -> tuple[Floats, Floats]:
    """For each period, what leaves on these routes and the most that could."""
    period, route, product, quantity = _used(plan, TRANSPORT)
    periods, counted = plan.compiled.periods, routes[route] & products[product]
    most = [
        np.where(closed_routes(s), 0.0, filled(s["routes"]["capacity"], np.inf))[routes].sum()
        for s in (period.scenario for period in periods)
    ]
    carried = np.bincount(period[counted], quantity[counted], len(periods))
    return carried.astype(float), np.array(most)


def most_carried(plan: Plan, products: Flags) -> float:
    """Of one of these products on one route, in any period."""
    _, _, product, quantity = _used(plan, TRANSPORT)
    return float(quantity[products[product]].max(initial=0.0))


def stock_levels(plan: Plan) -> tuple[Ints, Floats]:
    """The sites that can keep stock, and what is there: periods by those sites by products."""
    period, site, product, quantity = _used(plan, STORAGE)
    entries = plan.compiled.activities.get(STORAGE)
    sites = np.unique(entries.place) if entries else site
    levels = np.zeros((len(plan.compiled.periods), len(sites), len(plan.scenario["products"])))
    levels[period, np.searchsorted(sites, site), product] = quantity
    return sites, levels


def on_the_way(plan: Plan) -> Totals:
    """By route, at the end of a slice's period; over all periods, all that takes any time."""
    leaves, route, product, quantity = _used(plan, TRANSPORT)
    periods = plan.compiled.periods
    lead = np.array([filled(p.scenario["routes"]["lead_time"], 0.0) for p in periods])[
        leaves, route
    ]
    if plan.period is None:
        return Totals.of(route, product, quantity * (lead > 0) * bool(plan.period_names))
    # In a cyclic plan, goods that take longer than the plan does are on their way more than once.
    since = (plan.period - leaves) % len(periods)
    return Totals.of(route, product, quantity * np.ceil((lead - since) / len(periods)).clip(0))


def _used(plan: Plan, kind: Activity) -> tuple[Ints, Ints, Ints, Floats]:
    """The period, place, product and quantity wherever the whole plan has any of an activity."""
    if (entries := plan.compiled.activities.get(kind)) is None:
        return np.arange(0), np.arange(0), np.arange(0), np.zeros(0)
    used = np.flatnonzero(quantity := plan.whole.quantities(kind))
    return entries.period[used], entries.place[used], entries.product[used], quantity[used]


def _capacities(period: Period, sites: Flags, products: Flags) -> list[float]:
    """For making, blending, sending and keeping."""
    scenario, places = period.scenario, period.scenario["sites"]
    is_open = sites & ~is_closed(places)

    def by_site(table: str, column: str = "product") -> Floats:
        site, product = site_and_product(scenario, table, column)
        own = products[product]
        most = filled(scenario[table]["capacity"][own], np.inf)
        return np.bincount(site[own], most, len(places)).astype(float)

    sending = np.where(is_open, filled(places["capacity"], np.inf), 0.0)[sites]
    keeping = np.minimum(by_site("storage"), filled(places["storage_capacity"], np.inf))
    return [
        by_site("production")[is_open].sum(),
        by_site("blending", "blend")[is_open].sum(),
        sending.sum() if len(sending) == 1 else np.inf,  # several also send to each other
        keeping[sites].sum(),
    ]
