"""Paints the cells of a grid, and knows which of them an edit has left out of date."""

from functools import cache
from itertools import product

from PySide6.QtCore import (
    QPoint,
    Qt,
)
from PySide6.QtGui import (
    QColor,
    QFont,
    QPainter,
    QPen,
)
from PySide6.QtWidgets import (
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
)

from mpcplanner.ui.theme import theme
from mpcplanner.ui.widgets.grid_model import CellLook, GridModel, Index

PADDING = 6
_LEFT, _RIGHT = (
    int(side | Qt.AlignmentFlag.AlignVCenter) | int(Qt.TextFlag.TextSingleLine)
    for side in (Qt.AlignmentFlag.AlignLeft, Qt.AlignmentFlag.AlignRight)
)
_SELECTED, _ELIDE = QStyle.StateFlag.State_Selected, Qt.TextElideMode.ElideRight


@cache
def _colour(name: str, alpha: float = 1.0) -> QColor:
    colour = QColor(name)
    colour.setAlphaF(alpha)
    return colour


class GridPainter(QStyledItemDelegate):
    def __init__(self, view: QTableView, model: GridModel) -> None:
        super().__init__(view)
        self._view, self._model = view, model
        self._painted: dict[tuple[int, int], tuple[CellLook, bool]] = {}

    def outdated(self, lines: range, columns: range) -> list[tuple[int, int]]:
        """Those of these cells that would not be painted now as they last were."""
        cells = list(product(lines, columns))
        self._painted = {cell: self._painted[cell] for cell in cells if cell in self._painted}
        return [cell for cell in cells if self._painted.get(cell) != self._appearance(*cell)]

    def _appearance(self, line: int, column: int) -> tuple[CellLook, bool]:
        """The cell's look, and whether its row is about something that is selected."""
        model, row = self._model, self._model.row_at(line)
        return model.look(row, model.names[column]), row < model.size and bool(model.selected[row])

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        model, colours, rect = self._model, theme().look, option.rect
        cell, column = (index.row(), index.column()), model.names[index.column()]
        look, is_concerned = self._painted[cell] = self._appearance(*cell)
        if _SELECTED in option.state:
            painter.fillRect(rect, _colour(colours.selected))
        elif is_concerned:
            painter.fillRect(rect, _colour(colours.selected, 0.45))
        if look.mark:
            mark, corner = getattr(colours, look.mark), rect.topLeft()
            painter.fillRect(rect, _colour(mark, 0.16))
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(_colour(mark))
            painter.drawPolygon([corner, corner + QPoint(7, 0), corner + QPoint(0, 7)])
        if look.text:
            if look.is_hint:
                slanted = QFont(option.font)
                slanted.setItalic(True)
                painter.setFont(slanted)
                painter.setPen(_colour(colours.muted, 0.7))
            else:
                painter.setPen(_colour(getattr(colours, look.colour)))
            inside = rect.adjusted(PADDING, 0, -PADDING, 0)
            text = painter.fontMetrics().elidedText(look.text[:300], _ELIDE, inside.width())
            painter.drawText(inside, _RIGHT if model.is_number(column) else _LEFT, text)
            if look.is_hint:
                painter.setFont(option.font)
        if _SELECTED in option.state and index == self._view.currentIndex():
            painter.setPen(QPen(_colour(colours.accent), 2, j=Qt.PenJoinStyle.MiterJoin))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRect(rect.adjusted(1, 1, -1, -1))
