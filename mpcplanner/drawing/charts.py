"""The charts that sum up an optimal plan, for the Summary page, picture files and the report."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from mpcplanner.arrays import Floats, Ints
from mpcplanner.drawing.chart_style import FONT_SIZE, legend_below, plain, say_instead, styled_axes
from mpcplanner.drawing.colours import Look, product_colours
from mpcplanner.planning.explain.headlines import FULL, utilisation
from mpcplanner.planning.explain.margins import margin_by
from mpcplanner.planning.explain.words import bound_at
from mpcplanner.planning.measures import COSTS, PENALTY, REVENUE
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.prices.exact import has_exact_prices
from mpcplanner.readable import compact, percent, quantity
from mpcplanner.scenario.activities import BLENDING, PRODUCTION
from mpcplanner.scenario.names import locate, names_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure, SubFigure

    Canvas = Figure | SubFigure

_ROW_INCHES = 0.19
_LETTERS_PER_INCH = 6.8  # of the figure's width, that a bar's name may take


@dataclass(frozen=True)
class PlanChart:
    title: str
    draw: Callable[[Plan, "Canvas", Look], None]
    rows: Callable[[Plan], int]  # that it has use for; with none, it does not suit the plan


def _costs(plan: Plan, figure: "Canvas", look: Look) -> None:
    costs = {kind: cost for kind, cost in plan.costs.items() if cost and kind != REVENUE.name}
    values, whole = np.array(list(costs.values())), sum(costs.values())
    notes = [
        plan.money.compact(cost)
        + (f"  ({percent(cost / whole)})" if values.min() > 0 and cost >= whole / 2000 else "")
        for cost in values
    ]
    colours = [look.error if kind == PENALTY.name else look.accent for kind in costs]
    names = [COSTS[kind].label for kind in costs]
    _bars(figure, look, "Cost by kind", names, values, notes, colours)


def _margins(plan: Plan, figure: "Canvas", look: Look) -> None:
    sums = margin_by(plan, "product")
    shown, colours = _both_ends(sums, _rows_in(figure)), _colours(plan)
    title = _some_of("Margin by product", len(shown), len(sums), "best and worst")
    _margin_bars(plan, figure, look, title, shown, [colours[name] for name in shown.index])


def _site_margins(plan: Plan, figure: "Canvas", look: Look) -> None:
    sums = margin_by(plan, "site").query("delivered > 0 or margin != 0")
    shown = _both_ends(sums, _rows_in(figure))
    title = _some_of("Margin by consumer", len(shown), len(sums), "best and worst")
    colours = [look.error if margin < 0 else look.accent for margin in shown["margin"]]
    _margin_bars(plan, figure, look, title, shown, colours)


def _both_ends(ranked: pd.DataFrame, rows: int) -> pd.DataFrame:
    if len(ranked) <= rows:
        return ranked
    return pd.concat([ranked.head(rows - rows // 3), ranked.tail(rows // 3)])


def _margin_bars(
    plan: Plan, figure: "Canvas", look: Look, title: str, sums: pd.DataFrame, colours: list[str]
) -> None:
    notes = [
        plan.money.compact(margin) + (f"  ({percent(margin / revenue)})" if revenue > 0 else "")
        for margin, revenue in zip(sums["margin"], sums["revenue"], strict=True)
    ]
    _bars(figure, look, title, sums.index, sums["margin"].to_numpy(), notes, colours)


def _co2_by_source(plan: Plan) -> pd.Series:
    """Of making each product, of all blending, and of each mode of transport."""
    rows, routes = plan.table("emissions"), plan.scenario["routes"]
    mode = np.append(routes["mode"], "")[locate(rows["route"].to_numpy(object), names_of(routes))]
    source = np.select(
        [rows["activity"] == PRODUCTION.name, rows["activity"] == BLENDING.name, mode != ""],
        [rows["product"].map("Making {}".format), "Blending", [f"By {each}" for each in mode]],
        "Transport",
    )
    return rows["co2"].groupby(source).sum().sort_values(ascending=False, kind="stable")


def _co2(plan: Plan, figure: "Canvas", look: Look) -> None:
    sums = _co2_by_source(plan)
    shown, whole = sums[: _rows_in(figure)], sums.sum()
    notes = [
        compact(co2) + (f"  ({percent(co2 / whole)})" if sums.min() > 0 else "") for co2 in shown
    ]
    title = _some_of("CO2 by source", len(shown), len(sums), "largest")
    _bars(figure, look, title, shown.index, shown.to_numpy(), notes, look.good, room=1.2)


def _service(plan: Plan, figure: "Canvas", look: Look) -> None:
    sums = plan.deliveries.groupby("product", sort=False)[["delivered", "demand"]].sum()
    sums = sums[sums["demand"] > 0]
    levels = (sums["delivered"] / sums["demand"]).sort_values(kind="stable")
    shown = levels[: _rows_in(figure)]
    notes = [
        f"{percent(level)} of {compact(sums['demand'][name])}" for name, level in shown.items()
    ]
    title = _some_of("Service level", len(shown), len(levels), "lowest")
    colours = [_colours(plan)[name] for name in shown.index]
    _bars(figure, look, title, shown.index, shown.to_numpy(), notes, colours, whole=1.0)


def _utilisation(plan: Plan, figure: "Canvas", look: Look) -> None:
    used = utilisation(plan).sort_values(ascending=False, kind="stable")
    if len(used) <= _rows_in(figure):
        names = [bound_at(plan, row).label for row in used.index]
        colours = [look.warning if part >= FULL else look.accent for part in used]
        parts, notes = used.to_numpy().clip(min=0), [percent(part) for part in used]
        _bars(figure, look, "Utilisation", names, parts, notes, colours, whole=1.0)
        return
    names = ["Full", "90% or more", "75 to 90%", "50 to 75%", "Under 50%", "Idle"]
    bands = np.digitize(used, [FULL, 0.9, 0.75, 0.5, 1e-12])
    counts = np.bincount(bands, minlength=len(names)).astype(float)
    colours = [look.warning, *[look.accent] * 4, look.muted]
    title = "Utilisation: number of capacities"
    _bars(figure, look, title, names, counts, [quantity(count) for count in counts], colours)


def _bottlenecks(plan: Plan, figure: "Canvas", look: Look) -> None:
    savings = plan.table("bottlenecks")["saving"]
    shown = savings[savings > 0][: _rows_in(figure)]
    names = [bound_at(plan, row).label for row in shown.index]
    notes = [
        ("" if has_exact_prices(plan) else "at most ") + plan.money(saving) for saving in shown
    ]
    title = "Bottlenecks: saving per unit eased"
    _bars(figure, look, title, names, shown.to_numpy(), notes, look.warning, room=1.35)


def _production(plan: Plan, figure: "Canvas", look: Look) -> None:
    _by_site(figure, look, plan, "Production by site", plan.production, "product")


def _blending(plan: Plan, figure: "Canvas", look: Look) -> None:
    _by_site(figure, look, plan, "Blending by site", plan.blending, "blend")


def _site_rows(made: pd.DataFrame) -> int:
    """One for each site, and one for the legend."""
    return int(made["site"].nunique()) + 1


def _markets(plan: Plan, column: Ints) -> int:
    return 0 if plan.profit is None else len(np.unique(column))


CHARTS = {
    "margins": PlanChart("Margin by product", _margins, lambda p: _markets(p, p.demands.product)),
    "consumers": PlanChart(
        "Margin by consumer", _site_margins, lambda p: _markets(p, p.demands.site)
    ),
    "costs": PlanChart("Cost by kind", _costs, lambda p: sum(map(bool, p.costs.values())) or 1),
    "service": PlanChart(
        "Service level", _service, lambda p: len(set(p.scenario["demand"]["product"])) or 1
    ),
    "utilisation": PlanChart("Utilisation", _utilisation, lambda p: len(utilisation(p))),
    "bottlenecks": PlanChart("Bottlenecks", _bottlenecks, lambda p: len(p.shadow_prices)),
    "production": PlanChart("Production by site", _production, lambda p: _site_rows(p.production)),
    "blending": PlanChart(
        "Blending by site", _blending, lambda p: len(p.blending) and _site_rows(p.blending)
    ),
    "co2": PlanChart("CO2 by source", _co2, lambda p: len(_co2_by_source(p)) if p.co2 else 0),
}


def charts_for(plan: Plan) -> dict[str, PlanChart]:
    return {name: chart for name, chart in CHARTS.items() if plan.is_optimal and chart.rows(plan)}


def _by_site(
    figure: "Canvas", look: Look, plan: Plan, title: str, made: pd.DataFrame, column: str
) -> None:
    made = made[made["quantity"] > 0]
    totals = made.groupby("site")["quantity"].sum().sort_values(ascending=False, kind="stable")
    shown = totals[: _rows_in(figure) - 1]
    title = _some_of(title, len(shown), len(totals), "largest")
    notes = [compact(total) for total in shown]
    axes = _bars(figure, look, title, shown.index, shown.to_numpy(), notes, "none")
    colours, left, keys = _colours(plan), np.zeros(len(shown)), {}
    for product, own in made[made["site"].isin(shown.index)].groupby(column, sort=False):
        amounts = (
            own.groupby("site")["quantity"].sum().reindex(shown.index, fill_value=0.0).to_numpy()
        )
        bars = axes.barh(range(len(shown)), amounts, 0.66, left, color=colours[product])
        keys[plain(product, 18)], left = bars, left + amounts
    across = 6 if max(map(len, keys), default=0) <= 8 else 4
    if keys:
        handles, labels = list(keys.values())[: 2 * across], list(keys)[: 2 * across]
        legend_below(figure, look, handles=handles, labels=labels, ncols=across, handlelength=0.8)


def _bars(
    figure: "Canvas",
    look: Look,
    title: str,
    names: Sequence[str],
    values: Floats,
    notes: Sequence[str],
    colours: str | Sequence[str],
    whole: float | None = None,
    room: float = 1.0,
) -> "Axes":
    """Level bars from the top down, each with its figure at its end; on a track if of a whole.

    `room` widens the space for names.
    """
    width = figure.bbox.width / figure.dpi
    heading = figure.suptitle(plain(title), x=0.1 / width, ha="left", color=look.text)
    heading.set(size=FONT_SIZE + 1.5, weight="bold")
    axes = styled_axes(figure, look, values="x")
    axes.set_xticks([])
    if not len(values):
        say_instead(axes, look, "None")
        return axes
    rows, ends = np.arange(len(values)), values.clip(min=whole or 0.0)
    if whole:
        axes.barh(rows, whole, 0.66, color=look.border)
    axes.barh(rows, values, 0.66, color=colours)
    longest = int(width * _LETTERS_PER_INCH * room)
    axes.set_yticks(rows, [plain(name, longest) for name in names], color=look.text)
    for row, end, note in zip(rows, ends, notes, strict=True):
        written = axes.annotate(plain(note), (end, row), (4, 0), textcoords="offset points")
        written.set(color=look.muted, size=FONT_SIZE, va="center_baseline")
    axes.spines["left"].set_bounds(-0.5, len(values) - 0.5)
    # A few bars keep the thickness that more would have.
    axes.set_ylim(max(len(values), _rows_in(figure) * 0.6) - 0.5, -0.5)
    axes.set_xlim(min(values.min(), 0.0), ends.max() or abs(values.min()) * 0.01 or 1.0)
    return axes


def _rows_in(figure: "Canvas") -> int:
    return max(3, min(20, int((figure.bbox.height / figure.dpi - 0.35) / _ROW_INCHES)))


def _some_of(title: str, shown: int, count: int, which: str) -> str:
    return title if shown == count else f"{title}: the {shown} {which} of {quantity(count)}"


def _colours(plan: Plan) -> dict[str, str]:
    scenario = plan.scenario
    return dict(zip(scenario["products"]["product"], product_colours(scenario), strict=True))
