"""An editor of one table: its rows in a list, and the chosen one in a form beside it."""

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QIcon, QShowEvent
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QWidget

from mpcplanner.arrays import Ints
from mpcplanner.scenario.edits import add_rows
from mpcplanner.scenario.names import unused_name
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.schema import SCHEMA
from mpcplanner.scenario.table import Table
from mpcplanner.ui.deleting import delete
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.text import label
from mpcplanner.ui.widgets.buttons import SingleClickButton, flat_button
from mpcplanner.ui.widgets.form import Form
from mpcplanner.ui.widgets.layouts import FormArea, focus_on, line, stack
from mpcplanner.ui.widgets.text_field import finish_typing


class ListEditor(QWidget):
    """A subclass fills `form` and `details`, and says how rows are listed and added."""

    def __init__(self, shell: Shell, table: str, introduction: str) -> None:
        super().__init__()
        self.shell, self.document, self.table = shell, shell.document, table
        self.row, self._noun = 0, SCHEMA[table].noun
        self._listed: tuple[Table, ...] = ()
        self.list = QListWidget()
        self.list.setUniformItemSizes(True)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setStyleSheet("QListView::item { padding: 3px; }")
        self.list.currentRowChanged.connect(self._choose)
        self.add_button = flat_button(f"New {self._noun}", self.add, "plus")
        self.delete_button = flat_button(
            "Delete", self._delete, "minus", f"Delete this {self._noun}", kind=SingleClickButton
        )
        side = QWidget()
        side.setFixedWidth(230)
        stack(side, self.list, line(self.add_button, self.delete_button, stretch=None))
        self.form, self._page = Form(self.document, table, self.rows), QWidget()
        self.details = stack(self._page, self.form, spacing=10)
        area = FormArea(label(introduction, "muted", wrap=True), self._page)
        line(side, area, stretch=1, owner=self).setContentsMargins(0, 8, 0, 0)
        self.document.changed.connect(self.refresh)
        self.document.features_changed.connect(self.refresh)
        self.document.plan_changed.connect(self.refresh)
        self.document.period_changed.connect(self.refresh)

    def rows(self, scenario: Scenario) -> Ints:
        return np.arange(len(scenario[self.table]))[self.row : self.row + 1]

    @property
    def name(self) -> str:
        table = self.document.scenario[self.table]
        return str(table[self._noun][self.row]) if self.row < len(table) else ""

    def entries(self, scenario: Scenario) -> list[tuple[str, QIcon]]:
        return [(name, QIcon()) for name in scenario[self.table][self._noun]]

    def with_new_row(self, scenario: Scenario) -> Scenario:
        name = unused_name(self._noun.title(), set(scenario[self.table][self._noun].tolist()))
        return add_rows(scenario, self.table, [{self._noun: name}])

    def show_row(self) -> None:
        self.form.refresh()

    def add(self) -> None:
        finish_typing(self)
        if self.document.edit(f"Add a {self._noun}", self.with_new_row):
            self.list.setCurrentRow(self.list.count() - 1)
            focus_on(next(iter(self.form.fields.values())))

    def refresh(self) -> None:
        if not self.isVisible():
            return
        scenario = self.document.scenario
        count = len(scenario[self.table])
        self.row = max(0, min(self.row, count - 1))
        listed = scenario[self.table], scenario["recipes"]
        if [*map(id, listed)] != [*map(id, self._listed)]:
            self._listed = listed
            self._fill_list(self.entries(scenario))
        self._page.setVisible(count > 0)
        self.delete_button.setEnabled(count > 0)
        if count:
            self.show_row()

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def _fill_list(self, entries: list[tuple[str, QIcon]]) -> None:
        self.list.blockSignals(True)
        while self.list.count() > len(entries):
            self.list.takeItem(self.list.count() - 1)
        for row, (text, sign) in enumerate(entries):
            item = self.list.item(row) or QListWidgetItem(self.list)
            item.setText(text)
            item.setIcon(sign)
        self.list.setCurrentRow(self.row)
        self.list.blockSignals(False)

    def _choose(self, row: int) -> None:
        finish_typing(self)
        self.row = max(row, 0)
        self.refresh()

    def _delete(self) -> None:
        finish_typing(self)
        delete(self, {self.table: self.rows(self.document.scenario)})
