"""The Map page: the map_view, the controls that float on it, and their ties to the document."""

import numpy as np
from PySide6.QtCore import QPoint, QRect, Qt
from PySide6.QtGui import QResizeEvent, QShowEvent
from PySide6.QtWidgets import QMenu, QVBoxLayout, QWidget

from mpcplanner.arrays import Floats
from mpcplanner.drawing.mapping.legend import MARGIN
from mpcplanner.drawing.mapping.network import CONSUMER
from mpcplanner.drawing.mapping.picture import Hit
from mpcplanner.drawing.scene import Scene
from mpcplanner.drawing.views import VIEWS
from mpcplanner.files.pictures import PICTURE_KINDS
from mpcplanner.geography.towns import Town
from mpcplanner.scenario.names import rows_named
from mpcplanner.scenario.schema import KINDS
from mpcplanner.ui.filing.saver import Saver
from mpcplanner.ui.map.actions import Actions
from mpcplanner.ui.map.cards import Banner, Card, ProductButton, Welcome
from mpcplanner.ui.map.finder import Finder
from mpcplanner.ui.map.map_view import MapView
from mpcplanner.ui.map.scene_source import SceneSource, changed_places
from mpcplanner.ui.map.tools import TOOLS
from mpcplanner.ui.selection import Selection
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.text import menu_text
from mpcplanner.ui.theme import icon


class MapPage(QWidget):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._shell, self._document = shell, shell.document
        self.scenes = SceneSource(shell, self)
        self.map_view = map_view = MapView(shell, self)
        self.map_actions = map_actions = Actions(shell, map_view)
        self.saver = Saver(self, "Save map as", "map", PICTURE_KINDS, map_view.writer)
        self._is_new = True
        self.setFocusProxy(map_view)
        self.setMinimumSize(560, 290)

        self._tools, self._views, self._zoom = (
            Card(map_view, QVBoxLayout),
            Card(map_view),
            Card(map_view),
        )
        self._tools.add_buttons(map_actions.tools.values())
        self._views.add_buttons(map_actions.views.values())
        self._zoom.add_buttons(
            [
                map_actions.zoom_out,
                map_actions.zoom_in,
                map_actions.fit,
                map_actions.find,
                map_actions.save,
            ]
        )
        self._products, self.product_button = Card(map_view), ProductButton(self.scenes)
        self._products.box.addWidget(self.product_button)
        self.banner = Banner(map_view, self.scenes.dismiss_overlay)
        self.welcome = Welcome(
            map_view, [map_actions.tools[kind] for kind in KINDS], map_actions.switch_background
        )
        self.finder = Finder(map_view, shell.document)
        self._connect()
        self._begin()

    def _connect(self) -> None:
        map_actions, shell = self.map_actions, self._shell
        for name, action in map_actions.tools.items():
            action.triggered.connect(lambda _=False, name=name: self.arm(name))
        for name, action in map_actions.views.items():
            action.triggered.connect(lambda _=False, name=name: self._show_view(name))
        map_actions.find.triggered.connect(self.finder.open)
        map_actions.save.triggered.connect(self.saver.ask_where)
        map_actions.back.triggered.connect(self._back)
        map_actions.switch_background.triggered.connect(self.scenes.switch_background)
        self.finder.found.connect(self._go_to)
        self.finder.town_found.connect(self._go_to_town)
        self.map_view.menu_wanted.connect(self._offer_menu)
        self.scenes.changed.connect(self._refresh)
        self._document.opened.connect(self._begin)
        self._document.changed.connect(self.map_view.interrupt)
        self._document.selection_changed.connect(self._refresh)
        self._document.problems_changed.connect(self._refresh)
        self._document.features_changed.connect(self._refresh, Qt.ConnectionType.QueuedConnection)
        shell.solver.asked.connect(self._expect_plan)
        shell.map_view_wanted.connect(self._bring_up_view)
        self.scenes.changed.connect(lambda: shell.map_view_shown.emit(self.scenes.view))
        shell.zoom_wanted.connect(self._zoom_to_selection)
        shell.overlay_wanted.connect(self._on_overlay)

    def arm(self, tool: str) -> None:
        self.map_view.commands.prompt.finish()
        self.map_view.arm(tool)
        self.map_actions.tools[tool].setChecked(True)
        self.scenes.is_drawing = tool not in ("select", "box")
        self.map_view.setFocus()
        self._refresh()

    def showEvent(self, event: QShowEvent) -> None:
        if self._is_new:  # only now is it in the window, where it can hold the focus
            self._is_new = False
            self.map_view.setFocus()
        self._refresh()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.map_view.resize(self.size())
        self._arrange()

    def _begin(self) -> None:
        self.map_view.commands.prompt.dismiss()
        self.arm("select")
        self.map_view.fit()

    def _refresh(self) -> None:
        scenes, map_view = self.scenes, self.map_view
        map_view.shows_plan = scenes.view != "network" or scenes.overlay is not None
        is_replaced = scenes.overlay is not None and not scenes.overlay.transient
        for name, action in self.map_actions.views.items():
            action.setEnabled(name == "network" or scenes.plan is not None)
            action.setChecked(name == scenes.view and not is_replaced)
        if not self.isVisible():
            return
        if is_new_plot := (plot := scenes.plot()) is not map_view.plot:
            map_view.show_plot(plot)
        scenario, selection = plot.scene.scenario, self._document.selection
        if scenes.awaits_plan and not is_new_plot:
            # Drawing the glow now would hold up the plan that is about to be drawn with it.
            changed_sites, changed_routes = (
                map_view.state.changed_sites,
                map_view.state.changed_routes,
            )
        else:
            changed_sites, changed_routes = changed_places(self._document.view, scenario)
        if scenes.view == "sites":  # their glow would pass for the ring of a close call
            changed_sites, changed_routes = changed_sites[:0], changed_routes[:0]
        map_view.set_state(
            sites=np.sort(rows_named(scenario["sites"], selection.sites)),
            routes=np.sort(rows_named(scenario["routes"], selection.routes)),
            faded=scenes.is_stale,
            changed_sites=changed_sites,
            changed_routes=changed_routes,
        )
        is_blank = not len(scenario["sites"])
        self.welcome.setVisible(is_blank and not scenes.is_drawing)
        if is_blank:
            on_earth, switch = plot.network.on_earth, self.map_actions.switch_background
            switch.setText("Draw a diagram instead" if on_earth else "Draw on the world instead")
            switch.setIcon(icon("sitemap-outline" if on_earth else "earth"))
        self._views.setVisible(not is_blank)
        self._products.setVisible(VIEWS[scenes.view].by_product and not scenes.overlay)
        self.product_button.refresh()
        self.banner.say(*self._news(), VIEWS[scenes.view].label if scenes.overlay else "")
        self._arrange()

    def _news(self) -> tuple[str, str]:
        plan = self._document.plan
        if self.scenes.is_stale and self._document.has_errors:
            return "Out of date: the inputs have errors. See Problems (F8).", "warning"
        if self.scenes.is_stale:
            return "Out of date: the inputs have changed. Solve again (F5).", "warning"
        if self.map_view.tool != "select":
            return f"{TOOLS[self.map_view.tool].hint} Esc to stop.", "muted"
        has_failed = plan and not plan.is_optimal and not self._document.is_stale
        if has_failed and not self.scenes.overlay:
            return "There is no plan to show. Insights says why.", "error"
        return "", "muted"

    def _arrange(self) -> None:
        cards = self._tools, self._views, self._products, self._zoom, self.banner, self.welcome
        for card in cards:
            card.box.activate()
            card.adjustSize()
        self._tools.move(MARGIN, MARGIN)
        left, below = self._tools.geometry().right() + MARGIN, self._views.height() + 2 * MARGIN - 2
        self._views.move(left, MARGIN)
        beside = self._views.geometry().right() + MARGIN
        self._products.move(min(beside, self.width() - self._products.width() - MARGIN), MARGIN)
        self._zoom.move(MARGIN, self.height() - self._zoom.height() - MARGIN)
        foot = self._zoom.geometry().right() + MARGIN
        self.banner.move(foot, self.height() - self.banner.height() - MARGIN)
        foot += 0 if self.banner.isHidden() else self.banner.width() + MARGIN
        self.finder.move(left, below)
        self.welcome.move(self.rect().center() - self.welcome.rect().center())
        covered = [_corners(card.geometry()) for card in cards if not card.isHidden()]
        self.map_view.set_state(covered=covered, headroom=below, indent=foot)

    def _show_view(self, view: str) -> None:
        if self.scenes.is_drawing and view != "network":
            self.arm("select")
        self.scenes.choose_view(view)

    def _bring_up_view(self, view: str) -> None:
        self._shell.show_panel("map")
        self._show_view(view)

    def _expect_plan(self) -> None:
        if self.scenes.is_drawing:
            self.arm("select")
        self.scenes.expect_plan()

    def _back(self) -> None:
        """Each Esc takes back one thing."""
        if self.map_view.cancel_gesture():
            return
        if self.map_view.tool != "select":
            self.arm("select")
        elif self.scenes.overlay:
            self.scenes.dismiss_overlay()
        else:
            self._document.select(Selection())

    def _go_to(self, site: str) -> None:
        self._document.select(Selection.of([site]))
        self._zoom_to_selection()

    def _go_to_town(self, town: Town) -> None:
        """Mark it, and offer to put a site there."""
        map_view, menu = self.map_view, QMenu(self.map_view)
        map_view.show_town(town)
        menu.aboutToHide.connect(menu.deleteLater)
        for kind in KINDS:
            text = f"Add a &{kind} in {menu_text(town.name)}"
            add = menu.addAction(self.map_actions.tools[kind].icon(), text)
            add.triggered.connect(lambda _=False, kind=kind: map_view.commands.place_in(kind, town))
        menu.popup(map_view.mapToGlobal(map_view.rect().center() + QPoint(12, 12)))
        menu.setFocus()

    def _zoom_to_selection(self) -> None:
        self._shell.show_panel("map")
        state = self.map_view.state
        if len(sites := np.append(state.sites, self.map_view.plot.ends_of(state.routes))):
            self.map_view.fit(sites)

    def _on_overlay(self, scene: Scene | None) -> None:
        if scene and scene.zoom and self.scenes.overlay:
            self._shell.show_panel("map")
            if len(sites := self.map_view.plot.sites_in_layers()):
                self.map_view.fit(sites)

    def _offer_menu(self, pixel: Floats, hit: Hit | None) -> None:
        map_view, map_actions, menu = self.map_view, self.map_actions, QMenu(self.map_view)
        menu.aboutToHide.connect(menu.deleteLater)
        if self._document.selection:
            if hit and hit.table == "sites" and map_view.plot.network.kind[hit.row] != CONSUMER:
                draw = menu.addAction(map_actions.tools["route"].icon(), "Draw a &route from here")
                draw.triggered.connect(lambda: map_view.start_route(hit.row))
            menu.addActions([a for a in (map_actions.rename, map_actions.freight) if a.isEnabled()])
            menu.addSeparator()
            menu.addActions([a for a in self._shell.selection_actions if a.isEnabled()])
        else:
            for kind in KINDS:
                add = menu.addAction(map_actions.tools[kind].icon(), f"Add a &{kind} here")
                add.triggered.connect(
                    lambda _=False, kind=kind: map_view.commands.place(kind, pixel)
                )
            menu.addSeparator()
            menu.addActions(
                [map_actions.select_all, map_actions.find, map_actions.fit, map_actions.save]
            )
        menu.popup(map_view.mapToGlobal(QPoint(*pixel.astype(int).tolist())))
        menu.setFocus()  # or the map's own keys would take the letters of its entries


def _corners(rect: QRect) -> tuple[float, float, float, float]:
    return rect.left(), rect.top(), rect.right(), rect.bottom()
