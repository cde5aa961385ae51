"""The dual ratio test (5.2, steps P3 to P5), as a long step with bound flipping.

Prices move along the pivot row until some arc's reduced cost reaches zero. The textbook stops
there. But the arc may be able to take all that it can carry, or to take over a whole branch of
the tree, and still leave the leaving variable out of bounds. Then that is done on the spot and
prices move on. So one pivot shifts hundreds of customers to another source, not one.

While the test runs, the prices at a distance are `price + distance * row.node`.
"""

import numpy as np

from mpcplanner.engine.partitioned.kernels.containers import clear, enlist, heapify, pop, push
from mpcplanner.engine.partitioned.kernels.inverse import row_entry
from mpcplanner.engine.partitioned.kernels.state import (
    FIXED,
    IN_BASIS,
    State,
    reduced_cost,
    rest_at,
)
from mpcplanner.engine.partitioned.kernels.tree import NONE, add_cycle, list_subtree, rehang
from mpcplanner.engine.partitioned.native.declare import inlined, step

MOST_IDLE_SWAPS = 200  # in a row; swaps that gain nothing could go round in a circle
WIDE = 0.6  # of the arcs: a cut that reaches fewer is scanned by its links
MOST_WORK = 700_000  # in one step, which cannot be cancelled


@step
def choose_entering(state: State, excess: float, limit: float) -> tuple[int, float]:
    """The entering variable, or NONE, and how far prices move, which is at most `limit`.

    The flows that were shifted on the way are left in `state.change`.
    """
    heap = state.heap
    _price_cut(state)
    clear(state.change)
    distance, idle, most_work = 0.0, 0, state.work + MOST_WORK
    while heap.count and heap.key[0] < limit:
        ratio, arc = pop(heap)
        if _ratio(state, arc) != ratio:
            continue  # an end has moved since
        rate = abs(row_entry(state, arc))
        needed = (excess - state.flow_tolerance) / rate
        span = state.upper[arc] - state.lower[arc]
        node, amount = _find_branch(state, arc, span)
        heap_is_full = heap.count > state.graph.variables
        if amount >= needed or idle > MOST_IDLE_SWAPS or state.work > most_work or heap_is_full:
            arc = _harris_choice(state, arc, max(distance, ratio))
            return arc, max(distance, _ratio(state, arc))

        gains = node == NONE or ratio > distance or amount > state.flow_tolerance
        idle = 0 if gains else idle + 1
        distance = max(distance, ratio)
        excess -= rate * amount
        add_cycle(state.graph, state.tree, arc, state.status[arc] * amount, state.change)
        state.work += 100
        if node == NONE:
            state.status[arc] = -state.status[arc]
        else:
            _swap(state, arc, node, distance)
    return NONE, limit if limit < np.inf else distance


@inlined
def _ratio(state: State, arc: int) -> float:
    """The distance at which the arc's reduced cost reaches zero, if it is falling towards it."""
    way = state.status[arc]
    if way == IN_BASIS or way == FIXED:  # noqa: SIM109 - numba would loop over a tuple
        return np.inf
    entry = row_entry(state, arc)
    return reduced_cost(state, arc) / entry if way * entry > state.row.noise else np.inf


@step
def _price_cut(state: State) -> None:
    """Heap the arcs whose reduced costs fall towards zero, by the distance at which they reach it.

    These loops count instead of branching: the processor could not guess which arcs qualify.
    """
    graph, row, heap = state.graph, state.row, state.heap
    reach = row.node.count * graph.arcs // (graph.root + 1) + row.coupled.count // 2
    is_wide = reach > WIDE * graph.arcs
    count = _scan_all_arcs(state) if is_wide else _scan_cut(state)
    for position in range(count):
        arc = heap.item[position]
        heap.key[position] = reduced_cost(state, arc) / row_entry(state, arc)
    heapify(heap, count)
    state.work += 2 * (row.node.count + 2 * count)


@step
def _scan_all_arcs(state: State) -> int:
    """Where much of the tree moves, reading straight through is quicker than going by its links."""
    count, noise, found = 0, state.row.noise, state.heap.item
    for arc in range(state.graph.variables):
        way, found[count] = state.status[arc], arc
        count += (way * row_entry(state, arc) > noise) & (way != FIXED) & (state.skipped[arc] == 0)
    return count


@step
def _scan_cut(state: State) -> int:
    """Only an arc between two levels, or in a weighed row, has an entry in the pivot row (5.3)."""
    graph, row, found = state.graph, state.row, state.heap.item
    level, listed, coupled = row.node.value, row.node.listed, row.coupled
    count = 0
    for position in range(row.node.count):
        node = row.node.index[position]
        own = level[node]
        for link in range(graph.first_link[node], state.last_link[node]):
            other = graph.link_node[link]
            found[count] = graph.link_arc[link]
            count += (level[other] != own) & ((other < node) | (listed[other] == 0))
    for position in range(coupled.count):
        arc = found[count] = coupled.index[position]
        count += level[graph.tail[arc]] == level[graph.head[arc]]
    kept, noise = 0, row.noise
    for position in range(count):
        arc = found[kept] = found[position]
        way = state.status[arc]
        kept += (way * row_entry(state, arc) > noise) & (way != FIXED)
    return kept


@step
def _find_branch(state: State, arc: int, span: float) -> tuple[int, float]:
    """An end of the arc that could hang from it, and the flow that frees its present tree arc.

    NONE and the arc's span where there is no such end, or the arc would be full first.
    Nodes of the skeleton stay where they are, so that Y and the rest of the pivot row hold.
    """
    graph, tree = state.graph, state.tree
    found, least = NONE, span + state.flow_tolerance
    node, other, inflow = graph.head[arc], graph.tail[arc], int(state.status[arc])
    for _end in range(2):
        if node != tree.root and not state.row.skeleton.listed[node]:
            old = tree.arc[node]
            flow = state.flow[old] + state.change.value[old]
            falls = inflow * tree.sign[node] > 0
            room = flow - state.lower[old] if falls else state.upper[old] - flow
            if -state.flow_tolerance <= room < least and not _hangs_from(state, other, node):
                found, least = node, room
        node, other, inflow = other, node, -inflow
    return found, span if found == NONE else least


@inlined
def _hangs_from(state: State, node: int, top: int) -> bool:
    """`top` is outside the skeleton, and so is all that hangs from it."""
    tree = state.tree
    if tree.child[top] != NONE:
        while node != top and node != tree.root and not state.row.skeleton.listed[node]:
            node = tree.parent[node]
    return node == top


@step
def _swap(state: State, arc: int, node: int, distance: float) -> None:
    """Case 2b: the branch hangs from the arc, and from here on its prices follow its new parent."""
    graph, tree, levels = state.graph, state.tree, state.row.node
    inward = 1 if node == graph.head[arc] else -1
    shift = -inward * row_entry(state, arc)
    shift_cost(state, arc, reduced_cost(state, arc) - distance * row_entry(state, arc))
    rest_at(state, tree.arc[node], inward * state.status[arc] * tree.sign[node] < 0)
    state.status[arc], state.weight[arc] = IN_BASIS, 0.0
    rehang(graph, tree, node, node, arc)
    # Copied, not added up, so that equal levels compare as equal.
    was = levels.value[node]
    level = levels.value[tree.parent[node]] - inward * state.row.coupled.value[arc]
    size = list_subtree(tree, node)
    for position in range(size):
        moved = tree.order[position]
        enlist(levels, moved)
        levels.value[moved] = level if levels.value[moved] == was else levels.value[moved] + shift
        state.price[moved] -= distance * shift
    for position in range(size):
        moved = tree.order[position]
        for link in range(graph.first_link[moved], state.last_link[moved]):
            touching = graph.link_arc[link]
            crosses = levels.value[graph.link_node[link]] != levels.value[moved]
            if crosses or state.row.coupled.listed[touching]:
                ratio = _ratio(state, touching)
                if ratio < np.inf:
                    push(state.heap, ratio, touching)
    state.swaps += 1
    state.work += 20 * size


@inlined
def shift_cost(state: State, arc: int, error: float) -> None:
    """Shift a cost so that its reduced cost falls by `error`. True costs return at the end."""
    state.cost[arc] -= error
    state.net_cost[arc] -= error


@step
def _harris_choice(state: State, best: int, distance: float) -> int:
    """Harris's rule: of the arcs that tie within the tolerance, the one with the largest pivot."""
    heap = state.heap
    largest = abs(row_entry(state, best))
    limit = max(distance, _ratio(state, best) + 0.5 * state.price_tolerance / largest)
    while heap.count and heap.key[0] <= limit:
        ratio, arc = pop(heap)
        if _ratio(state, arc) == ratio:
            rate = abs(row_entry(state, arc))
            limit = min(limit, max(distance, ratio + 0.5 * state.price_tolerance / rate))
            if rate > largest:
                best, largest = arc, rate
    return best
