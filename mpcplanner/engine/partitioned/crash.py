"""A crash basis for Stage II: each blend is charged for its components before any pivot.

Stage I makes blends for nothing. Left to the dual simplex, their cost would arrive one
proportion row at a time, and customers would rush to whichever site had not been charged yet.
"""

from dataclasses import replace

import numpy as np

from mpcplanner.arrays import Flags, Floats, Ints
from mpcplanner.engine.partitioned.meter import Meter
from mpcplanner.engine.partitioned.stage_one import solve_products
from mpcplanner.engine.programme import ROOT, Programme
from mpcplanner.engine.solution import AT_LOWER, BASIC, Basis, Status

DEEPEST = 5  # blends within blends; the simplex method sees to any below these


def charge_for_components(programme: Programme, basis: Basis, meter: Meter) -> Basis | None:
    """Stage I's basis with each component's arc complementary, and prices that fit it."""
    net = programme.network
    rows, arcs, weights = component_arcs(programme, basis.arcs != BASIC)
    if not len(rows) or basis.node_price is None:
        return None
    arc_states, node_states, row_states = basis.arcs.copy(), basis.nodes.copy(), basis.rows.copy()
    price, row_price, cost = basis.node_price.copy(), np.zeros(net.rows), programme.cost
    for _ in range(DEEPEST):
        row_price[rows] = (programme.cost[arcs] + price[net.tail[arcs]]) / weights
        before, cost = cost, programme.cost - row_price @ net.coupling
        cost[arcs] = programme.cost[arcs]
        charged = np.flatnonzero(cost != before)
        if not len(charged):
            break
        blends = net.commodity[np.maximum(net.tail[charged], net.head[charged])]
        part = solve_products(replace(programme, cost=cost), np.isin(net.commodity, blends), meter)
        if part.status != Status.OPTIMAL:
            return None
        arc_states[part.arcs], node_states[part.nodes] = part.basis.arcs, part.basis.nodes
        price[part.nodes] = part.basis.node_price
    arc_states[arcs], row_states[rows] = BASIC, AT_LOWER
    return Basis(net, arc_states, node_states, row_states)


def component_arcs(programme: Programme, idle: Flags | None = None) -> tuple[Ints, Ints, Floats]:
    """For each equality row that has one, an idle arc to the root that is in no other row."""
    net, coupling = programme.network, programme.network.coupling
    rows, arcs = np.repeat(np.arange(net.rows), np.diff(coupling.indptr)), coupling.indices
    fits = (programme.row_lower == programme.row_upper)[rows] & (net.head[arcs] == ROOT)
    fits &= (np.bincount(arcs)[arcs] == 1) & (net.tail[arcs] != ROOT) & (coupling.data != 0)
    if idle is not None:
        fits &= idle[arcs]
    rows, first = np.unique(rows[fits], return_index=True)
    return rows, arcs[fits][first], coupling.data[fits][first]
