"""Recording an edit into a what-if, as the fewest changes that give the edited scenario."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mpcplanner.arrays import Ints
from mpcplanner.scenario.changes import CHANGEABLE, Change
from mpcplanner.scenario.changes.folding import folded_into, only_fills_inserts
from mpcplanner.scenario.changes.pairing import differing_cells, earlier_rows, sharing_with
from mpcplanner.scenario.changes.picking import renames, where_of
from mpcplanner.scenario.changes.replay import Replay, replay
from mpcplanner.scenario.changes.where import Where
from mpcplanner.scenario.names import NAMED_TABLES
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.table import Table, as_text

# A change to a table reaches only into those after it.
_ORDER = (*NAMED_TABLES, *(name for name in CHANGEABLE if name not in NAMED_TABLES))


def record(shown: Replay, edited: Scenario, whatif: str) -> Replay:
    """The what-if after an edit to its scenario. Only a new order of old rows is not recorded."""
    appended = _extended(shown, edited, whatif)
    new = appended.changes[len(shown.changes) :]
    folded = folded_into(shown, new)
    if folded == shown.changes:
        return appended
    if only_fills_inserts(shown, new, folded):
        valid = (s for s in shown.checkpoints if s.changes == folded[: len(s.changes)])
        return replace(appended, changes=folded, checkpoints=tuple(valid))
    start = replay(shown.base, folded, shown)
    # Shared tables are told to be unchanged at a glance, at each further step of a drag.
    start = replace(start, scenario=sharing_with(shown.scenario, start.scenario))
    if len(start.faults) > len(shown.faults):
        return appended
    compact = _extended(start, edited, whatif)
    is_shorter = len(compact.changes) < len(appended.changes)
    return compact if is_shorter and compact.scenario == appended.scenario else appended


def _extended(state: Replay, edited: Scenario, whatif: str) -> Replay:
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
