"""The inverse of the cycle matrix Y (3.5, annex A.2).

Y keeps its size, but a basic slack is a unit column and is stored as nothing, so the cost of a
solve follows the number of binding rows.
"""

from mpcplanner.arrays import Floats
from mpcplanner.engine.partitioned.kernels.containers import (
    add,
    clear,
    close_eta,
    gather,
    pop,
    push,
    scatter,
    write_entry,
)
from mpcplanner.engine.partitioned.kernels.state import IN_BASIS, CycleMatrix, State, rest_at
from mpcplanner.engine.partitioned.kernels.tree import NONE, add_cycle
from mpcplanner.engine.partitioned.native.declare import inlined, kernel, step

SINGULAR = 1e-11
THRESHOLD = 0.1  # of a column's largest entry: any such entry may be its pivot
SOUND, MENDED, OUT_OF_ROOM = range(3)


@step
def solve_forward(cycles: CycleMatrix, vector: Floats) -> None:
    """vector := inverse(Y) @ vector"""
    lower, upper, updates = cycles.lower, cycles.upper, cycles.updates
    for eta in range(lower.count):
        scatter(lower, eta, vector)
    for eta in range(upper.count - 1, -1, -1):
        scatter(upper, eta, vector)
    for eta in range(updates.count):
        if updates.is_row[eta]:
            gather(updates, eta, vector)
        else:
            scatter(updates, eta, vector)


@step
def solve_backward(cycles: CycleMatrix, vector: Floats) -> None:
    """vector := vector @ inverse(Y)"""
    lower, upper, updates = cycles.lower, cycles.upper, cycles.updates
    for eta in range(updates.count - 1, -1, -1):
        if updates.is_row[eta]:
            scatter(updates, eta, vector)
        else:
            gather(updates, eta, vector)
    for eta in range(upper.count):
        gather(upper, eta, vector)
    for eta in range(lower.count - 1, -1, -1):
        gather(lower, eta, vector)


@step
def update(cycles: CycleMatrix, pivot: int, vector: Floats, is_row: bool) -> None:
    """Append the factor that replaces a column of Y, or that recombines its columns."""
    scale = -vector[pivot] if is_row else 1.0  # a row's entries are all 1 or -1
    for position in range(cycles.size):
        if position != pivot:
            write_entry(cycles.updates, position, scale * vector[position])
    close_eta(cycles.updates, pivot, vector[pivot], is_row)


@kernel
def factorise(state: State) -> int:
    """Invert Y afresh from the offered arcs, sparsest column first.

    An arc that depends on the others leaves the basis, and a row left over gets its slack.
    """
    cycles, first_slack = state.cycles, state.graph.first_slack
    if not _compute_columns(state):
        return OUT_OF_ROOM
    cycles.lower.count = cycles.upper.count = cycles.updates.count = 0
    cycles.lower.entries = cycles.upper.entries = cycles.updates.entries = 0
    for row in range(cycles.size):
        cycles.member[row] = first_slack + row if cycles.row_count[row] == NONE else NONE
        cycles.lower_of[row] = NONE

    outcome = SOUND
    while state.heap.count:
        _, column = pop(state.heap)
        if max(cycles.lower.entries, cycles.upper.entries) + cycles.size > cycles.upper.capacity:
            return OUT_OF_ROOM
        arc = cycles.columns.pivot[column]
        _eliminate(cycles, column)
        pivot = _choose_pivot(cycles)
        if pivot == NONE:
            rest_at(state, arc, state.upper[arc] - state.flow[arc] < state.flow[arc])
            outcome = MENDED
        else:
            _write_factors(cycles, pivot)
            cycles.member[pivot] = arc
    for row in range(cycles.size):
        if cycles.member[row] == NONE:
            cycles.member[row] = first_slack + row
            state.status[first_slack + row] = IN_BASIS
            outcome = MENDED
    return outcome


@step
def _compute_columns(state: State) -> bool:
    """Each complementary arc's cycle, in the coupling rows (3.32), queued by its binding ones."""
    graph, cycles, change = state.graph, state.cycles, state.change
    columns, column, row_count = cycles.columns, cycles.column, cycles.row_count
    for row in range(cycles.size):
        row_count[row] = NONE if state.status[graph.first_slack + row] == IN_BASIS else 0
    columns.count = columns.entries = state.heap.count = 0
    for offer in range(cycles.offers):
        arc = cycles.offered[offer]
        if state.status[arc] != IN_BASIS:
            continue
        if columns.entries + cycles.size > columns.capacity:
            return False
        clear(change)
        clear(column)
        add_cycle(graph, state.tree, arc, 1.0, change)
        for position in range(change.count):
            link = change.index[position]
            for entry in range(graph.column_start[link], graph.column_start[link + 1]):
                add(column, graph.column_row[entry], graph.column_value[entry] * change.value[link])
        binding = 0
        for position in range(column.count):
            row = column.index[position]
            write_entry(columns, row, column.value[row])
            if row_count[row] != NONE:
                row_count[row] += 1
                binding += 1
        push(state.heap, float(binding), columns.count)
        close_eta(columns, arc, 0.0, False)
    return True


@step
def _eliminate(cycles: CycleMatrix, number: int) -> None:
    """Load a column, and take it through the lower factor so far."""
    columns, column, lower = cycles.columns, cycles.column, cycles.lower
    clear(column)
    for entry in range(columns.start[number], columns.start[number + 1]):
        _add_to_column(cycles, columns.index[entry], columns.value[entry])
        cycles.row_count[columns.index[entry]] -= 1
    while cycles.due.count:
        _, eta = pop(cycles.due)
        amount = column.value[lower.pivot[eta]]
        if amount != 0.0:
            for entry in range(lower.start[eta], lower.start[eta + 1]):
                _add_to_column(cycles, lower.index[entry], -amount * lower.value[entry])


@inlined
def _add_to_column(cycles: CycleMatrix, row: int, amount: float) -> None:
    """Visiting only the factors that are reached keeps thousands of binding rows affordable."""
    if not cycles.column.listed[row] and cycles.lower_of[row] != NONE:
        push(cycles.due, float(cycles.lower_of[row]), cycles.lower_of[row])
    add(cycles.column, row, amount)


@step
def _choose_pivot(cycles: CycleMatrix) -> int:
    """Of the free rows with a large enough entry, the one that fewest columns still need."""
    column, largest, pivot = cycles.column, 0.0, NONE
    for position in range(column.count):
        row = column.index[position]
        if cycles.member[row] == NONE:
            largest = max(largest, abs(column.value[row]))
    enough = max(THRESHOLD * largest, SINGULAR)
    for position in range(column.count):
        row = column.index[position]
        usable = cycles.member[row] == NONE and abs(column.value[row]) >= enough
        if usable and (pivot == NONE or cycles.row_count[row] < cycles.row_count[pivot]):
            pivot = row
    return pivot


@step
def _write_factors(cycles: CycleMatrix, pivot: int) -> None:
    column, lower = cycles.column, cycles.lower
    diagonal = column.value[pivot]
    for position in range(column.count):
        row = column.index[position]
        if cycles.member[row] != NONE:
            write_entry(cycles.upper, row, column.value[row])
        elif row != pivot:
            write_entry(lower, row, column.value[row] / diagonal)
    close_eta(cycles.upper, pivot, diagonal, False)
    if lower.entries > lower.start[lower.count]:
        cycles.lower_of[pivot] = lower.count
        close_eta(lower, pivot, 1.0, False)
