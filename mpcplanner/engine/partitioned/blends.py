"""Finds the blends of a programme from its rows, and prices their recipes.

A blend at a site is an arc from the root, an arc to the root for each component, and rows with
bounds of zero that weigh only those arcs.
"""

import numpy as np
from scipy import sparse

from mpcplanner.arrays import Floats, Ints
from mpcplanner.engine.partitioned.kernels.recipes import Recipes, find_cheapest
from mpcplanner.engine.programme import ROOT, Programme


class Blends:
    """Components and rows are listed blend by blend."""

    def __init__(self, programme: Programme) -> None:
        self._programme, net = programme, programme.network
        arc_owner, row_owner = _owners(programme)
        self.components, self.rows = _by_owner(arc_owner), _by_owner(row_owner)
        self.arcs, self.blend_of = np.unique(arc_owner[self.components], return_inverse=True)
        self.blend_of_row = np.searchsorted(self.arcs, row_owner[self.rows])
        equations = np.count_nonzero((programme.row_lower == programme.row_upper)[self.rows])
        self.choices = len(self.components) - equations  # shares that the plan is free to choose
        # Where components are taken, and which of those nodes each one is taken from.
        self.nodes, self.node_of = np.unique(net.tail[self.components], return_inverse=True)

    def recipes(self) -> Recipes:
        """Each blend's rows, for one unit of it."""
        programme, net, recipes = self._programme, self._programme.network, Recipes()
        scale, shares, count = net.row_scale[self.rows], len(self.components), len(self.arcs)
        rows = net.coupling[self.rows]
        weights = sparse.csr_array(rows[:, self.components])
        made = np.zeros(net.arcs)
        made[self.arcs] = 1.0
        own = rows @ made
        recipes.count = count
        recipes.first_share = np.searchsorted(self.blend_of, np.arange(count + 1))
        recipes.first_row = np.searchsorted(self.blend_of_row, np.arange(count + 1))
        recipes.row_start, recipes.row_share = weights.indptr, weights.indices
        recipes.row_weight = weights.data * scale.repeat(np.diff(weights.indptr))
        recipes.lower = np.append(np.zeros(shares), (programme.row_lower[self.rows] - own) * scale)
        most = (programme.row_upper[self.rows] - own) * scale
        recipes.upper = np.append(np.full(shares, np.inf), most)
        recipes.value = np.zeros(len(recipes.lower))
        recipes.status = np.zeros(len(recipes.lower), np.int8)
        recipes.is_possible = np.zeros(count, np.int8)
        height, width = np.diff(recipes.first_row), np.diff(recipes.first_share)
        recipes.tableau = np.empty(((height + 1) * width).max())
        recipes.basic = np.empty(height.max(), np.int32)
        recipes.non_basic = np.empty(width.max(), np.int32)
        return recipes


def cheapest_shares(recipes: Recipes, cost: Floats) -> Floats:
    recipes.cost = cost
    find_cheapest(recipes)
    shares = recipes.value[: len(cost)]
    return np.where(shares > 1e-12, shares, 0.0)


def _by_owner(owner: Ints) -> Ints:
    owned = np.flatnonzero(owner >= 0)
    return owned[np.argsort(owner[owned], kind="stable")]


def _owners(programme: Programme) -> tuple[Ints, Ints]:
    """The blend's arc for each component's arc and for each row of a recipe; otherwise -1."""
    net, coupling = programme.network, programme.network.coupling
    row, arc = np.repeat(np.arange(net.rows), np.diff(coupling.indptr)), coupling.indices
    takes, makes = net.head[arc] == ROOT, net.tail[arc] == ROOT
    lower, upper = programme.row_lower, programme.row_upper
    fits = ((lower == 0) | (lower == -np.inf)) & ((upper == 0) | (upper == np.inf))
    fits[row[takes == makes]] = False

    row_owner, arc_owner = np.full(net.rows, -1), np.full(net.arcs, -1)
    blend = np.flatnonzero(makes & fits[row])
    row_owner[row[blend]] = arc[blend]
    component = np.flatnonzero(takes & (row_owner[row] >= 0))
    arc_owner[arc[component]] = row_owner[row[component]]
    # A specification with a bound of zero does not weigh the blend itself.
    component = np.flatnonzero(arc_owner[arc] >= 0)
    row_owner[row[component]] = arc_owner[arc[component]]

    # A blend is left as it is where any row that weighs a component also weighs something else.
    owner = np.where(makes, arc, arc_owner[arc])
    fits[row[owner != row_owner[row]]] = False
    spoilt = np.ones(net.arcs + 1, bool)
    spoilt[owner[component]] = False
    spoilt[owner[component[~fits[row[component]]]]] = True
    return np.where(spoilt[arc_owner], -1, arc_owner), np.where(
        spoilt[row_owner] | ~fits, -1, row_owner
    )
