"""Sorting and filtering whole columns at once."""

import math
import operator
import re
from collections.abc import Callable, Sequence
from itertools import chain, islice
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from mpcplanner.arrays import Flags, Ints
from mpcplanner.memo import by_identity
from mpcplanner.readable import folded

_DIGITS = re.compile(r"\d+")
_MOST_SORTED_NATURALLY = 50_000  # padding the digits of more names than this is felt
_COMPARISON = re.compile(r"(<>|<=|>=|<|>|=)?\s*(.*)", re.DOTALL)
_OPERATORS = {
    "=": operator.eq,
    "<>": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


@by_identity
def _distinct(texts: NDArray[Any]) -> tuple[Ints, list[str]]:
    """Each row's place among the distinct texts, and those texts folded."""
    codes, distinct = pd.factorize(texts, use_na_sentinel=False)
    return codes, [folded(str(text)) for text in distinct.tolist()]


@by_identity
def _text_ranks(texts: NDArray[Any]) -> NDArray[np.float64]:
    codes, keys = _distinct(texts)
    if len(keys) <= _MOST_SORTED_NATURALLY:
        keys = [_DIGITS.sub(lambda digits: digits[0].zfill(20), key) for key in keys]
    ranks = np.empty(len(keys))
    ranks[sorted(range(len(keys)), key=keys.__getitem__)] = np.arange(len(keys))
    return np.where(texts == "", np.nan, ranks[codes])


def sorted_rows(values: NDArray[Any], rows: Ints, descending: bool) -> Ints:
    """B2 comes before B10, and blanks come last either way."""
    keys = (_text_ranks(values) if values.dtype == object else values.astype(float))[rows]
    return rows[np.argsort(-keys if descending else keys, kind="stable")]


def _containing(texts: NDArray[Any], part: str) -> Flags:
    codes, keys = _distinct(texts)
    part = folded(part)
    return np.array([part in key for key in keys], dtype=bool)[codes]


def completions(texts: NDArray[Any], typed: str, most: int) -> list[str]:
    """The distinct texts that hold what was typed, those that begin with it first."""
    codes, keys = _distinct(texts)
    part = folded(typed.strip())
    begin = (code for code, key in enumerate(keys) if key and key.startswith(part))
    hold = (code for code, key in enumerate(keys) if key.find(part) > 0)
    examples = np.empty(len(keys), dtype=object)
    examples[codes] = texts
    return [examples[code] for code in islice(chain(begin, hold), most)]


def matching_words(
    columns: Sequence[NDArray[Any]], words: str, read: Callable[[str], float]
) -> Flags:
    """The rows where each word is in some text, or is some number."""
    found = np.ones(len(columns[0]), dtype=bool)
    for word in words.split():
        number, anywhere = read(word), np.zeros(len(found), dtype=bool)
        for values in columns:
            anywhere |= _containing(values, word) if values.dtype == object else values == number
        found &= anywhere
    return found


def matching_criterion(values: NDArray[Any], condition: str, read: Callable[[str], float]) -> Flags:
    """Excel's criteria: `>100`, `=B1`, `<>road`, `=` for blanks; plain text is looked for inside.

    `read` gives NaN for what is no number. `10..20` is a range of numbers.
    """
    parts = _COMPARISON.fullmatch(condition.strip())
    assert parts
    sign, operand = parts.groups()
    is_text = values.dtype == object
    if sign in ("=", "<>") and (is_text or not operand):
        same = np.asarray(values == operand if is_text else np.isnan(values.astype(float)))
        if is_text and not same.any():
            codes, keys = _distinct(values)
            same = (np.array(keys, dtype=object) == folded(operand))[codes]
        return same if sign == "=" else ~same
    if is_text:
        return _containing(values, condition.strip())
    if not operand:
        return np.ones(len(values), dtype=bool)
    if not sign and ".." in operand:
        low, _, high = operand.partition("..")
        return np.asarray((values >= read(low)) & (values <= (read(high) if high else math.inf)))
    return np.asarray(_OPERATORS[sign or "="](values, read(operand)))
