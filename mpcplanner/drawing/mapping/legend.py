"""The card with a scene's title and keys, and the line of small print under the map."""

import numpy as np

from mpcplanner import readable
from mpcplanner.arrays import round_below
from mpcplanner.drawing.mapping.camera import Camera
from mpcplanner.drawing.mapping.markers import mark_glyph, resolve_colours
from mpcplanner.drawing.mapping.palette import Palette
from mpcplanner.drawing.mapping.shapes import (
    Box,
    Font,
    Measure,
    Pen,
    Segments,
    Shape,
    Symbols,
    Text,
)
from mpcplanner.drawing.scene import Key, Scene
from mpcplanner.geography.projection import km_per_unit

WIDTH = 200
MARGIN = 8
_PAD, _SWATCH = 10, 20
_TITLE, _BODY, _SMALL = Font(13, bold=True), Font(11), Font(10)


def legend(
    scene: Scene, camera: Camera, palette: Palette, measure: Measure, shrink: float, headroom: float
) -> list[Shape]:
    """In the bottom right corner, its box first. Keys that find no room are counted."""
    look, inner = palette.look, WIDTH - 2 * _PAD
    words = [(line, look.text, _TITLE) for line in _wrapped(scene.title, _TITLE, inner, measure, 3)]
    words += [
        (line, look.muted, _BODY) for line in _wrapped(scene.subtitle, _BODY, inner, measure, 7)
    ]
    if not words and not scene.legend:
        return []
    heading = sum(font.height for _, _, font in words) + 3 * bool(scene.legend)
    keys = list(scene.legend)
    sizes = [(key.size or 0) * shrink for key in keys]
    heights = [
        max(17 + 3 * (k.shape == "heading"), s + 3) for k, s in zip(keys, sizes, strict=True)
    ]
    room = camera.height - headroom - MARGIN - 2 * _PAD - heading
    if sum(heights) > room:
        fit = int(np.searchsorted(np.cumsum(heights), room - 17, "right"))
        keys[fit:], heights[fit:] = [Key(f"and {len(keys) - fit} more", shape="remark")], [17]

    right, bottom = camera.width - MARGIN, camera.height - MARGIN
    left, top = right - WIDTH, bottom - 2 * _PAD - heading - sum(heights) + 4
    shapes: list[Shape] = [Box((left, top, right, bottom), look.surface, look.border, 0.95, 8)]
    x, y = left + _PAD, top + _PAD - 2
    for line, colour, font in words:
        shapes.append(Text(x, y, line, colour, font))
        y += font.height
    y += 3
    widest = max([_SWATCH, *sizes])
    for key, size, height in zip(keys, sizes, heights, strict=False):
        middle, indent, colour = y + height / 2, 0.0, look.muted
        if key.shape == "heading":
            middle += 2
        elif key.shape != "remark":
            swatch = widest if size and key.shape == "ring" else _SWATCH
            shapes.append(_swatch(key, size, x + swatch / 2, middle, palette))
            indent, colour = swatch + 7, look.text
        for line in _wrapped(key.label, _BODY, inner - indent, measure, 1):
            shapes.append(Text(x + indent, middle - _BODY.height / 2, line, colour, _BODY))
        y += height
    return shapes


def small_print(
    remark: str, left: float, camera: Camera, on_earth: bool, palette: Palette, measure: Measure
) -> list[Shape]:
    """A scale bar, which holds for the middle of the map, and a remark after it."""
    bottom, muted = camera.height - MARGIN, palette.look.muted
    top, x = bottom - _SMALL.height - 2, left + 6
    shapes: list[Shape] = []
    if on_earth:
        km_per_pixel = km_per_unit(camera.y) / camera.scale
        km = round_below(80 * km_per_pixel)
        start, end, y = x + 0.5, round(x + km / km_per_pixel) + 0.5, bottom - 5.5
        bar = np.array([(start, y - 4, start, y), (start, y, end, y), (end, y, end, y - 4)])
        shapes.append(Segments(bar, Pen(muted)))
        x, remark = end + 5, " · ".join(filter(None, [f"{readable.quantity(km)} km", remark]))
    for line in _wrapped(remark, _SMALL, camera.width - WIDTH - 3 * MARGIN - x, measure, 1):
        paper = left, top - 2, round(x + measure(line, _SMALL) + 6), bottom
        return [
            Box(paper, palette.look.surface, "", 0.8, 5),
            *shapes,
            Text(x, top, line, muted, _SMALL),
        ]
    return []


def _swatch(key: Key, size: float, x: float, y: float, palette: Palette) -> Shape:
    if key.shape in ("line", "dashes"):
        dashed = key.shape == "dashes"
        pen = Pen(palette(key.colour), size or (1.6 if dashed else 4), dashed=dashed)
        return Segments(np.array([(x - 10, y, x + 10, y)]), pen)
    usual = 15 if key.shape in ("factory", "base") else 12
    glyph = mark_glyph(key.shape, key.colour)._replace(size=round(size) or usual)
    if size:  # a sample of a size, which should not outweigh the map
        glyph = glyph._replace(edge_width=1.0)
    return Symbols(np.array([(x, y)]), resolve_colours(glyph, palette))


def _wrapped(text: str, font: Font, width: float, measure: Measure, most: int) -> list[str]:
    """At most so many lines. What is still too long ends in an ellipsis."""
    lines: list[str] = []
    for word in text.split() if width > 30 else ():
        if lines and (len(lines) == most or measure(f"{lines[-1]} {word}", font) <= width):
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    for number, line in enumerate(lines):
        while (needed := measure(line, font)) > width:
            line = line[: min(len(line) - 2, int(len(line) * width / needed))].rstrip() + "…"
        lines[number] = line
    return lines
