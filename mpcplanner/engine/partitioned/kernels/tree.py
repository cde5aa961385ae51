"""The products' spanning trees (3.2), joined into one at the root."""

import numpy as np

from mpcplanner.engine.partitioned.kernels.containers import Sparse, add
from mpcplanner.engine.partitioned.kernels.graph import Graph
from mpcplanner.engine.partitioned.native.declare import Block, Bytes, Indices, inlined, step

NONE = -1


class Tree(Block):
    """Children are doubly linked lists, so that moving a subtree takes a fixed time."""

    root: int
    parent: Indices
    arc: Indices  # between a node and its parent
    sign: Bytes  # of that arc: 1 where it points down to the node, -1 where it points up
    child: Indices
    sibling: Indices
    previous: Indices
    visit: Indices  # when `apex` last passed
    clock: int
    order: Indices  # room for a list of nodes

    def __init__(self, root: int) -> None:
        self.root = root
        self.parent, self.arc, self.child, self.sibling, self.previous, self.visit, self.order = (
            np.full(root + 1, NONE, np.int32) for _ in range(7)
        )
        self.sign = np.zeros(root + 1, np.int8)


@step
def attach(graph: Graph, tree: Tree, node: int, arc: int) -> None:
    """Hang a loose node from the other end of the arc."""
    points_down = graph.head[arc] == node
    parent = graph.tail[arc] if points_down else graph.head[arc]
    tree.parent[node], tree.arc[node] = parent, arc
    tree.sign[node] = 1 if points_down else -1
    first = tree.child[parent]
    tree.sibling[node], tree.previous[node] = first, NONE
    if first != NONE:
        tree.previous[first] = node
    tree.child[parent] = node


@inlined
def detach(tree: Tree, node: int) -> None:
    previous, sibling = tree.previous[node], tree.sibling[node]
    if previous == NONE:
        tree.child[tree.parent[node]] = sibling
    else:
        tree.sibling[previous] = sibling
    if sibling != NONE:
        tree.previous[sibling] = previous


@step
def rehang(graph: Graph, tree: Tree, top: int, node: int, arc: int) -> None:
    """Cut off the subtree of `top`, and hang it by `node`, one of its own, from the arc."""
    while True:
        old_parent, old_arc = tree.parent[node], tree.arc[node]
        detach(tree, node)
        attach(graph, tree, node, arc)
        if node == top:
            return
        node, arc = old_parent, old_arc


@inlined
def node_below(graph: Graph, tree: Tree, arc: int) -> int:
    """The lower end of a tree arc; NONE for any other arc."""
    if tree.arc[graph.head[arc]] == arc:
        return graph.head[arc]
    if tree.arc[graph.tail[arc]] == arc:
        return graph.tail[arc]
    return NONE


@step
def list_subtree(tree: Tree, top: int) -> int:
    """Put the subtree in `tree.order`, parents before their children, and return its size."""
    order, child, sibling = tree.order, tree.child, tree.sibling
    order[0] = top
    done, size = 0, 1
    while done < size:
        node = child[order[done]]
        done += 1
        while node != NONE:
            order[size] = node
            size += 1
            node = sibling[node]
    return size


@step
def apex(tree: Tree, one: int, other: int) -> int:
    """Where two nodes' paths to the root meet. They climb in turn, so no depths are kept."""
    parent, visit = tree.parent, tree.visit
    if tree.clock == 2**31 - 1:
        tree.clock = 0
        for node in range(tree.root + 1):
            visit[node] = NONE
    tree.clock += 1
    now = tree.clock
    while True:
        if one != NONE:
            if visit[one] == now:
                return one
            visit[one] = now
            one = parent[one]
        one, other = other, one


@step
def add_cycle(graph: Graph, tree: Tree, arc: int, amount: float, change: Sparse) -> None:
    """Send `amount` along an arc outside the tree, and back to its tail through the tree."""
    add(change, arc, amount)
    node, other = graph.tail[arc], graph.head[arc]
    top = apex(tree, node, other)
    for _side in range(2):
        while node != top:
            add(change, tree.arc[node], amount * tree.sign[node])
            node = tree.parent[node]
        node, amount = other, -amount


@step
def sum_to_root(tree: Tree, steps: Sparse, sums: Sparse, node: int) -> float:
    """The sum of `steps` from a node up to the root. `sums` remembers every node on the way."""
    path, length = tree.order, 0
    while node != tree.root and not sums.listed[node]:
        path[length] = node
        length += 1
        node = tree.parent[node]
    total = sums.value[node]
    for position in range(length - 1, -1, -1):
        total += steps.value[path[position]]
        add(sums, path[position], total)
    return total
