"""Things that look the same are painted together."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from mpcplanner.arrays import Ints, Texts


def colour_codes(colour: str | Texts, count: int) -> tuple[Ints, list[str]]:
    """The distinct colours, and which of them each entry has."""
    if isinstance(colour, str):
        return np.zeros(count, dtype=np.intp), [colour]
    code, colours = pd.factorize(np.asarray(colour, dtype=object))
    return code, list(colours)


def groups(keys: Ints) -> Iterator[tuple[int, Ints]]:
    """Each distinct key, in rising order, with the positions that hold it."""
    order = np.argsort(keys, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(keys[order])) + 1) if len(keys) else ():
        yield int(keys[rows[0]]), rows
