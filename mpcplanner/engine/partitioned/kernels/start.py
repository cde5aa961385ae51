"""The first basis: shortest paths from the root (5.1.1), or what is left of an earlier basis."""

import numpy as np

from mpcplanner.engine.partitioned.kernels.containers import pop, push
from mpcplanner.engine.partitioned.kernels.state import FIXED, IN_BASIS, MAY_RISE, State
from mpcplanner.engine.partitioned.kernels.tree import NONE, attach
from mpcplanner.engine.partitioned.native.declare import inlined, kernel, step


@kernel
def find_shortest_paths(state: State) -> None:
    """Make basic the cheapest way to each node. Capacities aside, that basis is optimal.

    Unreachable nodes hang from the arcs that leave them, so that no reduced cost is negative.
    """
    graph, tree, label = state.graph, state.tree, state.price
    for node in range(graph.root):
        label[node], tree.arc[node], tree.sign[node] = np.inf, NONE, 0
    label[graph.root], tree.sign[graph.root] = 0.0, 0
    state.heap.count = 0
    push(state.heap, 0.0, graph.root)  # P1
    _dijkstra(state, True)
    for node in range(graph.root):
        if tree.arc[node] == NONE:
            label[node], tree.arc[node], tree.parent[node] = 0.0, graph.arcs + node, graph.root
            for link in range(graph.first_link[node], graph.first_inward[node]):
                arc, other = graph.link_arc[link], graph.link_node[link]
                if tree.sign[other] > 0 and state.status[arc] == MAY_RISE:
                    _try_arc(state, other, node, arc, state.cost[arc] - label[other])
            push(state.heap, label[node], node)
    _dijkstra(state, False)
    for node in range(graph.root):
        state.status[tree.arc[node]] = IN_BASIS


@kernel
def link_tree(state: State) -> None:
    """The shortest paths are a tree already, which only lacks its lists of children."""
    tree = state.tree
    for node in range(tree.root + 1):
        tree.child[node] = NONE
    for node in range(tree.root - 1, -1, -1):
        attach(state.graph, tree, node, tree.arc[node])
    state.cycles.offers = 0


@inlined
def _try_arc(state: State, parent: int, node: int, arc: int, length: float) -> bool:
    shorter = length < state.price[node]
    if shorter:
        state.price[node], state.tree.arc[node], state.tree.parent[node] = length, arc, parent
    return shorter


@step
def _dijkstra(state: State, forward: bool) -> None:
    """Annex A.3, along the arcs or against them. `tree.sign` marks the permanent labels.

    Negative costs can reopen a node. That is allowed a bounded number of times, and never round
    a cycle; the simplex method mends what is left.
    """
    graph, tree, heap, label = state.graph, state.tree, state.heap, state.price
    patience = 4 * graph.arcs
    while heap.count:
        length, node = pop(heap)  # P3
        if length > label[node]:
            continue
        tree.sign[node] = 1 if forward else -1  # P4
        first = graph.first_link[node] if forward else graph.first_inward[node]
        last = graph.first_inward[node] if forward else graph.first_supply[node]
        for link in range(first, last):
            arc, other = graph.link_arc[link], graph.link_node[link]
            further = length + state.cost[arc]
            if further >= label[other] or state.status[arc] != MAY_RISE or other == tree.root:
                continue
            is_sink = graph.first_link[other] == graph.first_inward[other]
            if tree.sign[other] and not is_sink:
                above = node
                while above != tree.root and above != other and patience > 0:
                    above, patience = tree.parent[above], patience - 1
                patience -= graph.first_link[other + 1] - graph.first_link[other]
                if above != tree.root or patience <= 0:
                    continue
            _try_arc(state, node, other, arc, further)  # P2
            if is_sink:
                tree.sign[other] = 1
            elif heap.count < heap.capacity:
                push(heap, further, other)


@kernel
def build_tree(state: State) -> None:
    """Partition any set of basic arcs into a spanning tree and the arcs offered to Y (3.3).

    A part that they do not join to the root hangs from an artificial arc.
    """
    graph, tree, cycles = state.graph, state.tree, state.cycles
    for node in range(graph.root + 1):
        tree.arc[node] = tree.child[node] = tree.parent[node] = NONE
    _grow(state, graph.root)
    for attempt in range(2):  # those that were basic go first
        for node in range(graph.root):
            artificial = graph.arcs + node
            if tree.arc[node] == NONE and (attempt or state.status[artificial] == IN_BASIS):
                state.status[artificial] = IN_BASIS
                attach(graph, tree, node, artificial)
                _grow(state, node)
    # Hiding the tree arcs for a moment leaves the others, with no look at each arc's ends.
    for node in range(graph.root):
        state.status[tree.arc[node]] = FIXED
    cycles.offers = 0
    for arc in range(graph.first_slack):
        if state.status[arc] == IN_BASIS:
            cycles.offered[cycles.offers] = arc
            cycles.offers += 1
    for node in range(graph.root):
        state.status[tree.arc[node]] = IN_BASIS


@step
def _grow(state: State, top: int) -> None:
    """The newest node goes first, which keeps to one product and so to the processor's cache."""
    graph, tree, stack = state.graph, state.tree, state.tree.order
    stack[0] = top
    size = 1
    while size:
        size -= 1
        node = stack[size]
        for link in range(graph.first_link[node], graph.first_link[node + 1]):
            arc, other = graph.link_arc[link], graph.link_node[link]
            if state.status[arc] == IN_BASIS and other != tree.root and tree.arc[other] == NONE:
                attach(graph, tree, other, arc)
                stack[size] = other
                size += 1
