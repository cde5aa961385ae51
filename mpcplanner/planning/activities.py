"""Everything that can happen in a scenario, as blocks of arcs with their costs and bounds."""

from dataclasses import dataclass

import numpy as np

from mpcplanner.arrays import Flags, Floats, Ints, filled, pick, positions
from mpcplanner.scenario.freight import route_freight, taxes_on
from mpcplanner.scenario.names import locate, referred_rows
from mpcplanner.scenario.recipes import fractions
from mpcplanner.scenario.scenario import Scenario


@dataclass(frozen=True, eq=False)
class Activity:
    """One entry for each arc. Places and products are rows of their tables."""

    place: Ints  # a route for transport, otherwise a site
    product: Ints
    row: Ints  # the row that holds its cost and bounds, or -1
    cost: Floats

    def __len__(self) -> int:
        return len(self.place)


@dataclass(frozen=True, eq=False)
class Transport(Activity):
    """`row` is in route_products. `cost` is the sum of the three parts."""

    origin: Ints
    destination: Ints
    freight: Floats
    tax: Floats
    handling: Floats  # at the origin


@dataclass(frozen=True, eq=False)
class Components(Activity):
    """What blending uses up. `row` is in blending."""

    share: Floats


@dataclass(frozen=True, eq=False)
class Activities:
    """The blocks, in the order of their arcs."""

    transport: Transport
    production: Activity  # one for each row of its table, in order
    blending: Activity  # likewise
    components: Components
    handling: Activity  # only where departures are bounded or counted; transport bears the cost
    shortage: Activity  # `row` is in demand: those rows that have a penalty


def list_activities(scenario: Scenario) -> Activities:
    blending = _by_row(scenario, "blending", "blend")
    components = _components(scenario, blending)
    handling_rows = _handling_rows(scenario)
    return Activities(
        _transport(scenario, components, handling_rows),
        _by_row(scenario, "production", "product"),
        blending,
        components,
        _handling(scenario, handling_rows),
        _shortage(scenario),
    )


def site_and_product(scenario: Scenario, table: str, column: str = "product") -> tuple[Ints, Ints]:
    return referred_rows(scenario, table, "site"), referred_rows(scenario, table, column)


def is_bounded(scenario: Scenario, table: str) -> Flags:
    return ~(np.isnan(scenario[table]["capacity"]) & np.isnan(scenario[table]["minimum"]))


def demand_penalties(scenario: Scenario) -> Floats:
    """Each demand's own penalty or its product's; NaN where the demand must be met."""
    product = referred_rows(scenario, "demand", "product")
    own = scenario["demand"]["shortage_penalty"]
    return filled(own, scenario["products"]["shortage_penalty"][product])


def matching(wanted: Ints, among: Ints) -> tuple[Ints, Ints]:
    """Every pair of positions (in `wanted`, in `among`) that hold the same value."""
    order = np.argsort(among, kind="stable")
    first = np.searchsorted(among, wanted, "left", order)
    counts = np.searchsorted(among, wanted, "right", order) - first
    left = np.repeat(np.arange(len(wanted)), counts)
    within = np.arange(len(left)) - np.repeat(np.cumsum(counts) - counts, counts)
    return left, order[first[left] + within]


def _by_row(scenario: Scenario, table: str, column: str) -> Activity:
    site, product = site_and_product(scenario, table, column)
    return Activity(site, product, np.arange(len(site)), filled(scenario[table]["cost"], 0.0))


def _components(scenario: Scenario, blending: Activity) -> Components:
    row, recipe = matching(blending.product, referred_rows(scenario, "recipes", "blend"))
    product = referred_rows(scenario, "recipes", "component")[recipe]
    share = fractions(scenario["recipes"])[recipe]
    return Components(blending.place[row], product, row, np.zeros(len(row)), share)


def _shortage(scenario: Scenario) -> Activity:
    site, product = site_and_product(scenario, "demand")
    penalty = demand_penalties(scenario)
    row = np.flatnonzero(~np.isnan(penalty))
    return Activity(site[row], product[row], row, penalty[row])


def _handling_rows(scenario: Scenario) -> Ints:
    """Products by sites: the row of the handling table that applies, or -1."""
    site, product = site_and_product(scenario, "handling")
    rows = np.full((len(scenario["products"]), len(scenario["sites"])), -1, dtype=np.int32)
    general, own = np.flatnonzero(product < 0), np.flatnonzero(product >= 0)
    rows[:, site[general]] = general
    rows[product[own], site[own]] = own
    return rows


def _handling(scenario: Scenario, handling_rows: Ints) -> Activity:
    needed = pick(is_bounded(scenario, "handling"), handling_rows, False)
    needed[:, is_bounded(scenario, "sites")] = True
    terms = scenario["limit_terms"]
    counted = locate(terms["place"], scenario["sites"]["site"])[terms["activity"] == "handling"]
    needed[:, counted] = True
    product, site = np.nonzero(needed)
    return Activity(site, product, handling_rows[product, site], np.zeros(len(site)))


def _transport(scenario: Scenario, components: Components, handling_rows: Ints) -> Transport:
    routes, own = scenario["routes"], scenario["route_products"]
    origin, destination = (referred_rows(scenario, "routes", c) for c in ("origin", "destination"))

    # A site that no route leaves takes only what it needs or blends with.
    usable = np.zeros(handling_rows.shape, dtype=bool)
    usable[:, origin] = True
    usable[components.product, components.place] = True
    usable[site_and_product(scenario, "demand")[::-1]] = True
    carried = usable[:, destination] & (routes["only_listed"] != "yes")
    own_route = referred_rows(scenario, "route_products", "route")
    own_product = referred_rows(scenario, "route_products", "product")
    carried[own_product, own_route] = True

    product, route = np.nonzero(carried)
    row = positions(product * len(routes) + route, own_product * len(routes) + own_route)
    freight = filled(pick(own["cost"], row, np.nan), route_freight(scenario)[route])
    tax = taxes_on(scenario, route, product)
    origin, destination = origin[route], destination[route]
    handling = pick(filled(scenario["handling"]["cost"], 0.0), handling_rows[product, origin], 0.0)
    cost = freight + tax + handling
    return Transport(route, product, row, cost, origin, destination, freight, tax, handling)
