"""A map view as plain data: lines along routes and marks at sites, with a title and a legend.

Sites and routes are rows of the scene's scenario. Sizes are in pixels. A colour is "#RRGGBB" or
the name of one of the look's, such as "accent", "error" or "muted", which follow light and dark.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from mpcplanner import readable
from mpcplanner.arrays import Floats, Ints, Texts, pick, round_below
from mpcplanner.scenario.names import locate, names_of
from mpcplanner.scenario.scenario import Scenario

# Words for one entry of a layer, by its position there. They are asked for only when shown.
Wording = Callable[[int], str]
SiteShape = Literal["factory", "base", "consumer", "circle", "ring", "diamond", "cross"]
MarkShape = Literal[SiteShape, "symbol"]
KeyShape = Literal[SiteShape, "line", "dashes", "heading", "remark"]


@dataclass(frozen=True, eq=False)
class Lines:
    """A route may come more than once, as for each product; its lines then run side by side."""

    routes: Ints
    colour: str | Texts
    width: float | Floats = 2.0
    dashed: bool = False
    opacity: float = 0.9
    note: Wording | None = None  # on hover
    caption: Wording | None = None  # a short figure on the line, where there is room


@dataclass(frozen=True, eq=False)
class Marks:
    """A "symbol" is that of the site's kind. A "ring" goes round the site; others replace it."""

    sites: Ints
    colour: str | Texts
    size: float | Floats = 0.0  # never less than the site's own symbol
    shape: MarkShape = "symbol"
    note: Wording | None = None
    caption: Wording | None = None  # a short figure after the site's name


@dataclass(frozen=True, eq=False)
class Pies:
    sites: Ints
    parts: Floats  # sites by colours, in any unit
    colours: Sequence[str]
    size: float | Floats = 24.0
    note: Wording | None = None
    caption: Wording | None = None


Layer = Lines | Marks | Pies


@dataclass(frozen=True)
class Key:
    """One row of a legend. With a size, it shrinks as the map's own lines and marks do."""

    label: str
    colour: str = "muted"
    shape: KeyShape = "line"
    size: float | None = None


@dataclass(frozen=True, eq=False)
class Scene:
    """Layers over the scenario's own sites and routes, later ones on top."""

    scenario: Scenario
    title: str = ""
    layers: Sequence[Layer] = ()
    legend: Sequence[Key] = ()
    subtitle: str = ""  # a sentence or two under the title
    # "full": the network as it is edited. "faint": other sites plain, other routes only where few.
    # "dim": all else recedes, as behind a trace.
    network: Literal["full", "faint", "dim"] = "dim"
    zoom: bool = False  # whether the window should bring the layers into view
    transient: bool = False  # offered unasked, so it keeps out of the way of editing

    def carried_to(self, scenario: Scenario) -> "Scene":
        """The same layers on an edited scenario, by name. What is gone has row -1."""
        if scenario is self.scenario:
            return self

        def carried(table: str, rows: Ints) -> Ints:
            old, new = names_of(self.scenario[table]), names_of(scenario[table])
            return rows if old is new else pick(locate(old, new), rows, -1)

        layers = [
            replace(layer, routes=carried("routes", layer.routes))
            if isinstance(layer, Lines)
            else replace(layer, sites=carried("sites", layer.sites))
            for layer in self.layers
        ]
        return replace(self, scenario=scenario, layers=layers)


@dataclass(frozen=True)
class Sizes:
    """From amounts to widths or diameters, by square root so that small ones stay visible."""

    largest: float
    most: float
    least: float

    @classmethod
    def of_lines(cls, amounts: Floats) -> "Sizes":
        return cls(_largest(amounts), 11.0, 0.7 if len(amounts) > 200 else 1.4)

    @classmethod
    def of_marks(cls, amounts: Floats) -> "Sizes":
        return cls(_largest(amounts), 46.0, 9.0)

    def __call__(self, amounts: Floats) -> Floats:
        return np.sqrt((abs(amounts) / self.largest).clip(0, 1)).clip(self._floor) * self.most

    def keys(self, unit: str = "", shape: KeyShape = "line", colour: str = "muted") -> list[Key]:
        """Two round amounts for the legend."""
        amounts = round_below(self.largest) / np.array([1, 10])
        return [
            Key(f"{readable.compact(amount)} {unit or 'units'}", colour, shape, float(size))
            for amount, size in zip(amounts, self(amounts), strict=True)
        ]

    @property
    def _floor(self) -> float:
        return self.least / self.most


def _largest(amounts: Floats) -> float:
    return float(abs(amounts[np.isfinite(amounts)]).max(initial=0.0)) or 1.0
