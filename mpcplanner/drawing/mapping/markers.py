"""The symbols of a scene: each site's own, unless a layer has put another in its place."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from mpcplanner.arrays import Flags, Floats, Ints, filled
from mpcplanner.drawing.mapping.batches import colour_codes, groups
from mpcplanner.drawing.mapping.camera import Camera
from mpcplanner.drawing.mapping.inks import Inks
from mpcplanner.drawing.mapping.network import CONSUMER, Network, shut
from mpcplanner.drawing.mapping.shapes import Glyph, Shape, Symbols
from mpcplanner.drawing.scene import Lines, Marks, Pies, Scene
from mpcplanner.scenario.schema import KINDS

DOT = 6.0  # a smaller symbol is a mere dot: it has no edge, and labels may cover it
_PLAIN = {"full": KINDS, "faint": ("ink", "ink", "route"), "dim": ("faint", "faint", "faint")}
_Part = tuple[Ints, Floats, Ints, Ints, Ints]


@dataclass(frozen=True)
class Crowding:
    """Sizes follow the zoom alone, so that nothing changes as the map is panned."""

    hub: float
    consumer: float
    shrink: float  # for the layers' lines and marks
    room: float  # pixels from one site to the next

    @classmethod
    def of(cls, network: Network, scale: float) -> "Crowding":
        hubs, sites = (spacing * scale for spacing in network.spacing)
        hubs = min(hubs, 8 * sites)
        return cls(
            float(np.interp(hubs, (4, 20, 45, 90), (5, 9, 14, 23))),
            float(np.interp(sites, (2, 6, 20, 80), (1.5, 2.5, 5, 13))),
            round(float(np.interp(hubs, (6, 20, 70), (0.35, 0.55, 1))), 2),
            sites,
        )


class Markers:
    """One entry for each symbol: the sites' own, then the layers' in turn."""

    def __init__(self, scene: Scene, network: Network) -> None:
        self.scene, self.network = scene, network
        self.glyphs: list[Glyph] = []
        self.closed = np.flatnonzero(shut(scene.scenario["sites"]))
        plain = np.ones(len(network.kind), dtype=bool)
        parts = []
        for number, layer in enumerate(scene.layers):
            if not isinstance(layer, Lines):
                parts.append(self._of_layer(number, layer))
                if isinstance(layer, Pies) or layer.shape != "ring":
                    plain[parts[-1][0]] = False
        columns = map(np.concatenate, zip(self._own(np.flatnonzero(plain)), *parts, strict=True))
        self.site, self.size, self.style, self.layer, self.entry = columns
        self.is_ring = np.array([glyph.shape == "ring" for glyph in self.glyphs])[self.style]
        self.is_natural = np.array([glyph.shape in KINDS for glyph in self.glyphs])[self.style]

    def _own(self, sites: Ints) -> _Part:
        hollow = self.network.guessed.copy()
        hollow[self.closed] = True
        style = len(self.glyphs) + self.network.kind[sites] + len(KINDS) * hollow[sites]
        kinds = list(zip(KINDS, _PLAIN[self.scene.network], strict=True))
        self.glyphs += [Glyph(kind, 0, colour, "land") for kind, colour in kinds]
        self.glyphs += [Glyph(kind, 0, "land", colour, 1.4) for kind, colour in kinds]
        return sites, np.zeros(len(sites)), style, np.full(len(sites), -1), sites

    def _of_layer(self, number: int, layer: Marks | Pies) -> _Part:
        sites, first = np.asarray(layer.sites, dtype=np.intp), len(self.glyphs)
        if isinstance(layer, Pies):
            shares = layer.parts / layer.parts.sum(axis=1, keepdims=True).clip(1e-300)
            mixes, code = np.unique(shares.round(2), axis=0, return_inverse=True)
            for mix in mixes.tolist():
                slices = tuple(
                    (c, part) for c, part in zip(layer.colours, mix, strict=True) if part
                )
                self.glyphs.append(Glyph("circle", 0, "land", "ink", 1.1, slices=slices))
        else:
            code, colours = colour_codes(layer.colour, len(sites))
            shapes = KINDS if layer.shape == "symbol" else (layer.shape,)
            self.glyphs += [mark_glyph(shape, colour) for colour in colours for shape in shapes]
            if layer.shape == "symbol" and len(self.network.kind):
                code = code * len(KINDS) + self.network.kind[sites]
        size = filled(np.broadcast_to(layer.size, sites.shape), 0.0).clip(0, 100)
        entry = np.flatnonzero(sites >= 0)
        style = first + code.ravel()[entry]
        return sites[entry], size[entry], style, np.full(len(entry), number), entry

    def in_view(self, pixels: Floats, camera: Camera, crowding: Crowding) -> "Placed":
        entries = np.flatnonzero(camera.sees(pixels, 20)[self.site])
        is_consumer = self.network.kind[self.site[entries]] == CONSUMER
        natural = np.where(is_consumer, crowding.consumer, crowding.hub)
        if self.scene.network != "full":
            natural = natural * np.where(self.layer[entries] < 0, 0.85, 1) + (
                is_consumer & (self.layer[entries] >= 0)
            ) * min(crowding.consumer * 0.5, 2)
        size = np.maximum(self.size[entries] * crowding.shrink, natural + 7 * self.is_ring[entries])
        size = np.where(size < DOT, (size * 2).round() / 2, size.round()).clip(1.5)
        return Placed(self, entries, pixels.take(self.site[entries], 0), size)


@dataclass(frozen=True, eq=False)
class Placed:
    """The symbols of one picture."""

    markers: Markers
    entries: Ints
    points: Floats
    sizes: Floats

    @property
    def sites(self) -> Ints:
        return self.markers.site[self.entries]

    @property
    def layers(self) -> Ints:
        return self.markers.layer[self.entries]

    def nearest(self, pixel: Floats, reach: float) -> int | None:
        """The position of the symbol under a pixel. A proper symbol wins over dots around it."""
        gap = np.hypot(*(self.points - pixel).T)
        under = (gap <= self.sizes / 2 + 1) & (self.sizes >= DOT)
        near = np.flatnonzero(under if under.any() else gap <= self.sizes / 2 + reach)
        return int(near[gap[near].argmin()]) if len(near) else None

    def halos(self, which: Flags | Ints, colour: str, opacity: float) -> Iterator[Shape]:
        points, sizes = self.points[which], self.sizes[which]
        around = sizes * 1.3 + (9 if len(sizes) < 50 else np.minimum(sizes, 7))
        for size, rows in groups(around.round().astype(int)):
            yield Symbols(points[rows], Glyph("circle", size, colour, opacity=opacity))
            if size >= 9:
                yield Symbols(points[rows], Glyph("ring", size, "", colour, 1.6))

    def shapes(self, inks: Inks, fade: float, dots: bool) -> Iterator[Shape]:
        """Either the plain dots, which lie under the lines, or all the rest, which lie on them."""
        markers, count = self.markers, len(self.markers.glyphs)
        is_consumer = markers.network.kind[self.sites] == CONSUMER
        is_dot = is_consumer & (self.sizes < DOT)
        rows = np.flatnonzero((is_dot & ((self.layers < 0) | self.are_plain_shapes)) == dots)
        # Consumers lie under factories and bases, and within a layer the small on the large.
        height = np.where(is_consumer & self.are_plain_shapes, 0, 100) + self.layers + 1
        halves = 255 - (2 * self.sizes).astype(int)
        keys = (height * 256 + halves) * count + markers.style[self.entries]
        for key, some in groups(keys[rows]):
            first, glyph = rows[some[0]], markers.glyphs[key % count]
            opacity = glyph.opacity * (fade if self.layers[first] >= 0 else 1)
            glyph = inked(glyph._replace(size=float(self.sizes[first]), opacity=opacity), inks)
            yield Symbols(self.points[rows[some]], glyph)
        if not dots:
            closed = np.flatnonzero(np.isin(self.sites, markers.closed))
            for size, some in groups((0.7 * self.sizes[closed]).clip(9, 16).astype(int)):
                yield Symbols(
                    self.points[closed[some]], Glyph("cross", size, inks("error"), inks.land)
                )

    @property
    def are_plain_shapes(self) -> Flags:
        """Which show their site's kind, in whatever colour."""
        return self.markers.is_natural[self.entries]


def mark_glyph(shape: str, colour: str) -> Glyph:
    if shape == "ring":
        return Glyph(shape, 0, "", colour, 2.2)
    return Glyph(shape, 0, colour, "land", 1.2 if shape == "diamond" else 1.0)


def inked(glyph: Glyph, inks: Inks) -> Glyph:
    """With its colours as #RRGGBB."""
    edge = "" if glyph.size < DOT and glyph.edge == "land" else inks(glyph.edge)
    slices = tuple((inks(colour), part) for colour, part in glyph.slices)
    return glyph._replace(fill=inks(glyph.fill), edge=edge, slices=slices)
