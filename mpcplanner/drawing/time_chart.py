"""Supply, demand, shortage and stock period by period, each against its capacity."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from mpcplanner.arrays import Floats
from mpcplanner.drawing.chart_style import legend_below, plain, say_instead, styled_axes
from mpcplanner.drawing.colours import SERIES, Look
from mpcplanner.planning.timeline import Timeline

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure, SubFigure

_BLUE, _YELLOW, _GREEN, _PINK, _, _SKY = SERIES[:6]
_FAR_ABOVE = 5  # a capacity so many times the tallest bar would flatten the bars, and is left out
Bars = Sequence[tuple[str, Floats, str]]  # each with its name and its colour


def draw_timeline(line: Timeline, period: int | None, figure: "Figure", look: Look) -> None:
    """Over several products, blending would count the same goods twice, so it is left out."""
    supply = [("Made", line.made, _BLUE), ("Received", line.received, _SKY)]
    uses = [("Delivered", line.delivered, _GREEN), ("Sent on", line.sent, _SKY)]
    making = line.production_capacity
    if not np.allclose(line.blended, line.used):
        supply.insert(1, ("Blended", line.blended, _PINK))
        uses.insert(1, ("Into blends", line.used, _PINK))
        making = making + line.blending_capacity
    sending = line.sending_capacity + line.delivered if line.sent.any() else np.zeros(1)
    lacking = [("Passed up", line.passed_up, look.muted), ("Short", line.short, look.error)]
    panels = (
        ("Supply", supply, making, "Can make"),
        ("Demand", [*uses, *lacking], sending, "Capacity"),
        ("Stock at the end", [("Stock", line.stock, _YELLOW)], line.storage_capacity, "Capacity"),
    )
    grid = figure.add_gridspec(1, 3)
    drawn = [
        _panel(part, look, line.periods, period, *panel)
        for part, panel in zip(
            (figure.add_subfigure(grid[n]) for n in range(3)), panels, strict=True
        )
    ]
    top = max(axes.get_ylim()[1] for axes in drawn[:2])
    for axes in drawn[:2] if all(axes.axison for axes in drawn[:2]) else ():
        axes.set_ylim(0, top)


def draw_route_timeline(
    names: Sequence[str],
    carried: Floats,
    most: Floats,
    period: int | None,
    figure: "Figure",
    look: Look,
) -> None:
    bars = [("Carried", carried, _BLUE)]
    _panel(figure, look, names, period, "Carried, when it leaves", bars, most, "Capacity")


def _panel(
    figure: "Figure | SubFigure",
    look: Look,
    names: Sequence[str],
    period: int | None,
    title: str,
    bars: Bars,
    most: Floats,
    most_name: str,
) -> "Axes":
    figure.set_facecolor(look.surface)
    axes, at, height = styled_axes(figure, look, title), np.arange(len(names)), np.zeros(len(names))
    for name, values, colour in bars:
        if values.any():
            axes.bar(at, values, 0.78, height, color=colour, label=name, linewidth=0)
            height = height + values
    if not height.any():
        say_instead(axes, look, "None")
        return axes
    most = np.where(most <= _FAR_ABOVE * height.max(), most, np.nan)
    if np.nan_to_num(most).any():
        edges = np.arange(len(names) + 1) - 0.5
        axes.stairs(most, edges, baseline=None, color=look.text, ls=(0, (3, 2)), label=most_name)
    if period is not None:  # a line, since a band would pass for a bar
        axes.axvline(period, color=look.accent, linewidth=1, zorder=0.9)
        where = axes.get_xaxis_transform()
        axes.plot(period, 1, "v", color=look.accent, ms=6, transform=where, clip_on=False)
    labels = [plain(name, 10) for name in names]
    inches = figure.bbox.width / figure.dpi - 0.6
    every = math.ceil(len(names) * (0.07 * max(map(len, labels)) + 0.04) / max(inches, 0.5))
    axes.set_xticks(at[::every], labels[::every])
    axes.set_xlim(-0.6, len(names) - 0.4)
    axes.set_ylim(0, 1.04 * max(height.max(), np.nan_to_num(most).max()))
    axes.locator_params(axis="y", nbins=4)
    legend_below(figure, look, ncols=5, handlelength=1.1)
    return axes
