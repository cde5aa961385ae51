"""The whole plan over time, for the report."""

from typing import TYPE_CHECKING

import numpy as np

from mpcplanner.drawing.chart_style import legend, plain, styled_axes
from mpcplanner.drawing.colours import SERIES, Look
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.timeline import timeline

if TYPE_CHECKING:
    from matplotlib.figure import SubFigure

_MOST_LABELS = 13


def draw_period_totals(figure: "SubFigure", look: Look, plan: Plan) -> None:
    everything = (np.ones(len(plan.scenario[name]), dtype=bool) for name in ("sites", "products"))
    found, axes = timeline(plan, *everything), styled_axes(figure, look)
    axes.set_position((0.07, 0.1, 0.93, 0.76))
    at = np.arange(len(found.periods))
    axes.bar(at, found.delivered, 0.66, color=SERIES[5], label="Delivered")
    if found.short.any():
        axes.bar(at, found.short, 0.66, found.delivered, color=look.error, label="Not delivered")
    axes.plot(at, found.made, color=look.text, marker=".", label="Made")
    if found.stock.any():
        axes.plot(at, found.stock, color=SERIES[1], marker=".", label="In stock at the end")
    step = -(-len(at) // _MOST_LABELS)
    axes.set_xticks(at[::step], [plain(name, 8) for name in found.periods[::step]])
    axes.tick_params(axis="x", labelsize=7.5)
    legend(axes, look, loc="lower left", bbox_to_anchor=(0, 1), ncols=4, borderaxespad=0)
