"""Rows on their way into a scenario, with what is wrong with them and what was done to them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd

from mpcplanner.arrays import Flags, Ints, Texts
from mpcplanner.files.importing.mapping import Mapping
from mpcplanner.files.importing.sheet import Records
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.schema import SCHEMA
from mpcplanner.scenario.table import Table

Level = Literal["error", "warning", "note"]  # an error stops the import
CREATABLE = ("sites", "products")


@dataclass(frozen=True)
class Notice:
    level: Level
    text: str
    offers: dict[str, Mapping]  # each button's label, and the mapping that it switches to


class Draft:
    """The rows so far. Each step of an import drops, changes or flags some, and adds notices."""

    def __init__(self, records: Records, mapping: Mapping, scenario: Scenario) -> None:
        self.records, self.mapping, self.scenario = records, mapping, scenario
        self.schema = SCHEMA[mapping.table]
        self.notices: list[Notice] = []
        self.is_used = np.ones(len(records), dtype=bool)  # for each record
        self.table = Table.of(mapping.table, {self.schema.columns[0].name: [""] * len(records)})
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
        gives = self.mapping.gives
        if self.schema.name == "routes" and not gives("route"):
            return ["origin", "destination", *["mode"] * gives("mode")]
        names = [column.name for column in self.schema.columns]
        return list(self.schema.key or names[:-1])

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


def groups_of(columns: Iterable[np.ndarray]) -> Ints:
    """A number for each row, shared by the rows that agree in all columns, from 0 in row order."""
    first, *rest = (pd.factorize(column, use_na_sentinel=False)[0] for column in columns)
    for codes in rest:
        first = pd.factorize(first * len(codes) + codes)[0]
    return np.asarray(first)
