"""Replaying a what-if: applying its changes to the base in order, from a checkpoint if any."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from mpcplanner.arrays import Ints
from mpcplanner.scenario.changes import (
    CHANGEABLE,
    BadChange,
    Change,
    same_network,
    snake_case,
    without_whatifs,
)
from mpcplanner.scenario.changes.picking import (
    ONE_PERIOD,
    column_named,
    field_values,
    identity,
    one_of,
    pick_rows,
    renames,
    wanted_values,
)
from mpcplanner.scenario.changes.rules import calculated
from mpcplanner.scenario.changes.where import Where, lenient_where, parse_where
from mpcplanner.scenario.edits import EditRefused, remove_rows, set_cells, with_settings_row
from mpcplanner.scenario.problems import closest
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.schema import OPERATIONS, Type
from mpcplanner.scenario.table import Table

_CHECKPOINTS = 4
_SUGGESTIONS = 20  # "did you mean" goes through every name of a table


class Fault(NamedTuple):
    """Why a change was passed over. One that merely finds nothing to change is no error."""

    position: int  # among the changes that were replayed
    column: str
    message: str
    remedy: str
    is_error: bool


@dataclass(frozen=True, eq=False)
class Replay:
    changes: tuple[Change, ...]
    scenario: Scenario  # with no what-ifs of its own
    faults: tuple[Fault, ...]
    base: Scenario
    checkpoints: tuple["Replay", ...] = ()  # the last few stages on the way here


def replay(base: Scenario, changes: Sequence[Change], known: Replay | None = None) -> Replay:
    """`known` is an earlier replay: changes that both begin with are not carried out again."""
    changes = tuple(changes)
    stages = [Replay((), without_whatifs(base), (), base)]
    if known is not None and same_network(known.base, base):
        passed = [s for s in known.checkpoints if 0 < len(s.changes) < len(known.changes)]
        passed.append(replace(known, checkpoints=()))
        stages += [s for s in passed if s.changes == changes[: len(s.changes)]]
    player = _Player(stages[-1].scenario, list(stages[-1].faults))
    for done in player.play(changes, len(stages[-1].changes)):
        stages.append(Replay(changes[:done], player.scenario, tuple(player.faults), base))
        del stages[:-_CHECKPOINTS]
    return Replay(changes, player.scenario, tuple(player.faults), base, tuple(stages))


class _NoEffect(BadChange):
    pass


@dataclass
class _Batch:
    """Consecutive changes to single rows of one table, which are applied together for speed."""

    table: str
    operation: str
    cells: dict[str, dict[int, str]] = field(default_factory=dict)
    removed: set[int] = field(default_factory=set)
    inserted: list[tuple[dict[str, str], int | None]] = field(default_factory=list)

    def applied_to(self, scenario: Scenario) -> Scenario:
        for column, cells in self.cells.items():
            scenario = set_cells(scenario, self.table, list(cells), {column: list(cells.values())})
        if self.removed:
            scenario = remove_rows(scenario, self.table, sorted(self.removed))
        if self.inserted:
            scenario = scenario.with_tables(self._with_inserted(scenario[self.table]))
        return scenario

    def _with_inserted(self, table: Table) -> Table:
        longer = table.joined(Table.of_rows(self.table, [cells for cells, _ in self.inserted]))
        if all(nth is None for _, nth in self.inserted):
            return longer
        order = list(range(len(table)))
        for _, nth in self.inserted:
            order.insert(len(order) if nth is None else nth - 1, len(order))
        return longer.take(order)


@dataclass
class _Player:
    scenario: Scenario
    faults: list[Fault]
    _batch: _Batch = field(default_factory=lambda: _Batch("", ""))

    def play(self, changes: Sequence[Change], first: int) -> Iterator[int]:
        """Yields how many changes are done, each time that the batch has been applied."""
        for position in range(first, len(changes)):
            change = changes[position]
            if not self._joins_batch(change):
                self._flush(change)
                if position > first:
                    yield position
            try:
                self._carry_out(change)
            except BadChange as bad:
                is_error = not isinstance(bad, _NoEffect)
                self.faults.append(Fault(position, bad.column, bad.message, bad.remedy, is_error))
        if first < len(changes):
            self._flush(Change(""))
            yield len(changes)

    def _flush(self, following: Change) -> None:
        self.scenario = self._batch.applied_to(self.scenario)
        self._batch = _Batch(snake_case(following.table), following.operation)

    def _joins_batch(self, change: Change) -> bool:
        """Whether it picks the same rows whether or not the batch has been applied."""
        name, operation = self._batch.table, self._batch.operation
        if (snake_case(change.table), change.operation) != (
            name,
            operation,
        ) or name not in CHANGEABLE:
            return False
        if operation == "insert":
            return not change.column and name != "settings"
        where = lenient_where(change.where)
        by_name = bool(where.terms) and all(column in identity(name) for column, _ in where.terms)
        return by_name and (operation == "set" or (operation == "remove" and where.nth is None))

    def _carry_out(self, change: Change) -> None:
        table = self.scenario[one_of(snake_case(change.table), CHANGEABLE, "table")]
        operation = one_of(change.operation, OPERATIONS, "operation")
        where = parse_where(change.where)
        if operation in ("insert", "remove") and change.column and where == Where():
            self._change_columns(table, change)
        elif operation == "insert" and table.name == "settings":
            cells = _new_row(table, where, change)  # they go into its one row
            self.scenario = set_cells(with_settings_row(self.scenario), table.name, [0], cells)
        elif operation == "insert":
            self._batch.inserted.append((_new_row(table, where, change), where.nth))
        elif operation == "remove":
            self._remove(table, where, change)
        elif not change.column:
            raise BadChange("column", "The column is blank.", "Name the column that is to change.")
        else:
            column = column_named(table, change.column, "column")
            if table.name == "settings":
                self.scenario = with_settings_row(self.scenario)
            carry_out = self._set if operation == "set" else self._calculate
            carry_out(self.scenario[table.name], where, column, change)

    def _rows(self, table: Table, where: Where) -> Ints:
        rows = pick_rows(self.scenario, table.name, where)
        if self._batch.removed.issuperset(rows.tolist()):
            what = f"matches “{where}”" if where != Where() else "is there to change"
            remedy = self._suggestion(table, where) or "Correct the change, or revert it."
            raise _NoEffect("where", f"No row of {table.name} {what}.", remedy)
        return rows

    def _suggestion(self, table: Table, where: Where) -> str:
        wanted = wanted_values(table, where) if len(self.faults) < _SUGGESTIONS else {}
        for name, (text, *_) in wanted.items():
            if "=" in text:
                return "Write each term with one “=”, and put semicolons between the terms."
            cells = set(np.concatenate(field_values(self.scenario, table.name, name)).tolist())
            known = sorted(cell for cell in cells if isinstance(cell, str))
            if text not in cells and (meant := closest(text, known, cutoff=0.75)):
                return f"Did you mean “{meant}”? If not, revert the change."
        if "period" in wanted and table.name not in ("periods", "calendar"):
            return ONE_PERIOD
        if wanted and table.name in ("handling", "route_products"):
            return "Where the base has no such row, add one with insert."
        return ""

    def _set(self, table: Table, where: Where, column: str, change: Change) -> None:
        rows = self._rows(table, where)
        if not renames(table, column, rows):
            cells = self._batch.cells.setdefault(column, {})
            cells.update(dict.fromkeys(rows.tolist(), change.value))
            return
        self._flush(change)
        try:
            self.scenario = set_cells(self.scenario, table.name, rows, {column: change.value})
        except EditRefused as refusal:
            raise BadChange("value", str(refusal), "Or revert the change.") from None

    def _calculate(self, table: Table, where: Where, column: str, change: Change) -> None:
        known = table.schema.by_name.get(column)
        is_figure = known is not None and (known.type is Type.NUMBER or column == "value")
        if known is None or not is_figure:
            raise BadChange("operation", f"“{column}” holds text, not figures.", "Use set.")
        amount = _amount(change)
        picked = self._rows(table, where)
        rows, new = calculated(self.scenario, table.name, column, picked, change.operation, amount)
        if not len(rows):
            message = f"The {column} is blank ({known.blank or 'missing'}) in every row it picks."
            raise _NoEffect("operation", message, "Set a figure instead, or revert the change.")
        self.scenario = set_cells(self.scenario, table.name, rows, {column: new})

    def _remove(self, table: Table, where: Where, change: Change) -> None:
        if change.column:
            remedy = "Leave the column blank to remove rows. To empty cells, use set."
            raise BadChange("column", "Remove takes out whole rows.", remedy)
        self._batch.removed.update(self._rows(table, where).tolist())

    def _change_columns(self, table: Table, change: Change) -> None:
        known = table.schema.by_name.get(snake_case(change.column))
        if known and known.feature and change.operation == "remove":
            # It was the user's own column when this change was written.
            table = table.with_cells(np.arange(len(table)), known.name, "")
        elif known:
            message = f"“{change.column}” is a standard column, which every such table has."
            raise BadChange("column", message, "To change its cells, use set.")
        elif change.operation == "remove":
            table = table.without_own_column(column_named(table, change.column, "column"))
        elif change.column not in table.columns:
            table = table.with_cells(np.arange(len(table)), change.column, change.value)
        self.scenario = self.scenario.with_tables(table)


def _amount(change: Change) -> float:
    try:
        amount = float(change.value)
    except ValueError:
        amount = math.nan
    if math.isfinite(amount):
        return amount
    if change.operation == "add" and "%" in change.value:
        remedy = "For 10% more, use scale with 1.1. To add an amount, leave the % out."
        raise BadChange("value", f"“{change.value}” is not an amount to add.", remedy)
    example = "1.1 for 10% more" if change.operation == "scale" else "5 or -5"
    cause = f"“{change.value}” is not a number." if change.value else "The value is blank."
    raise BadChange("value", cause, f"Enter a number, such as {example}.")


def _new_row(table: Table, where: Where, change: Change) -> dict[str, str]:
    cells = {column_named(table, name, "where"): value for name, value in where.terms}
    if len(cells) < len(where.terms):
        raise BadChange("where", "A column is given twice.", "Give each cell of the new row once.")
    if change.column:
        cells[column_named(table, change.column, "column")] = change.value
    elif change.value:
        remedy = "Write the new row's cells under where, such as site=B3; kind=base."
        raise BadChange("value", "The value belongs to no column.", remedy)
    return cells
