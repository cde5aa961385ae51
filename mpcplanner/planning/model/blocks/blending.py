"""Blending takes each component out to the root, and brings the blend in from it.

A coupling row holds each share: component - share * blend = 0.
"""

from mpcplanner.arrays import filled, matching
from mpcplanner.planning.measures import BLENDING_COST
from mpcplanner.planning.model.assembly import tagged
from mpcplanner.planning.model.blocks import AT_SITES, block
from mpcplanner.planning.model.builder import Builder
from mpcplanner.planning.model.compiled import BoundColumns
from mpcplanner.scenario.activities import BLENDING, COMPONENTS
from mpcplanner.scenario.names import referred_rows, site_and_product
from mpcplanner.scenario.recipes import fractions


@block(AT_SITES)
def add_blending(model: Builder) -> None:
    for period in model.periods:
        scenario = period.scenario
        site, blend = site_and_product(scenario, "blending", "blend")
        rates = {BLENDING_COST: filled(scenario["blending"]["cost"], 0.0)}
        head = model.node(period.number, site, blend)
        blended = model.add_activity(BLENDING, period, site, blend, head=head, rates=rates)
        model.bound_each(blended, BoundColumns("blending", "{product} blending"))

        row, recipe = matching(blend, referred_rows(scenario, "recipes", "blend"))
        component = referred_rows(scenario, "recipes", "component")[recipe]
        tail = model.node(period.number, site[row], component)
        used = model.add_activity(COMPONENTS, period, site[row], component, tail=tail, row=row)
        used.keys, used.feeds = tagged("for", used.keys, blended.keys[row]), blended.numbers[row]
        shares = model.add_rows(used.keys, 0.0, 0.0)
        model.add_terms(shares, used.numbers)
        model.add_terms(shares, blended.numbers[row], -fractions(scenario["recipes"])[recipe])
