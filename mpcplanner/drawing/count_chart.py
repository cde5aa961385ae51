"""The chart of cost against the number of bases."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from mpcplanner.drawing.chart_style import FONT_SIZE, legend, plain, say_instead, styled_axes
from mpcplanner.drawing.colours import SERIES, Look
from mpcplanner.planning.deciding.counts import CountCost
from mpcplanner.readable import Money

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw_counts(
    figure: "Figure", look: Look, points: Sequence[CountCost], span: range, axis: str, money: Money
) -> None:
    """Against the cheapest number, since the totals would all read the same."""
    points = sorted(points, key=lambda point: point.count)
    planned = [point for point in points if not math.isnan(point.total_cost)]
    if not planned:
        say_instead(styled_axes(figure, look), look, "No plan so far." if points else "Searching…")
        return
    best = min(planned, key=lambda point: point.total_cost)
    axes = styled_axes(figure, look, f"Extra cost, against {best.count} open")
    axes.set_xlabel(axis)
    axes.set_ylabel(plain(money.currency))
    axes.set_xlim(span[0] - 0.5, span[-1] + 0.5)
    axes.locator_params(axis="x", integer=True, min_n_ticks=1)
    counts = np.array([point.count for point in points])
    total = np.array([point.total_cost for point in points]) - best.total_cost
    fixed = np.array([point.fixed_cost for point in points]) - best.fixed_cost
    axes.plot(counts, total, "o-", color=look.accent, markersize=5, zorder=3, label="Total")
    if np.nan_to_num(fixed).any():
        axes.plot(counts, fixed, "--", color=SERIES[1], linewidth=1.2, label="Fixed costs")
        axes.plot(counts, total - fixed, "--", color=SERIES[2], linewidth=1.2, label="All else")
    is_short = np.array([point.shortage > best.shortage * (1 + 1e-9) for point in points])
    is_unproved = np.array([point.status == "feasible" for point in points])
    for chosen, label, edge, fill in (
        (is_short, "More shortage", look.error, look.error),
        (is_unproved, "Not proved best", look.accent, look.surface),
    ):
        if chosen.any():
            axes.plot(counts[chosen], total[chosen], "o", mec=edge, mfc=fill, zorder=4, label=label)
    for point in points:
        if math.isnan(point.total_cost):
            axes.axvspan(point.count - 0.5, point.count + 0.5, color=look.error, alpha=0.1, lw=0)
            words = "None found in time" if point.status == "stopped" else "No plan"
            text = axes.text(point.count, 0.5, words, ha="center", va="center", rotation=90)
            text.set(transform=axes.get_xaxis_transform(), color=look.muted, size=FONT_SIZE)
    legend(axes, look, loc="best")
