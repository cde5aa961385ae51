"""Scaling: a programme's own units of quantity and of cost, in which all tolerances are stated.

They follow the figures, so a model gives the same plan in litres as in megatonnes. Each is a
power of two, and so scales without rounding.
"""

import math
from typing import NamedTuple

import numpy as np

from mpcplanner.arrays import Floats

DUST = 1e-13  # of the median figure: what arithmetic leaves of a zero


class Units(NamedTuple):
    quantity: float
    cost: float  # for each of the user's units of quantity, as prices are


def quantity_unit(sizes: Floats) -> float:
    """From the positive figures that say how much flows."""
    return _unit(sizes, float(sizes.sum()) / 2**26)


def cost_unit(cost: Floats) -> float:
    sizes = np.abs(cost)
    return _unit(sizes, sizes.max(initial=0.0) / 2**30)


def _unit(sizes: Floats, for_the_largest: float) -> float:
    """A little below the least size. Huge ones raise it, but never so far as to hide that."""
    if not for_the_largest:
        return 1.0
    least = np.where(sizes > 0, sizes, np.inf).min()
    if least * 2**10 < for_the_largest:
        least = sizes[sizes > DUST * np.quantile(sizes[sizes > 0], 0.5, method="lower")].min()
    unit = min(max(least / 2**3, for_the_largest), least * 2**10)
    return 2.0 ** min(max(math.floor(math.log2(unit)), -200), 200)
