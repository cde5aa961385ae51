"""Blending takes each component out to the root, and brings the blend in from it.

A coupling row holds each fixed share: component - share * blend = 0. An open share has such a row
for each end of its range, as an inequality, and one more row makes the components add up.
"""

import numpy as np

from mpcplanner.arrays import Floats, Ints, matching
from mpcplanner.planning.measures import BLENDING_COST
from mpcplanner.planning.model.assembly import tagged
from mpcplanner.planning.model.batch import Batch
from mpcplanner.planning.model.blocks import AT_SITES, block
from mpcplanner.planning.model.builder import Builder
from mpcplanner.planning.model.compiled import BoundColumns
from mpcplanner.scenario.activities import BLENDING, COMPONENTS
from mpcplanner.scenario.names import referred_rows, site_and_product
from mpcplanner.scenario.recipes import share_ranges

_WORK = "{product}"
_MOST = BoundColumns("recipes", _WORK, "maximum_share", "")
_LEAST = BoundColumns("recipes", _WORK, "", "minimum_share")


@block(AT_SITES)
def add_blending(model: Builder) -> None:
    for period in model.periods:
        scenario = period.scenario
        site, blend = site_and_product(scenario, "blending", "blend")
        head = model.node(period.number, site, blend)
        blended = model.add_activity(BLENDING, period, site, blend, head=head)
        blended.charge_column(BLENDING_COST)
        model.bound_each(blended, BoundColumns("blending", "{product} blending"))

        row, recipe = matching(blend, referred_rows(scenario, "recipes", "blend"))
        component = referred_rows(scenario, "recipes", "component")[recipe]
        tail = model.node(period.number, site[row], component)
        used = model.add_activity(COMPONENTS, period, site[row], component, tail=tail, row=row)
        used.keys, used.feeds = tagged("for", used.keys, blended.keys[row]), blended.numbers[row]
        _hold_shares(model, blended, used, recipe)


def _hold_shares(model: Builder, blended: Batch, used: Batch, recipe: Ints) -> None:
    shares, blend = share_ranges(used.period.scenario["recipes"]), blended.numbers[used.row]

    def rows(tag: str, parts: Ints, share: Floats, lower: float, upper: float) -> Ints:
        added = model.add_rows(tagged(tag, used.keys[parts]), lower, upper)
        model.add_terms(added, used.numbers[parts])
        model.add_terms(added, blend[parts], -share[recipe[parts]])
        return added

    rows("share", np.flatnonzero(~shares.is_open[recipe]), shares.least, 0.0, 0.0)
    if not len(chosen := np.flatnonzero(shares.is_open[recipe])):
        return
    for columns, share, is_loose, lower, upper in (
        (_MOST, shares.most, shares.most >= 1, -np.inf, 0.0),
        (_LEAST, shares.least, shares.least <= 0, 0.0, np.inf),
    ):
        # A share of at least 0 or at most 1 needs no row, and is priced on the component's arc.
        tight, loose = chosen[~is_loose[recipe[chosen]]], chosen[is_loose[recipe[chosen]]]
        added = rows(columns.upper or columns.lower, tight, share, lower, upper)
        for parts, target, is_row in ((tight, added, True), (loose, used.numbers[loose], False)):
            unit = shares.unit[recipe[parts]]
            model.bound(columns, used.period, recipe[parts], target, is_row, blend[parts], unit)

    parts = np.flatnonzero(shares.blend_is_open[recipe])
    entries, whole = np.unique(used.row[parts], return_inverse=True)
    totals = model.add_rows(tagged("whole", blended.keys[entries]), 0.0, 0.0)
    model.add_terms(totals[whole], used.numbers[parts])
    model.add_terms(totals, blended.numbers[entries], -1.0)
