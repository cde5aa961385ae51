"""Find a site by any part of its name, with or without its accents."""

from heapq import nsmallest

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QApplication, QFrame, QLineEdit, QListWidget, QVBoxLayout, QWidget

from mpcplanner.arrays import Texts
from mpcplanner.geography.towns import fold
from mpcplanner.memo import by_identity
from mpcplanner.ui.document import Document
from mpcplanner.ui.map.cards import Card
from mpcplanner.ui.text import label

_MOST = 8


def matches(names: Texts, typed: str) -> list[str]:
    """Whole names first, then those that begin so, then the shorter."""
    wanted = fold(typed)
    words = wanted.split()
    found = {
        (name != typed, folded != wanted, not folded.startswith(wanted), len(name), name)
        for name, folded in zip(names, _folded(names), strict=True)
        if (all(word in folded for word in words) if words else typed and typed in name)
    }
    return [ranked[-1] for ranked in nsmallest(_MOST, found)]


@by_identity
def _folded(names: Texts) -> list[str]:
    return [fold(name) for name in names]


class Finder(Card):
    found = Signal(str)

    def __init__(self, canvas: QWidget, document: Document) -> None:
        super().__init__(canvas, QVBoxLayout)
        self.box.setContentsMargins(6, 6, 6, 6)
        self.box.setSpacing(4)
        self.setFixedWidth(300)
        self._canvas, self._document = canvas, document
        self.field = QLineEdit(placeholderText="Find a site by name")
        self.field.setAccessibleName("Find a site")
        self.field.textChanged.connect(self._search)
        self.field.installEventFilter(self)
        self.results = QListWidget()
        self.results.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.results.setFrameShape(QFrame.Shape.NoFrame)
        self.results.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.results.itemClicked.connect(self._take)
        self.setFocusProxy(self.field)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self._none = label("No site has that in its name.", "muted")
        for widget in (self.field, self.results, self._none):
            self.box.addWidget(widget)
        self.hide()

    def open(self) -> None:
        self.show()
        self.raise_()
        self._search(self.field.text())
        self.field.setFocus()
        self.field.selectAll()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.FocusOut and not QApplication.activePopupWidget():
            self.hide()
        if event.type() != QEvent.Type.KeyPress or not isinstance(event, QKeyEvent):
            return False
        if event.key() in (Qt.Key.Key_Up, Qt.Key.Key_Down):
            self.results.keyPressEvent(event)
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._take()
        elif event.key() == Qt.Key.Key_Escape:
            self._canvas.setFocus()
        else:
            return False
        return True

    def _search(self, typed: str) -> None:
        names = matches(self._document.scenario["sites"]["site"], typed.strip())
        self.results.clear()
        self.results.addItems(names)
        self.results.setCurrentRow(0)
        self.results.setFixedHeight(max(0, self.results.sizeHintForRow(0)) * len(names) + 2)
        self.results.setVisible(bool(names))
        self._none.setVisible(bool(typed.strip()) and not names)
        self.adjustSize()

    def _take(self) -> None:
        if self.results.count():
            self._canvas.setFocus()
            self.found.emit(self.results.currentItem().text())
