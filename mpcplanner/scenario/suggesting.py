"""Towns for new bases: geometric medians of the demand, each moved to a town nearby."""

from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from mpcplanner.arrays import Flags, Floats, filled
from mpcplanner.geography.medians import angles, geometric_medians, on_unit_sphere, to_nearest
from mpcplanner.geography.towns import Town, all_towns
from mpcplanner.progress import Monitor
from mpcplanner.scenario.closing import is_closed
from mpcplanner.scenario.edits import EditRefused
from mpcplanner.scenario.freight import EARTH_RADIUS_KM
from mpcplanner.scenario.names import referred_rows
from mpcplanner.scenario.periods import periods_of
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.table import Table

_TOWNS_TRIED = 15  # the nearest to each median


@dataclass(frozen=True)
class Suggestion:
    town: Town
    demand: float  # that is nearer to it than to any other base
    moved_km: float  # from the median


@dataclass(frozen=True)
class Suggestions:
    """Distances are from a unit of demand to its nearest base, on average, in a straight line."""

    towns: tuple[Suggestion, ...]  # the most demand first
    km_before: float  # NaN with no base
    km_after: float
    unplaced: int  # sites with demand that are left out for want of coordinates


def is_placed(sites: Table) -> Flags:
    return (abs(sites["latitude"]) <= 90) & (abs(sites["longitude"]) <= 180)


def suggest_sites(
    scenario: Scenario, count: int, least_people: int, monitor: Monitor
) -> Suggestions:
    """Beside the bases that are not closed. One that a plan shuts is a candidate already."""
    sites, demand = scenario["sites"], _demand_by_site(scenario)
    places, placed = on_unit_sphere(sites["latitude"], sites["longitude"]), is_placed(sites)
    if not (needy := placed & (demand > 0)).any():
        raise EditRefused("No site with demand has coordinates. Use Network > Place by town name.")
    existing = places[placed & ~is_closed(sites) & (sites["kind"] == "base")]
    points, weights = places[needy], demand[needy]
    report = partial(monitor.report, "Looking for the best places")
    medians = geometric_medians(points, weights, existing, count, report=report)
    today = to_nearest(points, existing)
    towns, at = _towns_near(medians, points, weights, today, least_people)
    apart = np.column_stack([today, angles(points, at)])
    served = np.bincount(apart.argmin(axis=1), weights, len(towns) + 1)[1:]
    moved = angles(medians, at).diagonal() * EARTH_RADIUS_KM
    found = (Suggestion(*each) for each in zip(towns, served.tolist(), moved.tolist(), strict=True))
    before, after = (
        float(np.average(reach, weights=weights)) * EARTH_RADIUS_KM
        for reach in (today, apart.min(axis=1))
    )
    return Suggestions(
        tuple(sorted((each for each in found if each.demand), key=lambda each: -each.demand)),
        before if len(existing) else np.nan,
        after,
        int((~placed & (demand > 0)).sum()),
    )


def _demand_by_site(scenario: Scenario) -> Floats:
    """Of all products and periods."""
    total = np.zeros(len(scenario["sites"]) + 1)
    for period in periods_of(scenario):
        quantity = filled(period.scenario["demand"]["quantity"], 0.0)
        total += np.bincount(
            referred_rows(period.scenario, "demand", "site") + 1, quantity, len(total)
        )
    return total[1:]


def _towns_near(
    medians: Floats, points: Floats, weights: Floats, today: Floats, least_people: int
) -> tuple[list[Town], Floats]:
    """For each median in turn, the town near it that does best, in a country that has demand."""
    from scipy.spatial import KDTree

    towns, places, people, country = _gazetteer()
    at_home = np.isin(country, country[KDTree(places).query(points)[1]])
    if not len(allowed := np.flatnonzero(at_home & (people >= least_people))):
        raise EditRefused("No town in these countries is that large. Allow smaller ones.")
    chosen, sites = [], medians.copy()
    for n, median in enumerate(medians):
        near = allowed[np.argsort(-(places[allowed] @ median), kind="stable")[:_TOWNS_TRIED]]
        without = np.minimum(today, to_nearest(points, np.delete(sites, n, axis=0)))
        best = near[(np.minimum(without, angles(places[near], points)) @ weights).argmin()]
        chosen.append(towns[best])
        sites[n] = places[best]
    return chosen, sites


@cache
def _gazetteer() -> tuple[list[Town], Floats, Floats, np.ndarray]:
    towns = list(all_towns())
    latitude, longitude, people = np.array(
        [(t.latitude, t.longitude, t.population) for t in towns]
    ).T
    country = np.array([town.country.code for town in towns])
    return towns, on_unit_sphere(latitude, longitude), people, country
