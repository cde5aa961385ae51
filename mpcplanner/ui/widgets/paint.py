"""Small painted things for forms: a product's name with its colour, and bars."""

import math
from collections.abc import Sequence

from PySide6.QtCore import QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPainterPath, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from mpcplanner.drawing.colours import product_colours
from mpcplanner.memo import by_identity
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.table import Table
from mpcplanner.ui.text import tooltip
from mpcplanner.ui.theme import theme

_LEFT = int(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)


def colour_of(scenario: Scenario, product: str) -> str:
    """Blank for what is no product."""
    return _colours(scenario["products"]).get(product, "")


@by_identity
def _colours(products: Table) -> dict[str, str]:
    return dict(zip(products["product"], product_colours(Scenario([products])), strict=True))


class Name(QWidget):
    """One line of a user's text, cut short to fit, with a dot of colour if it has one."""

    clicked = Signal()

    def __init__(self, bold: bool = False) -> None:
        super().__init__()
        self.text, self._colour = "", ""
        font = self.font()
        font.setBold(bold)
        self.setFont(font)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def show_name(self, text: str, colour: str = "") -> None:
        if (text, colour) != (self.text, self._colour):
            self.text, self._colour = text, colour
            self.setToolTip(tooltip(text))
            self.setAccessibleName(text)
            self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.clicked.emit()

    def sizeHint(self) -> QSize:
        return QSize(60, self.fontMetrics().height() + 2)

    def paintEvent(self, event: QPaintEvent) -> None:
        rect = self.rect().adjusted(15 if self._colour else 0, 0, 0, 0)
        text = self.fontMetrics().elidedText(self.text, Qt.TextElideMode.ElideRight, rect.width())
        with QPainter(self) as painter:
            painter.drawText(rect, _LEFT | int(Qt.TextFlag.TextSingleLine), text)
            if self._colour:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                painter.setPen(Qt.PenStyle.NoPen)
                painter.setBrush(QColor(self._colour))
                painter.drawEllipse(QRectF(0, self.height() / 2 - 5, 10, 10))


class Bar(QWidget):
    """Coloured parts of a whole, from the left. A colour is one of the look's, or a #code."""

    def __init__(self, height: int) -> None:
        super().__init__()
        self.parts: Sequence[tuple[float, str]] = ()
        self.setFixedHeight(height)

    def show_parts(self, parts: Sequence[tuple[float, str]]) -> None:
        self.parts = [(part, colour) for part, colour in parts if 0 < part < math.inf]
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        look, outline, radius = theme().look, QPainterPath(), min(4, self.height() / 2)
        outline.addRoundedRect(QRectF(self.rect()), radius, radius)
        scale, left = self.width() / max(1.0, sum(part for part, _ in self.parts)), 0.0
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.fillPath(outline, QColor(look.border))
            for part, colour in self.parts:
                piece = QPainterPath()
                piece.addRect(left, 0, part * scale, self.height())
                painter.fillPath(piece & outline, QColor(getattr(look, colour or "muted", colour)))
                left += part * scale
