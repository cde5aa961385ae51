"""Greedy label placement: in order of importance, each takes a free place or is left out."""

from collections.abc import Iterable, Sequence
from functools import reduce
from operator import or_

import numpy as np

from mpcplanner.arrays import Flags, Floats, Ints
from mpcplanner.drawing.mapping.camera import Camera
from mpcplanner.drawing.mapping.lines import VisibleLines
from mpcplanner.drawing.mapping.markers import DOT, Crowding, VisibleMarkers
from mpcplanner.drawing.mapping.network import BASE, CONSUMER, FACTORY
from mpcplanner.drawing.mapping.palette import Palette
from mpcplanner.drawing.mapping.shapes import Box, Font, Glyph, Measure, Rect, Shape, Symbols, Text
from mpcplanner.geography.basemap import cities

_LONGEST = 34  # letters
_MOST_TRIED = 200
_MOST_CAPTIONS = 60
_HANDFUL = 30  # so many selected or marked sites are all worth a name
_ROOM_FOR_ALL = 26  # pixels from site to site at which consumers get names
_Side = tuple[float, float]
_RIGHT, _LEFT, _ABOVE, _BELOW = (1, 0), (-1, 0), (0, -1), (0, 1)
_ON_EARTH: Sequence[_Side] = _RIGHT, _LEFT, _ABOVE, _BELOW
_IN_DIAGRAM = {  # the sides that routes do not take, first
    FACTORY: (_LEFT, _ABOVE, _BELOW, _RIGHT),
    BASE: (_ABOVE, _BELOW, _RIGHT, _LEFT),
    CONSUMER: _ON_EARTH,
}
_CELL = 3  # pixels


class _Occupancy:
    """A bitmap of what is taken, an integer to a row: for boxes this small, quicker than arrays."""

    def __init__(self, width: int, height: int) -> None:
        self._width, self._height = width, height
        self._rows = [0] * (height // _CELL + 1)

    def is_free(self, left: float, top: float, right: float, bottom: float) -> bool:
        """Whether a box lies inside the picture, and on nothing."""
        if left < 1 or top < 1 or right >= self._width or bottom >= self._height:
            return False
        rows = self._rows[int(top) // _CELL : int(bottom) // _CELL + 1]
        return not reduce(or_, rows) & _bits(left, right)

    def take(self, left: float, top: float, right: float, bottom: float) -> None:
        across, rows = _bits(max(left, 0), max(right, 0)), self._rows
        for row in range(max(int(top) // _CELL, 0), min(int(bottom) // _CELL + 1, len(rows))):
            rows[row] |= across


def _bits(left: float, right: float) -> int:
    return (2 << int(right) // _CELL) - (1 << int(left) // _CELL)


class Labeller:
    """What is asked for first gets the best places."""

    def __init__(
        self, camera: Camera, palette: Palette, measure: Measure, covered: Iterable[Rect]
    ) -> None:
        self.shapes: list[Shape] = []
        self._camera, self._palette, self._measure = camera, palette, measure
        self._occupied = _Occupancy(camera.width, camera.height)
        for rect in covered:
            self._occupied.take(*rect)

    def name_sites(
        self, placed: VisibleMarkers, crowding: Crowding, weight: Floats, chosen: Flags
    ) -> None:
        """Selected sites first, then those with a figure, then factories and bases, by weight."""
        scene, network, sites = placed.markers.scene, placed.markers.network, placed.sites
        captions = [layer.caption for layer in scene.layers]
        captioned = np.array([*map(bool, captions), False])[placed.layers]
        is_hub, marked = (placed.kinds != CONSUMER) & (placed.sizes >= DOT), placed.layers >= 0
        is_chosen = chosen[sites] & (chosen.sum() <= _HANDFUL)
        stressed = captioned & (is_hub | ~placed.shows_kind)
        recedes = ~marked & (scene.network == "dim" and len(sites) > 2 * _HANDFUL)
        strong = is_chosen | stressed | (is_hub & ~recedes) | (marked & (marked.sum() <= _HANDFUL))
        weak = ~strong & ~recedes & (crowding.room >= _ROOM_FOR_ALL)

        rank = 4 * is_chosen + 2 * stressed + strong
        rows = np.flatnonzero(strong | weak)
        rows = rows[np.lexsort((-weight[sites[rows]], -placed.sizes[rows], -rank[rows]))]
        rows = rows[np.sort(np.unique(sites[rows], return_index=True)[1])][:_MOST_TRIED]
        # Where sites are dense, labels keep their distance so as not to hide them.
        apart = float(np.interp(crowding.room, (3, 18, 60), (20, 16, 1)))
        look, size = self._palette.look, 12 if crowding.room > 60 else 11

        is_sparse = len(sites) <= _HANDFUL

        def name(row: int) -> None:
            reach = float(placed.sizes[row]) / 2 + (9 if is_chosen[row] else 4)
            if not self._has_room(placed.points[row], reach):
                return
            text, figure = shortened(scene.scenario["sites"]["site"][sites[row]]), ""
            if captioned[row] and (caption := captions[placed.layers[row]]):
                figure = caption(int(placed.markers.entry[placed.entries[row]]))
            font = Font(size, bool(is_chosen[row] or (strong[row] and crowding.room > 36)))
            colour = (
                look.accent
                if is_chosen[row]
                else look.text
                if is_sparse or strong[row]
                else look.muted
            )
            sides = _ON_EARTH if network.on_earth else _IN_DIAGRAM[placed.kinds[row]]
            space = apart / 2 if stressed[row] and figure and crowding.room > 8 else apart
            for words in (f"{text}  {figure}".rstrip(), figure if stressed[row] else ""):
                if at := self._find(words, font, placed.points[row], reach, sides, space):
                    self.shapes.append(Text(*at[:2], words, colour, font, self._palette.land))
                    return

        # The names that matter may cover a small consumer, and the others nothing.
        prominent = (strong & (placed.sizes >= DOT)) | (placed.sizes >= 12) & ~recedes
        for obstacles, named in ((prominent, strong), (~prominent & (placed.sizes >= DOT), weak)):
            if named[rows].any() or len(sites) < _MOST_TRIED:
                self._keep_clear(placed, np.flatnonzero(obstacles))
            for row in rows[named[rows]].tolist():
                name(row)

    def caption_lines(self, drawn: VisibleLines) -> None:
        """Figures on the lines, once few enough are in view."""
        strokes, font, palette = drawn.strokes, Font(11), self._palette
        captions = [layer.caption for layer in strokes.scene.layers]
        layers = strokes.layer[drawn.entries]
        rows = np.flatnonzero(np.array([*map(bool, captions), False])[layers])
        if len(rows) > _MOST_CAPTIONS:
            return
        spots = drawn.spots((0.3, 0.23, 0.38, 0.46, 0.16, 0.87))
        for row in rows[drawn.lengths[rows] > 75]:
            caption = captions[layers[row]]
            text = caption(int(strokes.entry[drawn.entries[row]])) if caption else ""
            for spot in spots[row]:
                if at := self._find(text, font, spot, 0, [(0, 0)], 6):
                    left, top, right, bottom = at
                    tag = round(left - 4), round(top), round(right + 4), round(bottom + 1)
                    self.shapes.append(Box(tag, palette.land, palette.state, radius=7))
                    self.shapes.append(Text(left, top, text, palette.look.text, font))
                    break

    def name_cities(self) -> None:
        """Landmarks, for a map with few sites of its own."""
        camera, font, dots = self._camera, Font(10), []
        names, points = cities()
        turns = np.round((camera.x - points[:, :1]) / 360)  # to the nearest copy of the world
        pixels = camera.to_pixels(points + turns * (360, 0))
        for city in np.flatnonzero(camera.sees(pixels))[: _MOST_TRIED // 2].tolist():
            x, y = pixels[city].tolist()
            if not self._occupied.is_free(x - 8, y - 8, x + 8, y + 8):
                continue
            if at := self._find(names[city], font, pixels[city], 5, [_RIGHT, _LEFT], 26):
                self.shapes.append(Text(*at[:2], names[city], self._palette.city, font))
                dots.append(city)
        self.shapes.append(Symbols(pixels[dots], Glyph("circle", 3, self._palette.city)))

    def _has_room(self, point: Floats, reach: float) -> bool:
        """A quick look, which saves wording and measuring most of the labels that cannot fit."""
        (x, y), far = point.tolist(), reach + 6
        spots = ((x + across * far, y + down * far) for across, down in _ON_EARTH)
        return any(self._occupied.is_free(x - 4, y - 4, x + 4, y + 4) for x, y in spots)

    def _keep_clear(self, placed: VisibleMarkers, rows: Ints) -> None:
        points, halves = placed.points[rows[-1500:]], 0.4 * placed.sizes[rows[-1500:], None]
        for rect in np.hstack([points - halves, points + halves]).tolist():
            self._occupied.take(*rect)

    def _find(
        self,
        text: str,
        font: Font,
        point: Floats,
        reach: float,
        sides: Sequence[_Side],
        apart: float,
    ) -> Rect | None:
        """Take the place on the first side of the point that is free."""
        if not text:
            return None
        width, height, (x, y) = self._measure(text, font), font.height, point.tolist()
        for across, down in sides:
            left = x - width / 2 + across * (reach + width / 2)
            top = y - height / 2 + down * (reach + height / 2)
            right, bottom = left + width, top + height
            if self._occupied.is_free(left, top, right, bottom):
                self._occupied.take(left - apart, top - apart, right + apart, bottom + apart)
                return left, top, right, bottom
        return None


def shortened(text: str, letters: int = _LONGEST) -> str:
    text = " ".join(text.split())
    return text if len(text) <= letters else text[: letters - 1] + "…"
