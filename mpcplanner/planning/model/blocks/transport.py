"""An arc for each product that a route can usefully carry, to the period in which it arrives."""

from functools import partial

import numpy as np

from mpcplanner.arrays import Floats, Ints, filled
from mpcplanner.planning.measures import FREIGHT, TAX
from mpcplanner.planning.model.blocks import BETWEEN_SITES, block
from mpcplanner.planning.model.builder import Builder
from mpcplanner.planning.model.compiled import BoundColumns
from mpcplanner.scenario.activities import TRANSPORT
from mpcplanner.scenario.freight import route_freight, taxes_on
from mpcplanner.scenario.names import referred_rows, route_ends
from mpcplanner.scenario.periods import Period
from mpcplanner.scenario.scenario import Scenario

_FREIGHT_COLUMNS = "routes.cost", "route_products.cost", "modes.cost_per_km", "modes.cost_per_unit"


@block(BETWEEN_SITES)
def add_transport(model: Builder) -> None:
    routes, (origin, destination) = model.scenario["routes"], route_ends(model.scenario)
    # A site that no route leaves takes only the products that it has a use for.
    usable = model.has_use()
    usable[:, origin] = True
    useful = usable[:, destination] & (routes["only_listed"] != "yes")
    for period in model.periods:
        scenario, carried = period.scenario, useful & (period.arrivals >= 0)
        own_route = referred_rows(scenario, "route_products", "route")
        own_product = referred_rows(scenario, "route_products", "product")
        carried[own_product, own_route] = True

        pairs = np.flatnonzero(carried)
        product = np.repeat(np.arange(len(carried)), np.count_nonzero(carried, axis=1))
        route, row = pairs - product * len(routes), np.full(len(pairs), -1, dtype=np.int32)
        listed = np.searchsorted(pairs, own_product * len(routes) + own_route)
        row[listed] = np.arange(len(listed))
        moves = model.add_activity(
            *(TRANSPORT, period, route, product),
            tail=model.node(period.number, origin.take(route), product),
            head=_arrivals(model, period, route, destination.take(route), product),
            row=row,
        )
        moves.charge(FREIGHT, partial(_freight, route, listed), *_FREIGHT_COLUMNS)
        moves.charge(TAX, partial(taxes_on, route=route, product=product), "taxes.amount")
        model.bound_each(moves, BoundColumns("route_products", "{product} transport"))
        model.bound_together(moves, BoundColumns("routes", "transport"))


def _freight(route: Ints, listed: Ints, scenario: Scenario) -> Floats:
    freight = route_freight(scenario).take(route)
    freight[listed] = filled(scenario["route_products"]["cost"], freight[listed])
    return freight


def _arrivals(model: Builder, period: Period, route: Ints, site: Ints, product: Ints) -> Ints:
    if (period.arrivals == period.number).all():
        return model.node(period.number, site, product)
    head, arrival = np.empty(len(route), dtype=np.int32), period.arrivals[route]
    for number in np.unique(arrival[arrival >= 0]).tolist():
        then = arrival == number
        head[then] = model.node(number, site[then], product[then])
    # A route product keeps its arc even if it would arrive too late, as it may have a minimum.
    # The arc leads to a dead end, so it carries nothing.
    late = arrival < 0
    (late_site, late_product), ends = np.unique(
        [site[late], product[late]], axis=1, return_inverse=True
    )
    head[late] = model.new_nodes("late", period.number, late_site, late_product)[ends]
    return head
