"""Lagrangian relaxation of every capacity, by a subgradient method.

Charge a toll for each capacity, minimum and shared limit instead of keeping to it, and the best
plan is just the cheapest path to every customer, with blends paying for their components. Each
step finds those paths, sends the demands down them, and raises the tolls where they overflow.
A step has momentum, and is measured against the overflow's root mean square, as in Adam.
"""

import numpy as np

from mpcplanner.arrays import Floats
from mpcplanner.engine.partitioned.kernels.graph import Graph
from mpcplanner.engine.partitioned.native.declare import (
    Block,
    Bytes,
    Indices,
    inlined,
    kernel,
    step,
)

MOMENTUM = 0.8
MOST_PULL = 6.0  # swings. A tighter limit would mute rare overflows, and leave the tolls too low.


class Relaxation(Block):
    root: int
    # Products go in layers, components before their blends. Each layer has two runs of nodes:
    # those that can reach a cycle, then the others. A node comes after the one that supplies it.
    layers: int
    node: Indices
    first_node: Indices
    demand: Floats
    price: Floats
    need: Floats
    path_slot: Indices  # the last arc of the cheapest path to each node
    path_node: Indices  # and where that starts

    # Arcs are copied to slots, in the order in which they are read. An arc between two nodes of a
    # first run is listed at its tail, and any other at its head. Those into the root come last.
    # After them is a spare slot from the root, for a node to which no path is found.
    slots: int
    first_outward: Indices
    first_inward: Indices
    slot_arc: Indices
    slot_node: Indices  # the other end
    cost: Floats  # with the tolls
    flow: Floats
    used_in: Bytes  # the last round in which something flowed
    round: int
    outlet_flow: Floats  # for each arc into the root: its least, then its most

    # A row is a bound on one arc, or a coupling row. The tolled ones come first. Each of the rest
    # fixes how much of a component is taken at a node; they go by layer.
    tolls: int
    row_start: Indices
    row_slot: Indices
    row_weight: Floats
    toll: Floats  # positive for an upper bound, negative for a lower one
    lower: Floats
    upper: Floats
    momentum: Floats
    swing: Floats  # the root mean square of the overflow in earlier rounds
    square_sum: Floats
    toll_sum: Floats
    first_component: Indices
    component_node: Indices
    unobtainable: float  # the price of a component that nothing supplies

    waiting: Indices  # for each node: arcs out of it, or children, that are still to be seen
    queue: Indices


@kernel
def close_unreachable(graph: Graph, relaxation: Relaxation, is_open: Bytes) -> None:
    """No toll changes which nodes can be reached. The others keep an infinite price."""
    price, queue = relaxation.price, relaxation.queue
    queue[0], done, count = graph.root, 0, 1
    while done < count:
        node = queue[done]
        done += 1
        for link in range(graph.first_link[node], graph.first_inward[node]):
            other = graph.link_node[link]
            if is_open[graph.link_arc[link]] and price[other] == np.inf:
                price[other], queue[count] = 0.0, other
                count += 1
    for arc in range(graph.arcs):
        is_open[arc] &= price[graph.tail[arc]] < np.inf


@kernel
def sort_nodes(graph: Graph, relaxation: Relaxation) -> int:
    """Queue the nodes that reach no cycle, from the sinks up (Kahn). Returns how many."""
    waiting, queue, count = relaxation.waiting, relaxation.queue, 0
    for node in range(graph.root - 1, -1, -1):
        waiting[node] = 0
        for link in range(graph.first_link[node], graph.first_inward[node]):
            waiting[node] += graph.link_node[link] != graph.root
        queue[count] = node
        count += waiting[node] == 0
    done = 0
    while done < count:
        node = queue[done]
        done += 1
        for link in range(graph.first_inward[node], graph.first_supply[node]):
            other = graph.link_node[link]
            waiting[other] -= 1
            queue[count] = other
            count += waiting[other] == 0
    return count


@kernel
def fill_slots(graph: Graph, relaxation: Relaxation, is_open: Bytes) -> None:
    """After `sort_nodes`, the nodes that are still waiting are those that reach a cycle."""
    waiting, count = relaxation.waiting, 0
    waiting[graph.root] = 0
    for node in range(graph.root + 1):
        relaxation.first_outward[node] = count
        if waiting[node]:
            for link in range(graph.first_link[node], graph.first_inward[node]):
                if waiting[graph.link_node[link]]:
                    count += _fill(graph, relaxation, count, link, is_open)
        relaxation.first_inward[node] = count
        first = graph.first_supply[node] if waiting[node] else graph.first_inward[node]
        for link in range(first, graph.first_link[node + 1]):
            count += _fill(graph, relaxation, count, link, is_open)
    relaxation.slots = count


@inlined
def _fill(graph: Graph, relaxation: Relaxation, slot: int, link: int, is_open: Bytes) -> int:
    relaxation.slot_arc[slot] = graph.link_arc[link]
    relaxation.slot_node[slot] = graph.link_node[link]
    return 1 if is_open[graph.link_arc[link]] else 0


@kernel
def take_step(relaxation: Relaxation, length: float) -> None:
    find_paths(relaxation)
    _send_demands(relaxation)
    most_pull = MOST_PULL if relaxation.round > 1 else 1.0
    for row in range(relaxation.tolls):
        flow, toll = _activity(relaxation, row), relaxation.toll[row]
        lower, upper = relaxation.lower[row], relaxation.upper[row]
        at_upper = toll > 0.0 or (toll == 0.0 and upper - flow < flow - lower)
        overflow = flow - (upper if at_upper else lower)
        relaxation.square_sum[row] += overflow * overflow
        pull = overflow / max(relaxation.swing[row], abs(overflow) / most_pull, 1e-30)
        relaxation.momentum[row] += (1.0 - MOMENTUM) * (pull - relaxation.momentum[row])
        toll += length * relaxation.momentum[row]
        if lower < upper:
            toll = max(toll, 0.0) if at_upper else min(toll, 0.0)
        _set_toll(relaxation, row, toll)
        relaxation.toll_sum[row] += toll


@kernel
def set_tolls(relaxation: Relaxation, tolls: Floats) -> None:
    for row in range(relaxation.tolls):
        _set_toll(relaxation, row, tolls[row])


@inlined
def _set_toll(relaxation: Relaxation, row: int, toll: float) -> None:
    rise, relaxation.toll[row] = toll - relaxation.toll[row], toll
    if rise != 0.0:
        for entry in range(relaxation.row_start[row], relaxation.row_start[row + 1]):
            relaxation.cost[relaxation.row_slot[entry]] += rise * relaxation.row_weight[entry]


@inlined
def _activity(relaxation: Relaxation, row: int) -> float:
    total = 0.0
    for entry in range(relaxation.row_start[row], relaxation.row_start[row + 1]):
        total += relaxation.row_weight[entry] * relaxation.flow[relaxation.row_slot[entry]]
    return total


@kernel
def find_paths(relaxation: Relaxation) -> None:
    """Price each node by the cheapest way to it, and charge the blends for their components."""
    first_node, first_component = relaxation.first_node, relaxation.first_component
    for layer in range(relaxation.layers):
        first, middle = first_node[2 * layer], first_node[2 * layer + 1]
        _correct_labels(relaxation, first, middle)
        _order_by_paths(relaxation, first, middle)
        for position in range(middle, first_node[2 * layer + 2]):
            _take_cheapest_arc(relaxation, relaxation.node[position])
        for number in range(first_component[layer], first_component[layer + 1]):
            # Bounded below too: a product that is its own component could get cheaper without end.
            price = relaxation.price[relaxation.component_node[number]]
            most = relaxation.unobtainable
            _set_toll(relaxation, relaxation.tolls + number, max(min(price, most), -most))


@inlined
def _take_cheapest_arc(relaxation: Relaxation, node: int) -> None:
    least, best = np.inf, relaxation.slots
    for slot in range(relaxation.first_inward[node], relaxation.first_outward[node + 1]):
        total = relaxation.price[relaxation.slot_node[slot]] + relaxation.cost[slot]
        best = slot if total < least else best
        least = total if total < least else least
    relaxation.price[node], relaxation.path_slot[node] = least, best
    relaxation.path_node[node] = relaxation.slot_node[best]


@step
def _correct_labels(relaxation: Relaxation, first: int, end: int) -> None:
    """Bellman and Ford's method from the last step's paths, most of which are still the cheapest.

    A negative cost counts as zero.
    """
    price, queue, is_queued = relaxation.price, relaxation.queue, relaxation.waiting
    for position in range(first, end):
        node = queue[position - first] = relaxation.node[position]
        slot, parent, is_queued[node] = relaxation.path_slot[node], relaxation.path_node[node], 1
        _take_cheapest_arc(relaxation, node)
        if parent != relaxation.root:
            _try_arc(relaxation, parent, slot, node, price[parent])
    size = queued = end - first
    front = back = 0
    while queued:
        node = queue[front]
        front, queued, is_queued[node] = front + 1 if front + 1 < size else 0, queued - 1, 0
        length = price[node]
        for slot in range(relaxation.first_outward[node], relaxation.first_inward[node]):
            other = relaxation.slot_node[slot]
            if _try_arc(relaxation, node, slot, other, length) and not is_queued[other]:
                queue[back], is_queued[other] = other, 1
                back, queued = back + 1 if back + 1 < size else 0, queued + 1


@inlined
def _try_arc(relaxation: Relaxation, tail: int, slot: int, head: int, length: float) -> bool:
    length += max(relaxation.cost[slot], 0.0)
    shorter = length < relaxation.price[head]
    if shorter:
        relaxation.price[head] = length
        relaxation.path_slot[head], relaxation.path_node[head] = slot, tail
    return shorter


@step
def _order_by_paths(relaxation: Relaxation, first: int, end: int) -> None:
    """Put each node of the run after its parent."""
    is_listed, stack, nodes = relaxation.waiting, relaxation.queue, relaxation.node
    size, count, is_listed[relaxation.root] = end - first, 0, 1
    for position in range(first, end):
        # A node's ancestors wait at the far end of the array.
        node, top = nodes[position], size
        while not is_listed[node]:
            top -= 1
            stack[top], is_listed[node] = node, 1
            node = relaxation.path_node[node]
        for place in range(top, size):
            stack[count] = stack[place]
            count += 1
    for position in range(size):
        nodes[first + position] = stack[position]


@step
def _send_demands(relaxation: Relaxation) -> None:
    need, flow, root = relaxation.need, relaxation.flow, relaxation.root
    for node in range(root):
        need[node] = relaxation.demand[node]
    for slot in range(relaxation.slots):
        flow[slot] = 0.0
    for outlet in range(relaxation.slots - relaxation.first_inward[root]):
        slot = relaxation.first_inward[root] + outlet
        tail = relaxation.slot_node[slot]
        pays = relaxation.price[tail] + relaxation.cost[slot] < 0.0
        _send(relaxation, slot, tail, relaxation.outlet_flow[2 * outlet + pays])
    first_node, first_component = relaxation.first_node, relaxation.first_component
    for layer in range(relaxation.layers - 1, -1, -1):
        for number in range(first_component[layer], first_component[layer + 1]):
            taken = _activity(relaxation, relaxation.tolls + number)
            need[relaxation.component_node[number]] += max(taken, 0.0)
        for position in range(first_node[2 * layer + 2] - 1, first_node[2 * layer] - 1, -1):
            node = relaxation.node[position]
            _send(relaxation, relaxation.path_slot[node], relaxation.path_node[node], need[node])


@inlined
def _send(relaxation: Relaxation, slot: int, tail: int, amount: float) -> None:
    if amount > 0.0:
        relaxation.flow[slot], relaxation.used_in[slot] = amount, relaxation.round
        relaxation.need[tail] += amount
