"""What is selected, by name: shared by the map, the tables and the inspector."""

from collections.abc import Iterable
from dataclasses import dataclass

from mpcplanner.scenario.names import names_of, rows_named
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.table import Table


@dataclass(frozen=True)
class Selection:
    sites: frozenset[str] = frozenset()
    routes: frozenset[str] = frozenset()

    @classmethod
    def of(cls, sites: Iterable[str] = (), routes: Iterable[str] = ()) -> "Selection":
        return cls(frozenset(sites), frozenset(routes))

    def __bool__(self) -> bool:
        return bool(self.sites or self.routes)

    def after_edit(self, before: Scenario, after: Scenario) -> "Selection":
        """Renamed things stay selected, and removed ones drop out."""
        return Selection(
            _follow(self.sites, before["sites"], after["sites"]),
            _follow(self.routes, before["routes"], after["routes"]),
        )


def _follow(names: frozenset[str], before: Table, after: Table) -> frozenset[str]:
    if not names or names_of(before) is names_of(after):
        return names
    kept = frozenset(names_of(after)[rows_named(after, names)])
    if len(before) != len(after):
        return kept
    return kept | frozenset(names_of(after)[rows_named(before, names - kept)])
