"""Keys made from names, so that a basis outlives the adding and removing of rows."""

import zlib

import numpy as np
import pandas as pd

from mpcplanner.arrays import Keys, Texts
from mpcplanner.memo import by_identity

_MIX = np.uint64(0x9E3779B97F4A7C15)


@by_identity
def name_keys(names: Texts) -> Keys:
    return np.asarray(pd.util.hash_array(names.copy(), categorize=False))


def tagged(tag: str, *parts: Keys) -> Keys:
    """One key from a kind of thing and the keys of its names. The order of the parts counts."""
    keys = np.full(len(parts[0]), zlib.crc32(tag.encode()), dtype=np.uint64)
    for part in parts:
        keys = (keys ^ part) * _MIX
    return keys
