"""What lies under the network: the basemap, or a diagram's grid."""

import math

import numpy as np

from mpcplanner.drawing.mapping.camera import Camera
from mpcplanner.drawing.mapping.palette import Palette
from mpcplanner.drawing.mapping.shapes import Areas, Box, Pen, Segments, Shape
from mpcplanner.geography.basemap import Feature, outlines

_STATES_FROM = 4.0  # pixels to a degree


def basemap(camera: Camera, palette: Palette) -> list[Shape]:
    copies = camera.world_copies()

    def areas(feature: Feature, colour: str) -> Areas:
        seen = [outlines(feature, camera.scale).within(copy.window) for copy in copies]
        points = [copy.to_pixels(part.points) for copy, part in zip(copies, seen, strict=True)]
        return Areas(np.vstack(points), np.concatenate([part.lengths for part in seen]), colour)

    def lines(feature: Feature, colour: str) -> Segments:
        whole = outlines(feature, camera.scale)
        ends = [c.to_pixels(whole.within(c.window).segments().reshape(-1, 2)) for c in copies]
        return Segments(np.vstack(ends).reshape(-1, 4), Pen(colour))

    return [
        Box((0, 0, camera.width, camera.height), palette.sea),
        areas("land", palette.land),
        *([lines("states", palette.state)] if camera.scale >= _STATES_FROM else []),
        areas("lakes", palette.sea),
        lines("lakes", palette.sea),
        lines("borders", palette.frontier if camera.scale >= _STATES_FROM else palette.state),
        lines("coasts", palette.coast),
    ]


def grid(camera: Camera, palette: Palette) -> list[Shape]:
    step = 10 * 2.0 ** math.ceil(math.log2(3 / camera.scale)) * camera.scale
    left, top = camera.to_pixels(np.zeros(2)) % step
    ends = [(x, 0, x, camera.height) for x in np.arange(left, camera.width, step).round() + 0.5]
    ends += [(0, y, camera.width, y) for y in np.arange(top, camera.height, step).round() + 0.5]
    paper = Box((0, 0, camera.width, camera.height), palette.land)
    return [paper, Segments(np.array(ends, dtype=float).reshape(-1, 4), Pen(palette.grid))]
