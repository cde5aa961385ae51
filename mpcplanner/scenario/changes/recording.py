"""Recording an edit into a what-if, as the fewest changes that give the edited scenario.

The edited scenario is diffed against the one that was shown, and the differences are appended as
changes. The list is then compacted: a change that a new one overrides is dropped, and a new value
for an inserted row goes into its insert. The compact list is kept only if it replays alike.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from mpcplanner.arrays import Ints
from mpcplanner.scenario.changes import CHANGEABLE, Change, snake_case
from mpcplanner.scenario.changes.diff import differing_cells, earlier_rows, sharing_with
from mpcplanner.scenario.changes.picking import (
    inserted_row,
    pick_rows,
    renames,
    where_of,
    without_blank_period,
)
from mpcplanner.scenario.changes.rename_propagation import with_removals, with_renames
from mpcplanner.scenario.changes.replay import Replay, replay
from mpcplanner.scenario.changes.where import Where, parse_where
from mpcplanner.scenario.edits import with_settings_row
from mpcplanner.scenario.names import NAMED_TABLES
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.schema import SCHEMA, Type
from mpcplanner.scenario.table import Table, as_text

# Renames and removals propagate only to tables later in this order.
_ORDER = (*NAMED_TABLES, *(name for name in CHANGEABLE if name not in NAMED_TABLES))


def record(shown: Replay, edited: Scenario, whatif: str) -> Replay:
    """The what-if after an edit to its scenario. Reordering existing rows is not recorded."""
    emptied = _is_blank(edited["settings"]) and not _is_blank(shown.scenario["settings"])
    if emptied and not len(shown.base["settings"]):
        edited = edited.with_tables(edited["settings"].take([]))
    appended = _with_differences(shown, edited, whatif)
    new = appended.changes[len(shown.changes) :]
    compact = _Compactor(shown).compacted(new)
    if compact == shown.changes:
        return appended
    if _only_fills_inserts(shown, new, compact):
        valid = (s for s in shown.checkpoints if s.changes == compact[: len(s.changes)])
        return replace(appended, changes=compact, checkpoints=tuple(valid))
    start = replay(shown.base, compact, shown)
    # Sharing tables lets `is` show them unchanged, at each further step of a drag.
    start = replace(start, scenario=sharing_with(shown.scenario, start.scenario))
    if len(start.faults) > len(shown.faults):
        return appended
    shorter = _with_differences(start, edited, whatif)
    is_shorter = len(shorter.changes) < len(appended.changes)
    return shorter if is_shorter and shorter.scenario == appended.scenario else appended


def _with_differences(state: Replay, edited: Scenario, whatif: str) -> Replay:
    for name in _ORDER:
        if state.scenario[name] is edited[name]:
            continue
        # A rename that is refused is recorded as a removal and an insert instead.
        for with_renamed_rows in (True, False):
            found = _differences(
                state.scenario, edited[name], Change(whatif, name), with_renamed_rows
            )
            longer = replay(state.base, (*state.changes, *found), state)
            if len(longer.faults) == len(state.faults):
                break
        state = replace(longer, scenario=sharing_with(edited, longer.scenario))
    return state


def _differences(
    scenario: Scenario, after: Table, change: Change, with_renamed_rows: bool
) -> Iterator[Change]:
    if after.name == "settings" and not _is_blank(after):
        scenario = with_settings_row(scenario)  # a `set` makes it
    before = scenario[after.name]
    for operation, has, lacks in (("remove", before, after), ("insert", after, before)):
        for column in has.own_columns:
            if column not in lacks.columns:
                yield change._replace(column=column, operation=operation)
    earlier = earlier_rows(before, after, with_renamed_rows)
    yield from _set_cells(scenario, after, earlier, change._replace(operation="set"))
    gone = np.ones(len(before), dtype=bool)
    gone[earlier[earlier >= 0]] = False
    # From the bottom up, so that rows which are alike keep their numbers meanwhile.
    for row in np.flatnonzero(gone)[::-1].tolist():
        yield change._replace(where=str(where_of(scenario, after.name, row)), operation="remove")
    last_old = np.flatnonzero(earlier >= 0).max(initial=-1)
    for row in np.flatnonzero(earlier < 0).tolist():
        cells = tuple((c, as_text(cell)) for c, cell in after.row(row).items() if cell != "")
        where = Where(cells, row + 1 if row < last_old else None)
        yield change._replace(where=str(where), operation="insert")


def _is_blank(table: Table) -> bool:
    return all(table.is_blank(column).all() for column in table.columns)


def _set_cells(scenario: Scenario, after: Table, earlier: Ints, change: Change) -> Iterator[Change]:
    before, renaming = scenario[after.name], []

    def setting(row: int, column: str) -> Change:
        where = where_of(scenario, after.name, int(earlier[row]))
        value = as_text(after.cell(row, column))
        return change._replace(where=str(where), column=column, value=value)

    for column in after.columns:
        rows = np.flatnonzero(differing_cells(before, after, column, earlier) & (earlier >= 0))
        for row in rows.tolist():
            if renames(before, column, earlier[row : row + 1]):
                renaming.append((row, column))
            else:
                yield setting(row, column)
    for row, column in renaming:
        yield setting(row, column)
        renamed = scenario[after.name].with_cells([earlier[row]], column, after.cell(row, column))
        scenario = scenario.with_tables(renamed)


class _Compactor:
    """Works new changes into the earlier ones. It may leave some undone, for `record` to append.

    A dropped change is blanked until the end, so that positions hold.
    """

    def __init__(self, shown: Replay) -> None:
        self._scenario, self._changes = shown.scenario, list(shown.changes)
        self._by_row: dict[tuple[str, str], list[int]] = {}
        self._inserts: dict[tuple[str, Where], list[int]] = {}
        for position, change in enumerate(self._changes):
            if change.operation in ("set", "scale", "add"):
                self._by_row.setdefault((change.table, change.where), []).append(position)
            elif row := inserted_row(change):
                self._inserts.setdefault((change.table, row), []).append(position)

    def compacted(self, new: Sequence[Change]) -> tuple[Change, ...]:
        gone: dict[str, list[str]] = {}
        for change in new:
            if change.operation in ("set", "remove") and (
                change.where or change.table == "settings"
            ):
                self._absorb(change, parse_where(change.where), gone)
        for name, names in gone.items():
            self._changes = with_removals(self._changes, self._scenario["routes"], name, names)
        return tuple(change for change in self._changes if not change.is_blank)

    def _absorb(self, change: Change, where: Where, gone: dict[str, list[str]]) -> None:
        removes, inserted = change.operation == "remove", self._insert_of(change.table, where)
        for position in self._by_row.get((change.table, change.where), ()):
            if removes or self._changes[position].column == change.column:
                self._drop(position)
        is_named = change.table in NAMED_TABLES and where.nth is None and bool(where.terms[0][1])
        if inserted is None:
            self._drop_last_rename(change, where)
        elif removes:
            self._drop(inserted)
            if is_named:
                gone.setdefault(change.table, []).append(where.terms[0][1])
        else:
            self._changes[inserted] = _with_cell(self._changes[inserted], change)
            if is_named and change.value and change.column == where.terms[0][0]:
                routes, renamed = self._scenario["routes"], {where.terms[0][1]: change.value}
                self._changes = with_renames(self._changes, routes, change.table, renamed)

    def _drop(self, position: int) -> None:
        self._changes[position] = Change("")

    def _drop_last_rename(self, change: Change, where: Where) -> None:
        """Renaming a row twice needs one change. `_by_row` has the first under the old name."""
        rows = pick_rows(self._scenario, change.table, where)
        if self._changes and renames(self._scenario[change.table], change.column, rows):
            last = self._changes[-1]
            alike = (last.table, last.column) == (change.table, change.column)
            if alike and last.operation == "set" and any(last.value in n for _, n in where.terms):
                self._drop(-1)

    def _insert_of(self, table: str, where: Where) -> int | None:
        """The position of the change that inserted this row. Among equal rows, those come last."""
        row = where._replace(nth=None)
        if not (inserts := self._inserts.get((table, without_blank_period(row)))):
            return None
        later = len(pick_rows(self._scenario, table, row)) - where.nth if where.nth else 0
        return inserts[-1 - later] if 0 <= later < len(inserts) else None


def _with_cell(insert: Change, setting: Change) -> Change:
    where = parse_where(insert.where)
    cells = dict(where.terms) | {setting.column: setting.value}
    terms = tuple((column, value) for column, value in cells.items() if value)
    return insert._replace(where=str(Where(terms, where.nth)))


def _only_fills_inserts(shown: Replay, new: Sequence[Change], compact: Sequence[Change]) -> bool:
    """Whether figures went into inserts that no later change reads, as when a new site is dragged.

    The compact changes then give the same scenario, with no need to carry them out again.
    """
    if len(compact) != len(shown.changes) or shown.faults:
        return False
    altered = [n for n, change in enumerate(compact) if change != shown.changes[n]]
    inserted = {inserted_row(compact[n]) for n in altered}
    rows = {without_blank_period(parse_where(change.where)) for change in new}
    if not (rows <= inserted and all(map(_sets_figure, new))):
        return False
    tables = {change.table for change in new}
    return len(tables) == 1 and all(
        change.operation == "insert"
        or (snake_case(change.table) not in tables and _is_independent(change))
        for change in compact[altered[0] :]
    )


def _is_independent(change: Change) -> bool:
    """Whether it neither calculates from figures nor renames anything."""
    if change.operation != "set":
        return change.operation == "remove"
    return _sets_figure(change) or change.column == "closed"


def _sets_figure(change: Change) -> bool:
    column = SCHEMA[snake_case(change.table)].by_name.get(change.column)
    return column is not None and column.type is Type.NUMBER
