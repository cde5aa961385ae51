"""Routes by rule: from these sites to those, the nearest few or all within a distance."""

import math
from dataclasses import dataclass

import numpy as np

from mpcplanner.arrays import Ints, pick
from mpcplanner.geography.medians import on_unit_sphere
from mpcplanner.scenario.edits import EditRefused
from mpcplanner.scenario.freight import EARTH_RADIUS_KM
from mpcplanner.scenario.names import locate, names_of, referred_rows
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.table import Table, clean_name

MOST_NEW_ROUTES = 1_000_000


@dataclass(frozen=True, eq=False)
class RouteRule:
    origins: Ints  # rows of sites
    destinations: Ints
    mode: str = ""
    nearest: int | None = None  # so many origins for each destination
    per_origin: bool = False  # `nearest` counts destinations for each origin instead
    within_km: float | None = None  # in a straight line
    both_ways: bool = False


@dataclass(frozen=True)
class NewRoutes:
    table: Table
    existing: int  # pairs that already have a route by this mode
    unplaced: int  # sites left out for want of coordinates
    unserved: int  # destinations that the rule links to no origin


def generate_routes(scenario: Scenario, *rules: RouteRule) -> NewRoutes:
    """The routes that rules of one mode ask for and the scenario lacks. None leaves a consumer."""
    pairs, unplaced, unserved = (
        np.unique(np.concatenate(parts))
        for parts in zip(*(_apply(scenario["sites"], rule) for rule in rules), strict=True)
    )
    mode = rules[0].mode
    table = _routes(scenario, pairs[~np.isin(pairs, _linked(scenario, mode))], mode)
    return NewRoutes(table, len(pairs) - len(table), len(unplaced), len(unserved))


def supply_rules(scenario: Scenario, deliveries: RouteRule) -> list[RouteRule]:
    """Rules that supply the origins of `deliveries` from factories, however far away they are.

    "Nearest" goes product by product, or a base could lack a component of its blends.
    """
    is_factory = scenario["sites"]["kind"] == "factory"
    site, product = referred_rows(scenario, "production", "site"), scenario["production"]["product"]
    makers = [site[(product == name) & pick(is_factory, site, False)] for name in set(product)]
    idle = np.setdiff1d(np.flatnonzero(is_factory), site)
    return [
        RouteRule(factories, deliveries.origins, deliveries.mode, deliveries.nearest)
        for factories in (*makers, idle)
        if len(factories)
    ]


def _apply(sites: Table, rule: RouteRule) -> tuple[Ints, Ints, Ints]:
    """The pairs that it links, the sites that lack coordinates, and those that get no route."""
    names, may_send = sites["site"], sites["kind"] != "consumer"
    usable = locate(names, names) == np.arange(len(sites))
    origins = np.unique(rule.origins[(usable & may_send)[rule.origins]])
    destinations = np.unique(rule.destinations[usable[rule.destinations]])
    unplaced = origins[:0]
    if rule.nearest is None and rule.within_km is None:
        _refuse_too_many(len(origins) * len(destinations))
        start, end = np.repeat(origins, len(destinations)), np.tile(destinations, len(origins))
    else:
        placed = (abs(sites["latitude"]) <= 90) & (abs(sites["longitude"]) <= 180)
        unplaced = np.intersect1d(np.flatnonzero(~placed), np.union1d(origins, destinations))
        origins, destinations = origins[placed[origins]], destinations[placed[destinations]]
        if rule.per_origin:
            start, end = _neighbours(sites, origins, destinations, rule)
        else:
            end, start = _neighbours(sites, destinations, origins, rule)
    start, end = start[start != end], end[start != end]
    unserved = np.setdiff1d(destinations, end)
    if rule.both_ways:
        back = may_send[end]
        start, end = np.concatenate([start, end[back]]), np.concatenate([end, start[back]])
    return start * len(sites) + end, unplaced, unserved


def _neighbours(sites: Table, centres: Ints, others: Ints, rule: RouteRule) -> tuple[Ints, Ints]:
    """Each centre beside each of the others that is near enough."""
    from scipy.spatial import KDTree

    if not len(centres) or not len(others):
        return centres[:0], others[:0]
    points = on_unit_sphere(sites["latitude"][centres], sites["longitude"][centres])
    tree = KDTree(on_unit_sphere(sites["latitude"][others], sites["longitude"][others]))
    angle = math.pi if rule.within_km is None else min(rule.within_km / EARTH_RADIUS_KM, math.pi)
    chord = 2 * math.sin(angle / 2) + 1e-12
    if rule.nearest is None:
        _refuse_too_many(tree.query_ball_point(points, chord, return_length=True).sum())
        pairs = KDTree(points).sparse_distance_matrix(tree, chord, output_type="ndarray")
        return centres[pairs["i"]], others[pairs["j"]]
    _refuse_too_many(len(centres) * min(rule.nearest, len(others)))
    # One more than is asked for, since a site may be its own nearest.
    ranks = range(1, min(rule.nearest + 1, len(others)) + 1)
    _, near = tree.query(points, ranks, distance_upper_bound=chord)
    found = np.append(others, -1)[near]
    kept = (found >= 0) & (found != centres[:, None])
    kept &= kept.cumsum(axis=1) <= rule.nearest
    return centres[np.nonzero(kept)[0]], found[kept]


def _linked(scenario: Scenario, mode: str) -> Ints:
    """The pairs of sites that a route of this mode already joins."""
    start, end = (referred_rows(scenario, "routes", side) for side in ("origin", "destination"))
    same = (scenario["routes"]["mode"] == clean_name(mode)) & (start >= 0) & (end >= 0)
    return (start * len(scenario["sites"]) + end)[same]


def _routes(scenario: Scenario, pairs: Ints, mode: str) -> Table:
    names = scenario["sites"]["site"]
    start, end = np.divmod(pairs, max(len(names), 1))
    columns = {"origin": names[start], "destination": names[end], "mode": [mode] * len(pairs)}
    table = Table.of("routes", columns)
    return table.take(locate(names_of(table), names_of(scenario["routes"])) < 0)


def _refuse_too_many(count: int) -> None:
    if count > MOST_NEW_ROUTES:
        raise EditRefused(
            f"That would be {count:,} routes, and at most {MOST_NEW_ROUTES:,} are made at once. "
            "Link only the nearest few, or lower the distance."
        )
