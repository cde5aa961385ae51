"""A form that picks a figure and its rows, for a rule or a sweep."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd
from PySide6.QtCore import QStringListModel, Qt, Signal
from PySide6.QtWidgets import QComboBox, QCompleter, QFormLayout, QListView, QWidget

from mpcplanner.arrays import Ints
from mpcplanner.scenario.calendar import CALENDAR_COLUMNS
from mpcplanner.scenario.changes.picking import field_values, pick_rows
from mpcplanner.scenario.changes.rules import Parameter
from mpcplanner.scenario.changes.where import Where
from mpcplanner.scenario.schema import SCHEMA
from mpcplanner.scenario.table import clean_name
from mpcplanner.ui.document import Document
from mpcplanner.ui.selection import Selection
from mpcplanner.ui.widgets.task_dialog import choice

_LABELS = {
    name: SCHEMA[t].by_name[name].label for t in ("routes", "taxes") for name in SCHEMA[t].by_name
}


class FigurePicker(QWidget):
    """Add further rows to `form`; they stay below the picker's own.

    With `any_period`, a period picks the figures in force then, and not the rows that name it.
    """

    changed = Signal()

    def __init__(
        self, document: Document, subjects: Iterable[Parameter], any_period: bool = False
    ) -> None:
        super().__init__()
        self._any_period = any_period
        self._document, self._all = document, tuple(subjects)
        self._offered: list[Parameter] = []
        self.subjects = choice(name="Figure")
        self.fields: dict[str, QComboBox] = {}
        self.form = QFormLayout(self)
        self.form.setContentsMargins(0, 0, 0, 0)
        self.form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self.form.addRow("Figure", self.subjects)
        self.subjects.activated.connect(lambda: self._offer_fields(self._typed()))

    @property
    def subject(self) -> Parameter | None:
        """None while the scenario has no figures."""
        return self._offered[self.subjects.currentIndex()] if self._offered else None

    @property
    def where(self) -> Where:
        terms = self._typed().items()
        return Where(tuple(term for term in terms if term[0] != "period" or not self._any_period))

    @property
    def periods(self) -> list[str]:
        """With `any_period`: the one that is picked, or none for all."""
        return [name] if self._any_period and (name := self._typed().get("period")) else []

    def rows(self) -> Ints:
        subject = self.subject
        if subject is None:
            return np.empty(0, dtype=int)
        return pick_rows(self._document.scenario, subject.table, self.where)

    def refresh(self) -> None:
        """Offer what the scenario holds now, keeping what was picked."""
        subject = self.subject
        self.pick(*(subject.table, subject.column) if subject else ("", ""), self._typed())

    def pick(self, table: str, column: str, names: Mapping[str, str]) -> None:
        self._offered = [
            s
            for s in self._all
            if (len(self._document.scenario[s.table]) or s.table == "settings")
            and self._document.shows_column(s.table, s.column)
        ]
        self.subjects.clear()
        self.subjects.addItems([subject.title for subject in self._offered])
        keys = [(subject.table, subject.column) for subject in self._offered]
        self.subjects.setCurrentIndex(keys.index((table, column)) if (table, column) in keys else 0)
        self._offer_fields(names)

    def pick_for(self, selection: Selection) -> None:
        """The likeliest figure of a lone selected site or route."""
        scenario = self._document.scenario
        if len(selection.routes) == 1 and not selection.sites:
            return self.pick("routes", "cost", {"route": min(selection.routes)})
        if len(selection.sites) != 1:
            return self.refresh()
        (site,) = selection.sites
        for subject in self._all:
            table = scenario[subject.table]
            if subject.column in ("capacity", "quantity") and "site" in table.schema.key:
                figures = table[subject.column][table["site"] == site]
                if np.isfinite(figures).any():
                    return self.pick(subject.table, subject.column, {"site": site})
        return self.pick("sites", "capacity", {"site": site})

    def _typed(self) -> dict[str, str]:
        names = {field: clean_name(box.currentText()) for field, box in self.fields.items()}
        return {field: name for field, name in names.items() if name}

    def _offer_fields(self, names: Mapping[str, str]) -> None:
        for box in self.fields.values():
            self.form.removeRow(box)
        self.fields = {}
        for field, known in self._choices(self.subject).items() if self.subject else ():
            if known:
                self.fields[field] = box = _name_box(known, names.get(field, ""))
                self.form.insertRow(len(self.fields), _LABELS.get(field, field.capitalize()), box)
                box.currentTextChanged.connect(self.changed)
        self.changed.emit()

    def _choices(self, subject: Parameter) -> dict[str, list[str]]:
        scenario, choices = self._document.scenario, {}
        for field in subject.fields:
            values = np.concatenate(field_values(scenario, subject.table, field))
            choices[field] = sorted(name for name in pd.unique(values) if name)
        periods, named = scenario["periods"]["period"], choices.pop("period", [])
        if self._any_period and subject.table != "recipes":
            named = list(periods) * (subject.column in CALENDAR_COLUMNS.get(subject.table, ()))
        return choices | {"period": [name for name in periods if name in named]}


def _name_box(known: list[str], name: str) -> QComboBox:
    box, view = choice(), QListView(uniformItemSizes=True)
    box.setEditable(True)
    box.setView(view)
    box.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
    box.setModel(QStringListModel(["", *known], box))
    box.setCurrentText(name if name in known else "")
    if (line := box.lineEdit()) and (completer := box.completer()):
        line.setPlaceholderText("all")
        line.setCursorPosition(0)
        completer.setFilterMode(Qt.MatchFlag.MatchContains)
        completer.setCompletionMode(QCompleter.CompletionMode.PopupCompletion)
    return box
