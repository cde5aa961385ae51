"""What every table on screen does: sort, filter, copy, and share its selection with the map."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from PySide6.QtCore import (
    QEvent,
    QItemSelection,
    QItemSelectionModel,
    QKeyCombination,
    QPoint,
    Qt,
    QTimer,
    Signal,
)
from PySide6.QtGui import (
    QAccessible,
    QAction,
    QContextMenuEvent,
    QKeyEvent,
    QKeySequence,
    QShowEvent,
)
from PySide6.QtWidgets import (
    QHeaderView,
    QLineEdit,
    QMenu,
    QTableView,
    QWidgetAction,
)

from mpcplanner.arrays import Floats, Ints
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.text import menu_text
from mpcplanner.ui.widgets.clipboard import copy_cells
from mpcplanner.ui.widgets.grid_model import GridModel, Index
from mpcplanner.ui.widgets.grid_painter import PADDING, GridPainter
from mpcplanner.ui.widgets.number_text import exact_text

_WIDEST, _WIDEST_HINT = 280, 90
_SAMPLE, _SAMPLE_OF_NAMES = 20, 3000  # rows that are measured, and searched for the longest text
_REPLACE = QItemSelectionModel.SelectionFlag.ClearAndSelect
_STAY = QItemSelectionModel.SelectionFlag.NoUpdate
_CONTROL, _SHIFT = Qt.KeyboardModifier.ControlModifier, Qt.KeyboardModifier.ShiftModifier
_JUMPS: dict[int, tuple[int, int]] = {
    Qt.Key.Key_Up: (-1, 0),
    Qt.Key.Key_Down: (1, 0),
    Qt.Key.Key_Left: (0, -1),
    Qt.Key.Key_Right: (0, 1),
}


class GridView(QTableView):
    cells_selected = Signal()

    def __init__(self, shell: Shell, model: GridModel) -> None:
        super().__init__()
        self.shell, self.grid = shell, model
        self._sharing = False
        self._fitted: Mapping[str, object] = {}  # the columns that the widths were made for
        self._headings: object = None  # what the two headers last showed
        self._commands: list[QAction] = []
        model.setParent(self)
        self.setModel(model)
        self.setItemDelegate(GridPainter(self, model))
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self._set_up_headers()
        self._share_soon = QTimer(self, singleShot=True, interval=0)
        self._share_soon.timeout.connect(self._share_selection)
        self.add_command("&Copy", self.copy, "Ctrl+C", "Ctrl+Ins")
        self.add_command("Copy with &headings", lambda: self.copy(True), "Ctrl+Shift+C")
        model.lines_changed.connect(self._follow_model)
        model.rearranged.connect(self._start_at_the_top)
        shell.document.selection_changed.connect(self._follow_selection)

    def _set_up_headers(self) -> None:
        top, side = self.horizontalHeader(), self.verticalHeader()
        for header in (top, side):
            # A header asks whether its whole column is selected, cell by cell, on every paint.
            header.setSelectionModel(QItemSelectionModel(self.grid, self))
        side.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        side.setMinimumSectionSize(16)
        side.setDefaultSectionSize(self.fontMetrics().height() + 5)
        side.setDefaultAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        top.setFixedHeight(self.fontMetrics().height() + 8)
        top.setSortIndicatorClearable(True)
        top.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        top.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        top.customContextMenuRequested.connect(self._open_heading_menu)
        self.setSortingEnabled(True)

    def add_command(self, text: str, run: Callable[[], object], *keys: str) -> QAction:
        """An entry of the context menu, whose keys work while the table has the focus."""
        action = QAction(text, self)
        action.setShortcuts([QKeySequence(key) for key in keys])
        action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        action.setShortcutVisibleInContextMenu(True)
        action.triggered.connect(lambda: run())
        self._commands.append(action)
        return action

    def event(self, event: QEvent) -> bool:
        """Keys such as Delete are the table's here, whatever the window binds them to."""
        is_claimed = (
            event.type() == QEvent.Type.ShortcutOverride
            and isinstance(event, QKeyEvent)
            and self.hasFocus()
            and self.wants_key(event)
        )
        if is_claimed:
            event.accept()
        return is_claimed or super().event(event)

    def wants_key(self, event: QKeyEvent) -> bool:
        return bool(self._command_for(event)) or event.matches(QKeySequence.StandardKey.SelectAll)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if command := self._command_for(event):
            command.trigger()
        elif event.modifiers() & _CONTROL and event.key() in _JUMPS:
            self._jump(*_JUMPS[event.key()], extend=bool(event.modifiers() & _SHIFT))
        else:
            super().keyPressEvent(event)

    def _command_for(self, event: QKeyEvent) -> QAction | None:
        held = event.modifiers() & ~Qt.KeyboardModifier.KeypadModifier
        pressed = QKeySequence(QKeyCombination(held, Qt.Key(event.key())))
        return next((action for action in self._commands if pressed in action.shortcuts()), None)

    def _jump(self, down: int, right: int, extend: bool) -> None:
        """To the first or last row or column."""
        here = self.currentIndex()
        if not here.isValid() or not len(self.grid.rows):
            return
        line = (0, here.row(), len(self.grid.rows) - 1)[down + 1]
        column = (0, here.column(), len(self.grid.names) - 1)[right + 1]
        top, bottom, left, end = (line, line + 1, column, column + 1)
        for above, below, before, after in self.selected_ranges() if extend else ():
            top, bottom = min(top, above), max(bottom, below)
            left, end = min(left, before), max(end, after)
        self.select_block(top, left, bottom - top, end - left)
        self.selectionModel().setCurrentIndex(self.grid.index(line, column), _STAY)

    def dataChanged(self, first: Index, last: Index, roles: Sequence[int] = ()) -> None:
        """An edit changes few of the cells in view, and painting them all would delay its plan."""
        painter, is_typing = self.itemDelegate(), self.state() == QTableView.State.EditingState
        if is_typing or QAccessible.isActive() or not isinstance(painter, GridPainter):
            super().dataChanged(first, last, list(roles))
        elif self.isVisible():
            for cell in painter.outdated(*self._in_view()):
                self.viewport().update(self.visualRect(self.grid.index(*cell)))

    def _in_view(self) -> tuple[range, range]:
        if self.viewport().rect().isEmpty():  # as in a panel that is folded away
            return range(0), range(0)
        corner, grid = self.viewport().rect().bottomRight(), self.grid
        bottom, right = self.rowAt(corner.y()) + 1, self.columnAt(corner.x()) + 1
        return (
            range(max(self.rowAt(0), 0), bottom or grid.rowCount()),
            range(max(self.columnAt(0), 0), right or grid.columnCount()),
        )

    # Selected cells.

    def selected_block(self) -> tuple[Ints, list[int]]:
        """The lines and the columns that have a selected cell."""
        lines, columns = np.zeros(self.grid.rowCount(), dtype=bool), set[int]()
        for top, bottom, left, right in self.selected_ranges():
            lines[top:bottom] = True
            columns.update(range(left, right))
        return np.flatnonzero(lines), sorted(columns)

    def selected_ranges(self) -> list[tuple[int, int, int, int]]:
        """Top, bottom, left and right; the bottom and the right are one past the last."""
        selection = self.selectionModel().selection()
        parts = (selection.at(n) for n in range(selection.count()))
        return [(p.top(), p.bottom() + 1, p.left(), p.right() + 1) for p in parts if p.isValid()]

    def selected_rows(self) -> Ints:
        lines = self.selected_block()[0]
        return self.grid.rows[lines[lines < len(self.grid.rows)]]

    def select_block(self, top: int, left: int, height: int = 1, width: int = 1) -> None:
        first = self.grid.index(top, left)
        last = self.grid.index(top + height - 1, left + width - 1)
        self.selectionModel().setCurrentIndex(first, _STAY)
        self.selectionModel().select(QItemSelection(first, last), _REPLACE)

    def copy(self, headings: bool = False) -> None:
        names = [self.grid.names[column] for column in self.selected_block()[1]]
        rows = self.selected_rows()
        block = list(zip(*(self.grid.cells(rows, name) for name in names), strict=True))
        if headings and names:
            block.insert(0, tuple(map(self.grid.heading, names)))
        if block:
            copy_cells(block)

    def selectionChanged(self, selected: QItemSelection, deselected: QItemSelection) -> None:
        self.viewport().update()  # Qt's own would list every cell for screen readers
        self.cells_selected.emit()
        if self.hasFocus():
            self._share_soon.start()

    # The selection of sites and routes.

    def _share_selection(self) -> None:
        if self.grid.places and len(rows := self.selected_rows()):
            self._sharing = True
            self.shell.document.select(self.grid.places.selection(rows))
            self._sharing = False

    def _follow_selection(self) -> None:
        if not self.isVisible():
            return
        is_in_use = (
            self._sharing or self.hasFocus() or self.state() == QTableView.State.EditingState
        )
        self.grid.set_selection(self.shell.document.selection, refilter=not is_in_use)
        if is_in_use:
            return
        lines = np.flatnonzero(self.grid.selected[self.grid.rows])
        if not np.isin(self.selected_block()[0], lines).all():
            self.clearSelection()
        top = self.verticalScrollBar().value()
        in_view = self.viewport().height() // self.verticalHeader().defaultSectionSize()
        if len(lines) and not ((lines >= top) & (lines < top + in_view)).any():
            self.executeDelayedItemsLayout()
            self.verticalScrollBar().setValue(int(lines[0]) - 1)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._follow_selection()

    # Headings.

    def _follow_model(self) -> None:
        grid, top = self.grid, self.horizontalHeader()
        column, descending = grid.sorting or ("", False)
        top.setSortIndicator(
            grid.names.index(column) if grid.sorting else -1,
            Qt.SortOrder.DescendingOrder if descending else Qt.SortOrder.AscendingOrder,
        )
        digits = len(str(grid.size + 2))
        self.verticalHeader().setFixedWidth(self.fontMetrics().horizontalAdvance("0" * digits) + 20)
        labels = [grid.row_label(grid.row_at(line)) for line in self._in_view()[0]]
        headings = labels, list(map(grid.heading, grid.names)), list(grid.conditions)
        if headings != self._headings:
            self.verticalHeader().viewport().update()
            top.viewport().update()
        self._headings = headings
        self._fit_columns()

    def _start_at_the_top(self) -> None:
        """The selected cells are dropped, as other rows now stand under them."""
        self.clearSelection()
        self.scrollToTop()

    def _fit_columns(self) -> None:
        """New contents only widen a column. A table with no rows is fitted again once it has."""
        fitted = self._fitted if list(self._fitted) == self.grid.names else {}
        self._fitted = self.grid.columns if len(self.grid.rows) else {}
        for column, (name, values) in enumerate(self.grid.columns.items()):
            if values is not fitted.get(name):
                least = self.columnWidth(column) if fitted else 0
                self.setColumnWidth(column, max(least, self.sizeHintForColumn(column)))

    def sizeHintForColumn(self, column: int) -> int:
        grid, measure = self.grid, self.fontMetrics().horizontalAdvance
        name, step = grid.names[column], max(1, len(grid.rows) // _SAMPLE)
        rows = grid.rows[::step].tolist()
        if rows and grid.is_number(name):
            rows += _one_of_each_shape(grid.columns[name])  # a figure that is cut short misleads
        elif rows:
            some = grid.rows[:: max(1, len(grid.rows) // _SAMPLE_OF_NAMES)]
            rows.append(some[np.argmax(list(map(len, grid.columns[name][some].tolist())))])
        looks = [grid.look(row, name) for row in rows]
        widths = [
            min(measure(look.text[:80]), _WIDEST_HINT if look.is_hint else _WIDEST)
            for look in looks
        ]
        return max(52, measure(grid.heading(name)) + 10, *widths) + 2 * PADDING + 3

    def heading_menu(self, column: int) -> QMenu:
        name, menu = self.grid.names[column], self._menu()
        example = "> 100, or 10..20" if self.grid.is_number(name) else "road, =B1 or <>B1"
        field = QLineEdit(self.grid.conditions.get(name, ""), clearButtonEnabled=True)
        field.setPlaceholderText(f"Filter, such as {example}")
        field.setMinimumWidth(240)
        field.textChanged.connect(lambda text: self.filter_column(name, text))
        field.returnPressed.connect(menu.close)
        holder = QWidgetAction(menu)
        holder.setDefaultWidget(field)
        menu.addAction(holder)
        menu.addAction("Only &blank cells", lambda: self.filter_column(name, "="))
        menu.addAction("Only &filled cells", lambda: self.filter_column(name, "<>"))
        menu.addAction("&Remove all filters", self.grid.clear_filters)
        menu.addSeparator()
        menu.addAction("&Select the column", lambda: self._select_column(column))
        field.setFocus()
        return menu

    def filter_column(self, column: str, condition: str) -> None:
        self.grid.conditions.pop(column, None)
        if condition.strip():
            self.grid.conditions[column] = condition
        self.grid.arrange()

    def _select_column(self, column: int) -> None:
        self.setFocus()
        self.select_block(0, column, max(1, len(self.grid.rows)))

    def _open_heading_menu(self, point: QPoint) -> None:
        top = self.horizontalHeader()
        if (column := top.logicalIndexAt(point)) >= 0:
            self.heading_menu(column).popup(top.mapToGlobal(point))

    # The menu of the cells.

    def cell_menu(self) -> QMenu:
        menu, current = self._menu(), self.currentIndex()
        menu.addActions(self._commands)
        menu.addSeparator()
        if current.isValid() and current.row() < len(self.grid.rows):
            name = self.grid.names[current.column()]
            value = self.grid.columns[name][self.grid.row_at(current.row())]
            text = value if isinstance(value, str) else exact_text(value)
            wording = menu_text(f"Only rows with “{text[:30]}”") if text else "Only blank cells"
            menu.addAction(wording, lambda: self.filter_column(name, f"={text}"))
        if self.grid.is_filtered:
            menu.addAction("Remove all filters", self.grid.clear_filters)
        self._share_selection()
        if self.grid.places and len(self.selected_rows()) and self.shell.document.selection:
            menu.addSeparator()
            menu.addAction("Show on the &map", self.shell.zoom_wanted.emit)
            offered, left_out = self.shell.selection_actions, self.shell.map_only_actions
            menu.addActions([action for action in offered if action not in left_out])
        return menu

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        self.cell_menu().popup(event.globalPos())

    def _menu(self) -> QMenu:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        return menu


def _one_of_each_shape(values: Floats) -> list[int]:
    """A row for each sign and count of digits, with and without hundredths."""
    size = np.fmin(abs(values), 1e18) * np.isfinite(values)
    digits = np.log10(size.clip(0.1)).astype(int) + 1
    shapes = 4 * digits + 2 * (values < 0) + (np.rint(size * 100) != 10 * np.rint(size * 10))
    rows = np.full(shapes.max() + 1, -1)
    rows[shapes] = np.arange(len(shapes))
    return list(rows[rows >= 0].tolist())
