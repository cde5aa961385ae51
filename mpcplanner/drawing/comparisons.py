"""Pictures of what-ifs: the difference map, the waterfall, the sweep and the outage ranking."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from mpcplanner.arrays import Floats
from mpcplanner.drawing.chart_style import FONT_SIZE, plain, styled_axes
from mpcplanner.drawing.colours import SERIES, Look
from mpcplanner.drawing.scene import Key, Layer, Lines, Marks, Scene, SiteShape, Sizes
from mpcplanner.planning.whatifs.comparison import Outcome, difference
from mpcplanner.readable import compact, money, quantity
from mpcplanner.scenario.names import locate, names_of
from mpcplanner.scenario.scenario import Scenario

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MORE, LESS = SERIES[0], SERIES[4]
_VERBS = {"transport": "carried", "production": "made", "blending": "blended", "shortage": "short"}
_MOST_BARS = 12
_MOST_DOTS = 40


def title_of(outcome: Outcome) -> str:
    return outcome.whatif or "Base"


def signed(value: float, shown: Callable[[float], str] = money) -> str:
    return ("+" if value > 0 else "−" if value < 0 else "") + shown(abs(value))


def difference_scene(before: Outcome, after: Outcome, movers: pd.DataFrame) -> Scene:
    """Where more and less is carried, made, blended and lacking."""
    scenario = _union(before.scenario, after.scenario)
    moved = movers[movers["change"] != 0]
    moved = moved.iloc[np.argsort(-moved["change"].abs().to_numpy(), kind="stable")]
    routed, short = (moved["activity"] == name for name in ("transport", "shortage"))
    widths = Sizes.of_lines(moved["change"][routed].to_numpy())
    legend = [Key("More", MORE), Key("Less", LESS)]
    layers = [_layer(scenario, moved[routed], widths)]
    if routed.any():
        legend += widths.keys()
    if len(made := moved[~routed & ~short]):
        sizes = Sizes(float(made["change"].abs().max()), 24.0, 9.0)
        layers.append(_layer(scenario, made, sizes, "diamond"))
        legend.append(Key("Made or blended", "muted", "diamond"))
    if len(lacking := moved[short]):
        layers.append(_layer(scenario, lacking, Sizes(1.0, 16.0, 16.0), "ring"))
        legend += [Key("More shortage", "error", "ring"), Key("Less shortage", "good", "ring")]
    change = float(difference(after.total_cost, before.total_cost))
    subtitle = f"Total cost {signed(change)}." + ("" if len(moved) else " No flow changes.")
    title = f"{title_of(after)}, against {before.whatif or 'the base'}"
    return Scene(scenario, title, layers, legend, subtitle, zoom=bool(len(moved)))


def _union(before: Scenario, after: Scenario) -> Scenario:
    for name in ("sites", "routes"):
        gone = locate(names_of(before[name]), names_of(after[name])) < 0
        if gone.any():
            after = after.with_tables(after[name].joined(before[name].take(gone)))
    return after


def _layer(
    scenario: Scenario, moved: pd.DataFrame, sizes: Sizes, shape: SiteShape | None = None
) -> Layer:
    table, column = ("sites", "site") if shape else ("routes", "route")
    rows = locate(moved[column].to_numpy(dtype=object), names_of(scenario[table]))
    change = moved["change"].to_numpy()
    colours = np.where(change > 0, *(("error", "good") if shape == "ring" else (MORE, LESS)))

    def note(entry: int) -> str:
        row = moved.iloc[entry]
        amounts = f"{quantity(row['before'])} → {quantity(row['after'])}"
        return f"{row['product']} {_VERBS[row['activity']]}: {amounts}"

    def caption(entry: int) -> str:
        return signed(change[entry], compact)

    if shape is None:
        return Lines(rows, colours.astype(object), sizes(change), note=note, caption=caption)
    return Marks(rows, colours.astype(object), sizes(change), shape, note, caption)


def draw_waterfall(figure: "Figure", look: Look, before: Outcome, after: Outcome) -> None:
    """From zero, as the change is often a sliver of the total."""
    steps = {k: float(difference(after.costs[k], cost)) for k, cost in before.costs.items()}
    steps = {kind: step for kind, step in steps.items() if step}
    total = float(difference(after.total_cost, before.total_cost))
    heights = np.array([*steps.values(), total])
    bottoms = np.array([0.0, *np.cumsum(heights[:-1])[:-1], 0.0])[-len(heights) :]
    axes = styled_axes(figure, look, "Change in cost")
    colours = [*(look.error if step > 0 else look.good for step in steps.values()), look.accent]
    places = np.arange(len(heights))
    axes.bar(places, heights, 0.62, bottom=bottoms, color=colours)
    axes.hlines(
        (bottoms + heights)[:-1], places[:-1], places[1:], look.muted, linewidth=0.7, zorder=0.9
    )
    axes.axhline(0, color=look.muted, linewidth=0.8)
    for place, height, top in zip(
        places, heights, np.maximum(bottoms, bottoms + heights), strict=True
    ):
        _write(axes, look, signed(height, compact), (place, top), (0, 3), ha="center")
    axes.set_xticks(places, [*(kind.capitalize() for kind in steps), "Total"])
    axes.use_sticky_edges = False
    axes.margins(y=0.14)
    axes.set_xlim(-0.6, max(len(heights), 3) - 0.4)


def draw_sweep(
    figure: "Figure", look: Look, sweep: pd.DataFrame, title: str, today: float, in_percent: bool
) -> None:
    unit = 100 if in_percent else 1
    values, costs = sweep["value"].to_numpy() * unit, sweep["total_cost"].to_numpy()
    axes, planned = styled_axes(figure, look, "Total cost"), ~np.isnan(costs)
    axes.set_xlabel(plain(title, 90))
    axes.xaxis.set_major_formatter(lambda value, _: compact(value) + "%" * in_percent)
    axes.set_xlim(values[0] - np.ptp(values) / 40, values[-1] + np.ptp(values) / 40)
    line = "-" if sweep["exact"].all() else "--"
    dots = 4.5 if len(values) <= _MOST_DOTS else 2
    axes.plot(values, costs, line, color=look.accent, marker="o", markersize=dots, linewidth=1.6)
    if planned.any():
        _tell_ticks_apart(axes, costs[planned])
    for left in np.flatnonzero(~planned[:-1] | ~planned[1:]):
        axes.axvspan(*values[left : left + 2], color=look.error, alpha=0.1, linewidth=0)
    if not planned.all():
        row = int(np.argmin(planned))
        where = {
            "xycoords": axes.get_xaxis_transform(),
            "ha": "right" if row == len(values) - 1 else "left",
        }
        _write(axes, look, " No plan ", (values[row], 0.5), (0, 0), **where)
    if values[0] <= today * unit <= values[-1]:
        axes.axvline(today * unit, color=look.muted, linewidth=0.9, linestyle=":")
        where = {"xycoords": axes.get_xaxis_transform(), "ha": "center"}
        _write(axes, look, "today", (today * unit, 1), (0, 2), **where)


def _tell_ticks_apart(axes: "Axes", costs: Floats) -> None:
    """Short numbers would all read the same where the range is a sliver of the total."""
    if np.ptp(costs) < 0.05 * abs(costs).max():
        axes.yaxis.set_major_formatter(lambda value, _: money(value))


def draw_outages(figure: "Figure", look: Look, ranking: pd.DataFrame) -> None:
    by_loss = bool((ranking["lost_firm_demand"] > 0).any())
    worst = ranking.head(_MOST_BARS)
    figures = worst["lost_firm_demand" if by_loss else "extra_cost"].fillna(0).to_numpy()
    title = "Firm demand lost if closed" if by_loss else "Extra cost if closed"
    axes = styled_axes(figure, look, title, values="x")
    loses = (worst["lost_demand"] > 0).to_numpy()
    axes.barh(np.arange(len(worst)), figures, 0.66, color=np.where(loses, look.error, look.accent))
    for row, (value, lost) in enumerate(zip(figures, worst["lost_demand"], strict=True)):
        words = compact(value) + (f", {compact(lost)} short" if loses[row] and not by_loss else "")
        _write(axes, look, words, (max(value, 0), row), (3, 0), va="center")
    axes.set_yticks(np.arange(len(worst)), [plain(name, 24) for name in worst["place"]])
    axes.set_ylim(max(len(worst), 5) - 0.4, -0.6)
    axes.margins(x=0.45 if loses.any() and not by_loss else 0.18)
    axes.locator_params(axis="x", nbins=4)


def _write(
    axes: "Axes",
    look: Look,
    text: str,
    at: tuple[float, float],
    offset: tuple[float, float],
    **placing: Any,
) -> None:
    axes.annotate(
        text, at, offset, textcoords="offset points", color=look.text, size=FONT_SIZE, **placing
    )
