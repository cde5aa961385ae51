"""The import dialog's left side: a form that shows a mapping and reports changes to it."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QGridLayout,
    QLayout,
    QMenu,
    QRadioButton,
    QSizePolicy,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from mpcplanner.files.importing.mapping import (
    IMPORTABLE,
    ROUTE_COLUMNS,
    Filter,
    Mapping,
    Source,
    title_of,
)
from mpcplanner.files.importing.records import Records
from mpcplanner.readable import listed
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.schema import SCHEMA
from mpcplanner.ui.importing.checklist import ChecklistDialog, FilterDialog
from mpcplanner.ui.importing.source_row import SourceRow
from mpcplanner.ui.text import label, menu_text, tooltip
from mpcplanner.ui.widgets.buttons import flat_button
from mpcplanner.ui.widgets.number_text import exact_text
from mpcplanner.ui.widgets.task_dialog import choice, choose, clear, row_of

_KINDS = {"factory": "factories", "base": "bases", "consumer": "consumers"}
_BY_ROUTES = {"": "of the kind that their routes suggest"}
_SELDOM = ("closed", "only_listed", "diagram_x", "diagram_y")  # shown on request
_MOST_IN_MENU = 60


class MappingForm(QWidget):
    changed = Signal(object)  # a Mapping
    reshaped = Signal(str, bool)  # another table, or list for matrix: the columns need guessing

    def __init__(self, scenario: Scenario, features: Iterable[str]) -> None:
        super().__init__()
        self._scenario = scenario
        self._built_for: object = None
        self.rows: dict[str, SourceRow] = {}
        self._features = {"", *features}
        usual = [name for name in IMPORTABLE if SCHEMA[name].feature in self._features]
        tables = dict.fromkeys([*usual, *IMPORTABLE])
        self.table = choice(((SCHEMA[name].label, name) for name in tables), "Table")
        self.table.insertSeparator(len(usual))
        self.shape = choice([("a list", False), ("a matrix", True)], "Layout")
        self.shape.setToolTip(
            tooltip(
                "A list has a row for each thing. A matrix has names down the side and across the "
                "top, such as origins and destinations, and a figure where they meet."
            )
        )
        self.unfolded = flat_button("Columns…", self._ask_unfolded, tip="Which columns to unfold.")
        self.keep_others = QCheckBox("&Keep the file's other columns too")
        self.more = flat_button("More…", self._show_columns, tip="Show the seldom used columns.")
        self.more.setCheckable(True)
        self.filter = flat_button("Filter by a column", icon_name="filter-plus-outline")
        self.filter.setMenu(QMenu(self.filter))
        self.filter.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.add_up = QCheckBox("&Add up rows that repeat")
        self.merge = QRadioButton("&Merge: update matching rows, and add the rest")
        self.replace = QRadioButton()
        self.create_missing = QCheckBox("&Create the sites and products that are missing")
        self.new_kind = choice(name="Kind of new sites")
        self._lay_out()
        for box in (self.table, self.shape):
            box.activated.connect(self._reshape)
        self.keep_others.clicked.connect(lambda on: self._amend(keep_other_columns=on))
        self.add_up.clicked.connect(lambda on: self._amend(add_up=on))
        self.merge.clicked.connect(lambda: self._amend(replaces=False))
        self.replace.clicked.connect(lambda: self._amend(replaces=True))
        self.create_missing.clicked.connect(lambda on: self._amend(create_missing=on))
        self.new_kind.activated.connect(lambda: self._amend(new_kind=self.new_kind.currentData()))

    def _lay_out(self) -> None:
        self._sources, self._rules = QGridLayout(), QVBoxLayout()
        self._sources.setColumnStretch(1, 1)
        self._kind_label = label("New sites are")
        sections: dict[str, list[QWidget | QLayout]] = {
            "What the sheet holds": [row_of(self.table, "as", self.shape, self.unfolded)],
            "Where each column comes from": [
                self._sources,
                row_of(self.keep_others, None, self.more),
            ],
            "Which rows": [row_of(self.add_up, None, self.filter), self._rules],
            "How they go into the scenario": [
                *(self.merge, self.replace, self.create_missing),
                row_of(self._kind_label, self.new_kind),
            ],
        }
        whole = QVBoxLayout(self)
        whole.setSpacing(4)
        whole.setContentsMargins(0, 0, 10, 0)
        for number, (title, parts) in enumerate(sections.items(), 1):
            whole.addWidget(label(f"{number}  {title}", "heading"))
            for part in parts:
                if isinstance(part, QWidget):
                    whole.addWidget(part)
                else:
                    whole.addLayout(part)
            whole.addSpacing(9)
        whole.addStretch()

    def show_mapping(self, mapping: Mapping, records: Records) -> None:
        self._mapping, self._records = mapping, records
        schema = mapping.schema
        if self._built_for != (shape := (mapping.table, records.headings)):
            self._built_for = shape
            self._build_columns()
        self._show_columns()
        self._show_rules()
        choose(self.table, mapping.table)
        self.table.setToolTip(tooltip(schema.help, title=schema.label))
        choose(self.shape, mapping.matrix_labels is not None)
        self.unfolded.setVisible(mapping.matrix_labels is not None)
        self.keep_others.setChecked(mapping.keep_other_columns)
        self.add_up.setChecked(mapping.add_up)
        self.replace.setText(f"&Replace the whole {schema.label.lower()} table")
        (self.replace if mapping.replaces else self.merge).setChecked(True)
        named = {column.refers_to for column in schema.columns}
        self.create_missing.setChecked(mapping.create_missing)
        self.create_missing.setVisible(bool(named & {"sites", "products"}))
        choose(self.new_kind, mapping.kind_of_new_sites)
        makes_sites = mapping.table == "sites" or ("sites" in named and mapping.create_missing)
        self.new_kind.setVisible(makes_sites)
        self._kind_label.setVisible(makes_sites)

    def _build_columns(self) -> None:
        clear(self._sources)
        self.rows, self._labels = {}, dict[str, QWidget]()
        before: QWidget = self.unfolded
        for line, column in enumerate(self._mapping.schema.columns):
            self.rows[column.name] = row = SourceRow(column, self._records.headings, self._scenario)
            row.changed.connect(partial(self._set_source, column.name))
            self._labels[column.name] = label(column.label)
            self._sources.addWidget(self._labels[column.name], line, 0)
            self._sources.addWidget(row, line, 1)
            for widget in filter(None, (row.pick, row.constant, row.detail)):
                QWidget.setTabOrder(before, widget)
                before = widget
        menu = self.filter.menu()
        menu.clear()
        for heading in self._records.headings[:_MOST_IN_MENU]:
            menu.addAction(menu_text(title_of(heading)), partial(self.ask_filter, heading))
        self.new_kind.clear()
        kinds = _BY_ROUTES | _KINDS if "origin" in self.rows else _KINDS
        for kind, words in kinds.items():
            self.new_kind.addItem(words, kind)

    def _show_columns(self) -> None:
        """Those of features that neither the scenario nor the file uses wait behind More."""
        mapping, columns = self._mapping, self._mapping.schema.by_name
        features = {*self._features, mapping.schema.feature}
        seldom = {*_SELDOM, *(name for name in columns if columns[name].feature not in features)}
        if mapping.table == "route_products":
            seldom |= {"route"} if mapping.finds_routes else set(ROUTE_COLUMNS)
        seldom = (seldom & columns.keys()) - mapping.sources.keys()
        for name, row in self.rows.items():
            row.show_source(mapping.sources.get(name))
            for widget in (row, self._labels[name]):
                widget.setVisible(name not in seldom or self.more.isChecked())
        self.more.setVisible(bool(seldom))

    def _show_rules(self) -> None:
        """Each filter and each column that is filled down, with a button that drops it."""
        clear(self._rules)
        mapping = self._mapping
        rules = [
            (_in_words(heading, rule), mapping.with_filter(heading, Filter()))
            for heading, rule in mapping.filters.items()
        ]
        for heading in mapping.filled_down:
            others = tuple(other for other in mapping.filled_down if other != heading)
            text = f"A blank {heading} repeats the one above"
            rules.append((text, replace(mapping, filled_down=others)))
        if mapping.sources.get("cost", Source()).per_km:
            text = "The freight is multiplied by the distance"
            rules.append((text, mapping.with_source("cost", None)))
        for text, without in rules:
            words = label(text, wrap=True)
            words.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
            words.setAlignment(Qt.AlignmentFlag.AlignVCenter)
            drop = flat_button("", partial(self.changed.emit, without), "close", "Drop this rule")
            self._rules.addLayout(row_of(drop, words))

    def ask_filter(self, heading: str) -> None:
        if heading not in self._records.headings:
            return
        rule = self._mapping.filters.get(heading, Filter())
        dialog = FilterDialog(self, heading, self._records.texts(heading), rule)
        dialog.accepted.connect(
            lambda: self.changed.emit(self._mapping.with_filter(heading, dialog.rule()))
        )
        dialog.open()

    def _ask_unfolded(self) -> None:
        headings = self._records.block.headings
        ticked = set(headings) - set(self._mapping.matrix_labels or ())
        dialog = ChecklistDialog(self, "Unfold these columns", {h: h for h in headings}, ticked)
        dialog.accepted.connect(
            lambda: self._amend(matrix_labels=tuple(h for h in headings if h not in dialog.ticked))
        )
        dialog.open()

    def _set_source(self, column: str, source: Source | None) -> None:
        self.changed.emit(self._mapping.with_source(column, source))

    def _amend(self, **changes: Any) -> None:
        self.changed.emit(replace(self._mapping, **changes))

    def _reshape(self) -> None:
        shape = self.table.currentData(), self.shape.currentData()
        if shape != (self._mapping.table, self._mapping.matrix_labels is not None):
            self.reshaped.emit(*shape)


def _in_words(heading: str, rule: Filter) -> str:
    values = listed([value or "(blank)" for value in rule.values], quoted=True)
    parts = [
        f"only {values or 'nothing'}" if rule.only else values and f"not {values}",
        "" if rule.low is None else f"at least {exact_text(rule.low)}",
        "" if rule.high is None else f"at most {exact_text(rule.high)}",
    ]
    return f"{title_of(heading)}: {'; '.join(filter(None, parts))}"
