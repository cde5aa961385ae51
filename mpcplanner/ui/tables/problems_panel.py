"""The Problems panel: what is wrong now, where, and how to mend it."""

from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractListModel, QPoint, QRect, QSize, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QShowEvent
from PySide6.QtWidgets import (
    QFrame,
    QListView,
    QStackedWidget,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
)

from mpcplanner.scenario.problems import Problem
from mpcplanner.scenario.schema import SCHEMA
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.text import label, tooltip
from mpcplanner.ui.theme import icon, theme
from mpcplanner.ui.widgets.grid_model import NO_PARENT, Index
from mpcplanner.ui.widgets.places import places_of

_LEFT = int(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)


class ProblemsPanel(QStackedWidget):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._shell, self._document = shell, shell.document
        self.list = ProblemList()
        self._all_clear = label("No problems. The tables are checked as you edit.", "muted")
        self._all_clear.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.setFocusProxy(self.list)
        self.addWidget(self.list)
        self.addWidget(self._all_clear)
        self.list.visit_wanted.connect(self._visit)
        self.list.fix_wanted.connect(self._fix)
        self._document.problems_changed.connect(self._refresh)
        self._document.changed.connect(self._refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _refresh(self) -> None:
        document = self._document
        if self.isVisible():
            self.list.show_problems(document.problems, document.checked is document.scenario)
            self.setCurrentWidget(self.list if document.problems else self._all_clear)

    def _visit(self, problem: Problem) -> None:
        if problem.table not in SCHEMA:
            return
        table, row = self._document.scenario[problem.table], problem.index
        if row is None or len(table) != len(self._document.checked[problem.table]):
            self._shell.cell_wanted.emit(
                problem.table, -1, problem.column or next(iter(table.columns))
            )
            return
        if selection := places_of(table).selection(np.array([row])):
            self._document.select(selection)
            self._shell.zoom_wanted.emit()
        self._shell.cell_wanted.emit(problem.table, row, problem.column)

    def _fix(self, problem: Problem) -> None:
        if problem.fix and self._document.checked is self._document.scenario:
            self._document.edit(problem.fix.label, problem.fix.edit)


class ProblemList(QListView):
    visit_wanted = Signal(object)
    fix_wanted = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.problems: list[Problem] = []
        self.may_fix = False  # a fix suits only the very scenario that was checked
        self._is_pressed = False
        self._model = _ProblemModel(self)
        self.setModel(self._model)
        self.setItemDelegate(_ProblemPainter(self))
        self.setUniformItemSizes(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setAccessibleName("Problems")
        self.viewport().setCursor(Qt.CursorShape.PointingHandCursor)

    def show_problems(self, problems: list[Problem], may_fix: bool) -> None:
        self.may_fix = may_fix
        if problems is not self.problems:
            line, top = self.currentIndex().row(), self.verticalScrollBar().value()
            self._model.beginResetModel()
            self.problems = problems
            self._model.endResetModel()
            self.setCurrentIndex(self._model.index(min(line, len(problems) - 1)))
            self.verticalScrollBar().setValue(top)
        self.viewport().update()

    def fix_button(self, line: int) -> QRect:
        """Empty where the problem has no fix."""
        rect, fix = self.visualRect(self._model.index(line)), self.problems[line].fix
        if fix is None:
            return QRect()
        width = min(260, self.fontMetrics().horizontalAdvance(fix.label) + 24)
        return QRect(rect.right() - width - 8, rect.center().y() - 12, width, 26)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._is_pressed = event.button() == Qt.MouseButton.LeftButton
        super().mousePressEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        """Nothing: after a fix, the next problem's button stands under the pointer."""

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        point, was_pressed, self._is_pressed = event.position().toPoint(), self._is_pressed, False
        super().mouseReleaseEvent(event)
        if was_pressed and (line := self.indexAt(point).row()) >= 0:
            wanted = self.fix_wanted if self.fix_button(line).contains(point) else self.visit_wanted
            wanted.emit(self.problems[line])

    def keyPressEvent(self, event: QKeyEvent) -> None:
        line = self.currentIndex().row()
        if line >= 0 and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.visit_wanted.emit(self.problems[line])
        elif line >= 0 and event.key() == Qt.Key.Key_Space:
            self.fix_wanted.emit(self.problems[line])
        else:
            super().keyPressEvent(event)


class _ProblemModel(QAbstractListModel):
    def __init__(self, view: ProblemList) -> None:
        super().__init__(view)
        self._view = view

    def rowCount(self, parent: Index = NO_PARENT) -> int:
        return len(self._view.problems)

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        problem = self._view.problems[index.row()]
        if role == Qt.ItemDataRole.ToolTipRole:
            return tooltip(problem.message, problem.remedy, title=problem.place)
        return str(problem) if role == Qt.ItemDataRole.DisplayRole else None


class _ProblemPainter(QStyledItemDelegate):
    """The message, and below it the place and the remedy."""

    def __init__(self, view: ProblemList) -> None:
        super().__init__(view)
        self._view = view

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return QSize(100, 2 * option.fontMetrics.height() + 10)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        problem, look, rect = self._view.problems[index.row()], theme().look, option.rect
        if QStyle.StateFlag.State_Selected in option.state:
            painter.fillRect(rect, QColor(look.selected))
        painter.setPen(QColor(look.border))
        painter.drawLine(rect.bottomLeft(), rect.bottomRight())
        sign = icon("close-circle", "error") if problem.is_error else icon("alert", "warning")
        sign.paint(painter, QRect(rect.topLeft() + QPoint(10, 5), QSize(17, 17)))
        button, height = self._view.fix_button(index.row()), option.fontMetrics.height()
        line = QRect(rect.left() + 36, rect.top() + 4, rect.width() - button.width() - 56, height)
        _write(painter, line, problem.message, look.text)
        place = problem.place[:1].upper() + problem.place[1:].replace("_", " ")
        _write(painter, line.translated(0, height), f"{place}  ·  {problem.remedy}", look.muted)
        if problem.fix:
            colour = look.accent if self._view.may_fix else look.muted
            painter.save()
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QColor(colour))
            painter.drawRoundedRect(button.toRectF().adjusted(0.5, 0.5, -0.5, -0.5), 5, 5)
            painter.restore()
            _write(painter, button.adjusted(12, 0, -8, 0), problem.fix.label, colour)


def _write(painter: QPainter, rect: QRect, text: str, colour: str) -> None:
    painter.setPen(QColor(colour))
    shortened = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, rect.width())
    painter.drawText(rect, _LEFT | int(Qt.TextFlag.TextSingleLine), shortened)
