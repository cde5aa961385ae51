"""The side panel: the what-ifs, and the changes of the active one."""

from PySide6.QtCore import QModelIndex, QSize, Qt
from PySide6.QtGui import QAction, QKeySequence, QShowEvent
from PySide6.QtWidgets import (
    QAbstractItemView,
    QListView,
    QListWidget,
    QListWidgetItem,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from mpcplanner.readable import counted
from mpcplanner.scenario.changes import whatif_names
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.text import label
from mpcplanner.ui.theme import icon, theme
from mpcplanner.ui.whatif import commands
from mpcplanner.ui.whatif.change_list import ChangeList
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


class WhatIfPanel(QWidget):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._shell, self._document = shell, shell.document
        self._names: list[str] = []
        self.whatifs = QListWidget()
        self.whatifs.currentRowChanged.connect(self._activate)
        self.whatifs.itemChanged.connect(self._rename, Qt.ConnectionType.QueuedConnection)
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
        manage = (_button(self._action(n), False) for n in ("duplicate", "ask_for_name", "delete"))
        self._apply = _button(self._action("apply"))
        self._revert_button = _button(self.revert)
        column = QVBoxLayout(self)
        column.setContentsMargins(8, 6, 8, 6)
        column.addLayout(row_of(_button(self._action("new")), None, *manage))
        column.addWidget(self.whatifs)
        column.addLayout(row_of(self._heading, None, _button(self._action("add_rule"))))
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
        action = self._shell.findChild(QAction, f"whatif-{command}")
        assert action
        return action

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


def _button(action: QAction, with_text: bool = True) -> QToolButton:
    button = QToolButton()
    button.setDefaultAction(action)
    if with_text:
        button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    return button
