"""The strip above a table: a search box, a count, and the sum of the selected cells."""

import numpy as np
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QHBoxLayout, QLineEdit, QSizePolicy, QWidget

from mpcplanner.readable import counted, quantity
from mpcplanner.ui.text import label
from mpcplanner.ui.theme import icon
from mpcplanner.ui.widgets.buttons import flat_button
from mpcplanner.ui.widgets.grid_view import GridView

_SEARCHED_AT_ONCE = 50_000  # a longer table waits for a pause in the typing


class FilterBar(QWidget):
    """Add your own widgets to `start` or `end`."""

    def __init__(self, view: GridView) -> None:
        super().__init__()
        self._view, self._grid = view, view.grid
        self.search = QLineEdit(placeholderText="Filter rows", clearButtonEnabled=True)
        self.search.setAccessibleName("Filter rows")
        self.search.addAction(icon("magnify", "muted"), QLineEdit.ActionPosition.LeadingPosition)
        self.search.setMaximumWidth(190)
        self.only_selected = flat_button(
            "Selected only", tip="Show only the rows of what is selected on the map."
        )
        self.only_selected.setCheckable(True)
        self._show_all = flat_button("Show all", self._grid.clear_filters)
        self.count = label(role="muted")
        self.count.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.count.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.start, self.end, row = QHBoxLayout(), QHBoxLayout(), QHBoxLayout(self)
        row.setContentsMargins(6, 2, 6, 2)
        row.setSpacing(4)
        row.addLayout(self.start)
        for widget in (self.search, self.only_selected, self._show_all):
            row.addWidget(widget)
        row.addWidget(self.count, 1)
        row.addLayout(self.end)
        self._pause = QTimer(self, singleShot=True, interval=250)
        self._pause.timeout.connect(self._grid.arrange)
        self.search.textChanged.connect(self._search)
        self.only_selected.clicked.connect(self._keep_selected)
        self._grid.lines_changed.connect(self._follow)
        view.cells_selected.connect(self._count)
        self._follow()

    def _search(self, words: str) -> None:
        if words != self._grid.search:
            self._grid.search = words
            if self._grid.size <= _SEARCHED_AT_ONCE:
                self._grid.arrange()
            else:
                self._pause.start()

    def _keep_selected(self, only: bool) -> None:
        self._grid.only_selected = only
        self._grid.arrange()

    def _follow(self) -> None:
        if self.search.text() != self._grid.search:
            self.search.setText(self._grid.search)
        self.only_selected.setVisible(bool(self._grid.places))
        self.only_selected.setChecked(self._grid.only_selected)
        self._show_all.setVisible(self._grid.is_filtered)
        self._count()

    def _count(self) -> None:
        grid = self._grid
        text = counted(grid.size, "row")
        if len(grid.rows) < grid.size:
            text = f"{quantity(len(grid.rows))} of {text}"
        parts = [
            grid.columns[name][grid.rows[top:bottom]]
            for top, bottom, left, right in self._view.selected_ranges()
            for name in grid.names[left:right]
            if grid.is_number(name)
        ]
        if sum(np.count_nonzero(np.isfinite(part)) for part in parts) > 1:
            total = sum(float(part[np.isfinite(part)].sum()) for part in parts)
            text = f"Sum {quantity(total)}  ·  {text}"
        self.count.setText(text)
