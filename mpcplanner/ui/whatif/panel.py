"""The side panel: the what-ifs, and the changes of the active one."""

from typing import Any

from PySide6.QtCore import QAbstractListModel, QModelIndex, QPersistentModelIndex, QSize, Qt
from PySide6.QtGui import QAction, QColor, QKeySequence, QShowEvent
from PySide6.QtWidgets import (
    QAbstractItemView,
    QListView,
    QListWidget,
    QListWidgetItem,
    QVBoxLayout,
    QWidget,
)

from mpcplanner.readable import counted
from mpcplanner.scenario.changes import CHANGEABLE, BadChange, Change, snake_case, whatif_names
from mpcplanner.scenario.changes.picking import inserted_row, pick_rows
from mpcplanner.scenario.changes.replay import Fault, Replay
from mpcplanner.scenario.changes.where import parse_where
from mpcplanner.scenario.changes.wording import described
from mpcplanner.scenario.names import names_of
from mpcplanner.scenario.whatifs import faults_of
from mpcplanner.ui.selection import Selection
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.text import label, tooltip
from mpcplanner.ui.theme import icon, theme
from mpcplanner.ui.whatif import commands
from mpcplanner.ui.whatif.note_box import NoteBox
from mpcplanner.ui.widgets.buttons import action_button
from mpcplanner.ui.widgets.task_dialog import row_of

_ON_THE_BASE = (
    "A what-if is a list of changes on top of the base, so a correction to the base reaches "
    "all of them.\n\nMake one, then edit the map or the tables as usual, or add a rule such as "
    "“demand in one region +10%”."
)
_EMPTY = "Nothing is changed yet. Edit the map or the tables as usual, or add a rule."
_LISTS = """
QListWidget::item {{ padding: 4px 2px; }}
QListView::item:selected {{ background: {0.selected}; color: {0.text}; }}
"""
_MOST_NAMES_SHOWN = 7
_MOST_WRAPPED = 100  # changes; longer lists are laid out a line each, which is quick
_Role = Qt.ItemDataRole
_ICONS = {
    "insert": "plus-circle-outline",
    "remove": "minus-circle-outline",
    "set": "pencil-outline",
}


class ChangeList(QAbstractListModel):
    """Rows are worded only when they are shown, as a paste can make thousands."""

    def __init__(self) -> None:
        super().__init__()
        self._played: Replay | None = None
        self._faults: dict[int, Fault] = {}

    def show(self, played: Replay | None) -> None:
        if played is not self._played:
            self.beginResetModel()
            self._played = played
            self._faults = {fault.position: fault for fault in faults_of(played)} if played else {}
            self.endResetModel()

    def rowCount(self, parent: QModelIndex | QPersistentModelIndex | None = None) -> int:
        return len(self._played.changes) if self._played else 0

    def data(
        self, index: QModelIndex | QPersistentModelIndex, role: int = _Role.DisplayRole
    ) -> Any:
        if self._played is None:
            return None
        change, fault = self._played.changes[index.row()], self._faults.get(index.row())
        colour = "muted" if fault is None else "error" if fault.is_error else "warning"
        if role == _Role.DisplayRole:
            words = described(change, self._played.base)
            return f"{words}\n{fault.message}" if fault else words
        if role == _Role.DecorationRole:
            return icon(
                "alert-outline" if fault else _ICONS.get(change.operation, "percent"), colour
            )
        if role == _Role.ForegroundRole and fault:
            return QColor(getattr(theme().look, colour))
        if role == _Role.ToolTipRole:
            written = " | ".join(filter(None, change[1:6]))
            return tooltip(written, *((fault.message, fault.remedy) if fault else ()))
        return None

    def places(self, position: int) -> Selection:
        """The sites or routes that a change is about."""
        if self._played is None:
            return Selection()
        change: Change = self._played.changes[position]
        scenario, name = self._played.scenario, snake_case(change.table)
        if name not in CHANGEABLE:
            return Selection()
        try:
            rows = pick_rows(scenario, name, inserted_row(change) or parse_where(change.where))
        except BadChange:
            return Selection()
        table = scenario[name]
        if name == "routes":
            return Selection.of(routes=names_of(table)[rows])
        return Selection.of(
            *(table[c][rows] if c in table.schema.by_name else () for c in ("site", "route"))
        )


class WhatIfPanel(QWidget):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._shell, self._document = shell, shell.document
        self._names: list[str] = []
        self.whatifs = QListWidget()
        self.whatifs.currentRowChanged.connect(self._activate)
        self.whatifs.itemChanged.connect(self._rename, Qt.ConnectionType.QueuedConnection)
        self.note = NoteBox(shell)
        self.model = ChangeList()
        self.changes = QListView()
        self.changes.setModel(self.model)
        self.changes.setSpacing(3)
        self.changes.setResizeMode(QListView.ResizeMode.Adjust)
        self.changes.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.changes.clicked.connect(self._show_places)
        self.changes.doubleClicked.connect(shell.zoom_wanted)
        self.changes.selectionModel().selectionChanged.connect(self._enable_revert)
        self.revert = QAction(icon("undo-variant"), "Revert", self)
        self.revert.setToolTip("Take the selected changes out of this what-if (Del)")
        self.revert.setShortcut(QKeySequence.StandardKey.Delete)
        self.revert.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        self.revert.triggered.connect(self._revert)
        self.changes.addAction(self.revert)
        self.whatifs.addActions(
            [self._action(n) for n in ("duplicate", "ask_for_name", "delete", "apply")]
        )
        for view, name in ((self.whatifs, "What-ifs"), (self.changes, "Changes")):
            view.setAccessibleName(name)
            view.setIconSize(QSize(16, 16))
            view.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
            view.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self._heading, self._hint = label(role="heading"), label(role="muted", wrap=True)
        self._hint.setAlignment(Qt.AlignmentFlag.AlignTop)
        self._lay_out()
        self._restyle()
        theme().changed.connect(self._restyle)
        self._document.changed.connect(self._refresh)

    def _lay_out(self) -> None:
        manage = (
            action_button(self._action(n), False) for n in ("duplicate", "ask_for_name", "delete")
        )
        self._apply = action_button(self._action("apply"))
        self._revert_button = action_button(self.revert)
        column = QVBoxLayout(self)
        column.setContentsMargins(8, 6, 8, 6)
        column.addLayout(row_of(action_button(self._action("new")), None, *manage))
        column.addWidget(self.whatifs)
        column.addWidget(self.note)
        column.addLayout(row_of(self._heading, None, action_button(self._action("add_rule"))))
        column.addWidget(self._hint, 1)
        column.addWidget(self.changes, 1)
        column.addLayout(row_of(self._revert_button, None, self._apply))

    def _restyle(self) -> None:
        self.setStyleSheet(_LISTS.format(theme().look))

    def begin_renaming(self) -> None:
        self._refresh()
        self.whatifs.setFocus()
        if self.whatifs.state() != QListWidget.State.EditingState:
            self.whatifs.editItem(self.whatifs.currentItem())

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _action(self, command: str) -> QAction:
        return self._shell.action(f"whatif-{command}")

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        self._list_names()
        played = self._document.view.played
        count = len(played.changes) if played else 0
        self.changes.setWordWrap(count <= _MOST_WRAPPED)
        self.changes.setUniformItemSizes(count > _MOST_WRAPPED)
        self.model.show(played)
        self._heading.setText(counted(count, "change") if played else "")
        self._hint.setText(_EMPTY if played else _ON_THE_BASE)
        self._hint.setVisible(not count)
        self.note.setVisible(played is not None)
        for widget in (self.changes, self._revert_button, self._apply):
            widget.setVisible(bool(count))
        self._enable_revert()

    def _list_names(self) -> None:
        names, view = ["", *whatif_names(self._document.base)], self.whatifs
        view.blockSignals(True)
        if names != self._names:
            self._names = names
            view.clear()
            view.addItem(QListWidgetItem(icon("home-outline"), "Base case"))
            for name in names[1:]:
                item = QListWidgetItem(icon("source-branch", "warning"), name)
                item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)
                view.addItem(item)
            lines = min(max(len(names), 3), _MOST_NAMES_SHOWN)
            view.setFixedHeight(lines * view.sizeHintForRow(0) + 2 * view.frameWidth() + 2)
        view.setCurrentRow(names.index(self._document.whatif))
        view.blockSignals(False)

    def _activate(self, row: int) -> None:
        if row >= 0:
            self._document.activate(self._names[row])

    def _rename(self) -> None:
        names, self._names = self._names, []  # listed afresh, as a new name may be refused
        typed = [self.whatifs.item(row).text() for row in range(self.whatifs.count())]
        for name, text in zip(names[1:], typed[1:], strict=False):
            if text != name:
                commands.rename(self._shell, name, text)
        self._refresh()

    def _enable_revert(self) -> None:
        self.revert.setEnabled(self.changes.selectionModel().hasSelection())

    def _revert(self) -> None:
        commands.revert(self._shell, [index.row() for index in self.changes.selectedIndexes()])

    def _show_places(self, index: QModelIndex) -> None:
        self._document.select(self.model.places(index.row()))
