"""A small field on the map, for a name or a freight."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QEvent, QObject, QStringListModel, Qt
from PySide6.QtGui import QFocusEvent, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QCompleter, QLineEdit, QVBoxLayout, QWidget

from mpcplanner.arrays import Floats
from mpcplanner.ui.map.cards import Card
from mpcplanner.ui.text import label, set_role

Accept = Callable[[str], str]  # takes what was typed, and gives a complaint or nothing


class Prompt(Card):
    """Enter or a click elsewhere takes what was typed, and Esc leaves things as they were."""

    def __init__(self, canvas: QWidget, notify: Callable[[str], None]) -> None:
        super().__init__(canvas, QVBoxLayout)
        self.box.setContentsMargins(7, 4, 7, 7)
        self.setFixedWidth(176)
        self._canvas, self._notify = canvas, notify
        self._accept: Accept | None = None
        self._given = ""
        self._offered = QStringListModel(self)
        self.caption, self.field = label(role="muted", wrap=True), QLineEdit()
        completer = QCompleter(self._offered, self)
        completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
        completer.setCompletionMode(QCompleter.CompletionMode.InlineCompletion)
        self.field.setCompleter(completer)
        self.field.installEventFilter(self)
        self.box.addWidget(self.caption)
        self.box.addWidget(self.field)
        self.hide()

    def ask(
        self, caption: str, text: str, at: Floats, accept: Accept, offered: Sequence[str] = ()
    ) -> None:
        """It stands just under the pixel `at`, or over it where there is no room."""
        self.finish()
        self._accept, self._given = accept, text
        self._offered.setStringList(list(offered))
        self._say(caption, "muted")
        self.field.setAccessibleName(caption)
        self.field.setText(text)
        self.field.selectAll()
        x, y = at.round().astype(int).tolist()
        room = self._canvas.size() - self.size()
        top = y + 22 if y + 22 <= room.height() else y - 22 - self.height()
        self.move(max(0, min(x - self.width() // 2, room.width())), max(0, min(top, room.height())))
        self.show()
        self.raise_()
        self.field.setFocus()

    def finish(self) -> None:
        """Take what has been typed so far, and go."""
        if complaint := self._take():
            self._notify(complaint)
        self.dismiss()

    def withdraw(self) -> None:
        """Go, unless it is in the middle of taking an answer."""
        if self._accept:
            self.dismiss()

    def dismiss(self) -> None:
        self._accept = None
        if self.field.hasFocus():
            self._canvas.setFocus()
        self.hide()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        kind, keys = event.type(), QKeySequence.StandardKey
        if isinstance(event, QFocusEvent) and event.lostFocus():
            if event.reason() not in (
                Qt.FocusReason.PopupFocusReason,
                Qt.FocusReason.ActiveWindowFocusReason,
            ):
                self.finish()
        elif isinstance(event, QKeyEvent) and kind == QEvent.Type.ShortcutOverride:
            if event.matches(keys.Undo) and not self.field.isModified():
                return True  # unaccepted, so that it takes back what was just drawn
            if event.matches(keys.Save) or event.matches(keys.Refresh):
                self.finish()
        elif isinstance(event, QKeyEvent) and kind == QEvent.Type.KeyPress:
            if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Tab):
                if complaint := self._take():
                    self._say(complaint, "error")
                    self.field.selectAll()
                    return True
            elif event.key() != Qt.Key.Key_Escape:
                return False
            self.dismiss()
            return True
        return False

    def _take(self) -> str:
        accept, self._accept = self._accept, None
        text = self.field.text().strip()
        if accept and text != self._given and (complaint := accept(text)):
            self._accept = accept
            return complaint
        return ""

    def _say(self, text: str, role: str) -> None:
        self.caption.setText(text)
        set_role(self.caption, role)
        self.adjustSize()
