"""Columns and rows of the whole basis's inverse (3.34), from the tree and Y."""

from mpcplanner.arrays import Floats
from mpcplanner.engine.partitioned.kernels.containers import (
    Sparse,
    add,
    clear,
    enlist,
    sort_if_crowded,
)
from mpcplanner.engine.partitioned.kernels.cycle_matrix import solve_backward, solve_forward
from mpcplanner.engine.partitioned.kernels.state import IN_BASIS, State
from mpcplanner.engine.partitioned.kernels.tree import NONE, add_cycle, node_below, sum_to_root
from mpcplanner.engine.partitioned.native.declare import inlined, kernel, step

NOISE, NEGLIGIBLE = 1e-11, 1e-14  # of a pivot row's largest entry
CYCLE_LENGTH = 60  # following one cycle costs about as much as sweeping this many nodes


@kernel
def compute_column(state: State, entering: int) -> None:
    """`state.change` := how every flow moves per unit of the entering variable (3.7)."""
    follow_cycles(state, entering, False)


@step
def follow_cycles(state: State, entering: int, has_skeleton: bool) -> None:
    """The same. It is quicker with the skeleton of this basis, which `compute_row` leaves."""
    clear(state.change)
    add_cycle(state.graph, state.tree, entering, 1.0, state.change)
    restore_rows(state, has_skeleton)


@step
def restore_rows(state: State, has_skeleton: bool) -> None:
    """Add to `state.change` the flow round Y's cycles that undoes its effect on the rows."""
    graph, change, effect = state.graph, state.change, state.cycle_flow
    for row in range(graph.rows):
        effect[row] = 0.0
    for position in range(change.count):
        arc = change.index[position]
        for entry in range(graph.column_start[arc], graph.column_start[arc + 1]):
            effect[graph.column_row[entry]] += graph.column_value[entry] * change.value[arc]
    cancel_effect(state, has_skeleton)


@step
def cancel_effect(state: State, has_skeleton: bool) -> None:
    """The same, for an effect on the rows that already stands in `state.cycle_flow`."""
    cycles, amounts = state.cycles, state.cycle_flow
    solve_forward(cycles, amounts)
    add_cycles(state, amounts, -1.0, NEGLIGIBLE, state.change, has_skeleton)
    state.work += state.change.count + cycles.size + cycles.upper.entries + cycles.updates.entries


@step
def add_cycles(
    state: State, amounts: Floats, sign: float, least: float, change: Sparse, has_skeleton: bool
) -> None:
    """Send an amount round the cycle of each column of Y.

    Many cycles share their tree arcs. Then one sweep up the skeleton serves them all.
    """
    graph, tree, cycles, skeleton = state.graph, state.tree, state.cycles, state.row.skeleton
    surplus, largest, count = state.row.surplus, 0.0, 0
    for column in range(cycles.size):
        if abs(amounts[column]) > least:
            member, amount = cycles.member[column], sign * amounts[column]
            count += 1
            if has_skeleton and CYCLE_LENGTH * count > skeleton.count:
                add(change, member, amount)
                surplus[graph.tail[member]] -= amount
                surplus[graph.head[member]] += amount
                largest = max(largest, abs(amount))
            else:
                add_cycle(graph, tree, member, amount, change)
    for position in range(skeleton.count - 1 if largest else -1, -1, -1):
        node = skeleton.index[position]
        amount, surplus[node] = surplus[node], 0.0
        if abs(amount) > NEGLIGIBLE * largest:
            surplus[tree.parent[node]] += amount
            add(change, tree.arc[node], -amount * tree.sign[node])
    surplus[tree.root] = 0.0


@kernel
def compute_row(state: State, leaving: int, sign: float) -> None:
    """`state.row` := `sign` times the leaving variable's row of the inverse (5.5, 5.10)."""
    row = state.row
    top = node_below(state.graph, state.tree, leaving)
    _find_crossings(state, leaving, top)
    for column in range(state.cycles.size):
        row.coupling[column] = sign * row.crossing[column]
    solve_backward(state.cycles, row.coupling)
    _weigh_coupled_arcs(state)
    _find_steps(state, top, sign)
    _fill_pieces(state)
    sort_if_crowded(row.node)
    state.work += row.node.count + row.coupled.count + row.skeleton.count


@inlined
def row_entry(state: State, arc: int) -> float:
    """The pivot row times the arc's column (5.7, 5.13)."""
    graph, level = state.graph, state.row.node.value
    return level[graph.head[arc]] - level[graph.tail[arc]] + state.row.coupled.value[arc]


@step
def _find_crossings(state: State, leaving: int, top: int) -> None:
    """A complementary arc's cycle holds a tree arc if just one of its ends is below that."""
    graph, tree, row = state.graph, state.tree, state.row
    clear(row.steps)
    clear(row.skeleton)
    if top != NONE:
        add(row.steps, top, float(tree.sign[top]))
        sum_to_root(tree, row.steps, row.skeleton, top)
    for column in range(state.cycles.size):
        member = state.cycles.member[column]
        crossing = 1.0 if member == leaving else 0.0
        if member < graph.first_slack:
            crossing += sum_to_root(tree, row.steps, row.skeleton, graph.tail[member])
            crossing -= sum_to_root(tree, row.steps, row.skeleton, graph.head[member])
        row.crossing[column] = crossing


@step
def _weigh_coupled_arcs(state: State) -> None:
    """Only rows with an entry in the pivot row are read (5.3)."""
    graph, row = state.graph, state.row
    largest = 1.0
    for number in range(graph.rows):
        largest = max(largest, abs(row.coupling[number]))
    row.noise = NOISE * largest
    clear(row.coupled)
    for number in range(graph.rows):
        weight = row.coupling[number]
        if abs(weight) > NEGLIGIBLE * largest:
            for entry in range(graph.row_start[number], graph.row_start[number + 1]):
                add(row.coupled, graph.row_arc[entry], weight * graph.row_value[entry])


@step
def _find_steps(state: State, top: int, sign: float) -> None:
    """The row's level changes only across the leaving arc and across coupled tree arcs."""
    tree, row = state.tree, state.row
    if top != NONE:
        row.steps.value[top] *= sign
    for position in range(row.coupled.count):
        arc = row.coupled.index[position]
        node = node_below(state.graph, tree, arc) if state.status[arc] == IN_BASIS else NONE
        if node != NONE:
            add(row.steps, node, -tree.sign[node] * row.coupled.value[arc])


@step
def _fill_pieces(state: State) -> None:
    """The steps cut the tree into pieces of one level each. Those at zero are never visited."""
    tree, row = state.tree, state.row
    nodes, is_cut, child, sibling = row.node, row.steps.listed, tree.child, tree.sibling
    value, listed, queue = nodes.value, nodes.listed, nodes.index
    clear(nodes)
    clear(row.levels)
    for position in range(row.steps.count):
        top = row.steps.index[position]
        level = sum_to_root(tree, row.steps, row.levels, top)
        if abs(level) <= 0.01 * row.noise:
            continue
        done = nodes.count
        enlist(nodes, top)
        count = nodes.count
        while done < count:
            node = queue[done]
            done += 1
            value[node], listed[node] = level, 1
            node = child[node]
            while node != NONE:
                queue[count] = node
                count += 1 - is_cut[node]
                node = sibling[node]
        nodes.count = count
