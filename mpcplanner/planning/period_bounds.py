"""A plan's capacities, minimums and limits in one period, or added up over the periods."""

from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from mpcplanner.arrays import Flags, Floats, Ints
from mpcplanner.memo import by_identity
from mpcplanner.planning.bounds import Bounds, Targets
from mpcplanner.scenario.activities import STORAGE
from mpcplanner.scenario.names import groups
from mpcplanner.scenario.scenario import Scenario

Arrays = TypeVar("Arrays", Bounds, Targets)
_NAMING = ("table", "column", "place", "product")


def sliced_bounds(scenario: Scenario, bounds: Bounds, period: int | None) -> Bounds:
    """One for each figure of each place and product, however many rows and periods give it.

    In one period it has the figure in force. Added up, it has the sums of those and of its use.
    Stock and shares do not add up, so they keep the period that comes nearest to the bound.
    """
    is_seen = (
        np.ones(len(bounds.each.bound), bool) if period is None else bounds.each.period == period
    )
    each = _taken(bounds.each, np.flatnonzero(is_seen))
    merged, first = groups(_figures(bounds)[each.bound])
    sliced = _taken(bounds, each.bound[first])

    # A figure may have several targets in a period, and a blend that is not made has no share.
    room = np.where(bounds.is_minimum[each.bound], 1, -1) * (each.reached - each.figure)
    room = np.where(each.weight != 0, room, np.inf)
    in_periods = _least(groups(merged, each.period)[0], room)
    nearest = _least(merged, room)
    owner, is_summed = merged[in_periods], sliced.is_linear & ~_is_of_stock(scenario, sliced)

    def added(values: Floats) -> Floats:
        return np.where(is_summed, np.bincount(owner, values[in_periods]), values[nearest]) + 0.0

    # The figures are now those in force, so the calendar's factors no longer apply.
    is_linear = bounds.is_linear[each.bound]
    factor, weight = (np.where(is_linear, 1.0, values) for values in (each.factor, each.weight))
    each = replace(each, bound=merged, factor=factor, weight=weight)
    return replace(
        sliced,
        period=np.full(len(first), -1 if period is None else period),
        value=added(each.figure),
        used=added(np.where(each.weight != 0, each.reached, 0.0)),
        each=_taken(each, np.argsort(merged, kind="stable")),
    )


def same_figure(bounds: Bounds, other: Bounds, row: int) -> Ints:
    """Those of `bounds` that are for the same figure, place and product as one of the other's."""
    same = [getattr(bounds, name) == getattr(other, name)[row] for name in _NAMING]
    return np.flatnonzero(np.logical_and.reduce(same))


@by_identity
def _figures(bounds: Bounds) -> Ints:
    return groups(*(getattr(bounds, name) for name in _NAMING))[0]


def _least(group: Ints, values: Floats) -> Ints:
    """For each group, the position of its least value."""
    order = np.lexsort((values, group))
    return order[np.unique(group[order], return_index=True)[1]]


def _is_of_stock(scenario: Scenario, bounds: Bounds) -> Flags:
    terms = scenario["limit_terms"]
    of_flows = np.isin(bounds.place, terms["limit"][terms["activity"] != STORAGE.name])
    is_stored = (bounds.table == STORAGE.table) | (bounds.column == "storage_capacity")
    return np.asarray(is_stored | ((bounds.table == "limits") & ~of_flows))


def _taken(arrays: Arrays, rows: Ints) -> Arrays:
    every = {name: getattr(arrays, name) for name in arrays.__dataclass_fields__}
    taken: dict[str, Any] = {n: v[rows] for n, v in every.items() if isinstance(v, np.ndarray)}
    return replace(arrays, **taken)
