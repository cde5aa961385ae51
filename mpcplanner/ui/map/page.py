"""The Map page: the board, the controls that float on it, and their ties to the document."""

import numpy as np
from PySide6.QtCore import QPoint, QRect
from PySide6.QtGui import QResizeEvent, QShowEvent
from PySide6.QtWidgets import QMenu, QVBoxLayout, QWidget

from mpcplanner.arrays import Floats
from mpcplanner.drawing.mapping.legend import MARGIN
from mpcplanner.drawing.mapping.network import CONSUMER
from mpcplanner.drawing.mapping.picture import Hit
from mpcplanner.drawing.scene import Scene
from mpcplanner.drawing.views import VIEWS
from mpcplanner.scenario.names import rows_named
from mpcplanner.scenario.schema import KINDS
from mpcplanner.ui.map.actions import Actions
from mpcplanner.ui.map.board import Board
from mpcplanner.ui.map.cards import Banner, Card, Welcome
from mpcplanner.ui.map.changed import changed_places
from mpcplanner.ui.map.finder import Finder
from mpcplanner.ui.map.product_menu import ProductButton
from mpcplanner.ui.map.saving import Saver
from mpcplanner.ui.map.showing import Showing
from mpcplanner.ui.map.tools import TOOLS
from mpcplanner.ui.selection import Selection
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.theme import icon


class MapPage(QWidget):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._shell, self._document = shell, shell.document
        self.showing = Showing(shell, self)
        self.board = board = Board(shell, self)
        self.verbs = verbs = Actions(shell, board)
        self.saver = Saver(shell, board)
        self._is_new = True
        self.setFocusProxy(board)
        self.setMinimumSize(560, 290)

        self._tools, self._views, self._zoom = Card(board, QVBoxLayout), Card(board), Card(board)
        self._tools.add_buttons(verbs.tools.values())
        self._views.add_buttons(verbs.views.values())
        self._zoom.add_buttons([verbs.zoom_out, verbs.zoom_in, verbs.fit, verbs.find, verbs.save])
        self._products, self.product_button = Card(board), ProductButton(self.showing)
        self._products.box.addWidget(self.product_button)
        self.banner = Banner(board, self.showing.dismiss_overlay)
        self.welcome = Welcome(board, [verbs.tools[kind] for kind in KINDS], verbs.switch_ground)
        self.finder = Finder(board, shell.document)
        self._connect()
        self._begin()

    def _connect(self) -> None:
        verbs, shell = self.verbs, self._shell
        for name, action in verbs.tools.items():
            action.triggered.connect(lambda _=False, name=name: self.arm(name))
        for name, action in verbs.views.items():
            action.triggered.connect(lambda _=False, name=name: self._show_view(name))
        verbs.find.triggered.connect(self.finder.open)
        verbs.save.triggered.connect(self.saver.ask_where)
        verbs.back.triggered.connect(self._back)
        verbs.switch_ground.triggered.connect(self.showing.switch_ground)
        self.finder.found.connect(self._go_to)
        self.board.menu_wanted.connect(self._offer_menu)
        self.showing.changed.connect(self._refresh)
        self._document.opened.connect(self._begin)
        self._document.changed.connect(self.board.interrupt)
        self._document.selection_changed.connect(self._refresh)
        self._document.problems_changed.connect(self._refresh)
        shell.solver.asked.connect(self._expect_plan)
        shell.zoom_wanted.connect(self._zoom_to_selection)
        shell.overlay_wanted.connect(self._on_overlay)

    def arm(self, tool: str) -> None:
        self.board.commands.prompt.finish()
        self.board.arm(tool)
        self.verbs.tools[tool].setChecked(True)
        self.showing.is_drawing = tool not in ("select", "box")
        self.board.setFocus()
        self._refresh()

    def showEvent(self, event: QShowEvent) -> None:
        if self._is_new:  # only now is it in the window, where it can hold the focus
            self._is_new = False
            self.board.setFocus()
        self._refresh()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.board.resize(self.size())
        self._arrange()

    def _begin(self) -> None:
        self.board.commands.prompt.dismiss()
        self.arm("select")
        self.board.fit()

    def _refresh(self) -> None:
        showing, board = self.showing, self.board
        is_replaced = showing.overlay is not None and not showing.overlay.passing
        for name, action in self.verbs.views.items():
            action.setEnabled(name == "network" or showing.plan is not None)
            action.setChecked(name == showing.view and not is_replaced)
        if not self.isVisible():
            return
        if (plot := showing.plot()) is not board.plot:
            board.show_plot(plot)
        scenario, selection = plot.scene.scenario, self._document.selection
        changed_sites, changed_routes = changed_places(self._document.view, scenario)
        board.stage(
            sites=np.sort(rows_named(scenario["sites"], selection.sites)),
            routes=np.sort(rows_named(scenario["routes"], selection.routes)),
            faded=showing.is_stale,
            changed_sites=changed_sites,
            changed_routes=changed_routes,
        )
        is_blank = not len(scenario["sites"])
        self.welcome.setVisible(is_blank and not showing.is_drawing)
        if is_blank:
            on_earth, switch = plot.network.on_earth, self.verbs.switch_ground
            switch.setText("Draw a diagram instead" if on_earth else "Draw on the world instead")
            switch.setIcon(icon("sitemap-outline" if on_earth else "earth"))
        self._views.setVisible(not is_blank)
        self._products.setVisible(VIEWS[showing.view].by_product and not showing.overlay)
        self.product_button.refresh()
        self.banner.say(*self._news(), VIEWS[showing.view].label if showing.overlay else "")
        self._arrange()

    def _news(self) -> tuple[str, str]:
        plan = self._document.plan
        if self.showing.is_stale and self._document.has_errors:
            return "Out of date: the inputs have errors. See Problems (F8).", "warning"
        if self.showing.is_stale:
            return "Out of date: the inputs have changed. Solve again (F5).", "warning"
        if self.board.tool != "select":
            return f"{TOOLS[self.board.tool].hint} Esc to stop.", "muted"
        has_failed = plan and not plan.is_optimal and not self._document.is_stale
        if has_failed and not self.showing.overlay:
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
        self.board.stage(covered=covered, headroom=below, indent=foot)

    def _show_view(self, view: str) -> None:
        if self.showing.is_drawing and view != "network":
            self.arm("select")
        self.showing.choose_view(view)

    def _expect_plan(self) -> None:
        if self.showing.is_drawing:
            self.arm("select")
        self.showing.expect_plan()

    def _back(self) -> None:
        """Each Esc takes back one thing."""
        if self.board.cancel_gesture():
            return
        if self.board.tool != "select":
            self.arm("select")
        elif self.showing.overlay:
            self.showing.dismiss_overlay()
        else:
            self._document.select(Selection())

    def _go_to(self, site: str) -> None:
        self._document.select(Selection.of([site]))
        self._zoom_to_selection()

    def _zoom_to_selection(self) -> None:
        self._shell.show_panel("Map")
        staging = self.board.staging
        if len(sites := np.append(staging.sites, self.board.plot.ends_of(staging.routes))):
            self.board.fit(sites)

    def _on_overlay(self, scene: Scene | None) -> None:
        if scene and scene.zoom and self.showing.overlay:
            self._shell.show_panel("Map")
            if len(sites := self.board.plot.sites_in_layers()):
                self.board.fit(sites)

    def _offer_menu(self, pixel: Floats, hit: Hit | None) -> None:
        board, verbs, menu = self.board, self.verbs, QMenu(self.board)
        menu.aboutToHide.connect(menu.deleteLater)
        if self._document.selection:
            if hit and hit.table == "sites" and board.plot.network.kind[hit.row] != CONSUMER:
                draw = menu.addAction(verbs.tools["route"].icon(), "Draw a &route from here")
                draw.triggered.connect(lambda: board.start_route(hit.row))
            menu.addActions([a for a in (verbs.rename, verbs.freight) if a.isEnabled()])
            menu.addSeparator()
            menu.addActions([a for a in self._shell.selection_actions if a.isEnabled()])
        else:
            for kind in KINDS:
                add = menu.addAction(verbs.tools[kind].icon(), f"Add a &{kind} here")
                add.triggered.connect(lambda _=False, kind=kind: board.commands.place(kind, pixel))
            menu.addSeparator()
            menu.addActions([verbs.select_all, verbs.find, verbs.fit, verbs.save])
        menu.popup(board.mapToGlobal(QPoint(*pixel.astype(int).tolist())))


def _corners(rect: QRect) -> tuple[float, float, float, float]:
    return rect.left(), rect.top(), rect.right(), rect.bottom()
