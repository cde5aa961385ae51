"""A scene as one camera sees it: shapes to paint, and what lies under each pixel."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from mpcplanner import readable
from mpcplanner.arrays import Flags, Floats, Ints, pick
from mpcplanner.drawing.mapping.camera import Camera
from mpcplanner.drawing.mapping.labels import Labeller
from mpcplanner.drawing.mapping.legend import legend, small_print
from mpcplanner.drawing.mapping.lines import Strokes, VisibleLines
from mpcplanner.drawing.mapping.markers import Crowding, Markers, VisibleMarkers
from mpcplanner.drawing.mapping.network import Network, network_of, shut
from mpcplanner.drawing.mapping.palette import Palette
from mpcplanner.drawing.mapping.shapes import Box, Measure, Rect, Shape
from mpcplanner.drawing.scene import Key, KeyShape, Lines, Scene
from mpcplanner.scenario.names import referred_rows

_NONE = np.empty(0, dtype=np.intp)
_REACH = 4.0  # pixels by which a click may miss
_SPARSE = 40  # fewer sites than this in view leave room for the names of cities
_GRIP = 11.0  # the smallest symbol that is grabbed on purpose
_CHANGED = "#FFC857"  # the amber of the what-if's banner
_MOST_GLOWS = 200
_CLOSURES = {
    "sites": Key("Closed site", "error", "cross"),
    "routes": Key("Closed route", "error", "dashes"),
}


class Plot:
    """All about a scene that does not depend on the camera."""

    def __init__(self, scene: Scene, network: Network | None = None) -> None:
        scenario = scene.scenario
        closures = [key for table, key in _CLOSURES.items() if shut(scenario[table]).any()]
        self.scene, self.keys = scene, [*scene.legend, *closures]
        self.network = network or network_of(scenario)
        self.strokes, self.markers = Strokes(scene, self.network), Markers(scene, self.network)
        sites = len(self.network.kind)
        needs = np.nan_to_num(scenario["demand"]["quantity"], posinf=0, neginf=0)
        demand = np.bincount(referred_rows(scenario, "demand", "site") + 1, needs, sites + 1)
        self.weight = (demand + np.bincount(self.network.origin + 1, minlength=sites + 1))[1:] * 1.0

    def pixels(self, camera: Camera, points: Floats | None = None) -> Floats:
        """Where each site is drawn."""
        network = self.network
        aside = network.aside(camera.scale, Crowding.of(network, camera.scale).factory)
        return camera.to_pixels(network.points if points is None else points) + aside

    def sites_in_layers(self) -> Ints:
        strokes, markers = self.strokes, self.markers
        lined, marked = strokes.layer >= 0, markers.layer >= 0
        return np.unique(
            np.concatenate([strokes.start[lined], strokes.end[lined], markers.site[marked]])
        )

    def ends_of(self, routes: Ints) -> Ints:
        ends = np.append(self.network.origin[routes], self.network.destination[routes])
        return ends[ends >= 0]

    def notes(self, table: str, row: int) -> list[str]:
        """What the layers say of one site or route."""
        notes = []
        for layer in self.scene.layers:
            if layer.note and isinstance(layer, Lines) == (table == "routes"):
                rows = layer.routes if isinstance(layer, Lines) else layer.sites
                notes += [layer.note(int(entry)) for entry in np.flatnonzero(rows == row)]
        return notes


@dataclass(frozen=True, eq=False)
class ViewState:
    """What the window adds to a scene. A map for a file has none of it."""

    sites: Ints = field(default_factory=_NONE.copy)  # selected
    routes: Ints = field(default_factory=_NONE.copy)
    changed_sites: Ints = field(default_factory=_NONE.copy)  # by the active what-if
    changed_routes: Ints = field(default_factory=_NONE.copy)
    points: Floats | None = None  # where the sites are while some are being dragged
    faded: bool = False  # the layers are out of date
    covered: Sequence[Rect] = ()  # by controls
    headroom: float = 8  # above the legend
    indent: float = 12  # of the small print


@dataclass(frozen=True)
class Hit:
    table: Literal["sites", "routes"]
    row: int
    is_small: bool = False  # too small to be grabbed on purpose


class Picture:
    """`shapes` move with the map. `furniture`, the legend and the scale bar, stays put."""

    def __init__(
        self, plot: Plot, camera: Camera, palette: Palette, measure: Measure, state: ViewState
    ) -> None:
        self.plot, self.camera, self._palette = plot, camera, palette
        network, scene, accent = plot.network, plot.scene, palette.look.accent
        crowding, fade = Crowding.of(network, camera.scale), 0.35 if state.faded else 1.0
        self.pixels = plot.pixels(camera, state.points)

        chosen_sites = np.zeros(len(network.kind), dtype=bool)
        chosen_routes = np.zeros(len(network.origin), dtype=bool)
        chosen_sites[state.sites] = chosen_routes[state.routes] = True
        lit = chosen_routes
        if scene.network == "full" and 0 < len(state.sites) <= 12:
            lit = lit | pick(chosen_sites, network.origin, False)
            lit |= pick(chosen_sites, network.destination, False)
        changed_sites = _glowing(state.changed_sites, len(chosen_sites))
        changed_routes = _glowing(state.changed_routes, len(chosen_routes))
        wanted = lit | changed_routes
        self.drawn = drawn = VisibleLines(
            plot.strokes, self.pixels, camera, crowding.shrink, wanted
        )
        self.placed = placed = VisibleMarkers(plot.markers, self.pixels, camera, crowding)

        self._has_cities = network.on_earth and camera.scale > 5 and len(placed.entries) < _SPARSE

        card = legend(
            replace(scene, legend=[*_keys_of_changes(state), *plot.keys]),
            camera,
            palette,
            measure,
            crowding.shrink,
            state.headroom,
        )
        self.legend_rect = card[0].rect if card and isinstance(card[0], Box) else None
        footer = small_print(
            self._remark(), state.indent, camera, network.on_earth, palette, measure
        )
        self.furniture: list[Shape] = [*footer, *card]
        covered = [*state.covered, (0, camera.height - 28, camera.width, camera.height)]
        labeller = Labeller(camera, palette, measure, [*covered, *filter(None, [self.legend_rect])])
        labeller.name_sites(placed, crowding, plot.weight, chosen_sites)
        labeller.caption_lines(drawn)
        if self._has_cities:
            labeller.name_cities()
        self.shapes: list[Shape] = [
            *placed.dots(palette, fade),
            *drawn.halos(changed_routes[drawn.routes], _CHANGED, 0.7),
            *drawn.halos(chosen_routes[drawn.routes], accent, 0.4),
            *drawn.shapes(palette, fade, lit),
            *placed.halos(changed_sites[placed.sites], _CHANGED, 0.85, palette.ink),
            *placed.halos(chosen_sites[placed.sites], accent, 0.25),
            *placed.symbols(palette, fade),
            *labeller.shapes,
        ]

    def is_on_legend(self, pixel: Floats) -> bool:
        return bool(self.legend_rect and _inside(pixel[None], self.legend_rect).all())

    def hit(self, pixel: Floats) -> Hit | None:
        if self.is_on_legend(pixel):
            return None
        if (found := self.placed.nearest(pixel, _REACH)) is not None:
            return Hit(
                "sites", int(self.placed.sites[found]), bool(self.placed.sizes[found] < _GRIP)
            )
        if (found := self.drawn.nearest(pixel, _REACH)) is not None:
            return Hit("routes", int(self.drawn.routes[found]))
        return None

    def within(self, rect: Rect) -> tuple[Ints, Ints]:
        """The sites in a rectangle; or, if there are none, the drawn routes that cross it."""
        sites = np.flatnonzero(_inside(self.pixels, rect))
        return sites, _NONE if len(sites) else np.unique(
            self.drawn.routes[self.drawn.crossing(rect)]
        )

    def highlight(self, hit: Hit) -> list[Shape]:
        accent = self._palette.look.accent
        if hit.table == "routes":
            return list(self.drawn.halos(self.drawn.routes == hit.row, accent, 0.3))
        rows = np.flatnonzero(self.placed.sites == hit.row)
        return list(self.placed.halos(rows[np.argsort(self.placed.sizes[rows])[-1:]], accent, 0.1))

    def _remark(self) -> str:
        remarks = []
        if self.drawn.left_out:
            remarks.append(f"Zoom in for {readable.counted(self.drawn.left_out, 'more line')}.")
        if guessed := int(self.plot.network.guessed.sum()):
            remarks.append(f"Hollow: {readable.counted(guessed, 'site')} with no coordinates.")
        return " ".join(remarks + ["Cities: GeoNames"] * self._has_cities)


def _glowing(changed: Ints, count: int) -> Flags:
    """What a what-if changed glows, unless it is so much that all else would be hidden."""
    flags = np.zeros(count, dtype=bool)
    flags[changed] = len(changed) <= _MOST_GLOWS
    return flags


def _keys_of_changes(state: ViewState) -> list[Key]:
    kinds: dict[KeyShape, tuple[str, int]] = {
        "circle": ("site", len(state.changed_sites)),
        "line": ("route", len(state.changed_routes)),
    }
    return [
        Key(
            f"{readable.counted(n, noun)} changed", _CHANGED, "remark" if n > _MOST_GLOWS else shape
        )
        for shape, (noun, n) in kinds.items()
        if n
    ]


def _inside(pixels: Floats, rect: Rect) -> np.ndarray:
    return np.asarray(((pixels >= rect[:2]) & (pixels <= rect[2:])).all(axis=1))
