"""The symbols of a scene: each site's own, unless a layer has put another in its place."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from mpcplanner.arrays import Flags, Floats, Ints, filled
from mpcplanner.drawing.mapping.camera import Camera
from mpcplanner.drawing.mapping.network import CONSUMER, FACTORY, Network, shut
from mpcplanner.drawing.mapping.palette import Palette
from mpcplanner.drawing.mapping.shapes import Glyph, Shape, Symbols, colour_codes, groups
from mpcplanner.drawing.scene import Lines, Marks, Pies, Scene
from mpcplanner.scenario.schema import KINDS

DOT = 6.0  # a smaller symbol is a mere dot: it has no edge, and lines and labels may cover it
_OWN_COLOURS = {"full": KINDS, "faint": ("ink", "ink", "route"), "dim": ("faint",) * 3}
_RECEDING = {"faint": 0.85, "dim": 0.75}
# From the pixels between neighbours to a size.
_HUB_SIZE = (1, 5, 12, 20, 45, 140), (1.5, 3, 7, 9, 13, 23)
_CONSUMER_SIZE = (2, 6, 20, 80), (1.5, 2.5, 5, 13)
_SHRINK = (6, 20, 70), (0.45, 0.55, 1)
_Part = tuple[Ints, Floats, Ints, Ints, Ints]


@dataclass(frozen=True)
class Crowding:
    """Sizes follow the zoom alone, so that nothing changes as the map is panned."""

    factory: float
    base: float
    consumer: float
    shrink: float  # for the layers' lines and marks
    room: float  # pixels from one site to the next

    @classmethod
    def of(cls, network: Network, scale: float) -> "Crowding":
        factories, hubs, sites = (spacing * scale for spacing in network.spacing)
        hubs = min(hubs, 8 * sites)
        base = float(np.interp(hubs, *_HUB_SIZE))
        factory = max(base, min(float(np.interp(factories, *_HUB_SIZE)), 10.0))
        shrink = round(float(np.interp(hubs, *_SHRINK)), 2)
        return cls(factory, base, float(np.interp(sites, *_CONSUMER_SIZE)), shrink, sites)


class Markers:
    """One entry for each symbol: the sites' own, then the layers' in turn.

    `style` is a position in `glyphs`, and `entry` a position in the layer, which is -1 for none.
    """

    def __init__(self, scene: Scene, network: Network) -> None:
        self.scene, self.network = scene, network
        self.glyphs: list[Glyph] = []
        self.closed = shut(scene.scenario["sites"])
        plain = np.ones(len(network.kind), dtype=bool)
        parts = []
        for number, layer in enumerate(scene.layers):
            if not isinstance(layer, Lines):
                parts.append(self._of_layer(number, layer))
                if isinstance(layer, Pies) or layer.shape != "ring":
                    plain[parts[-1][0]] = False
        columns = map(np.concatenate, zip(self._own(np.flatnonzero(plain)), *parts, strict=True))
        self.site, self.size, self.style, self.layer, self.entry = columns

    def _own(self, sites: Ints) -> _Part:
        hollow = self.network.guessed | self.closed
        style = len(self.glyphs) + self.network.kind[sites] + len(KINDS) * hollow[sites]
        kinds = list(zip(KINDS, _OWN_COLOURS[self.scene.network], strict=True))
        self.glyphs += [Glyph(kind, 0, colour, "land") for kind, colour in kinds]
        self.glyphs += [Glyph(kind, 0, "land", colour, 1.4) for kind, colour in kinds]
        return sites, np.zeros(len(sites)), style, np.full(len(sites), -1), sites

    def _of_layer(self, number: int, layer: Marks | Pies) -> _Part:
        sites, first = np.asarray(layer.sites, dtype=np.intp), len(self.glyphs)
        entry = np.flatnonzero(sites >= 0)
        if isinstance(layer, Pies):
            shares = layer.parts / layer.parts.sum(axis=1, keepdims=True).clip(1e-300)
            mixes, code = np.unique(shares[entry].round(2), axis=0, return_inverse=True)
            for mix in mixes.tolist():
                slices = tuple(part for part in zip(layer.colours, mix, strict=True) if part[1])
                self.glyphs.append(Glyph("circle", 0, "land", "ink", 1.1, slices=slices))
        else:
            code, colours = colour_codes(layer.colour, len(sites))
            shapes = KINDS if layer.shape == "symbol" else (layer.shape,)
            self.glyphs += [mark_glyph(shape, colour) for colour in colours for shape in shapes]
            code = code[entry] * len(shapes) + self.network.kind[sites[entry]] % len(shapes)
        size = filled(np.broadcast_to(layer.size, sites.shape), 0.0).clip(0, 100)
        return sites[entry], size[entry], first + code.ravel(), np.full(len(entry), number), entry


class VisibleMarkers:
    """The symbols of one picture. `entries` are positions among the markers."""

    def __init__(
        self, markers: Markers, pixels: Floats, camera: Camera, crowding: Crowding
    ) -> None:
        self.markers = markers
        self.entries = entries = np.flatnonzero(camera.sees(pixels, 20)[markers.site])
        self.sites: Ints = markers.site[entries]
        self.layers: Ints = markers.layer[entries]
        self.kinds: Ints = markers.network.kind[self.sites]
        self.points: Floats = pixels.take(self.sites, 0)
        style, shapes = markers.style[entries], np.array([glyph.shape for glyph in markers.glyphs])
        self.shows_kind: Flags = np.isin(shapes, KINDS)[style]

        least = np.array([crowding.factory, crowding.base, crowding.consumer])[self.kinds]
        if markers.scene.network != "full":  # what the view is about stands out
            bolder = (self.kinds == CONSUMER) * min(crowding.consumer / 2, 2)
            least = np.where(
                self.layers < 0, _RECEDING[markers.scene.network] * least, least + bolder
            )
        least += 7 * (shapes == "ring")[style]
        size = np.maximum(markers.size[entries] * crowding.shrink, least)
        self.sizes: Floats = np.where(size < DOT, (size * 2).round() / 2, size.round()).clip(1.5)

    def nearest(self, pixel: Floats, reach: float) -> int | None:
        """The position of the symbol under a pixel. A proper symbol wins over dots around it."""
        gap = np.hypot(*(self.points - pixel).T)
        under = (gap <= self.sizes / 2 + 1) & (self.sizes >= DOT)
        near = np.flatnonzero(under if under.any() else gap <= self.sizes / 2 + reach)
        return int(near[gap[near].argmin()]) if len(near) else None

    def halos(
        self, which: Flags | Ints, colour: str, opacity: float, edge: str = ""
    ) -> Iterator[Shape]:
        points, sizes = self.points[which], self.sizes[which]
        around = (
            sizes + np.minimum(0.3 * sizes, 5) + (9 if len(sizes) < 50 else np.minimum(sizes, 7))
        )
        for size, rows in groups(around.round().astype(int)):
            yield Symbols(points[rows], Glyph("circle", size, colour, opacity=opacity))
            if size >= 9:
                yield Symbols(points[rows], Glyph("ring", size, "", edge or colour, 1.6))

    def dots(self, palette: Palette, fade: float) -> Iterator[Shape]:
        """What lies under the lines."""
        own = 0.45 if self.markers.scene.network != "full" and len(self.sites) > 2000 else 1.0
        return self._shapes(np.flatnonzero(self._are_dots), palette, own, fade)

    def symbols(self, palette: Palette, fade: float) -> Iterator[Shape]:
        """What lies on the lines."""
        yield from self._shapes(np.flatnonzero(~self._are_dots), palette, 1.0, fade)
        closed = np.flatnonzero(self.markers.closed[self.sites])
        for size, some in groups((0.7 * self.sizes[closed]).clip(13, 17).astype(int)):
            yield Symbols(
                self.points[closed[some]], Glyph("cross", size, palette("error"), palette.land)
            )

    @property
    def _are_dots(self) -> Flags:
        return self.shows_kind & (self.sizes < DOT)

    def _shapes(self, rows: Ints, palette: Palette, own: float, fade: float) -> Iterator[Shape]:
        """`own` is the opacity of the sites' own symbols, and `fade` that of the layers'."""
        glyphs, kinds, layers = self.markers.glyphs, self.kinds[rows], self.layers[rows]
        # Consumers lie lowest, and later layers on earlier ones. A small disc lies on a large
        # one, which would hide it, but a symbol is enlarged because it matters more.
        is_low = (kinds == CONSUMER) & self.shows_kind[rows]
        height = 1000 * ~is_low + 2 * (layers + 1) + ((kinds == FACTORY) & (layers < 0))
        halves = (2 * self.sizes[rows]).astype(int)
        by_size = np.where(self.shows_kind[rows], halves, 255 - halves)
        style = self.markers.style[self.entries[rows]]
        for _, some in groups((height * 256 + by_size) * len(glyphs) + style):
            first = some[0]
            size, opacity = float(self.sizes[rows[first]]), fade if layers[first] >= 0 else own
            glyph = glyphs[style[first]]._replace(size=size, opacity=opacity)
            yield Symbols(self.points[rows[some]], resolve_colours(glyph, palette))


def mark_glyph(shape: str, colour: str) -> Glyph:
    if shape == "ring":
        return Glyph(shape, 0, "", colour, 2.2)
    return Glyph(shape, 0, colour, "land", 1.2 if shape == "diamond" else 1.0)


def resolve_colours(glyph: Glyph, palette: Palette) -> Glyph:
    """With its colours as #RRGGBB."""
    edge = "" if glyph.size < DOT and glyph.edge == "land" else palette(glyph.edge)
    slices = tuple((palette(colour), part) for colour, part in glyph.slices)
    return glyph._replace(fill=palette(glyph.fill), edge=edge, slices=slices)
