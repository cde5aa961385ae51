"""A core problem: the small part of a programme that can change when few variables may enter.

All other non-basic variables stay on their bounds. An equation that is left with one variable
then fixes it, which may leave another with one, and so on (singleton rows, as in presolve).
Most customers and most blends drop out in this way. Any basis of the core, with the variables
that dropped out, is a basis of the whole.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from mpcplanner.arrays import Flags, Floats, Ints
from mpcplanner.engine.programme import ROOT, Programme
from mpcplanner.engine.solution import BASIC, Basis

WORTH_A_ROUND = 0.04  # of the entries: once a round of singletons removes less, the rest stay
ROUNDING = 1e-13  # of the largest flow


class Core:
    def __init__(
        self, whole: Programme, basis: Basis, flow: Floats, arcs: Flags, rows: Flags
    ) -> None:
        """`flow` is that of the basis. These `arcs`, and the slacks of these `rows`, may enter."""
        net = whole.network
        self._basis, self._flow = basis, flow
        open_rows = (rows & (whole.row_lower < whole.row_upper)) | (basis.rows == BASIC)
        self.arcs = _without_singletons(
            whole,
            flow,
            np.flatnonzero(arcs | (basis.arcs == BASIC)),
            ~np.concatenate([basis.nodes == BASIC, open_rows]),
        )
        coupling = sparse.csr_array(net.coupling[:, self.arcs])
        self.rows = np.flatnonzero(np.diff(coupling.indptr))
        self._open_rows = open_rows[self.rows]
        has_node = np.zeros(net.nodes + 1, bool)
        has_node[net.tail[self.arcs]] = has_node[net.head[self.arcs]] = True
        self.nodes = np.flatnonzero(has_node[:ROOT])
        network = net.part(self.nodes, self.arcs, self.rows, coupling[self.rows])

        # Figures are built up from the core's own flows, so that rounding elsewhere stays out.
        own = flow[self.arcs]
        noise = ROUNDING * np.abs(flow).max(initial=0.0)
        demand = network.net_inflow(own)
        if len(held := np.flatnonzero(basis.nodes[self.nodes] == BASIC)):
            lacking = (whole.demand - net.net_inflow(flow))[self.nodes[held]]
            demand[held] += np.where(np.abs(lacking) > noise, lacking, 0.0)
        activity = (net.coupling @ flow)[self.rows]
        sides = []
        for bound in (whole.row_lower, whole.row_upper):
            room = np.where(self._open_rows, bound[self.rows] - activity, 0.0)
            room[np.abs(room) <= noise * network.largest_weight] = 0.0
            sides.append(network.coupling @ own + room)
        figures = whole.cost[self.arcs], whole.lower[self.arcs], whole.upper[self.arcs]
        self.programme = Programme(network, demand, *figures, *sides, given_units=whole.units)

    def part_of(self, basis: Basis) -> Basis:
        """The core's share of a basis that differs from its own only inside the core."""
        nodes, rows = self.nodes, self.rows
        return Basis(
            self.programme.network,
            basis.arcs[self.arcs],
            basis.nodes[nodes],
            basis.rows[rows],
            None if basis.node_price is None else basis.node_price[nodes],
        )

    def whole_basis(self, found: Basis) -> Basis:
        """It keeps the prices of the basis that the core was made from."""
        basis = self._basis
        arcs, nodes, rows = basis.arcs.copy(), basis.nodes.copy(), basis.rows.copy()
        arcs[self.arcs], nodes[self.nodes] = found.arcs, found.nodes
        # A row that was held on a bound is an equation to the core, which knows no side.
        told = self._open_rows | (found.rows == BASIC)
        rows[self.rows[told]] = found.rows[told]
        return replace(basis, arcs=arcs, nodes=nodes, rows=rows)

    def whole_flow(self, found: Floats) -> Floats:
        flow = self._flow.copy()
        flow[self.arcs] = found
        return flow


def _without_singletons(whole: Programme, flow: Floats, arcs: Ints, is_equation: Flags) -> Ints:
    """The arcs that no equation fixes. Equations are numbered by node, and then by row."""
    net = whole.network
    terms = net.coupling[:, arcs].tocoo()
    own = np.arange(len(arcs))
    line = np.concatenate([net.tail[arcs], net.head[arcs], terms.row + net.nodes], dtype=np.intp)
    arc = np.concatenate([own, own, terms.col])
    counted = np.flatnonzero(np.append(is_equation, False)[line])
    line, arc = line[counted], arc[counted]
    value = flow[arcs]
    # A flow that is out of bounds has to stay, for the dual simplex to find it so.
    must_stay = (value < whole.lower[arcs]) | (value > whole.upper[arcs])
    stays, count = np.ones(len(arcs), bool), np.bincount(line)
    while len(line):
        single = arc[np.flatnonzero(count[line] == 1)]
        stays[single] = must_stay[single]
        kept = stays[arc]
        gone, left = np.flatnonzero(~kept), np.flatnonzero(kept)
        if len(gone) < WORTH_A_ROUND * len(line):
            break
        np.subtract.at(count, line[gone], 1)
        line, arc = line[left], arc[left]
    return arcs[stays]
