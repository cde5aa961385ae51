"""Elementary matrices, the factors of a product-form inverse (annex A.2)."""

import numpy as np

from mpcplanner.arrays import Floats
from mpcplanner.engine.partitioned.native.declare import Block, Bytes, Indices, inlined

NEGLIGIBLE = 1e-14


class Etas(Block):
    """A list of matrices that each differ from the identity in one column, or in one row."""

    count: int
    pivot: Indices
    diagonal: Floats
    is_row: Bytes
    start: Indices
    index: Indices
    value: Floats
    entries: int
    capacity: int

    def __init__(self, most: int, capacity: int) -> None:
        self.pivot = np.empty(most, np.int32)
        self.diagonal = np.empty(most)
        self.is_row = np.empty(most, np.int8)
        self.start = np.zeros(most + 1, np.int32)
        self.reserve(capacity)

    def reserve(self, capacity: int) -> None:
        """Forget everything, and make room for this many entries."""
        self.count = self.entries = 0
        self.index = np.empty(capacity, np.int32)
        self.value = np.empty(capacity)
        self.capacity = capacity


@inlined
def write_entry(etas: Etas, index: int, value: float) -> None:
    if abs(value) > NEGLIGIBLE:
        etas.index[etas.entries], etas.value[etas.entries] = index, value
        etas.entries += 1


@inlined
def close_eta(etas: Etas, pivot: int, diagonal: float, is_row: bool) -> None:
    """Make a matrix of the entries written since the last one."""
    etas.pivot[etas.count], etas.diagonal[etas.count] = pivot, diagonal
    etas.is_row[etas.count] = is_row
    etas.count += 1
    etas.start[etas.count] = etas.entries


@inlined
def scatter(etas: Etas, eta: int, vector: Floats) -> None:
    """Solve with the matrix that has these entries in its pivot column."""
    pivot = etas.pivot[eta]
    if vector[pivot] != 0.0:
        amount = vector[pivot] / etas.diagonal[eta]
        vector[pivot] = amount
        index, value = etas.index, etas.value
        for entry in range(etas.start[eta], etas.start[eta + 1]):
            vector[index[entry]] -= value[entry] * amount


@inlined
def gather(etas: Etas, eta: int, vector: Floats) -> None:
    """Solve with the matrix that has these entries in its pivot row."""
    index, value = etas.index, etas.value
    total = vector[etas.pivot[eta]]
    for entry in range(etas.start[eta], etas.start[eta + 1]):
        total -= value[entry] * vector[index[entry]]
    vector[etas.pivot[eta]] = total / etas.diagonal[eta]
