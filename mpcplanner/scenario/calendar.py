"""The calendar: changes that hold for one period each, written as those of a what-if are."""

import math
from typing import NamedTuple

import numpy as np

from mpcplanner.arrays import Floats, Ints
from mpcplanner.scenario.changes import BadChange, snake_case
from mpcplanner.scenario.changes.picking import column_named, one_of, pick_rows, where_of
from mpcplanner.scenario.changes.rules import calculated
from mpcplanner.scenario.changes.where import Where, parse_where
from mpcplanner.scenario.edits import with_settings_row
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.schema import SCHEMA, Type
from mpcplanner.scenario.table import Table, as_choice, as_text

# By table and column: for each row, the factor on its stored figure, or 0 where that was replaced.
Weights = dict[tuple[str, str], Floats]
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
    weights: Weights = {}
    faults = []
    for row in np.flatnonzero(calendar["period"] == period).tolist():
        cells = (calendar[name][row] for name in ("table", "where", "column", "operation", "value"))
        try:
            scenario = _changed(scenario, weights, *cells)
        except BadChange as bad:
            is_error = not isinstance(bad, _NoEffect)
            faults.append(CalendarFault(row, bad.column, bad.message, bad.remedy, is_error))
    return scenario, weights, tuple(faults)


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


def _changed(
    scenario: Scenario, weights: Weights, name: str, where: str, column: str, how: str, value: str
) -> Scenario:
    name = one_of(snake_case(name), list(CALENDAR_COLUMNS), "table")
    scenario = with_settings_row(scenario) if name == "settings" else scenario
    table = scenario[name]
    column = column_named(table, column, "column")
    if column not in CALENDAR_COLUMNS[name]:
        remedy = f"It can change: {', '.join(CALENDAR_COLUMNS[name])}."
        raise BadChange("column", f"The calendar cannot change “{column}”.", remedy)
    rows = pick_rows(scenario, name, parse_where(where))
    if not len(rows):
        message = f"No row of {name} matches “{where}” in this period."
        raise _NoEffect("where", message, "Correct it, or delete this row of the calendar.")
    if name == "limits" and (table["span"][rows] == "horizon").any():
        message = "A limit over the whole horizon has no figure for one period."
        raise BadChange("where", message, "Change it in the limits table, or pick other limits.")

    factor = 0.0
    if how == "set":
        changed = _set(table, rows, column, value)
    else:
        amount = _amount(column, value)
        rows, figures = calculated(scenario, name, column, rows, how, amount)
        if not len(rows):
            message = f"The {column} is blank in every row that it picks."
            raise _NoEffect("operation", message, "Set a figure instead.")
        changed, factor = table.with_cells(rows, column, figures), amount if how == "scale" else 1.0
    weights.setdefault((name, column), np.ones(len(table)))[rows] *= factor
    return scenario.with_tables(changed)


def _set(table: Table, rows: Ints, column: str, value: str) -> Table:
    choices = table.schema.by_name[column].choices
    if choices and as_choice(value, choices) not in (*choices, ""):
        raise BadChange("value", f"“{value}” is neither yes nor no.", "Enter yes or no.")
    changed = table.with_cells(rows, column, value)
    if column in changed.unread and (changed.unread[column][rows] != "").any():
        raise BadChange("value", f"“{value}” is not a number.", "Enter a number.")
    return changed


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
