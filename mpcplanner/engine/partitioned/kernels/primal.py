"""The partitioned primal simplex (algorithm 3.2), on the same basis as the dual."""

import numpy as np

from mpcplanner.engine.partitioned.kernels.containers import enlist, unlist
from mpcplanner.engine.partitioned.kernels.inverse import (
    NOISE,
    compute_column,
    compute_row,
    row_entry,
)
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
    FIXED,
    IN_BASIS,
    NO_LIMIT,
    State,
    reduced_cost,
    rest_at,
)
from mpcplanner.engine.partitioned.kernels.tree import NONE
from mpcplanner.engine.partitioned.native.declare import inlined, kernel, step

SHORTLIST = 400  # candidates that one search gathers


@kernel
def primal_pivots(state: State) -> int:
    """Pivot until no variable is worth entering, or there is another reason to stop."""
    state.work = 0
    while reason_to_stop(state) == FINISHED:
        entering = _choose_entering(state)  # P2
        if entering == NONE:
            return FINISHED  # however much work the search took
        way = float(state.status[entering])
        compute_column(state, entering)
        leaving, distance = choose_leaving(state, entering, way)  # P3
        if distance == np.inf:
            state.unblocked = entering
            return NO_LIMIT
        if leaving == entering:
            state.status[entering] = -state.status[entering]
            move_flows(state, way * distance)
            continue

        compute_row(state, leaving, 1.0)
        if has_drifted(state, entering, leaving, 1.0):
            return DRIFTED
        move_prices(state, reduced_cost(state, entering) / row_entry(state, entering))
        state.status[entering] = IN_BASIS
        rest_at(state, leaving, way * state.change.value[leaving] > 0)
        move_flows(state, way * distance)  # P4
        exchange(state, entering, leaving)  # P5
        state.idle = 0 if distance > state.flow_tolerance else state.idle + 1
    return reason_to_stop(state)


@inlined
def gain(state: State, arc: int) -> float:
    """What a unit's move off its bound would save: positive in the thesis's sets Psi."""
    way = state.status[arc]
    return 0.0 if way == FIXED else -way * reduced_cost(state, arc)


@step
def _choose_entering(state: State) -> int:
    """Step P2: the best of a shortlist, which is filled again once it has run dry."""
    best = _best_listed(state)
    if best == NONE:
        variables, arc = state.graph.variables, state.next_priced
        for _ in range(variables):
            arc = arc + 1 if arc + 1 < variables else 0
            state.work += 1
            if gain(state, arc) > state.price_tolerance:
                enlist(state.candidates, arc)
                if state.candidates.count == SHORTLIST:
                    break
        state.next_priced = arc
        best = _best_listed(state)
    return best


@step
def _best_listed(state: State) -> int:
    candidates, best, best_gain = state.candidates, NONE, 0.0
    for position in range(candidates.count - 1, -1, -1):
        arc = candidates.index[position]
        saving = gain(state, arc)
        if saving <= state.price_tolerance:
            unlist(candidates, position)
        elif saving > best_gain:
            best, best_gain = arc, saving
    state.work += candidates.count
    return best


@inlined
def _room(state: State, arc: int, rate: float) -> float:
    flow = state.flow[arc]
    return max(0.0, state.upper[arc] - flow if rate > 0 else flow - state.lower[arc])


@step
def choose_leaving(state: State, entering: int, way: float) -> tuple[int, float]:
    """Step P3, by Harris's rule: of the flows that stop first, or nearly, the fastest one."""
    change, noise, limit = state.change, NOISE, np.inf
    for position in range(change.count):
        noise = max(noise, NOISE * abs(change.value[change.index[position]]))
    for position in range(change.count):
        arc = change.index[position]
        rate = way * change.value[arc]
        if abs(rate) > noise:
            limit = min(limit, (_room(state, arc, rate) + 0.5 * state.flow_tolerance) / abs(rate))
    span = state.upper[entering] - state.lower[entering]
    if span <= limit:
        return entering, span
    best, fastest, distance = entering, noise, span
    for position in range(change.count):
        arc = change.index[position]
        rate = way * change.value[arc]
        if abs(rate) > fastest and _room(state, arc, rate) / abs(rate) <= limit:
            best, fastest, distance = arc, abs(rate), _room(state, arc, rate) / abs(rate)
    return best, distance
