"""A grid that is typed into as a spreadsheet is: Enter goes down, and Tab across."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QAbstractItemDelegate, QTableView, QWidget

from mpcplanner.ui.shell import Shell
from mpcplanner.ui.tables.cell_editor import ARROWS_LEAVE
from mpcplanner.ui.widgets.grid_model import GridModel
from mpcplanner.ui.widgets.grid_view import GridView
from mpcplanner.ui.widgets.text_field import CompletingEdit

_HINT, _TRIGGER = QAbstractItemDelegate.EndEditHint, QTableView.EditTrigger
_ALT = Qt.KeyboardModifier.AltModifier
_ENTER = (Qt.Key.Key_Return, Qt.Key.Key_Enter)


class TypingView(GridView):
    def __init__(self, shell: Shell, model: GridModel) -> None:
        super().__init__(shell, model)
        self._tabbed_from: tuple[int, int] | None = None  # where a run of Tabs began
        self.setEditTriggers(_TRIGGER.DoubleClicked | _TRIGGER.AnyKeyPressed)
        self.pressed.connect(self._forget_tabs)
        model.rearranging.connect(self._finish_typing)

    def _finish_typing(self) -> None:
        """Before another row comes to stand under the open editor."""
        if editor := self.indexWidget(self.currentIndex()):
            self.commitData(editor)
            self.closeEditor(editor, _HINT.NoHint)

    def wants_key(self, event: QKeyEvent) -> bool:
        is_typing = event.text().isprintable() and event.text() and not _is_command(event)
        return super().wants_key(event) or bool(is_typing) or event.key() == Qt.Key.Key_F2

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, held, here = event.key(), event.modifiers(), self.currentIndex()
        if self.indexWidget(here):  # a key that the open editor had no use for
            if self._command_for(event):
                self._finish_typing()
            if key not in _ENTER:
                super().keyPressEvent(event)
        elif key in _ENTER:
            self._step_down(-1 if held & Qt.KeyboardModifier.ShiftModifier else 1)
        elif key == Qt.Key.Key_F2 or (key == Qt.Key.Key_Down and held & _ALT):
            self._open_editor(with_list=key != Qt.Key.Key_F2)
        else:
            if key == Qt.Key.Key_Tab:
                self._note_tab()
            elif not event.text() and key != Qt.Key.Key_Shift:
                self._forget_tabs()
            super().keyPressEvent(event)
            if editor := self.indexWidget(here):
                editor.setProperty(ARROWS_LEAVE, True)

    def _open_editor(self, with_list: bool) -> None:
        if (here := self.currentIndex()).isValid():
            self.edit(here)
        if with_list and isinstance(editor := self.indexWidget(here), CompletingEdit):
            editor.drop_down()

    def closeEditor(self, editor: QWidget, hint: QAbstractItemDelegate.EndEditHint) -> None:
        """Enter goes down and Tab across, without opening the next cell."""
        super().closeEditor(editor, _HINT.NoHint)
        if self.window().focusWidget() is None:  # a command finished the typing
            self.setFocus()
        if hint == _HINT.SubmitModelCache:
            self._step_down(1)
        elif hint in (_HINT.EditNextItem, _HINT.EditPreviousItem):
            self.focusNextPrevChild(hint == _HINT.EditNextItem)

    def _note_tab(self) -> None:
        here = self.currentIndex()
        if self._tabbed_from is None or self._tabbed_from[0] != here.row():
            self._tabbed_from = here.row(), here.column()

    def _forget_tabs(self) -> None:
        self._tabbed_from = None

    def _step_down(self, lines: int) -> None:
        """After a run of Tabs, back to the column where it began."""
        line, column = self.currentIndex().row(), self.currentIndex().column()
        if self._tabbed_from and self._tabbed_from[0] == line:
            column = self._tabbed_from[1]
        self._forget_tabs()
        self.select_block(min(max(line + lines, 0), self.grid.rowCount() - 1), max(column, 0))


def _is_command(event: QKeyEvent) -> bool:
    keys = Qt.KeyboardModifier
    return bool(event.modifiers() & (keys.ControlModifier | keys.AltModifier | keys.MetaModifier))
