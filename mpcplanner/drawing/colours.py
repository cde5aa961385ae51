"""The colours of the light and dark looks, and of products."""

import re
from dataclasses import dataclass

from mpcplanner.scenario.scenario import Scenario

# After Okabe and Ito: told apart with any common colour blindness, and on either background.
SERIES = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#D55E00", "#56B4E9", "#8C6D31", "#8E7CC3")


@dataclass(frozen=True)
class Look:
    dark: bool
    window: str
    surface: str  # tables, fields and charts
    stripe: str
    border: str
    text: str
    muted: str
    accent: str
    on_accent: str
    selected: str  # behind selected text
    good: str
    warning: str
    error: str


LIGHT = Look(
    *(False, "#F3F5F7", "#FFFFFF", "#F7F9FB", "#D3D9E0", "#1C2530", "#5F6B7A"),
    *("#1467C2", "#FFFFFF", "#D4E5F9", "#17794F", "#A15F00", "#C0322B"),
)
DARK = Look(
    *(True, "#1D2127", "#262B33", "#2A3039", "#3D4551", "#E4E8EE", "#9CA7B5"),
    *("#62A8F5", "#0E1722", "#2F4A6B", "#55C596", "#EDB458", "#F4837B"),
)


def product_colours(scenario: Scenario) -> list[str]:
    """For each row of products: the user's colour where it is one, or the next of the series."""
    given = scenario["products"]["colour"]
    return [_as_hex(text) or _automatic(row) for row, text in enumerate(given)]


def _automatic(row: int) -> str:
    """Once the series has run out, it comes again paler, and then darker."""
    turn, position = divmod(row, len(SERIES))
    towards, part = ((0, 0.0), (255, 0.5), (0, 0.3))[turn % 3]
    channels = bytes.fromhex(SERIES[position][1:])
    return "#" + bytes(round(each + (towards - each) * part) for each in channels).hex().upper()


def _as_hex(text: str) -> str | None:
    if re.fullmatch("#?[0-9a-fA-F]{6}", text):
        return "#" + text.removeprefix("#")
    if not text:
        return None
    from matplotlib.colors import is_color_like, to_hex

    return to_hex(text.lower()) if is_color_like(text.lower()) else None
