"""A programme whose bounds may be broken, by amounts that can be counted and minimised."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from mpcplanner.arrays import Floats, Ints
from mpcplanner.engine.programme import ROOT, Network, Programme
from mpcplanner.planning.compile import Compiled
from mpcplanner.planning.figures import figures_of
from mpcplanner.planning.keys import tagged


@dataclass(frozen=True, eq=False)
class Elastic:
    """The scenario's arcs, then one that breaks each bound, then one for each demand's shortfall.

    Breaking an arc's bound is flow on a twin of it, or against it. Breaking a coupling row's is
    flow into one spare node, counted in that row.
    """

    programme: Programme  # with every break shut, and the scenario's costs
    breaks: slice
    shortfalls: slice
    most: Floats  # the upper bounds with every break open
    figure: Ints  # of each break
    target: Ints  # of each break: the arc, or the row counted on from the scenario's last arc
    crossed: Floats  # for each figure, how far a minimum was lowered to meet its own capacity


def make_elastic(compiled: Compiled) -> Elastic:
    old, figures = compiled.programme, figures_of(compiled)
    net, targets = old.network, figures.targets.tocoo()
    upper = np.concatenate([old.upper, old.row_upper])
    written = np.concatenate([old.lower, old.row_lower])
    lower = np.minimum(written, upper)
    is_minimum = figures.is_minimum[targets.row]
    crossed = np.zeros(len(figures.value))
    at = targets.col[is_minimum]
    np.fmax.at(crossed, targets.row[is_minimum], (written[at] - upper[at]).clip(min=0))

    order = np.argsort(targets.col >= net.arcs, kind="stable")
    figure, target, is_minimum = targets.row[order], targets.col[order], is_minimum[order]
    twins = np.count_nonzero(target < net.arcs)
    arc, against = target[:twins], is_minimum[:twins]
    row, raises = target[twins:] - net.arcs, is_minimum[twins:]
    demands, spare = compiled.demand_nodes, net.nodes
    keys = np.concatenate([net.arc_keys, net.row_keys])[target]

    # Twins, breaks of rows, shortfalls, and the arc that drains the spare node.
    tails = (
        np.where(against, net.head[arc], net.tail[arc]),
        np.full(len(row) + len(demands), ROOT),
    )
    heads = (np.where(against, net.tail[arc], net.head[arc]), np.full(len(row), spare), demands)
    row_breaks = np.where(raises, 1.0, -1.0), (row, np.arange(len(row)))
    coupling = (
        net.coupling,
        net.coupling[:, arc]
        @ sparse.diags_array(np.where(against, -1.0, 1.0), shape=(twins, twins)),
        sparse.csr_array(row_breaks, (net.rows, len(row) + len(demands) + 1)),
    )
    spare_key = tagged("spare", np.zeros(1, dtype=np.uint64))
    new_keys = tagged("break", keys, is_minimum.astype(np.uint64))
    network = Network(
        np.append(net.commodity, net.commodity.max(initial=-1) + 1).astype(np.int32),
        np.concatenate([net.tail, *tails, [spare]]).astype(np.int32),
        np.concatenate([net.head, *heads, [ROOT]]).astype(np.int32),
        sparse.hstack(coupling, format="csr"),
        np.concatenate([net.node_keys, spare_key]),
        np.concatenate(
            [net.arc_keys, new_keys, tagged("short", net.node_keys[demands]), spare_key]
        ),
        net.row_keys,
    )

    shut = np.zeros(len(target) + len(demands))
    programme = Programme(
        network,
        np.append(old.demand, 0.0),
        np.concatenate([old.cost, shut, [0.0]]),
        np.concatenate([lower[: net.arcs], shut, [0.0]]),
        np.concatenate([old.upper, shut, [np.inf]]),
        lower[net.arcs :],
        old.row_upper,
    )
    programme.cost[net.arcs : net.arcs + twins] = np.where(against, -1.0, 1.0) * old.cost[arc]
    # A flow cannot go below nothing, however far its minimum is lowered.
    furthest = np.where(is_minimum & (target < net.arcs), lower[target], np.inf)
    most = np.concatenate([old.upper, furthest, old.demand[demands], [np.inf]])
    breaks = slice(net.arcs, net.arcs + len(target))
    shortfalls = slice(breaks.stop, breaks.stop + len(demands))
    return Elastic(programme, breaks, shortfalls, most, figure, target, crossed)
