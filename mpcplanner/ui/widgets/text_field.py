"""Text boxes that complete names, and are not disturbed by an edit while the user types."""

from collections.abc import Callable, Sequence

import numpy as np
from PySide6.QtCore import (
    QCoreApplication,
    QEvent,
    QModelIndex,
    QRect,
    QStringListModel,
    Qt,
    QTimer,
    Signal,
)
from PySide6.QtGui import QFocusEvent, QFont, QKeyEvent, QKeySequence, QMouseEvent
from PySide6.QtWidgets import QApplication, QCompleter, QLineEdit, QPlainTextEdit, QWidget
from shiboken6 import isValid

from mpcplanner.arrays import Texts
from mpcplanner.ui.text import tooltip
from mpcplanner.ui.theme import icon
from mpcplanner.ui.widgets.sort_filter import completions

Offer = Callable[[], Sequence[str] | Texts]
_MOST_OFFERED = 200
_FINISHING_KEYS = (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Tab, Qt.Key.Key_Backtab)


class CompletingEdit(QLineEdit):
    picked = Signal()  # a name was clicked in the drop-down
    blank_choice = ""  # what heads the drop-down, and stands for no name

    def __init__(self, offer: Offer | None, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._offer = offer
        self._completer: QCompleter | None = None
        self._offers_blank = self.chose_blank = False
        if offer:
            arrow = self.addAction(icon("menu-down", "muted"), self.ActionPosition.TrailingPosition)
            arrow.triggered.connect(lambda: self.drop_down())
            self.textEdited.connect(self.drop_down)

    def name(self) -> str:
        """The text, spelt as on offer if it differs from just one name, and only in case."""
        if self.chose_blank:
            return ""
        typed = self.text().strip()
        alike = [n for n in self._matches(typed) if n.casefold() == typed.casefold()]
        return alike[0] if len(alike) == 1 and typed not in self._offered() else typed

    def drop_down(self, typed: str = "") -> None:
        if self._offer is None:
            return
        if self._completer is None:
            self._completer = QCompleter(self, maxVisibleItems=12)
            self._completer.setWidget(self)
            self._completer.setModel(QStringListModel(self._completer))
            if popup := self._completer.popup():
                popup.setStyleSheet("QListView { border: 1px solid palette(placeholder-text); }")
            self._completer.highlighted[QModelIndex].connect(self._preview)  # type: ignore[index]
            self._completer.activated[QModelIndex].connect(self._pick)  # type: ignore[index]
        model = self._completer.model()
        assert isinstance(model, QStringListModel)
        self._offers_blank, self.chose_blank = bool(self.blank_choice) and not typed, False
        names = [self.blank_choice] * self._offers_blank + self._matches(typed)
        model.setStringList(names)
        widest = self.fontMetrics().horizontalAdvance(max(names, key=len, default="")[:60]) + 40
        self.setFocus()
        self._completer.complete(QRect(0, 0, max(self.width(), widest), self.height()))

    def _offered(self) -> Texts:
        return np.asarray(self._offer() if self._offer else (), dtype=object)

    def _matches(self, typed: str) -> list[str]:
        return completions(self._offered(), typed, _MOST_OFFERED) if self._offer else []

    def _preview(self, choice: QModelIndex) -> None:
        if name := choice.data():
            self.chose_blank = self._offers_blank and choice.row() == 0
            self.setText(name)
            self.setModified(True)

    def _pick(self, choice: QModelIndex) -> None:
        self._preview(choice)
        self.picked.emit()

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.KeyPress and isinstance(event, QKeyEvent) and self._offer:
            popup = self._completer.popup() if self._completer else None
            is_open = popup is not None and popup.isVisible()
            if popup and is_open and event.key() in _FINISHING_KEYS:
                # The drop-down would keep the key to itself, and it would have to be pressed twice.
                popup.hide()
                QCoreApplication.sendEvent(self, event)
                event.accept()
                return True
            if is_open and event.key() == Qt.Key.Key_Escape:
                event.ignore()
                return False
            if (
                event.key() == Qt.Key.Key_Down
                and event.modifiers() & Qt.KeyboardModifier.AltModifier
            ):
                self.drop_down()
                return True
        return super().event(event)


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
    if isinstance(field, QPlainTextEdit) and not inside and field.document().isModified():
        field.clearFocus()  # a note is taken when its box is left
        field.setFocus()
    if not isinstance(field, QLineEdit) or (inside and not inside.isAncestorOf(field)):
        return
    if isinstance(field, TextField):
        field.finish() if keep else field.restore()
    elif field.isModified():  # a cell's editor, or the map's prompt
        field.clearFocus()
        QApplication.sendPostedEvents()
        if isValid(field) and field.isVisible() and not QApplication.focusWidget():
            field.setFocus()
