"""Certificates that a programme has no optimum, checked on fresh factors and on every arc."""

import numpy as np

from mpcplanner.engine.partitioned.kernels.inverse import compute_column, compute_row, row_entry
from mpcplanner.engine.partitioned.kernels.primal import choose_leaving, gain
from mpcplanner.engine.partitioned.kernels.recompute import FLOW_FLOOR, FLOW_ROUNDING
from mpcplanner.engine.partitioned.kernels.state import FIXED, IN_BASIS, State, violation
from mpcplanner.engine.partitioned.native.declare import kernel


@kernel
def least_shortfall(state: State, arc: int) -> float:
    """How far a basic flow stays out of bounds when every other variable does its best to help.

    This is a Farkas certificate. Its unit is the tolerance of the flows that bear on it.
    """
    graph, level = state.graph, state.row.node.listed
    shortfall, largest = violation(state, arc), abs(state.flow[arc])
    if shortfall > 0.0:
        compute_row(state, arc, 1.0 if state.flow[arc] > state.upper[arc] else -1.0)
        for other in range(graph.variables):
            rate = state.status[other] * row_entry(state, other)
            if state.status[other] != FIXED and rate > state.row.noise:
                shortfall -= rate * (state.upper[other] - state.lower[other])
            touches = level[graph.tail[other]] or level[graph.head[other]]
            if touches or state.row.coupled.listed[other]:
                largest = max(largest, abs(state.flow[other]))
    return shortfall / (FLOW_FLOOR + FLOW_ROUNDING * largest)


@kernel
def is_ray(state: State, arc: int) -> int:
    """Whether moving a non-basic variable saves money, and nothing ever stops it."""
    if state.status[arc] == IN_BASIS or gain(state, arc) <= state.price_tolerance:
        return False
    compute_column(state, arc)
    return choose_leaving(state, arc, float(state.status[arc]))[1] == np.inf
