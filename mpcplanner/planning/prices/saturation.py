"""One solve that proves of many demands at once that none of them can rise.

Where supply is exactly used up, each cone would be infeasible, and none would tell of the others.
"""

from dataclasses import replace

import numpy as np

from mpcplanner.arrays import Flags
from mpcplanner.engine.programme import ROOT
from mpcplanner.engine.solution import Engine, Status
from mpcplanner.planning.prices.optimum import NOISE, Optimum, prices_of, with_arcs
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
    rising = np.flatnonzero(shifts.rising_nodes(net) >= 0)
    none = np.zeros(len(shifts), dtype=bool)
    if not len(rising):
        return none
    cone = replace(cone_of(at, shifts.take(rising).together()), cost=np.zeros(net.arcs))
    nodes = np.flatnonzero(cone.demand)
    cone = with_arcs(cone, np.full_like(nodes, ROOT), nodes, 1.0, cone.demand[nodes])
    solution = solve_checked(cone, engine, monitor, at.basis)
    if solution.status is not Status.OPTIMAL:
        return none
    price = np.delete(prices_of(cone, solution), np.s_[net.arcs : cone.network.arcs])
    if ((price > NOISE) & (at.room_below > 0)).any():
        return none  # the proof leans on a stand-in for no bound
    return np.asarray(price.clip(min=0) @ shifts.lower + price.clip(max=0) @ shifts.upper > _PROOF)
