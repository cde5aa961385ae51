"""Which scene is on show: the chosen view of the latest plan, the network, or an overlay."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import QObject, QTimer, Signal

from mpcplanner.arrays import Ints
from mpcplanner.drawing.mapping.network import network_of, shut
from mpcplanner.drawing.mapping.picture import Plot
from mpcplanner.drawing.scene import Lines, Scene
from mpcplanner.drawing.views import VIEWS, plan_scene
from mpcplanner.drawing.views.network import network_scene, shows_same_freight
from mpcplanner.planning.plan import Plan
from mpcplanner.scenario.changes.view import View
from mpcplanner.scenario.names import locate, names_of
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.ui.shell import Shell

_GRACE_MS = 400  # an answer that comes sooner than this never shows as out of date
_TRACED_VIEWS = ("flows", "blending")  # in the others, a click must not take the figures away
_TABLES = {
    "sites": ("site", ("production", "blending", "handling", "demand", "storage")),
    "routes": ("route", ("route_products",)),
}


class SceneSource(QObject):
    changed = Signal()

    def __init__(self, shell: Shell, parent: QObject) -> None:
        super().__init__(parent)
        self._shell, self._document = shell, shell.document
        self._grace = QTimer(self, singleShot=True, interval=_GRACE_MS)
        self._grace.timeout.connect(self.changed)
        self.is_drawing = False  # which shows the network, so that each new route can be seen
        self._begin()
        self._document.opened.connect(self._begin)
        self._document.changed.connect(self._on_edit)
        self._document.plan_changed.connect(self._on_plan)
        self._document.period_changed.connect(self._on_period)
        shell.solver.following_changed.connect(self.changed)
        shell.overlay_wanted.connect(self._on_overlay)

    def _begin(self) -> None:
        self._wanted: str | None = None  # until the user chooses, or the first plan does
        self.products: frozenset[str] = frozenset()
        self._offered: Scene | None = None
        self.blank_is_diagram = False
        self._was_stale = False
        self._made: tuple[tuple[object, ...], Scene] | None = None
        self._plotted: tuple[Scene | None, Plot] | None = None

    @property
    def plan(self) -> Plan | None:
        """The one whose views can be shown."""
        plan = self._document.seen_plan
        return plan if plan and plan.is_optimal else None

    @property
    def view(self) -> str:
        view = (self._wanted or "network") if self.plan and not self.is_drawing else "network"
        return view if self._document.shows(VIEWS[view].feature) else "flows"

    @property
    def overlay(self) -> Scene | None:
        yields = self._offered and self._offered.transient and self.view not in _TRACED_VIEWS
        return None if yields or self.is_drawing else self._offered

    @property
    def is_stale(self) -> bool:
        """Whether the figures on show are out of date, with no fresh ones about to come."""
        soon = self._grace.isActive() or self._shell.solver.is_following
        return self._document.is_stale and not soon and self.view != "network" and not self.overlay

    def choose_view(self, view: str) -> None:
        self._wanted = view
        self.dismiss_overlay()
        self.changed.emit()

    def choose_products(self, products: frozenset[str]) -> None:
        self.products = products
        self.changed.emit()

    def switch_background(self) -> None:
        self.blank_is_diagram, self._plotted = not self.blank_is_diagram, None
        self.changed.emit()

    def expect_plan(self) -> None:
        """The user asked for one, and so will want to see it."""
        if self._wanted == "network":
            self._wanted = None

    @property
    def awaits_plan(self) -> bool:
        """Just after an edit, while a live solve is expected to answer it."""
        return self._shell.solver.is_following and self._document.is_stale

    def dismiss_overlay(self) -> None:
        if self._offered:
            self._shell.overlay_wanted.emit(None)

    def plot(self) -> Plot:
        """The same object for as long as it would look the same."""
        scenario, source = self._document.in_force, self.overlay or self._plan_scene()
        if self._plotted and self._plotted[0] is source:
            plot = self._plotted[1]
            if _looks_alike(plot.scene.scenario, scenario, with_freight=source is None):
                return plot
        scene = source.carried_to(scenario) if source else network_scene(scenario)
        if source is None and scene.title and self._document.period_name:
            scene = replace(scene, title=f"{scene.title}, {self._document.period_name}")
        if self.overlay and _has_lost_something(scene):
            scene = self.overlay  # such as a site that only another what-if has
        network = network_of(scene.scenario)
        if len(network.points):
            self.blank_is_diagram = not network.on_earth
        elif self.blank_is_diagram:
            network = replace(network, on_earth=False)
        self._plotted = source, Plot(scene, network)
        return self._plotted[1]

    def _plan_scene(self) -> Scene | None:
        if self.plan is None or self.view == "network":
            return None
        key = self.plan, self.view, self.products
        if self._made is None or self._made[0] != key:
            self._made = key, plan_scene(*key)
        return self._made[1]

    def _on_edit(self) -> None:
        if self._document.is_stale and not self._was_stale:
            self._grace.start()
        self._was_stale = self._document.is_stale
        self.changed.emit()

    def _on_plan(self) -> None:
        plan, self._was_stale = self.plan, False
        if self._wanted is None and plan and not plan.is_idle:
            self._wanted = "flows"
        self._on_edit()

    def _on_period(self) -> None:
        self._plotted = None
        self.changed.emit()

    def _on_overlay(self, scene: Scene | None) -> None:
        self._offered = scene
        self.changed.emit()


def _looks_alike(old: Scenario, new: Scenario, with_freight: bool) -> bool:
    if old is new:
        return True
    if network_of(old) is not network_of(new):
        return False
    return (
        (not with_freight or shows_same_freight(old, new))
        and all(old["routes"][column] is new["routes"][column] for column in ("route", "mode"))
        and all(np.array_equal(shut(old[name]), shut(new[name])) for name in ("sites", "routes"))
    )


def _has_lost_something(scene: Scene) -> bool:
    rows = (layer.routes if isinstance(layer, Lines) else layer.sites for layer in scene.layers)
    return any((np.asarray(some) < 0).any() for some in rows)


def changed_places(view: View, shown: Scenario) -> tuple[Ints, Ints]:
    """As rows of the sites and of the routes on show."""
    return _changed_rows(view, shown, "sites"), _changed_rows(view, shown, "routes")


def _changed_rows(view: View, shown: Scenario, table: str) -> Ints:
    if not view.whatif:
        return np.empty(0, dtype=np.intp)
    (column, dependants), names = _TABLES[table], names_of(view.scenario[table])
    is_changed = np.zeros(len(names) + 1, dtype=bool)  # the last is for a name that is unknown
    if view.scenario[table] is not view.base[table]:
        is_changed[:-1] = view.changed_rows(table)
    for name in dependants:
        if view.scenario[name] is not view.base[name]:
            is_changed[locate(view.scenario[name][column], names)[view.changed_rows(name)]] = True
    rows = np.flatnonzero(is_changed[:-1])
    if names_of(shown[table]) is not names:
        rows = locate(names, names_of(shown[table]))[rows]
    return rows[rows >= 0]
