"""Sheets and files whose names are, or resemble, those of tables.

A table of a later feature is new to people's older workbooks and folders. What has its name there
may be their own, so it is never refused.
"""

from collections.abc import Iterator

from mpcplanner.files.grid import Grid
from mpcplanner.files.headings import column_named, has_headings_of, heading_row
from mpcplanner.scenario.problems import Problem
from mpcplanner.scenario.schema import SCHEMA
from mpcplanner.scenario.table import as_text


def is_new(table: str | None) -> bool:
    return table is not None and bool(SCHEMA[table].feature)


def holds_table(table: str, grid: Grid) -> bool:
    """Whether a sheet or file with the name of a new table has that table's headings too."""
    if (top := heading_row(table, grid)) is None:
        return False
    headings = [cell for cell in grid.cells[top] if as_text(cell).strip()]
    known = {column_named(table, heading) for heading in headings} - {None}
    if table != "settings":
        return known >= {column.name for column in SCHEMA[table].columns if column.required}
    # A list of names and values, or of currencies and their rates, has one of the headings too.
    rows = [row for row in grid.cells[top + 1 :][:100] if any(as_text(c).strip() for c in row)]
    names_more = any(column_named(table, cell) for row in rows for cell in row)
    return len(known) == len(headings) or len(known) > 1 or (len(rows) == 1 and not names_more)


def near_misses(name: str, table: str, grid: Grid, ending: str = "") -> Iterator[Problem]:
    """For a name that resembles a missing table's. Silence would leave out its figures."""
    if not (holds_table(table, grid) if table == "settings" else has_headings_of(table, grid)):
        return
    meant = table + ending
    remedy = f"Did you mean “{meant}”? If it is your own, give it quite another name."
    if is_new(table):
        message = f"“{name}” is not read, though it looks like “{meant}”."
        yield Problem(table, None, "", message, remedy, is_error=False)
    else:
        message = f"This is not read, though it looks like “{meant}”, which is missing or empty."
        yield Problem(name, None, "", message, remedy)


def own_namesake(name: str, table: str) -> Problem:
    known = SCHEMA[table].by_name
    needed = [heading for heading, column in known.items() if column.required] or list(known)
    message = f"“{name}” lacks this table's headings, so it is taken as your own and is not read."
    remedy = f"To use it, give it a row of headings: {', '.join(needed)}. If not, rename it."
    return Problem(table, None, "", message, remedy, is_error=False)
