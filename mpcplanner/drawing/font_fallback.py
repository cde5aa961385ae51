"""Letters that matplotlib's own typeface lacks, such as Chinese, come from the system's fonts."""

from functools import cache

from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

_OWN = "DejaVu Sans"


class FallbackFontFigure(Figure):
    """It sets the fonts text by text, which leaves matplotlib's settings as a script made them."""

    def draw(self, renderer: RendererBase) -> None:
        for text in self.findobj(Text):
            if len(families := families_for(text.get_text())) > 1:
                text.set_fontfamily(families)
        super().draw(renderer)


def families_for(text: str) -> list[str]:
    """Matplotlib's own, and then those that have the letters which it lacks."""
    others = (_family_with(letter) for letter in text if not letter.isascii())
    return list(dict.fromkeys([_OWN, *others]))


@cache
def _family_with(letter: str) -> str:
    return next((name for name, path in _fonts() if ord(letter) in _letters_in(path)), _OWN)


@cache
def _fonts() -> list[tuple[str, str]]:
    """A file for each family. "Last Resort" has a box for every letter, and nothing else."""
    files = {
        font.name: font.fname
        for font in fontManager.ttflist
        if font.style == "normal" and "lastresort" not in font.name.lower().replace(" ", "")
    }
    return sorted(files.items(), key=lambda font: (font[0] != _OWN, "Sans" not in font[0], font[0]))


@cache
def _letters_in(path: str) -> frozenset[int]:
    try:
        return frozenset(FT2Font(path).get_charmap())
    except (OSError, RuntimeError):  # removed or damaged since matplotlib listed it
        return frozenset()
