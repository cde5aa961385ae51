"""One line of the import form: where one of the scenario's columns comes from."""

import math
from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QWidget

from mpcplanner.files.importing.mapping import Source, title_of
from mpcplanner.scenario.names import names_of
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.schema import Column, Type
from mpcplanner.scenario.table import clean_name
from mpcplanner.ui.text import tooltip
from mpcplanner.ui.widgets.number_field import NumberField
from mpcplanner.ui.widgets.task_dialog import choice, choose, fix_width

_NOTHING, _CONSTANT = 0, 1
_EXTRA_WIDTH = 116


class SourceRow(QWidget):
    """A drop-down of the file's columns, and beside it a constant, a factor or a second column."""

    changed = Signal(object)  # a Source, or None

    def __init__(self, column: Column, headings: list[str], scenario: Scenario) -> None:
        super().__init__()
        self._source: Source | None = None
        columns = [(title_of(heading), heading) for heading in headings]
        special = [("—", _NOTHING), ("One value for every row:", _CONSTANT)]
        self.pick = choice([*special, *columns], column.label)
        blank = "" if column.required else f"Without it, a new row has: {column.blank}."
        self.pick.setToolTip(tooltip(column.help, blank, title=column.label))
        self.pick.activated.connect(self._picked)
        self.constant = self._constant_editor(column, scenario)
        self.detail: NumberField | QComboBox | None = None
        if column.type is Type.NUMBER:
            self.detail = factor = NumberField(blank="× 1")
            factor.setToolTip(tooltip("Multiply every figure: 0.001 turns litres into m³."))
            factor.committed.connect(self._amended)
        elif column.name in ("site", "period") or column.refers_to == "sites":
            joined = [(f"+ /{title_of(heading)}", heading) for heading in headings]
            self.detail = suffix = choice([("as it is", ""), *joined], "Joined to")
            suffix.setToolTip(
                tooltip("Join a second column to the name, as in Bom Jesus/PI or Jan/2027.")
            )
            suffix.activated.connect(self._amended)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(4)
        row.addWidget(self.pick, 1)
        for extra in filter(None, (self.constant, self.detail)):
            fix_width(_EXTRA_WIDTH, extra)
            row.addWidget(extra)

    def _constant_editor(self, column: Column, scenario: Scenario) -> NumberField | QComboBox:
        if column.type is Type.NUMBER:
            field = NumberField(blank="type it", low=column.low, high=column.high)
            field.committed.connect(self._amended)
            return field
        table = "modes" if column.name == "mode" else column.refers_to
        box = QComboBox(editable=True, insertPolicy=QComboBox.InsertPolicy.NoInsert)
        box.addItems(list(filter(None, names_of(scenario[table]) if table else column.choices)))
        box.setCompleter(None)  # type: ignore[arg-type]  # it would turn Diesel into Diesel B
        box.setEditText("")
        if line := box.lineEdit():
            line.setPlaceholderText("type it")
        box.editTextChanged.connect(self._amended)
        return box

    def show_source(self, source: Source | None) -> None:
        self._source = source
        is_constant = source is not None and not source.column
        if source and source.column and self.pick.findData(source.column) < 0:
            self.pick.addItem(f"{title_of(source.column)} (missing)", source.column)
        choose(self.pick, _NOTHING if source is None else source.column or _CONSTANT)
        self.constant.setVisible(is_constant)
        shown = source or Source()
        if isinstance(self.constant, NumberField):
            self.constant.set_value(math.nan if isinstance(shown.constant, str) else shown.constant)
        elif clean_name(self.constant.currentText()) != shown.constant:
            self.constant.blockSignals(True)
            self.constant.setEditText(str(shown.constant))
            self.constant.blockSignals(False)
        if isinstance(self.detail, NumberField):
            self.detail.set_value(math.nan if shown.factor == 1 else shown.factor)
        elif self.detail:
            choose(self.detail, shown.suffix)
        if self.detail:
            self.detail.setVisible(bool(shown.column))

    def _picked(self) -> None:
        picked = self.pick.currentData()
        if picked == _CONSTANT:
            self.changed.emit(Source())
            self.constant.setFocus()
        else:
            self.changed.emit(None if picked == _NOTHING else Source(picked))

    def _amended(self, value: float | str) -> None:
        if self._source is None:
            return
        column, is_blank = self._source.column, isinstance(value, float) and math.isnan(value)
        if not column:
            constant = clean_name(value) if isinstance(value, str) else value
            self.changed.emit(Source(constant="" if is_blank else constant))
        elif isinstance(self.detail, QComboBox):
            self.changed.emit(replace(self._source, suffix=self.detail.currentData()))
        else:
            self.changed.emit(replace(self._source, factor=1.0 if is_blank else float(value)))
