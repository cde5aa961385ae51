"""Columns of arrays as a Qt model, sorted and filtered through one array of row numbers."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal

from mpcplanner.arrays import Flags, Ints
from mpcplanner.ui.selection import Selection
from mpcplanner.ui.text import tooltip
from mpcplanner.ui.theme import icon
from mpcplanner.ui.widgets.number_text import typed_number
from mpcplanner.ui.widgets.places import Places
from mpcplanner.ui.widgets.sort_filter import matching_criterion, matching_words, sorted_rows

Index = QModelIndex | QPersistentModelIndex
NO_PARENT = QModelIndex()
_DISPLAY, _TOOLTIP = Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.ToolTipRole
_DECORATION, _HORIZONTAL = Qt.ItemDataRole.DecorationRole, Qt.Orientation.Horizontal


@dataclass(slots=True)
class CellLook:
    """Colours are named as in the theme's look."""

    text: str
    colour: str = "text"
    is_hint: bool = False  # what a blank means, rather than a value
    mark: str = ""  # a colour for the cell's wash and corner


class GridModel(QAbstractTableModel):
    """A `line` is a position on screen, and a `row` a position in the arrays."""

    lines_changed = Signal()
    rearranging = Signal()  # before the user's sorting or filtering
    rearranged = Signal()  # after it

    def __init__(self) -> None:
        super().__init__()
        self.columns: dict[str, NDArray[Any]] = {}
        self.names: list[str] = []
        self.rows: Ints = np.empty(0, dtype=np.intp)  # of each line
        self.places = Places()
        self.sorting: tuple[str, bool] | None = None  # a column, and whether descending
        self.search = ""
        self.conditions: dict[str, str] = {}
        self.only_selected = False
        self._selection = Selection()
        self._selected: Flags | None = None
        self._lines = 0

    # What a subclass says about its cells.

    def look(self, row: int, column: str) -> CellLook:
        raise NotImplementedError

    def heading(self, column: str) -> str:
        return column.replace("_", " ").capitalize()

    def heading_tip(self, column: str) -> str:
        return ""

    def cell_tip(self, row: int, column: str) -> str:
        text = self.look(row, column).text
        return tooltip(text) if len(text) > 14 else ""

    def row_label(self, row: int) -> str:
        return str(row + 1)

    def cells(self, rows: Ints, column: str) -> list[Any]:
        """Texts and numbers, for copying."""
        return list(self.columns[column][rows].tolist())

    def spare_lines(self) -> int:
        """Lines after the last row."""
        return 0

    # Rows and lines.

    @property
    def size(self) -> int:
        return len(self.columns[self.names[0]]) if self.names else 0

    @property
    def is_filtered(self) -> bool:
        return bool(self.search.strip() or self.conditions or self.only_selected)

    def row_at(self, line: int) -> int:
        """A spare line has the row after the last."""
        return int(self.rows[line]) if line < len(self.rows) else self.size

    def line_of(self, row: int) -> int:
        """-1 where the row is filtered out."""
        lines = np.flatnonzero(self.rows == row)
        return int(lines[0]) if len(lines) else -1

    def is_number(self, column: str) -> bool:
        return bool(self.columns[column].dtype != object)

    def show(
        self, columns: dict[str, NDArray[Any]], places: Places, rows: Ints | None = None
    ) -> None:
        """New contents, in the order of `rows` if given. With the same headings, views stay put."""
        reshaped = list(columns) != self.names
        if reshaped:
            self.beginResetModel()
            self.conditions = {c: text for c, text in self.conditions.items() if c in columns}
            if self.sorting and self.sorting[0] not in columns:
                self.sorting = None
        self.columns, self.names, self.places = columns, list(columns), places
        self._selected = None
        self.only_selected &= bool(places)
        rows = self._arrangement() if rows is None else rows
        if reshaped:
            self.rows, self._lines = rows, len(rows) + self.spare_lines()
            self.endResetModel()
        self._show_rows(rows)

    def arrange(self) -> None:
        """Apply `sorting`, `search`, `conditions` and `only_selected` afresh."""
        self.rearranging.emit()
        self._show_rows(self._arrangement())
        self.rearranged.emit()

    def clear_filters(self) -> None:
        self.search, self.conditions, self.only_selected = "", {}, False
        self.arrange()

    def repaint(self) -> None:
        if self._lines and self.names:
            self.dataChanged.emit(
                self.index(0, 0), self.index(self._lines - 1, len(self.names) - 1)
            )

    def _arrangement(self) -> Ints:
        shown = np.ones(self.size, dtype=bool)
        if self.search and self.names:
            shown &= matching_words(list(self.columns.values()), self.search, typed_number)
        for column, condition in self.conditions.items():
            shown &= matching_criterion(self.columns[column], condition, typed_number)
        if self.only_selected and self._selection:
            shown &= self.places.about(self._selection, self.size, with_ends=True)
        rows = np.flatnonzero(shown)
        if self.sorting is None:
            return rows
        return sorted_rows(self.columns[self.sorting[0]], rows, self.sorting[1])

    def _show_rows(self, rows: Ints) -> None:
        self.rows, lines = rows, len(rows) + self.spare_lines()
        if lines > self._lines:
            self.beginInsertRows(NO_PARENT, self._lines, lines - 1)
            self._lines = lines
            self.endInsertRows()
        elif lines < self._lines:
            self.beginRemoveRows(NO_PARENT, lines, self._lines - 1)
            self._lines = lines
            self.endRemoveRows()
        self.repaint()
        self.lines_changed.emit()

    # The selection that is shared with the map.

    @property
    def selected(self) -> Flags:
        """For each row, whether it is about something selected."""
        if self._selected is None:
            self._selected = self.places.about(self._selection, self.size)
        return self._selected

    def set_selection(self, selection: Selection, refilter: bool = True) -> None:
        self._selection, self._selected = selection, None
        if self.only_selected and refilter:
            self.arrange()
        else:
            self.repaint()

    # Qt's questions.

    def rowCount(self, parent: Index = NO_PARENT) -> int:
        return self._lines

    def columnCount(self, parent: Index = NO_PARENT) -> int:
        return len(self.names)

    def data(self, index: Index, role: int = _DISPLAY) -> Any:
        if role == _DISPLAY:
            look = self.look(self.row_at(index.row()), self.names[index.column()])
            return "" if look.is_hint else look.text
        if role == _TOOLTIP:
            return self.cell_tip(self.row_at(index.row()), self.names[index.column()]) or None
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> Any:
        if orientation is not _HORIZONTAL:
            return self.row_label(self.row_at(section)) if role == _DISPLAY else None
        if not 0 <= section < len(self.names):
            return None
        column = self.names[section]
        if role == _DISPLAY:
            return self.heading(column)
        if role == _DECORATION and column in self.conditions:
            return icon("filter", "accent")
        if role == _TOOLTIP:
            use = "Click to sort; right-click to filter."
            return tooltip(self.heading_tip(column), use, title=self.heading(column))
        return None

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        descending = order == Qt.SortOrder.DescendingOrder
        sorting = (self.names[column], descending) if 0 <= column < len(self.names) else None
        if sorting != self.sorting:
            self.sorting = sorting
            self.arrange()
