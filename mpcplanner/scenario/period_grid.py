"""One figure of a table with the periods across the top, as planners keep it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mpcplanner.arrays import Ints, Texts, pick
from mpcplanner.readable import listed
from mpcplanner.scenario.calendar import periods_changing
from mpcplanner.scenario.edits import EditRefused, add_rows, set_cells
from mpcplanner.scenario.names import groups, locate
from mpcplanner.scenario.period_edits import Keys, find_keys, key_names, keys_of, set_by_period
from mpcplanner.scenario.periods import period_of
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.schema import BY_PERIOD, SCHEMA
from mpcplanner.scenario.table import Table
from mpcplanner.scenario.typed_cells import with_unlimited_as_blank

Block = Mapping[str, NDArray[Any]]


def period_column(number: int) -> str:
    """Not the period's name, which could be that of another column."""
    return f"period {number}"


@dataclass(frozen=True, eq=False)
class PeriodGrid:
    """`table` has a line for each key: the key, the figure for all periods, then each period's own.

    A period's cell is blank where the figure for all periods holds.
    """

    table: Table
    column: str
    line: Ints  # for each stored row
    # Lines by the columns of figures: the stored row, or -1. Nothing happens in a period that has
    # neither its own nor the one for all periods.
    rows: Ints

    @classmethod
    def of(cls, scenario: Scenario, name: str, column: str) -> "PeriodGrid":
        stored, names = scenario[name], scenario["periods"]["period"]
        line, first = groups(*keys_of(stored))
        keys, blank = keys_of(stored, first), "" if column == "closed" else np.nan
        rows = np.full((len(first), len(names) + 1), -1)
        if name in BY_PERIOD:
            place = locate(stored["period"], names) + 1
            is_known = (place > 0) | (stored["period"] == "")
            rows[line[is_known], place[is_known]] = np.flatnonzero(is_known)
        else:
            rows[:, 0] = first
        figures = pick(stored[column], rows, blank)
        for number in periods_changing(scenario, name, column).tolist():
            _show_calendar(
                figures, period_of(scenario, number).scenario[name], keys, column, number
            )

        known = replace(SCHEMA[name].by_name[column], feature="")
        headings = {column: "Every period"} | {period_column(n): p for n, p in enumerate(names)}
        columns = [replace(known, name=c, title=title, blank="") for c, title in headings.items()]
        schema = replace(
            SCHEMA[name],
            key=key_names(name),
            columns=(*(SCHEMA[name].by_name[key] for key in key_names(name)), *columns),
        )
        cells = dict(zip(schema.by_name, [*keys, *figures.T.copy()], strict=True))
        unread = pick(stored.unread[column], rows, "").T if column in stored.unread else ()
        table = Table(schema, cells, dict(zip(headings, unread, strict=False)))
        return cls(table, column, line, rows)

    def stored_rows(self, lines: Ints) -> Ints:
        return np.flatnonzero(np.isin(self.line, lines))

    def written(self, scenario: Scenario, lines: Ints, block: Block) -> Scenario:
        """Figures that come with keys go by those. Others go into `lines`, where -1 is new."""
        key = self.table.schema.key
        named, figures = ([c for c in block if (c in key) == is_key] for is_key in (True, False))
        if not figures:
            return self._renamed(scenario, lines, block)
        if len(named) == len(key):
            keys = [Table.of(self.table.name, {c: block[c]})[c] for c in key]
        elif not named and (lines >= 0).all():
            keys = [self.table[c][lines] for c in key]
        else:
            raise EditRefused(
                f"Each row of figures needs its {' and its '.join(key)}, to its left."
            )
        self._refuse_bad_keys(keys)
        if self.column in block:
            scenario = self._with_usual(scenario, keys, block[self.column])
        count = len(scenario["periods"])
        if periods := [n for n in range(count) if period_column(n) in block]:
            values = np.column_stack([block[period_column(n)].astype(object) for n in periods])
            cells = [np.repeat(c, len(periods)) for c in keys], np.tile(periods, len(values))
            scenario = set_by_period(scenario, self.table.name, self.column, *cells, values.ravel())
        return _without_empty_demand(scenario, keys) if self.table.name == "demand" else scenario

    def _refuse_bad_keys(self, keys: Keys) -> None:
        group, first = groups(*keys)
        if len(twice := first[np.bincount(group) > 1]):
            named = ", ".join(column[twice[0]] for column in keys)
            raise EditRefused(f"“{named}” comes twice. Add those rows together first.")
        unknown = find_keys(keys, [self.table[c] for c in self.table.schema.key]) < 0
        if self.table.name not in BY_PERIOD and unknown.any():
            names = listed(keys[0][unknown], quoted=True)
            raise EditRefused(f"There is no {self.table.schema.noun} {names}. Add it first.")

    def _renamed(self, scenario: Scenario, lines: Ints, block: Block) -> Scenario:
        name, is_new = self.table.name, lines < 0
        place = np.full(len(self.table), -1)
        place[lines[~is_new]] = np.flatnonzero(~is_new)
        if len(rows := self.stored_rows(lines)):
            cells = {column: values[place[self.line[rows]]] for column, values in block.items()}
            scenario = set_cells(scenario, name, rows, cells)
        return (
            add_rows(scenario, name, Table.of(name, block).take(is_new))
            if is_new.any()
            else scenario
        )

    def _with_usual(self, scenario: Scenario, keys: Keys, values: NDArray[Any]) -> Scenario:
        name, stored = self.table.name, scenario[self.table.name]
        values = with_unlimited_as_blank(values, stored.schema.by_name[self.column])
        general = (
            np.flatnonzero(stored["period"] == "") if name in BY_PERIOD else np.arange(len(stored))
        )
        rows = pick(general, find_keys(keys, keys_of(stored, general)), -1)
        given = Table.of(
            name, dict(zip(key_names(name), keys, strict=True)) | {self.column: values}
        )
        if (rows >= 0).any():
            scenario = set_cells(scenario, name, rows[rows >= 0], {self.column: values[rows >= 0]})
        is_new = (rows < 0) & ~given.is_blank(self.column)
        return add_rows(scenario, name, given.take(is_new)) if is_new.any() else scenario


def _show_calendar(
    figures: NDArray[Any], in_force: Table, keys: list[Texts], column: str, number: int
) -> None:
    values = pick(
        in_force[column], find_keys(keys, keys_of(in_force)), "" if column == "closed" else np.nan
    )
    differs = values != figures[:, 0]
    if column != "closed":
        # A blank in force under a figure for all periods is shown as what it stands for.
        default = in_force.schema.by_name[column].default
        cleared = np.isnan(values) & ~np.isnan(figures[:, 0]) & isinstance(default, float)
        values = np.where(cleared, default or 0.0, values)
    figures[differs, number + 1] = values[differs]


def _without_empty_demand(scenario: Scenario, keys: Keys) -> Scenario:
    """A new line begins as a row for all periods, which is in the way once it has dated rows."""
    demand = scenario["demand"]
    line, _ = groups(*keys_of(demand))
    others = [demand.is_blank(c) for c in demand.columns if c not in key_names("demand")]
    is_idle = np.logical_and.reduce(others) & (np.bincount(line)[line] > 1)
    return scenario.with_tables(demand.without(is_idle & (find_keys(keys_of(demand), keys) >= 0)))
