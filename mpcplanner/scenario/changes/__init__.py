"""The `changes` table: named what-ifs, each a list of changes on top of the base.

The calendar is written in the same way, with a period in the place of the what-if's name.
"""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from mpcplanner.arrays import Flags
from mpcplanner.memo import by_identity
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.schema import NOTE, SCHEMA, Type
from mpcplanner.scenario.table import Table

CHANGEABLE = tuple(name for name in SCHEMA if name != "changes")
CHANGE_TABLES = ("changes", "calendar")
_NO_CHANGES = Table.of("changes")


class Change(NamedTuple):
    """One row of the table, as it was written."""

    whatif: str
    table: str = ""
    where: str = ""
    column: str = ""
    operation: str = ""
    value: str = ""
    notes: tuple[str, ...] = ()  # the cells of the user's own columns

    @property
    def is_blank(self) -> bool:
        """A row with only a name keeps a what-if that has no changes yet, or holds its note."""
        has_effect = (self.operation or self.value) and self.operation != NOTE
        return not (self.table or self.where or self.column or has_effect)


class BadChange(ValueError):
    """A change that cannot be carried out. `column` is the one at fault in the changes table."""

    def __init__(self, column: str, message: str, remedy: str) -> None:
        super().__init__(column, message, remedy)
        self.column, self.message, self.remedy = column, message, remedy


@lru_cache(maxsize=1024)
def snake_case(heading: str) -> str:
    """The name of a table or column, whatever its case and spacing."""
    return re.sub(r"[\s_-]+", "_", heading.strip().casefold())


@by_identity
def read_changes(table: Table) -> tuple[Change, ...]:
    known = [table[column].tolist() for column in table.schema.by_name]
    own = [table[column].tolist() for column in table.own_columns]
    notes = zip(*own, strict=True) if own else [()] * len(table)
    return tuple(map(Change._make, zip(*known, notes, strict=True)))


def write_changes(
    scenario: Scenario, changes: Sequence[Change], table: str = "changes"
) -> Scenario:
    """With these rows as its changes table, or as its calendar."""
    old = scenario[table]
    was = read_changes(old)
    if tuple(changes) == was:
        return scenario
    pairs = enumerate(zip(was, changes, strict=False))
    kept = next((n for n, (a, b) in pairs if a != b), min(len(was), len(changes)))
    columns = {name: [c[n] for c in changes[kept:]] for n, name in enumerate(old.schema.by_name)}
    for n, name in enumerate(old.own_columns):
        columns[name] = [change.notes[n] if change.notes else "" for change in changes[kept:]]
    return scenario.with_tables(old.take(np.arange(kept)).joined(Table.of(table, columns)))


def rewritten(table: Table, rewrite: Callable[[Change], Change]) -> Table:
    """One of the CHANGE_TABLES with each row put through a function, and its row numbers kept."""
    old = read_changes(table)
    if (new := tuple(map(rewrite, old))) != old:
        for column, cells in zip(table.schema.by_name, zip(*new, strict=True), strict=False):
            table = table.with_cells(np.arange(len(table)), column, cells)
    return table


def whatif_names(scenario: Scenario) -> list[str]:
    return [name for name in dict.fromkeys(scenario["changes"]["whatif"].tolist()) if name]


def changes_of(scenario: Scenario, whatif: str) -> tuple[Change, ...]:
    rows = read_changes(scenario["changes"])
    return tuple(change for change in rows if change.whatif == whatif and not change.is_blank)


def with_changes_of(scenario: Scenario, whatif: str, changes: Iterable[Change]) -> Scenario:
    """With these as the changes of one what-if, where its rows stood or else at the end."""
    rows = read_changes(scenario["changes"])
    mine = [c if c.whatif == whatif else c._replace(whatif=whatif) for c in changes]
    if whatif in whatif_names(scenario) and tuple(mine) == changes_of(scenario, whatif):
        return scenario
    titles = [c for c in rows if c.whatif == whatif and c.is_blank and any((c.value, *c.notes))]
    first = next((n for n, change in enumerate(rows) if change.whatif == whatif), len(rows))
    later = [change for change in rows[first:] if change.whatif != whatif]
    return write_changes(scenario, [*rows[:first], *(titles + mine or [Change(whatif)]), *later])


def without_whatifs(scenario: Scenario) -> Scenario:
    return scenario.with_tables(_NO_CHANGES)


def same_network(one: Scenario, other: Scenario) -> bool:
    """Whether they share every table but the changes."""
    return all(one[name] is other[name] for name in CHANGEABLE)


def number_rows(table: Table) -> Flags:
    """The rows of one of the CHANGE_TABLES whose value is a number."""

    def holds_number(change: Change) -> bool:
        schema = SCHEMA.get(snake_case(change.table))
        column = schema and schema.by_name.get(snake_case(change.column))
        if column is SCHEMA["calendar"].by_name["value"]:
            return "%" not in change.value  # what that means depends on the calendar's row
        return bool(column and column.type is Type.NUMBER)

    return np.array([holds_number(change) for change in read_changes(table)], dtype=bool)
