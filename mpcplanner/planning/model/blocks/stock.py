"""Stock is an arc from a site in one period to the same site in the next.

The last period's goes to a node after the plan. From there the closing stock returns to the root,
or in a cyclic plan to the first period.
"""

import numpy as np

from mpcplanner.arrays import Ints
from mpcplanner.planning.measures import STORAGE_COST
from mpcplanner.planning.model.blocks import AT_SITES, block
from mpcplanner.planning.model.builder import Builder
from mpcplanner.planning.model.compiled import BoundColumns
from mpcplanner.scenario.activities import CLOSING_STOCK, OPENING_STOCK, STORAGE
from mpcplanner.scenario.names import site_and_product
from mpcplanner.scenario.settings import is_cyclic


@block(AT_SITES)
def add_stock(model: Builder) -> None:
    if not len(model.scenario["storage"]):
        return
    _add_opening(model)
    for period in model.periods:
        site, product = site_and_product(period.scenario, "storage")
        is_last = period is model.periods[-1]
        head = (
            _closing(model, site, product)
            if is_last
            else model.node(period.number + 1, site, product)
        )
        tail = model.node(period.number, site, product)
        kept = model.add_activity(STORAGE, period, site, product, tail=tail, head=head)
        kept.charge_column(STORAGE_COST)
        model.bound_each(kept, BoundColumns("storage", "{product} stock"))
        model.bound_together(kept, BoundColumns("sites", "storage", "storage_capacity", ""))


def _add_opening(model: Builder) -> None:
    first = model.periods[0]
    opening = first.scenario["storage"]["opening"]
    rows = np.flatnonzero(~np.isnan(opening))
    site, product = (column[rows] for column in site_and_product(first.scenario, "storage"))
    head = model.node(0, site, product)
    opened = model.add_activity(OPENING_STOCK, first, site, product, head=head, row=rows)
    opened.lower = opened.upper = opening[rows]


def _closing(model: Builder, site: Ints, product: Ints) -> Ints:
    """The nodes after the plan."""
    last = model.periods[-1]
    after = model.new_nodes("after", last.number, site, product)
    closing = model.add_activity(CLOSING_STOCK, last, site, product, tail=after)
    if is_cyclic(model.scenario):
        closing.head = model.node(0, site, product)
    model.bound_each(closing, BoundColumns("storage", "{product} closing stock", "", "closing"))
    return after
