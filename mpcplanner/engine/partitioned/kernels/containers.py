"""A sparse vector, a binary heap, and the eta file of a product-form inverse (annex A.2)."""

import numpy as np

from mpcplanner.arrays import Floats
from mpcplanner.engine.partitioned.native.declare import Block, Bytes, Indices, inlined, step

CROWD, WIDEST_GAP = 500, 40  # entries, and the mean distance between them
NEGLIGIBLE = 1e-14


class Sparse(Block):
    """A dense vector that lists the entries in use, so that it is read and cleared quickly."""

    value: Floats
    listed: Bytes
    index: Indices
    count: int

    def __init__(self, size: int) -> None:
        self.value = np.zeros(size)
        self.listed = np.zeros(size, np.int8)
        self.index = np.empty(size + 1, np.int32)


@inlined
def enlist(vector: Sparse, entry: int) -> None:
    """Without a branch, which the processor could not guess."""
    vector.index[vector.count] = entry
    vector.count += 1 - int(vector.listed[entry])
    vector.listed[entry] = 1


@inlined
def add(vector: Sparse, entry: int, amount: float) -> None:
    enlist(vector, entry)
    vector.value[entry] += amount


@inlined
def unlist(vector: Sparse, position: int) -> None:
    """Take the entry at this position off the list; the last one takes its place."""
    vector.listed[vector.index[position]] = 0
    vector.count -= 1
    vector.index[position] = vector.index[vector.count]


@step
def clear(vector: Sparse) -> None:
    value, listed, index = vector.value, vector.listed, vector.index
    for position in range(vector.count):
        entry = index[position]
        value[entry] = 0.0
        listed[entry] = 0
    vector.count = 0


@step
def sort_if_crowded(vector: Sparse) -> None:
    """List many entries in rising order, so that what they index is read straight through."""
    if vector.count < CROWD:
        return
    listed, index = vector.listed, vector.index
    first = last = index[0]
    for position in range(vector.count):
        first, last = min(first, index[position]), max(last, index[position])
    if last - first < WIDEST_GAP * vector.count:
        count = 0
        for entry in range(first, last + 1):
            index[count] = entry
            count += int(listed[entry])


class Heap(Block):
    """The least key stands first. An item may be in it more than once."""

    key: Floats
    item: Indices
    count: int
    capacity: int

    def __init__(self, capacity: int) -> None:
        self.key = np.empty(capacity)
        self.item = np.empty(capacity, np.int32)
        self.capacity = capacity


@step
def push(heap: Heap, key: float, item: int) -> None:
    keys, items = heap.key, heap.item
    place = heap.count
    heap.count += 1
    while place > 0 and keys[(place - 1) >> 1] > key:
        above = (place - 1) >> 1
        keys[place], items[place] = keys[above], items[above]
        place = above
    keys[place], items[place] = key, item


@step
def pop(heap: Heap) -> tuple[float, int]:
    least = heap.key[0], heap.item[0]
    heap.count -= 1
    _sink(heap, 0, heap.key[heap.count], heap.item[heap.count])
    return least


@step
def heapify(heap: Heap, count: int) -> None:
    """Put in order this many entries, written straight into the arrays."""
    heap.count = count
    heap.key[count] = np.inf
    for place in range(count // 2 - 1, -1, -1):
        _sink(heap, place, heap.key[place], heap.item[place])


@inlined
def _sink(heap: Heap, place: int, key: float, item: int) -> None:
    """The entry just past the end may be looked at, so it must be no less than `key`."""
    keys, items, count = heap.key, heap.item, heap.count
    while 2 * place + 1 < count:
        below = 2 * place + 1
        below += keys[below + 1] < keys[below]
        if keys[below] >= key:
            break
        keys[place], items[place] = keys[below], items[below]
        place = below
    keys[place], items[place] = key, item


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
