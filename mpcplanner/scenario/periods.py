"""A scenario period by period.

Each period gets an ordinary one-period scenario: the rows that hold in it, with blank cells taken
from the row for all periods, and then the calendar's changes. Whatever does not differ is shared.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from mpcplanner.arrays import Floats, Ints, Texts, filled, pick, positions
from mpcplanner.memo import by_identity
from mpcplanner.scenario.calendar import CalendarFault, Weights, with_calendar
from mpcplanner.scenario.names import general_rows, locate
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.schema import BY_PERIOD, Type
from mpcplanner.scenario.settings import is_cyclic
from mpcplanner.scenario.table import Table, same_cells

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


@by_identity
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
    period, general = locate(table["period"], names), general_rows(table)
    for_all, order = np.flatnonzero(table["period"] == ""), np.argsort(period, kind="stable")
    starts = np.searchsorted(period, np.arange(len(names) + 1), sorter=order)
    found: list[_InForce] = []
    for number in range(len(names)):
        named = order[starts[number] : starts[number + 1]]
        rows = np.concatenate([np.setdiff1d(for_all, general[named], assume_unique=True), named])
        rows = rows[np.argsort(np.where(general[rows] >= 0, general[rows], rows))]
        merged = _merged(table, rows, general[rows], found[-1].table if found else table)
        found.append(_InForce(merged, np.where(period[rows] >= 0, rows, -1), general[rows]))
    return found


def _merged(table: Table, rows: Ints, general: Ints, like: Table) -> Table:
    """Columns equal to those of `like` are shared with it, so that names are looked up once."""
    columns = {}
    for name, stored in table.columns.items():
        values, known = stored[rows], table.schema.by_name.get(name)
        if name == "period":
            values = np.full(len(rows), "", dtype=object)
        elif name == "optional":  # decided once for all periods
            values = pick(stored, general, "")
        elif known and known.type is not Type.TEXT:
            is_blank = np.isnan(values) if known.type is Type.NUMBER else values == ""
            values = np.where(is_blank & (general >= 0), stored[general], values)
        columns[name] = like[name] if same_cells(values, like[name]) else values
    numbers = rows + 2 if table.source_rows is None else table.source_rows[rows]
    return replace(table, columns=columns, unread={}, source_rows=numbers)
