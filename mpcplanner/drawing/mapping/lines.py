"""The lines of a scene, ranked and laid side by side, and those that can be read at one zoom."""

from collections.abc import Iterator, Sequence

import numpy as np

from mpcplanner.arrays import Flags, Floats, Ints, pick
from mpcplanner.drawing.mapping.camera import Camera
from mpcplanner.drawing.mapping.network import CONSUMER, Network, shut
from mpcplanner.drawing.mapping.palette import Palette
from mpcplanner.drawing.mapping.shapes import (
    Glyph,
    Pen,
    Rect,
    Segments,
    Shape,
    Symbols,
    colour_codes,
    groups,
)
from mpcplanner.drawing.scene import Lines, Scene
from mpcplanner.scenario.closing import closed_routes

FEW = 150  # so many lines are always drawn, each with its arrow
_MOST = 9000
_NETWORK_BUDGET, _LAYER_BUDGET = 0.28, 0.9  # pixels of line for each pixel of map with sites
_STRENGTH = {"full": 1.0, "faint": 0.4, "dim": 0.25}
_ARROWS_AT = 0.62, 0.7, 0.55, 0.78
_CLEARANCE = 13  # pixels from other lines, at which it is plain whose an arrow or a figure is
_ROOM_FOR_CHEVRON = 7  # a line so wide carries its arrow inside it
_LANE_GAP, _STRIPE_GAP = 7.0, 1.0  # between two routes, and between two lines of one route
DELIVERY, TRUNK, CUT_OFF, CLOSED = range(4)  # the styles of routes that are in no layer


class Strokes:
    """One entry for each line, the most important first: the layers', then the other routes."""

    def __init__(self, scene: Scene, network: Network) -> None:
        self.scene, self.network = scene, network
        self.pens = [Pen("route")] * (CLOSED + 1)
        layers = [(n, layer) for n, layer in enumerate(scene.layers) if isinstance(layer, Lines)]
        parts = [self._of_layer(*numbered) for numbered in reversed(layers)]
        in_layers = np.concatenate([np.empty(0, dtype=int), *(part[0] for part in parts)])
        columns = map(np.concatenate, zip(*parts, self._of_others(in_layers), strict=True))
        self.route, self.width, self.style, self.layer, self.entry = columns
        self.start, self.end = network.origin[self.route], network.destination[self.route]
        self.offset = self._offsets()
        self.turns = np.zeros((len(self.route), 2))  # of the globe, for each end
        if network.on_earth and len(self.route) and np.ptp(network.points[:, 0]) > 180:
            self._split_at_seam()
        self.is_split = (self.turns[:, 0] != 0) | (self.turns[:, 1] != 0)

    def _split_at_seam(self) -> None:
        """A route whose short way crosses the seam leaves one edge and comes in at the other."""
        x = self.network.points[:, 0]
        turn = np.round((x[self.start] - x[self.end]) / 360)
        whole = np.repeat(np.arange(len(turn)), 1 + (turn != 0))
        for name in ("route", "width", "style", "layer", "entry", "start", "end", "offset"):
            setattr(self, name, getattr(self, name)[whole])
        is_second = np.diff(whole, prepend=-1) == 0
        self.turns = np.column_stack([-turn[whole] * is_second, turn[whole] * ~is_second])

    def _of_layer(self, number: int, lines: Lines) -> tuple[Ints, Floats, Ints, Ints, Ints]:
        routes = np.asarray(lines.routes, dtype=np.intp)
        width = np.nan_to_num(np.broadcast_to(lines.width, routes.shape)).clip(0.3, 40)
        entry = np.argsort(-width, kind="stable")
        entry = entry[pick(self.network.origin, routes[entry], -1) >= 0]
        code, colours = colour_codes(lines.colour, len(routes))
        style = code[entry] + len(self.pens)
        self.pens += [Pen(colour, 1.0, lines.opacity, lines.dashed) for colour in colours]
        return routes[entry], width[entry], style, np.full(len(entry), number), entry

    def _of_others(self, in_layers: Ints) -> tuple[Ints, Floats, Ints, Ints, Ints]:
        closed = shut(self.scene.scenario["routes"])
        other = np.ones(len(closed), dtype=bool)
        other[in_layers] = False
        routes = self.network.routes_by_importance
        routes = np.append(
            np.flatnonzero(closed & (self.network.origin >= 0)), routes[~closed[routes]]
        )
        routes = routes[other[routes]]
        is_trunk = self.network.kind[self.network.destination[routes]] != CONSUMER
        cut_off = closed_routes(self.scene.scenario)[routes]
        style = np.select([closed[routes], cut_off, is_trunk], [CLOSED, CUT_OFF, TRUNK], DELIVERY)
        return routes, np.ones(len(routes)), style, np.full(len(routes), -1), routes

    def _offsets(self) -> Floats:
        """Pixels to the right of the way of travel. Opposite routes keep to their own right."""
        offset, pair = np.zeros(len(self.route)), self.network.pair[self.route]
        shared = np.flatnonzero(np.bincount(pair)[pair] > 1)
        if not len(shared):
            return offset
        forward = self.start[shared] < self.end[shared]
        order = np.lexsort((self.style[shared], self.route[shared], forward, pair[shared]))
        shared, forward = shared[order], forward[order]
        first = np.diff(pair[shared], prepend=-1) != 0
        gap = np.where(np.diff(self.route[shared], prepend=-1) == 0, _STRIPE_GAP, _LANE_GAP)
        width, bundle = self.width[shared], np.cumsum(first) - 1
        room = width + gap * ~first
        total = np.bincount(bundle, room)
        middle = np.cumsum(room) - width / 2 - (np.cumsum(total) - total / 2)[bundle]
        offset[shared] = np.where(forward, middle, -middle)
        return offset


class VisibleLines:
    """`entries` are positions among the strokes, and `ends` their pixels, cut to the picture."""

    def __init__(
        self, strokes: Strokes, pixels: Floats, camera: Camera, shrink: float, wanted: Flags
    ) -> None:
        """`wanted` marks the routes that are drawn however crowded the view is."""
        self.strokes, self._pixels, self._shrink = strokes, pixels, shrink
        self._globe = 360 * camera.scale  # pixels
        self._frame = -6, -6, camera.width + 6, camera.height + 6
        chosen, self.left_out = self._choose(camera, wanted)
        ends = _clipped(self._in_lanes(chosen), self._frame)
        lengths = _lengths(ends)
        there = lengths > 0
        self.entries, self.ends, self.lengths = chosen[there], ends[there], lengths[there]
        self.routes: Ints = strokes.route[self.entries]
        self._is_few = len(self.entries) <= FEW
        bold = (strokes.style[self.entries] == CLOSED) | (self._is_few and self._is_full)
        thinnest = np.interp(len(self.entries), (1500, 4000), (1.0, 0.6))
        own = np.maximum(strokes.width[self.entries] * shrink, thinnest)
        self.widths: Floats = np.where(strokes.layer[self.entries] >= 0, own, 1 + 0.6 * bold)

    @property
    def _is_full(self) -> bool:
        return self.strokes.scene.network == "full"

    def _choose(self, camera: Camera, wanted: Flags) -> tuple[Ints, int]:
        """The entries to draw, and how many more a closer look would show."""
        strokes, (x, y) = self.strokes, self._pixels.T
        sides = x < 0, x > camera.width, y < 0, y > camera.height
        beyond = np.packbits(np.column_stack(sides), axis=1).ravel()
        from_side, to_side = beyond[strokes.start], beyond[strokes.end]
        seen = np.flatnonzero((from_side & to_side == 0) | strokes.is_split)
        forced = wanted[strokes.route[seen]] | (strokes.style[seen] == CLOSED)
        in_layer = strokes.layer[seen] >= 0
        others, area = seen[~forced & ~in_layer], _area_covered(self._pixels[beyond == 0])
        if not strokes.network.on_earth:  # the gaps between its columns are there for the routes
            area = max(area, 0.6 * camera.width * camera.height)
        # What arrives at the sites in view matters most, and what only passes by least.
        passing = (to_side != 0).view(np.uint8) * (1 + (from_side != 0).view(np.uint8))
        if self._is_full:
            others = others[np.argsort(passing[others], kind="stable")]
            shown = self._affordable(others, _NETWORK_BUDGET * area)
        else:
            shown = others = others if len(seen) <= FEW else others[:0]
        layered = seen[in_layer & ~forced]
        drawn = self._affordable(layered, _LAYER_BUDGET * area)
        left_out = np.count_nonzero(passing[others[len(shown) :]] < 2) + len(layered) - len(drawn)
        return np.concatenate([seen[forced][:_MOST], drawn, shown]), int(left_out)

    def _affordable(self, entries: Ints, budget: float) -> Ints:
        entries = entries[:_MOST]
        length = _lengths(_clipped(self._straight(entries), self._frame))
        used = np.cumsum(length * np.maximum(self.strokes.width[entries] * self._shrink, 1) ** 0.5)
        return entries[: max(FEW, int(np.searchsorted(used, budget)))]

    def _straight(self, entries: Ints) -> Floats:
        ends = self.strokes.start[entries], self.strokes.end[entries]
        pixels = np.hstack([self._pixels.take(sites, 0) for sites in ends])
        pixels[:, ::2] += self._globe * self.strokes.turns[entries]
        return pixels

    def _in_lanes(self, entries: Ints) -> Floats:
        ends, offset = self._straight(entries), self.strokes.offset[entries]
        aside = np.flatnonzero(offset)
        across, down = (ends[aside, 2:] - ends[aside, :2]).T
        # Over a short way, lanes close up rather than stand apart from their sites.
        shift = offset[aside] * self._shrink / np.hypot(across, down).clip(30)
        ends[aside] += np.column_stack([-down, across, -down, across]) * shift[:, None]
        return ends

    def nearest(self, pixel: Floats, reach: float) -> int | None:
        """The position of the line under a pixel."""
        gap = self._gaps(pixel)
        return int(gap.argmin()) if len(gap) and gap.min() <= reach else None

    def crossing(self, rect: Rect) -> Flags:
        return _lengths(_clipped(self.ends, rect)) > 0

    def spots(self, parts: Sequence[float]) -> Floats:
        """Lines by points on them, at these parts of the way. Points at a crossing come last."""
        along = np.array(parts if self._is_few else parts[:1])[:, None]
        points = self.ends[:, None, :2] * (1 - along) + self.ends[:, None, 2:] * along
        if not self._is_few or not len(points):
            return points
        pair = self.strokes.network.pair[self.routes]
        is_alongside = (pair[:, None] == pair)[:, None]
        clearance = np.where(is_alongside, np.inf, self._gaps(points)).min(axis=2)
        order = np.argsort(-clearance.clip(max=_CLEARANCE), axis=1, kind="stable")
        return np.take_along_axis(points, order[..., None], axis=1)

    def _gaps(self, points: Floats) -> Floats:
        """From each point to the edge of each line, which is the last axis."""
        x, y, end_x, end_y = self.ends.T
        right, down = points[..., :1] - x, points[..., 1:] - y
        part = ((right * (end_x - x) + down * (end_y - y)) / self.lengths**2).clip(0, 1)
        return np.hypot(right - part * (end_x - x), down - part * (end_y - y)) - self.widths / 2

    def halos(self, which: Flags, colour: str, opacity: float) -> Iterator[Shape]:
        ends, widths = self.ends[which], self.widths[which]
        for width, rows in groups(np.ceil(widths).astype(int)):
            yield Segments(ends[rows], Pen(colour, width + 5 if len(ends) < 500 else 1, opacity))

    def shapes(self, palette: Palette, fade: float, lit: Flags) -> Iterator[Shape]:
        """`fade` weakens the layers. Routes that are `lit` and in no layer take the accent."""
        pens = [*self._pens(palette, fade), Pen(palette.look.accent, opacity=0.85)]
        style, layer = self.strokes.style[self.entries], self.strokes.layer[self.entries]
        style = np.where(lit[self.routes] & (style <= TRUNK), len(pens) - 1, style)
        # Few distinct widths make few batches. Thin lines go first, under the wide ones.
        quarters = np.where(self.widths < 2, self.widths * 4, 2 * (self.widths * 2).round())
        keys = ((layer + 1) * 256 + quarters.round().astype(int)) * len(pens) + style
        for key, rows in groups(keys):
            width, pen = divmod(key % (256 * len(pens)), len(pens))
            yield Segments(self.ends[rows], pens[pen]._replace(width=width / 4))
        yield from self._arrows(pens, style, palette)

    def _pens(self, palette: Palette, fade: float) -> list[Pen]:
        own = self.strokes.pens
        pens = [pen._replace(colour=palette(pen.colour), opacity=pen.opacity * fade) for pen in own]
        strength = float(np.interp(len(self.entries), (FEW, 800), (0.9, 0.6)))
        strength *= _STRENGTH[self.strokes.scene.network]
        pens[TRUNK] = Pen(palette.route, opacity=strength)
        pens[DELIVERY] = Pen(palette.route, opacity=strength * (1 if self._is_few else 0.6))
        pens[CUT_OFF] = Pen(palette.route, opacity=strength * 0.6, dashed=True)
        pens[CLOSED] = Pen(palette.look.error, opacity=0.9, dashed=True)
        return pens

    def _arrows(self, pens: list[Pen], style: Ints, palette: Palette) -> Iterator[Shape]:
        """One to a route, where it is long enough, is not mere background, and there is room."""
        inside = self.widths >= _ROOM_FOR_CHEVRON
        size = np.where(inside, self.widths, 5 + 1.9 * self.widths + 2 * self._is_few).round()
        background = np.array([pen.opacity < 0.37 for pen in self.strokes.pens])
        background[[DELIVERY, TRUNK]] = not self._is_full
        roomy = self.lengths > np.maximum(3 * size, 34 if self._is_few else 48)
        rows = np.flatnonzero(roomy & ~background[self.strokes.style[self.entries]])
        points = self.spots(_ARROWS_AT)[:, 0]
        if not self._is_few:
            cells = (points[rows] // 36).astype(int) @ (1, 4096)
            rows = rows[np.sort(np.unique(cells, return_index=True)[1])][:250]
        rows = rows[np.unique(self.routes[rows], return_index=True)[1]]
        across, down = (self.ends[rows, 2:] - self.ends[rows, :2]).T
        angles = np.degrees(np.arctan2(down, across))
        pens = [*pens, Pen(palette.land)]
        style = np.where(inside, len(pens) - 1, style)
        for key, some in groups(size[rows].astype(int) * len(pens) + style[rows]):
            length, pen = key // len(pens), pens[key % len(pens)]
            glyph = Glyph("arrow", length, pen.colour, opacity=round(min(1, pen.opacity * 1.3), 1))
            yield Symbols(points[rows[some]], glyph, angles[some])


def _area_covered(pixels: Floats) -> float:
    """Roughly the part of the picture that has sites in it, in square pixels."""
    column, row = (pixels / 40).astype(int).T
    return 1600.0 * np.count_nonzero(np.bincount(column + 256 * row))


def _lengths(ends: Floats) -> Floats:
    return np.sqrt((ends[:, 2] - ends[:, 0]) ** 2 + (ends[:, 3] - ends[:, 1]) ** 2)


def _clipped(ends: Floats, rect: Rect) -> Floats:
    """The part of each line that is in a rectangle (Liang and Barsky); no length where none is."""
    enter, leave = np.zeros(len(ends)), np.ones(len(ends))
    for axis in (0, 1):
        start, step = ends[:, axis], ends[:, axis + 2] - ends[:, axis]
        step = np.where(step == 0, 1e-12, step)
        low, high = (rect[axis] - start) / step, (rect[axis + 2] - start) / step
        enter = np.maximum(enter, np.minimum(low, high))
        leave = np.minimum(leave, np.maximum(low, high))
    enter = enter.clip(max=1)
    cut, step = ends.copy(), ends[:, 2:] - ends[:, :2]
    cut[:, 2:] = ends[:, :2] + step * np.maximum(enter, leave)[:, None]
    cut[:, :2] += step * enter[:, None]
    return cut
