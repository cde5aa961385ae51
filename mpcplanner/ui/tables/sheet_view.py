"""An input table that answers to a spreadsheet's keys and commands."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QMenu, QTableView

from mpcplanner.ui.deleting import delete, in_words
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.tables.cell_editor import CellEditor
from mpcplanner.ui.tables.own_columns import add_column_commands
from mpcplanner.ui.tables.pasting import paste
from mpcplanner.ui.tables.sheet_model import SheetModel
from mpcplanner.ui.tables.typing_view import TypingView
from mpcplanner.ui.text import menu_text


class SheetView(TypingView):
    def __init__(self, shell: Shell, sheet: SheetModel) -> None:
        self.sheet = sheet
        super().__init__(shell, self.sheet)
        self.setProperty("table", sheet.name)  # for Help
        self.setAccessibleName(self.sheet.table.schema.label)
        self.setItemDelegate(CellEditor(self, self.sheet))
        self.add_command("Cu&t", self.cut, "Ctrl+X", "Shift+Del")
        self.add_command("&Paste", lambda: paste(self, self.sheet), "Ctrl+V", "Shift+Ins")
        self._clear = self.add_command("C&lear", self.clear_cells, "Del", "Backspace")
        self.add_command("&Fill down", self.fill_down, "Ctrl+D")
        self.add_command("&Insert rows above", self.insert_rows, "Ctrl++", "Ctrl+Shift++", "Ins")
        self._delete = self.add_command("&Delete rows", self.delete_rows, "Ctrl+-")
        side = self.verticalHeader()
        side.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        side.customContextMenuRequested.connect(self._open_row_menu)
        shell.document.changed.connect(self._refresh)
        shell.document.features_changed.connect(self._follow_features)
        shell.document.problems_changed.connect(self._refresh)
        self._follow_model()

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        here, names = self.currentIndex(), self.sheet.names
        line, column = here.row(), names[here.column()]
        self.sheet.refresh()
        if self.sheet.names != names and line >= 0 and column in self.sheet.names:
            # A column came or went, at which Qt forgets the current cell.
            self.select_block(min(line, len(self.sheet.rows)), self.sheet.names.index(column))

    def _follow_features(self) -> None:
        if self.sheet.is_current:  # otherwise an edit brought them, and `changed` follows
            self._refresh()

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()
        super().showEvent(event)

    def go_to(self, row: int, column: str) -> None:
        """A row that is filtered out is brought back. Row -1 is the first in view."""
        sheet = self.sheet
        sheet.refresh()
        if 0 <= row < sheet.size and sheet.line_of(row) < 0:
            sheet.clear_filters()
        line = max(0, sheet.line_of(row) if row >= 0 else self.rowAt(0))
        self.select_block(line, sheet.names.index(column) if column in sheet.names else 0)
        self.scrollTo(self.currentIndex(), QTableView.ScrollHint.PositionAtCenter)
        self.setFocus()

    def add_row(self) -> None:
        self._finish_typing()
        self.setFocus()
        self.select_block(len(self.sheet.rows), 0)
        self.edit(self.currentIndex())

    # Commands.

    def cut(self) -> None:
        self.copy()
        if not self.sheet.is_whole_table and self._has_whole_rows():
            return  # pasting them back would not bring back their other columns
        if self._has_whole_rows():
            # What refers to the rows stays, for they are about to be pasted back.
            self.sheet.remove(self.selected_rows(), with_dependants=False)
        else:
            self.clear_cells()

    def clear_cells(self) -> None:
        if self._has_whole_rows():
            self.delete_rows()
        else:
            self._rewrite("Clear cells", lambda cells: "" if cells.dtype == object else np.nan)

    def fill_down(self) -> None:
        """The top selected cell of each column into those below; one cell takes the one above."""
        lines, columns = self.selected_block()
        if len(lines) == 1 and lines[0] > 0:
            above = self.sheet.rows[lines - 1]
            names = [self.sheet.names[column] for column in columns]
            block = {name: np.array(self.sheet.cells(above, name), dtype=object) for name in names}
            self.sheet.write("Fill down", lines, block)
        else:
            self._rewrite("Fill down", lambda cells: cells[:1])

    def insert_rows(self) -> None:
        lines = self.selected_block()[0]
        top = int(lines[0]) if len(lines) else len(self.sheet.rows)
        self.sheet.insert(top, max(1, len(lines)))
        self.select_block(top, 0)

    def delete_rows(self) -> None:
        self._finish_typing()
        lines, rows, column = (
            self.selected_block()[0],
            self.selected_rows(),
            self.currentIndex().column(),
        )

        def remove() -> None:
            self.sheet.remove(rows)
            self.select_block(min(int(lines[0]), len(self.sheet.rows)), column)

        delete(self, {self.sheet.name: self.sheet.stored_rows(rows)}, remove)

    def _has_whole_rows(self) -> bool:
        widths = {right - left for _, _, left, right in self.selected_ranges()}
        return widths == {len(self.sheet.names)}

    def _rewrite(self, label: str, change: Callable[[NDArray[Any]], Any]) -> None:
        """Change the selected cells of each column, which need not make a rectangle."""
        sheet, (lines, columns) = self.sheet, self.selected_block()
        lines = lines[lines < len(sheet.rows)]
        block = {}
        for column in columns if len(lines) else ():
            chosen = np.zeros(len(lines), dtype=bool)
            for top, bottom, left, right in self.selected_ranges():
                if left <= column < right:
                    chosen |= (lines >= top) & (lines < bottom)
            name = sheet.names[column]
            whole = sheet.table.cells(name) if name in sheet.table.unread else sheet.table[name]
            block[name] = cells = whole[sheet.rows[lines]]
            cells[chosen] = change(cells[chosen])
        if block:
            sheet.write(label, lines, block)

    # Menus.

    def cell_menu(self) -> QMenu:
        menu, rows = super().cell_menu(), self.selected_rows()
        doomed = in_words(self.sheet.scenario, {self.sheet.name: self.sheet.stored_rows(rows)})
        self._delete.setText(f"&Delete {menu_text(doomed)}")
        if self._has_whole_rows():
            menu.removeAction(self._clear)  # its key deletes whole rows, which "Clear" does not say
        if not len(rows):
            menu.removeAction(self._delete)
        return menu

    def heading_menu(self, column: int) -> QMenu:
        menu = super().heading_menu(column)
        if self.sheet.is_whole_table:
            add_column_commands(menu, self, self.sheet, self.sheet.names[column])
        return menu

    def _open_row_menu(self, point: QPoint) -> None:
        line = self.verticalHeader().logicalIndexAt(point)
        if line >= 0 and line not in self.selected_block()[0]:
            self.selectRow(line)
        self.cell_menu().popup(self.verticalHeader().mapToGlobal(point))
