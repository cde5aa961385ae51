"""The import dialog's tables: the file as it is, the rows as they will be, and the new names."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QColor, QFont
from PySide6.QtWidgets import QComboBox, QCompleter, QStyledItemDelegate, QTableView, QWidget

from mpcplanner.files.grid import column_letters
from mpcplanner.files.importing.merging import CHANGED, NEW, SAME
from mpcplanner.files.importing.name_matching import UnknownName
from mpcplanner.files.importing.preview import Preview
from mpcplanner.readable import quantity
from mpcplanner.scenario.names import names_of
from mpcplanner.scenario.schema import SCHEMA, Type
from mpcplanner.scenario.typed_cells import blank_is_unlimited
from mpcplanner.ui.text import tooltip
from mpcplanner.ui.theme import theme
from mpcplanner.ui.widgets.number_text import exact_text

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
_ROOT = QModelIndex()
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_EFFECTS = {NEW: ("New", ""), CHANGED: ("Changed", "accent"), SAME: ("Same", "muted")}
_WIDEST, _MOST_FITTED = 260, 40


class PreviewModel(QAbstractTableModel):
    """A subclass sets `headings` and `size` in `load`, and answers for each cell."""

    def __init__(self) -> None:
        super().__init__()
        self.headings: Sequence[str] = ()
        self.size = 0
        self.first_row = 0  # what stands above it does not widen a column

    def show(self, preview: Preview) -> None:
        self.beginResetModel()
        self.preview = preview
        self.load(preview)
        self.endResetModel()

    def load(self, preview: Preview) -> None:
        raise NotImplementedError

    def text(self, row: int, column: int) -> str:
        raise NotImplementedError

    def style(self, row: int, column: int) -> str:
        """A colour of the look, "heading", "number" or "" for plain text."""
        return ""

    def row_label(self, row: int) -> str:
        return str(row + 1)

    def rowCount(self, parent: Index = _ROOT) -> int:
        return self.size

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(self.headings)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        across = orientation == Qt.Orientation.Horizontal
        if role != Role.DisplayRole or section >= (len(self.headings) if across else self.size):
            return None
        return self.headings[section] if across else self.row_label(section)

    def data(self, index: Index, role: int = 0) -> Any:
        if role == Role.DisplayRole:
            return self.text(index.row(), index.column())
        if role == Role.ToolTipRole and len(text := self.text(index.row(), index.column())) > 20:
            return tooltip(text[:500])
        style = self.style(index.row(), index.column())
        if role == Role.ForegroundRole and style in ("muted", "warning", "error", "accent"):
            return QColor(getattr(theme().look, style))
        if role == Role.BackgroundRole and style == "heading":
            return QColor(theme().look.selected)
        if role == Role.FontRole and style in ("heading", "muted"):
            font = QFont()
            font.setBold(style == "heading")
            font.setItalic(style == "muted")
            return font
        return _RIGHT if role == Role.TextAlignmentRole and style == "number" else None


class FileModel(PreviewModel):
    """The sheet, with its headings marked and the rows that are left out greyed."""

    def load(self, preview: Preview) -> None:
        draft = preview.draft
        self.block = block = draft.records.block
        self.size, width = block.texts.shape
        self.headings = [column_letters(column) for column in range(width)]
        self.first_row = max(block.top, 0)
        self._extent = block.extent
        self._is_used = np.zeros(self.size, dtype=bool)
        self._is_used[draft.records.grid_rows[draft.is_used]] = True

    def text(self, row: int, column: int) -> str:
        return str(self.block.texts[row, column])

    def style(self, row: int, column: int) -> str:
        if self.block.has_error[row, column]:
            return "error"
        top, left, _, right = self._extent
        if not left <= column <= right:
            return "muted"
        return "heading" if top <= row <= self.block.top else "" if self._is_used[row] else "muted"


class RowsModel(PreviewModel):
    """The rows in the scenario's columns, those with a problem first."""

    def load(self, preview: Preview) -> None:
        draft = preview.draft
        table, shown = draft.table, {*draft.mapping.sources, "kind" if preview.merged else ""}
        known = [column for column in draft.schema.columns if column.name in shown]
        self._columns = [*(column.name for column in known), *table.own_columns]
        self._numbers = {column.name for column in known if column.type is Type.NUMBER}
        self._rows = np.argsort(draft.fault == "", kind="stable")
        last = "Result" if preview.merged else "Problem"
        self.headings = [*(column.label for column in known), *table.own_columns, last]
        self.size = len(table)

    def row_label(self, row: int) -> str:
        draft = self.preview.draft
        return draft.records.where(int(draft.record[self._rows[row]]))

    def line_of(self, row: int) -> int:
        """The row of the sheet that a row came from."""
        draft = self.preview.draft
        return int(draft.records.grid_rows[draft.record[self._rows[row]]])

    def text(self, row: int, column: int) -> str:
        draft, merged, at = self.preview.draft, self.preview.merged, int(self._rows[row])
        if column == len(self._columns):
            return _EFFECTS[merged.effect[at]][0] if merged else str(draft.fault[at])
        cell = draft.table.cell(at, self._columns[column])
        known = draft.schema.by_name.get(self._columns[column])
        if known and blank_is_unlimited(known) and cell == known.default:
            return known.blank or ""
        return cell if isinstance(cell, str) else exact_text(cell, grouped=True)

    def style(self, row: int, column: int) -> str:
        draft, merged, at = self.preview.draft, self.preview.merged, int(self._rows[row])
        if column == len(self._columns):
            return _EFFECTS[merged.effect[at]][1] if merged else "error"
        name = self._columns[column]
        return "error" if draft.fault_column[at] == name else "number" * (name in self._numbers)


class NamesModel(PreviewModel):
    """Each name that the scenario lacks. Its last column is edited to say what the name means."""

    named = Signal(object, str)  # a UnknownName, and the scenario's name for it or its own

    def load(self, preview: Preview) -> None:
        self.names: list[UnknownName] = sorted(
            preview.names, key=lambda name: (not name.resembles, name.table, not name.match)
        )
        self.headings = ["In the file", "Rows", "In the scenario (click to choose)"]
        self.size = len(self.names)

    def text(self, row: int, column: int) -> str:
        name, draft = self.names[row], self.preview.draft
        new = f"{'A new' if draft.may_create(name.table) else 'No such'} {SCHEMA[name.table].noun}"
        meaning = name.match or (f"{new}, or “{name.resembles}”?" if name.resembles else new)
        return (name.text, quantity(name.rows), meaning)[column]

    def style(self, row: int, column: int) -> str:
        name = self.names[row]
        meaning = "warning" if name.resembles else "" if name.match else "muted"
        return ("", "number", meaning)[column]

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags = super().flags(index)
        return flags | Qt.ItemFlag.ItemIsEditable if index.column() == 2 else flags


class NameChooser(QStyledItemDelegate):
    def __init__(self, model: NamesModel) -> None:
        super().__init__(model)
        self._model = model

    def createEditor(self, parent: QWidget, option: Any, index: Index) -> QWidget:
        name = self._model.names[index.row()]
        known = sorted(set(names_of(self._model.preview.draft.scenario[name.table])) - {""})
        box = QComboBox(parent, editable=True, insertPolicy=QComboBox.InsertPolicy.NoInsert)
        box.addItem(f"A new {SCHEMA[name.table].noun}")
        box.addItems(known)
        box.setCurrentIndex(known.index(name.match) + 1 if name.match else 0)
        if line := box.lineEdit():
            line.selectAll()
        if completer := box.completer():
            completer.setCompletionMode(QCompleter.CompletionMode.PopupCompletion)
            completer.setFilterMode(Qt.MatchFlag.MatchContains)
        box.activated.connect(
            lambda at: self._model.named.emit(name, known[at - 1] if at else name.text)
        )
        return box

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        """The editor starts filled in, and reports a choice itself."""


def table_view(model: PreviewModel, name: str) -> QTableView:
    view = QTableView(wordWrap=False)
    view.setAccessibleName(name)
    model.setParent(view)
    view.setModel(model)
    view.setTabKeyNavigation(False)
    view.setSelectionMode(QTableView.SelectionMode.SingleSelection)
    view.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
    view.verticalHeader().setMinimumSectionSize(16)
    view.verticalHeader().setDefaultSectionSize(view.fontMetrics().height() + 6)
    header = view.horizontalHeader()
    header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
    header.setStretchLastSection(True)

    def fit_columns() -> None:
        width = view.fontMetrics().horizontalAdvance
        for column, heading in enumerate(model.headings[:_MOST_FITTED]):
            rows = range(model.first_row, min(model.size, model.first_row + 30))
            usual = max((width(model.text(row, column)[:80]) for row in rows), default=0)
            header.resizeSection(column, min(int(1.15 * max(usual, width(heading))) + 22, _WIDEST))

    model.modelReset.connect(fit_columns)
    return view
