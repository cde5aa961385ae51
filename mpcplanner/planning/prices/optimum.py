"""An optimum with its arcs, coupling rows and balances side by side, as bounded variables.

Any capacity, minimum or demand is then a bound, and a change to it is a `Shift`. Coupling
rows are scaled to weights near one, and tolerances are in the programme's own units, so that
nothing here depends on the units of the input.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from mpcplanner.arrays import Flags, Floats, Ints
from mpcplanner.engine.programme import Network, Programme
from mpcplanner.engine.solution import BASIC, Basis, Solution
from mpcplanner.engine.units import Units, cost_unit
from mpcplanner.memo import by_identity
from mpcplanner.planning.model.assembly import Arcs, Assembly, tagged

NOISE = 1e-9  # of a figure itself
IN_UNITS = 1e-8  # of the units of quantity and of cost: less cannot be told from zero
ROUNDING = 1e-13  # of the largest flow: rounding in one spreads to its neighbours
PRICE_ROUNDING = 1e-14  # of the largest price, likewise
ZERO_RATE = 1e-11  # a rate of change below this is rounding


@dataclass(frozen=True, eq=False)
class Shift:
    """How each variable's bounds move for one unit of a change. A demand moves both."""

    lower: Floats
    upper: Floats


@dataclass(frozen=True, eq=False)
class Optimum:
    network: Network
    cost: Floats  # of the arcs
    lower: Floats
    upper: Floats
    value: Floats
    price: Floats  # positive where the lower bound holds a variable back, negative for the upper
    basis: Basis | None
    units: Units

    @classmethod
    def of(cls, programme: Programme, solution: Solution) -> "Optimum":
        scale, network = scale_of(programme.network), _with_scaled_rows(programme.network)
        lower, upper = (bound * scale for bound in variable_bounds(programme))
        value, price = values_of(network, solution.flow), prices_of(programme, solution) / scale
        figures = programme.cost, lower, upper, value, price
        return cls(network, *figures, solution.basis, programme.units)

    @cached_property
    def flow_noise(self) -> float:
        return IN_UNITS * self.units.quantity + ROUNDING * float(abs(self.value).max(initial=0.0))

    @cached_property
    def room_below(self) -> Floats:
        room = self.value - self.lower
        return np.where(room > self.flow_noise, room, 0.0)

    @cached_property
    def room_above(self) -> Floats:
        room = self.upper - self.value
        return np.where(room > self.flow_noise, room, 0.0)

    @cached_property
    def price_noise(self) -> float:
        return IN_UNITS * self.units.cost + PRICE_ROUNDING * float(abs(self.price).max(initial=0.0))

    @cached_property
    def fixed_at_lower(self) -> Flags:
        """The variables that are on their lower bound in every optimal plan."""
        return (self.price > self.price_noise) & (self.room_below == 0)

    @cached_property
    def fixed_at_upper(self) -> Flags:
        return (self.price < -self.price_noise) & (self.room_above == 0)

    def slope(self, shift: Shift) -> float:
        """The cost of a shift at these prices, which is exact where they stay optimal."""
        down, up = self.fixed_at_lower, self.fixed_at_upper
        return float(self.price[down] @ shift.lower[down] + self.price[up] @ shift.upper[up])

    def repriced(self, programme: Programme, solution: Solution) -> "Optimum":
        """The same plan with the prices and basis of a programme that has the same costs."""
        return replace(self, price=prices_of(programme, solution), basis=solution.basis)

    def face(self) -> tuple[Floats, Floats]:
        """The optimal face: the bounds within which every plan is optimal."""
        lower = np.where(self.fixed_at_upper, self.upper, self.lower)
        return lower, np.where(self.fixed_at_lower, self.lower, self.upper)

    def on_optimal_face(self, cost: Floats) -> Programme:
        """The programme that picks, among all the optimal plans, the cheapest at other costs."""
        return self.programme(cost, *self.face())

    def programme(self, cost: Floats, lower: Floats, upper: Floats) -> Programme:
        """With other costs and bounds, for flows of about today's size."""
        unit = self.units.cost if cost is self.cost else cost_unit(cost)
        return programme_of(self.network, cost, lower, upper, Units(self.units.quantity, unit))


def scale_of(network: Network) -> Floats:
    """For each variable, what an `Optimum` multiplies its value and its bounds by."""
    return np.concatenate([np.ones(network.arcs), network.row_scale, np.ones(network.nodes)])


def _with_scaled_rows(network: Network) -> Network:
    return network if (network.row_scale == 1).all() else _scaled(network)


@by_identity
def _scaled(network: Network) -> Network:
    rows = network.coupling
    weights = rows.data * network.row_scale.repeat(np.diff(rows.indptr))
    coupling = sparse.csr_array((weights, rows.indices, rows.indptr), rows.shape)
    return replace(network, coupling=coupling)


def variable_bounds(programme: Programme) -> tuple[Floats, Floats]:
    return (
        np.concatenate([programme.lower, programme.row_lower, programme.demand]),
        np.concatenate([programme.upper, programme.row_upper, programme.demand]),
    )


def programme_of(
    network: Network, cost: Floats, lower: Floats, upper: Floats, units: Units | None = None
) -> Programme:
    cuts = [network.arcs, network.arcs + network.rows]
    (lower, row_lower, demand), (upper, row_upper, _) = np.split(lower, cuts), np.split(upper, cuts)
    return Programme(network, demand, cost, lower, upper, row_lower, row_upper, given_units=units)


def with_probes(
    programme: Programme, tail: Ints, head: Ints, cost: float, upper: Floats | float
) -> Programme:
    """With more arcs, each between a node and the root, that no coupling row counts.

    Only they have a cost.
    """
    extended, keys = Assembly(programme), programme.network.node_keys[np.maximum(tail, head)]
    extended.add_arcs(Arcs(tagged("probe", keys), tail, head, cost, upper=upper))
    return replace(extended.programme(), given_units=Units(programme.units.quantity, abs(cost) / 8))


def values_of(network: Network, flow: Floats) -> Floats:
    activity = network.matrix @ flow
    return np.concatenate([flow, activity[network.nodes :], activity[: network.nodes]])


def prices_of(programme: Programme, solution: Solution) -> Floats:
    reduced = programme.reduced_costs(solution.node_price, solution.row_price)
    price = np.concatenate([reduced, solution.row_price, solution.node_price])
    if solution.basis is not None:
        price[states_of(solution.basis) == BASIC] = 0.0
    return price


def states_of(basis: Basis) -> np.ndarray:
    return np.concatenate([basis.arcs, basis.rows, basis.nodes])
