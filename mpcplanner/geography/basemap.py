"""Natural Earth's land, lakes and borders, projected, with no more detail than a scale can show."""

import math
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Literal

import numpy as np

from mpcplanner.arrays import Flags, Floats, Ints
from mpcplanner.assets import resource
from mpcplanner.geography.projection import project

Feature = Literal["land", "lakes", "coasts", "borders", "states"]
_FULL_DETAIL = 5  # from 2**5 pixels a degree, every point counts


@dataclass(frozen=True, eq=False)
class Outlines:
    """Runs of points, laid end to end. A window is (left, top, right, bottom)."""

    points: Floats
    lengths: Ints

    @cached_property
    def starts(self) -> Ints:
        return np.cumsum(self.lengths) - self.lengths

    @cached_property
    def boxes(self) -> tuple[Floats, Floats]:
        points, starts = self.points, self.starts
        return np.minimum.reduceat(points, starts), np.maximum.reduceat(points, starts)

    def within(self, window: Floats) -> "Outlines":
        """The runs that may reach into the window."""
        low, high = self.boxes
        return self._only(np.asarray(((high >= window[:2]) & (low <= window[2:])).all(axis=1)))

    def coarser(self, grain: float) -> "Outlines":
        """Without the points that share a grain with the one before, and without specks."""
        cells = np.floor(self.points / grain)
        kept = np.append(True, (cells[1:] != cells[:-1]).any(axis=1))
        kept[self.starts] = kept[self.starts + self.lengths - 1] = True
        low, high = self.boxes
        closed = (self.points[self.starts] == self.points[self.starts + self.lengths - 1]).all(1)
        speck = closed & ((high - low).max(axis=1) < 1.5 * grain)
        return Outlines(self.points[kept], np.add.reduceat(kept, self.starts))._only(~speck)

    def segments(self) -> Floats:
        """Rows of (x1, y1, x2, y2)."""
        joined = np.ones(len(self.points), dtype=bool)
        joined[self.starts] = False
        return np.hstack([self.points[:-1], self.points[1:]])[joined[1:]]

    def _only(self, runs: Flags) -> "Outlines":
        return Outlines(self.points[np.repeat(runs, self.lengths)], self.lengths[runs])


def outlines(feature: Feature, pixels_per_unit: float) -> Outlines:
    return _at_level(feature, min(round(math.log2(pixels_per_unit)), _FULL_DETAIL))


@cache
def cities() -> tuple[list[str], Floats]:
    """Their names and their points, the largest first."""
    with np.load(resource("basemap", "cities.npz")) as stored:
        names, degrees = stored["names"].tobytes().decode(), stored["degrees"].astype(float)
    return names.split("\n"), project(degrees[:, 0], degrees[:, 1])


@cache
def _at_level(feature: Feature, level: int) -> Outlines:
    if level < _FULL_DETAIL:
        return _at_level(feature, _FULL_DETAIL).coarser(2.0 / 2.0**level)
    with np.load(resource("basemap", "world.npz")) as stored:
        degrees = stored[f"{feature}_steps"].cumsum(axis=0) * stored["scale"] + stored["translate"]
        return Outlines(project(degrees[:, 1], degrees[:, 0]), stored[f"{feature}_lengths"])
