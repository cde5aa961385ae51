"""The check for latitudes and longitudes that have changed places."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from mpcplanner.arrays import Flags, Floats, Ints
from mpcplanner.geography.land import ANTARCTIC_LATITUDE, near_land
from mpcplanner.memo import by_identity
from mpcplanner.readable import counted
from mpcplanner.scenario.edits import set_cells
from mpcplanner.scenario.freight import great_circle_km
from mpcplanner.scenario.problems import Fix, Problem
from mpcplanner.scenario.scenario import Scenario

_MOST_NAMED_ONE_BY_ONE = 3
_OFFSHORE_KM = 300  # a platform or anchorage this near the network is taken as meant
_MID_OCEAN_KM = 1500
_FAR_KM, _LEAST_BULK = 700, 4  # for a site that is on land either way
_MOST_LANDMARKS = 60


def swapped_coordinates(scenario: Scenario) -> Iterator[Problem]:
    sites = scenario["sites"]
    latitude, longitude = sites["latitude"], sites["longitude"]
    rows = _swapped_rows(latitude, longitude)
    whole = len(rows) == np.isfinite(latitude + longitude).sum()
    together = len(rows) > _MOST_NAMED_ONE_BY_ONE or (whole and len(rows) > 1)
    for group in [rows] if together else rows.reshape(-1, 1):
        example = group[np.argmin(near_land(latitude[group], longitude[group]))]
        stray = (
            f"“{sites['site'][example]}” is {_whereabouts(latitude[example], longitude[example])}"
        )
        message = f"{stray}. Its latitude and longitude look swapped."
        if together:
            which = ("all " if whole else "") + counted(len(group), "site")
            message = f"The latitude and longitude of {which} look swapped: {stray}."
        fix = Fix("Swap them", partial(_swap, rows=group))
        remedy = "Swap them: latitude is north or south, longitude east or west."
        yield Problem.at(sites, example, "latitude", message, remedy, is_error=False, fix=fix)


def _swap(scenario: Scenario, rows: Ints) -> Scenario:
    sites = scenario["sites"]
    swapped = {"latitude": sites["longitude"][rows], "longitude": sites["latitude"][rows]}
    return set_cells(scenario, "sites", rows, swapped)


def _whereabouts(latitude: float, longitude: float) -> str:
    if near_land(np.array([latitude]), np.array([longitude]))[0]:
        return "far from the other sites"
    if abs(latitude) > 90:
        return "off the map"
    return "in Antarctica or its seas" if latitude < ANTARCTIC_LATITUDE else "in the sea"


@by_identity
def _swapped_rows(latitude: Floats, longitude: Floats) -> Ints:
    """Being at sea or far off is not enough: swapping must bring a site to the others."""
    placed = np.flatnonzero(np.isfinite(latitude + longitude))
    now = np.column_stack([latitude[placed], longitude[placed]])
    swapped = now[:, ::-1]
    ashore, would_be_ashore = near_land(*now.T), near_land(*swapped.T)
    strays = ~ashore & would_be_ashore
    if not strays.any():
        return placed[would_be_ashore & _swapping_brings_home(now)]
    if strays.mean() > 0.5 or (strays.mean() >= 0.25 and strays.sum() >= 3):
        # So many are no accident. Others may be swapped too, and be on land or at sea both ways.
        possible = would_be_ashore | (~ashore & (abs(swapped[:, 0]) <= 90))
        return placed[strays | (possible & _brought_near(now, swapped[strays]))]
    rows, others = np.flatnonzero(strays), now[~strays]
    away = _km_to_nearest(now[rows], others)
    joins = _brought_near(now[rows], others) & (away > _OFFSHORE_KM)
    strays[rows] = joins | (away > _MID_OCEAN_KM) | (abs(now[rows, 0]) > 90)
    return placed[strays | (would_be_ashore & _swapping_brings_home(now))]


def _swapping_brings_home(points: Floats) -> Flags:
    """The outliers that lie far from the bulk of the network, and among it once swapped."""
    found = np.zeros(len(points), dtype=bool)
    if len(points) <= _LEAST_BULK:
        return found
    from_middle = _km_to_nearest(points, np.median(points, axis=0, keepdims=True))
    is_bulk = from_middle <= 3 * np.median(from_middle)
    bulk, rows = points[is_bulk], np.flatnonzero(~is_bulk)
    if len(bulk) >= _LEAST_BULK and len(rows):
        swapped, margin = points[rows, ::-1], 1 + np.ptp(bulk, axis=0) / 4
        inside = (swapped >= bulk.min(axis=0) - margin) & (swapped <= bulk.max(axis=0) + margin)
        away, home = _km_to_nearest(points[rows], bulk), _km_to_nearest(swapped, bulk)
        found[rows] = inside.all(axis=1) & (away > _FAR_KM) & (away > 5 * home)
    return found


def _brought_near(points: Floats, others: Floats) -> Flags:
    return 2 * _km_to_nearest(points[:, ::-1], others) < _km_to_nearest(points, others)


def _km_to_nearest(points: Floats, others: Floats) -> Floats:
    """Roughly, as only a sample of the others is looked at."""
    sample = others[:: -(-len(others) // _MOST_LANDMARKS)]
    return np.asarray(great_circle_km(points[:, :1], points[:, 1:], *sample.T).min(axis=1))
