"""The dialog that places sites by town name, and asks about the names that are not clear."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QPushButton, QTreeView, QVBoxLayout

from mpcplanner.arrays import Ints
from mpcplanner.geography.towns import Match, Town, countries
from mpcplanner.progress import Monitor, Progress
from mpcplanner.readable import counted, percent, quantity
from mpcplanner.scenario.names import rows_named
from mpcplanner.scenario.placing import likely_country, match_sites, place_sites, unplaced_rows
from mpcplanner.scenario.table import Table
from mpcplanner.ui.places.town_search import TownSearch
from mpcplanner.ui.selection import Selection
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.text import label, tooltip
from mpcplanner.ui.theme import theme
from mpcplanner.ui.widgets.task_dialog import TaskDialog, choice, choose, row_of

Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()


class Placements(QAbstractTableModel):
    """Each site beside its town: first those that need a choice, then those with no town."""

    def __init__(self, sites: Table) -> None:
        super().__init__()
        self.sites = sites
        self.rows: list[int] = []
        self._matches: dict[int, Match] = {}
        self._answers: dict[int, Town | None] = {}  # the user's, which outlast another look-up

    def show(self, rows: Ints, matches: Sequence[Match]) -> None:
        self.beginResetModel()
        self._matches = found = dict(zip(rows.tolist(), matches, strict=True))
        self.rows = sorted(found, key=lambda row: (bool(self.town(row)), not found[row].towns))
        self.endResetModel()

    def found(self, row: int) -> Match:
        return self._matches[row]

    def town(self, row: int) -> Town | None:
        return self._answers.get(row, self._matches[row].sure)

    def questions(self) -> list[int]:
        unanswered = (row for row in self.rows if row not in self._answers)
        return [row for row in unanswered if self.found(row).towns and not self.town(row)]

    def answer(self, towns: dict[int, Town | None]) -> None:
        self._answers |= towns
        if towns:
            self.dataChanged.emit(self.index(0, 0), self.index(len(self.rows) - 1, 2))

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 3

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        return ("Site", "Region", "Town")[section] if role == Qt.ItemDataRole.DisplayRole else None

    def data(self, index: Index, role: int = 0) -> Any:
        row = self.rows[index.row()]
        if role == Qt.ItemDataRole.DisplayRole:
            texts = self.sites["site"][row], self.sites["region"][row], self._outcome(row)
            return texts[index.column()]
        if role == Qt.ItemDataRole.ForegroundRole and index.column() == 2 and not self.town(row):
            asks = self.found(row).towns and row not in self._answers
            return QColor(theme().look.warning if asks else theme().look.muted)
        return None

    def _outcome(self, row: int) -> str:
        match = self.found(row)
        if town := self.town(row):
            return town.label
        if row in self._answers:
            return "Left as it is"
        if not match.towns:
            return "Not found: search for it"
        return f"{match.doubt or counted(len(match.towns), 'town') + ' of this name'}: choose"


class PlaceSitesDialog(TaskDialog):
    enter_accepts = False

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell, "Place sites by town name", "Place")
        self._sites = sites = self.document.scenario["sites"]
        groups = {
            "Selected": np.sort(rows_named(sites, self.document.selection.sites)),
            "Without coordinates": unplaced_rows(sites),
            "All": np.arange(len(sites)),
        }
        self._groups = [rows for rows in groups.values() if len(rows)]
        texts = [f"{name} ({quantity(len(rows))})" for name, rows in groups.items() if len(rows)]
        self.which = choice(((text, None) for text in texts), "Sites")
        own = [(column, column) for column in sites.own_columns]
        self.column = choice([("The site's name", "site"), *own, ("Region", "region")], "Town from")
        abroad = [(country.name, country.code) for country in countries()]
        self.country = choice([("Any country", ""), *abroad], "Country")
        self.model = Placements(sites)
        self.table = QTreeView(rootIsDecorated=False, uniformRowHeights=True)
        self.table.setModel(self.model)
        self.search = TownSearch(sites, take_first=False)
        self._question = label(role="heading", wrap=True)
        self.skip = QPushButton("&Leave this site as it is", autoDefault=False)
        self.largest = QPushButton("Take the la&rgest of each", autoDefault=False)
        self.largest.setToolTip(tooltip("Where several towns have the name, choose the largest."))
        self.fill_regions = QCheckBox("&Fill blank regions with the town's state")
        self.fill_regions.setChecked(True)
        self._lay_out()
        self._connect()
        self._look_up(guess_country=True)

    def _lay_out(self) -> None:
        self.table.header().resizeSection(0, 180)
        self.table.header().resizeSection(1, 70)
        left, right, halves = QVBoxLayout(), QVBoxLayout(), QHBoxLayout()
        left.addWidget(self.table)
        left.addLayout(row_of(self.fill_regions, None, self.largest))
        for widget in (self._question, self.search, self.skip):
            right.addWidget(widget)
        halves.addLayout(left, 3)
        halves.addLayout(right, 2)
        top = row_of("Sites", self.which, "  Town from", self.column, "  Look in", self.country)
        self.body.addLayout(top)
        self.body.addLayout(halves, 1)
        self.resize(940, 540)

    def _connect(self) -> None:
        self.which.activated.connect(lambda: self._look_up())
        self.country.activated.connect(lambda: self._look_up())
        self.column.activated.connect(lambda: self._look_up(guess_country=True))
        self.lane.progressed.connect(self._show_progress)
        self.table.selectionModel().currentRowChanged.connect(self._ask)
        self.search.chosen.connect(self._answer)
        self.search.list.itemClicked.connect(self._next_question)
        self.search.list.itemActivated.connect(self._next_question)
        self.skip.clicked.connect(self._skip)
        self.largest.clicked.connect(self._take_largest)

    def accept(self) -> None:
        towns, fill = self._towns(), self.fill_regions.isChecked()
        what = counted(len(towns), "site")
        if self.document.edit(f"Place {what}", lambda now: place_sites(now, towns, fill)):
            self.shell.notify(f"Placed {what}.")
            self.document.select(Selection.of(self._sites["site"][list(towns)]))
            self.shell.zoom_wanted.emit()
            super().accept()

    def _towns(self) -> dict[int, Town]:
        return {row: town for row in self.model.rows if (town := self.model.town(row))}

    def _look_up(self, guess_country: bool = False) -> None:
        sites, rows = self._sites, self._groups[self.which.currentIndex()]
        column, chosen = self.column.currentData(), self.country.currentData()

        def work(monitor: Monitor) -> tuple[str, list[Match]]:
            country = likely_country(sites, column, monitor) if guess_country else chosen
            return country, match_sites(sites, rows, column, country, monitor)

        def show(found: tuple[str, list[Match]]) -> None:
            choose(self.country, found[0])
            self.model.show(rows, found[1])
            self.table.setCurrentIndex(self.model.index(0, 0))
            self._sum_up()

        self.say("Looking up towns…", "muted")
        self.lane.submit(work, show)

    def _show_progress(self, progress: Progress) -> None:
        self.say(f"{progress.stage}… {percent(progress.done / (progress.total or 1))}", "muted")

    def _ask(self, current: QModelIndex) -> None:
        if current.isValid():
            row = self.model.rows[current.row()]
            town, towns = self.model.town(row), self.model.found(row).towns
            self._question.setText(f"Where is “{self._sites['site'][row]}”?")
            offered = towns if town is None or town in towns else (town, *towns)
            self.search.offer(self._sites[self.column.currentData()][row], offered, town)

    def _answer(self, town: Town | None) -> None:
        if (current := self.table.currentIndex()).isValid():
            self.model.answer({self.model.rows[current.row()]: town})
            self._sum_up()

    def _skip(self) -> None:
        self._answer(None)
        self._ask(self.table.currentIndex())
        self._next_question()

    def _next_question(self) -> None:
        if questions := self.model.questions():
            self.table.setCurrentIndex(self.model.index(self.model.rows.index(questions[0]), 0))

    def _namesakes(self) -> list[int]:
        return [row for row in self.model.questions() if not self.model.found(row).doubt]

    def _take_largest(self) -> None:
        self.model.answer({row: self.model.found(row).towns[0] for row in self._namesakes()})
        self._ask(self.table.currentIndex())
        self._next_question()
        self._sum_up()

    def _sum_up(self) -> None:
        placed, questions = len(self._towns()), len(self.model.questions())
        left = len(self.model.rows) - placed
        text = f"{quantity(placed)} of {counted(len(self.model.rows), 'site')} will be placed."
        if questions:
            text += f" Choose a town for {quantity(questions)} more."
        if left:
            text += " A site with no town stays as it is."
        self.largest.setEnabled(bool(self._namesakes()))
        self.go.setText(f"Place {counted(placed, 'site')}")
        self.say(text, "warning" if left else "good", ready=placed > 0 and not self.lane.busy)
