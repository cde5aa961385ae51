"""A programme whose bounds may be broken, by amounts that can be counted and minimised."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from mpcplanner.arrays import Flags, Floats, Ints, Keys
from mpcplanner.engine.programme import ROOT, Network, Programme
from mpcplanner.planning.compiled import Compiled
from mpcplanner.planning.figures import figures_of
from mpcplanner.planning.keys import tagged


@dataclass(frozen=True, eq=False)
class Elastic:
    """The scenario's arcs and rows come first.

    Breaking an arc's bound is flow on a twin of it, or against it. Breaking a coupling row's is
    flow into a spare node, counted in that row. A demand's shortfall is flow from the root.
    """

    programme: Programme  # with every break and shortfall shut
    most: Floats  # the arcs' upper bounds with all of them open
    shortfalls: Ints  # the arc of each row of demand
    figures: Ints  # the figures that bound anything
    easings: Ints  # for each of those, the arc that carries how far it is eased
    crossed: Floats  # for every figure, how far a minimum was lowered to meet its own capacity


def make_elastic(compiled: Compiled) -> Elastic:
    old, figures = compiled.programme, figures_of(compiled)
    net, targets = old.network, figures.targets.tocoo()
    figure, target, is_minimum = targets.row, targets.col, figures.is_minimum[targets.row]
    written = np.concatenate([old.lower, old.row_lower])
    lower = np.minimum(written, np.concatenate([old.upper, old.row_upper]))
    crossed, floors = np.zeros(len(figures.value)), target[is_minimum]
    is_crossed = written[floors] > lower[floors]
    floors = floors[is_crossed]
    np.maximum.at(crossed, figure[is_minimum][is_crossed], written[floors] - lower[floors])

    added = _Added(old)
    keys = np.concatenate([net.arc_keys, net.row_keys])[target]
    keys = tagged("break", keys, is_minimum.astype(np.uint64))
    breaks, on_arc = np.zeros(len(target), dtype=int), target < net.arcs
    arcs, against = target[on_arc], is_minimum[on_arc]
    breaks[on_arc] = added.twins(
        keys[on_arc], arcs, against, np.where(against, lower[arcs], np.inf)
    )
    breaks[~on_arc] = added.counters(keys[~on_arc])
    added.count(target[~on_arc] - net.arcs, breaks[~on_arc], np.where(is_minimum[~on_arc], 1, -1))

    # A figure that bounds each of several products is eased by the most that any of them needs.
    bounding, first, group, sizes = np.unique_all(figure)
    easings, several = breaks[first], sizes > 1
    easings[several] = added.counters(tagged("most", keys[first[several]]))
    member = several[group]
    rows = added.rows_at_most_zero(keys[member])
    added.count(rows, breaks[member], 1)
    added.count(rows, easings[group[member]], -1)

    nodes = compiled.demand_nodes
    shortfalls = added.arcs(tagged("short", net.node_keys[nodes]), ROOT, nodes, old.demand[nodes])
    return Elastic(*added.finished(lower), shortfalls, bounding, easings, crossed)


class _Added:
    """Collects arcs and coupling rows on top of a programme's own."""

    def __init__(self, old: Programme) -> None:
        net = old.network
        self._old, self._spare = old, net.nodes
        self._arcs: list[Sequence[np.ndarray]] = [
            (net.arc_keys, net.tail, net.head, old.upper, old.cost)
        ]
        self._row_keys = net.row_keys
        own = net.coupling.tocoo()
        self._entries = [(own.row, own.col, own.data)]

    def arcs(
        self,
        keys: Keys,
        tail: Ints | int,
        head: Ints | int,
        most: Floats | float = np.inf,
        cost: Floats | float = 0.0,
    ) -> Ints:
        first = sum(len(block[0]) for block in self._arcs)
        self._arcs.append(np.broadcast_arrays(keys, tail, head, most, cost))
        return first + np.arange(len(keys))

    def counters(self, keys: Keys) -> Ints:
        """Arcs that take no part in any product's network."""
        return self.arcs(keys, ROOT, self._spare)

    def twins(self, keys: Keys, of: Ints, against: Flags, most: Floats) -> Ints:
        net, sign = self._old.network, np.where(against, -1.0, 1.0)
        tail, head = net.tail[of], net.head[of]
        ends = np.where(against, head, tail), np.where(against, tail, head)
        twins = self.arcs(keys, *ends, most, sign * self._old.cost[of])
        counted = net.coupling[:, of].tocoo()
        self.count(counted.row, twins[counted.col], counted.data * sign[counted.col])
        return twins

    def rows_at_most_zero(self, keys: Keys) -> Ints:
        first, self._row_keys = len(self._row_keys), np.concatenate([self._row_keys, keys])
        return first + np.arange(len(keys))

    def count(self, rows: Ints, arcs: Ints, weight: np.ndarray | float) -> None:
        self._entries.append((rows, arcs, np.ones(len(rows)) * weight))

    def finished(self, lower: Floats) -> tuple[Programme, Floats]:
        """With the added arcs shut; and the upper bounds that open them."""
        old, net = self._old, self._old.network
        spare_key = tagged("spare", np.zeros(1, dtype=np.uint64))
        self.arcs(spare_key, self._spare, ROOT)
        keys, tail, head, most, cost = map(np.concatenate, zip(*self._arcs, strict=True))
        row, arc, weight = map(np.concatenate, zip(*self._entries, strict=True))
        network = Network(
            np.append(net.commodity, net.commodity.max(initial=-1) + 1).astype(np.int32),
            tail.astype(np.int32),
            head.astype(np.int32),
            sparse.csr_array((weight, (row, arc)), (len(self._row_keys), len(keys))),
            np.concatenate([net.node_keys, spare_key]),
            keys,
            self._row_keys,
        )
        shut, rows = np.zeros(network.arcs - net.arcs), np.zeros(network.rows - net.rows)
        return Programme(
            network,
            np.append(old.demand, 0.0),
            cost,
            np.concatenate([lower[: net.arcs], shut]),
            np.concatenate([old.upper, shut]),
            np.concatenate([lower[net.arcs :], rows - np.inf]),
            np.concatenate([old.row_upper, rows]),
        ), most
