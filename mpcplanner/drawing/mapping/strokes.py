"""The lines of a scene: side by side where they join the same sites, and only as many as read."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from mpcplanner.arrays import Flags, Floats, Ints, pick
from mpcplanner.drawing.mapping.camera import Camera
from mpcplanner.drawing.mapping.inks import Inks
from mpcplanner.drawing.mapping.network import CONSUMER, Network, shut
from mpcplanner.drawing.mapping.shapes import Glyph, Pen, Rect, Segments, Shape, Symbols
from mpcplanner.drawing.scene import Lines, Scene
from mpcplanner.scenario.closing import closed_routes

FEW = 150  # so many lines are always drawn, each with its arrow
_MOST = 9000  # in one picture
_LANE_GAP, _STRIPE_GAP = 7.0, 0.6  # between two routes, and between two lines of one route
_DELIVERY, _TRUNK, _CUT_OFF, _CLOSED = range(4)  # the styles of routes that are in no layer


class Strokes:
    """One entry for each line, the most important first: the layers', then the other routes."""

    def __init__(self, scene: Scene, network: Network) -> None:
        self.scene, self.network = scene, network
        self.pens = [Pen("route")] * (_CLOSED + 1)
        layers = [(n, layer) for n, layer in enumerate(scene.layers) if isinstance(layer, Lines)]
        parts = [self._of_layer(*numbered) for numbered in reversed(layers)]
        in_layers = np.concatenate([np.empty(0, dtype=int), *(part[0] for part in parts)])
        columns = map(np.concatenate, zip(*parts, self._of_others(in_layers), strict=True))
        self.route, self.width, self.style, self.layer, self.entry = columns
        self.start, self.end = network.origin[self.route], network.destination[self.route]
        self.offset = self._offsets()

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
        style = np.select(
            [closed[routes], cut_off, is_trunk], [_CLOSED, _CUT_OFF, _TRUNK], _DELIVERY
        )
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

    def in_view(self, pixels: Floats, camera: Camera, shrink: float, wanted: Flags) -> "Drawn":
        """`wanted` marks the routes that are drawn however crowded the view is."""
        x, y = pixels.T
        beyond = ((x < 0) + 2 * (x > camera.width) + 4 * (y < 0) + 8 * (y > camera.height)).astype(
            np.uint8
        )
        from_side, to_side = beyond[self.start], beyond[self.end]
        seen = np.flatnonzero(from_side & to_side == 0)
        forced = wanted[self.route[seen]] | (self.style[seen] == _CLOSED)
        in_layer = self.layer[seen] >= 0
        others = seen[~forced & ~in_layer]
        ends_here = (from_side[others] == 0) | (to_side[others] == 0)
        area = _area_covered(pixels[beyond == 0], camera)
        frame = -6, -6, camera.width + 6, camera.height + 6

        def some(entries: Ints, ink: float) -> Ints:
            entries = entries[:_MOST]
            length = _lengths(_clipped(self._ends(entries, pixels, 0.0), frame))
            used = np.cumsum(length * np.maximum(self.width[entries] * shrink, 1) ** 0.5)
            return entries[: max(FEW, int(np.searchsorted(used, ink * area)))]

        if self.scene.network == "full":
            others = np.append(others[ends_here], others[~ends_here])
            shown, possible = some(others, 0.33), len(seen)
        else:
            shown = others if len(seen) <= FEW else others[:0]
            possible = len(seen) - len(others) + len(shown)
        chosen = np.concatenate([seen[forced][:_MOST], some(seen[in_layer & ~forced], 0.8), shown])
        ends = _clipped(self._ends(chosen, pixels, shrink), frame)
        there = _lengths(ends) > 0
        return Drawn(self, chosen[there], ends[there], shrink, possible - len(chosen))

    def _ends(self, entries: Ints, pixels: Floats, spread: float) -> Floats:
        ends = np.hstack([pixels.take(self.start[entries], 0), pixels.take(self.end[entries], 0)])
        if spread and len(aside := np.flatnonzero(self.offset[entries])):
            across, down = (ends[aside, 2:] - ends[aside, :2]).T
            # Over a short way, lanes close up rather than stand apart from their sites.
            shift = self.offset[entries[aside]] * spread / np.hypot(across, down).clip(30)
            ends[aside] += np.column_stack([-down, across, -down, across]) * shift[:, None]
        return ends


@dataclass(frozen=True, eq=False)
class Drawn:
    """The strokes of one picture, cut to its edges."""

    strokes: Strokes
    entries: Ints
    ends: Floats
    shrink: float
    left_out: int

    @property
    def routes(self) -> Ints:
        return self.strokes.route[self.entries]

    @property
    def widths(self) -> Floats:
        strokes, crowd = self.strokes, len(self.entries)
        plain = 1.6 if crowd <= FEW and strokes.scene.network == "full" else 1.0
        plain_widths = np.where(strokes.style[self.entries] == _CLOSED, 1.6, plain)
        own = np.maximum(strokes.width[self.entries] * self.shrink, 0.6)
        return np.where(strokes.layer[self.entries] >= 0, own, plain_widths)

    def nearest(self, pixel: Floats, reach: float) -> int | None:
        """The position of the line under a pixel."""
        along, away = self.ends[:, 2:] - self.ends[:, :2], pixel - self.ends[:, :2]
        part = ((along * away).sum(axis=1) / (along**2).sum(axis=1)).clip(0, 1)
        gap = np.hypot(*(away - along * part[:, None]).T) - self.widths / 2
        return int(gap.argmin()) if len(gap) and gap.min() <= reach else None

    def crossing(self, rect: Rect) -> Flags:
        return _lengths(_clipped(self.ends, rect)) > 0

    def along(self, part: float) -> Floats:
        return self.ends[:, :2] * (1 - part) + self.ends[:, 2:] * part

    def halos(self, which: Flags | Ints, colour: str, opacity: float) -> Iterator[Shape]:
        ends, widths = self.ends[which], self.widths[which]
        for width, rows in groups(np.ceil(widths).astype(int)):
            yield Segments(ends[rows], Pen(colour, width + 5 if len(ends) < 1500 else 1, opacity))

    def shapes(self, inks: Inks, fade: float, lit: Flags) -> Iterator[Shape]:
        """`fade` weakens the layers. Routes that are `lit` and in no layer take the accent."""
        strokes, widths = self.strokes, self.widths
        pens = [
            pen._replace(colour=inks(pen.colour), opacity=pen.opacity * fade)
            for pen in strokes.pens
        ]
        strength = float(np.interp(len(self.entries), (FEW, 3000), (0.9, 0.55)))
        strength *= {"full": 1.0, "faint": 0.4, "dim": 0.25}[strokes.scene.network]
        pens[_TRUNK] = Pen(inks.route, opacity=strength)
        pens[_DELIVERY] = Pen(inks.route, opacity=strength * (1 if len(widths) <= FEW else 0.65))
        pens[_CUT_OFF] = Pen(inks.route, opacity=strength * 0.6, dashed=True)
        pens[_CLOSED] = Pen(inks.look.error, opacity=0.9, dashed=True)
        style, layer = strokes.style[self.entries], strokes.layer[self.entries]
        style = np.where(lit[self.routes] & (style <= _TRUNK), len(pens), style)
        pens.append(Pen(inks.look.accent, opacity=0.85))
        # Few distinct widths make few batches. Thin lines go first, under the wide ones.
        steps = np.where(widths < 2, widths * 4, 2 * (widths * 2).round()).round().astype(int)
        for key, rows in groups(((layer + 1) * 256 + steps) * len(pens) + style):
            step, pen = divmod(key % (256 * len(pens)), len(pens))
            yield Segments(self.ends[rows], pens[pen]._replace(width=step / 4))
        yield from self._arrows(pens, style, inks)

    def _arrows(self, pens: list[Pen], style: Ints, inks: Inks) -> Iterator[Shape]:
        size = (6 + 1.5 * self.widths).round().astype(int) + 2 * (len(style) <= FEW)
        points = self.along(0.64)
        roomy = _lengths(self.ends) > np.maximum(2.6 * size, 34)
        if self.strokes.scene.network != "full":
            roomy &= self.strokes.layer[self.entries] >= 0
        rows = np.flatnonzero(roomy)
        if len(style) > FEW:
            cells = (points[rows] // 30).astype(int) @ (1, 4096)
            rows = rows[np.sort(np.unique(cells, return_index=True)[1])][:300]
        rows = rows[np.unique(self.routes[rows], return_index=True)[1]]
        across, down = (self.ends[rows, 2:] - self.ends[rows, :2]).T
        angles = np.degrees(np.arctan2(down, across))
        for key, some in groups(size[rows] * len(pens) + style[rows]):
            length, pen = key // len(pens), pens[key % len(pens)]
            edge = inks.land if length >= 12 else ""
            glyph = Glyph(
                "arrow", length, pen.colour, edge, 0.8, round(min(1, pen.opacity * 1.3), 1)
            )
            yield Symbols(points[rows[some]], glyph, angles[some])


def colour_codes(colour: str | np.ndarray, count: int) -> tuple[Ints, list[str]]:
    if isinstance(colour, str):
        return np.zeros(count, dtype=np.intp), [colour]
    code, colours = pd.factorize(np.asarray(colour, dtype=object))
    return code, list(colours)


def groups(keys: Ints) -> Iterator[tuple[int, Ints]]:
    """Each distinct key, in rising order, with the positions that hold it."""
    order = np.argsort(keys, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(keys[order])) + 1) if len(keys) else ():
        yield int(keys[rows[0]]), rows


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


def _area_covered(pixels: Floats, camera: Camera) -> float:
    """Roughly the part of the picture that has sites in it, in square pixels."""
    cells = np.bincount(
        (pixels[:, 0] // 40 + pixels[:, 1] // 40 * (camera.width // 40 + 1)).astype(int)
    )
    return 1600.0 * np.count_nonzero(cells)
