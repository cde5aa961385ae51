"""Demand is drawn at its node. Where it has a penalty, the root can make up a shortage.

Demand with a selling price has a market node of its own, behind an arc that earns the price. So
revenue is an ordinary rate, and the objective needs no constant.
"""

import numpy as np

from mpcplanner.arrays import Ints
from mpcplanner.planning.measures import PENALTY, REVENUE, Measure
from mpcplanner.planning.model.batch import Batch
from mpcplanner.planning.model.blocks import AT_SITES, block
from mpcplanner.planning.model.builder import Builder
from mpcplanner.scenario.activities import SALES, SHORTAGE
from mpcplanner.scenario.names import own_or_products, site_and_product
from mpcplanner.scenario.periods import Period


@block(AT_SITES)
def add_demand(model: Builder) -> None:
    for period in model.periods:
        site, product = site_and_product(period.scenario, "demand")
        node = _markets(model, period, site, product)
        soft = np.flatnonzero(~np.isnan(own_or_products(period.scenario, "shortage_penalty")))
        short = model.add_activity(
            SHORTAGE, period, site[soft], product[soft], head=node[soft], row=soft
        )
        _charge(short, PENALTY, "shortage_penalty", 1.0)
        shortage = np.full(len(site), -1)
        shortage[soft] = short.numbers
        model.add_demand(period, site, product, node, shortage)


def _markets(model: Builder, period: Period, site: Ints, product: Ints) -> Ints:
    """The node at which each demand is drawn."""
    node = model.node(period.number, site, product)
    price = own_or_products(period.scenario, "selling_price")
    if len(sold := np.flatnonzero(~np.isnan(price))):
        where = site[sold], product[sold]
        market = model.new_nodes("market", period.number, *where)
        sales = model.add_activity(SALES, period, *where, tail=node[sold], head=market, row=sold)
        _charge(sales, REVENUE, "selling_price", -1.0)
        node[sold] = market
    return node


def _charge(batch: Batch, measure: Measure, column: str, sign: float) -> None:
    row, columns = batch.row, (f"demand.{column}", f"products.{column}")
    batch.charge(measure, lambda scenario: sign * own_or_products(scenario, column)[row], *columns)
