"""Edits of a figure for one period, or for all.

A figure for one period goes into a row for that period where its table has such rows, and
otherwise into the calendar. Either way, it is then the figure in force.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mpcplanner.arrays import Flags, Ints, Texts, pick
from mpcplanner.scenario.calendar import CALENDAR_COLUMNS, periods_changing
from mpcplanner.scenario.changes.picking import identity, identity_columns
from mpcplanner.scenario.changes.where import Where
from mpcplanner.scenario.edits import set_cells
from mpcplanner.scenario.names import general_rows, groups
from mpcplanner.scenario.periods import period_of
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.schema import BY_PERIOD
from mpcplanner.scenario.table import Cell, Table, as_text

Keys = Sequence[Texts]  # the columns that tell some rows apart, less the period
Cells = NDArray[np.object_]
_FIXED = ("latitude", "longitude", "diagram_x", "diagram_y", "opening", "closing")


def period_columns(table: str) -> tuple[str, ...]:
    """The columns that a planner may well want to set period by period."""
    return tuple(column for column in CALENDAR_COLUMNS.get(table, ()) if column not in _FIXED)


def key_names(table: str) -> tuple[str, ...]:
    return tuple(name for name in identity(table) if name != "period")


def keys_of(table: Table, rows: Ints | slice = slice(None)) -> list[Texts]:
    return [column[rows] for column in identity_columns(table)[: len(key_names(table.name))]]


def find_keys(wanted: Keys, among: Keys) -> Ints:
    """The first row with each wanted key, or -1."""
    group, first = groups(*map(np.concatenate, zip(among, wanted, strict=True)))
    rows = first[group[len(among[0]) :]]
    return np.where(rows < len(among[0]), rows, -1)


def set_in_period(
    scenario: Scenario, period: int, table: str, rows: Ints, column: str, value: Cell
) -> Scenario:
    """`rows` are those of that period's table. A blank goes back to the usual figure."""
    keys = keys_of(period_of(scenario, period).scenario[table], rows)
    values = np.full(len(rows), value, dtype=object)
    return set_by_period(scenario, table, column, keys, np.full(len(rows), period), values)


def set_by_period(
    scenario: Scenario, table: str, column: str, keys: Keys, periods: Ints, values: Cells
) -> Scenario:
    """Many cells of one column at once, each with its key, its period and its value."""
    names = scenario["periods"]["period"][periods]
    values = Table.of(table, {column: values}).cells(column)
    if table in BY_PERIOD:
        scenario = _with_period_rows(scenario, table, column, keys, names, values)
        if not len(periods_changing(scenario, table, column)):
            return scenario
    headings = key_names(table)
    wheres = [str(Where(tuple(zip(headings, key, strict=True)))) for key in zip(*keys, strict=True)]
    cells = {"period": names, "where": np.array(wheres, dtype=object)}
    for name, text in (("table", table), ("column", column), ("operation", "set")):
        cells[name] = np.full(len(names), text, dtype=object)
    calendar = scenario["calendar"]
    replaced = find_keys([calendar[name] for name in cells], list(cells.values())) >= 0
    scenario = scenario.with_tables(calendar.without(replaced))
    if not (missed := _not_in_force(scenario, table, column, keys, periods, values)).any():
        return scenario
    added = Table.of("calendar", cells | {"value": list(map(as_text, values))}).take(missed)
    return scenario.with_tables(scenario["calendar"].joined(added))


def usual_rows(scenario: Scenario, table: str, rows: Ints, column: str) -> Ints:
    """Of all the stored rows of some keys, those that a figure for all periods is written in.

    That is the row for all periods, so that exceptions stay. Where there is none, or where every
    period is an exception, it is every row of that key.
    """
    stored = scenario[table]
    if table not in BY_PERIOD or (is_general := stored["period"][rows] == "").all():
        return rows
    general = general_rows(stored)[rows]
    group, _ = groups(*keys_of(stored, rows))
    exceptions = np.bincount(group, ~is_general & ~stored.is_blank(column)[rows])[group]
    is_usual = is_general | (general < 0) | (exceptions >= len(scenario["periods"]))
    if column in ("opening", "closing") and len(names := scenario["periods"]["period"]):
        end = names[0] if column == "opening" else names[-1]
        is_usual = is_general | ((general < 0) & (stored["period"][rows] == end))
    return rows[is_usual]


def set_for_all(scenario: Scenario, table: str, rows: Ints, column: str, value: Cell) -> Scenario:
    return set_cells(scenario, table, usual_rows(scenario, table, rows, column), {column: value})


def _with_period_rows(
    scenario: Scenario, name: str, column: str, keys: Keys, periods: Texts, values: Cells
) -> Scenario:
    table = scenario[name]
    known = [*keys_of(table), table["period"]]
    own = find_keys([*keys, periods], known)
    general = find_keys([*keys, np.full(len(periods), "", dtype=object)], known)
    values = np.where(values == pick(table.cells(column), general, ""), "", values)
    is_new = (own < 0) & (values != "")
    if (own >= 0).any():
        table = table.with_cells(own[own >= 0], column, values[own >= 0])
    # A row that says nothing goes, unless it is all that allows the activity in its period.
    idle = own[(own >= 0) & (values == "") & ((general >= 0) | (name == "demand"))]
    for other in set(table.columns) - set(table.schema.key) if len(idle) else ():
        idle = idle[table.is_blank(other)[idle]]
    table = table.without(idle)
    if is_new.any():
        cells = dict(zip(table.schema.key, [*keys, periods], strict=True)) | {column: values}
        table = table.joined(Table.of(name, cells).take(is_new))
    return scenario.with_tables(table)


def _not_in_force(
    scenario: Scenario, name: str, column: str, keys: Keys, periods: Ints, values: Cells
) -> Flags:
    missed: Any = values != ""
    for number in np.unique(periods[missed]).tolist():
        table, then = period_of(scenario, number).scenario[name], periods == number
        rows = find_keys([key[then] for key in keys], keys_of(table))
        in_force = pick(table.cells(column), rows, "")
        if column == "closed":
            in_force = np.where(in_force == "", "no", in_force)
        missed[then] &= in_force != values[then]
    if name in BY_PERIOD:  # what is no number is in its row, and is reported there
        missed &= np.array([isinstance(value, float) for value in values], dtype=bool)
    return np.asarray(missed)
