"""A plan as streams that mix at each site, so that any unit can be followed through blending.

Where streams meet they mix evenly: what leaves a site has the same make-up as all that arrived.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from mpcplanner.arrays import Flags, Floats, Ints
from mpcplanner.engine.programme import ROOT
from mpcplanner.memo import by_identity
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.series import Series


@dataclass(frozen=True, eq=False)
class Streams:
    """Each runs between nodes. Production comes from the root, and deliveries go to it."""

    nodes: int
    tail: Ints
    head: Ints
    quantity: Floats
    entry: Ints  # its arc; or for a delivery, its row of demand counted on from the last arc

    def reversed(self) -> "Streams":
        return Streams(self.nodes, self.head, self.tail, self.quantity, self.entry)

    def parts(self) -> Floats:
        """Each stream's part of all that leaves its tail."""
        leaving = np.bincount(self.tail + 1, self.quantity, self.nodes + 1)
        return self.quantity / leaving[self.tail + 1]

    def onward(self, kept: Flags | bool = True) -> sparse.csr_array:
        """Nodes by nodes: the part of what leaves the first that goes straight to the second."""
        inner = (self.tail != ROOT) & (self.head != ROOT) & kept
        entries = self.parts()[inner], (self.tail[inner], self.head[inner])
        return sparse.csr_array(entries, (self.nodes, self.nodes))

    def bound_for(self, chosen: Flags) -> Floats:
        """The part of each stream that is, or will go on to be, in a chosen one."""
        direct = np.bincount(self.tail + 1, self.parts() * chosen, self.nodes + 1)[1:]
        of_nodes = Series(self.onward(~chosen)).times(direct.astype(float))
        return np.where(chosen, 1.0, np.append(of_nodes, 0.0)[self.head])


@by_identity
def streams_of(plan: Plan) -> Streams:
    """Leaves out any flow that only goes round in a circle and never reaches a delivery."""
    from scipy.sparse.csgraph import breadth_first_order

    compiled = plan.compiled
    net, spans = compiled.programme.network, compiled.spans
    delivered = plan.scenario["demand"]["quantity"] - plan.shortages
    tail = np.concatenate([net.tail, compiled.demand_nodes])
    head = np.concatenate([net.head, np.full(len(delivered), ROOT)])
    quantity = np.concatenate([plan.flow, delivered * plan.is_optimal])
    head[spans["components"]] = net.head[spans["blending"]][compiled.activities.components.row]
    quantity[spans["blending"]] = quantity[spans["shortage"]] = 0.0

    used = np.flatnonzero(quantity > 0)
    back = sparse.csr_array(
        (quantity[used], (head[used] + 1, tail[used] + 1)), shape=(net.nodes + 1,) * 2
    )
    delivers = np.zeros(net.nodes + 1, dtype=bool)
    delivers[breadth_first_order(back, 0, return_predecessors=False)] = True
    used = used[delivers[head[used] + 1]]
    return Streams(net.nodes, tail[used], head[used], quantity[used], used)
