"""Where a scenario's sites and routes lie on the plane: on the Earth, or in a diagram."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mpcplanner.arrays import Flags, Floats, Ints, Texts
from mpcplanner.drawing.mapping.camera import Camera
from mpcplanner.drawing.mapping.layout import left_to_right, near_neighbours, rank_within
from mpcplanner.drawing.mapping.shapes import Rect
from mpcplanner.geography.projection import project
from mpcplanner.memo import by_identity
from mpcplanner.scenario.closing import is_closed
from mpcplanner.scenario.names import locate
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.schema import KINDS
from mpcplanner.scenario.table import Table

FACTORY, BASE, CONSUMER = range(3)
_ENOUGH_LOCATED = 10  # so many sites with coordinates make a map, however many have none
_MOST_PAIRS = 100_000
_FURTHEST = 1e7  # in a diagram
_WORLD = project(np.array([68.0, -50.0]), np.array([-140.0, 165.0]))


@dataclass(frozen=True, eq=False)
class Network:
    on_earth: bool
    points: Floats
    guessed: Flags  # sites on the Earth that have no coordinates
    kind: Ints
    origin: Ints  # for each route; -1 at both ends of one that cannot be drawn
    destination: Ints
    pair: Ints  # for each route, a number that it shares with its parallel and opposite routes

    @cached_property
    def routes_by_importance(self) -> Ints:
        """Each site's nearest supplier comes before its second nearest, and trunk routes early."""
        routes = np.flatnonzero(self.origin >= 0)
        start, end = self.origin[routes], self.destination[routes]
        across, down = (self.points[end, axis] - self.points[start, axis] for axis in (0, 1))
        by_length = np.argsort(across**2 + down**2)
        routes, end = routes[by_length], end[by_length]
        rank = rank_within(end).clip(max=1000).astype(np.int16)
        return routes[
            np.argsort(np.where(self.kind[end] == CONSUMER, 2 * rank + 1, rank & ~1), kind="stable")
        ]

    @cached_property
    def spacing(self) -> tuple[float, ...]:
        """How far apart the factories typically are, the factories and bases, and all sites."""
        return tuple(_spacing(self.points[self.kind <= kind]) for kind in (FACTORY, BASE, CONSUMER))

    def aside(self, scale: float, symbol: float) -> Floats:
        """The pixels by which sites step aside, so that symbols of this size hide no other."""
        steps = self._fan * symbol
        factories, from_base = self._beside_bases
        gap = np.hypot(*from_base.T)[:, None]
        steps[factories] += from_base / gap * (0.8 * symbol - gap * scale).clip(0)
        return steps

    @cached_property
    def _fan(self) -> Floats:
        """For sites on the very same spot, which no zoom would part. A base stays put."""
        spot = np.unique(self.points[:, 0] + 1j * self.points[:, 1], return_inverse=True)[1]
        rank = rank_within(spot, np.array([1.0, 0.0, 2.0])[self.kind])
        turn = np.where(self.kind == CONSUMER, 0.7, -2.6) + 1.1 * (rank - 1)
        reach = 0.85 * np.sqrt(rank.clip(max=1) + rank // 6)
        return np.column_stack([np.cos(turn), np.sin(turn)]) * reach[:, None]

    @cached_property
    def _beside_bases(self) -> tuple[Ints, Floats]:
        """Factories, with the way to each from its nearest base: a refinery often has one."""
        factories, bases = (np.flatnonzero(self.kind == kind) for kind in (FACTORY, BASE))
        if not 0 < len(factories) * len(bases) <= _MOST_PAIRS:
            return factories[:0], np.empty((0, 2))
        away = self.points[factories, None] - self.points[bases]
        away = away[np.arange(len(factories)), (away**2).sum(axis=2).argmin(axis=1)]
        apart = np.hypot(*away.T) > 0
        return factories[apart], away[apart]

    def fitted(self, camera: Camera, margins: Rect, sites: Ints | None = None) -> Camera:
        points = self.points if sites is None else self.points[sites]
        if not len(points):
            blank = _WORLD if self.on_earth else np.zeros((1, 2))
            return camera.fitted(blank, (0, 0, 0, 0), self.near)
        closest = (
            (30_000.0 if self.on_earth else 1.25) if np.ptp(points, axis=0).any() else self.near
        )
        return camera.fitted(points, margins, closest)

    @property
    def near(self) -> float:
        """A scale at which one site is seen among its neighbours."""
        return float(np.clip(90 / self.spacing[CONSUMER], 60, 3000)) if self.on_earth else 1.0


def network_of(scenario: Scenario) -> Network:
    """The same object for as long as nothing that it rests on is edited."""
    sites, routes = scenario["sites"], scenario["routes"]
    columns = ("site", "kind", "latitude", "longitude", "diagram_x", "diagram_y")
    return _network(routes["origin"], routes["destination"], *(sites[c] for c in columns))


@by_identity
def _network(
    origins: Texts,
    destinations: Texts,
    names: Texts,
    kinds: Texts,
    latitude: Floats,
    longitude: Floats,
    x: Floats,
    y: Floats,
) -> Network:
    origin, destination, pair = _links(origins, destinations, names)
    links = origin[origin >= 0], destination[origin >= 0]
    kind = np.select([kinds == KINDS[FACTORY], kinds == KINDS[CONSUMER]], [FACTORY, CONSUMER], BASE)
    located = (abs(latitude) <= 90) & (abs(longitude) <= 180)
    on_earth = bool(located.sum() >= min(len(names) / 2, _ENOUGH_LOCATED))
    known = located if on_earth else (abs(x) < _FURTHEST) & (abs(y) < _FURTHEST)
    points = project(latitude, longitude) if on_earth else np.column_stack([x, y])
    points[~known] = np.nan
    if on_earth:
        points[:, 0] = _unwrapped(points[:, 0], *links)
    if not known.all():
        if on_earth:
            gap = max(float(np.ptp(points[known], axis=0).max()) / 40, 0.05)
            points = near_neighbours(points, *links, gap)
        elif known.mean() > 0.5:
            points = near_neighbours(points, *links, 80.0)
        else:
            points[~known] = left_to_right(*links, kind == FACTORY, kind == CONSUMER)[~known]
    return Network(on_earth, points, ~known & on_earth, kind, origin, destination, pair)


def _unwrapped(longitude: Floats, origin: Ints, destination: Ints) -> Floats:
    """With 360 added to those west of the seam, the gap between sites where the globe is cut open.

    The seam is the gap that the fewest routes cross, and of those the widest. The one at 180° is
    the map that people know, so it counts double.
    """
    meridians = np.unique(longitude[np.isfinite(longitude)])
    if not len(meridians) or meridians[-1] - meridians[0] <= 180:
        return longitude
    ends = np.sort([longitude[origin], longitude[destination]], axis=0)
    ends = ends[:, np.isfinite(ends[1])]
    west, east = np.searchsorted(meridians, ends)
    over_180, gaps = ends[1] - ends[0] > 180, len(meridians)
    # A route spans the gaps between its ends; or, if its short way is over 180°, all the others.
    sign = np.where(over_180, -1.0, 1.0)
    steps = np.bincount(west, sign, gaps) - np.bincount(east, sign, gaps)
    width = np.append(np.diff(meridians), 2 * (meridians[0] + 360 - meridians[-1]))
    seam = np.lexsort((-width, np.cumsum(steps)))[0]
    return longitude + 360 * ((longitude <= meridians[seam]) & (seam < gaps - 1))


@by_identity
def _links(origins: Texts, destinations: Texts, names: Texts) -> tuple[Ints, Ints, Ints]:
    ends = np.array([locate(origins, names), locate(destinations, names)], dtype=np.int64)
    ends[:, (ends.min(axis=0) < 0) | (ends[0] == ends[1])] = -1
    pair = np.unique(ends.min(axis=0) * len(names) + ends.max(axis=0), return_inverse=True)[1]
    return ends[0], ends[1], pair


def shut(table: Table) -> Flags:
    """The sites or routes that are closed, or have a capacity of nothing."""
    return np.asarray(is_closed(table) | (table["capacity"] == 0))


def _spacing(points: Floats) -> float:
    """As if they were spread evenly over the part of the plane where most of them are."""
    if len(points) < 16:
        return np.inf
    across, down = 2 * np.ptp(np.percentile(points, (25, 75), axis=0), axis=0)
    return float(max(np.sqrt(across * down / len(points)), (across + down) / len(points), 1e-4))
