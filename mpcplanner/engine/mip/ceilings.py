"""The most that each arc can carry, by bound propagation. These take the place of a "big M".

In each balance and coupling row, the other arcs' bounds leave only so much room for one arc.
That is worked out for all rows at once, again and again, until little changes.
"""

import numpy as np
from scipy import sparse

from mpcplanner.arrays import Floats
from mpcplanner.engine.programme import Programme

_MOST_ROUNDS = 60
_WORTH_A_ROUND = 0.95  # a bound must fall to this part of itself


def implied_ceilings(programme: Programme, known: Floats) -> Floats:
    """No higher than those `known`. Minimums are not used, as decisions can make them lapse."""
    low = np.concatenate([programme.demand, programme.row_lower])
    high = np.concatenate([programme.demand, programme.row_upper])
    matrix = programme.network.matrix.tocsr()
    # Each side of a row as: gains . flow <= limit + losses . flow, with no negative weight.
    sides = sparse.vstack([matrix[np.isfinite(high)], -matrix[np.isfinite(low)]], format="csr")
    limit = np.concatenate([high[np.isfinite(high)], -low[np.isfinite(low)]]).clip(min=0)
    gains, losses = sides.maximum(0).tocoo(), (-sides).maximum(0)
    gains.eliminate_zeros()
    losses.eliminate_zeros()
    ceilings = np.minimum(known, programme.upper)
    for _ in range(_MOST_ROUNDS):
        before, room = ceilings.copy(), limit + losses @ ceilings
        np.minimum.at(ceilings, gains.col, room[gains.row] / gains.data)
        if not (ceilings < _WORTH_A_ROUND * before).any():
            break
    return ceilings
