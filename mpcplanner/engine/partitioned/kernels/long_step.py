"""The dual ratio test (procedures 5.2 and 5.3), taken as far as it pays.

Prices move along the pivot row until some arc's reduced cost reaches zero. The textbook stops
there. But the arc may be able to take all that it can carry, or to take over a whole branch of
the tree, and still leave the leaving variable out of bounds. Then that is done on the spot and
prices move on. So one pivot shifts hundreds of customers to another source, not one.

While the test runs, the prices at a distance are `price + distance * row.node`.
"""

import numpy as np

from mpcplanner.engine.partitioned.kernels.containers import clear, enlist, pop, push
from mpcplanner.engine.partitioned.kernels.inverse import row_entry
from mpcplanner.engine.partitioned.kernels.jit import inlined, step
from mpcplanner.engine.partitioned.kernels.pivot import WORK_PER_PAUSE
from mpcplanner.engine.partitioned.kernels.state import (
    FIXED,
    IN_BASIS,
    State,
    reduced_cost,
    rest_at,
)
from mpcplanner.engine.partitioned.kernels.tree import NONE, add_cycle, apex, list_subtree, rehang

MOST_IDLE_SWAPS = 200  # in a row; swaps that gain nothing could go round in a circle


@step
def choose_entering(state: State, excess: float) -> tuple[int, float]:
    """The entering variable, or NONE, and how far prices move.

    The flows that were shifted on the way are left in `state.change`.
    """
    heap = state.heap
    _price_cut(state)
    clear(state.change)
    distance, idle = 0.0, 0
    while heap.count:
        ratio, arc = pop(heap)
        if _ratio(state, arc) != ratio:
            continue  # an end has moved since
        rate = abs(row_entry(state, arc))
        needed = (excess - state.flow_tolerance) / rate
        span = state.upper[arc] - state.lower[arc]
        node, amount = NONE, span
        if idle < MOST_IDLE_SWAPS and _can_afford_swap(state):
            node, amount = _find_branch(state, arc, span)
        if amount >= needed:
            arc = _steadiest(state, arc, max(distance, ratio))
            return arc, max(distance, _ratio(state, arc))

        idle = idle + 1 if ratio <= distance and amount <= state.flow_tolerance else 0
        distance = max(distance, ratio)
        excess -= rate * amount
        add_cycle(state.graph, state.tree, arc, state.status[arc] * amount, state.change)
        if node == NONE:
            state.status[arc] = -state.status[arc]
        else:
            _swap(state, arc, node, distance)
    return NONE, distance


@inlined
def _ratio(state: State, arc: int) -> float:
    """The distance at which the arc's reduced cost reaches zero, if it is falling towards it."""
    way = state.status[arc]
    if way == IN_BASIS or way == FIXED:  # noqa: SIM109 - numba would loop over a tuple
        return np.inf
    entry = row_entry(state, arc)
    return reduced_cost(state, arc) / entry if way * entry > state.row.noise else np.inf


@inlined
def _offer(state: State, arc: int) -> None:
    ratio = _ratio(state, arc)
    if ratio < np.inf:
        push(state.heap, ratio, arc)


@step
def _price_cut(state: State) -> None:
    """Only an arc between two levels, or in a weighed row, has an entry in the pivot row (5.3)."""
    graph, row = state.graph, state.row
    level, listed, coupled = row.node.value, row.node.listed, row.coupled
    first_link, last_link, link_node = graph.first_link, state.last_link, graph.link_node
    state.heap.count = 0
    for position in range(row.node.count):
        node = row.node.index[position]
        own = level[node]
        for link in range(first_link[node], last_link[node]):
            other = link_node[link]
            if level[other] != own and (other < node or not listed[other]):
                arc = graph.link_arc[link]
                if not coupled.listed[arc]:
                    _offer(state, arc)
    for position in range(coupled.count):
        _offer(state, coupled.index[position])
    state.work += 4 * (row.node.count + state.heap.count)


@inlined
def _can_afford_swap(state: State) -> bool:
    return state.heap.count < state.graph.variables and state.work < 4 * WORK_PER_PAUSE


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
            if -state.flow_tolerance <= room < least and apex(tree, node, other) != node:
                found, least = node, room
        node, other, inflow = other, node, -inflow
    return found, span if found == NONE else least


@step
def _swap(state: State, arc: int, node: int, distance: float) -> None:
    """Case 2b: the branch hangs from the arc, and from here on its prices follow its new parent."""
    graph, tree, levels = state.graph, state.tree, state.row.node
    inward = 1 if node == graph.head[arc] else -1
    shift = -inward * row_entry(state, arc)
    absorb(state, arc, reduced_cost(state, arc) - distance * row_entry(state, arc))
    rest_at(state, tree.arc[node], inward * state.status[arc] * tree.sign[node] < 0)
    state.status[arc] = IN_BASIS
    rehang(graph, tree, node, node, arc)
    size = list_subtree(tree, node)
    for position in range(size):
        moved = tree.order[position]
        enlist(levels, moved)
        levels.value[moved] += shift
        state.price[moved] -= distance * shift
    for position in range(size):
        moved = tree.order[position]
        for link in range(graph.first_link[moved], state.last_link[moved]):
            _offer(state, graph.link_arc[link])
    state.swaps += 1
    state.work += 100 + 20 * size


@inlined
def absorb(state: State, arc: int, error: float) -> None:
    """Shift a cost so that its reduced cost falls by `error`. True costs return at the end."""
    state.cost[arc] -= error
    state.charged[arc] -= error


@step
def _steadiest(state: State, best: int, distance: float) -> int:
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
