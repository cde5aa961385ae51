"""A plan as streams that mix at each site, so that any unit can be followed through blending.

Where streams meet they mix evenly: what leaves a site has the same make-up as all that arrived.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from mpcplanner.arrays import Flags, Floats, Ints
from mpcplanner.engine.programme import ROOT
from mpcplanner.memo import by_identity
from mpcplanner.planning.neumann import NeumannSeries
from mpcplanner.planning.plan import Plan, Totals
from mpcplanner.scenario.activities import TRANSPORT, Activity


@dataclass(frozen=True, eq=False)
class Streams:
    """Each runs between nodes. Production comes from the root, and deliveries go to it."""

    nodes: int
    tail: Ints
    head: Ints
    quantity: Floats
    entry: Ints  # its arc; or for a delivery, its demand counted on from the last arc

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
        of_nodes = NeumannSeries(self.onward(~chosen)).times(direct.astype(float))
        return np.where(chosen, 1.0, np.append(of_nodes, 0.0)[self.head])


@by_identity
def streams_of(plan: Plan) -> Streams:
    """Leaves out any flow that only goes round in a circle and never reaches a delivery."""
    from scipy.sparse.csgraph import breadth_first_order

    net, demands = plan.compiled.programme.network, plan.demands
    tail = np.concatenate([net.tail, demands.node])
    head = np.concatenate([net.head, np.full(len(demands.node), ROOT)])
    quantity = np.concatenate([plan.flow, (demands.quantity - plan.shortages) * plan.is_optimal])
    quantity[demands.shortage[~plan.compiled.is_firm]] = 0.0
    for entries in plan.compiled.activities.values():
        # Components flow straight into their blend's node, and stand in for the blend's own arc.
        feeding = entries.feeds >= 0
        head[entries.arcs[feeding]] = net.head[entries.feeds[feeding]]
        quantity[entries.feeds[feeding]] = 0.0

    used = np.flatnonzero(quantity > 0)
    back = sparse.csr_array(
        (quantity[used], (head[used] + 1, tail[used] + 1)), shape=(net.nodes + 1,) * 2
    )
    delivers = np.zeros(net.nodes + 1, dtype=bool)
    delivers[breadth_first_order(back, 0, return_predecessors=False)] = True
    used = used[delivers[head[used] + 1]]
    return Streams(net.nodes, tail[used], head[used], quantity[used], used)


_NEGLIGIBLE = 1e-9  # of a stream


@dataclass(frozen=True, eq=False)
class Trace:
    """The traced part of the plan's quantities. Past a blending point, a blend counts only for
    the traced components in it. What is traced in one period is followed through all the others.
    """

    plan: Plan
    flow: Floats  # for each arc
    delivered: Totals

    @property
    def is_empty(self) -> bool:
        return not len(self.delivered.quantity)

    def totals(self, kind: Activity) -> Totals:
        if (entries := self.plan.compiled.activities.get(kind)) is None:
            return self.plan.totals(kind)
        return Totals.of(entries.place, entries.product, self.flow[entries.arcs])

    def periods(self, kind: Activity) -> Flags:
        """For each period, whether any of that activity is traced in it."""
        found = np.zeros(len(self.plan.compiled.periods), dtype=bool)
        if (entries := self.plan.compiled.activities.get(kind)) is not None:
            found[entries.period[self.flow[entries.arcs] > 0]] = True
        return found


def trace_site(plan: Plan, site: int) -> Trace:
    nodes, streams = plan.compiled.nodes, streams_of(plan.whole)
    at_site = np.append((nodes.site == site) & plan.covers(nodes.period), False)  # and the root
    return _through(plan, at_site[streams.tail] | at_site[streams.head])


def trace_route(plan: Plan, route: int) -> Trace:
    moves = plan.compiled.activities[TRANSPORT]
    arcs = moves.arcs[(moves.place == route) & plan.covers(moves.period)]
    return _through(plan, np.isin(streams_of(plan.whole).entry, arcs))


def _through(plan: Plan, chosen: Flags) -> Trace:
    streams, demands = streams_of(plan.whole), plan.whole.demands
    part = np.maximum(streams.bound_for(chosen), streams.reversed().bound_for(chosen))
    traced = np.zeros(len(plan.flow) + len(demands.site))
    traced[streams.entry] = np.where(part > _NEGLIGIBLE, part, 0.0) * streams.quantity
    flow, delivered = np.split(traced, [len(plan.flow)])
    for entries in plan.compiled.activities.values():
        feeding = entries.feeds >= 0
        np.add.at(flow, entries.feeds[feeding], flow[entries.arcs[feeding]])
    return Trace(plan, flow, Totals.of(demands.site, demands.product, delivered))
