"""The map's actions: in the menus, on its buttons and on its keys."""

from collections.abc import Callable

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QAction, QActionGroup, QKeySequence

from mpcplanner.drawing.mapping.markers import inked
from mpcplanner.drawing.mapping.shapes import Glyph
from mpcplanner.drawing.views import VIEWS
from mpcplanner.scenario.schema import KINDS
from mpcplanner.ui.map.board import Board
from mpcplanner.ui.map.painting import glyph_icon
from mpcplanner.ui.map.tools import TOOLS
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.text import tooltip
from mpcplanner.ui.theme import theme

_ZOOM_STEP = 1.6


class Actions(QObject):
    """Each has the object name "map-" and its own, such as "map-factory" or "map-flows"."""

    def __init__(self, shell: Shell, board: Board) -> None:
        super().__init__(board)
        self._shell, self._board = shell, board
        commands, questions, add = board.commands, board.commands.questions, self._add
        self.tools, self.views = {}, {}
        for name, tool in TOOLS.items():
            self.tools[name] = add("Network/draw", name, tool.label, tool.key, tool.icon, tool.hint)
        for number, (name, view) in enumerate(VIEWS.items(), 1):
            self.views[name] = add("View/map", name, view.label, f"Ctrl+{number}", tip=view.help)
        for choices in (self.tools, self.views):
            group = QActionGroup(board)
            for action in choices.values():
                group.addAction(action).setCheckable(True)

        self.zoom_in = add(
            "View/zoom", "zoom-in", "Zoom &in", "+", "plus", run=lambda: board.zoom(_ZOOM_STEP)
        )
        self.zoom_out = add(
            "View/zoom",
            "zoom-out",
            "Zoom &out",
            "-",
            "minus",
            run=lambda: board.zoom(1 / _ZOOM_STEP),
        )
        self.zoom_in.setShortcuts([QKeySequence(keys) for keys in ("+", "=", "Ctrl++", "Ctrl+=")])
        self.zoom_out.setShortcuts([QKeySequence(keys) for keys in ("-", "Ctrl+-")])
        self.fit = add(
            "View/zoom", "fit", "Zoom to &fit", "Ctrl+0", "fit-to-screen-outline", run=board.fit
        )
        self.zoom_to = add(
            "View/zoom",
            "zoom-to",
            "&Zoom to selection",
            "Z",
            "crosshairs-gps",
            run=shell.zoom_wanted.emit,
        )
        self.find = add("Edit/find", "find", "&Find a site…", "Ctrl+F", "magnify")
        self.save = add(
            "File/export",
            "save",
            "&Map picture…",
            "",
            "image-outline",
            "Save the map as PNG, SVG or PDF.",
        )
        self.select_all = add(
            "Edit/selection", "select-all", "Select &all sites", "Ctrl+A", run=commands.select_all
        )
        self.rename = add(
            "Edit/selection", "rename", "Re&name", "F2", "rename-box", run=questions.ask_name
        )
        self.freight = add(
            "Edit/selection", "freight", "Set frei&ght", "", "cash", run=questions.ask_freight
        )
        self.duplicate = add(
            "Edit/selection",
            "duplicate",
            "D&uplicate",
            "Ctrl+D",
            "content-duplicate",
            run=commands.duplicate,
        )
        self.delete = add(
            "Edit/selection", "delete", "&Delete", "Del", "trash-can-outline", run=commands.delete
        )
        self.delete.setShortcuts([QKeySequence("Del"), QKeySequence("Backspace")])
        shell.selection_actions += [self.zoom_to, self.duplicate, self.delete]

        # Tables and fields have their own use for the other keys.
        for action in (*self.views.values(), self.fit, self.find):
            action.setShortcutContext(Qt.ShortcutContext.WindowShortcut)
        self.back = QAction(board, shortcut=QKeySequence("Esc"))
        self.back.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        board.addAction(self.back)
        self.switch_ground = QAction(board)
        self.switch_ground.setObjectName("map-switch-ground")
        self.switch_ground.setToolTip(tooltip("Sites in a diagram have no coordinates."))
        theme().changed.connect(self._show_symbols)
        self._show_symbols()
        shell.document.selection_changed.connect(self._follow_selection)
        self._follow_selection()

    def _add(
        self,
        section: str,
        name: str,
        text: str,
        shortcut: str,
        icon_name: str = "",
        tip: str = "",
        run: Callable[[], object] | None = None,
    ) -> QAction:
        action = self._shell.add_action(
            section, text, shortcut=shortcut, icon_name=icon_name, tip=tip
        )
        action.setObjectName(f"map-{name}")
        action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        self._board.addAction(action)
        if name not in ("duplicate", "delete"):
            action.triggered.connect(lambda: self._shell.show_panel("Map"))
        if run:
            action.triggered.connect(lambda: run())
        return action

    def _show_symbols(self) -> None:
        for kind in KINDS:
            glyph = Glyph(kind, 42 if kind == "consumer" else 62, kind, "land", 0.01)
            self.tools[kind].setIcon(glyph_icon(inked(glyph, self._board.inks)))

    def _follow_selection(self) -> None:
        selection = self._shell.document.selection
        for action in (self.zoom_to, self.duplicate, self.delete):
            action.setEnabled(bool(selection))
        self.rename.setEnabled(len(selection.sites) + len(selection.routes) == 1)
        self.freight.setEnabled(bool(selection.routes))
