"""The partitioned dual simplex (algorithm 5.1). With no row binding, it is a network simplex."""

import numpy as np

from mpcplanner.engine.partitioned.kernels.containers import clear, enlist, unlist
from mpcplanner.engine.partitioned.kernels.cycle_matrix import solve_forward
from mpcplanner.engine.partitioned.kernels.inverse import (
    add_cycles,
    compute_row,
    follow_cycles,
    restore_rows,
)
from mpcplanner.engine.partitioned.kernels.long_step import choose_entering, shift_cost
from mpcplanner.engine.partitioned.kernels.pivot import (
    exchange,
    has_drifted,
    move_flows,
    move_prices,
    reason_to_stop,
)
from mpcplanner.engine.partitioned.kernels.state import (
    DRIFTED,
    FINISHED,
    IN_BASIS,
    NO_LIMIT,
    State,
    reduced_cost,
    rest_at,
    violation,
)
from mpcplanner.engine.partitioned.kernels.tree import NONE
from mpcplanner.engine.partitioned.native.declare import kernel, step

BASE_WEIGHT = 3.0  # stands for the balance rows' part in a weight


@kernel
def dual_pivots(state: State) -> int:
    """Pivot until every flow is within its bounds, or there is another reason to stop."""
    state.work = 0
    while reason_to_stop(state) == FINISHED:
        leaving = _choose_leaving(state)  # P2
        if leaving == NONE:
            return FINISHED
        too_high = state.flow[leaving] > state.upper[leaving]
        outcome = _iterate(state, leaving, 1.0 if too_high else -1.0, too_high, np.inf)
        if outcome != FINISHED:
            return outcome
    return reason_to_stop(state)


@kernel
def change_cost(state: State, arc: int, rise: float) -> int:
    """Change a basic arc's cost by a dual iteration, so that all reduced costs keep their signs.

    A dearer arc sheds flow, and a cheaper one draws it, until prices have moved by the whole
    change or it reaches its bound. The primal simplex would take a pivot for each customer.
    """
    state.work = 0
    outcome = _iterate(state, arc, 1.0 if rise > 0.0 else -1.0, rise < 0.0, abs(rise))
    shift_cost(state, arc, -rise)
    return DRIFTED if outcome == DRIFTED else reason_to_stop(state)


@step
def _iterate(state: State, leaving: int, sign: float, to_upper: bool, limit: float) -> int:
    """Steps P3 and P4: lower (sign 1) or raise (-1) a basic flow to a bound, where it leaves."""
    bound = state.upper[leaving] if to_upper else state.lower[leaving]
    compute_row(state, leaving, sign)  # P3: the dual iteration of 5.2
    entering, distance = choose_entering(state, sign * (state.flow[leaving] - bound), limit)
    move_prices(state, distance)
    if state.change.count:
        restore_rows(state, True)
        _move_and_list(state, 1.0)
    if entering == NONE:
        state.unblocked = leaving
        return NO_LIMIT

    follow_cycles(state, entering, True)
    if has_drifted(state, entering, leaving, sign):
        return DRIFTED
    shift_cost(state, entering, reduced_cost(state, entering))
    _update_weights(state, entering, leaving, sign)
    state.status[entering] = IN_BASIS
    rest_at(state, leaving, to_upper)
    _move_and_list(state, (bound - state.flow[leaving]) / state.change.value[leaving])
    exchange(state, entering, leaving)  # P4
    state.idle = 0 if distance > state.price_tolerance else state.idle + 1
    return FINISHED


@step
def _choose_leaving(state: State) -> int:
    """Step P2: the flow that is furthest out of bounds, for its weight.

    The textbook squares the excess. Far from the optimum, that lets flows grow wild.
    """
    candidates, best, best_score = state.candidates, NONE, 0.0
    for position in range(candidates.count - 1, -1, -1):
        arc = candidates.index[position]
        excess = violation(state, arc)
        score = excess * (excess if state.starts_near else 1.0) / (BASE_WEIGHT + state.weight[arc])
        if excess <= state.flow_tolerance:
            unlist(candidates, position)
        elif score > best_score:
            best, best_score = arc, score
    state.work += candidates.count
    return best


@step
def _move_and_list(state: State, distance: float) -> None:
    move_flows(state, distance)
    for position in range(state.change.count):
        arc = state.change.index[position]
        if violation(state, arc) > state.flow_tolerance:
            enlist(state.candidates, arc)


@step
def _update_weights(state: State, entering: int, leaving: int, sign: float) -> None:
    """Steepest edge, measured in the coupling rows' prices alone, which no swap disturbs.

    This uses up `state.row.coupling`.
    """
    cycles, vector, change, overlap = state.cycles, state.row.coupling, state.change, state.overlap
    length = 0.0
    for row in range(cycles.size):
        length += vector[row] ** 2
    state.weight[entering] = length / change.value[leaving] ** 2
    if length == 0.0:
        return
    clear(overlap)
    solve_forward(cycles, vector)
    add_cycles(state, vector, sign, state.row.noise, overlap, True)
    for position in range(change.count):
        arc = change.index[position]
        if arc != entering:
            ratio = change.value[arc] / change.value[leaving]
            growth = ratio * (ratio * length - 2.0 * overlap.value[arc])
            state.weight[arc] = max(0.0, state.weight[arc] + growth)
