"""The second click of a double-click must not press whatever the first one brought up."""

from PySide6.QtCore import QEvent, QObject
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QApplication, QWidget


class DoubleClickGuard(QObject):
    """Drops a window's double-clicks whose two presses fell on different widgets."""

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window = window
        self._presses: list[tuple[QWidget | None, int]] = []  # the last two, with their times
        window.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if watched.isWidgetType():
            if event.type() == QEvent.Type.Show:  # only now is there a native window to watch
                self._window.windowHandle().installEventFilter(self)
        elif isinstance(event, QMouseEvent) and event.type() == QEvent.Type.MouseButtonPress:
            pressed = self._window.childAt(event.position().toPoint())
            self._presses = [*self._presses[-1:], (pressed, event.timestamp())]
        elif event.type() == QEvent.Type.MouseButtonDblClick:
            if len(self._presses) < 2:
                return True
            (first, began), (second, ended) = self._presses
            # After a long gap, the first press was in a menu or a dialog that has since closed.
            return first is not second or ended - began > QApplication.doubleClickInterval()
        return False
