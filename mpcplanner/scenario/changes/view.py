"""A scenario as a planner has it in view: the base itself, or one what-if on top of it."""

from dataclasses import dataclass, field, replace

import numpy as np

from mpcplanner.arrays import Flags, Ints
from mpcplanner.scenario.changes import (
    CHANGEABLE,
    changes_of,
    whatif_names,
    with_changes_of,
    without_whatifs,
)
from mpcplanner.scenario.changes.diff import differing_cells, earlier_rows, sharing_with
from mpcplanner.scenario.changes.recording import record
from mpcplanner.scenario.changes.replay import Replay, replay
from mpcplanner.scenario.names import locate
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.table import Cell

_DIAGRAM = ("diagram_x", "diagram_y")
_COSMETIC = {"sites": _DIAGRAM, "products": ("colour",)}


@dataclass(frozen=True, eq=False)
class View:
    base: Scenario
    scenario: Scenario  # with the what-if carried out, and the base's own changes table
    whatif: str = ""
    played: Replay | None = None
    _marks: dict[tuple[str, str], Flags] = field(default_factory=dict, init=False)

    @classmethod
    def of(cls, base: Scenario) -> "View":
        return cls(base, base)

    @property
    def is_broken(self) -> bool:
        """Whether a change cannot be carried out, so that `scenario` is not what was meant."""
        return self.played is not None and any(fault.is_error for fault in self.played.faults)

    def turned_to(self, base: Scenario, whatif: str) -> "View":
        """Another base or another what-if. A what-if that is not there gives the base."""
        if whatif not in whatif_names(base):
            return View.of(base)
        played = replay(base, changes_of(base, whatif), self.played)
        return _view(base, whatif, played, self.scenario)

    def after(self, edited: Scenario) -> "View":
        """The view after an edit to `scenario`. A what-if records the difference as changes."""
        if self.played is None:
            return View.of(edited)
        if without_whatifs(edited) == without_whatifs(self.scenario):
            return self.turned_to(self.base.with_tables(edited["changes"]), self.whatif)
        base, played = self._with_diagram_of(edited), self.played
        if base is not self.base:
            played = replay(base, played.changes)
        played = record(played, without_whatifs(edited), self.whatif)
        return _view(
            with_changes_of(base, self.whatif, played.changes), self.whatif, played, edited
        )

    def changed_cells(self, table: str, column: str) -> Flags:
        """For each row in view: whether the what-if added the row or changed this cell."""
        before, after = self.base[table], self.scenario[table]
        if (table, column) not in self._marks:
            marks = np.zeros(len(after), dtype=bool)
            if before is not after and column in after.columns:
                marks = differing_cells(before, after, column, self._base_rows(table))
            self._marks[table, column] = marks
        return self._marks[table, column]

    def changed_rows(self, table: str) -> Flags:
        return np.logical_or.reduce(
            [self.changed_cells(table, column) for column in self.scenario[table].columns]
        )

    def base_cell(self, table: str, row: int, column: str) -> Cell | None:
        """None in a row that the what-if added."""
        before = self.base[table]
        was = row if before is self.scenario[table] else int(self._base_rows(table)[row])
        if was < 0:
            return None
        return before.cell(was, column) if column in before.columns else ""

    def _base_rows(self, table: str) -> Ints:
        return earlier_rows(self.base[table], self.scenario[table])

    def _with_diagram_of(self, edited: Scenario) -> Scenario:
        """Tidying the diagram is no what-if, so it goes into the base."""
        sites, shown, placed = self.base["sites"], self.scenario["sites"], edited["sites"]
        for column in _DIAGRAM:
            if placed[column] is not shown[column]:
                earlier = earlier_rows(shown, placed)
                moved = differing_cells(shown, placed, column, earlier) & (earlier >= 0)
                rows = locate(placed["site"], sites["site"])
                if (moved := moved & (rows >= 0)).any():
                    sites = sites.with_cells(rows[moved], column, placed[column][moved])
        return self.base.with_tables(sites)


def _view(base: Scenario, whatif: str, played: Replay, like: Scenario) -> View:
    scenario = sharing_with(like, played.scenario).with_tables(base["changes"])
    return View(base, scenario, whatif, replace(played, scenario=without_whatifs(scenario)))


def plan_alike(one: Scenario, other: Scenario) -> bool:
    """Whether they share every column that bears on the plan."""
    return all(
        one[name] is other[name]
        or (
            one[name].unread.keys() == other[name].unread.keys()
            and all(
                one[name][column] is other[name][column]
                for column in one[name].schema.by_name
                if column not in _COSMETIC.get(name, ())
            )
            and one[name].own_columns == other[name].own_columns
        )
        for name in CHANGEABLE
    )
