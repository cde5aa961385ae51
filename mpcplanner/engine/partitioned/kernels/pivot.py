"""What a primal and a dual pivot have in common: new flows, new prices and a new basis (3.8)."""

from mpcplanner.engine.partitioned.kernels.cycle_matrix import update
from mpcplanner.engine.partitioned.kernels.inverse import row_entry
from mpcplanner.engine.partitioned.kernels.state import (
    FINISHED,
    IN_BASIS,
    MOST_UPDATES,
    PAUSED,
    REFACTOR,
    STALLED,
    State,
    resting_flow,
)
from mpcplanner.engine.partitioned.kernels.tree import NONE, node_below, rehang
from mpcplanner.engine.partitioned.native.declare import inlined, step

CASE_1, CASE_2A, CASE_2B, CASE_3, CASE_4, CASE_5, CASE_6 = range(7)
WORK_PER_PAUSE = 300_000  # at most some hundredths of a second
MOST_DEGENERATE = 100  # pivots without gain before the figures are perturbed
AGREEMENT = 1e-7


@inlined
def reason_to_stop(state: State) -> int:
    """FINISHED where there is none."""
    if state.cycles.updates.count >= MOST_UPDATES:
        return REFACTOR
    if state.idle > MOST_DEGENERATE:
        return STALLED
    if state.work > WORK_PER_PAUSE:
        return PAUSED
    return FINISHED


@inlined
def has_drifted(state: State, entering: int, leaving: int, sign: float) -> bool:
    """The pivot is computed twice, from its row and from its column. They should agree."""
    by_row, by_column = sign * row_entry(state, entering), -state.change.value[leaving]
    allowed = AGREEMENT if state.cycles.updates.count else 0.5  # fresh factors are the best yet
    # Put this way, an overflow counts as drift. Pivoting on it would tear the tree.
    return not abs(by_row - by_column) < allowed * abs(by_column)


@step
def move_flows(state: State, distance: float) -> None:
    change = state.change
    for position in range(change.count):
        arc = change.index[position]
        if state.status[arc] == IN_BASIS:
            state.flow[arc] += distance * change.value[arc]
        else:
            state.flow[arc] = resting_flow(state, arc)


@step
def move_prices(state: State, distance: float) -> None:
    """Every reduced cost falls by `distance` times its entry in the pivot row."""
    nodes = state.row.node
    price, index, level = state.price, nodes.index, nodes.value
    for position in range(nodes.count):
        price[index[position]] += distance * level[index[position]]
    coupled = state.row.coupled
    for position in range(coupled.count):
        arc = coupled.index[position]
        state.net_cost[arc] -= distance * coupled.value[arc]


@step
def exchange(state: State, entering: int, leaving: int) -> None:
    """The pivot (3.8): update the tree and Y, given the pivot's row and column."""
    graph, cycles, crossing = state.graph, state.cycles, state.row.crossing
    slack_enters = entering >= graph.first_slack
    top = node_below(graph, state.tree, leaving)
    column = cycles.size - 1
    while column != NONE and crossing[column] == 0.0:
        column -= 1

    if leaving >= graph.first_slack:
        case = CASE_4 if slack_enters else CASE_1
    elif top == NONE:
        case = CASE_5 if slack_enters else CASE_3
    elif column == NONE:
        # No complementary arc's cycle is broken, so Y stays as it is.
        case = CASE_2B
        _replace_tree_arc(state, top, entering, state.change.value[leaving])
    else:
        # A complementary arc mends the tree. The leaving arc takes its column, and leaves that.
        case = CASE_6 if slack_enters else CASE_2A
        _replace_tree_arc(state, top, cycles.member[column], crossing[column])
        update(cycles, column, crossing, True)
        state.cycle_flow[column] = -state.change.value[leaving]
    if column != NONE:
        update(cycles, column, state.cycle_flow, False)
        cycles.member[column] = entering
    state.cases[case] += 1
    state.pivots += 1


@step
def _replace_tree_arc(state: State, top: int, arc: int, crossing: float) -> None:
    graph, tree = state.graph, state.tree
    inside = graph.tail[arc] if crossing * tree.sign[top] > 0 else graph.head[arc]
    rehang(graph, tree, top, inside, arc)
