"""The map's actions: in the menus, on its buttons and on its keys."""

from collections.abc import Callable

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QAction, QActionGroup, QKeySequence

from mpcplanner.drawing.mapping.markers import resolve_colours
from mpcplanner.drawing.mapping.shapes import Glyph
from mpcplanner.drawing.views import VIEWS
from mpcplanner.scenario.schema import KINDS
from mpcplanner.ui.deleting import in_words, rows_of
from mpcplanner.ui.map.map_view import MapView
from mpcplanner.ui.map.painting import glyph_icon
from mpcplanner.ui.map.tools import TOOLS
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.text import menu_text, tooltip
from mpcplanner.ui.theme import theme

_ZOOM_STEP = 1.6


class Actions(QObject):
    """Each has the object name "map-" and its own, such as "map-factory" or "map-flows"."""

    def __init__(self, shell: Shell, map_view: MapView) -> None:
        super().__init__(map_view)
        self._shell, self._map_view = shell, map_view
        commands, questions, add = map_view.commands, map_view.commands.questions, self._add
        self.tools, self.views = {}, {}
        for name, tool in TOOLS.items():
            self.tools[name] = add("network/draw", name, tool.label, tool.key, tool.icon, tool.hint)
        for number, (name, view) in enumerate(VIEWS.items(), 1):
            keys = f"Ctrl+{number}" if number < 10 else ""
            self.views[name] = add(
                "view/map", name, view.label, keys, tip=view.help, feature=view.feature
            )
        for choices in (self.tools, self.views):
            group = QActionGroup(map_view)
            for action in choices.values():
                group.addAction(action).setCheckable(True)

        self.zoom_in = add(
            "view/zoom", "zoom-in", "Zoom &in", "+", "plus", run=lambda: map_view.zoom(_ZOOM_STEP)
        )
        self.zoom_out = add(
            "view/zoom",
            "zoom-out",
            "Zoom &out",
            "-",
            "minus",
            run=lambda: map_view.zoom(1 / _ZOOM_STEP),
        )
        self.zoom_in.setShortcuts([QKeySequence(keys) for keys in ("+", "=", "Ctrl++", "Ctrl+=")])
        self.zoom_out.setShortcuts([QKeySequence(keys) for keys in ("-", "Ctrl+-")])
        self.fit = add(
            "view/zoom", "fit", "Zoom to &fit", "Ctrl+0", "fit-to-screen-outline", run=map_view.fit
        )
        self.zoom_to = add(
            "view/zoom",
            "zoom-to",
            "&Zoom to selection",
            "Z",
            "crosshairs-gps",
            run=shell.zoom_wanted.emit,
        )
        self.find = add("edit/find", "find", "&Find a site or town…", "Ctrl+F", "magnify")
        self.save = add(
            "file/export",
            "save",
            "&Map picture…",
            "",
            "image-outline",
            "Save the map as PNG, SVG or PDF.",
        )
        self.select_all = add(
            "edit/selection", "select-all", "Select &all sites", "Ctrl+A", run=commands.select_all
        )
        self.rename = add(
            "edit/selection", "rename", "Re&name", "F2", "rename-box", run=questions.ask_name
        )
        self.freight = add(
            "edit/selection", "freight", "Set frei&ght", "", "cash", run=questions.ask_freight
        )
        self.duplicate = add(
            "edit/selection",
            "duplicate",
            "D&uplicate",
            "Ctrl+D",
            "content-duplicate",
            run=commands.duplicate,
        )
        self.delete = add(
            "edit/selection", "delete", "&Delete", "Del", "trash-can-outline", run=commands.delete
        )
        self.delete.setShortcuts([QKeySequence("Del"), QKeySequence("Backspace")])
        shell.selection_actions += [self.zoom_to, self.duplicate, self.delete]
        shell.map_only_actions += [self.zoom_to, self.duplicate, self.delete]

        # Tables and fields have their own use for the other keys.
        for action in (*self.views.values(), self.fit, self.find):
            action.setShortcutContext(Qt.ShortcutContext.WindowShortcut)
        self.back = QAction(map_view, shortcut=QKeySequence("Esc"))
        self.back.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        map_view.addAction(self.back)
        self.switch_background = QAction(map_view)
        self.switch_background.setObjectName("map-switch-background")
        self.switch_background.setToolTip(tooltip("Sites in a diagram have no coordinates."))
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
        feature: str = "",
    ) -> QAction:
        action = self._shell.add_action(
            section, text, shortcut=shortcut, icon_name=icon_name, tip=tip, feature=feature
        )
        action.setObjectName(f"map-{name}")
        action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        self._map_view.addAction(action)
        if name not in ("duplicate", "delete"):
            action.triggered.connect(lambda: self._shell.show_panel("map"))
        if run:
            action.triggered.connect(lambda: run())
        return action

    def _show_symbols(self) -> None:
        for kind in KINDS:
            glyph = Glyph(kind, 42 if kind == "consumer" else 62, kind, "land", 0.01)
            self.tools[kind].setIcon(glyph_icon(resolve_colours(glyph, self._map_view.map_palette)))

    def _follow_selection(self) -> None:
        selection = self._shell.document.selection
        for action in (self.zoom_to, self.duplicate, self.delete):
            action.setEnabled(bool(selection))
        scenario = self._shell.document.scenario
        what = menu_text(in_words(scenario, rows_of(scenario, selection)))
        self.delete.setText(f"&Delete {what}".strip())
        self.duplicate.setText(f"D&uplicate {what}".strip())
        self.rename.setEnabled(len(selection.sites) + len(selection.routes) == 1)
        self.freight.setEnabled(bool(selection.routes))
