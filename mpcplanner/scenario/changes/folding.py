"""Keeping a what-if short, by working new changes into the earlier ones."""

from collections.abc import Sequence

from mpcplanner.scenario.changes import Change, plain
from mpcplanner.scenario.changes.carrying import with_removals, with_renames
from mpcplanner.scenario.changes.picking import (
    inserted_row,
    pick_rows,
    renames,
)
from mpcplanner.scenario.changes.replay import Replay
from mpcplanner.scenario.changes.where import Where, parse_where
from mpcplanner.scenario.names import NAMED_TABLES
from mpcplanner.scenario.schema import SCHEMA, Type


def folded_into(shown: Replay, new: Sequence[Change]) -> tuple[Change, ...]:
    """The changes so far, less those that the new ones override, and with their inserts filled in.

    It is a guess: the caller records afresh whatever this leaves undone.
    """
    return _Folder(shown).folding(new)


class _Folder:
    """A dropped change is blanked until the end, so that positions hold."""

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
            alike = (last.table, last.column, last.operation) == (
                change.table,
                change.column,
                "set",
            )
            if alike and any(last.value in name for _, name in where.terms):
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


def only_fills_inserts(shown: Replay, new: Sequence[Change], folded: Sequence[Change]) -> bool:
    """Whether figures went into inserts that no later change reads, as when a new site is dragged.

    The folded changes then give the same scenario, with no need to carry them out again.
    """
    if len(folded) != len(shown.changes) or shown.faults:
        return False
    altered = [n for n, change in enumerate(folded) if change != shown.changes[n]]
    inserted = {str(inserted_row(folded[n])) for n in altered}
    if not all(_sets_figure(change) and change.where in inserted for change in new):
        return False
    tables = {change.table for change in new}
    return len(tables) == 1 and all(
        change.operation == "insert" or (plain(change.table) not in tables and _is_plain(change))
        for change in folded[altered[0] :]
    )


def _is_plain(change: Change) -> bool:
    """Whether it neither calculates from figures nor renames anything."""
    if change.operation != "set":
        return change.operation == "remove"
    return _sets_figure(change) or change.column == "closed"


def _sets_figure(change: Change) -> bool:
    column = SCHEMA[plain(change.table)].by_name.get(change.column)
    return column is not None and column.type is Type.NUMBER
