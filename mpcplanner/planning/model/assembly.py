"""Puts a programme together from batches of nodes, arcs and coupling rows, or extends one.

Each has a key hashed from names, so that a basis outlives the adding and removing of rows.
"""

import zlib
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import sparse

from mpcplanner.arrays import Floats, Ints, Keys, Texts
from mpcplanner.engine.programme import ROOT, Network, Programme
from mpcplanner.memo import by_identity

_MIX = np.uint64(0x9E3779B97F4A7C15)


@by_identity
def name_keys(names: Texts) -> Keys:
    return np.asarray(pd.util.hash_array(names.copy(), categorize=False))


def tagged(tag: str, *parts: Keys) -> Keys:
    """One key from a kind of thing and the keys of its names. The order of the parts counts."""
    keys = np.full(len(parts[0]), zlib.crc32(tag.encode()), dtype=np.uint64)
    for part in parts:
        keys ^= part
        keys *= _MIX
    return keys


_NONE = np.empty(0, dtype=np.int32)


@dataclass(eq=False)
class Arcs:
    """A batch of arcs, which may be changed until the programme is finished."""

    keys: Keys
    tail: Ints | int
    head: Ints | int
    cost: Floats | float = 0.0
    lower: Floats | float = 0.0
    upper: Floats | float = np.inf
    numbers: Ints = field(init=False)  # in the programme


class Assembly:
    """Each `add_` method returns the numbers of what it added. One value serves a whole batch."""

    def __init__(self, start: Programme | None = None) -> None:
        self._nodes: list[tuple[np.ndarray, ...]] = []
        self._rows: list[tuple[np.ndarray, ...]] = []
        self._arcs: list[Arcs] = []
        self._terms: list[tuple[np.ndarray, ...]] = [(_NONE, _NONE, np.empty(0))]
        self._sink: int | None = None
        self.nodes = self.arcs = self.rows = 0
        self._tallies = _NONE if start is None else start.network.tallies
        if start is not None:
            net, terms = start.network, start.network.coupling.tocoo()
            self.add_nodes(net.node_keys, net.commodity, start.demand)
            self.add_arcs(
                Arcs(net.arc_keys, net.tail, net.head, start.cost, start.lower, start.upper)
            )
            self.add_rows(net.row_keys, start.row_lower, start.row_upper)
            self.add_terms(terms.row, terms.col, terms.data)

    def add_nodes(self, keys: Keys, commodity: ArrayLike, demand: ArrayLike = 0.0) -> Ints:
        self._nodes.append(np.broadcast_arrays(keys, commodity, demand))
        self.nodes += len(keys)
        return np.arange(self.nodes - len(keys), self.nodes, dtype=np.int32)

    def add_arcs(self, arcs: Arcs) -> Ints:
        self._arcs.append(arcs)
        arcs.numbers = np.arange(self.arcs, self.arcs + len(arcs.keys), dtype=np.int32)
        self.arcs += len(arcs.keys)
        return arcs.numbers

    def add_rows(self, keys: Keys, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf) -> Ints:
        self._rows.append(np.broadcast_arrays(keys, lower, upper))
        self.rows += len(keys)
        return np.arange(self.rows - len(keys), self.rows, dtype=np.int32)

    def add_terms(self, rows: Ints, arcs: Ints, weights: ArrayLike = 1.0) -> None:
        """Count arcs in coupling rows. Terms for the same row and arc add up."""
        self._terms.append(np.broadcast_arrays(rows, arcs, weights))

    def copy_terms(self, rows: Ints, of: Network, variables: Ints) -> None:
        """Have each row count what a variable is: an arc's flow, or past the arcs a row's sum."""
        is_arc = variables < of.arcs
        self.add_terms(rows[is_arc], variables[is_arc])
        terms = of.coupling[variables[~is_arc] - of.arcs].tocoo()
        self.add_terms(rows[~is_arc][terms.row], terms.col, terms.data)

    def sink(self) -> int:
        """A node in no product's network. An arc from the root to it is a plain variable."""
        if self._sink is None:
            commodity = 1 + max((int(n[1].max(initial=-1)) for n in self._nodes), default=-1)
            key = tagged("sink", np.array([commodity], dtype=np.uint64))
            self._sink = int(self.add_nodes(key, commodity)[0])
            self.add_arcs(Arcs(key, self._sink, ROOT))
        return self._sink

    def programme(self) -> Programme:
        def of_arcs(name: str, dtype: type) -> np.ndarray:
            joined: np.ndarray = np.empty(self.arcs, dtype)
            for arcs in (arcs for arcs in self._arcs if len(arcs.keys)):
                joined[arcs.numbers[0] : arcs.numbers[-1] + 1] = getattr(arcs, name)
            return joined

        node_keys, commodity, demand = _joined(self._nodes, np.uint64, np.int32, float)
        row_keys, row_lower, row_upper = _joined(self._rows, np.uint64, float, float)
        row, arc, weight = _joined(self._terms, np.int32, np.int32, float)
        coupling = sparse.csr_array((weight, (row, arc)), (self.rows, self.arcs))
        coupling.eliminate_zeros()
        tail, head = of_arcs("tail", np.int32), of_arcs("head", np.int32)
        arc_keys = of_arcs("keys", np.uint64)
        network = Network(
            commodity, tail, head, coupling, node_keys, arc_keys, row_keys, self._tallies
        )
        cost, lower, upper = (of_arcs(name, float) for name in ("cost", "lower", "upper"))
        return Programme(network, demand, cost, lower, upper, row_lower, row_upper)


def _joined(batches: list[tuple[np.ndarray, ...]], *dtypes: type) -> list[np.ndarray]:
    return [
        np.concatenate([np.empty(0, dtype), *(batch[n] for batch in batches)], dtype=dtype)
        for n, dtype in enumerate(dtypes)
    ]
