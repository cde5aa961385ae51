"""The periods side by side, to click on or drag along."""

import math

from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QHelpEvent, QKeyEvent, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QToolTip, QWidget

from mpcplanner.ui.text import tooltip
from mpcplanner.ui.theme import theme

_CENTRED = int(Qt.AlignmentFlag.AlignCenter) | int(Qt.TextFlag.TextSingleLine)
_WIDEST_NAME, _GAP = 110, 10


class Track(QWidget):
    """A period in which demand falls short is underlined in red."""

    chosen = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self._names: list[str] = []
        self._brief: list[str] = []
        self._period: int | None = None
        self._short: set[int] = set()
        self.setAccessibleName("Period")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)

    def show_periods(self, names: list[str], period: int | None, short: set[int]) -> None:
        self._names, self._period, self._short = names, period, short
        # Such as a year that all of them share, which only the chosen one need show.
        is_shared = len({name.partition(" ")[2] for name in names}) == 1
        self._brief = [name.partition(" ")[0] for name in names] if is_shared else names
        self.setAccessibleDescription("All periods" if period is None else names[period])
        self.update()

    def cell(self, period: int) -> QRectF:
        width = (self.width() - 1) / len(self._names)
        return QRectF(0.5 + period * width, 0.5, width, self.height() - 1)

    def sizeHint(self) -> QSize:
        return QSize(200, self.fontMetrics().height() + 10)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if event.buttons() & Qt.MouseButton.LeftButton:
            self.chosen.emit(self._at(event.position().x()))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        now, last, keys = self._period, len(self._names) - 1, Qt.Key
        wanted = {
            keys.Key_Left: last if now is None else max(now - 1, 0),
            keys.Key_Right: 0 if now is None else min(now + 1, last),
            keys.Key_Home: 0,
            keys.Key_End: last,
        }
        if event.key() in wanted:
            self.chosen.emit(wanted[keys(event.key())])
        else:
            super().keyPressEvent(event)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and self._names:
            period = self._at(event.pos().x())
            said = "Some demand is not met." * (period in self._short)
            QToolTip.showText(event.globalPos(), tooltip(said, title=self._names[period]), self)
            return True
        return super().event(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        look, whole = theme().look, QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5)
        if not self._names:
            return
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QColor(look.accent if self.hasFocus() else look.border))
            painter.setBrush(QColor(look.selected if self._period is None else look.surface))
            painter.drawRoundedRect(whole, 5, 5)
            self._paint_names(painter)
            if self._period is not None:
                handle = self._room_for_name(self._period)
                painter.setPen(Qt.PenStyle.NoPen)
                painter.setBrush(QColor(look.accent))
                painter.drawRoundedRect(handle, 5, 5)
                self._paint_name(painter, self._names[self._period], handle, look.on_accent)
            for period in self._short:
                cell = self.cell(period)
                inset = min(5.0, cell.width() / 5)
                mark = cell.adjusted(inset, cell.height() - 3, -inset, 0)
                painter.fillRect(mark, QColor(look.error))

    def _paint_names(self, painter: QPainter) -> None:
        """Of every period, or of every few where there is no room."""
        look, width = theme().look, self.cell(0).width()
        every = math.ceil(max(map(self._name_width, self._brief)) / width)
        for period in range(len(self._names)):
            cell = self.cell(period)
            if period and (width > 5 or not period % every):
                top = cell.height() * (0.0 if not period % every else 0.8)
                painter.setPen(QColor(look.border))
                painter.drawLine(cell.topLeft() + QPointF(0, top), cell.bottomLeft())
            room = cell.adjusted(0, 0, width * (every - 1), 0)
            is_hidden = every > 1 and self._period is not None
            is_hidden = is_hidden and self._room_for_name(self._period or 0).intersects(room)
            if not period % every and room.right() <= self.width() and not is_hidden:
                if every > 1:  # it stands at its own period, not amid those that follow
                    room.setWidth(self._name_width(self._brief[period]))
                self._paint_name(painter, self._brief[period], room, look.text)

    def _paint_name(self, painter: QPainter, name: str, room: QRectF, colour: str) -> None:
        mode = Qt.TextElideMode.ElideRight
        painter.setPen(QColor(colour))
        text = self.fontMetrics().elidedText(name, mode, int(room.width()) - 4)
        painter.drawText(room, _CENTRED, text)

    def _name_width(self, name: str) -> int:
        return min(self.fontMetrics().horizontalAdvance(name), _WIDEST_NAME) + _GAP

    def _room_for_name(self, period: int) -> QRectF:
        room = self.cell(period)
        spare = max(self._name_width(self._names[period]) - room.width(), 0) / 2
        room.adjust(-spare, 0, spare, 0)
        room.moveLeft(min(max(room.left(), 0.5), self.width() - 0.5 - room.width()))
        return room

    def _at(self, x: float) -> int:
        return min(max(int(x / self.width() * len(self._names)), 0), len(self._names) - 1)
