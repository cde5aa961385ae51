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
MOST_ROUNDS = 8
FEW = 30  # infeasibilities, which are sooner mended than cut out
MANY = 3.0  # mispriced arcs for each toll


def sift_from_estimate(
    workspace: Workspace, programme: Programme, estimate: Estimate, meter: Meter
) -> None:
    """Leaves the workspace on a basis that is optimal, or nearly."""
    basis = estimate.basis(workspace, programme)
    workspace.take(programme)
    workspace.start_from(basis, meter.report)
    recompute.compute_flows(workspace.state, 1.0)
    flow = workspace.flow()
    reduced = programme.reduced_costs(estimate.node_price, estimate.row_price)
    chosen = np.abs(reduced) < NEAR * estimate.typical_cost
    chosen &= np.append(estimate.is_reached, True)[programme.network.tail]
    chosen |= estimate.used | (estimate.arc_toll != 0) | is_crowded(programme.network)
    tolls = np.count_nonzero(estimate.arc_toll) + np.count_nonzero(
        estimate.row_price[basis.rows == BASIC]
    )
    for is_last in (False, False, True):
        chosen |= is_last
        status, found = _solve_core(programme, estimate, basis, flow, chosen, meter)
        workspace.start_from(found, meter.report)
        if chosen.all():
            break
        if status != Status.OPTIMAL:
            chosen[:] = True
        # The primal simplex takes in a few more arcs quickly. For many, the dual starts again.
        elif Simplex(workspace, meter).count_infeasibilities() <= MANY * tolls:
            break
        else:
            chosen |= _gains(workspace, programme) > 0
    sift(workspace, programme, estimate, meter)


def _solve_core(
    programme: Programme,
    estimate: Estimate,
    basis: Basis,
    flow: Floats,
    chosen: Flags,
    meter: Meter,
) -> tuple[Status, Basis]:
    """Where the core proves to have no plan, more arcs are chosen there, and the solve goes on."""
    net, found = programme.network, basis
    arc_toll = estimate.arc_toll.copy()
    row_toll = np.where(basis.rows == BASIC, estimate.row_price, 0.0)
    for _ in range(MOST_ROUNDS):
        core = _core(programme, basis, flow, chosen)
        twins = _Twins(core, found, arc_toll[core.arcs], row_toll[core.rows])
        status, solved = _solve(twins.programme, twins.start, meter)
        last, arc_toll[core.arcs], row_toll[core.rows] = twins.taken_out(solved.basis())
        found = core.whole_basis(last)
        if status != Status.INFEASIBLE:
            break
        # The nodes of the proof need another way in, for themselves or for what they supply.
        is_stuck = np.zeros(net.nodes + 1, bool)
        is_stuck[core.nodes] = solved.state.row.node.listed[:ROOT]
        is_stuck[net.head[is_stuck[net.tail]]] = True
        is_stuck[ROOT] = False
        if not (more := is_stuck[net.head] & ~chosen).any():
            break
        chosen |= more
    return status, found


def sift(workspace: Workspace, programme: Programme, estimate: Estimate, meter: Meter) -> None:
    """From the basis in place, which is nearly optimal."""
    near, chosen = NEAR * estimate.typical_cost / 2, np.zeros(programme.network.arcs, bool)
    for _ in range(MOST_ROUNDS):
        if Simplex(workspace, meter).count_infeasibilities() <= FEW:
            return
        chosen = chosen | (_gains(workspace, programme) > -near)
        basis = replace(workspace.basis(), node_price=None)
        core = _core(programme, basis, workspace.flow(), chosen)
        status, solved = _solve(core.programme, core.part_of(basis), meter)
        if status != Status.OPTIMAL:
            return
        workspace.start_from(core.whole_basis(solved.basis()), meter.report)
        near *= 1.5


def _gains(workspace: Workspace, programme: Programme) -> Floats:
    """What each arc would save for a unit's move off its bound."""
    reduced = programme.reduced_costs(workspace.node_price(), workspace.row_price())
    return -workspace.state.status[: len(reduced)] * reduced


def _core(programme: Programme, basis: Basis, flow: Floats, chosen: Flags) -> Core:
    movable = chosen & (programme.lower < programme.upper)
    return Core(programme, basis, flow, movable, np.ones(len(basis.rows), bool))


def _solve(programme: Programme, start: Basis, meter: Meter) -> tuple[Status, Workspace]:
    workspace = Workspace(programme.network, meter.report)
    workspace.take(programme)
    workspace.start_from(start, meter.report)
    workspace.state.starts_near = True
    return Simplex(workspace, meter).optimise(), workspace


class _Twins:
    """A start for the dual simplex at the estimated prices, which no ordinary basis has.

    Each tolled arc or slack rests on its bound. A twin takes its place in the basis, with the toll
    in its cost and both bounds at zero. The twin carries the overflow, and so has to leave.
    """

    def __init__(self, core: Core, basis: Basis, arc_toll: Floats, row_toll: Floats) -> None:
        plain, start = core.programme, core.part_of(basis)
        net = self._net = plain.network
        self._arc_toll, self._row_toll = arc_toll, row_toll
        arcs = self._arcs = np.flatnonzero((arc_toll != 0) & (start.arcs == BASIC))
        rows = self._rows = np.flatnonzero(row_toll)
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
        self.programme = replace(
            plain,
            network=network,
            cost=np.concatenate([plain.cost, (plain.cost + arc_toll)[arcs], row_toll[rows]]),
            lower=np.append(plain.lower, np.zeros(twins)),
            upper=np.append(plain.upper, np.zeros(twins)),
        )
        states = np.append(start.arcs, np.full(twins, BASIC, np.int8))
        states[arcs] = np.where(arc_toll[arcs] > 0, AT_UPPER, AT_LOWER)
        start.rows[rows] = np.where(row_toll[rows] < 0, AT_UPPER, AT_LOWER)
        self.start = Basis(network, states, start.nodes, start.rows)

    def taken_out(self, found: Basis) -> tuple[Basis, Floats, Floats]:
        """The basis with each basic twin's original in its place, and those twins' tolls."""
        states, twins = np.split(found.arcs, [self._net.arcs])
        of_arcs, of_rows = np.split(twins == BASIC, [len(self._arcs)])
        arcs, rows = self._arcs[of_arcs], self._rows[of_rows]
        states[arcs] = found.rows[rows] = BASIC
        arc_toll, row_toll = np.zeros(self._net.arcs), np.zeros(self._net.rows)
        arc_toll[arcs], row_toll[rows] = self._arc_toll[arcs], self._row_toll[rows]
        return Basis(self._net, states, found.nodes, found.rows), arc_toll, row_toll
