"""Captioned boxes that show and edit the same cells of one or many rows."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QStandardItemModel, QWheelEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QGridLayout, QLabel, QListView, QWidget

from mpcplanner.arrays import Ints, Texts
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.schema import BY_PERIOD, SCHEMA, Column, Type
from mpcplanner.scenario.table import Cell
from mpcplanner.ui.document import Document
from mpcplanner.ui.text import label, set_role, tooltip
from mpcplanner.ui.widgets.cell_facts import (
    blank_hint,
    column_tip,
    has_offer,
    implied_figure,
    offered_names,
    shows_choice,
)
from mpcplanner.ui.widgets.layouts import line
from mpcplanner.ui.widgets.number_field import NumberField
from mpcplanner.ui.widgets.period_cells import PeriodCells
from mpcplanner.ui.widgets.slider import Slider
from mpcplanner.ui.widgets.text_field import TextField

Rows = Callable[[Scenario], Ints]
CAPTION_WIDTH, _FIELD_WIDTH = 72, 100
_TICKS = {
    "optional": "Optional: the plan may shut the {thing}",
    "single_source": "Supplied from one site only",
    "cyclic": "Cyclic: the last period’s stock carries into the first",
}
_THINGS = {"sites": "site", "routes": "route"}  # any other row is a line of a site
_CHOICES = {"period": "Each period", "horizon": "All periods together"}
_SEVERAL = "several"  # the hint where the rows differ
_BY_PERIOD = "by period"


class Form(QWidget):
    """`rows` finds the rows afresh in each scenario. The owner calls `refresh` on any change.

    A line that it lays out for a column of a feature shows only while that feature is on.
    """

    def __init__(self, document: Document, table: str, rows: Rows) -> None:
        super().__init__()
        self.document, self.table, self.rows = document, table, rows
        self.cells = PeriodCells(document, table, rows)
        self.notes: dict[str, QLabel] = {}  # on how a figure differs in other periods
        self.fields: dict[str, TextField] = {}
        self.ticks: dict[str, QCheckBox] = {}
        self.sliders: dict[str, Slider] = {}
        self.typical_quantity = math.nan  # gives a blank capacity's slider its range
        self._shown: dict[str, Callable[[Cell | None, Ints], None]] = {}
        self._captions: dict[str, QLabel] = {}
        self._of_features: list[tuple[str, QWidget]] = []
        document.features_changed.connect(self._follow_features)
        self.setProperty("table", table)  # for Help
        self.grid = QGridLayout(self)
        self.grid.setContentsMargins(0, 0, 0, 0)
        self.grid.setHorizontalSpacing(6)
        self.grid.setVerticalSpacing(3)
        self.grid.setColumnStretch(1, 1)

    def set(self, column: str, value: Cell, gesture: object = None) -> None:
        self.cells.set(column, value, gesture)

    def refresh(self) -> None:
        found = self.rows(self.cells.scenario)
        for column, show in self._shown.items() if len(found) else ():
            cell, rows = self.cells.shown(found, column)
            show(cell, rows)
            self._mark(column, cell, rows)

    def add_line(self, caption: str, widget: QWidget) -> QLabel:
        row, words = self.grid.rowCount(), label(caption, "muted")
        self.grid.setColumnMinimumWidth(0, CAPTION_WIDTH)
        self.grid.addWidget(words, row, 0)
        self.grid.addWidget(widget, row, 1)
        return words

    def show_line(self, column: str, is_shown: bool) -> None:
        for widget in (self._captions[column], self.fields[column]):
            widget.setVisible(is_shown)

    def add_note(self, widget: QWidget) -> None:
        self.grid.addWidget(widget, self.grid.rowCount(), 0, 1, 2)

    def add_number(self, column: str, caption: str = "", slides: bool = False) -> None:
        field, beside, holder = self.number(column), QWidget(), QWidget()
        line(beside, field, owner=holder)
        if slides:
            slider = self.sliders[column] = Slider()
            slider.setAccessibleName(caption or self._column(column).label)
            slider.moved.connect(partial(self.set, column))
            line(slider, owner=beside)
        self._add(column, caption, holder)
        note = self.notes[column] = label(role="muted", wrap=True)
        note.setAlignment(Qt.AlignmentFlag.AlignRight)
        note.hide()
        self.add_note(note)

    def add_text(self, column: str, caption: str = "") -> None:
        self._add(column, caption, self.text(column))

    def add_choice(self, column: str, caption: str, wording: dict[str, str]) -> QComboBox:
        box = self.choice(column, wording)
        self._add(column, caption, box)
        return box

    def add_tick(self, column: str, caption: str) -> QCheckBox:
        tick = QCheckBox(caption)
        tick.setToolTip(tooltip(self._column(column).help))
        partly = Qt.CheckState.PartiallyChecked

        def show(cell: Cell | None, rows: Ints) -> None:
            tick.setTristate(cell is None)
            ticked = Qt.CheckState.Checked if cell == "yes" else Qt.CheckState.Unchecked
            tick.setCheckState(partly if cell is None else ticked)

        tick.clicked.connect(lambda ticked: self.set(column, "yes" if ticked else ""))
        self._shown[column] = show
        self.ticks[column] = tick
        self.add_note(tick)
        self._tie_to_feature(column, tick)
        return tick

    def add_columns(self, *columns: str) -> None:
        """Each in the kind of box that its type calls for."""
        for known in map(self._column, columns):
            if known.type is Type.NUMBER:
                self.add_number(known.name, slides=known.unit not in ("periods", "CO2"))
            elif known.choices == ("yes", "no"):
                text = _TICKS.get(known.name, known.label)
                self.add_tick(known.name, text.format(thing=_THINGS.get(self.table, "line")))
            elif known.choices:
                self.add_choice(known.name, "", {c: _CHOICES.get(c, c) for c in known.choices})
            else:
                self.add_text(known.name)

    def add_feature_columns(self) -> None:
        """All that the schema marks with a feature, but those of the key and those added before."""
        schema = SCHEMA[self.table]
        taken = {*schema.key, *self._shown}
        self.add_columns(*(c.name for c in schema.columns if c.feature and c.name not in taken))

    @property
    def has_lines_in_sight(self) -> bool:
        return any(self.document.shows_column(self.table, column) for column in self._shown)

    # Boxes that the owner may place itself.

    def number(self, column: str) -> NumberField:
        known = self._column(column)
        field = NumberField(blank=known.blank, low=known.low, high=known.high, column=known)
        field.setFixedWidth(_FIELD_WIDTH)
        field.committed.connect(partial(self.set, column))
        self.fields[column], self._shown[column] = field, partial(self._show_number, known, field)
        return field

    def text(self, column: str) -> TextField:
        known = self._column(column)

        def offer() -> Texts:
            scenario = self.document.scenario
            row = next(iter(self.rows(scenario)), len(scenario[self.table]))
            return offered_names(self.document, self.table, int(row), known)

        def show(cell: Cell | None, rows: Ints) -> None:
            field.show_text(str(cell or ""), self._hint(known, cell, rows))

        field = TextField(offer=offer if has_offer(self.table, known) else None)
        field.entered.connect(partial(self.set, column))
        self.fields[column], self._shown[column] = field, show
        return field

    def choice(self, column: str, wording: dict[str, str]) -> QComboBox:
        box, values = _Choice(), list(wording)
        box.addItems(list(wording.values()))
        box.setAccessibleName(self._column(column).label)
        box.activated.connect(lambda index: self.set(column, values[index]))

        def show(cell: Cell | None, rows: Ints) -> None:
            box.setPlaceholderText(_SEVERAL if cell is None else "choose")
            cell = self._column(column).default if cell == "" else cell
            box.setCurrentIndex(values.index(str(cell)) if cell in values else -1)
            for index, value in enumerate(values):
                box.offer(index, shows_choice(self.document, column, value))

        self._shown[column] = show
        return box

    def _column(self, column: str) -> Column:
        return SCHEMA[self.table].by_name[column]

    def _add(self, column: str, caption: str, widget: QWidget) -> None:
        self._captions[column] = self.add_line(caption or self._column(column).label, widget)
        self._tie_to_feature(column, self._captions[column], widget)

    def _tie_to_feature(self, column: str, *widgets: QWidget) -> None:
        if feature := self._column(column).feature:
            self._of_features += [(feature, widget) for widget in widgets]
            self._follow_features()

    def _follow_features(self) -> None:
        for feature, widget in self._of_features:
            widget.setVisible(self.document.shows(feature))

    def _hint(self, known: Column, cell: Cell | None, rows: Ints) -> str:
        if cell is None:
            places = self.cells.scenario[self.table][SCHEMA[self.table].columns[0].name][rows]
            return _BY_PERIOD if self.table in BY_PERIOD and len(set(places)) == 1 else _SEVERAL
        if cell != "" or known.required:
            return "required" if known.required else ""
        scenario = self.cells.scenario
        hints = {blank_hint(scenario, self.table, row, known) for row in rows[:20].tolist()}
        return hints.pop() if len(hints) == 1 else "automatic"

    def _show_number(
        self, known: Column, field: NumberField, cell: Cell | None, rows: Ints
    ) -> None:
        field.keeps_unlimited = self.cells.period_of(known.name) is not None
        if cell == math.inf and self.cells.has_periods:
            field.show_text("", known.blank)
        elif isinstance(cell, float):
            field.set_value(cell)
        else:
            field.show_text(cell or "", self._hint(known, cell, rows))
        if slider := self.sliders.get(known.name):
            slider.setVisible(cell is not None)
            slider.show_around(*self._slider_figures(known, cell, rows))

    def _slider_figures(self, known: Column, cell: Cell | None, rows: Ints) -> tuple[float, float]:
        """The value that applies, and a typical one."""
        scenario = self.cells.scenario
        sample = abs(scenario[self.table][known.name][:200])
        sample = sample[np.isfinite(sample) & (sample > 0)]
        typical = float(sample.mean()) if len(sample) else 50 if known.unit == "units" else 5
        if known.unit == "units" and self.typical_quantity > 0:
            typical = self.typical_quantity
        if isinstance(cell, float):
            return cell, typical
        implied = implied_figure(scenario, self.table, int(rows[0]), known.name)
        if not math.isnan(implied):
            return implied, typical
        return (
            math.inf if known.default == math.inf or known.name == "shortage_penalty" else 0.0,
            typical,
        )

    def _mark(self, column: str, cell: Cell | None, rows: Ints) -> None:
        known, note = self._column(column), self.cells.whatif_note(rows, column, cell)
        elsewhere = self.cells.note(column, cell) if column in self.notes else ""
        if field := self.fields.get(column):
            is_for_all = self.cells.has_periods and self.cells.period_of(column) is None
            lines = column_tip(known), "An edit holds in every period." * is_for_all
            field.describe(known.label, "\n".join(filter(None, lines)), note)
        if words := self.notes.get(column):
            words.setText(elsewhere)
            words.setVisible(bool(elsewhere))
        if caption := self._captions.get(column):
            set_role(caption, "changed" if note else "muted")


class _Choice(QComboBox):
    def __init__(self) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def offer(self, index: int, offered: bool) -> None:
        view, model = self.view(), self.model()
        assert isinstance(view, QListView) and isinstance(model, QStandardItemModel)
        view.setRowHidden(index, not offered)
        model.item(index).setEnabled(offered)  # or the arrow keys would still reach it

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # scrolling past must not change it
