"""What it costs to move a unit along a route: distance, freight and tax."""

from itertools import product as combinations

import numpy as np
import pandas as pd

from mpcplanner.arrays import Floats, Ints, filled, pick, positions
from mpcplanner.memo import by_identity
from mpcplanner.scenario.names import locate, referred_rows
from mpcplanner.scenario.scenario import Scenario

EARTH_RADIUS_KM = 6371.0


def great_circle_km(lat1: Floats, lon1: Floats, lat2: Floats, lon2: Floats) -> Floats:
    lat1, lon1, lat2, lon2 = map(np.radians, (lat1, lon1, lat2, lon2))
    across = np.cos(lat1) * np.cos(lat2) * np.sin((lon2 - lon1) / 2) ** 2
    haversine = np.sin((lat2 - lat1) / 2) ** 2 + across
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(haversine.clip(0, 1)))


def _rate_card(scenario: Scenario, column: str) -> Floats:
    modes = scenario["modes"]
    return pick(modes[column], locate(scenario["routes"]["mode"], modes["mode"]), np.nan)


def distances(scenario: Scenario) -> Floats:
    """Each route's km: as given, or from its ends' coordinates; NaN where neither is known."""
    sites = scenario["sites"]
    ends = (referred_rows(scenario, "routes", end) for end in ("origin", "destination"))
    straight = _straight_km(sites["latitude"], sites["longitude"], *ends)
    with np.errstate(invalid="ignore", over="ignore"):
        direct = straight * filled(_rate_card(scenario, "detour"), 1.0)
    return filled(scenario["routes"]["distance"], direct)


@by_identity
def _straight_km(latitude: Floats, longitude: Floats, *ends: Ints) -> Floats:
    with np.errstate(invalid="ignore"):
        return great_circle_km(
            *(pick(a, end, np.nan) for end in ends for a in (latitude, longitude))
        )


def route_freight(scenario: Scenario) -> Floats:
    """Each route's cost per unit: its own, or by its mode's rate card; NaN where it has none."""
    own = scenario["routes"]["cost"]
    if not len(scenario["modes"]):
        return own
    per_km, per_unit = _rate_card(scenario, "cost_per_km"), _rate_card(scenario, "cost_per_unit")
    with np.errstate(invalid="ignore", over="ignore"):
        by_distance = np.where(filled(per_km, 0.0) == 0, 0.0, per_km * distances(scenario))
        rated = filled(per_unit, 0.0) + by_distance
    return filled(own, np.where(np.isnan(per_km) & np.isnan(per_unit), np.nan, rated))


def route_co2(scenario: Scenario) -> Floats:
    """Each route's CO2 per unit: its own, or its mode's; NaN where a distance is lacking."""
    per_km = filled(_rate_card(scenario, "co2_per_km"), 0.0)
    with np.errstate(invalid="ignore", over="ignore"):
        by_distance = (
            np.where(per_km == 0, 0.0, per_km * distances(scenario)) if per_km.any() else 0.0
        )
    return filled(scenario["routes"]["co2"], by_distance)


def taxes_on(scenario: Scenario, route: Ints, product: Ints) -> Floats:
    """The tax per unit of each product (a row of products) on each route (a row of routes)."""
    taxes, total = scenario["taxes"], np.zeros(len(route))
    if not len(taxes):
        return total
    site_region, regions = pd.factorize(scenario["sites"]["region"])
    ends = ("origin", "destination")
    moves = [site_region[referred_rows(scenario, "routes", end)[route]] for end in ends] + [product]
    rules = [locate(taxes[f"{end}_region"], regions) for end in ends]
    rules.append(referred_rows(scenario, "taxes", "product"))
    given = np.array([taxes[c] != "" for c in ("origin_region", "destination_region", "product")])
    sizes = (len(regions) + 1, len(regions) + 1, len(scenario["products"]) + 1)

    def key(parts: list[Ints], used: tuple[bool, ...]) -> Ints:
        chosen = [(part + 1) * use for part, use in zip(parts, used, strict=True)]
        return np.asarray(np.ravel_multi_index(chosen, sizes))

    # One pass for each pattern of blanks, however many rows share it.
    for used in combinations((False, True), repeat=3):
        rows = (np.array(used) == given.T).all(axis=1)
        if rows.any():
            keys, group = np.unique(key(rules, used)[rows], return_inverse=True)
            amounts = np.bincount(group, taxes["amount"][rows])
            total += pick(amounts, positions(key(moves, used), keys), 0.0)
    return total
