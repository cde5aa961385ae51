"""Where a site could plausibly stand: on land or just off a coast, outside Antarctica."""

import lzma
from functools import cache

import numpy as np

from mpcplanner.arrays import Flags, Floats, Ints
from mpcplanner.assets import resource

CELLS_PER_DEGREE = 4
GRID_SHAPE = (180 * CELLS_PER_DEGREE, 360 * CELLS_PER_DEGREE)
ANTARCTIC_LATITUDE = -60


def near_land(latitude: Floats, longitude: Floats) -> Flags:
    """False also for coordinates that are blank or out of range."""
    valid = (abs(latitude) <= 90) & (abs(longitude) <= 180)
    return valid & _grid()[cells(np.where(valid, latitude, 0), np.where(valid, longitude, 0))]


def cells(latitude: Floats, longitude: Floats) -> tuple[Ints, Ints]:
    """Rows run from the south pole, and columns eastward from the date line."""
    row = ((latitude + 90) * CELLS_PER_DEGREE).astype(int).clip(max=GRID_SHAPE[0] - 1)
    return row, ((longitude + 180) * CELLS_PER_DEGREE).astype(int) % GRID_SHAPE[1]


@cache
def _grid() -> Flags:
    packed = np.frombuffer(lzma.decompress(resource("towns", "land.xz").read_bytes()), np.uint8)
    return np.unpackbits(packed).astype(bool).reshape(GRID_SHAPE)
