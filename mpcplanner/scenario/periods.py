"""A scenario period by period.

Each period gets an ordinary one-period scenario: the rows that hold in it, with blank cells taken
from the row for all periods, and then the calendar's changes. Whatever does not differ is shared.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any
from weakref import ref

import numpy as np
from numpy.typing import NDArray

from mpcplanner.arrays import Floats, Ints, Texts, filled, pick, positions
from mpcplanner.memo import by_identity, few_by_identity
from mpcplanner.scenario.calendar import CalendarFault, Weights, with_calendar
from mpcplanner.scenario.names import general_rows_of, locate
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.schema import BY_PERIOD, Type
from mpcplanner.scenario.settings import is_cyclic
from mpcplanner.scenario.table import Table, same_cells

Cells = NDArray[Any]
_OF_THE_WHOLE_PLAN = [Table.of(name) for name in ("periods", "calendar", "changes")]


@dataclass(frozen=True, eq=False)
class _InForce:
    """The rows of one table that hold in one period."""

    table: Table
    own: Ints  # the stored row that names this period, or -1
    general: Ints  # the stored row for all periods, or -1


@dataclass(frozen=True, eq=False)
class Period:
    number: int
    name: str  # blank in a plan without periods
    scenario: Scenario  # the figures in force
    arrivals: Ints  # for each route, the period in which what leaves now arrives; or -1
    faults: tuple[CalendarFault, ...] = ()
    _rows: Mapping[str, _InForce] = field(default_factory=dict)
    _weights: Weights = field(default_factory=dict)

    def stored_rows(self, table: str, rows: Ints) -> Ints:
        """For rows of this period's table, those that the planner wrote. -1 stays -1."""
        if (found := self._rows.get(table)) is None:
            return rows
        return pick(np.where(found.own >= 0, found.own, found.general), rows, -1)

    def rows_in_force(self, table: str, stored: Ints) -> Ints:
        """For stored rows, the row of this period's table with the same key; or -1."""
        if (found := self._rows.get(table)) is None:
            return stored
        own, general = positions(stored, found.own), positions(stored, found.general)
        return np.where(stored < 0, -1, np.where(own >= 0, own, general))

    def sources(self, stored: Table, column: str) -> tuple[Ints, Floats]:
        """For each figure in force, the stored row that it comes from and what one more unit there
        adds to it. The weight is 0 where the calendar has set the figure.
        """
        rows = np.arange(len(self.scenario[stored.name]))
        if found := self._rows.get(stored.name):
            is_own = pick(~stored.is_blank(column), found.own, False) | (found.general < 0)
            rows = np.where(is_own, found.own, found.general)
        weights = self._weights.get((stored.name, column), 1.0)
        return rows, weights * ~np.isnan(stored[column][rows])


def periods_of(scenario: Scenario) -> tuple[Period, ...]:
    """In order of time. Without a periods table there is one, and lead times do not count."""
    if count := len(scenario["periods"]):
        return tuple(period_of(scenario, number) for number in range(count))
    return (Period(0, "", scenario, np.zeros(len(scenario["routes"]), dtype=int)),)


def period_of(scenario: Scenario, number: int) -> Period:
    """One of a scenario that has periods, worked out when first asked for."""
    known = _known(scenario)
    if number not in known:
        known.setdefault(number, _work_out(scenario, number))  # another thread may have been first
    return known[number]


@few_by_identity
def _known(scenario: Scenario) -> dict[int, Period]:
    return {}


def _work_out(scenario: Scenario, number: int) -> Period:
    names = scenario["periods"]["period"]
    split = {name: _split(scenario[name], names) for name in BY_PERIOD}
    rows = {table: found[number] for table, found in split.items() if found}
    alone = scenario.with_tables(*_OF_THE_WHOLE_PLAN, *(found.table for found in rows.values()))
    alone, weights, faults = with_calendar(alone, scenario["calendar"], names[number])
    arrivals = number + filled(alone["routes"]["lead_time"], 0.0).clip(0, 1e9).astype(int)
    if is_cyclic(scenario):
        arrivals %= len(names)
    arrivals[arrivals >= len(names)] = -1
    return Period(number, names[number], alone, arrivals, faults, rows, weights)


@by_identity
def _split(table: Table, names: Texts) -> list[_InForce]:
    """For each period; or nothing, if no row names one."""
    if table.is_blank("period").all():
        return []
    layout = _layout(names, *(table[name] for name in table.schema.key))
    merged = {name: layout.merged(table, name) for name in table.columns}
    found = []
    for number, rows in enumerate(layout.rows):
        columns = {name: by_period[number] for name, by_period in merged.items()}
        numbers = rows + 2 if table.source_rows is None else table.source_rows[rows]
        alone = replace(table, columns=columns, unread={}, source_rows=numbers)
        found.append(_InForce(alone, layout.own[number], layout.general[number]))
    return found


class _Layout:
    """Which stored rows hold in each period. It outlasts the edits that only change figures."""

    def __init__(self, names: Texts, *key: Texts) -> None:
        period, general = locate(key[-1], names), general_rows_of(*key)
        for_all, order = np.flatnonzero(key[-1] == ""), np.argsort(period, kind="stable")
        starts = np.searchsorted(period, np.arange(len(names) + 1), sorter=order)
        self.rows: list[Ints] = []
        for number in range(len(names)):
            named = order[starts[number] : starts[number + 1]]
            rows = np.append(np.setdiff1d(for_all, general[named], assume_unique=True), named)
            self.rows.append(rows[np.argsort(np.where(general[rows] >= 0, general[rows], rows))])
        self.own = [np.where(period[rows] >= 0, rows, -1) for rows in self.rows]
        self.general = [general[rows] for rows in self.rows]
        self._last: dict[str, tuple[ref[Cells], list[Cells]]] = {}

    def merged(self, table: Table, column: str) -> list[Cells]:
        """Periods with equal cells share one array, so that names are looked up once."""
        stored = table[column]
        if (last := self._last.get(column)) and last[0]() is stored:
            return last[1]
        found: list[Cells] = []
        for rows, general in zip(self.rows, self.general, strict=True):
            values = _in_force(table, column, rows, general)
            found.append(found[-1] if found and same_cells(values, found[-1]) else values)
        self._last[column] = ref(stored), found
        return found


_layout = by_identity(_Layout)


def _in_force(table: Table, column: str, rows: Ints, general: Ints) -> Cells:
    stored, known = table[column], table.schema.by_name.get(column)
    if column == "period":
        return np.full(len(rows), "", dtype=object)
    if column == "optional":  # decided once for all periods
        return pick(stored, general, "")
    values = stored[rows]
    if known and known.type is not Type.TEXT:
        is_blank = np.isnan(values) if known.type is Type.NUMBER else values == ""
        return np.where(is_blank & (general >= 0), stored[general], values)
    return values
