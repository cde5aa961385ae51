"""Edits: functions from one scenario to the next. Renames and removals reach every table."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mpcplanner.arrays import Texts
from mpcplanner.scenario.changes import CHANGE_TABLES, read_changes, write_changes
from mpcplanner.scenario.changes.rename_propagation import with_removals, with_renames
from mpcplanner.scenario.names import NAMED_TABLES, Reference, locate, names_of, references
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.table import Table

Edit = Callable[[Scenario], Scenario]


class EditRefused(ValueError):
    """The edit would tangle the scenario. The message is for the planner."""


def set_cells(
    scenario: Scenario, table: str, rows: ArrayLike, values: Mapping[str, Any]
) -> Scenario:
    """Set each column to one value, or to one value for each row."""
    changed = scenario[table]
    for column, value in values.items():
        changed = changed.with_cells(rows, column, value)
    if table in NAMED_TABLES and table != "routes":
        _refuse_lost_names(scenario[table], changed)
    return _with_renames(scenario, changed)


def add_rows(
    scenario: Scenario, table: str, rows: Sequence[Mapping[str, Any]] | Table, at: int | None = None
) -> Scenario:
    added = rows if isinstance(rows, Table) else Table.of_rows(table, rows)
    if table == "settings" and len(scenario[table]) + len(added) > 1:
        raise EditRefused("The settings are one row. Change its cells instead of adding another.")
    return scenario.with_tables(scenario[table].joined(added, at))


def with_settings_row(scenario: Scenario) -> Scenario:
    """With a blank row of settings, if it has none yet."""
    return scenario if len(scenario["settings"]) else add_rows(scenario, "settings", [{}])


def remove_rows(scenario: Scenario, table: str, rows: ArrayLike) -> Scenario:
    """Remove rows, and with them every row that names what is gone."""
    before = scenario[table]
    after = before.without(rows)
    scenario = scenario.with_tables(after)
    if table not in NAMED_TABLES or after is before:
        return scenario
    at = np.atleast_1d(rows)
    removed = names_of(before)[at]
    names = set(removed.tolist()).difference(np.delete(names_of(before), at).tolist(), [""])
    gone = np.array(list(names), dtype=object)
    scenario = _without_calendar_rows_for(_without_changes_to(scenario, table, names), table, names)
    for index, reference in enumerate(references(scenario)):
        if reference.target == table:
            # Taken afresh: an earlier removal may have shortened the table.
            fresh = list(references(scenario))[index]
            orphans = (locate(scenario[fresh.table][fresh.column], gone) >= 0) & fresh.applies
            scenario = remove_rows(scenario, fresh.table, orphans)
    return scenario


def _without_changes_to(scenario: Scenario, table: str, gone: set[str]) -> Scenario:
    """A what-if that loses all its changes stays, empty."""
    changes = read_changes(scenario["changes"])
    left = with_removals(changes, scenario["routes"], table, gone)
    if left == list(changes):
        return scenario
    kept = [now for now, was in zip(left, changes, strict=True) if was.is_blank or not now.is_blank]
    lasting = {change.whatif for change in kept}
    emptied = {change.whatif: change for change in left if change.whatif not in lasting}
    return write_changes(scenario, [*kept, *emptied.values()])


def _without_calendar_rows_for(scenario: Scenario, table: str, gone: set[str]) -> Scenario:
    rows = read_changes(scenario["calendar"])
    left = with_removals(rows, scenario["routes"], table, gone)
    kept = [now for now, was in zip(left, rows, strict=True) if was.is_blank or not now.is_blank]
    return write_changes(scenario, kept, "calendar")


def _refuse_lost_names(before: Table, after: Table) -> None:
    old, new = names_of(before), names_of(after)
    if old is new:
        return
    noun, uses = before.schema.noun, Counter(new.tolist())
    for row in np.flatnonzero((old != new) & (old != "")):
        if old[row] in uses:
            continue
        if new[row] == "":
            raise EditRefused(f"A {noun} needs a name. To remove “{old[row]}”, delete its row.")
        if uses[new[row]] > 1:
            raise EditRefused(f"There is already a {noun} named “{new[row]}”. Choose another name.")


def _with_renames(scenario: Scenario, changed: Table) -> Scenario:
    """Put in a table with the same rows, and follow its renamed rows through the other tables."""
    before = scenario[changed.name]
    scenario = scenario.with_tables(changed)
    if changed.name not in NAMED_TABLES:
        return scenario
    old, new = renamed_names(names_of(before), names_of(changed))
    if not len(old):
        return scenario
    renamed = dict(zip(old.tolist(), new.tolist(), strict=True))
    for name in CHANGE_TABLES:
        rows_now = with_renames(
            read_changes(scenario[name]), scenario["routes"], changed.name, renamed
        )
        scenario = write_changes(scenario, rows_now, name)
    followers = [found for found in references(scenario) if found.target == changed.name]
    if changed.name == "modes":
        followers.append(Reference("routes", "mode", "modes"))
    edited: dict[str, Table] = {}
    for reference in followers:
        table = edited.get(reference.table, scenario[reference.table])
        which = locate(table[reference.column], old)
        rows = np.flatnonzero((which >= 0) & reference.applies)
        if len(rows):
            edited[table.name] = table.with_cells(rows, reference.column, new[which[rows]])
    # Routes go last: their own renames may reach tables that were edited above.
    routes = edited.pop("routes", None)
    scenario = scenario.with_tables(*edited.values())
    return scenario if routes is None else _with_renames(scenario, routes)


def renamed_names(before: Texts, after: Texts) -> tuple[Texts, Texts]:
    """The names that are gone, beside the new names that took their rows."""
    rows = np.flatnonzero(before != after) if before is not after else np.empty(0, dtype=int)
    old, new = before[rows], after[rows]
    if not len(rows):
        return old, new
    renamed = (old != "") & (new != "") & (locate(old, after) < 0) & (locate(new, before) < 0)
    return old[renamed], new[renamed]
