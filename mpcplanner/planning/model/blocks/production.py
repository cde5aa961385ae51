"""What is made comes to its site from the root."""

from mpcplanner.planning.measures import PRODUCTION_COST
from mpcplanner.planning.model.blocks import AT_SITES, block
from mpcplanner.planning.model.builder import Builder
from mpcplanner.planning.model.compiled import BoundColumns
from mpcplanner.scenario.activities import PRODUCTION
from mpcplanner.scenario.names import site_and_product


@block(AT_SITES)
def add_production(model: Builder) -> None:
    for period in model.periods:
        site, product = site_and_product(period.scenario, "production")
        head = model.node(period.number, site, product)
        made = model.add_activity(PRODUCTION, period, site, product, head=head)
        made.charge_column(PRODUCTION_COST)
        model.bound_each(made, BoundColumns("production", "{product} production"))
