"""A checked scenario as a programme: one network for each product, tied by coupling rows.

Blending takes each component out to the root and brings the blend in from it. A site whose
departures are bounded has a second node, its gate, behind a handling arc.
"""

from dataclasses import fields

import numpy as np

from mpcplanner.arrays import Ints, Keys
from mpcplanner.engine.programme import ROOT, Network, Programme
from mpcplanner.planning.activities import Activities, Activity, list_activities, site_and_product
from mpcplanner.planning.bounds import Bounds
from mpcplanner.planning.closures import with_closures
from mpcplanner.planning.compiled import Compiled
from mpcplanner.planning.keys import name_keys, tagged
from mpcplanner.scenario.checks import require_valid
from mpcplanner.scenario.names import names_of
from mpcplanner.scenario.scenario import Scenario


def compile_scenario(scenario: Scenario) -> Compiled:
    """Raises InputError, with every error, for a scenario that fails its checks."""
    require_valid(scenario)
    activities = list_activities(scenario)
    blocks: dict[str, Activity] = {f.name: getattr(activities, f.name) for f in fields(activities)}
    ends = np.cumsum([len(block) for block in blocks.values()]).tolist()
    spans = {n: slice(end - len(b), end) for (n, b), end in zip(blocks.items(), ends, strict=True)}

    node, gate, commodity, node_keys = _number_nodes(scenario, activities)
    tail, head = _arc_ends(activities, node, gate)
    arc_keys = np.concatenate([_arc_keys(scenario, activities, name) for name in blocks])
    bounds = Bounds(scenario, activities, spans, arc_keys)

    demand = np.zeros(len(commodity))
    site, product = site_and_product(scenario, "demand")
    demand[node[product, site]] = scenario["demand"]["quantity"]
    network = Network(commodity, tail, head, bounds.coupling, node_keys, arc_keys, bounds.row_keys)
    cost = np.concatenate([block.cost for block in blocks.values()])
    lower, row_lower = np.split(bounds.lower, [network.arcs])
    upper, row_upper = np.split(bounds.upper, [network.arcs])
    programme = Programme(network, demand, cost, lower, upper, row_lower, row_upper)
    compiled = Compiled(scenario, programme, activities, spans, node, gate, bounds.targets)
    return with_closures(compiled)


def _number_nodes(scenario: Scenario, activities: Activities) -> tuple[Ints, Ints, Ints, Keys]:
    """Number each product's nodes together: its sites, then its gates."""
    moves, handling = activities.transport, activities.handling
    used = np.zeros((len(scenario["products"]), 2, len(scenario["sites"])), dtype=bool)
    for block in (activities.production, activities.blending, activities.components, handling):
        used[block.product, 0, block.place] = True
    used[moves.product, 0, moves.origin] = used[moves.product, 0, moves.destination] = True
    site, product = site_and_product(scenario, "demand")
    used[product, 0, site] = True
    used[handling.product, 1, handling.place] = True

    number = np.where(used, np.cumsum(used, dtype=np.int32).reshape(used.shape) - 1, -1)
    product, is_gate, site = np.nonzero(used)
    keys = tagged(
        "node",
        name_keys(scenario["sites"]["site"])[site],
        name_keys(scenario["products"]["product"])[product],
        is_gate.astype(np.uint64),
    )
    gate = np.where(used[:, 1], number[:, 1], number[:, 0])
    return number[:, 0], gate, product.astype(np.int32), keys


def _arc_ends(activities: Activities, node: Ints, gate: Ints) -> tuple[Ints, Ints]:
    def at(block: Activity, nodes: Ints = node) -> Ints:
        return nodes[block.product, block.place]

    def root(block: Activity) -> Ints:
        return np.full(len(block), ROOT)

    a, moves = activities, activities.transport
    tails, heads = zip(
        (gate[moves.product, moves.origin], node[moves.product, moves.destination]),
        (root(a.production), at(a.production)),
        (root(a.blending), at(a.blending)),
        (at(a.components), root(a.components)),
        (at(a.handling), at(a.handling, gate)),
        (root(a.shortage), at(a.shortage)),
        strict=True,
    )
    return np.concatenate(tails, dtype=np.int32), np.concatenate(heads, dtype=np.int32)


def _arc_keys(scenario: Scenario, activities: Activities, name: str) -> Keys:
    block: Activity = getattr(activities, name)
    places = name_keys(names_of(scenario["routes" if name == "transport" else "sites"]))
    products = name_keys(scenario["products"]["product"])
    parts = [places[block.place], products[block.product]]
    if name == "components":
        parts.append(products[activities.blending.product[block.row]])
    return tagged(name, *parts)
