"""A search box over the gazetteer, with the list of what it finds."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QHeaderView,
    QLineEdit,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from mpcplanner import readable
from mpcplanner.geography.towns import Town, suggest_towns
from mpcplanner.scenario.placing import middle_of
from mpcplanner.scenario.table import Table
from mpcplanner.ui.lanes import Lane
from mpcplanner.ui.text import label, tooltip
from mpcplanner.ui.widgets.layouts import stack


class TownSearch(QWidget):
    chosen = Signal(object)  # a Town, or None where the list is empty

    def __init__(self, sites: Table, take_first: bool) -> None:
        """With `take_first`, the best result of a search counts as chosen."""
        super().__init__()
        self._near, self._take_first = middle_of(sites), take_first
        self._towns: Sequence[Town] = ()
        self.lane = Lane(self, "towns")
        self.box = QLineEdit(placeholderText="Campinas, or Campinas/SP, or Paris, France")
        self.box.setAccessibleName("Town")
        self.box.textEdited.connect(self._search)
        self.list = QTreeWidget()
        self.list.setRootIsDecorated(False)
        self.list.setHeaderLabels(["Town", "People"])
        self.list.header().setStretchLastSection(False)
        self.list.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.list.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.list.itemSelectionChanged.connect(lambda: self.chosen.emit(self.town))
        stack(self, self.box, self.list, label("Towns from GeoNames (CC BY 4.0)", "muted"))

    @property
    def town(self) -> Town | None:
        selected = self.list.selectedIndexes()
        return self._towns[selected[0].row()] if selected else None

    def offer(self, text: str, towns: Sequence[Town], marked: Town | None) -> None:
        """Show these towns as if `text` had found them."""
        self.lane.cancel()
        self.box.setText(text)
        self._list(towns, marked)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        step = {Qt.Key.Key_Down: 1, Qt.Key.Key_Up: -1}.get(Qt.Key(event.key()))
        if step and self.box.hasFocus():
            if item := self.list.topLevelItem(self.list.currentIndex().row() + step):
                self.list.setCurrentItem(item)
        else:
            super().keyPressEvent(event)

    def _search(self, text: str) -> None:
        self.lane.submit(lambda _: suggest_towns(text, self._near), self._show_found)

    def _show_found(self, towns: list[Town]) -> None:
        self._list(towns, towns[0] if towns and self._take_first else None)
        if self._take_first:
            self.chosen.emit(self.town)

    def _list(self, towns: Sequence[Town], marked: Town | None) -> None:
        self.list.blockSignals(True)
        self.list.clear()
        self._towns = towns
        for town in towns:
            people = readable.quantity(town.population) if town.population else ""
            item = QTreeWidgetItem(self.list, [town.label, people])
            item.setTextAlignment(1, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
            item.setToolTip(0, tooltip(f"{town.latitude}°, {town.longitude}°", title=town.label))
            if town == marked:
                self.list.setCurrentItem(item)
        self.list.blockSignals(False)
