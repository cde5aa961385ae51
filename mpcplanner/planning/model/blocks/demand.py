"""Demand is drawn at its node. Where it has a penalty, the root can make up a shortage."""

import numpy as np

from mpcplanner.planning.measures import PENALTY
from mpcplanner.planning.model.blocks import AT_SITES, block
from mpcplanner.planning.model.builder import Builder
from mpcplanner.scenario.activities import SHORTAGE
from mpcplanner.scenario.names import own_or_products, site_and_product


@block(AT_SITES)
def add_demand(model: Builder) -> None:
    for period in model.periods:
        site, product = site_and_product(period.scenario, "demand")
        node, quantity = (
            model.node(period.number, site, product),
            period.scenario["demand"]["quantity"],
        )
        penalty = own_or_products(period.scenario, "shortage_penalty")
        soft = np.flatnonzero(~np.isnan(penalty))
        rates = {PENALTY: penalty[soft]}
        short = model.add_activity(
            SHORTAGE, period, site[soft], product[soft], head=node[soft], rates=rates, row=soft
        )
        short.upper, shortage = quantity[soft], np.full(len(site), -1)
        shortage[soft] = short.numbers
        model.add_demand(period, site, product, node, quantity, shortage)
