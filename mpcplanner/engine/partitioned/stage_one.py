"""Stage I (5.1.1): each product's own optimum, with the coupling rows left out.

It starts from shortest paths, whose prices are optimal, so the dual simplex mends a few broken
capacities quickly. Where that drags on, the primal network simplex takes over.
"""

import math
import os
from concurrent import futures
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from mpcplanner.arrays import Flags, Ints
from mpcplanner.engine.partitioned.kernels import network_simplex, recompute
from mpcplanner.engine.partitioned.kernels.state import PAUSED
from mpcplanner.engine.partitioned.meter import Meter, OverBudget
from mpcplanner.engine.partitioned.simplex import Simplex
from mpcplanner.engine.partitioned.workspace import Workspace
from mpcplanner.engine.programme import Network, Programme
from mpcplanner.engine.solution import BASIC, Basis, Status
from mpcplanner.progress import Monitor

PARALLEL_ARCS = 300_000  # below this, copying the products apart costs what the threads save
DUAL_WORK = 25  # for each variable, before the primal method takes over


def solve_together(workspace: Workspace, programme: Programme, meter: Meter) -> Status:
    """The trees share only the root, so one run takes every product to its own optimum."""
    workspace.take(programme, coupled=False)
    meter.report()
    workspace.start_from_shortest_paths()
    try:
        with meter.budget(DUAL_WORK * workspace.graph.variables):
            return Simplex(workspace, meter).optimise()
    except OverBudget:
        run_primal(workspace, programme, meter)
        return Simplex(workspace, meter).optimise()


def run_primal(workspace: Workspace, programme: Programme, meter: Meter) -> None:
    """It gives no verdict. Whatever it leaves on artificial arcs, the dual simplex sees to."""
    state = workspace.state
    workspace.restore_costs()
    workspace.restore_bounds()
    workspace.start_from_shortest_paths()
    recompute.compute_flows(state, 1.0)
    high_cost = np.abs(programme.cost).max(initial=1.0) * min(programme.network.nodes, 100)
    workspace.shifted_costs = workspace.stale_flows = True
    network_simplex.move_overflow_to_artificials(state, high_cost)
    recompute.compute_prices(state, 100.0)
    block, outcome = math.isqrt(programme.network.arcs) + 10, PAUSED
    state.idle = state.next_priced = 0
    try:
        while outcome == PAUSED:
            before = workspace.iterations
            outcome = network_simplex.network_pivots(state, block)
            meter.report(state.work // 4, workspace.iterations - before)
    finally:
        workspace.close_artificials()
    workspace.restore_costs()


def threads_that_pay(network: Network) -> int:
    if network.arcs < PARALLEL_ARCS:
        return 1
    return min(os.cpu_count() or 1, int(np.count_nonzero(np.bincount(network.commodity))))


@dataclass
class Subproblem:
    """Some of the products, and what became of them."""

    nodes: Ints
    arcs: Ints
    status: Status
    basis: Basis
    cost: float


def solve_apart(programme: Programme, threads: int, meter: Meter) -> tuple[Status, Basis, float]:
    """The status, basis and cost of all products together."""
    network, workers = programme.network, Monitor()
    # Twice as many groups as threads evens out the load, and each fits the cache better.
    group_of_node = network.commodity % (2 * threads)
    meters = {number: Meter(workers) for number in np.flatnonzero(np.bincount(group_of_node))}
    with futures.ThreadPoolExecutor(threads, "stage-one") as pool:
        try:
            jobs = [
                pool.submit(solve_products, programme, group_of_node == number, own)
                for number, own in meters.items()
            ]
            while futures.wait(jobs, timeout=0.02).not_done:
                meter.report()
        finally:
            workers.cancel()
    groups = [job.result() for job in jobs]
    for own in meters.values():
        meter.report(own.work, own.iterations)

    arcs, nodes = np.empty(network.arcs, np.int8), np.empty(network.nodes, np.int8)
    price = np.empty(network.nodes)
    for group in groups:
        price[group.nodes] = group.basis.node_price
        arcs[group.arcs], nodes[group.nodes] = group.basis.arcs, group.basis.nodes
    worst = [Status.INFEASIBLE, Status.UNBOUNDED, Status.OPTIMAL].index
    return (
        min((group.status for group in groups), key=worst),
        Basis(network, arcs, nodes, np.full(network.rows, BASIC, np.int8), price),
        sum(group.cost for group in groups),
    )


def solve_products(whole: Programme, has_node: Flags, meter: Meter) -> Subproblem:
    """The optimum of the products that these nodes belong to."""
    meter.report()
    net = whole.network
    nodes = np.flatnonzero(has_node)
    arcs = np.flatnonzero(has_node[np.maximum(net.tail, net.head)])
    network = net.part(nodes, arcs, nodes[:0], sparse.csr_array((0, len(arcs))))
    figures = whole.demand[nodes], whole.cost[arcs], whole.lower[arcs], whole.upper[arcs]
    part = Programme(network, *figures, whole.row_lower[:0], whole.row_upper[:0])
    meter.report()
    workspace = Workspace(network, meter.report)
    status = solve_together(workspace, part, meter)
    return Subproblem(nodes, arcs, status, workspace.basis(), workspace.total_cost())
