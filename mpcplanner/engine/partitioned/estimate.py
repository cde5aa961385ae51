"""An estimate of the optimal prices, so that Stage II starts near its end.

Where hundreds of capacities bind, the dual simplex spends most of its pivots on prices that it
later takes back. A subgradient method gets all of them roughly right at once, at the cost of one
pass over the arcs for each step. Nothing here needs to be exact: it only chooses a basis.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from mpcplanner.arrays import Flags, Floats, Ints
from mpcplanner.engine.partitioned.crash import component_arcs
from mpcplanner.engine.partitioned.kernels import start, subgradient
from mpcplanner.engine.partitioned.kernels.graph import Graph
from mpcplanner.engine.partitioned.kernels.state import FIXED, IN_BASIS, MAY_RISE
from mpcplanner.engine.partitioned.meter import Meter
from mpcplanner.engine.partitioned.workspace import Workspace
from mpcplanner.engine.programme import ROOT, Network, Programme
from mpcplanner.engine.solution import AT_LOWER, AT_UPPER, BASIC, Basis

STEPS_IN_A_ROUND, STEPS_IF_CROWDED, MOST_ROUNDS = 10, 20, 100
CROWDED = 10  # nodes for each row
LAST_STEP = 0.04  # of a typical arc's cost
STEADY = 0.5  # the cosine between two rounds' moves at which the step keeps its length
MEMORY = 0.8  # of a toll's swing, from one round to the next
MILD = 30  # times the dearest other arc
RECENT = 4  # rounds
DEEPEST = 30  # blends within blends


@dataclass(frozen=True, eq=False)
class Estimate:
    arc_toll: Floats  # positive for a capacity, negative for a minimum
    node_price: Floats
    row_price: Floats
    used: Flags  # the arcs of the last rounds' paths, which between them nearly make a plan
    is_open: Flags  # the arcs that a path may take
    is_reached: Flags  # the nodes that one does
    typical_cost: float

    def basis(self, workspace: Workspace, programme: Programme) -> Basis:
        """The cheapest paths at these prices. It leaves the workspace itself with no basis."""
        net, state = programme.network, workspace.state
        state.cost[: net.arcs] = programme.cost + self.arc_toll - self.row_price @ net.coupling
        state.status[:] = FIXED
        state.status[: net.arcs][self.is_open] = MAY_RISE
        workspace.shifted_costs = True
        start.find_shortest_paths(state)
        in_tree = state.status[: net.arcs + net.nodes] == IN_BASIS
        arcs, nodes = np.split(in_tree.astype(np.int8) * np.int8(BASIC), [net.arcs])
        rows, components, _ = component_arcs(programme)
        row_states = np.full(net.rows, BASIC, np.int8)
        arcs[components], row_states[rows] = BASIC, AT_LOWER
        pays = programme.reduced_costs(self.node_price, self.row_price) < 0
        arcs[pays & (arcs != BASIC) & (programme.upper < np.inf)] = AT_UPPER
        return Basis(net, arcs, nodes, row_states)


def is_crowded(network: Network) -> bool:
    """Then Y is most of a pivot's cost, so a better estimate pays, and a core does not."""
    return CROWDED * network.rows > network.nodes


def with_milder_penalties(programme: Programme) -> Programme:
    """Tolls take many rounds to climb to a penalty of 1e9. A far lower one gives much the same
    basis, provided that it is still well above all other costs."""
    net, cost = programme.network, programme.cost
    shortages = np.flatnonzero((net.tail == ROOT) & (programme.demand[net.head] > 0))
    others = np.abs(np.delete(cost, shortages)).max(initial=0.0)
    huge = shortages[cost[shortages] > (mild := MILD * others)]
    if not (len(huge) and others):
        return programme
    milder = cost.copy()
    milder[huge] = mild * (1 + np.log10(cost[huge] / mild) / 10)
    return replace(programme, cost=milder)


def estimate_prices(
    graph: Graph,
    programme: Programme,
    meter: Meter,
    steps: tuple[float, float] = (1.0, LAST_STEP),
    prices: tuple[Floats, Floats] | None = None,
) -> Estimate:
    """`steps` are the first and the last, in typical costs. `prices` of nodes and rows to start."""
    net = programme.network
    on_routes = np.abs(programme.cost[(net.tail != ROOT) & (programme.cost != 0)])
    typical = float(np.median(on_routes[:: len(on_routes) // 999 + 1])) if len(on_routes) else 8.0
    problem = _Problem(graph, programme)
    relaxation = problem.relaxation
    if prices:
        subgradient.set_tolls(relaxation, problem.tolls_at(*prices))
    count = STEPS_IF_CROWDED if is_crowded(net) else STEPS_IN_A_ROUND
    first, last = typical * np.array(steps)
    subgradient.set_tolls(relaxation, _find_tolls(relaxation, first, last, count, meter))
    subgradient.find_paths(relaxation)

    arc_toll, row_price, used = np.zeros(net.arcs), np.zeros(net.rows), np.zeros(net.arcs, bool)
    arc_toll[problem.arcs], toll = np.split(relaxation.toll, [len(problem.arcs)])
    row_price[problem.rows] = -toll * problem.row_scale
    recent = relaxation.used_in[: relaxation.slots] > max(relaxation.round - RECENT, 0)
    used[relaxation.slot_arc[np.flatnonzero(recent)]] = True
    is_reached = relaxation.price[:ROOT] < np.inf
    price = np.minimum(relaxation.price[:ROOT], relaxation.unobtainable)
    return Estimate(arc_toll, price, row_price, used, problem.is_open, is_reached, typical)


def _find_tolls(
    relaxation: subgradient.Relaxation, length: float, least: float, steps: int, meter: Meter
) -> Floats:
    """Steps grow while the tolls keep their direction from round to round, and otherwise shrink."""
    work = (relaxation.slots + len(relaxation.row_slot)) // 3  # they are read straight through
    mean, move = relaxation.toll[: relaxation.tolls].copy(), np.zeros(relaxation.tolls)
    while length >= least and relaxation.round < MOST_ROUNDS:
        relaxation.round += 1
        relaxation.toll_sum[:] = relaxation.square_sum[:] = 0.0
        for _ in range(steps):
            subgradient.take_step(relaxation, length)
            meter.report(work)
        last_mean, mean = mean, relaxation.toll_sum / steps
        last_move, move = move, mean - last_mean
        square = relaxation.square_sum / steps
        weight = relaxation.swing = np.sqrt(MEMORY * relaxation.swing**2 + (1 - MEMORY) * square)
        sizes = np.sqrt((weight * move**2).sum() * (weight * last_move**2).sum())
        if sizes or not move.any():
            cosine = (weight * move * last_move).sum() / sizes if sizes else -1.0
            length *= 2 ** (cosine - STEADY)
            # Going on a little in a steady direction gets there sooner than longer steps, which
            # would also shake the tolls more.
            toll = relaxation.toll[: relaxation.tolls]
            ahead = toll + max(cosine, 0.0) * move
            subgradient.set_tolls(relaxation, np.where(ahead * toll > 0, ahead, 0.0))
    return np.where(np.abs(mean) > 0.2 * length, mean, 0.0)


class _Problem:
    """Lays a programme out for the kernels. `arcs`, then `rows`, are the relaxation's rows."""

    def __init__(self, graph: Graph, programme: Programme) -> None:
        programme = _less_minimums(graph, programme)
        self._graph, self._programme, net = graph, programme, programme.network
        relaxation = self.relaxation = subgradient.Relaxation()
        rows, components, weights = component_arcs(programme)
        layer = _layers(programme, rows, components)[net.commodity]
        relaxation.layers = int(layer.max(initial=0)) + 1
        order = np.argsort(own := layer[net.tail[components]], kind="stable")
        relaxation.component_node = net.tail[components[order]]
        relaxation.first_component = np.searchsorted(own[order], np.arange(relaxation.layers + 1))
        relaxation.unobtainable = 1e3 * np.abs(programme.cost).max(initial=1.0)

        self.is_open = programme.upper > 0
        self.is_open[components] = False
        is_open = self.is_open.copy()
        self._list_nodes(layer, is_open)
        self._list_arcs(is_open)
        self._list_rows(rows[order], -1 / weights[order])

    def tolls_at(self, node_price: Floats, row_price: Floats) -> Floats:
        relaxation, rows = self.relaxation, slice(self.relaxation.tolls - len(self.arcs))
        on_arcs = -self._programme.reduced_costs(node_price, row_price)[self.arcs]
        tolls = np.append(on_arcs, -row_price[self.rows[rows]] / self.row_scale[rows])
        return np.where(np.isinf(np.where(tolls > 0, relaxation.upper, relaxation.lower)), 0, tolls)

    def _list_nodes(self, layer: Ints, is_open: Flags) -> None:
        relaxation, root = self.relaxation, self._graph.root
        relaxation.root = root
        relaxation.waiting, relaxation.queue = np.empty((2, root + 1), np.int32)
        relaxation.price = np.append(np.full(root, np.inf), 0.0)
        subgradient.close_unreachable(self._graph, relaxation, is_open.view(np.int8))
        acyclic = relaxation.queue[: subgradient.sort_nodes(self._graph, relaxation)][::-1]
        nodes = np.append(np.flatnonzero(relaxation.waiting[:ROOT]), acyclic)
        nodes = nodes[relaxation.price[nodes] < np.inf]
        run = (2 * layer[nodes] + (relaxation.waiting[nodes] == 0)).astype(np.int16)
        order = np.argsort(run, kind="stable")
        relaxation.node = nodes[order]
        relaxation.first_node = np.searchsorted(run[order], np.arange(2 * relaxation.layers + 1))
        relaxation.demand, relaxation.need = self._programme.demand, np.zeros(root + 1)
        relaxation.path_slot, relaxation.path_node = np.full((2, root + 1), root, np.int32)

    def _list_arcs(self, is_open: Flags) -> None:
        relaxation, graph, programme = self.relaxation, self._graph, self._programme
        relaxation.first_outward, relaxation.first_inward = np.empty((2, graph.root + 1), np.int32)
        relaxation.slot_arc, relaxation.slot_node = np.empty((2, graph.arcs + 1), np.int32)
        subgradient.fill_slots(graph, relaxation, is_open.view(np.int8))
        arcs = relaxation.slot_arc[: relaxation.slots]
        relaxation.slot_node[len(arcs)] = graph.root
        relaxation.cost = programme.cost[arcs]
        relaxation.flow = np.zeros(len(arcs) + 1)
        relaxation.used_in = np.zeros(len(arcs) + 1, np.int8)
        outlets = arcs[relaxation.first_inward[ROOT] :]
        least, most = programme.lower[outlets], programme.upper[outlets]
        relaxation.outlet_flow = np.ravel([least, np.where(most < np.inf, most, least)], "F")

    def _list_rows(self, component_rows: Ints, component_scale: Floats) -> None:
        relaxation, graph, programme = self.relaxation, self._graph, self._programme
        net, in_slots = programme.network, relaxation.slot_arc[: relaxation.slots]
        # A path to a sink never carries more than its demand.
        most = np.where(graph.first_link[:ROOT] == graph.first_inward, 0.0, np.inf)
        most[:ROOT] += programme.demand
        bounded = ((programme.upper < most[net.head]) | (programme.lower > 0)) & (net.head != ROOT)
        slots = np.flatnonzero(bounded[in_slots])
        tolled = np.isfinite(programme.row_lower) | np.isfinite(programme.row_upper)
        tolled[component_rows] = False
        arcs, rows = in_slots[slots], np.flatnonzero(tolled)
        scale = net.row_scale[rows]
        self.arcs, self.rows = arcs, np.append(rows, component_rows)
        self.row_scale = np.append(scale, component_scale)

        weights = sparse.csr_array(net.coupling[self.rows][:, in_slots])
        relaxation.row_start = np.append(np.arange(len(arcs)), len(arcs) + weights.indptr)
        relaxation.row_slot = np.append(slots, weights.indices)
        scaled = weights.data * self.row_scale.repeat(np.diff(weights.indptr))
        relaxation.row_weight = np.append(np.ones(len(arcs)), scaled)
        minimum = np.where(programme.lower[arcs] > 0, programme.lower[arcs], -np.inf)
        relaxation.lower = np.append(minimum, programme.row_lower[rows] * scale)
        relaxation.upper = np.append(programme.upper[arcs], programme.row_upper[rows] * scale)
        count = relaxation.tolls = len(relaxation.lower)
        relaxation.toll = np.zeros(count + len(component_rows))
        relaxation.momentum, relaxation.swing = np.zeros((2, count))
        relaxation.toll_sum, relaxation.square_sum = np.zeros((2, count))


def _less_minimums(graph: Graph, programme: Programme) -> Programme:
    """With the flows that minimums force moved into the demands, as a toll on them would swing.

    A source's own minimums stay. A toll on those finds the price at which its supply is taken.
    """
    net = programme.network
    is_source = np.append(graph.first_inward[:ROOT] == graph.first_supply[:ROOT], False)
    forced = np.where((programme.lower > 0) & ~is_source[net.head], programme.lower, 0.0)
    if not forced.any():
        return programme
    counted = net.coupling @ forced
    return Programme(
        *(net, programme.demand - net.net_inflow(forced), programme.cost),
        *(programme.lower - forced, programme.upper - forced),
        *(programme.row_lower - counted, programme.row_upper - counted),
    )


def _layers(programme: Programme, rows: Ints, components: Ints) -> Ints:
    """For each product, how many levels of components lie below it."""
    net = programme.network
    layer = np.zeros(net.commodity.max(initial=0) + 1, np.int32)
    terms = net.coupling[rows].tocoo()
    makes = np.flatnonzero(net.head[terms.col] != ROOT)
    component = net.commodity[net.tail[components]][terms.row[makes]]
    blend = net.commodity[net.head[terms.col[makes]]]
    for _ in range(DEEPEST):
        if not (too_low := layer[blend] <= layer[component]).any():
            break
        np.maximum.at(layer, blend[too_low], layer[component[too_low]] + 1)
    return layer
