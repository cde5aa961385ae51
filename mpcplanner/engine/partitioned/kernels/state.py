"""What the steps of the method share: the partitioned basis, the figures and the work vectors."""

import numpy as np

from mpcplanner.arrays import Floats
from mpcplanner.engine.partitioned.kernels.containers import Etas, Heap, Sparse
from mpcplanner.engine.partitioned.kernels.graph import Graph
from mpcplanner.engine.partitioned.kernels.tree import Tree
from mpcplanner.engine.partitioned.native.declare import Block, Bytes, Indices, inlined

# A variable's status. For those that can enter the basis it is also the way in which they move.
IN_BASIS, MAY_RISE, MAY_FALL, FIXED = 0, 1, -1, 2

# Why a run of pivots ended.
FINISHED, PAUSED, REFACTOR, DRIFTED, STALLED, NO_LIMIT = range(6)

MOST_UPDATES = 80  # between two factorisations of Y
PIVOT_CASES = ("1", "2a", "2b", "3", "4", "5", "6")  # of 3.8


class CycleMatrix(Block):
    """Y (3.5): for each coupling row a column, which is a complementary arc's or a slack's."""

    size: int
    member: Indices  # the variable of each column
    # The inverse is that of `lower`, then `upper` backwards, then `updates`.
    lower: Etas
    upper: Etas
    updates: Etas
    # Used while factorising.
    offered: Indices  # the basic arcs outside the tree
    offers: int
    columns: Etas
    column: Sparse
    row_count: Indices
    lower_of: Indices  # the factor of `lower` that has its pivot in each row, if any
    due: Heap  # the factors of `lower` that the column has reached

    def __init__(self, graph: Graph) -> None:
        rows = self.size = graph.rows
        self.member = np.arange(graph.first_slack, graph.variables, dtype=np.int32)
        self.lower, self.upper = Etas(rows, 16 * rows), Etas(rows, 16 * rows)
        self.updates = Etas(MOST_UPDATES + 2, (MOST_UPDATES + 2) * rows)
        self.offered = np.empty(graph.variables, np.int32)
        self.columns = Etas(graph.variables, 16 * rows)
        self.column = Sparse(rows)
        self.row_count, self.lower_of = np.empty(rows, np.int32), np.empty(rows, np.int32)
        self.due = Heap(rows)


class PivotRow(Block):
    """The leaving variable's row of the basis inverse (5.10)."""

    node: Sparse  # its entries for the balance rows
    coupling: Floats  # and for the coupling rows
    coupled: Sparse  # `coupling` times each arc's coefficients
    crossing: Floats  # how each column of Y runs through the leaving variable: 1, -1 or 0
    skeleton: Sparse  # nodes with the leaving arc or an end of a complementary arc below them
    steps: Sparse  # by how much `node` differs from the parent's
    levels: Sparse
    surplus: Floats  # for each node; zero between uses
    noise: float  # smaller entries are rounding

    def __init__(self, graph: Graph) -> None:
        self.node, self.skeleton, self.steps, self.levels = (
            Sparse(graph.root + 1) for _ in range(4)
        )
        self.coupling, self.crossing = np.zeros(graph.rows), np.zeros(graph.rows)
        self.coupled, self.surplus = Sparse(graph.variables), np.zeros(graph.root + 1)


class State(Block):
    graph: Graph
    tree: Tree
    cycles: CycleMatrix

    demand: Floats
    cost: Floats
    lower: Floats
    upper: Floats

    status: Bytes
    flow: Floats
    price: Floats
    row_price: Floats  # as of the last `compute_prices`; pivots update `net_cost` instead
    net_cost: Floats  # cost, less what the coupling rows' prices pay
    flow_tolerance: float
    price_tolerance: float

    row: PivotRow
    change: Sparse  # of every flow: the pivot column
    cycle_flow: Floats  # the part of `change` that belongs to Y's columns, negated
    candidates: Sparse  # variables that may be out of bounds (dual) or worth entering (primal)
    weight: Floats  # the squared length of each basic variable's `PivotRow.coupling`
    overlap: Sparse  # and its product with the leaving variable's
    starts_near: int  # whether the prices at the start were nearly optimal
    heap: Heap
    last_link: Indices  # the dual method looks at a node's links up to here
    skipped: Bytes  # the arcs of the links beyond
    next_priced: int  # where the primal method's search goes on

    unblocked: int  # the variable whose ratio test found no limit
    work: int  # arcs and nodes visited since the last pause
    idle: int  # pivots in a row that gained nothing
    pivots: int
    swaps: int  # tree exchanges made inside the dual ratio test
    cases: Indices  # pivots by PIVOT_CASES

    def __init__(self, graph: Graph) -> None:
        nodes, variables = graph.root + 1, graph.variables
        self.graph, self.tree, self.cycles = graph, Tree(graph.root), CycleMatrix(graph)
        self.demand, self.price = np.zeros(nodes), np.zeros(nodes)
        self.cost, self.lower, self.upper, self.flow, self.net_cost, self.weight = (
            np.zeros(variables) for _ in range(6)
        )
        self.status = np.full(variables, MAY_RISE, np.int8)
        self.row_price, self.cycle_flow = np.zeros(graph.rows), np.zeros(graph.rows)
        self.row = PivotRow(graph)
        self.change, self.candidates, self.overlap = (Sparse(variables) for _ in range(3))
        self.heap = Heap(3 * variables + 1)
        self.last_link = graph.first_link[1:].copy()
        self.skipped = np.zeros(variables, np.int8)
        self.cases = np.zeros(len(PIVOT_CASES), np.int32)


@inlined
def reduced_cost(state: State, arc: int) -> float:
    graph = state.graph
    return state.net_cost[arc] - (state.price[graph.head[arc]] - state.price[graph.tail[arc]])


@inlined
def violation(state: State, arc: int) -> float:
    """How far a flow is outside its bounds; negative inside them."""
    return max(state.lower[arc] - state.flow[arc], state.flow[arc] - state.upper[arc])


@inlined
def rest_at(state: State, arc: int, at_upper: bool) -> None:
    """Make a variable non-basic at the bound asked for, or at the other if that one is open."""
    lower, upper = state.lower[arc], state.upper[arc]
    if lower == upper:
        state.status[arc] = FIXED
    elif (at_upper and upper < np.inf) or lower == -np.inf:
        state.status[arc] = MAY_FALL
    else:
        state.status[arc] = MAY_RISE


@inlined
def resting_flow(state: State, arc: int) -> float:
    return state.upper[arc] if state.status[arc] == MAY_FALL else state.lower[arc]
