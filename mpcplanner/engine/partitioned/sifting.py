"""Stage II from estimated prices, by sifting: solve a core, price all arcs, and widen the core.

At good prices nearly every customer has one clear source. The core holds only the arcs whose
reduced cost is near zero, so a pivot there costs a small part of one in the whole programme.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from mpcplanner.arrays import Flags, Floats
from mpcplanner.engine.core import Core
from mpcplanner.engine.partitioned.estimate import Estimate, is_crowded
from mpcplanner.engine.partitioned.kernels import recompute
from mpcplanner.engine.partitioned.meter import Meter
from mpcplanner.engine.partitioned.simplex import Simplex
from mpcplanner.engine.partitioned.workspace import Workspace
from mpcplanner.engine.programme import ROOT, Programme
from mpcplanner.engine.solution import AT_LOWER, AT_UPPER, BASIC, Basis, Status

NEAR = 0.2  # of a typical arc's cost
MOST_OF_IT = 0.25  # of the arcs: a core with more non-basic ones saves too little for the risk
MOST_ROUNDS = 8
MANY = 2.0  # mispriced arcs for each toll
FEW = 5  # infeasibilities, which are sooner mended than cut out


def sift_from_estimate(
    workspace: Workspace, programme: Programme, estimate: Estimate, meter: Meter
) -> None:
    """Leaves the workspace on a basis that is optimal, or nearly."""
    basis, near = estimate.basis(workspace, programme), NEAR * estimate.typical_cost
    reduced = programme.reduced_costs(estimate.node_price, estimate.row_price)
    row_toll = np.where(basis.rows == BASIC, estimate.row_price, 0.0)
    workspace.take(programme)
    workspace.start_from(basis, meter.report)
    recompute.compute_flows(workspace.state, 1.0)
    flow = workspace.flow()
    chosen = estimate.used | (estimate.arc_toll != 0) | is_crowded(programme.network)
    tolls = np.count_nonzero(estimate.arc_toll) + np.count_nonzero(row_toll)
    for widening in (1, 5, np.inf):
        chosen |= np.abs(reduced) < widening * near
        if np.count_nonzero(chosen & (basis.arcs != BASIC)) > MOST_OF_IT * len(chosen):
            chosen[:] = True
        core = _core(programme, basis, flow, chosen)
        tolled = estimate.arc_toll[core.arcs], row_toll[core.rows]
        status, found = _solve_with_tolls(core, *tolled, meter)
        workspace.start_from(core.whole_basis(found), meter.report)
        # The primal simplex takes in a few more arcs quickly. For many, the dual starts again.
        wrong = Simplex(workspace, meter).count_infeasibilities()
        if chosen.all() or (status == Status.OPTIMAL and wrong <= MANY * tolls):
            break
        if status == Status.OPTIMAL:
            chosen |= _gains(workspace, programme) > 0
    sift(workspace, programme, estimate, meter)


def sift(workspace: Workspace, programme: Programme, estimate: Estimate, meter: Meter) -> None:
    """From the basis in place, which is nearly optimal."""
    near, chosen = NEAR * estimate.typical_cost / 2, np.zeros(programme.network.arcs, bool)
    for _ in range(MOST_ROUNDS):
        if Simplex(workspace, meter).count_infeasibilities() <= FEW:
            return
        chosen = chosen | (_gains(workspace, programme) > -near)
        basis = replace(workspace.basis(), node_price=None)
        core = _core(programme, basis, workspace.flow(), chosen)
        status, found = _solve(core.programme, core.start(), meter)
        if status != Status.OPTIMAL:
            return
        workspace.start_from(core.whole_basis(found), meter.report)
        near *= 1.5


def _gains(workspace: Workspace, programme: Programme) -> Floats:
    """What each arc would save for a unit's move off its bound."""
    reduced = programme.reduced_costs(workspace.node_price(), workspace.row_price())
    return -workspace.state.status[: len(reduced)] * reduced


def _core(programme: Programme, basis: Basis, flow: Floats, chosen: Flags) -> Core:
    movable = chosen & (programme.lower < programme.upper)
    return Core(programme, basis, flow, movable, np.ones(len(basis.rows), bool))


def _solve(programme: Programme, start: Basis, meter: Meter) -> tuple[Status, Basis]:
    """The last basis, whatever the status: a core may lack the arcs that make a plan possible."""
    workspace = Workspace(programme.network, meter.report)
    workspace.take(programme)
    workspace.start_from(start, meter.report)
    workspace.state.starts_near = True
    return Simplex(workspace, meter).optimise(), workspace.basis()


def _solve_with_tolls(
    core: Core, arc_toll: Floats, row_toll: Floats, meter: Meter
) -> tuple[Status, Basis]:
    """Start the dual simplex at the estimated prices, which no ordinary basis has.

    Each tolled arc or slack rests on its bound. A twin takes its place in the basis, with the toll
    in its cost and both bounds at zero. The twin carries the overflow, and so has to leave.
    """
    programme, start = core.programme, core.start()
    net = programme.network
    arcs, rows = np.flatnonzero((arc_toll != 0) & (start.arcs == BASIC)), np.flatnonzero(row_toll)
    twins, loops = len(arcs) + len(rows), np.full(len(rows), ROOT, np.int32)
    of_slacks = sparse.csr_array(
        (np.ones(len(rows)), (rows, np.arange(len(rows)))), (net.rows, len(rows))
    )
    network = replace(
        net,
        tail=np.concatenate([net.tail, net.tail[arcs], loops]),
        head=np.concatenate([net.head, net.head[arcs], loops]),
        coupling=sparse.hstack([net.coupling, net.coupling[:, arcs], of_slacks], format="csr"),
    )
    with_twins = replace(
        programme,
        network=network,
        cost=np.concatenate([programme.cost, (programme.cost + arc_toll)[arcs], row_toll[rows]]),
        lower=np.append(programme.lower, np.zeros(twins)),
        upper=np.append(programme.upper, np.zeros(twins)),
    )
    arc_states, row_states = np.append(start.arcs, np.full(twins, BASIC, np.int8)), start.rows
    arc_states[arcs] = np.where(arc_toll[arcs] > 0, AT_UPPER, AT_LOWER)
    row_states[rows] = np.where(row_toll[rows] < 0, AT_UPPER, AT_LOWER)

    status, found = _solve(with_twins, Basis(network, arc_states, start.nodes, row_states), meter)
    stayed = found.arcs[net.arcs :] == BASIC
    found.arcs[arcs[stayed[: len(arcs)]]] = found.rows[rows[stayed[len(arcs) :]]] = BASIC
    return status, Basis(net, found.arcs[: net.arcs], found.nodes, found.rows)
