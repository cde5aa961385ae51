"""Lists to tick, as in a spreadsheet's filter: a column's values, or a matrix's columns."""

import math
from collections import Counter
from collections.abc import Mapping

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QVBoxLayout,
    QWidget,
)

from mpcplanner.arrays import Texts
from mpcplanner.files.importing.block import holds_numbers
from mpcplanner.files.importing.mapping import Filter, title_of
from mpcplanner.readable import counted, folded, quantity
from mpcplanner.ui.text import label
from mpcplanner.ui.widgets.buttons import flat_button
from mpcplanner.ui.widgets.number_field import NumberField
from mpcplanner.ui.widgets.task_dialog import fix_width, row_of

_MOST_SHOWN = 1000


class ChecklistDialog(QDialog):
    """`texts` has the words to show for each value. All and None act on what the search finds."""

    def __init__(
        self, parent: QWidget, title: str, texts: Mapping[str, str], ticked: set[str]
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._texts, self.ticked = texts, ticked
        self.search = QLineEdit(placeholderText="Search", clearButtonEnabled=True)
        self.list = QListWidget()
        self.all = flat_button("All", lambda: self._tick_found(True))
        self.none = flat_button("None", lambda: self._tick_found(False))
        self._count = label(role="muted")
        standard = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(standard.Ok | standard.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.body = QVBoxLayout(self)
        self.body.addWidget(label(title, "heading", wrap=True))
        self.body.addLayout(row_of(self.search, self.all, self.none))
        for widget in (self.list, self._count, buttons):
            self.body.addWidget(widget)
        self.search.textChanged.connect(self._fill)
        self.list.itemChanged.connect(self._toggle)
        self.resize(380, 440)
        self._fill()

    def _found(self) -> list[str]:
        part = folded(self.search.text().strip())
        return [value for value in self._texts if not part or part in folded(value)]

    def _fill(self) -> None:
        self.list.blockSignals(True)
        self.list.clear()
        for value in self._found()[:_MOST_SHOWN]:
            item = QListWidgetItem(self._texts[value], self.list)
            item.setData(Qt.ItemDataRole.UserRole, value)
            is_ticked = value in self.ticked
            item.setCheckState(Qt.CheckState.Checked if is_ticked else Qt.CheckState.Unchecked)
        self.list.blockSignals(False)
        self._show_count()

    def _toggle(self, item: QListWidgetItem) -> None:
        self.ticked ^= {item.data(Qt.ItemDataRole.UserRole)}  # only its tick can change
        self._show_count()

    def _tick_found(self, tick: bool) -> None:
        (self.ticked.update if tick else self.ticked.difference_update)(self._found())
        self._fill()

    def _show_count(self) -> None:
        count = f"{quantity(len(self.ticked))} of {quantity(len(self._texts))} ticked."
        self._count.setText(count + " Search to see the rest." * (self.list.count() == _MOST_SHOWN))


class FilterDialog(ChecklistDialog):
    def __init__(self, parent: QWidget, heading: str, column: Texts, rule: Filter) -> None:
        uses = Counter(column.tolist())
        texts = {v: f"{v or '(blank)'}  ({counted(n, 'row')})" for v, n in uses.items()}
        named = set(rule.values)
        ticked = {value for value in uses if (value in named) == rule.only}
        super().__init__(parent, f"Keep the rows where {title_of(heading)} is", texts, ticked)
        self._values = set(uses)
        self.low, self.high = (
            NumberField(math.nan if end is None else end, "any") for end in (rule.low, rule.high)
        )
        if holds_numbers(column) or (rule.low, rule.high) != (None, None):
            fix_width(100, self.low, self.high)
            self.body.insertLayout(4, row_of("At least", self.low, "at most", self.high, None))

    def rule(self) -> Filter:
        """The shorter list is kept. It decides what becomes of a value that is new next month."""
        unticked = self._values - self.ticked
        only = len(self.ticked) <= len(unticked) and bool(unticked)
        low, high = (None if math.isnan(v) else v for v in (self.low.value(), self.high.value()))
        return Filter(tuple(sorted(self.ticked if only else unticked)), only, low, high)
