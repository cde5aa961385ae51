"""Closing and reopening sites and routes. It is a flag, so their capacities are kept."""

from collections.abc import Iterable

import numpy as np

from mpcplanner.arrays import Flags, Texts, pick
from mpcplanner.memo import by_identity
from mpcplanner.scenario.edits import set_cells
from mpcplanner.scenario.names import referred_rows, rows_named
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.table import Table


def is_closed(table: Table) -> Flags:
    """For each row of sites or of routes."""
    return _says_yes(table["closed"])


@by_identity
def _says_yes(values: Texts) -> Flags:
    flags = np.asarray(values == "yes")
    flags.flags.writeable = False
    return flags


def closed_routes(scenario: Scenario) -> Flags:
    """The routes that are closed themselves, or at either end."""
    closed, sites = is_closed(scenario["routes"]), is_closed(scenario["sites"])
    for end in ("origin", "destination") if sites.any() else ():
        closed = closed | pick(sites, referred_rows(scenario, "routes", end), False)
    return closed


def set_closed(
    scenario: Scenario, sites: Iterable[str] = (), routes: Iterable[str] = (), closed: bool = True
) -> Scenario:
    for table, names in (("sites", sites), ("routes", routes)):
        rows = rows_named(scenario[table], names)
        rows = rows[is_closed(scenario[table])[rows] != closed]
        if len(rows):
            scenario = set_cells(scenario, table, rows, {"closed": "yes" if closed else ""})
    return scenario
