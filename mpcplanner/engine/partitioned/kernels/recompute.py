"""Flows and prices from the basis alone (3.6), free of the rounding that pivots gather."""

import numpy as np

from mpcplanner.engine.partitioned.kernels.containers import clear, enlist
from mpcplanner.engine.partitioned.kernels.cycle_matrix import solve_backward
from mpcplanner.engine.partitioned.kernels.inverse import cancel_effect
from mpcplanner.engine.partitioned.kernels.long_step import shift_cost
from mpcplanner.engine.partitioned.kernels.pivot import move_flows
from mpcplanner.engine.partitioned.kernels.primal import gain
from mpcplanner.engine.partitioned.kernels.state import (
    IN_BASIS,
    MAY_RISE,
    State,
    reduced_cost,
    resting_flow,
    violation,
)
from mpcplanner.engine.partitioned.kernels.tree import list_subtree
from mpcplanner.engine.partitioned.native.declare import kernel, step

# A tolerance is a floor, and the rounding that goes with the largest flow or price.
FLOW_FLOOR, FLOW_ROUNDING = 1e-9, 1e-14
PRICE_FLOOR, PRICE_ROUNDING = 1e-9, 2e-15


@kernel
def compute_flows(state: State, leeway: float) -> int:
    """Returns how many flows are out of bounds, and lists them as candidates."""
    graph, tree, flow = state.graph, state.tree, state.flow
    clear(state.row.levels)
    need = state.row.levels.value
    for node in range(graph.root):
        need[node] = state.demand[node]
    status, head, tail = state.status, graph.head, graph.tail
    for arc in range(graph.variables):
        amount = resting_flow(state, arc)
        if amount != 0.0 and status[arc] != IN_BASIS:
            need[head[arc]] -= amount
            need[tail[arc]] += amount
            flow[arc] = amount
        else:
            flow[arc] = 0.0
    largest = 0.0
    for position in range(list_subtree(tree, tree.root) - 1, 0, -1):
        node = tree.order[position]
        largest = max(largest, abs(need[node]))
        flow[tree.arc[node]] = tree.sign[node] * need[node]
        need[tree.parent[node]] += need[node]
        need[node] = 0.0
    need[tree.root] = 0.0
    for _refinement in range(2):
        largest = max(largest, _satisfy_rows(state))
    state.flow_tolerance = leeway * (FLOW_FLOOR + FLOW_ROUNDING * largest)

    clear(state.candidates)
    for node in range(graph.root):
        _inspect(state, tree.arc[node])
    for column in range(graph.rows):
        _inspect(state, state.cycles.member[column])
    return state.candidates.count


@step
def _satisfy_rows(state: State) -> float:
    """Returns the largest term met."""
    graph, largest = state.graph, 0.0
    for row in range(graph.rows):
        total = 0.0
        for entry in range(graph.row_start[row], graph.row_start[row + 1]):
            term = graph.row_value[entry] * state.flow[graph.row_arc[entry]]
            total += term
            largest = max(largest, abs(term))
        state.cycle_flow[row] = total
    clear(state.change)
    cancel_effect(state, False)
    move_flows(state, 1.0)
    return largest


@step
def _inspect(state: State, arc: int) -> None:
    """A flow within rounding of a bound is put on it: nobody should see a shipment of 1e-17."""
    excess = violation(state, arc)
    if excess > state.flow_tolerance:
        enlist(state.candidates, arc)
    elif excess > -0.1 * state.flow_tolerance:
        nearer_lower = state.flow[arc] - state.lower[arc] < state.upper[arc] - state.flow[arc]
        state.flow[arc] = state.lower[arc] if nearer_lower else state.upper[arc]


@kernel
def compute_prices(state: State, leeway: float) -> None:
    graph, tree, cycles, correction = state.graph, state.tree, state.cycles, state.row.coupling
    cost, net_cost = state.cost, state.net_cost
    for arc in range(graph.variables):
        net_cost[arc] = cost[arc]
    for row in range(graph.rows):
        state.row_price[row] = 0.0
    list_subtree(tree, tree.root)
    largest = _price_tree(state)
    for _refinement in range(2 if cycles.upper.count or cycles.updates.count else 0):
        for column in range(graph.rows):
            correction[column] = reduced_cost(state, cycles.member[column])
        solve_backward(cycles, correction)
        for row in range(graph.rows):
            state.row_price[row] += correction[row]
            largest = max(largest, abs(state.row_price[row]))
            for entry in range(graph.row_start[row], graph.row_start[row + 1]):
                net_cost[graph.row_arc[entry]] -= correction[row] * graph.row_value[entry]
        largest = max(largest, _price_tree(state))
    state.price_tolerance = leeway * (PRICE_FLOOR + PRICE_ROUNDING * largest)


@step
def _price_tree(state: State) -> float:
    """Give every tree arc a reduced cost of zero, and return the largest price."""
    tree, price, net_cost, largest = state.tree, state.price, state.net_cost, 0.0
    order, parent, sign, arc = tree.order, tree.parent, tree.sign, tree.arc
    price[tree.root] = 0.0
    for position in range(1, tree.root + 1):
        node = order[position]
        price[node] = price[parent[node]] + sign[node] * net_cost[arc[node]]
        largest = max(largest, abs(price[node]))
    return largest


@kernel
def find_dual_infeasible(state: State) -> int:
    """List in `state.change` the variables worth moving. Returns how many lack a bound."""
    clear(state.change)
    unboxed, tolerance = 0, state.price_tolerance
    for arc in range(state.graph.variables):
        if gain(state, arc) > tolerance and state.status[arc] != IN_BASIS:
            enlist(state.change, arc)
            unboxed += state.upper[arc] - state.lower[arc] == np.inf
    return unboxed


@kernel
def make_dual_feasible(state: State) -> None:
    """Flip each listed variable to its other bound or, where it has none, shift its cost."""
    for position in range(state.change.count):
        arc = state.change.index[position]
        if state.upper[arc] - state.lower[arc] < np.inf:
            state.status[arc] = -state.status[arc]
        else:
            shift_cost(state, arc, 2.0 * reduced_cost(state, arc))


@kernel
def skip_dear_shortages(state: State) -> None:
    """Keep shortages out of the dual ratio test while their penalty is far above the price.

    They would cross every cut. Each has two bounds, so one that was wanted after all is flipped.
    """
    graph = state.graph
    for node in range(graph.root):
        last = graph.first_link[node + 1]
        for link in range(state.last_link[node], last):
            state.skipped[graph.link_arc[link]] = 0
        while last > graph.first_supply[node]:
            arc = graph.link_arc[last - 1]
            flippable = state.status[arc] == MAY_RISE and state.upper[arc] < np.inf
            if not (flippable and 0.0 < 2.0 * abs(state.price[node]) < state.net_cost[arc]):
                break
            last, state.skipped[arc] = last - 1, 1
        state.last_link[node] = last
