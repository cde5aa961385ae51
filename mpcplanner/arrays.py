"""Names for the array types used throughout, look-up by key, and rounding."""

import math
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.signedinteger[Any]]
Flags = NDArray[np.bool_]
Keys = NDArray[np.uint64]
Texts = NDArray[np.object_]
Number = TypeVar("Number", float, Floats)


def positions(wanted: NDArray[Any], among: NDArray[Any]) -> Ints:
    """Where each wanted key stands among distinct keys, or -1."""
    if not len(among):
        return np.full(len(wanted), -1)
    order = np.argsort(among, kind="stable")
    found = order[np.searchsorted(among, wanted, sorter=order).clip(max=len(among) - 1)]
    return np.where(among[found] == wanted, found, -1)


def key_positions(wanted: Keys, among: Keys) -> Ints:
    """`positions` for hashed keys. Their top bits find most of them at once, with no sorting."""
    if not len(among):
        return np.full(len(wanted), -1)
    bits = len(among).bit_length() + 1
    shift, own = np.uint64(64 - bits), np.arange(len(among), dtype=np.int32)
    table, slots = np.zeros(2**bits, np.int32), (among >> shift).view(np.int64)
    table[slots] = own
    found = table.take((wanted >> shift).view(np.int64))
    missed = np.flatnonzero(among.take(found) != wanted)
    crowded_out = np.flatnonzero(table.take(slots) != own)
    found[missed] = pick(crowded_out, positions(wanted[missed], among[crowded_out]), -1)
    return found


def pick(values: NDArray[Any], rows: Ints, missing: Any) -> NDArray[Any]:
    """`values[rows]`, with `missing` where a row is -1."""
    if np.size(rows) * 4 < len(values):  # few of many: a copy of them all would be the main work
        return np.where(rows < 0, np.array(missing, dtype=values.dtype), values[rows])
    return np.append(values, np.array([missing], dtype=values.dtype))[rows]


def filled(values: Floats, blank: float | Floats) -> Floats:
    """The values, with `blank` in place of NaN."""
    return np.where(np.isnan(values), blank, values)


def tidy(values: Number, digits: int = 15, like: Floats | float = 0.0) -> Number:
    """Rounded to significant digits, to drop binary noise: 0.275 x 100 is 27.5, and -0 is 0.

    An array of sums keeps only the digits that the terms `like` had.
    """
    if isinstance(values, np.ndarray):
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            decimals = digits - 1 - np.floor(np.log10(np.maximum(abs(values), np.abs(like))))
            is_quick = (decimals >= 0) & (decimals <= 22)  # the powers of ten that a float holds
            scale = 10.0 ** np.where(is_quick, decimals, 0)
            tidied = np.where(is_quick, np.round(values * scale) / scale, values) + 0.0
        rest = ~is_quick & np.isfinite(decimals)
        tidied[rest] = [tidy(value, digits) for value in values[rest].tolist()]
        return tidied
    return float(f"{values:.{digits}g}") + 0.0


def matching(wanted: Ints, among: Ints) -> tuple[Ints, Ints]:
    """Every pair of positions (in `wanted`, in `among`) that hold the same value."""
    order = np.argsort(among, kind="stable")
    first = np.searchsorted(among, wanted, "left", order)
    counts = np.searchsorted(among, wanted, "right", order) - first
    left = np.repeat(np.arange(len(wanted)), counts)
    within = np.arange(len(left)) - np.repeat(np.cumsum(counts) - counts, counts)
    return left, order[first[left] + within]


def round_below(amount: float) -> float:
    """The largest of 1, 2, 5, 10, 20 and so on, or of their tenths, that is no more than it."""
    power = 10.0 ** math.floor(math.log10(amount))
    return power * max(step for step in (1, 2, 5) if step * power <= amount * 1.000001)


def round_above(value: float) -> float:
    """The least of 1, 2, 5, 10, 20 and so on that is no smaller."""
    power = 10.0 ** math.floor(math.log10(value))
    return next(tidy(step * power) for step in (1, 2, 5, 10) if step * power >= value * (1 - 1e-9))
