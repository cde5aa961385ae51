"""A slider for a figure that has no natural range."""

import math

from PySide6.QtCore import QRect, Qt, Signal
from PySide6.QtGui import QHideEvent, QKeyEvent, QMouseEvent, QWheelEvent
from PySide6.QtWidgets import QSlider, QStyle, QStyleOptionSlider

from mpcplanner.arrays import round_above, tidy

_STEPS = 200
_WOBBLE = 2  # pixels


class Slider(QSlider):
    moved = Signal(float, object)  # the value, and an object that is the same throughout a drag

    def __init__(self) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self.setRange(0, _STEPS)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)  # Tab goes from box to box
        self.setMinimumWidth(50)
        self._low, self._high, self._last = 0.0, 1.0, math.nan
        self._drag: object = None
        self._grabbed_at: int | None = None
        self.valueChanged.connect(self._report)

    def show_between(self, value: float, low: float, high: float) -> None:
        """The handle under the mouse is left alone."""
        if self._drag is None:
            self._low, self._high = low, high
            part = min(max((value - low) / (high - low), 0.0), 1.0)
            self.blockSignals(True)
            self.setValue(round(part * _STEPS))
            self.blockSignals(False)

    def show_around(self, value: float, typical: float) -> None:
        """Ranges to about twice the value, or twice `typical` for one that is 0 or endless."""
        if value == self._last and self._low <= value < self._high:
            self.show_between(value, self._low, self._high)  # it stays where it was let go
            return
        sizes = (abs(value), abs(typical), 50.0)
        high = round_above(2 * next(size for size in sizes if 1e-12 < size < 1e18))
        self.show_between(value, -high if value < 0 else 0.0, high)

    def handle(self) -> QRect:
        option = QStyleOptionSlider()
        self.initStyleOption(option)
        whole, part = QStyle.ComplexControl.CC_Slider, QStyle.SubControl.SC_SliderHandle
        return self.style().subControlRect(whole, option, part, self)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        """A press beside the handle brings it there, and the drag goes on from that place."""
        if event.button() != Qt.MouseButton.LeftButton:
            return
        self._drag, point = object(), event.position().toPoint()
        handle, self._grabbed_at = self.handle(), point.x()
        if not handle.left() <= point.x() <= handle.right():
            along, span = point.x() - handle.width() // 2, self.width() - handle.width()
            self.setValue(QStyle.sliderValueFromPosition(0, _STEPS, along, span))
        super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        """A click that wobbles is no drag: it would round the figure to the slider's steps."""
        if self._grabbed_at is None or abs(event.position().x() - self._grabbed_at) > _WOBBLE:
            self._grabbed_at = None
            super().mouseMoveEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Left, Qt.Key.Key_Right):
            super().keyPressEvent(event)
        else:
            event.ignore()  # Page Down and the like are meant for the form around it

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        self._drag = None

    def hideEvent(self, event: QHideEvent) -> None:
        self._drag = None

    def _report(self, step: int) -> None:
        self._last = tidy(self._low + (self._high - self._low) * step / _STEPS)
        self.moved.emit(self._last, self._drag or object())

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # scrolling past must not change a figure
