"""The calendar: changes that hold for one period each, written as those of a what-if are.

Rows that do not bear on each other are gathered and applied together, so that a calendar of tens
of thousands of rows copies each column only a few times.
"""

import math
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from mpcplanner.arrays import Floats, Ints, Texts
from mpcplanner.memo import by_identity
from mpcplanner.scenario.changes import BadChange, snake_case
from mpcplanner.scenario.changes.picking import (
    column_named,
    field_values,
    one_of,
    pick_rows,
    where_of,
)
from mpcplanner.scenario.changes.rules import calculated
from mpcplanner.scenario.changes.where import Where, parse_where
from mpcplanner.scenario.edits import with_settings_row
from mpcplanner.scenario.names import groups, locate
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.schema import SCHEMA, Type
from mpcplanner.scenario.table import Cell, Table, as_choice, as_text

# By table and column: for each row, the factor on its stored figure, or 0 where that was replaced.
Weights = dict[tuple[str, str], Floats]
# Tables and columns that blank cells elsewhere take their figures from.
_SOURCES = ("modes", "products", "distance", "latitude", "longitude")
_TIMES_ZERO = "scale by 0"  # which, unlike any other factor, also reaches a blank capacity
_FOR_THE_WHOLE_PLAN = ("fixed_cost", "co2_limit")
# The columns that the calendar can change, by table.
CALENDAR_COLUMNS = {
    name: columns
    for name, schema in SCHEMA.items()
    if (
        columns := tuple(
            column.name
            for column in schema.columns
            if (column.type is Type.NUMBER or column.name == "closed")
            and column.name not in _FOR_THE_WHOLE_PLAN
        )
    )
}


class CalendarFault(NamedTuple):
    row: int  # of the calendar
    column: str
    message: str
    remedy: str
    is_error: bool  # a row that merely finds nothing to change is not


class _NoEffect(BadChange):
    pass


def with_calendar(
    scenario: Scenario, calendar: Table, period: str
) -> tuple[Scenario, Weights, tuple[CalendarFault, ...]]:
    """One period's scenario once its rows of the calendar are carried out, in order."""
    player, rows = _Player(scenario), np.flatnonzero(calendar["period"] == period)
    columns = (calendar[name][rows] for name in ("table", "where", "column", "operation", "value"))
    for row, *cells in zip(rows.tolist(), *columns, strict=True):
        try:
            player.take(row, *cells)
        except BadChange as bad:
            player.note(row, bad)
    player.flush()
    return player.scenario, player.weights, tuple(sorted(player.faults))


def periods_changing(scenario: Scenario, table: str, column: str) -> Ints:
    """Those in which the calendar has a row for this column."""
    calendar = scenario["calendar"]
    rows = _rows_by_column(calendar).get((table, column), np.arange(0))
    periods = locate(calendar["period"], scenario["periods"]["period"])[rows]
    return np.unique(periods[periods >= 0])


@by_identity
def _rows_by_column(calendar: Table) -> dict[tuple[str, str], Ints]:
    tables, columns = (
        np.array(list(map(snake_case, calendar[c])), object) for c in ("table", "column")
    )
    group, first = groups(tables, columns)
    return {(tables[row], columns[row]): np.flatnonzero(group == n) for n, row in enumerate(first)}


def set_in_calendar(
    scenario: Scenario, period: str, table: str, row: int, column: str, value: float | str
) -> Scenario:
    """With one cell of a stored row set for one period. It replaces an earlier such setting."""
    where = where_of(scenario, table, row)
    terms = tuple(term for term in where.terms if term[0] != "period")
    cells = {"period": period, "table": table, "where": str(Where(terms, where.nth))}
    cells |= {"column": column, "operation": "set"}
    calendar = scenario["calendar"]
    earlier = np.logical_and.reduce([calendar[name] == cell for name, cell in cells.items()])
    added = Table.of_rows("calendar", [cells | {"value": as_text(value)}])
    return scenario.with_tables(calendar.without(earlier).joined(added))


@dataclass
class _Player:
    scenario: Scenario
    weights: Weights = field(default_factory=dict)
    faults: list[CalendarFault] = field(default_factory=list)
    # By table, column and operation: each calendar row, the rows that it picks, and its value.
    _waiting: dict[tuple[str, str, str], list[tuple[int, Ints, Cell]]] = field(default_factory=dict)
    _touched: dict[tuple[str, str], set[int]] = field(default_factory=dict)

    def take(self, row: int, name: str, where: str, column: str, how: str, value: str) -> None:
        name, column = _target(name, column)
        if name == "settings":
            self.scenario = with_settings_row(self.scenario)
        rows = self._picked(name, where)
        cell = _new_cell(name, column, value) if how == "set" else _amount(column, value)
        if how == "scale" and cell == 0:
            how = _TIMES_ZERO
        stands_alone = name in _SOURCES or column in _SOURCES
        listed = rows.tolist()
        if stands_alone or not self._touched.get((name, column), set()).isdisjoint(listed):
            self.flush()
        self._touched.setdefault((name, column), set()).update(listed)
        self._waiting.setdefault((name, column, how), []).append((row, rows, cell))
        if stands_alone:
            self.flush()

    def note(self, row: int, bad: BadChange) -> None:
        is_error = not isinstance(bad, _NoEffect)
        self.faults.append(CalendarFault(row, bad.column, bad.message, bad.remedy, is_error))

    def flush(self) -> None:
        for target, waiting in self._waiting.items():
            self._apply(*target, waiting)
        self._waiting, self._touched = {}, {}

    def _picked(self, name: str, where: str) -> Ints:
        table, fields = self.scenario[name], _naming_fields(name, where)
        if fields is None:
            self.flush()  # it may pick by a figure that an earlier row changes
            known = {}
        else:
            known = _picks(*[field_values(self.scenario, name, f)[0] for f in fields])
        if (rows := known.get(where)) is None:
            rows = known[where] = pick_rows(self.scenario, name, parse_where(where))
        if not len(rows):
            message = (
                f"No row of {name} matches “{where}” in this period."
                if where
                else f"The {name} table has no row in this period."
            )
            raise _NoEffect("where", message, "Correct it, or delete this row of the calendar.")
        if name == "limits" and (table["span"][rows] == "horizon").any():
            message = "A limit over the whole horizon has no figure for one period."
            raise BadChange(
                "where", message, "Change it in the limits table, or pick other limits."
            )
        return rows

    def _apply(
        self, name: str, column: str, how: str, waiting: list[tuple[int, Ints, Cell]]
    ) -> None:
        table, (numbers, picks, cells) = self.scenario[name], zip(*waiting, strict=True)
        owner = np.repeat(np.arange(len(picks)), list(map(len, picks)))
        rows, values = np.concatenate(picks), np.array(cells, dtype=table[column].dtype)[owner]
        factor = np.zeros(len(rows))
        if how != "set":
            amounts = 0.0 if how == _TIMES_ZERO else values
            operation = "add" if how == "add" else "scale"
            changed, figures = calculated(self.scenario, name, column, rows, operation, amounts)
            kept = np.isin(rows, changed)
            factor = np.ones(len(changed)) if how == "add" else values[kept]
            rows, values = changed, figures
            message = f"The {column} is blank in every row that it picks."
            for idle in np.setdiff1d(np.arange(len(picks)), owner[kept]).tolist():
                self.note(numbers[idle], _NoEffect("operation", message, "Set a figure instead."))
        if len(rows):
            self.weights.setdefault((name, column), np.ones(len(table)))[rows] *= factor
            self.scenario = self.scenario.with_tables(table.with_cells(rows, column, values))


@lru_cache(maxsize=1024)
def _target(name: str, heading: str) -> tuple[str, str]:
    name = one_of(snake_case(name), list(CALENDAR_COLUMNS), "table")
    column = column_named(Table.of(name), heading, "column")
    if column not in CALENDAR_COLUMNS[name]:
        remedy = f"It can change: {', '.join(CALENDAR_COLUMNS[name])}."
        raise BadChange("column", f"The calendar cannot change “{column}”.", remedy)
    return name, column


@lru_cache(maxsize=65536)
def _naming_fields(name: str, where: str) -> tuple[str, ...] | None:
    """The columns that it picks by, if all are the table's own and hold names."""
    fields = tuple(dict.fromkeys(heading for heading, _ in parse_where(where).terms))
    known = SCHEMA[name].by_name
    return (
        fields
        if fields and all(f in known and known[f].type is Type.TEXT for f in fields)
        else None
    )


@by_identity
def _picks(*columns: Texts) -> dict[str, Ints]:
    """What each `where` on these columns picked. It holds for other periods and edits."""
    return {}


def _new_cell(name: str, column: str, value: str) -> Cell:
    if choices := SCHEMA[name].by_name[column].choices:
        if as_choice(value, choices) not in (*choices, ""):
            raise BadChange("value", f"“{value}” is neither yes nor no.", "Enter yes or no.")
        return value
    try:
        if not value or not math.isnan(float(value)):
            return float(value or "nan")
    except ValueError:
        pass
    raise BadChange("value", f"“{value}” is not a number.", "Enter a number.")


def _amount(column: str, value: str) -> float:
    if column == "closed":
        raise BadChange("operation", "“closed” holds yes or no, not figures.", "Use set.")
    try:
        if math.isfinite(amount := float(value)):
            return amount
    except ValueError:
        pass
    remedy = "Enter a number, such as 1.2 to scale by 20% more."
    raise BadChange("value", f"“{value}” is not a number.", remedy)
