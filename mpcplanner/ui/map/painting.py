"""Shapes on a QPainter. Arrays are handed to Qt as memory, with no Python object for each line."""

import math
from collections.abc import Callable, Iterable
from functools import cache, lru_cache
from typing import Any

import numpy as np
import shiboken6
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import (
    QColor,
    QFont,
    QFontMetricsF,
    QGuiApplication,
    QIcon,
    QPainter,
    QPen,
    QPixmap,
    QPixmapCache,
    QPolygonF,
)

from mpcplanner.arrays import Floats
from mpcplanner.drawing.mapping.shapes import (
    Areas,
    Box,
    Font,
    Glyph,
    Segments,
    Shape,
    Symbols,
    Text,
    glyph_parts,
)

_SMOOTH = QPainter.RenderHint.Antialiasing
_MANY = 200  # so many thin lines are one device pixel wide, which Qt draws ten times as fast
_HALO = 2


def paint(painter: QPainter, shapes: Iterable[Shape]) -> None:
    """It works in device pixels, where Qt has its fast paths and small symbols stay sharp."""
    ratio = painter.device().devicePixelRatioF()
    painter.save()
    painter.scale(1 / ratio, 1 / ratio)
    for shape in shapes:
        painter.setRenderHint(_SMOOTH, not isinstance(shape, Areas))  # lines cover their edges
        match shape:
            case Areas():
                _areas(painter, shape, ratio)
            case Segments():
                _segments(painter, shape, ratio)
            case Symbols():
                _symbols(painter, shape, ratio)
            case Text():
                left, top = (round((at - _HALO) * ratio) for at in (shape.left, shape.top))
                painter.drawPixmap(left, top, _lettering(shape, ratio))
            case Box((left, top, right, bottom), fill, edge, opacity, radius):
                painter.setPen(_pen(edge, ratio))
                painter.setBrush(_colour(fill, opacity))
                inset = ratio / 2 * bool(edge)
                rect = QRectF(QPointF(left, top) * ratio, QPointF(right, bottom) * ratio)
                rect.adjust(inset, inset, -inset, -inset)
                painter.drawRoundedRect(rect, radius * ratio, radius * ratio)
    painter.restore()


@lru_cache(8192)
def measure(text: str, font: Font) -> float:
    return _metrics(font).horizontalAdvance(text)


def glyph_icon(glyph: Glyph) -> QIcon:
    """The glyph's size is out of 72."""
    pixmap = QPixmap(72, 72)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        paint(painter, [Symbols(np.array([(36.0, 37.0)]), glyph)])
    return QIcon(pixmap)


def _areas(painter: QPainter, areas: Areas, ratio: float) -> None:
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(areas.colour))
    points, start = areas.points * ratio, 0
    for length in areas.lengths.tolist():
        painter.drawPolygon(_polygon(points[start : start + length]))
        start += length


def _segments(painter: QPainter, segments: Segments, ratio: float) -> None:
    colour, width, opacity, dashed = segments.pen
    if width <= 1 and len(segments.ends) > _MANY and width * ratio > 1:
        width, opacity = 1 / ratio, min(1.0, opacity * math.sqrt(width * ratio))
    pen = QPen(_colour(colour, opacity), width * ratio, c=Qt.PenCapStyle.FlatCap)
    if dashed:
        pen.setDashPattern([3.5, 2.5])
    painter.setPen(pen)
    if len(ends := np.ascontiguousarray(segments.ends * ratio, dtype=np.float64)):
        painter.drawLines(_seen_as(QLineF, ends), len(ends))


def _symbols(painter: QPainter, symbols: Symbols, ratio: float) -> None:
    sprite, count = _sprite(symbols.glyph, ratio), len(symbols.points)
    # The fields of a PixmapFragment: x, y, the source rectangle, two scales, rotation, opacity.
    fragments = np.empty((count, 10))
    fragments[:] = 0, 0, 0, 0, sprite.width(), sprite.height(), 1, 1, 0, 1
    if symbols.angles is None:
        fragments[:, :2] = (symbols.points * ratio).round()
    else:
        fragments[:, :2], fragments[:, 8] = symbols.points * ratio, symbols.angles
    painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, symbols.angles is not None)
    painter.setRenderHint(_SMOOTH, False)
    if count:
        painter.drawPixmapFragments(_seen_as(QPainter.PixmapFragment, fragments), count, sprite)


def _sprite(glyph: Glyph, ratio: float) -> QPixmap:
    half = math.ceil((glyph.size * 0.6 + glyph.edge_width * bool(glyph.edge)) * ratio)

    def draw(painter: QPainter) -> None:
        painter.translate(half, half)
        for outline, fill, edge in glyph_parts(glyph):
            painter.setBrush(_colour(fill, glyph.opacity))
            painter.setPen(_pen(edge, glyph.edge_width * ratio, glyph.opacity))
            painter.drawPolygon(_polygon(outline * ratio))

    return _cached(f"{glyph}{ratio}", 2 * half, 2 * half, draw)


def _lettering(text: Text, ratio: float) -> QPixmap:
    width, height = measure(text.text, text.font), text.font.height
    size = [math.ceil((side + 2 * _HALO + 1) * ratio) for side in (width, height)]

    def letters(colour: str) -> QPixmap:
        def draw(painter: QPainter) -> None:
            painter.scale(ratio, ratio)
            painter.setFont(_font(text.font))
            painter.setPen(QColor(colour))
            painter.drawText(QPointF(_HALO, _HALO + round(0.77 * height)), text.text)

        return _cached(f"{text.font}{colour}{ratio} {text.text}", size[0], size[1], draw)

    def with_halo(painter: QPainter) -> None:
        halo = letters(text.halo)
        for turn in np.exp(1j * np.arange(12) * np.pi / 6) * 1.7 * ratio:
            painter.drawPixmap(round(turn.real), round(turn.imag), halo)
        painter.drawPixmap(0, 0, letters(text.colour))

    if not text.halo:
        return letters(text.colour)
    key = f"{text.font}{text.colour}{text.halo}{ratio} {text.text}"
    return _cached(key, size[0], size[1], with_halo)


def _cached(key: str, width: int, height: int, draw: Callable[[QPainter], None]) -> QPixmap:
    pixmap = QPixmap()
    if not QPixmapCache.find(key, pixmap):
        pixmap = QPixmap(width, height)
        pixmap.fill(Qt.GlobalColor.transparent)
        with QPainter(pixmap) as painter:
            painter.setRenderHint(_SMOOTH)
            draw(painter)
        QPixmapCache.insert(key, pixmap)
    return pixmap


def _seen_as(kind: type, rows: Floats) -> Any:
    """The first row as a Qt structure of doubles. The array must outlive it."""
    return shiboken6.wrapInstance(rows.ctypes.data, kind)


def _polygon(points: Floats) -> QPolygonF:
    polygon = QPolygonF()
    polygon.resize(len(points))
    memory: Any = shiboken6.VoidPtr(polygon.data(), points.size * 8, True)  # type: ignore
    np.frombuffer(memory)[:] = points.ravel()
    return polygon


def _colour(name: str, opacity: float = 1.0) -> QColor:
    colour = QColor(name or "black")
    colour.setAlphaF(opacity if name else 0.0)
    return colour


def _pen(colour: str, width: float, opacity: float = 1.0) -> QPen:
    if not colour:
        return QPen(Qt.PenStyle.NoPen)
    return QPen(_colour(colour, opacity), width, j=Qt.PenJoinStyle.RoundJoin)


@cache
def _metrics(font: Font) -> QFontMetricsF:
    return QFontMetricsF(_font(font))


def _font(font: Font) -> QFont:
    made = QGuiApplication.font()
    made.setPixelSize(font.size)
    made.setWeight(QFont.Weight.DemiBold if font.bold else QFont.Weight.Normal)
    made.setHintingPreference(QFont.HintingPreference.PreferVerticalHinting)  # widths that scale
    return made
