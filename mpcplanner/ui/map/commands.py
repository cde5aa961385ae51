"""What the map does to the document. Each command is one undo step."""

import math
from collections.abc import Collection
from functools import partial
from typing import Literal

import numpy as np

from mpcplanner.arrays import Floats, Ints
from mpcplanner.drawing.mapping.network import CONSUMER, network_of
from mpcplanner.geography.projection import unproject
from mpcplanner.geography.towns import Town
from mpcplanner.readable import counted
from mpcplanner.scenario.edits import Edit, add_rows, set_cells
from mpcplanner.scenario.freight import route_freight
from mpcplanner.scenario.names import locate, names_of, rows_named, unused_name
from mpcplanner.scenario.placing import add_site_in, name_in
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.sketching import add_routes, duplicate
from mpcplanner.scenario.table import Table
from mpcplanner.ui import deleting
from mpcplanner.ui.map.canvas import Canvas
from mpcplanner.ui.map.prompt import Prompt, Questions
from mpcplanner.ui.selection import Selection
from mpcplanner.ui.shell import Shell

Rows = Ints | list[int]
How = Literal["only", "also", "toggle"]
_ASIDE = 30.0  # pixels from a site to its copy


class Commands:
    """Sites and routes are given as rows of the plot on show, and found in the document by name."""

    def __init__(self, shell: Shell, canvas: Canvas) -> None:
        self._document, self._canvas, self._notify = shell.document, canvas, shell.notify
        self.prompt = Prompt(canvas, shell.notify)
        self.questions = Questions(shell.document, canvas, self.prompt)

    def select(self, sites: Rows, routes: Rows, how: How = "only") -> None:
        new = Selection.of(self._names("sites", sites), self._names("routes", routes))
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
        if self._edit(f"Add {kind}", lambda now: add_rows(now, "sites", site), step):
            self._document.select(Selection.of([name]))
            self.questions.ask_name(step)

    def place_in(self, kind: str, town: Town) -> None:
        name = name_in(town, kind, set(self._document.scenario["sites"]["site"]))
        self._canvas.show_feedback()
        if self._edit(f"Add {name}", lambda now: add_site_in(now, town, name, kind)):
            self._document.select(Selection.of([name]))

    def move(self, sites: Ints, points: Floats, step: object = None) -> None:
        before, rows = self._document.scenario, sites
        shown, names = self._canvas.plot.scene.scenario["sites"]["site"], before["sites"]["site"]
        if shown is not names:
            rows = locate(shown[sites], names)
        rows, position = rows[rows >= 0], self._position(points[rows >= 0])
        what = _in_words(names[rows], ())
        if len(rows) and self._edit(
            f"Move {what}", lambda now: set_cells(now, "sites", rows, position), step
        ):
            self._notify(f"Moved {what}.{_side_effects(before, self._document.scenario, rows)}")

    def may_leave(self, site: int) -> bool:
        if self._canvas.plot.network.kind[site] == CONSUMER:
            self._notify("No route may leave a consumer. Start from a factory or a base.")
            return False
        return True

    def connect(self, origin: int, destination: int, both_ways: bool) -> None:
        ends = self._names("sites", [origin, destination])
        if len(rows_named(self._document.scenario["sites"], set(ends))) < 2:
            self._notify("A route needs two sites that have names of their own.")
            return
        if both_ways and self._canvas.plot.network.kind[destination] == CONSUMER:
            both_ways = False
            self._notify("The route runs one way only, as none may leave a consumer.")
        ways = 2 if both_ways else 1
        routes = Table.of("routes", {"origin": ends[:ways], "destination": ends[::-1][:ways]})
        names: list[str] = []

        def add(scenario: Scenario) -> Scenario:
            scenario, added = add_routes(scenario, routes)
            names.extend(added)
            return scenario

        step = object()
        if self._edit("Add routes both ways" if both_ways else "Add route", add, step):
            self._document.select(Selection.of(routes=names))
            self.questions.ask_freight(step)

    def delete(self) -> None:
        selection = self._document.selection
        doomed = deleting.rows_of(self._document.scenario, selection)
        label = f"Delete {_in_words(selection.sites, selection.routes)}"
        remove = partial(self._edit, label, partial(deleting.without, doomed=doomed))
        deleting.delete(self._canvas, doomed, remove)

    def duplicate(self) -> None:
        selection, copies = self._document.selection, []

        def copy(scenario: Scenario) -> Scenario:
            originals = np.sort(rows_named(scenario["sites"], selection.sites))
            network = network_of(scenario)
            scenario, sites, routes = duplicate(scenario, selection.sites, selection.routes)
            copies.append(Selection.of(sites) if len(sites) else Selection.of(routes=routes))
            located = ~network.guessed[originals]
            points = network.points[originals[located]] + _ASIDE / self._canvas.camera.scale
            rows = rows_named(scenario["sites"], sites[located])
            return set_cells(scenario, "sites", rows, self._position(self.snapped(points)))

        what = _in_words(selection.sites, selection.routes)
        if selection and self._edit(f"Duplicate {what}", copy):
            self._document.select(copies[0])

    def _names(self, table: str, rows: Rows) -> list[str]:
        return [name for name in names_of(self._canvas.plot.scene.scenario[table])[rows] if name]

    def _edit(self, label: str, edit: Edit, step: object = None) -> bool:
        self._canvas.keeps_fitting = False
        if self._document.whatif:  # which should hold what was changed, not every site's place
            return self._document.edit(label, edit, step)
        return self._document.edit(label, lambda now: edit(_pinned(now)), step)

    def _position(self, points: Floats) -> dict[str, Floats]:
        """The cells that put sites there. In a diagram they are never coordinates."""
        if not self._canvas.plot.network.on_earth:
            return _in_diagram(points)
        decimals = max(2, math.ceil(math.log10(self._canvas.camera.scale)) + 1)
        latitude, longitude = unproject(points)
        return {"latitude": latitude.round(decimals), "longitude": longitude.round(decimals)}


def _in_diagram(points: Floats) -> dict[str, Floats]:
    return {"diagram_x": points[:, 0].round() + 0.0, "diagram_y": points[:, 1].round() + 0.0}


def _pinned(scenario: Scenario) -> Scenario:
    """Once a diagram is edited by hand, its sites stay where the automatic layout had them."""
    network, sites = network_of(scenario), scenario["sites"]
    loose = np.flatnonzero(sites.is_blank("diagram_x") | sites.is_blank("diagram_y"))
    if network.on_earth or not len(loose):
        return scenario
    return set_cells(scenario, "sites", loose, _in_diagram(network.points[loose]))


def _side_effects(before: Scenario, after: Scenario, moved: Ints) -> str:
    """What a move did that the map does not show."""
    said = ""
    if located := int(network_of(before).guessed[moved].sum()):
        said += f" {counted(located, 'site now has', 'sites now have')} coordinates."
    old, new = route_freight(before), route_freight(after)
    if len(old) == len(new) and (repriced := int(((old != new) & ~np.isnan(new)).sum())):
        said += f" The rate card repriced {counted(repriced, 'route')}."
    return said


def _in_words(sites: Collection[str], routes: Collection[str]) -> str:
    if len(sites) + len(routes) == 1:
        return [*sites, *routes][0]
    counts = (len(sites), "site"), (len(routes), "route")
    return " and ".join(counted(count, noun) for count, noun in counts if count)
