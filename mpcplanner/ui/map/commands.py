"""What the map does to the document. Each command is one undo step, with what it asks for."""

import math
from collections.abc import Callable

import numpy as np

from mpcplanner import readable
from mpcplanner.arrays import Floats, Ints
from mpcplanner.drawing.mapping.network import CONSUMER, Network, network_of
from mpcplanner.geography.projection import unproject
from mpcplanner.scenario.edits import Edit, EditRefused, add_rows, remove_rows, set_cells
from mpcplanner.scenario.freight import route_freight
from mpcplanner.scenario.names import locate, names_of, rows_named, unused_name
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.schema import LARGEST
from mpcplanner.scenario.sketching import add_routes, duplicate
from mpcplanner.scenario.table import Table, clean_name
from mpcplanner.ui.map.canvas import Canvas
from mpcplanner.ui.map.prompt import Prompt
from mpcplanner.ui.selection import Selection
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.widgets.number_text import exact_text, typed_number

_ASIDE = 30.0  # pixels from a site to its copy


class Commands:
    """Sites and routes are given as rows of the plot on show, and found in the document by name."""

    def __init__(self, shell: Shell, canvas: Canvas) -> None:
        self._document, self._canvas, self._notify = shell.document, canvas, shell.notify
        self.prompt = Prompt(canvas, shell.notify)

    def names(self, table: str, rows: Ints | list[int]) -> list[str]:
        return [name for name in names_of(self._canvas.plot.scene.scenario[table])[rows] if name]

    def select(self, sites: Ints | list[int], routes: Ints | list[int], how: str = "only") -> None:
        """`how` is "only", "also" or "toggle"."""
        new = Selection.of(self.names("sites", sites), self.names("routes", routes))
        old = self._document.selection
        if how == "also":
            new = Selection(old.sites | new.sites, old.routes | new.routes)
        elif how == "toggle":
            new = Selection(old.sites ^ new.sites, old.routes ^ new.routes)
        self._document.select(new)

    def select_all(self) -> None:
        self._document.select(Selection.of(filter(None, self._document.scenario["sites"]["site"])))

    def snapped(self, points: Floats) -> Floats:
        """A diagram's sites keep to its grid, unless that is too coarse for the zoom."""
        on_grid = not self._canvas.plot.network.on_earth and self._canvas.camera.scale <= 2
        return points.round(-1) if on_grid else points

    def place(self, kind: str, pixel: Floats) -> None:
        name = unused_name(kind.capitalize(), set(self._document.scenario["sites"]["site"]))
        point = self.snapped(self._canvas.camera.to_plane(pixel[None]))
        site = Table.of("sites", {"site": [name], "kind": [kind], **self._position(point)})
        step = object()
        if self._edit(f"Add {kind}", lambda scenario: add_rows(scenario, "sites", site), step):
            self._document.select(Selection.of([name]))
            self._ask_name("sites", name, step)

    def move(self, sites: Ints, points: Floats, step: object = None) -> None:
        before, shown = self._document.scenario, self._canvas.plot.scene.scenario
        rows = (
            sites
            if shown is before
            else locate(shown["sites"]["site"][sites], before["sites"]["site"])
        )
        rows, position = rows[rows >= 0], self._position(points[rows >= 0])
        what = self._what(self.names("sites", sites), [])
        self._edit(
            f"Move {what}", lambda scenario: set_cells(scenario, "sites", rows, position), step
        )
        old, new = route_freight(before), route_freight(self._document.scenario)
        news = [f"Moved {what}."]
        if located := int(network_of(before).guessed[rows].sum()):
            news.append(
                f"{readable.counted(located, 'site now has', 'sites now have')} coordinates."
            )
        if repriced := int(((old != new) & ~np.isnan(new)).sum()):
            news.append(f"The rate card repriced {readable.counted(repriced, 'route')}.")
        self._notify(" ".join(news))

    def may_leave(self, site: int) -> bool:
        if self._canvas.plot.network.kind[site] == CONSUMER:
            self._notify("No route may leave a consumer. Start from a factory or a base.")
            return False
        return True

    def connect(self, origin: int, destination: int, both_ways: bool) -> None:
        ends = self.names("sites", [origin, destination])
        if len(ends) < 2:
            self._notify("A route needs a name at each end. Name the site first (F2).")
            return
        ways = [ends, ends[::-1]] if both_ways and self.may_leave(destination) else [ends]
        if both_ways and len(ways) == 1:
            self._notify("The route runs one way only, as none may leave a consumer.")
        rows = [{"origin": start, "destination": end} for start, end in ways]
        names: list[str] = []

        def add(scenario: Scenario) -> Scenario:
            scenario, added = add_routes(scenario, Table.of_rows("routes", rows))
            names.extend(added)
            return scenario

        step = object()
        if self._edit("Add route" if len(ways) == 1 else "Add routes both ways", add, step):
            self._document.select(Selection.of(routes=names))
            self.ask_freight(step)

    def ask_freight(self, step: object = None) -> None:
        """For the selected routes: a number, or the name of a mode whose rate card gives it."""
        names, scenario = self._document.selection.routes, self._document.scenario
        rows = rows_named(scenario["routes"], names)
        if not len(rows):
            return
        modes = {mode.casefold(): mode for mode in scenario["modes"]["mode"] if mode}
        costs = np.unique(scenario["routes"]["cost"][rows])

        def accept(text: str) -> str:
            cost, mode = typed_number(text), modes.get(clean_name(text).casefold())
            if text and not mode and not abs(cost) <= LARGEST:
                return f"Enter a number such as {exact_text(4.5)}" + (
                    ", or a mode." if modes else "."
                )
            return self._try("Set freight", lambda now: _with_freight(now, names, cost, mode), step)

        caption = "Freight per unit, or a mode" if modes else "Freight per unit"
        shown = exact_text(costs[0]) if len(costs) == 1 else ""
        self.prompt.ask(
            caption, shown, self._pixel("routes", rows[0]), accept, list(modes.values())
        )

    def rename(self) -> None:
        selection = self._document.selection
        if len(selection.sites) + len(selection.routes) == 1:
            (name,) = selection.sites | selection.routes
            self._ask_name("sites" if selection.sites else "routes", name, None)

    def delete(self) -> None:
        selection, before = self._document.selection, self._document.scenario

        def remove(scenario: Scenario) -> Scenario:
            for table, names in (("routes", selection.routes), ("sites", selection.sites)):
                scenario = remove_rows(scenario, table, rows_named(scenario[table], names))
            return scenario

        what = self._what(list(selection.sites), list(selection.routes))
        if selection and self._edit(f"Delete {what}", remove):
            gone = len(before["routes"]) - len(self._document.scenario["routes"])
            extra = gone - len(selection.routes)
            along = f", with {readable.counted(extra, 'route')}" if extra > 0 else ""
            self._notify(f"Deleted {what}{along}. Undo brings it back.")

    def duplicate(self) -> None:
        selection, copies = self._document.selection, []

        def copy(scenario: Scenario) -> Scenario:
            originals = np.sort(rows_named(scenario["sites"], selection.sites))
            network = network_of(scenario)
            scenario, sites, routes = duplicate(scenario, selection.sites, selection.routes)
            copies.append(Selection.of(sites) if len(sites) else Selection.of(routes=routes))
            located = ~network.guessed[originals]
            points = self.snapped(
                network.points[originals[located]] + _ASIDE / self._canvas.camera.scale
            )
            rows = rows_named(scenario["sites"], sites[located])
            return set_cells(scenario, "sites", rows, self._position(points))

        what = self._what(list(selection.sites), list(selection.routes))
        if selection and self._edit(f"Duplicate {what}", copy):
            self._document.select(copies[0])

    def _ask_name(self, table: str, name: str, step: object) -> None:
        column = self._document.scenario[table].schema.key[0]

        def accept(text: str) -> str:
            def rename(scenario: Scenario) -> Scenario:
                rows = rows_named(scenario[table], [name])
                if table == "routes" and len(rows_named(scenario[table], [clean_name(text)])):
                    raise EditRefused(f"There is already a route named “{text}”.")
                return set_cells(scenario, table, rows, {column: text})

            return self._try(f"Rename {name}", rename, step) if text else "Enter a name."

        for row in rows_named(self._document.scenario[table], [name]):
            self.prompt.ask("Name", name, self._pixel(table, row), accept)

    def _try(self, label: str, edit: Edit, step: object) -> str:
        """A refusal comes back as a complaint for the prompt, rather than as a dialog."""
        try:
            edited = edit(self._document.scenario)
        except EditRefused as refusal:
            return str(refusal)
        self._document.edit(label, lambda _: edited, step)
        return ""

    def _edit(self, label: str, edit: Edit, step: object = None) -> bool:
        self._canvas.keeps_fitting = False
        # A what-if should hold what the planner changed, and not every site's place as well.
        pin: Callable[[Scenario], Scenario] = (
            _pinned if self._document.scenario is self._document.base else lambda scenario: scenario
        )
        return self._document.edit(label, lambda scenario: edit(pin(scenario)), step)

    def _position(self, points: Floats) -> dict[str, Floats]:
        """The cells that put sites there. In a diagram they are never coordinates."""
        if not self._canvas.plot.network.on_earth:
            return _in_diagram(points)
        decimals = max(2, math.ceil(math.log10(self._canvas.camera.scale)) + 1)
        latitude, longitude = unproject(points)
        return {"latitude": latitude.round(decimals), "longitude": longitude.round(decimals)}

    def _pixel(self, table: str, row: int) -> Floats:
        network: Network = network_of(self._document.scenario)
        ends = [row] if table == "sites" else [network.origin[row], network.destination[row]]
        if min(ends) < 0:
            return np.zeros(2)
        return self._canvas.camera.to_pixels(network.points[ends].mean(axis=0))

    @staticmethod
    def _what(sites: list[str], routes: list[str]) -> str:
        if len(sites) + len(routes) == 1:
            return (sites + routes)[0]
        counts = ((len(sites), "site"), (len(routes), "route"))
        return " and ".join(readable.counted(*count) for count in counts if count[0])


def _in_diagram(points: Floats) -> dict[str, Floats]:
    return {"diagram_x": points[:, 0].round() + 0.0, "diagram_y": points[:, 1].round() + 0.0}


def _pinned(scenario: Scenario) -> Scenario:
    """Once a diagram is edited by hand, its sites stay where the automatic layout had them."""
    network, sites = network_of(scenario), scenario["sites"]
    loose = np.flatnonzero(sites.is_blank("diagram_x") | sites.is_blank("diagram_y"))
    if network.on_earth or not len(loose):
        return scenario
    return set_cells(scenario, "sites", loose, _in_diagram(network.points[loose]))


def _with_freight(
    scenario: Scenario, names: frozenset[str], cost: float, mode: str | None
) -> Scenario:
    routes = scenario["routes"]
    rows = rows_named(routes, names)
    if mode is None:
        return set_cells(scenario, "routes", rows, {"cost": cost})
    # An unnamed route goes by its mode too. It keeps its old name rather than take another's.
    renamed = names_of(routes.take(rows).with_cells(np.arange(len(rows)), "mode", mode))
    holder = locate(renamed, names_of(routes))
    own = np.where((holder >= 0) & (holder != rows), names_of(routes)[rows], routes["route"][rows])
    return set_cells(scenario, "routes", rows, {"route": own, "mode": mode, "cost": math.nan})
