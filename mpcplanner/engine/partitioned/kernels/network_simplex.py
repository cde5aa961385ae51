"""The primal network simplex (algorithm 3.1) with block pricing, for Stage I.

What the shortest paths cannot carry goes on artificial arcs at a high cost (5.1.1), and pivots
drive it off them. The coupling rows are left out, so a pivot is one cycle and one subtree.
"""

import numpy as np

from mpcplanner.engine.partitioned.kernels.pivot import WORK_PER_PAUSE
from mpcplanner.engine.partitioned.kernels.state import (
    FINISHED,
    FIXED,
    IN_BASIS,
    NO_LIMIT,
    PAUSED,
    STALLED,
    State,
    reduced_cost,
    rest_at,
    resting_flow,
)
from mpcplanner.engine.partitioned.kernels.tree import (
    NONE,
    apex,
    attach,
    detach,
    list_subtree,
    rehang,
)
from mpcplanner.engine.partitioned.native.declare import inlined, kernel, step


@kernel
def move_overflow_to_artificials(state: State, high_cost: float) -> None:
    """Step P1: a feasible tree, from one whose flows are computed and may be out of bounds."""
    graph, tree, flow = state.graph, state.tree, state.flow
    relief = state.price  # what a node no longer needs through its tree arc
    for node in range(graph.root + 1):
        relief[node] = 0.0
    for position in range(list_subtree(tree, tree.root) - 1, 0, -1):
        node = tree.order[position]
        arc, sign, artificial = tree.arc[node], tree.sign[node], graph.arcs + node
        wanted = flow[arc] - sign * relief[node]
        flow[arc] = min(max(wanted, state.lower[arc]), state.upper[arc])
        overflow = sign * (wanted - flow[arc])
        relief[tree.parent[node]] += relief[node] + overflow
        if abs(overflow) > state.flow_tolerance or arc == artificial:
            rest_at(state, arc, wanted > flow[arc])
            detach(tree, node)
            attach(graph, tree, node, artificial)
            flow[artificial], state.status[artificial] = overflow, IN_BASIS
            if overflow > 0.0:
                state.upper[artificial], state.cost[artificial] = np.inf, high_cost
            else:
                state.lower[artificial], state.cost[artificial] = -np.inf, -high_cost


@kernel
def network_pivots(state: State, block: int) -> int:
    """Pivot until no arc is worth entering, or there is another reason to stop."""
    state.work = 0
    while state.work < 10 * WORK_PER_PAUSE:
        if state.idle > state.graph.variables:
            return STALLED
        entering = _search_blocks(state, block)  # P2
        if entering == NONE:
            return FINISHED
        if not _pivot(state, entering):
            return NO_LIMIT
    return PAUSED


@step
def _search_blocks(state: State, block: int) -> int:
    """Step P2: the best arc of the next block that has a candidate."""
    arcs, start = state.graph.arcs, state.next_priced
    best, least, seen = NONE, -state.price_tolerance, 0
    while best == NONE and seen < arcs:
        end = min(start + block, arcs)
        for arc in range(start, end):
            way = state.status[arc]
            slope = way * reduced_cost(state, arc)
            if slope < least and way != FIXED:
                best, least = arc, slope
        seen += end - start
        start = end if end < arcs else 0
    state.next_priced = start
    state.work += seen
    return best


@inlined
def _room(state: State, node: int, downward: int) -> float:
    """How much more can flow down (1) or up (-1) the tree arc above a node."""
    arc = state.tree.arc[node]
    rises = downward * state.tree.sign[node] > 0
    return state.upper[arc] - state.flow[arc] if rises else state.flow[arc] - state.lower[arc]


@step
def _pivot(state: State, entering: int) -> bool:
    """Flow goes down the tree to `first`, over the entering arc, and up again from `second`."""
    graph, tree, way = state.graph, state.tree, state.status[entering]
    first, second = graph.tail[entering], graph.head[entering]
    if way < 0:
        first, second = second, first
    meeting = apex(tree, first, second)

    # P3. Of arcs that tie, the last one round the cycle leaves: Cunningham's rule against cycling.
    amount, top, falls = state.upper[entering] - state.lower[entering], NONE, 0
    node, downward = first, 1
    for _side in range(2):
        while node != meeting:
            room = max(0.0, _room(state, node, downward))
            if room < amount or (room == amount and downward < 0):
                amount, top, falls = room, node, downward
            node = tree.parent[node]
        node, downward = second, -1
    if amount == np.inf:
        return False

    if amount > 0.0:  # P4
        state.flow[entering] += way * amount
        node, downward = first, 1
        for _side in range(2):
            while node != meeting:
                state.flow[tree.arc[node]] += downward * tree.sign[node] * amount
                node = tree.parent[node]
            node, downward = second, -1
    state.idle = 0 if amount > 0.0 else state.idle + 1
    state.pivots += 1
    if top == NONE:
        state.status[entering] = -way
        return True

    leaving, inside = tree.arc[top], first if falls > 0 else second  # P5
    if leaving >= graph.arcs:
        state.lower[leaving] = state.upper[leaving] = 0.0
    rest_at(state, leaving, falls * tree.sign[top] > 0)
    state.flow[leaving], state.status[entering] = resting_flow(state, leaving), IN_BASIS
    rehang(graph, tree, top, inside, entering)
    shift = tree.sign[inside] * reduced_cost(state, entering)
    size = list_subtree(tree, inside)
    for position in range(size):
        state.price[tree.order[position]] += shift
    state.work += 4 * size + 100
    return True
