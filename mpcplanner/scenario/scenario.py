"""A scenario: one immutable table for each table of the schema."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import pandas as pd

from mpcplanner.scenario.problems import Problem
from mpcplanner.scenario.schema import SCHEMA
from mpcplanner.scenario.table import Table

_EMPTY = {name: Table.of(name) for name in SCHEMA}


class Scenario:
    """The planner's input. Changing it gives a new scenario and leaves this one as it was."""

    def __init__(self, tables: Iterable[Table] = (), passed_over: Iterable[Problem] = ()) -> None:
        self.passed_over = tuple(passed_over)  # warnings of sheets and files that were not read
        self._tables = _EMPTY | {table.name: table for table in tables}

    def frame(self, table: str) -> pd.DataFrame:
        """A copy of one table as a DataFrame, less the columns of features that it does not use."""
        from mpcplanner.scenario.name_clashes import frame_of

        return frame_of(self, _known(table))

    def with_frame(self, table: str, frame: pd.DataFrame | Mapping[str, Any]) -> "Scenario":
        """This scenario with one table replaced by a DataFrame, or by a dict of columns."""
        from mpcplanner.scenario.name_clashes import with_columns
        from mpcplanner.scenario.period_dates import with_matched_periods

        columns = {str(heading): values for heading, values in frame.items()}
        return with_matched_periods(with_columns(self, _known(table), columns))

    def with_tables(self, *tables: Table) -> "Scenario":
        if all(table is self[table.name] for table in tables):
            return self
        return Scenario([*self, *tables], self.passed_over)

    def __getitem__(self, name: str) -> Table:
        return self._tables[name]

    def __iter__(self) -> Iterator[Table]:
        return iter(self._tables.values())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Scenario) and self._tables == other._tables

    def __repr__(self) -> str:
        sizes = ", ".join(f"{len(table):,} {table.name}" for table in self if len(table))
        return f"<Scenario: {sizes or 'empty'}>"


def _known(table: str) -> str:
    if table not in SCHEMA:
        raise KeyError(f"There is no table {table!r}. The tables are: {', '.join(SCHEMA)}.")
    return table
