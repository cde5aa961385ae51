"""Giving sites the coordinates of the towns that they are named after."""

from collections import Counter
from collections.abc import Mapping

import numpy as np

from mpcplanner.arrays import Ints
from mpcplanner.geography.towns import Match, Town, find_town
from mpcplanner.progress import Monitor
from mpcplanner.scenario.edits import add_rows, set_cells
from mpcplanner.scenario.names import unused_name
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.table import Table

_SAMPLE = 200
_CLEAR_MAJORITY = 0.7


def unplaced_rows(sites: Table) -> Ints:
    return np.flatnonzero(np.isnan(sites["latitude"] + sites["longitude"]))


def middle_of(sites: Table) -> tuple[float, float] | None:
    latitude, longitude = sites["latitude"], sites["longitude"]
    placed = np.isfinite(latitude + longitude)
    if not placed.any():
        return None
    return float(np.median(latitude[placed])), float(np.median(longitude[placed]))


def match_sites(
    sites: Table, rows: Ints, column: str, country: str, monitor: Monitor
) -> list[Match]:
    """For each of these rows, the towns that its text in `column` may mean."""
    matches = []
    for done, row in enumerate(rows):
        if done % 50 == 0:
            monitor.report("Looking up towns", done, len(rows))
        matches.append(find_town(sites[column][row], sites["region"][row], country))
    return matches


def likely_country(sites: Table, column: str, monitor: Monitor) -> str:
    """The code of the country that most of the names point to, or "" where none stands out."""
    sample = np.arange(0, len(sites), len(sites) // _SAMPLE + 1)
    matches = match_sites(sites, sample, column, "", monitor.silent())
    votes = Counter(m.towns[0].country.code for m in matches if m.towns and not m.doubt)
    enough = max(3, _CLEAR_MAJORITY * votes.total())
    return next((code for code, count in votes.items() if count >= enough), "")


def place_sites(scenario: Scenario, towns: Mapping[int, Town], fill_regions: bool) -> Scenario:
    """Move these rows of sites to their towns. A region that is already given stays."""
    rows, regions = list(towns), scenario["sites"]["region"]
    values: dict[str, list[float] | list[str]] = {
        "latitude": [town.latitude for town in towns.values()],
        "longitude": [town.longitude for town in towns.values()],
    }
    if fill_regions:
        values["region"] = [regions[row] or town.region for row, town in towns.items()]
    return set_cells(scenario, "sites", rows, values)


def name_in(town: Town, kind: str, taken: set[str]) -> str:
    """For a new site: the town's name, with the kind of site and a number where need be."""
    with_kind = f"{town.name} {kind}"
    free = (name for name in (town.name, with_kind) if name not in taken)
    return next(free, None) or unused_name(with_kind, taken)


def add_site_in(scenario: Scenario, town: Town, name: str, kind: str) -> Scenario:
    where = {"latitude": town.latitude, "longitude": town.longitude, "region": town.region}
    return add_rows(scenario, "sites", [{"site": name, "kind": kind, **where}])
