"""Blends as columns, by column generation (Dantzig and Wolfe).

Every blend at every site has rows of its own, and they bind whether it is made or not. The master
programme here has none of them. A recipe is one arc, and one row for each component at a site
adds up what all recipes take of it. Open shares are a mix of fixed recipes, which are generated
as prices call for them. The master's optimum gives a basis to start the real programme from.
"""

import numpy as np
from scipy import sparse

from mpcplanner.arrays import Floats
from mpcplanner.engine.partitioned import sifting
from mpcplanner.engine.partitioned.blends import Blends, cheapest_shares
from mpcplanner.engine.partitioned.estimate import (
    LAST_STEP,
    Estimate,
    estimate_prices,
    with_milder_penalties,
)
from mpcplanner.engine.partitioned.kernels.state import IN_BASIS, MAY_FALL
from mpcplanner.engine.partitioned.meter import Meter
from mpcplanner.engine.partitioned.simplex import Simplex
from mpcplanner.engine.partitioned.workspace import Workspace
from mpcplanner.engine.programme import ROOT, Network, Programme
from mpcplanner.engine.solution import AT_LOWER, AT_UPPER, BASIC, Basis, Status

WORTH_IT = 500  # rows that the master must save
# Recipes are also generated at prices that are off by up to these shares, so that the master
# holds the alternatives that it is likely to want. The prices are estimated after each.
SPREADS, DRAWS = (0.3, 0.1, 0.03), 4
MOST_ROUNDS = 20
MANY = 200  # new recipes that would pay: the primal simplex takes in fewer, else prices are retuned
RETUNE = 3 * LAST_STEP, LAST_STEP


def basis_by_columns(programme: Programme, meter: Meter) -> Basis | None:
    """A basis at or near the optimum. None where there are too few blends for this to pay."""
    if programme.network.rows < WORTH_IT:
        return None
    blends = Blends(programme)
    if not len(blends.arcs) or len(blends.rows) - len(blends.nodes) < WORTH_IT:
        return None
    master = Master(with_milder_penalties(programme), blends)
    master.add_cheapest(np.zeros(len(blends.nodes)))
    estimate = _estimate_with_recipes(master, meter)
    workspace = master.workspace(meter)
    sifting.sift_from_estimate(workspace, master.programme, estimate, meter)
    status = Simplex(workspace, meter).optimise()
    for _ in range(MOST_ROUNDS if blends.choices else 0):
        basis, prices = workspace.basis(), (workspace.node_price(), workspace.row_price())
        if not master.add_cheapest(prices[0][blends.nodes]):
            break
        workspace = master.workspace(meter)
        workspace.start_from(master.with_new_columns(basis), meter.report)
        if status == Status.OPTIMAL and Simplex(workspace, meter).count_infeasibilities() > MANY:
            estimate = estimate_prices(workspace.graph, master.programme, meter, RETUNE, prices)
            sifting.sift_from_estimate(workspace, master.programme, estimate, meter)
        else:
            sifting.sift(workspace, master.programme, estimate, meter)
        status = Simplex(workspace, meter).optimise()
    return master.whole_basis(workspace)


def _estimate_with_recipes(master: "Master", meter: Meter) -> Estimate:
    blends, random = master.blends, np.random.default_rng(0)
    first, prices = 1.0, None
    for spread in SPREADS if blends.choices else ():
        graph = master.workspace(meter).graph
        estimate = estimate_prices(graph, master.programme, meter, (first, 3 * spread), prices)
        first, prices = 10 * spread, (estimate.node_price, estimate.row_price)
        price = estimate.node_price[blends.nodes]
        master.add_cheapest(price)
        for _ in range(DRAWS):
            master.add_cheapest(price * (1 + spread * random.uniform(-1, 1, len(price))))
            meter.report(10 * len(blends.components))
    graph = master.workspace(meter).graph
    return estimate_prices(graph, master.programme, meter, (first, LAST_STEP), prices)


class Master:
    """Its arcs are the real ones but for components, then the sums of those, then the recipes.

    A blend's own arc starts at a new node, where its recipes end. It keeps its cost and bounds.
    """

    def __init__(self, whole: Programme, blends: Blends) -> None:
        self._whole, self.blends, self._recipes = whole, blends, blends.recipes()
        net = whole.network
        self._arcs = np.delete(np.arange(net.arcs), blends.components)
        self._rows = np.delete(np.arange(net.rows), blends.rows)
        self._blend_arcs = np.searchsorted(self._arcs, blends.arcs)
        self._first_recipe = len(self._arcs) + len(blends.nodes)
        self._fingerprint = np.random.default_rng(0).uniform(1, 2, len(blends.components))
        self._known: list[np.ndarray] = []
        self._blend_of = np.empty(0, int)  # for each recipe
        self._shares = sparse.csr_array((0, len(blends.components)))  # recipes by components
        self._workspace: Workspace | None = None
        self.programme: Programme

    def add_cheapest(self, price: Floats) -> int:
        """Each blend's cheapest recipe at these prices of `blends.nodes`. Says how many are new."""
        blends = self.blends
        shares = cheapest_shares(self._recipes, self._costs(price))
        fingerprint = np.bincount(blends.blend_of, shares * self._fingerprint)
        is_new = self._recipes.is_possible.astype(bool)
        for known in self._known:
            is_new &= np.abs(fingerprint - known) > 1e-10
        self._known.append(fingerprint)
        if len(new := np.flatnonzero(is_new)):
            used = np.flatnonzero(is_new[blends.blend_of] & (shares > 0))
            starts = np.append(np.searchsorted(blends.blend_of[used], new), len(used))
            columns = sparse.csr_array((shares[used], used, starts), (len(new), len(shares)))
            self._shares = sparse.vstack([self._shares, columns], format="csr")
            self._blend_of, self._workspace = np.append(self._blend_of, new), None
        return len(new)

    def _costs(self, price: Floats) -> Floats:
        return price[self.blends.node_of] + self._whole.cost[self.blends.components]

    def workspace(self, meter: Meter) -> Workspace:
        if self._workspace is None:
            self.programme = self._build()
            self._workspace = Workspace(self.programme.network, meter.report)
            self._workspace.take(self.programme)
        return self._workspace

    def _build(self) -> Programme:
        whole, net, blends, arcs = self._whole, self._whole.network, self.blends, self._arcs
        sums, recipes, mixers = len(blends.nodes), len(self._blend_of), len(blends.arcs)
        tail = np.concatenate([net.tail[arcs], blends.nodes, np.full(recipes, ROOT)])
        tail[self._blend_arcs] = net.nodes + np.arange(mixers)
        head = np.concatenate([net.head[arcs], np.full(sums, ROOT), net.nodes + self._blend_of])
        kept, taken = net.coupling[self._rows][:, arcs].tocoo(), self._shares.tocoo()
        rows = kept.row, len(self._rows) + np.append(np.arange(sums), blends.node_of[taken.col])
        columns = kept.col, len(arcs) + np.append(np.arange(sums), sums + taken.row)
        coupling = sparse.csr_array(
            (
                np.concatenate([kept.data, np.ones(sums), -taken.data]),
                (np.concatenate(rows), np.concatenate(columns)),
            ),
            (len(self._rows) + sums, len(tail)),
        )
        commodity = np.append(net.commodity, net.commodity[net.head[blends.arcs]])
        keys = (np.zeros(count, np.uint64) for count in (len(commodity), *coupling.shape[::-1]))
        recipe_cost = self._shares @ whole.cost[blends.components]
        return Programme(
            Network(commodity, tail.astype(np.int32), head.astype(np.int32), coupling, *keys),
            np.append(whole.demand, np.zeros(mixers)),
            np.concatenate([whole.cost[arcs], np.zeros(sums), recipe_cost]),
            # With no bound, a sum never leaves the basis.
            np.concatenate([whole.lower[arcs], np.full(sums, -np.inf), np.zeros(recipes)]),
            np.append(whole.upper[arcs], np.full(sums + recipes, np.inf)),
            np.append(whole.row_lower[self._rows], np.zeros(sums)),
            np.append(whole.row_upper[self._rows], np.zeros(sums)),
            given_units=whole.units,
        )

    def with_new_columns(self, basis: Basis) -> Basis:
        net = self.programme.network
        arcs = np.append(basis.arcs, np.full(net.arcs - len(basis.arcs), AT_LOWER, np.int8))
        return Basis(net, arcs, basis.nodes, basis.rows)

    def whole_basis(self, workspace: Workspace) -> Basis:
        """Each blend gets its cheapest recipe's basis, and what else its mix makes positive."""
        net, blends, recipes = self._whole.network, self.blends, self._recipes
        found, price = workspace.basis(), workspace.node_price()
        is_basic = found.arcs[self._first_recipe :] == BASIC
        in_mix = np.bincount(self._blend_of, is_basic, len(blends.arcs))
        mix = (is_basic / np.maximum(in_mix, 1)[self._blend_of]) @ self._shares
        weights = sparse.csr_array(
            (recipes.row_weight, recipes.row_share, recipes.row_start), (len(blends.rows), len(mix))
        )
        value = np.append(mix, weights @ mix)
        inside = np.minimum(value - recipes.lower, recipes.upper - value) > 1e-9
        inside &= in_mix[np.append(blends.blend_of, blends.blend_of_row)] > 0

        # Where recipes tie, a slight cost on leaving the mix's bounds picks one of the mix.
        leaves = np.where(inside, 0.0, np.where(recipes.lower > -np.inf, 1.0, -1.0))
        cost = self._costs(price[blends.nodes])
        slight = 1e-9 * np.abs(cost).mean()
        cheapest_shares(
            recipes, cost + slight * (leaves[: len(mix)] + leaves[len(mix) :] @ weights)
        )
        states = np.where(recipes.status == MAY_FALL, AT_UPPER, AT_LOWER)
        states[(recipes.status == IN_BASIS) | inside] = BASIC

        arcs, rows = np.empty(net.arcs, np.int8), np.empty(net.rows, np.int8)
        arcs[self._arcs] = found.arcs[: len(self._arcs)]
        rows[self._rows] = found.rows[: len(self._rows)]
        arcs[blends.components], rows[blends.rows] = np.split(states, [len(mix)])
        arcs[blends.arcs[in_mix == 0]] = AT_LOWER
        return Basis(net, arcs, found.nodes[: net.nodes], rows)
