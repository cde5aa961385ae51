"""The linear programme that every engine solves: networks tied by coupling rows.

minimise    cost . flow
subject to  inflow - outflow = demand             at every node
            row_lower <= coupling @ flow <= row_upper
            lower <= flow <= upper
"""

from dataclasses import dataclass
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

    def same_as(self, other: "Network") -> bool:
        if self is other:
            return True
        mine, theirs = self._arrays(), other._arrays()
        return all(np.array_equal(a, b) for a, b in zip(mine, theirs, strict=True))

    def _arrays(self) -> tuple[np.ndarray, ...]:
        rows = self.coupling
        keys = self.node_keys, self.arc_keys, self.row_keys
        return self.commodity, self.tail, self.head, rows.indptr, rows.indices, rows.data, *keys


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

    def reduced_costs(self, node_price: Floats, row_price: Floats) -> Floats:
        net = self.network
        price = np.append(node_price, 0.0)
        return self.cost - price[net.head] + price[net.tail] - row_price @ net.coupling
