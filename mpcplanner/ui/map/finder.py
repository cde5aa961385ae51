"""Find a site by any part of its name, or a town by its beginning, with or without accents."""

from heapq import nsmallest

from PySide6.QtCore import QEvent, QObject, QSize, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QApplication,
    QFrame,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QVBoxLayout,
)

from mpcplanner.arrays import Texts
from mpcplanner.geography.towns import Town, fold, suggest_towns
from mpcplanner.memo import by_identity
from mpcplanner.scenario.placing import middle_of
from mpcplanner.ui.document import Document
from mpcplanner.ui.lanes import Lane
from mpcplanner.ui.map.canvas import Canvas
from mpcplanner.ui.map.cards import Card
from mpcplanner.ui.text import label
from mpcplanner.ui.theme import icon

_MOST, _MOST_TOWNS = 8, 5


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
    found = Signal(str)  # a site
    town_found = Signal(object)

    def __init__(self, canvas: Canvas, document: Document) -> None:
        super().__init__(canvas, QVBoxLayout)
        self.box.setContentsMargins(6, 6, 6, 6)
        self.box.setSpacing(4)
        self.setFixedWidth(300)
        self._canvas, self._document = canvas, document
        self._sites: list[str] = []
        self._towns: list[Town] = []
        self.lane = Lane(self, "towns")
        self.field = QLineEdit(placeholderText="Find a site or a town")
        self.field.setAccessibleName("Find a site or a town")
        self.field.textChanged.connect(self._search)
        self.field.installEventFilter(self)
        self.results = QListWidget()
        self.results.setIconSize(QSize(16, 16))
        self.results.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.results.setFrameShape(QFrame.Shape.NoFrame)
        self.results.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.results.itemClicked.connect(self._take)
        self.setFocusProxy(self.field)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self._none = label("Nothing of that name was found.", "muted")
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
        sites, typed = self._document.scenario["sites"], typed.strip()
        self._sites, self._towns = matches(sites["site"], typed), []
        self.results.clear()
        self.results.addItems(self._sites)
        self.lane.cancel()
        if typed and self._canvas.plot.network.on_earth:
            self.lane.submit(lambda _: suggest_towns(typed, middle_of(sites)), self._add_towns)
        self._fit()

    def _add_towns(self, towns: list[Town]) -> None:
        self._towns = towns[:_MOST_TOWNS]
        for town in self._towns:
            QListWidgetItem(icon("city-variant-outline", "muted"), town.label, self.results)
        self._fit()

    def _fit(self) -> None:
        count = self.results.count()
        self.results.setCurrentRow(max(0, self.results.currentRow()))
        self.results.setFixedHeight(sum(map(self.results.sizeHintForRow, range(count))) + 2)
        self.results.setVisible(count > 0)
        self._none.setVisible(bool(self.field.text().strip()) and not count and not self.lane.busy)
        self.adjustSize()

    def _take(self) -> None:
        if (row := self.results.currentRow()) < 0:
            return
        self._canvas.setFocus()
        if row < len(self._sites):
            self.found.emit(self._sites[row])
        else:
            self.town_found.emit(self._towns[row - len(self._sites)])
