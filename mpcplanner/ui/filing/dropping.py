"""A file or folder that is dropped on the window is opened."""

from pathlib import Path

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QDropEvent

from mpcplanner.ui.shell import Shell


class DropToOpen(QObject):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        shell.setAcceptDrops(True)
        shell.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QDropEvent) or not isinstance(watched, Shell):
            return False
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        if not paths:
            return False
        event.setDropAction(Qt.DropAction.CopyAction)  # after a move, the source deletes its file
        event.accept()
        if event.type() == QEvent.Type.Drop:
            # The program that it was dragged from waits until this event is over.
            QTimer.singleShot(0, self, lambda: watched.open_wanted.emit(paths[0]))
        return True
