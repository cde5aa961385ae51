"""All that a painter must know. Positions are pixels from the top left, and colours #RRGGBB."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from mpcplanner.arrays import Floats, Ints, Texts


class Font(NamedTuple):
    size: int = 11
    bold: bool = False

    @property
    def height(self) -> int:
        return round(self.size * 1.35)


Measure = Callable[[str, Font], float]  # the width of a text
Rect = tuple[float, float, float, float]  # left, top, right, bottom


class Pen(NamedTuple):
    colour: str
    width: float = 1.0
    opacity: float = 1.0
    dashed: bool = False


class Glyph(NamedTuple):
    """A symbol. An empty fill or edge is not painted. Slices are a pie's colours and fractions."""

    shape: str
    size: float
    fill: str
    edge: str = ""
    edge_width: float = 1.0
    opacity: float = 1.0
    slices: tuple[tuple[str, float], ...] = ()


@dataclass(frozen=True, eq=False)
class Areas:
    points: Floats
    lengths: Ints  # of each ring
    colour: str


@dataclass(frozen=True, eq=False)
class Segments:
    ends: Floats  # rows of (x1, y1, x2, y2)
    pen: Pen


@dataclass(frozen=True, eq=False)
class Symbols:
    points: Floats
    glyph: Glyph
    angles: Floats | None = None  # degrees, clockwise


@dataclass(frozen=True)
class Text:
    left: float
    top: float
    text: str
    colour: str
    font: Font
    halo: str = ""


@dataclass(frozen=True)
class Box:
    rect: Rect
    fill: str
    edge: str = ""
    opacity: float = 1.0  # of the fill
    radius: float = 0.0


Shape = Areas | Segments | Symbols | Text | Box


def glyph_parts(glyph: Glyph) -> list[tuple[Floats, str, str]]:
    """Polygons about the origin, in pixels, each with its fill and its edge."""
    outline = _outlines()[glyph.shape] * glyph.size
    parts, turned = [(outline, glyph.fill, "" if glyph.slices else glyph.edge)], 0.0
    for colour, fraction in glyph.slices:
        rim = _arc(turned - 90, turned - 90 + 360 * fraction, 0.5, 0.5) * glyph.size
        parts.append((np.vstack([(0, 0), rim]), colour, ""))
        turned += 360 * fraction
    if glyph.slices:
        parts.append((outline, "", glyph.edge))
    if glyph.shape == "base" and glyph.size >= 13:  # the rim of the tank's lid
        lid = [_arc(0, 180, 0.43, 0.15, -0.31), _arc(180, 0, 0.43, 0.15, -0.23)]
        parts.append((np.vstack(lid) * glyph.size, glyph.edge, ""))
    return parts


def _arc(start: float, end: float, across: float, down: float, middle: float = 0.0) -> Floats:
    angles = np.radians(np.linspace(start, end, 2 + int(abs(end - start) / 9)))
    return np.column_stack([across * np.cos(angles), middle + down * np.sin(angles)])


@cache
def _outlines() -> dict[str, Floats]:
    circle = _arc(0, 360, 0.5, 0.5)[:-1]
    roof = [(-50, 44), (-50, -2), (-16, -24), (-16, -2), (18, -24), (18, -2), (23, -2), (26, -54)]
    arm = np.array([(0, -19), (31, -50), (50, -31)])
    quarter_turn = np.array([(0, 1), (-1, 0)])
    return {
        "circle": circle,
        "consumer": circle,
        "ring": circle,
        "factory": np.array([*roof, (46, -54), (50, -2), (50, 44)]) / 100,
        "base": np.vstack([_arc(180, 360, 0.43, 0.17, -0.31), _arc(0, 180, 0.43, 0.17, 0.31)]),
        "diamond": np.array([(0, -52), (52, 0), (0, 52), (-52, 0)]) / 100,
        "cross": np.vstack([arm @ np.linalg.matrix_power(quarter_turn, n) for n in range(4)]) / 100,
        "arrow": np.array([(55, 0), (-45, 42), (-25, 0), (-45, -42)]) / 100,
    }


def colour_codes(colour: str | Texts, count: int) -> tuple[Ints, list[str]]:
    """The distinct colours, and which of them each entry has."""
    if isinstance(colour, str):
        return np.zeros(count, dtype=np.intp), [colour]
    code, colours = pd.factorize(np.asarray(colour, dtype=object))
    return code, list(colours)


def groups(keys: Ints) -> Iterator[tuple[int, Ints]]:
    """Each distinct key, in rising order, with the positions that hold it."""
    order = np.argsort(keys, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(keys[order])) + 1) if len(keys) else ():
        yield int(keys[rows[0]]), rows
