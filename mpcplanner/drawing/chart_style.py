"""One look for every chart. Styles are set on each figure, so a script's own plots keep theirs."""

import threading
import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Literal

from mpcplanner.drawing.colours import Look
from mpcplanner.readable import compact

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure, FigureBase

Draw = Callable[["Figure", Look], object]
FONT_SIZE = 8.5
DRAWING = threading.RLock()  # matplotlib's caches are not safe for two threads at once

# A name in a script that every font lacks is drawn as boxes, which says as much as the warning.
warnings.filterwarnings("ignore", message=r"Glyph \d+ .* missing from", category=UserWarning)


def new_figure(look: Look, width: float, height: float, dpi: float = 100) -> "Figure":
    """Sizes are in inches."""
    from mpcplanner.drawing.font_fallback import FallbackFontFigure

    return FallbackFontFigure((width, height), dpi, facecolor=look.surface, layout="constrained")


def plain(text: str, longest: int | None = None) -> str:
    """Users' text for matplotlib, which would read $...$ as a formula; shortened if asked."""
    if longest and len(text) > longest:
        text = text[: longest - 1].rstrip() + "…"
    return text.replace("$", r"\$")


def styled_axes(
    figure: "FigureBase", look: Look, title: str = "", values: Literal["x", "y"] = "y"
) -> "Axes":
    """Axes that fill the figure, with grid lines and short numbers along the `values` axis."""
    axes = figure.add_subplot(facecolor="none")
    axes.set_title(plain(title), loc="left", color=look.text, size=FONT_SIZE + 1.5, weight="bold")
    axes.spines[:].set_visible(False)
    axes.spines["bottom" if values == "y" else "left"].set(visible=True, color=look.border)
    axes.tick_params(length=0, labelsize=FONT_SIZE, labelcolor=look.muted)
    axes.grid(axis=values, color=look.border, linewidth=0.6)
    axes.set_axisbelow(True)
    for axis in (axes.xaxis, axes.yaxis):
        axis.label.set(color=look.muted, size=FONT_SIZE)
    along = axes.yaxis if values == "y" else axes.xaxis
    along.set_major_formatter(lambda value, _: compact(value))
    return axes


def say_instead(axes: "Axes", look: Look, words: str) -> None:
    """For a chart that has nothing to draw."""
    axes.set_axis_off()
    axes.text(0.5, 0.5, words, color=look.muted, size=FONT_SIZE, ha="center")


def legend(axes: "Axes", look: Look, *entries: Any, **placing: Any) -> None:
    axes.legend(*entries, frameon=False, fontsize=FONT_SIZE, labelcolor=look.text, **placing)


def legend_below(figure: "FigureBase", look: Look, **entries: Any) -> None:
    """A tight row of keys under a small chart."""
    spacing = {"handletextpad": 0.4, "columnspacing": 0.7, "borderpad": 0}
    lettering = {"fontsize": FONT_SIZE - 0.5, "labelcolor": look.muted}
    figure.legend(loc="outside lower center", frameon=False, **spacing, **lettering, **entries)
