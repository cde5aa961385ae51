"""Rows on their way into a scenario, with what is wrong with them and what was done to them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from mpcplanner.arrays import Flags, Ints, Texts
from mpcplanner.files.importing.mapping import Mapping
from mpcplanner.files.importing.records import Records
from mpcplanner.scenario.names import groups, names_of
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.schema import Type
from mpcplanner.scenario.table import Table

Level = Literal["error", "warning", "note"]  # an error stops the import
CREATABLE = ("sites", "products", "periods")
SEVERAL = -2  # in place of a row's position, where more than one fits


@dataclass(frozen=True)
class Notice:
    level: Level
    text: str
    offers: dict[str, Mapping]  # each button's label, and the mapping that it switches to


class Draft:
    """The rows so far. Each step of an import drops, changes or flags some, and adds notices."""

    def __init__(self, records: Records, mapping: Mapping, scenario: Scenario) -> None:
        self.records, self.mapping, self.scenario = records, mapping, scenario
        self.schema = mapping.schema
        self.notices: list[Notice] = []
        self.is_used = np.ones(len(records), dtype=bool)  # for each record
        self.used_elsewhere: list[str] = []  # the headings that other steps take from this block
        blanks = {
            c.name: np.full(len(records), np.nan)
            if c.type is Type.NUMBER
            else np.full(len(records), "", object)
            for c in self.schema.columns
        }
        self.table = Table(self.schema, blanks, {})
        # For each row of `table`:
        self.record: Ints = np.arange(len(records))  # the record that it came from
        self.fault: Texts = np.full(len(records), "", dtype=object)
        self.fault_column: Texts = self.fault.copy()

    @property
    def is_blocked(self) -> bool:
        return any(notice.level == "error" for notice in self.notices)

    @property
    def key(self) -> list[str]:
        """The columns by which two rows are the same row."""
        if self.schema.name == "routes":
            route = ["route"] if self.mapping.gives("route") else self.ends
            return [*route, *["period"] * self.mapping.fills_calendar]
        if self.mapping.finds_routes:
            return [*self.ends, *self.schema.key[1:]]
        names = [column.name for column in self.schema.columns]
        return [] if self.schema.name == "settings" else list(self.schema.key or names[:-1])

    @property
    def ends(self) -> list[str]:
        """The columns by which a route without a name is found."""
        return ["origin", "destination", *["mode"] * self.mapping.gives("mode")]

    @property
    def other_headings(self) -> list[str]:
        return [h for h in self.records.headings if h not in self.mapping.used_columns]

    def may_create(self, table: str) -> bool:
        return table == self.schema.name or (table in CREATABLE and self.mapping.create_missing)

    def tell(self, level: Level, text: str, offers: dict[str, Mapping] | None = None) -> None:
        self.notices.append(Notice(level, text, offers or {}))

    def texts(self, heading: str) -> Texts:
        """One of the file's columns, for the rows that are left."""
        return self.records.texts(heading)[self.record]

    def where(self, row: int) -> str:
        place = self.records.where(int(self.record[row]))
        return f"{'row' if place.isdigit() else 'cell'} {place}"

    def flag(self, faulty: Flags, column: str, message: Callable[[int], str]) -> None:
        """Give each faulty row its message, unless it has one already."""
        for row in np.flatnonzero(faulty & (self.fault == "")).tolist():
            self.fault[row], self.fault_column[row] = message(row), column

    def leave_out(self, unwanted: Flags) -> None:
        self.is_used[self.record[unwanted]] = False
        self.keep(np.flatnonzero(~unwanted))

    def keep(self, rows: Ints) -> None:
        self.table, self.record = self.table.take(rows), self.record[rows]
        self.fault, self.fault_column = self.fault[rows], self.fault_column[rows]

    def set_column(self, column: str, values: np.ndarray, unread: Texts | None = None) -> None:
        """Set a whole column to values that are typed already."""
        texts = {name: text for name, text in self.table.unread.items() if name != column}
        if unread is not None:
            texts[column] = unread
        self.table = replace(
            self.table, columns={**self.table.columns, column: values}, unread=texts
        )


def matching_rows(old: Table, new: Table, key: list[str]) -> Ints:
    """For each new row, the old row with the same key, -1 or SEVERAL."""
    by_name = old.name == "routes" and key == ["route"]
    keys = [names_of(old)] if by_name else [old[name] for name in key]
    columns = [np.concatenate([ours, new[name]]) for ours, name in zip(keys, key, strict=True)]
    group = groups(*columns or [np.zeros(len(old) + len(new))])[0]
    rows = np.full(len(group), -1)
    rows[group[: len(old)]] = np.arange(len(old))
    rows[np.flatnonzero(np.bincount(group[: len(old)]) > 1)] = SEVERAL
    return rows[group[len(old) :]]
