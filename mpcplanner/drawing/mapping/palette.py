"""The map's own colours, light and dark, and the colours that a scene may call by name."""

from dataclasses import dataclass
from functools import cache

from mpcplanner.drawing.colours import Look

RAMP = tuple(f"ramp{step}" for step in range(6))
# From low to high. They are the same in both looks, so that a colour always means the same.
_RAMP_COLOURS = "#2F78CF", "#6BB8E6", "#EBCF4B", "#F3A038", "#E6662D", "#C92A4B"


@dataclass(frozen=True)
class Palette:
    look: Look
    sea: str
    land: str
    coast: str
    frontier: str
    state: str
    grid: str
    city: str
    route: str
    ink: str  # sites that are not the subject of the view
    faint: str
    factory: str
    base: str
    consumer: str

    def __call__(self, colour: str) -> str:
        """A scene's colour as #RRGGBB."""
        if not colour or colour.startswith("#"):
            return colour
        if colour in RAMP:
            return _RAMP_COLOURS[RAMP.index(colour)]
        return str(getattr(self if hasattr(self, colour) else self.look, colour))


@cache
def palette_of(look: Look) -> Palette:
    if look.dark:
        ground = "#141A22", "#252B34", "#36414F", "#5A6573", "#3A434F", "#2C333D", "#717D8C"
        network = "#8493A6", "#D5DCE5", "#66717F", "#F28A3C", "#56B4E9", "#3CC39A"
    else:
        ground = "#D9E6F0", "#FBFBF8", "#B7CADA", "#AEB6C0", "#D0D5DB", "#EEF0F1", "#8E98A4"
        network = "#6F7F92", "#364252", "#A9B3BF", "#D55E00", "#0B63A5", "#1FA37D"
    return Palette(look, *ground, *network)
