"""Users' own columns that have the name of a column which came with a later feature.

Workbooks, folders and data frames carry no version, so their `fixed_cost` may be older than ours.
If its cells do not fit the new meaning it is set aside: inside the scenario, and in the changes
that name it, it is `fixed_cost (own)`. On the way out it gets its heading back, as long as it
would be set aside again on the way in.
"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from mpcplanner.readable import squeezed
from mpcplanner.scenario.changes import CHANGE_TABLES, Change, read_changes, rewritten, snake_case
from mpcplanner.scenario.changes.where import Where, lenient_where
from mpcplanner.scenario.numbers import POINT, NumberColumn
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.schema import SCHEMA, Column, Type
from mpcplanner.scenario.table import OWN, Table, as_choice, as_text, typed_numbers

Renames = Mapping[str, Mapping[str, str]]  # by table, from old heading to new
_NEW_COLUMNS = {
    table.name: {squeezed(c.name): c for c in table.columns if c.feature and not table.feature}
    for table in SCHEMA.values()
}
_NEED_PERIODS = ("period", "lead_time")


@dataclass(frozen=True)
class Misfit:
    """Why cells cannot be the new column's."""

    cause: str
    row: int | None = None  # of the cell at fault
    remedy: str = ""  # where no one cell is


def new_column(table: str, heading: str) -> Column | None:
    """The column of a later feature that a heading names, in any case or spacing."""
    return _NEW_COLUMNS.get(table, {}).get(squeezed(heading[:200]))


def own_heading(heading: str, taken: Collection[str]) -> str:
    heading += OWN
    return own_heading(heading, taken) if heading in taken else heading


def misfit(
    column: Column, cells: Any, others: Mapping[str, Any], has_periods: bool, in_file: bool = True
) -> Misfit | None:
    """`others` are the table's other columns. In a file, 1,5 and R$ 3 are numbers too."""
    if column.type is Type.TEXT and has_periods:
        return None
    texts = np.array([as_text(cell).strip() for cell in cells], dtype=object)
    if not (given := texts != "").any():
        return None
    if column.name in _NEED_PERIODS and not has_periods:
        return Misfit(
            "There is no periods table.", None, "List the periods to use it, or rename it."
        )
    if column.unit == "share" and all(as_text(c).strip() for c in others.get("share", [""])):
        remedy = "To let the plan choose a share, leave that share blank. Or rename the column."
        return Misfit("Every row of the recipes has a fixed share.", None, remedy)
    wrong = np.zeros(len(texts), dtype=bool)
    if column.type is Type.CHOICE:
        words = {text: as_choice(text, column.choices) for text in set(texts.tolist())}
        wrong = np.array([words[text] not in column.choices for text in texts])
    elif column.type is Type.NUMBER:
        read = NumberColumn(texts, column) if in_file else None
        values = read.values(POINT) if read else typed_numbers(texts)[0]
        wrong = ~((values >= column.low) & (values <= column.high))
        wrong &= ~read.is_unlimited if read else True
        if column.name == "lead_time":
            wrong |= values != np.floor(values)
    if not len(rows := np.flatnonzero(wrong & given)):
        return None
    return Misfit(f"The standard column could not hold “{texts[rows[0]][:70]}”.", int(rows[0]))


def set_aside(table: Table) -> Iterator[tuple[str, Column]]:
    """The own columns that are named after a new column which is unused, and that column."""
    for heading in table.own_columns:
        column = new_column(table.name, heading.removesuffix(OWN))
        if column and heading.endswith(OWN) and table.is_blank(column.name).all():
            yield heading, column


def misfit_in(
    scenario: Scenario, table: Table, heading: str, column: Column, in_file: bool = True
) -> Misfit | None:
    others = {"share": table.cells("share")} if table.name == "recipes" else {}
    return misfit(column, table[heading], others, bool(len(scenario["periods"])), in_file)


def outside_headings(scenario: Scenario, in_file: bool = True) -> Renames:
    """The columns that can go out under their old headings."""
    found: dict[str, dict[str, str]] = {}
    for table in scenario:
        for heading, column in set_aside(table):
            others = [*table.own_columns, *found.get(table.name, {}).values()]
            has_namesake = any(new_column(table.name, other) is column for other in others)
            if has_namesake or _is_named_in_changes(scenario, table.name, column):
                continue
            if misfit_in(scenario, table, heading, column, in_file):
                found.setdefault(table.name, {})[heading] = heading.removesuffix(OWN)
    return found


def with_renamed_headings(scenario: Scenario, renames: Renames) -> Scenario:
    """In the changes and the calendar."""
    return scenario.with_tables(*(renamed_in(scenario[name], renames) for name in CHANGE_TABLES))


def rename_own_column(scenario: Scenario, name: str, old: str, new: str) -> Scenario:
    """The what-ifs follow, unless they could mean a standard column, as by “Cost”."""
    table = scenario[name]
    columns = {new if heading == old else heading: v for heading, v in table.columns.items()}
    renames = {} if snake_case(old) in table.schema.by_name else {old: new}
    scenario = scenario.with_tables(replace(table, columns=columns))
    return with_renamed_headings(scenario, {name: renames})


def renamed_in(changes: Table, renames: Renames) -> Table:
    """In each change's `column`, and in its `where`, which also holds the row that it inserts."""
    return (
        rewritten(changes, partial(_renamed, renames=renames)) if any(renames.values()) else changes
    )


def inserted_columns(changes: Table) -> Renames:
    """What-ifs that add a column can only mean one of the user's own."""
    found: dict[str, dict[str, str]] = {}
    for change in read_changes(changes):
        table, is_column = snake_case(change.table), change.column and not change.where
        if change.operation == "insert" and is_column and new_column(table, change.column):
            found.setdefault(table, {})[change.column] = change.column + OWN
    return found


def _renamed(change: Change, renames: Renames) -> Change:
    if not (exact := renames.get(snake_case(change.table))):
        return change
    loose = {snake_case(old): new for old, new in exact.items()}

    def renamed(heading: str) -> str:
        return exact.get(heading) or loose.get(snake_case(heading), heading)

    where = lenient_where(change.where)
    terms = tuple((renamed(heading), value) for heading, value in where.terms)
    text = change.where if terms == where.terms else str(Where(terms, where.nth))
    return change._replace(where=text, column=renamed(change.column))


def _headings_in(change: Change) -> list[str]:
    return [change.column, *(heading for heading, _ in lenient_where(change.where).terms)]


def _is_named_in_changes(scenario: Scenario, table: str, column: Column) -> bool:
    return any(
        snake_case(change.table) == table and column.name in map(snake_case, _headings_in(change))
        for name in CHANGE_TABLES
        for change in read_changes(scenario[name])
    )


def frame_of(scenario: Scenario, name: str) -> pd.DataFrame:
    renames = outside_headings(scenario, in_file=False)
    table = with_renamed_headings(scenario, renames)[name]
    unused = [c.name for c in _NEW_COLUMNS[name].values() if table.is_blank(c.name).all()]
    return table.frame().drop(columns=unused).rename(columns=renames.get(name, {}))


def with_columns(scenario: Scenario, name: str, columns: Mapping[str, Any]) -> Scenario:
    """With one table replaced by columns that are headed as `frame_of` heads them."""
    outside = outside_headings(scenario, in_file=False)
    if name in CHANGE_TABLES:
        inside = {t: {new: old for old, new in each.items()} for t, each in outside.items()}
        changes = renamed_in(Table.of(name, columns), inside)
        return scenario.with_tables(renamed_in(changes, inserted_columns(changes)))
    if name != "periods":
        return _with_table(scenario, name, columns, outside.get(name, {}))
    # A script may fill in the period of its rows before it lists the periods.
    changed = scenario.with_tables(Table.of(name, columns))
    for other, headings in outside.items():
        changed = _with_table(changed, other, dict(frame_of(scenario, other).items()), headings)
    return changed


def _with_table(
    scenario: Scenario, name: str, columns: Mapping[Any, Any], outside: Mapping[str, str]
) -> Scenario:
    aside, has_periods = {}, bool(len(scenario["periods"]))
    for heading, cells in columns.items():
        column = new_column(name, heading)
        if column is None or (heading != column.name and heading not in outside.values()):
            continue
        # Where the scenario uses the new column already, a wrong cell is a mistake in it.
        is_unused = scenario[name].is_blank(column.name).all()
        if is_unused and misfit(column, cells, columns, has_periods, in_file=False):
            aside[heading] = own_heading(heading, columns)
    table = Table.of(
        name, {aside.get(heading, heading): cells for heading, cells in columns.items()}
    )
    back = {old: new for old, new in outside.items() if old not in table.columns}
    scenario = with_renamed_headings(scenario.with_tables(table), {name: back})
    return with_renamed_headings(scenario, {name: aside})
