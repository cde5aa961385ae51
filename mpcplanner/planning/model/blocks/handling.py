"""What leaves a site. Its cost is added to the routes out, which keeps the programme small.

Only where departures are bounded or counted do they pass through an arc to a second node, the gate.
"""

from functools import partial

import numpy as np

from mpcplanner.arrays import Flags, Floats, Ints, filled, pick
from mpcplanner.planning.measures import HANDLING_COST
from mpcplanner.planning.model.blocks import ON_ACTIVITIES, block
from mpcplanner.planning.model.builder import Builder, is_bounded
from mpcplanner.planning.model.compiled import BoundColumns
from mpcplanner.scenario.activities import HANDLING, TRANSPORT
from mpcplanner.scenario.names import locate, route_ends, site_and_product
from mpcplanner.scenario.periods import Period
from mpcplanner.scenario.scenario import Scenario

_EACH = BoundColumns("handling", "{product} handling")
_TOGETHER = BoundColumns("sites", "throughput")


@block(ON_ACTIVITIES)
def add_handling(model: Builder) -> None:
    origin, _ = route_ends(model.scenario)
    for period in model.periods:
        rows = _rows_that_apply(period, model.shape)
        product, site = np.nonzero(_needs_gate(period, rows))
        gates = np.full(model.shape, -1, dtype=np.int32)
        gates[product, site] = head = model.new_nodes("gate", period.number, site, product)
        tail = model.node(period.number, site, product)
        handled = model.add_activity(
            HANDLING, period, site, product, tail=tail, head=head, row=rows[product, site]
        )
        handled.is_tally = True
        model.bound_each(handled, _EACH)
        model.bound_together(handled, _TOGETHER)

        for moves in model.batches(TRANSPORT, period):
            leaving = moves.product * model.shape[1] + origin.take(moves.place)
            moves.charge(HANDLING_COST, partial(_cost, rows.take(leaving)), "handling.cost")
            gate = gates.take(leaving)
            moves.tail = np.where(gate >= 0, gate, moves.tail)


def _cost(rows: Ints, scenario: Scenario) -> Floats:
    return pick(filled(scenario["handling"]["cost"], 0.0), rows, 0.0)


def _rows_that_apply(period: Period, shape: tuple[int, int]) -> Ints:
    """Products by sites: the product's own row, or else the one for any product, or -1."""
    site, product = site_and_product(period.scenario, "handling")
    rows = np.full(shape, -1, dtype=np.int32)
    general, own = np.flatnonzero(product < 0), np.flatnonzero(product >= 0)
    rows[:, site[general]] = general
    rows[product[own], site[own]] = own
    return rows


def _needs_gate(period: Period, rows: Ints) -> Flags:
    needed = pick(is_bounded(period, _EACH), rows, False)
    needed[:, is_bounded(period, _TOGETHER)] = True
    terms, sites = period.scenario["limit_terms"], period.scenario["sites"]["site"]
    needed[:, locate(terms["place"], sites)[terms["activity"] == HANDLING.name]] = True
    return needed
