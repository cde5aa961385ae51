"""One solve that proves of many demands at once that none of them can rise.

Where supply is exactly used up, each cone would be infeasible, and none would tell of the others.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from mpcplanner.arrays import Flags
from mpcplanner.engine.programme import ROOT, Programme
from mpcplanner.engine.solution import Engine, Status
from mpcplanner.planning.keys import tagged
from mpcplanner.planning.prices.optimum import NOISE, Optimum, prices_of
from mpcplanner.planning.prices.trials import Shifts
from mpcplanner.planning.prices.walk import cone_of
from mpcplanner.planning.solving import solve_checked
from mpcplanner.progress import Monitor

_PROOF = 1e-6  # of a unit that is left unmet


def saturated(at: Optimum, shifts: Shifts, engine: Engine, monitor: Monitor) -> Flags:
    """The shifts that are shown to have no plan. The rest may or may not have one.

    All the rising demands are met as far as can be. The prices of what stays unmet hold for any
    shift, and one that they charge for cannot be made.
    """
    net = at.network
    rising = np.flatnonzero(shifts.lower[net.arcs + net.rows :].sum(axis=0) > 0)
    none = np.zeros(len(shifts), dtype=bool)
    if not len(rising):
        return none
    cone = _with_unmet_demand(cone_of(at, shifts.take(rising).together()))
    solution = solve_checked(cone, engine, monitor, at.basis)
    if solution.status is not Status.OPTIMAL:
        return none
    price = np.delete(prices_of(cone, solution), np.s_[net.arcs : cone.network.arcs])
    if ((price > NOISE) & (at.room_below > 0)).any():
        return none  # the proof leans on a stand-in for no bound
    return np.asarray(price.clip(min=0) @ shifts.lower + price.clip(max=0) @ shifts.upper > _PROOF)


def _with_unmet_demand(cone: Programme) -> Programme:
    """With an arc from the root to each rising demand. Nothing else has a cost."""
    net, nodes = cone.network, np.flatnonzero(cone.demand).astype(np.int32)
    network = replace(
        net,
        tail=np.append(net.tail, np.full_like(nodes, ROOT)),
        head=np.append(net.head, nodes),
        coupling=sparse.hstack([net.coupling, sparse.csr_array((net.rows, len(nodes)))], "csr"),
        arc_keys=np.append(net.arc_keys, tagged("unmet", net.node_keys[nodes])),
    )
    return replace(
        cone,
        network=network,
        cost=np.append(np.zeros(net.arcs), np.ones(len(nodes))),
        lower=np.append(cone.lower, np.zeros(len(nodes))),
        upper=np.append(cone.upper, cone.demand[nodes]),
    )
