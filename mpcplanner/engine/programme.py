"""The linear programme that every engine solves: networks tied by coupling rows.

minimise    cost . flow
subject to  inflow - outflow = demand             at every node
            row_lower <= coupling @ flow <= row_upper
            lower <= flow <= upper
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from mpcplanner.arrays import Floats, Ints, Keys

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

    @property
    def has_crossed_bounds(self) -> bool:
        return bool((self.lower > self.upper).any() or (self.row_lower > self.row_upper).any())

    @property
    def requirements(self) -> tuple[Floats, ...]:
        """The figures that, where positive, force something to flow."""
        return np.abs(self.demand), self.lower, self.row_lower, -self.row_upper

    @cached_property
    def unit(self) -> float:
        """One, or a smaller power of two where all that must flow is less than that."""
        largest = 0.0
        for required in self.requirements:
            largest = max(largest, required.max(initial=0.0))
            if largest >= 1:
                return 1.0
        return 2.0 ** max(math.floor(math.log2(largest)), -100) if largest else 1.0

    def in_own_unit(self) -> "Programme":
        """The same programme with quantities that stand clear of a solver's tolerances."""
        if self.unit == 1:
            return self
        quantities = "demand", "lower", "upper", "row_lower", "row_upper"
        return replace(self, **{name: getattr(self, name) / self.unit for name in quantities})

    def reduced_costs(self, node_price: Floats, row_price: Floats) -> Floats:
        net = self.network
        price = np.append(node_price, 0.0)
        reduced = price.take(net.tail)
        reduced -= price.take(net.head)
        reduced += self.cost
        rows = net.coupling
        np.subtract.at(reduced, rows.indices, rows.data * row_price.repeat(np.diff(rows.indptr)))
        return reduced
