"""A scene on a matplotlib figure, as the window shows it: for picture files and reports."""

from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from mpcplanner.arrays import Floats, Ints
from mpcplanner.drawing.chart_style import DRAWING, new_figure
from mpcplanner.drawing.colours import LIGHT, Look
from mpcplanner.drawing.mapping import legend
from mpcplanner.drawing.mapping.background import basemap, grid
from mpcplanner.drawing.mapping.camera import Camera
from mpcplanner.drawing.mapping.palette import palette_of
from mpcplanner.drawing.mapping.picture import Picture, Plot, ViewState
from mpcplanner.drawing.mapping.shapes import (
    Areas,
    Box,
    Font,
    Segments,
    Shape,
    Symbols,
    Text,
    glyph_parts,
)
from mpcplanner.drawing.scene import Scene

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.figure import Figure, SubFigure

_PIXELS_PER_INCH = 112
_POINTS = 72 / _PIXELS_PER_INCH  # to a pixel
_FONT_SCALE = 0.92  # matplotlib's own typeface is a wide one
_MARGINS = 70, 40, legend.WIDTH + 70, 45


def map_figure(scene: Scene, look: Look = LIGHT, camera: Camera | None = None) -> "Figure":
    """A figure of the camera's shape. Without one, it shows the whole network."""
    width, height = (camera.width, camera.height) if camera else (1200, 800)
    figure = new_figure(look, width / _PIXELS_PER_INCH, height / _PIXELS_PER_INCH)
    figure.set_layout_engine("none")
    draw_map(figure, scene, look, camera)
    return figure


def draw_map(
    figure: "Figure | SubFigure", scene: Scene, look: Look = LIGHT, camera: Camera | None = None
) -> None:
    """Fill a figure or a subfigure, legend included."""
    plot, palette = Plot(scene), palette_of(look)
    if camera is None:
        width, height = (round(side / figure.dpi * _PIXELS_PER_INCH) for side in figure.bbox.size)
        sites = plot.sites_in_layers() if scene.zoom else None
        camera = plot.network.fitted(Camera(width, height), _MARGINS, sites)
    with DRAWING:
        picture = Picture(plot, camera, palette, _measure, ViewState())
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, camera.width), ylim=(camera.height, 0))
    axes.set_axis_off()
    axes.set_aspect("equal")
    ground = (basemap if plot.network.on_earth else grid)(camera, palette)
    for order, shape in enumerate([*ground, *picture.shapes, *picture.furniture]):
        for artist in _artists(shape):
            artist.set(zorder=order, transform=axes.transData, in_layout=False)
            axes.add_artist(artist)


def _artists(shape: Shape) -> list["Artist"]:
    from matplotlib import patches, patheffects, text

    match shape:
        case Areas(points, lengths, colour):
            return [_patch(points, lengths, facecolor=colour, edgecolor="none")]
        case Segments(ends, pen):
            style = {"linestyle": (0, (3.5, 2.5)) if pen.dashed else "-", "capstyle": "butt"}
            lengths, width = np.full(len(ends), 2), pen.width * _POINTS
            colour_and_alpha = pen.colour, pen.opacity
            return [
                _patch(
                    ends.reshape(-1, 2),
                    lengths,
                    fill=False,
                    edgecolor=colour_and_alpha,
                    linewidth=width,
                    **style,
                )
            ]
        case Symbols():
            return _symbols(shape)
        case Text(left, top, words, colour, font, halo):
            stroke = patheffects.withStroke(linewidth=3 * _POINTS, foreground=halo or colour)
            label = text.Text(left, top + 0.76 * font.height, words, color=colour, parse_math=False)
            label.set(fontproperties=_properties(font), path_effects=[stroke] if halo else [])
            return [label]
        case Box((left, top, right, bottom), fill, edge, opacity, radius):
            box = patches.FancyBboxPatch(
                (left, top), right - left, bottom - top, f"round,pad=0,rounding_size={radius}"
            )
            box.set(facecolor=(fill, opacity), edgecolor=edge or "none", linewidth=_POINTS)
            return [box]


def _symbols(symbols: Symbols) -> list["Artist"]:
    from matplotlib.collections import PolyCollection

    glyph, count = symbols.glyph, len(symbols.points)
    turn = np.exp(1j * np.radians(np.zeros(count) if symbols.angles is None else symbols.angles))
    parts = glyph_parts(glyph)
    polygons = []
    for outline, _, _ in parts:
        coarse = outline[::4] if glyph.size < 6 and len(outline) > 30 else outline
        turned = turn[:, None] * (coarse @ (1, 1j))
        polygons.append(np.stack([turned.real, turned.imag], axis=-1) + symbols.points[:, None])
    return [
        PolyCollection(
            [polygon for whole in zip(*polygons, strict=True) for polygon in whole],
            facecolors=[(fill or "black", glyph.opacity * bool(fill)) for _, fill, _ in parts],
            edgecolors=[(edge or "black", glyph.opacity * bool(edge)) for _, _, edge in parts],
            linewidths=glyph.edge_width * _POINTS,
        )
    ]


def _patch(points: Floats, lengths: Ints, **style: Any) -> "Artist":
    """Many runs of points as one path, which keeps an SVG or a PDF small."""
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path

    codes = np.full(len(points), Path.LINETO)
    codes[np.cumsum(lengths) - lengths] = Path.MOVETO
    return PathPatch(Path(points, codes), snap=False, **style)


@lru_cache
def _properties(font: Font) -> Any:
    from matplotlib.font_manager import FontProperties

    return FontProperties(
        size=font.size * _POINTS * _FONT_SCALE, weight="bold" if font.bold else "normal"
    )


@lru_cache(4096)
def _measure(text: str, font: Font) -> float:
    from matplotlib.textpath import text_to_path

    from mpcplanner.drawing.font_fallback import families_for

    properties = _properties(font).copy()
    properties.set_family(families_for(text))
    return text_to_path.get_text_width_height_descent(text, properties, False)[0] / _POINTS
