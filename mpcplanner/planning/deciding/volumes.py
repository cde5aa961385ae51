"""How much of each product a cheapest plan needs to move at most, where no capacity says so.

Take the cheapest plan with the least flow apart into paths and cycles. Each ends in a demand or a
blend, or else is surplus. Surplus could be taken out unless something pushes it: a minimum, a
negative cost, or a limit that rewards it. So a product's volume is its demand, plus the volumes of
the blends that it goes into, plus all that pushes it.
"""

from graphlib import TopologicalSorter

import numpy as np

from mpcplanner.arrays import Floats
from mpcplanner.engine.mip.ceilings import implied_ceilings
from mpcplanner.engine.programme import ROOT
from mpcplanner.planning.model.compiled import Compiled
from mpcplanner.planning.model.decisions import decisions_of
from mpcplanner.readable import listed
from mpcplanner.scenario.activities import COMPONENTS, SALES
from mpcplanner.scenario.names import names_of


def arc_ceilings(compiled: Compiled) -> Floats:
    """Whatever is decided, some cheapest plan stays within these. Infinite where none is known."""
    programme, net = compiled.programme, compiled.programme.network
    implied = implied_ceilings(programme, programme.upper)
    product = net.commodity[np.maximum(net.tail, net.head)]
    count = int(net.commodity.max(initial=0)) + 1
    push = np.bincount(product, _pushes(compiled, implied), count).astype(float)
    volume = np.bincount(net.commodity, programme.demand, count) + push

    parts = compiled.activities[COMPONENTS]
    blends_of: dict[int, list[int]] = {number: [] for number in range(count)}
    for component, blend in np.unique([parts.product, product[parts.feeds]], axis=1).T.tolist():
        blends_of[component].append(blend)
    order = list(TopologicalSorter(blends_of).static_order())
    # A pushed component can force any amount of a blend, if that blend can be left in stock.
    is_forced, is_left = push > 0, net.head == ROOT
    is_left[parts.arcs] = False
    can_be_left = np.bincount(product, is_left, count) > 0
    for component in reversed(order):
        for blend in blends_of[component] if is_forced[component] else ():
            is_forced[blend] = True
            volume[blend] = np.inf if can_be_left[blend] else volume[blend]
    for component in order:
        volume[component] += volume[blends_of[component]].sum()
    return implied_ceilings(programme, np.minimum(implied, volume[product]))


def missing_capacities(compiled: Compiled, ceilings: Floats) -> str:
    """A sentence on the optional places whose flow nothing bounds; blank if there are none."""
    decisions, places = decisions_of(compiled), []
    is_loose = (decisions.needs[: len(ceilings)].max(axis=1) >= 0) | (decisions.source >= 0)
    is_loose &= np.isinf(ceilings)
    for kind, entries in compiled.activities.items():
        if kind.participle:
            loose = np.unique(entries.place[is_loose[entries.arcs]])
            places += names_of(compiled.scenario[kind.places])[loose].tolist()
    if not places:
        return ""
    return (
        f"No capacity or demand limits what can pass through {listed(places, quoted=True)}. "
        "Give each a capacity, and the search for what to open will be quicker."
    )


def _pushes(compiled: Compiled, ceilings: Floats) -> Floats:
    """For each arc, the most surplus that it can call for."""
    programme = compiled.programme
    is_rewarded = programme.cost < 0
    if SALES in compiled.activities:
        is_rewarded[compiled.activities[SALES].arcs] = False  # these end in demand
    # The rows of recipes hold for any amount of a blend, so only the planner's own bounds count.
    own = [link.target for link in compiled.links if link.is_coupling and link.per is None]
    rows = np.unique(np.concatenate(own))
    terms = programme.network.coupling[rows].tocoo()
    lower, upper = programme.row_lower[rows][terms.row], programme.row_upper[rows][terms.row]
    has_negative = (np.bincount(terms.row, terms.data < 0, len(rows)) > 0)[terms.row]
    offsets = np.where(terms.data < 0, np.isfinite(upper), np.isfinite(lower) & has_negative)
    is_rewarded[terms.col[offsets]] = True

    push = programme.lower.copy()
    fills = (lower > 0) & ~has_negative
    np.add.at(push, terms.col[fills], lower[fills] / terms.data[fills])
    return np.where(is_rewarded, ceilings, np.minimum(push, ceilings))
