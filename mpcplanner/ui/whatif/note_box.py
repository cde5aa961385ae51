"""The note of the active what-if. What is typed becomes one undo step when the box is left."""

from PySide6.QtGui import QFocusEvent
from PySide6.QtWidgets import QPlainTextEdit

from mpcplanner.scenario.whatifs import note_of
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.whatif.commands import annotate

_LINES = 3


class NoteBox(QPlainTextEdit):
    def __init__(self, shell: Shell) -> None:
        super().__init__(tabChangesFocus=True)
        self._shell, self._whatif = shell, ""
        self.setAccessibleName("Note")
        self.setPlaceholderText("A note for the report: why you are trying this")
        self.setStyleSheet("QPlainTextEdit { border: 1px solid palette(mid); border-radius: 3px }")
        self.setFixedHeight(_LINES * self.fontMetrics().lineSpacing() + 12)
        shell.document.changed.connect(self._follow)
        self._follow()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        if self.document().isModified():
            self.document().setModified(False)
            annotate(self._shell, self._whatif, self.toPlainText())

    def _follow(self) -> None:
        document = self._shell.document
        if self.document().isModified() and document.whatif == self._whatif:
            return
        self._whatif = document.whatif
        note = note_of(document.base, document.whatif) if document.whatif else ""
        if note != self.toPlainText():
            self.setPlainText(note)
        self.document().setModified(False)
