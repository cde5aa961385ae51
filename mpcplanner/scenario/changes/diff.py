"""Diffing two versions of a table: rows are matched by their keys, then cells are compared."""

from bisect import bisect_right
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from mpcplanner.arrays import Flags, Ints, Texts, pick, positions
from mpcplanner.memo import by_identity
from mpcplanner.scenario.changes.picking import identity_columns
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.table import Table, bits, same_cells

_MOST_RENAMES = 50  # beyond this the table was replaced rather than edited


def earlier_rows(before: Table, after: Table, with_renames: bool = True) -> Ints:
    """For each row of `after`, its row in `before`, or -1 for a new one."""
    columns = *identity_columns(before), *identity_columns(after)
    if not columns:  # the settings
        return np.where(np.arange(len(after)) < len(before), np.arange(len(after)), -1)
    old, new = _keys(*columns)
    if old is new:
        return old
    if len(old) == len(new):
        moved = old != new
        renamed = moved.sum() <= _MOST_RENAMES and not np.isin(old[moved], new[moved]).any()
        if not moved.any() or (with_renames and renamed):
            return np.arange(len(new))
    return _by_key(*columns)


@by_identity
def _keys(*columns: Texts) -> tuple[Ints, Ints]:
    """An integer for each row of either table. `columns` are the old table's, then the new."""
    olds, news = columns[: len(columns) // 2], columns[len(columns) // 2 :]
    if all(old is new for old, new in zip(olds, news, strict=True)):
        return (rows := np.arange(len(olds[0]))), rows
    keys = np.zeros(len(olds[0]) + len(news[0]), dtype=np.int64)
    for old, new in zip(olds, news, strict=True):
        keys = pd.factorize(keys * len(keys) + pd.factorize(np.concatenate([old, new]))[0])[0]
    return keys[: len(olds[0])], keys[len(olds[0]) :]


@by_identity
def _by_key(*columns: Texts) -> Ints:
    old, new = _keys(*columns)
    if max(np.bincount(old).max(initial=0), np.bincount(new).max(initial=0)) <= 1:
        return positions(new, old)
    if len(new) <= len(old):
        return _in_order(new, old)
    later, earlier = _in_order(old, new), np.full(len(new), -1)
    earlier[later[later >= 0]] = np.flatnonzero(later >= 0)
    return earlier


def _in_order(few: Ints, many: Ints) -> Ints:
    """Where each key of `few` stands in `many`, taking repeated keys so as to keep the order."""
    free: dict[int, list[int]] = {}
    for row, key in enumerate(many.tolist()):
        free.setdefault(key, []).append(row)
    found, last = np.full(len(few), -1), -1
    for row, key in enumerate(few.tolist()):
        if rows := free.get(key):
            found[row] = last = rows.pop(bisect_right(rows, last) % len(rows))
    return found


def differing_cells(before: Table, after: Table, column: str, earlier: Ints) -> Flags:
    """For each row of `after`. Every cell of a new row differs."""
    if column not in before.columns:
        return (earlier < 0) | ~after.is_blank(column)
    if column in before.unread or column in after.unread:
        return _differing(before.cells(column), after.cells(column), earlier)
    return _differing(before[column], after[column], earlier)


@by_identity
def _differing(old: NDArray[Any], new: NDArray[Any], earlier: Ints) -> Flags:
    differs = earlier < 0
    rows = np.flatnonzero(~differs & (pick(bits(old), earlier, 0) != bits(new)))
    old, new = old[earlier[rows]], new[rows]
    blank = False if old.dtype == object else np.isnan(old) & np.isnan(new)
    differs[rows] = (old != new) & ~np.asarray(blank)
    differs.flags.writeable = False
    return differs


def sharing_with(old: Scenario, new: Scenario) -> Scenario:
    """`new`, made of the very tables and columns of `old` wherever they are equal."""
    tables = [_shared_table(old[table.name], table) for table in new]
    return old.with_tables(*tables)


def _shared_table(old: Table, new: Table) -> Table:
    if old is new or len(old) != len(new):
        return new
    columns = dict(new.columns)
    for name, values in columns.items():
        was = old.columns.get(name, values)
        if same_cells(was, values):
            columns[name] = was
    if all(values is old.columns.get(name) for name, values in columns.items()) and old == new:
        return old
    return replace(new, columns=columns)
