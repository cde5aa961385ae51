"""The lines of a scene: in order of importance, and side by side where they join the same sites."""

import numpy as np

from mpcplanner.arrays import Floats, Ints, pick
from mpcplanner.drawing.mapping.batches import colour_codes
from mpcplanner.drawing.mapping.network import CONSUMER, Network, shut
from mpcplanner.drawing.mapping.shapes import Pen
from mpcplanner.drawing.scene import Lines, Scene
from mpcplanner.scenario.closing import closed_routes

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
