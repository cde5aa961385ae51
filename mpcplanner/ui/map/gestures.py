"""One class for each thing that can be done by pressing, dragging and letting go."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from mpcplanner.arrays import Floats
from mpcplanner.drawing.mapping.picture import Hit
from mpcplanner.drawing.mapping.shapes import Box, Glyph, Pen, Rect, Segments, Shape, Symbols
from mpcplanner.ui.map.canvas import Canvas
from mpcplanner.ui.map.commands import Commands


@dataclass(eq=False)
class Gesture:
    """It is a click until the pointer has gone some way, and from then on a drag."""

    cursor = Qt.CursorShape.ClosedHandCursor

    _canvas: Canvas
    _start: Floats
    _click: Callable[[], object]
    is_drag: bool = field(default=False, init=False)

    def move(self, pixel: Floats) -> None:
        self.is_drag |= bool(abs(pixel - self._start).sum() > QApplication.startDragDistance() / 2)
        if self.is_drag:
            self._canvas.setCursor(self.cursor)
            self._drag(pixel)

    def release(self, pixel: Floats) -> bool:
        """Whether the gesture is over."""
        self.move(pixel)
        self.cancel()
        if self.is_drag:
            self._drop(pixel)
        else:
            self._click()
        return True

    def cancel(self) -> None:
        self._canvas.show_feedback()

    def _drag(self, pixel: Floats) -> None:
        raise NotImplementedError

    def _drop(self, pixel: Floats) -> None:
        """Most gestures make their edit here."""


@dataclass(eq=False)
class Pan(Gesture):
    _after: Callable[[], object] = lambda: None

    def _drop(self, pixel: Floats) -> None:
        self._after()

    def _drag(self, pixel: Floats) -> None:
        if (pixel != self._start).any():
            self._canvas.pan(*(pixel - self._start))
            self._start = pixel


@dataclass(eq=False)
class RubberBand(Gesture):
    cursor = Qt.CursorShape.CrossCursor

    _commands: Commands
    _adding: bool

    def _drag(self, pixel: Floats) -> None:
        accent = self._canvas.map_palette.look.accent
        self._canvas.show_feedback([Box(self._rect(pixel), accent, accent, 0.12)])

    def _drop(self, pixel: Floats) -> None:
        sites, routes = self._canvas.picture.within(self._rect(pixel))
        self._commands.select(sites, routes, "also" if self._adding else "only")

    def _rect(self, pixel: Floats) -> Rect:
        (left, top), (right, bottom) = np.sort([self._start, pixel], axis=0).tolist()
        return left, top, right, bottom


@dataclass(eq=False)
class MoveSites(Gesture):
    """The grabbed site moves, with the rest of the selection if it is part of it."""

    _commands: Commands
    _site: int

    def __post_init__(self) -> None:
        self._grabbed = self._canvas.camera.to_plane(self._start)

    def cancel(self) -> None:
        if self._canvas.state.points is not None:
            self._canvas.set_state(points=None)

    def _drag(self, pixel: Floats) -> None:
        if self._site not in self._canvas.state.sites:
            self._commands.select([self._site], [])
        points = self._canvas.plot.network.points.copy()
        points[self._sites] = self._moved(pixel)
        self._canvas.set_state(points=points)

    def _drop(self, pixel: Floats) -> None:
        self._commands.move(self._sites, self._moved(pixel))

    @property
    def _sites(self) -> np.ndarray:
        return np.union1d(self._canvas.state.sites, [self._site])

    def _moved(self, pixel: Floats) -> Floats:
        shift = self._canvas.camera.to_plane(pixel) - self._grabbed
        return self._commands.snapped(self._canvas.plot.network.points[self._sites] + shift)


class DrawRoute(Gesture):
    """Drag from one site to another; or click the one, then the other."""

    cursor = Qt.CursorShape.CrossCursor

    def __init__(self, canvas: Canvas, commands: Commands, origin: int, both_ways: bool) -> None:
        super().__init__(canvas, canvas.pixel_of(origin), lambda: None)
        self._commands, self._origin, self._both_ways = commands, origin, both_ways
        self._is_waiting = False

    def release(self, pixel: Floats) -> bool:
        target = self._site_at(pixel)
        if target == self._origin and not self._is_waiting:
            self._is_waiting = True
            return False
        self.cancel()
        if target is not None and target != self._origin:
            self._commands.connect(self._origin, target, self._both_ways)
        return True

    def _drag(self, pixel: Floats) -> None:
        canvas, target = self._canvas, self._site_at(pixel)
        start, accent = canvas.pixel_of(self._origin), canvas.map_palette.look.accent
        end = pixel if target is None else canvas.pixel_of(target)
        shapes: list[Shape] = [
            Segments(np.append(start, end)[None], Pen(accent, 2, 1, target is None))
        ]
        for site in {self._origin, self._origin if target is None else target}:
            shapes += canvas.picture.highlight(Hit("sites", site))
        for tail, head in [(start, end), (end, start)][: 1 + self._both_ways]:
            across, down = head - tail
            angle = np.degrees(np.arctan2([down], [across]))
            shapes.append(
                Symbols((tail + 0.64 * (head - tail))[None], Glyph("arrow", 13, accent), angle)
            )
        canvas.show_feedback(shapes)

    def _site_at(self, pixel: Floats) -> int | None:
        placed = self._canvas.picture.placed
        found = placed.nearest(pixel, 10)
        return None if found is None else int(placed.sites[found])
