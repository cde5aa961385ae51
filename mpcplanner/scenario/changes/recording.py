"""Recording an edit into a what-if, as the fewest changes that give the edited scenario."""

from collections.abc import Iterator, Sequence

import numpy as np

from mpcplanner.arrays import Ints
from mpcplanner.scenario.changes import CHANGEABLE, Change
from mpcplanner.scenario.changes.carrying import with_removals, with_renames
from mpcplanner.scenario.changes.pairing import differing_cells, earlier_rows
from mpcplanner.scenario.changes.picking import (
    inserted_row,
    pick_rows,
    renames,
    where_of,
)
from mpcplanner.scenario.changes.replay import Replay, replay
from mpcplanner.scenario.changes.where import Where, parse_where
from mpcplanner.scenario.names import NAMED_TABLES
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.table import Table, as_text

# A change to a table reaches only into those after it.
_ORDER = (*NAMED_TABLES, *(name for name in CHANGEABLE if name not in NAMED_TABLES))


def record(shown: Replay, edited: Scenario, whatif: str) -> Replay:
    """The what-if after an edit to its scenario. Only a new order of old rows is not recorded."""
    appended = _extended(shown, edited, whatif)
    folded = _Folder(shown).folding(appended.changes[len(shown.changes) :])
    if folded == shown.changes:
        return appended
    # Folding is a guess. Whatever it leaves undone is recorded afresh, so it cannot be wrong.
    start = replay(shown.base, folded, shown)
    if len(start.faults) > len(shown.faults):
        return appended
    compact = _extended(start, edited, whatif)
    is_shorter = len(compact.changes) < len(appended.changes)
    return compact if is_shorter and compact.scenario == appended.scenario else appended


def _extended(state: Replay, edited: Scenario, whatif: str) -> Replay:
    for name in _ORDER:
        if state.scenario[name] is edited[name]:
            continue
        for with_renamed_rows in (True, False):
            found = _differences(
                state.scenario, edited[name], Change(whatif, name), with_renamed_rows
            )
            longer = replay(state.base, (*state.changes, *found), state)
            if len(longer.faults) == len(state.faults):
                break
        state = longer
    return state


def _differences(
    scenario: Scenario, after: Table, change: Change, with_renamed_rows: bool
) -> Iterator[Change]:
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


class _Folder:
    """Works new changes into the earlier ones that they override, blanking those it drops."""

    def __init__(self, shown: Replay) -> None:
        self._scenario, self._changes = shown.scenario, list(shown.changes)
        self._index()

    def folding(self, new: Sequence[Change]) -> tuple[Change, ...]:
        gone: dict[str, list[str]] = {}
        for change in new:
            if change.operation in ("set", "remove") and change.where:
                self._fold(change, parse_where(change.where), gone)
        for name, names in gone.items():
            self._changes = with_removals(self._changes, self._scenario["routes"], name, names)
        return tuple(change for change in self._changes if not change.is_blank)

    def _index(self) -> None:
        self._by_row: dict[tuple[str, str], list[int]] = {}
        self._inserts: dict[tuple[str, Where], list[int]] = {}
        for position, change in enumerate(self._changes):
            if change.operation in ("set", "scale", "add"):
                self._by_row.setdefault((change.table, change.where), []).append(position)
            elif row := inserted_row(change):
                self._inserts.setdefault((change.table, row), []).append(position)

    def _fold(self, change: Change, where: Where, gone: dict[str, list[str]]) -> None:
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
        """A row that was renamed before goes by another name now, so its change is not indexed."""
        rows = pick_rows(self._scenario, change.table, where)
        if self._changes and renames(self._scenario[change.table], change.column, rows):
            last = self._changes[-1]
            if (last.table, last.column, last.operation) == (change.table, change.column, "set"):
                self._drop(-1)

    def _insert_of(self, table: str, where: Where) -> int | None:
        """Of rows that are alike, the inserted ones come last."""
        row = where._replace(nth=None)
        if not (inserts := self._inserts.get((table, row))):
            return None
        after_it = (
            0 if where.nth is None else len(pick_rows(self._scenario, table, row)) - where.nth
        )
        return inserts[-1 - after_it] if 0 <= after_it < len(inserts) else None


def _with_cell(insert: Change, setting: Change) -> Change:
    where = parse_where(insert.where)
    cells = dict(where.terms) | {setting.column: setting.value}
    terms = tuple((column, value) for column, value in cells.items() if value)
    return insert._replace(where=str(Where(terms, where.nth)))
