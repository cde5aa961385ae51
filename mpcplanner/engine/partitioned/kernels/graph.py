"""The programme's matrix, with every variable seen as an arc.

The real arcs come first. Then each node has an artificial arc from the root, fixed at zero.
Last, each coupling row has its slack: a loop on the root with a coefficient of one. So the rows
read `slack - scale * (coupling @ flow) = 0`, and a basic slack is a unit column of Y.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from mpcplanner.arrays import Floats
from mpcplanner.engine.partitioned.native.declare import Block, Indices, kernel
from mpcplanner.engine.programme import ROOT, Network


class Graph(Block):
    root: int  # also the number of nodes
    arcs: int
    rows: int
    first_slack: int
    variables: int
    tail: Indices
    head: Indices
    # A node's links are the arcs that touch it: those going out, then those coming in from other
    # nodes, then those from the root.
    first_link: Indices
    first_inward: Indices
    first_supply: Indices
    link_arc: Indices
    link_node: Indices  # the other end
    row_scale: Floats
    row_start: Indices
    row_arc: Indices
    row_value: Floats
    column_start: Indices
    column_row: Indices
    column_value: Floats

    def __init__(self, network: Network, report: Callable[[], None]) -> None:
        root, rows = network.nodes, network.rows
        self.root, self.arcs, self.rows = root, network.arcs, rows
        self.first_slack = network.arcs + root
        self.variables = self.first_slack + rows
        self.tail = np.full(self.variables, root, np.int32)
        self.head = np.full(self.variables, root, np.int32)
        np.copyto(self.tail[: self.arcs], network.tail, where=network.tail != ROOT)
        np.copyto(self.head[: self.arcs], network.head, where=network.head != ROOT)
        self.head[self.arcs : self.first_slack] = np.arange(root)

        self.first_link = np.zeros(root + 2, np.int32)
        self.first_inward = np.zeros(root + 1, np.int32)
        self.first_supply = np.zeros(root + 1, np.int32)
        self.link_arc = np.empty(2 * self.arcs, np.int32)
        self.link_node = np.empty(2 * self.arcs, np.int32)
        report()
        link_arcs(self)
        report()
        self._take_rows(network.coupling, network.row_scale)

    def _take_rows(self, coupling: sparse.csr_array, row_scale: Floats) -> None:
        rows = np.arange(self.rows)
        row = np.repeat(rows, np.diff(coupling.indptr))
        self.row_scale = row_scale
        values = np.append(-self.row_scale[row] * coupling.data, np.ones(self.rows))
        places = np.append(row, rows), np.append(coupling.indices, self.first_slack + rows)
        by_row = sparse.csr_array((values, places), shape=(self.rows, self.variables))
        self.row_start, self.row_arc, self.row_value = by_row.indptr, by_row.indices, by_row.data
        by_column = by_row.tocsc()
        self.column_start, self.column_row = by_column.indptr, by_column.indices
        self.column_value = by_column.data


@kernel
def link_arcs(graph: Graph) -> None:
    """A counting sort of the arcs' ends. Each section is filled from its end to its start."""
    root, tail, head = graph.root, graph.tail, graph.head
    outward, inward, supply = graph.first_link, graph.first_inward, graph.first_supply
    for arc in range(graph.arcs):
        outward[tail[arc]] += 1
        (supply if tail[arc] == root else inward)[head[arc]] += 1
    end = 0
    for node in range(root + 1):
        outward[node] += end
        inward[node] += outward[node]
        supply[node] += inward[node]
        end = supply[node]
    outward[root + 1] = end
    link_arc, link_node = graph.link_arc, graph.link_node
    for arc in range(graph.arcs - 1, -1, -1):
        start, finish = tail[arc], head[arc]
        outward[start] -= 1
        link_arc[outward[start]], link_node[outward[start]] = arc, finish
        section = supply if start == root else inward
        section[finish] -= 1
        link_arc[section[finish]], link_node[section[finish]] = arc, start
