"""The editor of the one row of settings, which exists only while something in it is filled in."""

import math

import numpy as np
from PySide6.QtGui import QShowEvent

from mpcplanner.scenario.edits import set_cells, with_settings_row
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.schema import SCHEMA
from mpcplanner.scenario.table import Cell
from mpcplanner.ui.document import Document
from mpcplanner.ui.text import label
from mpcplanner.ui.widgets.cell_facts import column_tip
from mpcplanner.ui.widgets.form import Form
from mpcplanner.ui.widgets.layouts import FormArea
from mpcplanner.ui.widgets.number_field import NumberField

_TABLE = "settings"
_INTRODUCTION = (
    "What holds for the whole plan. Switching on CO2 or periods under Features adds more."
)


class SettingsForm(Form):
    def __init__(self, document: Document) -> None:
        super().__init__(document, _TABLE, lambda s: np.arange(len(s[_TABLE]))[:1])
        self.setMaximumWidth(420)
        self.add_columns(*SCHEMA[_TABLE].by_name)
        document.changed.connect(self.refresh)

    def set(self, column: str, value: Cell, gesture: object = None) -> None:
        def edit(scenario: Scenario) -> Scenario:
            scenario = with_settings_row(scenario)
            table = set_cells(scenario, _TABLE, [0], {column: value})[_TABLE]
            is_blank = all(cell == "" for cell in table.row(0).values())
            return scenario.with_tables(table.without([0]) if is_blank else table)

        self.document.edit("Change a setting", edit, gesture)

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def refresh(self) -> None:
        super().refresh()
        if len(self.document.scenario[_TABLE]):
            return
        for name, field in self.fields.items():
            known = SCHEMA[_TABLE].by_name[name]
            field.describe(known.label, column_tip(known))
            if isinstance(field, NumberField):
                field.set_value(math.nan)
            field.show_text("", known.blank)
            if slider := self.sliders.get(name):
                slider.show_around(0.0, math.nan)
        for tick in self.ticks.values():
            tick.setChecked(False)


class SettingsEditor(FormArea):
    def __init__(self, document: Document) -> None:
        self.form = SettingsForm(document)
        super().__init__(label(_INTRODUCTION, "muted", wrap=True), self.form)
