"""Typing into a cell."""

from functools import partial

import numpy as np
from PySide6.QtCore import QAbstractItemModel, QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QStyleOptionViewItem, QTableView, QWidget

from mpcplanner.scenario.table import Cell
from mpcplanner.ui.tables.blocks import read_block
from mpcplanner.ui.tables.sheet_model import SheetModel
from mpcplanner.ui.widgets.cell_facts import has_offer, offered_names
from mpcplanner.ui.widgets.grid_model import Index
from mpcplanner.ui.widgets.grid_painter import GridPainter
from mpcplanner.ui.widgets.number_text import decimal_mark, exact_text
from mpcplanner.ui.widgets.text_field import CompletingEdit

ARROWS_LEAVE = "arrows leave"  # a property of an editor that was opened by typing, as in Excel


class TypingDelegate(GridPainter):
    def setEditorData(self, editor: QWidget, index: Index) -> None:
        """Nothing: Qt calls this on any change to the table, which would wipe what is typed."""

    def eventFilter(self, editor: QObject, event: QEvent) -> bool:
        if (
            event.type() == QEvent.Type.KeyPress
            and isinstance(event, QKeyEvent)
            and event.key() in (Qt.Key.Key_Left, Qt.Key.Key_Right)
            and editor.property(ARROWS_LEAVE)
        ):
            event.ignore()  # and so it goes on to the table
            return True
        return super().eventFilter(editor, event)


class CellEditor(TypingDelegate):
    def __init__(self, view: QTableView, sheet: SheetModel) -> None:
        super().__init__(view, sheet)
        self._sheet = sheet

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        sheet = self._sheet
        row, column = sheet.row_at(index.row()), sheet.names[index.column()]
        known, offer = sheet.table.schema.by_name.get(column), None
        if known and has_offer(sheet.name, known):
            offer = partial(offered_names, sheet.document, sheet.name, row, known)
        editor = CompletingEdit(offer, parent)
        cell = sheet.cell(row, column)
        editor.setText(cell if isinstance(cell, str) else exact_text(cell))
        if sheet.is_number(column):
            editor.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        editor.picked.connect(lambda: self._finish(editor))
        return editor

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        assert isinstance(editor, CompletingEdit)
        if not editor.isModified() or not self._sheet.is_current:
            return
        editor.setModified(False)
        sheet, text = self._sheet, editor.name()
        column = sheet.names[index.column()]
        if text or index.row() < len(sheet.rows):
            cells: dict[str, list[Cell]] = {column: [self._completed(column, text)]}
            block = read_block(sheet.table, cells, decimal_mark())
            sheet.write(f"Change {sheet.heading(column).lower()}", np.array([index.row()]), block)

    def _completed(self, column: str, text: str) -> str:
        """The first letters of a choice are enough."""
        known = self._sheet.table.schema.by_name.get(column)
        choices = known.choices if known and text else ()
        begun = [choice for choice in choices if choice.startswith(text.lower())]
        return begun[0] if len(begun) == 1 else text

    def _finish(self, editor: QWidget) -> None:
        self.commitData.emit(editor)
        self.closeEditor.emit(editor)
