"""The frame of the window. Features add their actions and panels to it, and meet through it."""

from collections.abc import Callable, Mapping

from PySide6.QtCore import QByteArray, QObject, QSettings, QSize, Qt, Signal
from PySide6.QtGui import QAction, QActionGroup, QCloseEvent, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu, QSplitter, QStackedWidget, QToolButton, QWidget

from mpcplanner.ui.document import Document
from mpcplanner.ui.double_clicks import DoubleClickGuard
from mpcplanner.ui.lanes import Lane
from mpcplanner.ui.panels import FoldingPanels, Panels
from mpcplanner.ui.solver import Solver
from mpcplanner.ui.text import message_box, tooltip
from mpcplanner.ui.theme import icon
from mpcplanner.ui.widgets.layouts import stack
from mpcplanner.ui.widgets.text_field import finish_typing

# Each menu's sections, in order. An action is added to a "menu/section".
MENUS = {
    "file": ("&File", ("open", "save", "import", "export", "quit")),
    "edit": ("&Edit", ("undo", "selection", "find")),
    "view": ("&View", ("zoom", "map", "periods", "panels", "look")),
    "network": ("&Network", ("draw", "editors", "tools")),
    "features": ("Fea&tures", ("switches", "settings")),
    "plan": ("&Plan", ("solve", "explain")),
    "whatif": ("&What-if", ("manage", "analyse")),
    "help": ("&Help", ("help", "about")),
}
TOOLBAR = ("file", "undo", "exchange", "editors", "whatif", "solve")
# The key and the title of each tab, in order.
PAGES = {
    "map": "Map",
    "summary": "Summary",
    "totals": "Totals",
    "supply": "Supply chain",
    "sites": "Sites",
    "compare": "Compare",
    "sweep": "Sweep",
    "outages": "Outages",
    "co2": "CO2",
}
SIDE_PANELS = {"inspector": "Inspector", "insights": "Insights", "whatifs": "What-ifs"}
BOTTOM_PANELS = {
    "inputs": "Inputs",
    "results": "Results",
    "over-time": "Over time",
    "problems": "Problems",
}
_ROOMY = QSize(1600, 950)


class Shell(QMainWindow):
    # Requests from one feature to whichever other can serve them.
    cell_wanted = Signal(str, int, str)  # an input table, a row's position or -1, and a column
    zoom_wanted = Signal()  # bring the selection into view on the map
    overlay_wanted = Signal(object)  # a Scene for the map to show until dismissed, or None
    map_view_wanted = Signal(str)  # a key of VIEWS
    map_view_shown = Signal(str)  # the one that the map is now set to
    distances_changed = Signal()  # their unit, or those that demand is counted within
    new_wanted = Signal()
    open_wanted = Signal(object)  # a Path, or None to ask for one
    example_wanted = Signal(object, str)  # a Path to open as an unsaved copy, and its title
    closing = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.document = Document(self)
        self.solver = Solver(self.document)
        self.selection_actions: list[QAction] = []  # offered in every context menu of a selection
        self.map_only_actions: list[QAction] = []  # those of them that a table's menu leaves out
        self.may_close: Callable[[], bool] = lambda: True
        self._document_actions: list[QAction] = []
        self._sections: dict[str, tuple[QMenu, QAction]] = {}
        for key, (title, sections) in MENUS.items():
            menu = self.menuBar().addMenu(title)
            for section in sections:
                self._sections[f"{key}/{section}"] = menu, menu.addSeparator()
        self._toolbar = self.addToolBar("Tools")
        self._toolbar.setObjectName("main")
        self._toolbar.setMovable(False)
        self._toolbar.setIconSize(QSize(20, 20))
        self._toolbar.toggleViewAction().setVisible(False)
        self._toolbar.hide()
        self._toolbar_ends = {group: self._toolbar.addSeparator() for group in TOOLBAR}
        for group in TOOLBAR[-2:]:
            self._toolbar_ends[group].setVisible(False)
        self._lay_out()
        self.document.opened.connect(self._enter_workspace)
        self.document.file_changed.connect(self._show_title)
        self.document.refused.connect(self.warn)
        self.setWindowTitle("MPC Planner")
        DoubleClickGuard(self)

    @staticmethod
    def of(widget: QWidget | None) -> "Shell":
        assert widget
        return widget if isinstance(widget, Shell) else Shell.of(widget.parentWidget())

    def _lay_out(self) -> None:
        self.pages, self.side = Panels(PAGES), Panels(SIDE_PANELS)
        self.bottom = FoldingPanels(BOTTOM_PANELS)
        self._folded_under: dict[int, bool] = {}  # by page, as the user left the tables there
        self.bottom.fold_chosen.connect(self._remember_fold)
        self.pages.currentChanged.connect(self._fold_for_page)
        upper = QWidget()
        self.under_pages = stack(upper, self.pages, spacing=0)  # features may add a strip
        self._rows = _splitter(Qt.Orientation.Vertical, upper, self.bottom, [4300, 2200])
        self._columns = _splitter(Qt.Orientation.Horizontal, self._rows, self.side, [1010, 350])
        self._columns.setStretchFactor(
            0, 1
        )  # the tables, unlike the side panel, grow with the window
        self._stack = QStackedWidget()
        self._stack.addWidget(self._columns)
        self.setCentralWidget(self._stack)
        self.resize(_ROOMY.boundedTo(self.screen().availableSize() * 0.9))
        settings = QSettings()
        for key, restore in (
            ("window/geometry", self.restoreGeometry),
            ("window/rows", self._rows.restoreState),
            ("window/columns", self._columns.restoreState),
        ):
            if isinstance(saved := settings.value(key), QByteArray):
                restore(saved)

    def _remember_fold(self, folded: bool) -> None:
        self._folded_under[self.pages.currentIndex()] = folded

    def _fold_for_page(self, page: int) -> None:
        """In a low window, pages that have tables and charts of their own get the whole height."""
        is_cramped = page > 0 and self.height() < _ROOMY.height()
        self.bottom.set_folded(self._folded_under.get(page, is_cramped))

    def add_action(
        self,
        section: str,
        text: str,
        run: Callable[[], object] | None = None,
        *,
        shortcut: str | QKeySequence.StandardKey | None = None,
        icon_name: str = "",
        tip: str = "",
        always: bool = False,
        feature: str = "",
    ) -> QAction:
        """Add to a section such as "file/save". Unless `always`, it waits for a scenario."""
        action = QAction(text, self)
        if icon_name:
            action.setIcon(icon(icon_name))
        if isinstance(shortcut, QKeySequence.StandardKey):
            action.setShortcuts(shortcut)
        elif shortcut:
            action.setShortcut(shortcut)
        keys = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        action.setToolTip(tooltip(tip, title=action.iconText() + (f" ({keys})" if keys else "")))
        if run:
            action.triggered.connect(lambda: finish_typing())
            action.triggered.connect(lambda: run())
        self.place_action(section, action, always, feature)
        return action

    def place_action(
        self, section: str, action: QAction, always: bool = False, feature: str = ""
    ) -> None:
        menu, end = self._sections[section]
        menu.insertAction(end, action)
        if feature:
            self.only_with(feature, action)
        elif not always:
            action.setVisible(self.has_scenario)
            self._document_actions.append(action)
        menu.menuAction().setVisible(True)

    def add_to_toolbar(
        self, group: str, item: QAction | QWidget, with_text: bool = False
    ) -> QAction:
        end = self._toolbar_ends[group]
        if isinstance(item, QWidget):
            return self._toolbar.insertWidget(end, item)
        self._toolbar.insertAction(end, item)
        button = self._toolbar.widgetForAction(item)
        if isinstance(button, QToolButton):
            if with_text:
                button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
            if item.menu():
                button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        return item

    def add_choices(
        self,
        section: str,
        title: str,
        labels: Mapping[str, str],
        chosen: str,
        choose: Callable[[str], object],
        always: bool = False,
    ) -> None:
        """A submenu in which one entry is ticked."""
        menu, group = QMenu(title, self), QActionGroup(self)
        for key, text in labels.items():
            action = group.addAction(menu.addAction(text))
            action.setCheckable(True)
            action.setChecked(key == chosen)
            action.triggered.connect(lambda _, key=key: choose(key))
        self.place_action(section, menu.menuAction(), always)

    def only_with(self, feature: str, item: QAction | QWidget) -> None:
        """Keep an action, or a widget that has a parent, out of sight while a feature is off."""
        _FeatureFollower(self.document, item, lambda: item.setVisible(self.document.shows(feature)))

    def action(self, name: str) -> QAction:
        """Another feature's action, by its object name."""
        action = self.findChild(QAction, name)
        assert action, name
        return action

    def add_panel(self, key: str, build: Callable[[], QWidget], feature: str = "") -> None:
        """`key` is in PAGES, SIDE_PANELS or BOTTOM_PANELS. It is built when first needed."""
        area = self._area(key)
        area.add(key, build)
        _FeatureFollower(self.document, area, lambda: area.offer(key, self.document.shows(feature)))

    def panel(self, key: str) -> QWidget:
        return self._area(key).content(key)

    def show_panel(self, key: str) -> QWidget:
        self._area(key).show()
        return self._area(key).bring_up(key)

    def set_badge(self, key: str, badge: str) -> None:
        self._area(key).set_badge(key, badge)

    def set_start_page(self, page: QWidget) -> None:
        self._stack.setCurrentIndex(self._stack.addWidget(page))
        for menu, _ in self._sections.values():
            offered = any(a.isVisible() and not a.isSeparator() for a in menu.actions())
            menu.menuAction().setVisible(offered)

    @property
    def has_scenario(self) -> bool:
        return not self._toolbar.isHidden()

    def present(self) -> None:
        """Show the window as it was left; the first time on a small screen, filling it."""
        if self.size() == _ROOMY or QSettings().contains("window/geometry"):
            self.show()
        else:
            self.showMaximized()

    def notify(self, message: str) -> None:
        """A passing word in the status bar."""
        self.statusBar().showMessage(message, 8000)

    def warn(self, headline: str, body: str = "", details: str = "") -> None:
        message_box(self, headline, body, details).open()

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.may_close():
            event.ignore()
            return
        settings = QSettings()
        settings.setValue("window/geometry", self.saveGeometry())
        if self.has_scenario:
            self.bottom.set_folded(False)  # its open height is the one to remember
            settings.setValue("window/rows", self._rows.saveState())
            settings.setValue("window/columns", self._columns.saveState())
        self.closing.emit()
        lanes = self.findChildren(Lane)
        for lane in lanes:
            lane.cancel()
        for lane in lanes:
            lane.close()

    def _area(self, key: str) -> Panels:
        return self.pages if key in PAGES else self.side if key in SIDE_PANELS else self.bottom

    def _enter_workspace(self) -> None:
        self._stack.setCurrentWidget(self._columns)
        self._toolbar.show()
        self.pages.setCurrentIndex(0)
        for action in self._document_actions:
            action.setVisible(True)
        for menu, _ in self._sections.values():
            menu.menuAction().setVisible(True)

    def _show_title(self) -> None:
        self.setWindowTitle(f"{self.document.title.replace('[*]', '[*][*]')}[*] – MPC Planner")
        self.setWindowModified(self.document.is_modified)


class _FeatureFollower(QObject):
    """Runs `follow` now and whenever the features change, for as long as its parent lives."""

    def __init__(self, document: Document, parent: QObject, follow: Callable[[], object]) -> None:
        super().__init__(parent)
        self._follow = follow
        document.features_changed.connect(self._run)
        follow()

    def _run(self) -> None:
        self._follow()


def _splitter(way: Qt.Orientation, main: QWidget, other: QWidget, sizes: list[int]) -> QSplitter:
    splitter = QSplitter(way, handleWidth=1, childrenCollapsible=False)
    splitter.addWidget(main)
    splitter.addWidget(other)
    splitter.setSizes(sizes)
    return splitter
