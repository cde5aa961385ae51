"""A box that shows a value of the scenario, and is not disturbed while the user types in it."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QEvent, QStringListModel, Qt, QTimer, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QCompleter, QLineEdit, QSizePolicy

SEVERAL = "several"


class TextField(QLineEdit):
    entered = Signal(str)  # by Enter or by leaving, and only after typing

    def __init__(self, blank: str = "", offer: Callable[[], Sequence[str]] | None = None) -> None:
        """`blank` is the hint in an empty box. `offer` gives the names to complete from."""
        super().__init__(placeholderText=blank)
        self._blank, self._shown, self._offer = blank, "", offer
        self._is_typing = False
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setMinimumWidth(56)
        self.textEdited.connect(self._begin_typing)
        self.editingFinished.connect(self.finish)

    def show_text(self, text: str, blank: str | None = None) -> None:
        self._shown = text
        self.setPlaceholderText(self._blank if blank is None else blank)
        if not self._is_typing and text != self.text():
            self.restore()

    def show_several(self) -> None:
        """It stands for several things, whose values differ."""
        self.show_text("", SEVERAL)

    def restore(self) -> None:
        self._is_typing = False
        self.setText(self._shown)
        self.setCursorPosition(0)
        if self.hasFocus():
            self.selectAll()

    def finish(self) -> None:
        """Take what has been typed so far."""
        if self._is_typing:
            self._is_typing = False
            self.entered.emit(self.text().strip())
            self.restore()

    def _begin_typing(self) -> None:
        self._is_typing = True

    def focusInEvent(self, event: QFocusEvent) -> None:
        if self._offer and event.reason() != Qt.FocusReason.PopupFocusReason:
            self._complete_from(self._offer())
        super().focusInEvent(event)
        if event.reason() == Qt.FocusReason.MouseFocusReason:
            # After the click has placed the cursor, so that typing replaces the value.
            QTimer.singleShot(0, self, lambda: None if self._is_typing else self.selectAll())

    def _complete_from(self, names: Sequence[str]) -> None:
        if old := self.completer():
            old.deleteLater()
        completer = QCompleter(self, caseSensitivity=Qt.CaseSensitivity.CaseInsensitive)
        completer.setModel(QStringListModel(list(names), completer))
        completer.setFilterMode(Qt.MatchFlag.MatchContains)
        self.setCompleter(completer)
        completer.activated.connect(self._take, Qt.ConnectionType.QueuedConnection)

    def _take(self) -> None:
        self._is_typing = self.text() != self._shown
        self.finish()

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent):
            keys = QKeySequence.StandardKey
            if not self._is_typing and (event.matches(keys.Undo) or event.matches(keys.Redo)):
                event.ignore()  # left to the scenario's own undo
                return False
            if self._is_typing and event.key() == Qt.Key.Key_Escape:
                event.accept()
                return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self._is_typing:
            self.restore()
        else:
            super().keyPressEvent(event)
