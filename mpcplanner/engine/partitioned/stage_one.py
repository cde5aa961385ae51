"""Stage I (5.1.1): each product's own optimum, with the coupling rows left out."""

import os
from concurrent import futures
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import sparse

from mpcplanner.arrays import Flags, Ints
from mpcplanner.engine.partitioned.simplex import Simplex
from mpcplanner.engine.partitioned.workspace import Report, Workspace
from mpcplanner.engine.programme import Network, Programme
from mpcplanner.engine.solution import BASIC, Basis, Status
from mpcplanner.progress import Monitor

PARALLEL_ARCS = 300_000  # below this, copying the products apart costs what the threads save


def solve_together(workspace: Workspace, programme: Programme, report: Report) -> Status:
    """The trees share only the root, so one run takes every product to its own optimum."""
    workspace.take(programme, coupled=False)
    report()
    workspace.start_from_shortest_paths()
    return Simplex(workspace, report).optimise()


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
    iterations: int


def solve_apart(
    programme: Programme, threads: int, report: Report
) -> tuple[Status, Basis, float, int]:
    """The status, basis, cost and iterations of all products together."""
    network, workers = programme.network, Monitor()
    check = partial(workers.report, "")
    # Twice as many groups as threads evens out the load, and each fits the cache better.
    group_of_node = network.commodity % (2 * threads)
    with futures.ThreadPoolExecutor(threads, "stage-one") as pool:
        try:
            jobs = [
                pool.submit(solve_products, programme, group_of_node == number, check)
                for number in np.flatnonzero(np.bincount(group_of_node))
            ]
            while futures.wait(jobs, timeout=0.02).not_done:
                report()
        finally:
            workers.cancel()
    groups = [job.result() for job in jobs]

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
        sum(group.iterations for group in groups),
    )


def solve_products(whole: Programme, has_node: Flags, report: Report) -> Subproblem:
    """The optimum of the products that these nodes belong to."""
    report()
    net = whole.network
    nodes = np.flatnonzero(has_node)
    arcs = np.flatnonzero(has_node[np.maximum(net.tail, net.head)])
    network = net.part(nodes, arcs, nodes[:0], sparse.csr_array((0, len(arcs))))
    figures = whole.demand[nodes], whole.cost[arcs], whole.lower[arcs], whole.upper[arcs]
    part = Programme(network, *figures, whole.row_lower[:0], whole.row_upper[:0])
    report()
    workspace = Workspace(network, report)
    status = solve_together(workspace, part, report)
    return Subproblem(
        nodes, arcs, status, workspace.basis(), workspace.total_cost(), workspace.iterations
    )
