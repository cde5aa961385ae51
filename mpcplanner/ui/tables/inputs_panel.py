"""The Inputs panel: a list of the tables, and the chosen one as a sheet."""

from functools import partial

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QIcon, QKeySequence, QShortcut, QShowEvent
from PySide6.QtWidgets import (
    QFrame,
    QHeaderView,
    QStackedWidget,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from mpcplanner.readable import compact, quantity
from mpcplanner.scenario.period_edits import period_columns
from mpcplanner.scenario.schema import SCHEMA
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.tables.period_sheet import PeriodSheet
from mpcplanner.ui.tables.sheet_model import SheetModel
from mpcplanner.ui.tables.sheet_view import SheetView
from mpcplanner.ui.text import tooltip
from mpcplanner.ui.theme import icon
from mpcplanner.ui.widgets.buttons import SingleClickButton, flat_button
from mpcplanner.ui.widgets.filter_bar import FilterBar
from mpcplanner.ui.widgets.layouts import line, stack
from mpcplanner.ui.widgets.task_dialog import choice, choose

_MOST_USED = ("sites", "routes", "demand", "production", "blending", "handling")
_TABLES = (*_MOST_USED, *(name for name in SCHEMA if name not in _MOST_USED))
_BY_PERIOD_AT_FIRST = {"demand": "quantity"}


class Sheet(QWidget):
    """With a `figure`, it shows only that column, with the periods across the top."""

    def __init__(self, shell: Shell, table: str, figure: str) -> None:
        super().__init__()
        document = shell.document
        model = PeriodSheet(document, table, figure) if figure else SheetModel(document, table)
        self.view = SheetView(shell, model)
        self.bar = FilterBar(self.view)
        self.figures = choice(name="Columns")
        self.figures.setMinimumContentsLength(18)
        self.bar.start.addWidget(self.figures)
        self.bar.end.addWidget(flat_button("Add row", self.view.add_row, "plus", "Add a row"))
        self.bar.end.addWidget(
            flat_button(
                "Delete rows",
                self.view.delete_rows,
                "minus",
                "Delete the selected rows",
                kind=SingleClickButton,
            )
        )
        self.setFocusProxy(self.view)
        stack(self, self.bar, self.view, spacing=0)

    def offer(self, figures: list[str], chosen: str) -> None:
        self.figures.setVisible(bool(figures))
        if ["", *figures] != [self.figures.itemData(n) for n in range(self.figures.count())]:
            known = SCHEMA[self.view.sheet.name].by_name
            self.figures.clear()
            self.figures.addItem("All columns", "")
            for figure in figures:
                self.figures.addItem(f"{known[figure].label} by period", figure)
        choose(self.figures, chosen)


class InputsPanel(QWidget):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._shell, self._document = shell, shell.document
        self._sheets: dict[tuple[str, str], Sheet] = {}
        self._figures: dict[str, str] = dict(_BY_PERIOD_AT_FIRST)  # by table
        self._stack = QStackedWidget()
        self.tables = _table_list()
        line(self.tables, self._stack, stretch=1, owner=self).setSpacing(0)
        self.tables.currentItemChanged.connect(self._show_chosen)
        self._document.opened.connect(self._start_afresh)
        self._document.changed.connect(self._count_rows)
        self._document.changed.connect(self._offer_tables)
        self._document.features_changed.connect(self._offer_tables)
        self._document.problems_changed.connect(self._flag_problems)
        for keys, step in (("Ctrl+PgDown", 1), ("Ctrl+PgUp", -1)):
            shortcut = QShortcut(QKeySequence(keys), self)
            shortcut.setContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
            shortcut.activated.connect(partial(self._turn, step))
        self.show_table(_TABLES[0])
        self._offer_tables()

    def show_table(self, table: str, figure: str | None = None) -> Sheet:
        """With a `figure`, that one by period; with a blank one, all columns."""
        if figure is not None:
            self._figures[table] = figure
        if not self._document.shows_table(table):
            self._document.switch_feature(SCHEMA[table].feature)
        self.tables.setCurrentItem(self._item(table))
        return self._show_chosen()

    def go_to(self, table: str, row: int, column: str) -> None:
        """With no row and no column, the table is narrowed to what is selected, if anything."""
        if table in SCHEMA:
            view = self.show_table(table, "").view
            if row < 0 and not column:
                view.sheet.clear_filters()
                view.sheet.only_selected = bool(view.sheet.places and self._document.selection)
                view.sheet.arrange()
            view.go_to(row, column)

    def _turn(self, step: int) -> None:
        shown = list(filter(self._document.shows_table, _TABLES))
        position = shown.index(_TABLES[self.tables.currentIndex().row()])
        self.show_table(shown[(position + step) % len(shown)]).setFocus()

    def _offer_tables(self) -> None:
        if not self._document.shows_table(_TABLES[self.tables.currentIndex().row()]):
            self.show_table(_TABLES[0])
        for table in _TABLES:
            item, hidden = self._item(table), not self._document.shows_table(table)
            if item.isHidden() != hidden:  # `setHidden` repaints the list even with no change
                item.setHidden(hidden)
        self._show_chosen()

    def _item(self, table: str) -> QTreeWidgetItem:
        item = self.tables.topLevelItem(_TABLES.index(table))
        assert item
        return item

    def _show_chosen(self) -> Sheet:
        document, table = self._document, _TABLES[self.tables.currentIndex().row()]
        figures = [c for c in period_columns(table) if document.shows_column(table, c)]
        figures = figures if document.period_names and SCHEMA[table].key else []
        figure = self._figures.get(table, "") if self._figures.get(table) in figures else ""
        if (table, figure) not in self._sheets:
            new = self._sheets[table, figure] = Sheet(self._shell, table, figure)
            new.figures.activated.connect(
                lambda: self.show_table(table, new.figures.currentData()).setFocus()
            )
            self._stack.addWidget(new)
        sheet = self._sheets[table, figure]
        sheet.offer(figures, figure)
        self._stack.setCurrentWidget(sheet)
        self.setFocusProxy(sheet)
        return sheet

    def _start_afresh(self) -> None:
        for sheet in self._sheets.values():
            self._stack.removeWidget(sheet)
            sheet.deleteLater()
        self._sheets, self._figures = {}, dict(_BY_PERIOD_AT_FIRST)
        self._show_chosen()

    def showEvent(self, event: QShowEvent) -> None:
        self._count_rows()
        self._flag_problems()

    def _count_rows(self) -> None:
        for table in self._document.scenario if self.isVisible() else ():
            text = (quantity if len(table) < 1e5 else compact)(len(table))
            self._item(table.name).setText(1, text if len(table) else "")

    def _flag_problems(self) -> None:
        # Errors are listed first, so that read backwards they have the last word.
        worst = {p.table: p.is_error for p in reversed(self._document.problems)}
        for table in _TABLES if self.isVisible() else ():
            colour = "error" if worst.get(table) else "warning"
            self._item(table).setIcon(1, icon("circle", colour) if table in worst else QIcon())


def _table_list() -> QTreeWidget:
    tree = QTreeWidget(columnCount=2)
    tree.setAccessibleName("Tables")
    tree.setHeaderHidden(True)
    tree.setRootIsDecorated(False)
    tree.setFrameShape(QFrame.Shape.NoFrame)
    tree.setIconSize(QSize(9, 9))
    tree.setStyleSheet("QTreeView::item { padding: 2px; }")
    tree.setFixedWidth(tree.fontMetrics().horizontalAdvance("Route products 00,000") + 46)
    tree.header().setStretchLastSection(False)
    tree.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
    tree.header().setSectionResizeMode(1, QHeaderView.ResizeMode.ResizeToContents)
    for name in _TABLES:
        item = QTreeWidgetItem(tree, [SCHEMA[name].label])
        item.setToolTip(0, tooltip(SCHEMA[name].help))
        item.setTextAlignment(1, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
    return tree
