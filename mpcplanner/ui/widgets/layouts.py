"""Laying out forms: stacks of widgets, lists that reuse theirs, and an area that scrolls."""

from collections.abc import Callable
from typing import Generic, TypeVar

from PySide6.QtCore import QCoreApplication, QEvent, QPoint, Qt, QTimer
from PySide6.QtGui import QFocusEvent
from PySide6.QtWidgets import QBoxLayout, QHBoxLayout, QLayout, QScrollArea, QVBoxLayout, QWidget

from mpcplanner.ui.widgets.buttons import SingleClickButton
from mpcplanner.ui.widgets.text_field import TextField

Item = TypeVar("Item", bound=QWidget)
Part = QWidget | QLayout


def stack(owner: QWidget, *parts: Part, spacing: int = 6, margin: int = 0) -> QVBoxLayout:
    layout = QVBoxLayout(owner)
    _fill(layout, parts, spacing, margin)
    return layout


def line(*parts: Part, stretch: int | None = 0, owner: QWidget | None = None) -> QHBoxLayout:
    """The part at `stretch` takes the spare width; with None it is left after the last."""
    layout = QHBoxLayout(owner) if owner else QHBoxLayout()
    _fill(layout, parts, 6, 0)
    if stretch is None:
        layout.addStretch()
    else:
        layout.setStretch(stretch, 1)
    return layout


def _fill(layout: QBoxLayout, parts: tuple[Part, ...], spacing: int, margin: int) -> None:
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(spacing)
    for part in parts:
        if isinstance(part, QWidget):
            layout.addWidget(part)
        else:
            layout.addLayout(part)


class Pool(QWidget, Generic[Item]):
    """Like widgets, one below the other. They are kept, so that none vanishes under the mouse."""

    def __init__(self, make: Callable[[], Item], spacing: int = 3) -> None:
        super().__init__()
        self._make = make
        self._made: list[Item] = []
        self.shown: list[Item] = []
        self._layout = stack(self, spacing=spacing)

    def take(self, count: int) -> list[Item]:
        while len(self._made) < count:
            self._made.append(self._make())
            self._layout.addWidget(self._made[-1])
        for position, item in enumerate(self._made):
            item.setVisible(position < count)
        self.setVisible(count > 0)
        self.shown = self._made[:count]
        return self.shown


class FormArea(QScrollArea):
    """Tab goes in reading order, whatever the order in which the boxes were made."""

    def __init__(self, *parts: Part, spacing: int = 10) -> None:
        super().__init__(widgetResizable=True)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.content = QWidget()
        stack(self.content, *parts, spacing=spacing, margin=10).addStretch()
        self.setWidget(self.content)

    def focusNextPrevChild(self, forward: bool) -> bool:
        here = self.window().focusWidget()
        if isinstance(here, TextField):
            here.finish()  # which may add boxes, or move the focus itself
            if not here.hasFocus():
                return True
        stops = self._stops()
        if here is None or here not in stops:
            return super().focusNextPrevChild(forward)
        index = stops.index(here) + (1 if forward else -1)
        target = stops[index] if 0 <= index < len(stops) else self._stop_outside(forward)
        target.setFocus(
            Qt.FocusReason.TabFocusReason if forward else Qt.FocusReason.BacktabFocusReason
        )
        self.ensureWidgetVisible(target)
        return True

    def focusInEvent(self, event: QFocusEvent) -> None:
        """Sent here by a command, the keyboard goes to the first box."""
        if event.reason() == Qt.FocusReason.OtherFocusReason and (stops := self._stops()):
            focus_on(stops[0])

    def _stops(self) -> list[QWidget]:
        QCoreApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
        return sorted(filter(_is_stop, self.content.findChildren(QWidget)), key=self._position)

    def _position(self, widget: QWidget) -> tuple[int, int]:
        """A list's remove buttons follow all its boxes, so that Tab goes from figure to figure."""
        point = widget.mapTo(self.content, QPoint(0, widget.height() // 2))
        if isinstance(widget, SingleClickButton) and (pool := _enclosing(widget, Pool)):
            return pool.mapTo(
                self.content, QPoint(0, pool.height())
            ).y() // 12, self.width() + point.y()
        return point.y() // 12, point.x()

    def _stop_outside(self, forward: bool) -> QWidget:
        step = QWidget.nextInFocusChain if forward else QWidget.previousInFocusChain
        widget = step(self)
        while widget and widget is not self and (self.isAncestorOf(widget) or not _is_stop(widget)):
            widget = step(widget)
        return widget or self


def _is_stop(widget: QWidget) -> bool:
    takes_tab = widget.focusPolicy() & Qt.FocusPolicy.TabFocus
    return bool(takes_tab) and widget.isVisible() and widget.isEnabled()


def focus_on(widget: QWidget) -> None:
    """Give a box the keyboard, and scroll to it."""
    widget.setFocus(Qt.FocusReason.TabFocusReason)
    if area := _enclosing(widget, QScrollArea):
        # Once new boxes have found their places.
        QTimer.singleShot(20, widget, lambda: area.ensureWidgetVisible(widget, 0, 40))


def _enclosing(widget: QWidget, kind: type[Item]) -> Item | None:
    parent = widget.parentWidget()
    return parent if parent is None or isinstance(parent, kind) else _enclosing(parent, kind)
