"""Which sites and routes the rows of a table are about: the tie between tables and the map."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from mpcplanner.arrays import Flags, Ints, Texts
from mpcplanner.scenario.names import counts_at, names_of
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.table import Table
from mpcplanner.ui.selection import Selection


def among(column: Texts, names: Texts) -> Flags:
    if len(names) == 1:
        return np.asarray(column == names)
    return np.asarray(pd.Index(column, dtype=object).isin(names))


@dataclass(frozen=True)
class Places:
    """The site and the route of each row; blank where it has none."""

    sites: Texts | None = None
    routes: Texts | None = None
    ends: tuple[Texts, ...] = ()  # the sites at the ends of the routes

    def __bool__(self) -> bool:
        return self.sites is not None or self.routes is not None

    def selection(self, rows: Ints) -> Selection:
        sites, routes = (
            () if names is None else names[rows].tolist() for names in (self.sites, self.routes)
        )
        return Selection(frozenset(sites) - {""}, frozenset(routes) - {""})

    def about(self, selection: Selection, rows: int, with_ends: bool = False) -> Flags:
        """For each row, whether it is about something selected, or a route that touches it."""
        pairs = [(self.sites, selection.sites), (self.routes, selection.routes)]
        pairs += [(end, selection.sites) for end in self.ends if with_ends]
        found = np.zeros(rows, dtype=bool)
        for column, names in pairs:
            if column is not None and names:
                found |= among(column, np.array(list(names), dtype=object))
        return found


def places_of(table: Table) -> Places:
    known = table.schema.by_name
    if table.name == "routes" and "origin" in known:
        return Places(routes=names_of(table), ends=(table["origin"], table["destination"]))
    if table.name == "limit_terms":
        by_route = counts_at(table, "routes")
        return Places(
            np.where(by_route, "", table["place"]), np.where(by_route, table["place"], "")
        )
    sites, routes = (table[name] if name in known else None for name in ("site", "route"))
    return Places(sites, routes)


def limits_counting(scenario: Scenario, selection: Selection) -> list[str]:
    terms = scenario["limit_terms"]
    if not selection or not len(terms):
        return []
    return list(dict.fromkeys(terms["limit"][places_of(terms).about(selection, len(terms))]))
