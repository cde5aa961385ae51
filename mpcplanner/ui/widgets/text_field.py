"""A box that shows a value of the scenario, and is not disturbed while the user types in it."""

from PySide6.QtCore import QEvent, Qt, QTimer, Signal
from PySide6.QtGui import QFocusEvent, QFont, QKeyEvent, QKeySequence, QMouseEvent
from PySide6.QtWidgets import QApplication, QLineEdit, QWidget
from shiboken6 import isValid

from mpcplanner.ui.text import tooltip
from mpcplanner.ui.widgets.completion import CompletingEdit, Offer


class TextField(CompletingEdit):
    entered = Signal(str)  # by Enter or by leaving, and only after typing

    def __init__(self, blank: str = "", offer: Offer | None = None) -> None:
        """`blank` is the hint in an empty box. `offer` gives the names to complete from."""
        super().__init__(offer)
        self.setPlaceholderText(blank)
        self._blank, self._shown = blank, ""
        self._described = "", "", ""
        self._plain_font: QFont | None = None
        self.setMinimumWidth(56)
        self.editingFinished.connect(self.finish)
        self.picked.connect(self.finish)

    def show_text(self, text: str, blank: str | None = None) -> None:
        is_new, self._shown = text != self._shown, text
        self.setPlaceholderText(self._blank if blank is None else blank)
        if is_new and not self.isModified():
            self.restore()

    def describe(self, name: str, tip: str = "", note: str = "") -> None:
        """A `note` says how the what-if changed it, and makes the figure bold."""
        if (name, tip, note) == self._described:
            return
        self._described = name, tip, note
        self.setAccessibleName(name)
        self.setToolTip(tooltip(note, tip) if note or tip else "")
        if note or self._plain_font:
            self._plain_font = self._plain_font or self.font()
            bold = QFont(self._plain_font)
            bold.setBold(True)
            self.setFont(bold if note else self._plain_font)

    def for_editing(self, text: str) -> str:
        return text

    def restore(self) -> None:
        self.setText(self.for_editing(self._shown) if self.hasFocus() else self._shown)
        self.setCursorPosition(0)
        if self.hasFocus():
            self.selectAll()

    def finish(self) -> None:
        """Take what has been typed so far."""
        if self.isModified():
            self.setModified(False)
            self.entered.emit(self.name())
            self.restore()

    def focusInEvent(self, event: QFocusEvent) -> None:
        super().focusInEvent(event)
        if not self.isModified() and event.reason() != Qt.FocusReason.PopupFocusReason:
            self.restore()
        if event.reason() == Qt.FocusReason.MouseFocusReason:
            # After the click has placed the cursor, so that typing replaces the value.
            QTimer.singleShot(0, self, lambda: None if self.isModified() else self.selectAll())

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        """An empty box has nothing to edit, so a click on it asks for the choices."""
        super().mouseReleaseEvent(event)
        if event.button() == Qt.MouseButton.LeftButton and not self.text():
            self.drop_down()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        if not self.isModified() and event.reason() != Qt.FocusReason.PopupFocusReason:
            self.restore()

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent):
            keys = QKeySequence.StandardKey
            if not self.isModified() and (event.matches(keys.Undo) or event.matches(keys.Redo)):
                event.ignore()  # left to the scenario's own undo
                return False
            if self.isModified() and event.key() == Qt.Key.Key_Escape:
                event.accept()
                return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self.isModified():
            self.restore()
        else:
            super().keyPressEvent(event)


def finish_typing(inside: QWidget | None = None, keep: bool = True) -> None:
    """Take what is half typed, in a form or anywhere: shortcuts and toolbars take no focus."""
    field = inside.window().focusWidget() if inside else QApplication.focusWidget()
    if not isinstance(field, QLineEdit) or (inside and not inside.isAncestorOf(field)):
        return
    if isinstance(field, TextField):
        field.finish() if keep else field.restore()
    elif field.isModified():  # a cell's editor, or the map's prompt
        field.clearFocus()
        QApplication.sendPostedEvents()
        if isValid(field) and field.isVisible() and not QApplication.focusWidget():
            field.setFocus()
