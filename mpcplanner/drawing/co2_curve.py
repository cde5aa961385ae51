"""The chart of cost, or profit, against CO2."""

from typing import TYPE_CHECKING

import pandas as pd

from mpcplanner.drawing.chart_style import legend, plain, styled_axes
from mpcplanner.drawing.colours import Look
from mpcplanner.planning.bottom_line import BottomLine
from mpcplanner.readable import compact

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_DOTS = 40


def draw_co2_curve(
    figure: "Figure",
    look: Look,
    curve: pd.DataFrame,
    line: BottomLine,
    marked: tuple[float, float] | None,
) -> None:
    """`marked` is the CO2 and the total cost of the plan in view."""
    co2, costs = curve["co2"].to_numpy(), curve["total_cost"].to_numpy()
    zero, title = 0.0, f"{line.label} against CO2"
    if costs[-1] - costs[0] < 0.05 * abs(costs).max():
        # Short numbers on the axis would all read the same.
        zero, title = costs[0], f"{line.label} against CO2, counted from {line.amount(costs[0])}"
    axes = styled_axes(figure, look, title)
    axes.yaxis.set_major_formatter(lambda value, _: plain(line.money.compact(value)))
    axes.xaxis.set_major_formatter(lambda value, _: compact(value))
    axes.set_xlabel("CO2 of the whole plan")
    dots = 4.5 if len(co2) <= _MOST_DOTS else 2.4
    values = line.value(costs - zero)
    axes.plot(co2, values, color=look.accent, marker="o", markersize=dots, linewidth=1.3)
    if marked:
        point = marked[0], line.value(marked[1] - zero)
        ring = axes.plot(*point, "o", markersize=10, mfc="none", mec=look.warning, mew=2)
        corner = "lower right" if line.is_profit else "upper right"
        legend(axes, look, ring, ["The plan in view"], loc=corner)
