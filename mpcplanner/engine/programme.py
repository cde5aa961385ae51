"""The linear programme that every engine solves: networks tied by coupling rows.

minimise    cost . flow
subject to  inflow - outflow = demand             at every node
            row_lower <= coupling @ flow <= row_upper
            lower <= flow <= upper
"""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from mpcplanner.arrays import Flags, Floats, Ints, Keys
from mpcplanner.engine.units import Units, cost_unit, quantity_unit

ROOT = -1  # The source and sink of all commodities. It has no balance row.


@dataclass(frozen=True, eq=False)
class Network:
    """The programme's matrix. Keys name nodes, arcs and rows alike from one edit to the next."""

    commodity: Ints  # per node; no arc joins two commodities
    tail: Ints
    head: Ints
    coupling: sparse.csr_array
    node_keys: Keys
    arc_keys: Keys
    row_keys: Keys
    # Arcs that only add up other arcs' flows, so that a bound can be put on the sum. They take no
    # part in breaking ties, or adding a capacity that never binds would change the plan.
    tallies: Ints = field(default_factory=lambda: np.empty(0, np.int32))

    @property
    def nodes(self) -> int:
        return len(self.commodity)

    @property
    def arcs(self) -> int:
        return len(self.tail)

    @property
    def rows(self) -> int:
        return len(self.row_keys)

    @cached_property
    def matrix(self) -> sparse.csc_array:
        """Balance rows above coupling rows."""
        ends = np.concatenate([self.head, self.tail])
        real = ends != ROOT
        arcs = np.tile(np.arange(self.arcs), 2)
        signs = np.repeat([1.0, -1.0], self.arcs)
        incidence = sparse.coo_array(
            (signs[real], (ends[real], arcs[real])), shape=(self.nodes, self.arcs)
        )
        return sparse.vstack([incidence, self.coupling], format="csc")

    @cached_property
    def largest_weight(self) -> Floats:
        """Of each coupling row; one where it has none."""
        largest = np.zeros(self.rows)
        row = np.repeat(np.arange(self.rows), np.diff(self.coupling.indptr))
        np.maximum.at(largest, row, np.abs(self.coupling.data))
        return np.where(largest > 0, largest, 1.0)

    @cached_property
    def row_scale(self) -> Floats:
        """The power of two that brings each row's largest weight nearest to one."""
        return np.exp2(-np.round(np.log2(self.largest_weight)))

    def net_inflow(self, flow: Floats) -> Floats:
        used = np.flatnonzero(flow != 0)
        inflow, outflow = (
            np.bincount(end[used] - ROOT, flow[used], self.nodes + 1)[1:]
            for end in (self.head, self.tail)
        )
        return np.subtract(inflow, outflow, dtype=float)

    def part(self, nodes: Ints, arcs: Ints, rows: Ints, coupling: sparse.csr_array) -> "Network":
        """These nodes, arcs and rows alone, numbered afresh. The nodes hold all the arcs' ends."""
        number = np.full(self.nodes + 1, ROOT, np.int32)
        number[nodes] = np.arange(len(nodes))
        ends = number[self.tail[arcs]], number[self.head[arcs]]
        keys = self.node_keys[nodes], self.arc_keys[arcs], self.row_keys[rows]
        return Network(self.commodity[nodes], *ends, coupling, *keys)

    def same_as(self, other: "Network") -> bool:
        return self.has_matrix_of(other) and self.has_keys_of(other)

    def has_matrix_of(self, other: "Network") -> bool:
        return _equal(self, other, "commodity", "tail", "head") and _equal(
            self.coupling, other.coupling, "indptr", "indices", "data"
        )

    def has_keys_of(self, other: "Network") -> bool:
        return _equal(self, other, "node_keys", "arc_keys", "row_keys")


def _equal(one: object, other: object, *names: str) -> bool:
    pairs = ((getattr(one, name), getattr(other, name)) for name in names)
    return all(a is b or np.array_equal(a, b) for a, b in pairs)


@dataclass(frozen=True, eq=False)
class Programme:
    """A network and its figures. Never changed in place: use `dataclasses.replace`.

    `lower` is finite. A lower bound above its upper bound makes the programme infeasible.
    """

    network: Network
    demand: Floats
    cost: Floats
    lower: Floats
    upper: Floats
    row_lower: Floats
    row_upper: Floats
    # For a programme that is a part of another.
    given_units: Units | None = field(default=None, kw_only=True)

    @property
    def has_crossed_bounds(self) -> bool:
        return bool((self.lower > self.upper).any() or (self.row_lower > self.row_upper).any())

    @cached_property
    def units(self) -> Units:
        """A flow or a price below about 1e-7 of these cannot be told from zero."""
        return self.given_units or Units(quantity_unit(self._quantities()), cost_unit(self.cost))

    @property
    def requirements(self) -> Floats:
        """The sizes of the figures that force something to flow."""
        scale = self.network.row_scale
        forcing = np.abs(self.demand), self.lower, self.row_lower * scale, -self.row_upper * scale
        return np.concatenate([figures[figures > 0] for figures in forcing])

    def _quantities(self) -> Floats:
        """The requirements or, where there are none, the figures that allow something to flow."""
        if len(sizes := self.requirements):
            return sizes
        scale = self.network.row_scale
        row_lower, row_upper = self.row_lower * scale, self.row_upper * scale
        sizes = np.abs(np.concatenate([self.lower, self.upper, row_lower, row_upper]))
        sizes = sizes[(sizes > 0) & (sizes < np.inf)]
        # People write 1e15 for unlimited.
        return sizes[sizes <= 1e9 * sizes.min(initial=np.inf)]

    def in_units(self, units: Units) -> "Programme":
        """In its own units, the figures stand clear of a solver's tolerances."""
        quantity, cost = units
        quantities = "demand", "lower", "upper", "row_lower", "row_upper"
        scaled = {name: getattr(self, name) * (1 / quantity) for name in quantities}
        return replace(self, cost=self.cost * (1 / cost), given_units=Units(1.0, 1.0), **scaled)

    def without(self, idle: Flags) -> "Programme":
        """With these arcs held at zero, and then these coupling rows dropped."""
        arcs, rows = np.split(idle, [self.network.arcs])
        return replace(
            self,
            lower=np.where(arcs, 0.0, self.lower),
            upper=np.where(arcs, 0.0, self.upper),
            row_lower=np.where(rows, -np.inf, self.row_lower),
            row_upper=np.where(rows, np.inf, self.row_upper),
        )

    def reduced_costs(self, node_price: Floats, row_price: Floats) -> Floats:
        net = self.network
        price = np.append(node_price, 0.0)
        reduced = price.take(net.tail)
        reduced -= price.take(net.head)
        reduced += self.cost
        rows = net.coupling
        np.subtract.at(reduced, rows.indices, rows.data * row_price.repeat(np.diff(rows.indptr)))
        return reduced
