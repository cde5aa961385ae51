"""Pictures of what-ifs: the difference map, the waterfall, the sweep and the outage ranking."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from mpcplanner.arrays import Texts
from mpcplanner.drawing.chart_style import FONT_SIZE, legend, plain, say_instead, styled_axes
from mpcplanner.drawing.colours import SERIES, Look
from mpcplanner.drawing.scene import Key, Layer, Lines, Marks, Scene, SiteShape, Sizes
from mpcplanner.planning.measures import COSTS, REVENUE
from mpcplanner.planning.whatifs import difference
from mpcplanner.planning.whatifs.comparison import Outcome, bottom_line
from mpcplanner.planning.whatifs.openings import OPENS, opening_words
from mpcplanner.readable import Money, compact, quantity, signed
from mpcplanner.scenario.activities import (
    ACTIVITIES,
    BLENDING,
    PRODUCTION,
    SHORTAGE,
    STORAGE,
    TRANSPORT,
    Activity,
)
from mpcplanner.scenario.names import locate, names_of
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.settings import money_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MORE, LESS = SERIES[0], SERIES[4]
_AT_SITES: tuple[tuple[tuple[Activity, ...], str, SiteShape, float], ...] = (
    ((PRODUCTION, BLENDING), "Made or blended", "diamond", 0.65),
    ((STORAGE,), "In stock, over all periods", "base", 0.5),
)
_MOST_BARS = 12
_MOST_DOTS = 40
_TALLEST_ROW = 0.5  # inches


def title_of(outcome: Outcome) -> str:
    return outcome.whatif or "Base case"


def difference_scene(before: Outcome, after: Outcome, movers: pd.DataFrame) -> Scene:
    """Where more and less is carried, made, blended, stocked and lacking, and what opens."""
    scenario, moved = _union(before.scenario, after.scenario), movers[movers["change"].abs() > 0]
    routed, short = moved["activity"] == TRANSPORT.name, moved["activity"] == SHORTAGE.name
    layers: list[Layer] = []
    keys, line = [Key("More", MORE), Key("Less", LESS)], bottom_line([before, after])
    if routed.any():
        # A product that gives way to another on one route is not cancelled out.
        at = _Places(scenario, moved[routed], "route", by_sign=True)
        widths = Sizes.of_lines(at.change)
        layers.append(Lines(at.rows, at.colours(MORE, LESS), widths(at.change), note=at.note))
        units = set(scenario["products"]["unit"].tolist())
        keys += widths.keys(units.pop() if len(units) == 1 else "")
    for kinds, label, shape, scale in _AT_SITES:
        if len(done := moved[moved["activity"].isin([kind.name for kind in kinds])]):
            at = _Places(scenario, done, "site")
            sizes, colours = Sizes.of_marks(at.change)(at.change) * scale, at.colours(MORE, LESS)
            layers.append(Marks(at.rows, colours, sizes, shape, at.note, at.caption))
            keys.append(Key(label, "muted", shape))
    if short.any():
        at = _Places(scenario, moved[short], "site")
        sizes = Sizes.of_marks(at.change)(at.change) * 0.45
        layers.append(Marks(at.rows, at.colours("error", "good"), sizes, "circle", at.note))
        words = ("Less sold", "More sold") if line.is_profit else ("More shortage", "Less shortage")
        keys += [Key(words[0], "error", "circle"), Key(words[1], "good", "circle")]
    if (
        "decision" in movers
        and (at_site := (movers["decision"] != "") & (movers["site"] != "")).any()
    ):
        layers.append(_openings(scenario, movers[at_site]))
        keys += [Key("Opens", MORE, "ring"), Key("Shuts", LESS, "ring")]
    change = float(difference(after.total_cost, before.total_cost))
    subtitle = f"{line.change_in_words(change)}." + ("" if layers else " No flow changes.")
    title = f"{title_of(after)}, against {before.whatif or 'the base'}"
    return Scene(scenario, title, layers, keys, subtitle, zoom=bool(layers))


def _openings(scenario: Scenario, flips: pd.DataFrame) -> Marks:
    """A ring for each site at which something opens or shuts. A site's own row comes first."""
    first = flips.drop_duplicates("site")

    def note(entry: int) -> str:
        rows = flips[flips["site"] == first["site"].iloc[entry]].itertuples()
        said = ((opening_words(row.activity, row.decision), row.product) for row in rows)
        return "\n".join(": ".join(filter(None, parts)) for parts in said)

    sites = locate(first["site"].to_numpy(dtype=object), names_of(scenario["sites"]))
    colours = np.where(first["decision"] == OPENS, MORE, LESS).astype(object)
    return Marks(sites, colours, shape="ring", note=note)


def _union(before: Scenario, after: Scenario) -> Scenario:
    for name in ("sites", "routes"):
        gone = locate(names_of(before[name]), names_of(after[name])) < 0
        if gone.any():
            after = after.with_tables(after[name].joined(before[name].take(gone)))
    return after


class _Places:
    """Movers summed over the products at each site or route."""

    def __init__(
        self, scenario: Scenario, moved: pd.DataFrame, noun: str, by_sign: bool = False
    ) -> None:
        row = locate(moved[noun].to_numpy(dtype=object), names_of(scenario[f"{noun}s"]))
        change = moved["change"].to_numpy()
        keys, self._entry = np.unique(2 * row + by_sign * (change > 0), return_inverse=True)
        self.rows, self._moved = keys // 2, moved
        self.change = np.bincount(self._entry, change).astype(float)

    def colours(self, more: str, less: str) -> Texts:
        return np.where(self.change >= 0, more, less).astype(object)

    def note(self, entry: int) -> str:
        return "\n".join(
            f"{row.product} {ACTIVITIES[row.activity].participle}: "
            f"{quantity(row.before)} → {quantity(row.after)}"
            for row in self._moved[self._entry == entry].itertuples()
        )

    def caption(self, entry: int) -> str:
        return signed(self.change[entry], compact)


def outage_scene(scenario: Scenario, ranking: pd.DataFrame) -> Scene:
    """Each site and route by the harm that losing it does."""
    column, title = _harm_measure(ranking)
    money = money_of(scenario)
    harm = ranking[column].fillna(0).clip(lower=0).to_numpy()

    def layer(table: str) -> Layer:
        here = (ranking["table"] == table).to_numpy()
        part, amounts = ranking[here], harm[here]
        rows = locate(part["place"].to_numpy(dtype=object), names_of(scenario[table]))
        colours = np.where(part["lost_demand"] > 0, "error", "accent").astype(object)

        def note(entry: int) -> str:
            cost, lost = part.iloc[entry][["extra_cost", "lost_demand"]]
            return f"If closed: cost {money.signed(cost)}, {quantity(lost)} more undelivered"

        def caption(entry: int) -> str:
            return (money.compact if column == "extra_cost" else compact)(amounts[entry])

        if table == "routes":
            return Lines(rows, colours, Sizes.of_lines(harm)(amounts), note=note, caption=caption)
        return Marks(rows, colours, Sizes.of_marks(harm)(amounts), "symbol", note, caption)

    keys = [Key("Demand is lost", "error", "circle"), Key("None is lost", "accent", "circle")]
    return Scene(scenario, title, [layer("routes"), layer("sites")], keys, zoom=True)


def _harm_measure(ranking: pd.DataFrame) -> tuple[str, str]:
    if (ranking["lost_firm_demand"] > 0).any():
        return "lost_firm_demand", "Firm demand lost if closed"
    return "extra_cost", "Extra cost if closed"


def draw_waterfall(figure: "Figure", look: Look, before: Outcome, after: Outcome) -> None:
    """From zero, as the change is often a sliver of the total."""
    steps = {k: float(difference(after.costs.get(k, 0), before.costs.get(k, 0))) for k in COSTS}
    steps = {kind: step for kind, step in steps.items() if step}
    line, total = bottom_line([before, after]), difference(after.total_cost, before.total_cost)
    steps = dict(sorted(steps.items(), key=lambda step: step[0] != REVENUE.name))
    lengths = line.value(np.array([*steps.values(), float(total)]))
    ends = np.append(np.cumsum(lengths[:-1]), lengths[-1])
    rows = np.arange(len(lengths))
    axes = styled_axes(
        figure, look, "Effect on profit" if line.is_profit else "Change in cost", "x"
    )
    if not steps:
        say_instead(axes, look, "No part of the cost changes")
        return
    colours = [*(look.error if step > 0 else look.good for step in steps.values()), look.accent]
    axes.barh(rows, lengths, 0.66, left=ends - lengths, color=colours)
    axes.vlines(ends[:-1], rows[:-1], rows[1:], look.muted, linewidth=0.7, zorder=0.9)
    axes.axvline(0, color=look.muted, linewidth=0.8)
    for row, length, right in zip(rows, lengths, np.maximum(ends, ends - lengths), strict=True):
        _write(
            axes,
            look,
            line.money.signed(length, short=True),
            (max(right, 0), int(row)),
            (3, 0),
            va="center",
        )
    axes.set_yticks(
        rows, [*(COSTS[kind].label for kind in steps), "Profit" if line.is_profit else "Total"]
    )
    axes.set_ylim(max(len(rows), figure.get_figheight() / _TALLEST_ROW) - 0.4, -0.6)
    left, right = min(ends.min(), 0), max(ends.max(), 0)
    axes.set_xlim(
        left - 0.02 * (right - left),
        right + (0.5 if line.money.currency else 0.3) * (right - left or 1),
    )
    axes.locator_params(axis="x", nbins=3)


def draw_sweep(
    figure: "Figure",
    look: Look,
    sweep: pd.DataFrame,
    title: str,
    today: float,
    in_percent: bool,
    money: Money,
) -> None:
    unit = 100 if in_percent else 1
    column, heading = ("profit", "Profit") if "profit" in sweep else ("total_cost", "Total cost")
    values, costs = sweep["value"].to_numpy() * unit, sweep[column].to_numpy()
    planned = ~np.isnan(costs)
    if planned.any() and np.ptp(costs[planned]) < 0.05 * abs(costs[planned]).max():
        # Short numbers on the axis would all read the same.
        zero = float(np.interp(np.nan_to_num(today * unit), values[planned], costs[planned]))
        costs, heading = costs - zero, f"{heading}, against {money(zero)}"
    axes = styled_axes(figure, look, plain(heading))
    axes.set_xlabel(plain(title, 90))
    axes.xaxis.set_major_formatter(lambda value, _: compact(value) + "%" * in_percent)
    axes.set_xlim(values[0] - np.ptp(values) / 40, values[-1] + np.ptp(values) / 40)
    line = "-" if sweep["exact"].all() else "--"
    dots = "o" if len(values) <= _MOST_DOTS else ""
    axes.plot(values, costs, line, color=look.accent, marker=dots, markersize=4.5, linewidth=1.6)
    shortage = sweep["shortage"]
    if (is_short := (shortage > shortage.min() + 1e-9 * shortage.max()).to_numpy()).any():
        # The piece that leads to a point with shortage is short all along.
        touched = np.where(np.convolve(is_short, [1, 1, 1])[1:-1] > 0, costs, np.nan)
        short = axes.plot(values, touched, line, color=look.warning, linewidth=2.4)
        legend(
            axes, look, list(short), ["More shortage" if shortage.min() else "Shortage"], loc="best"
        )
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
        where = {"xycoords": axes.get_xaxis_transform(), "va": "top"}
        _write(axes, look, "today", (today * unit, 1), (3, -2), **where)


def draw_outages(figure: "Figure", look: Look, ranking: pd.DataFrame) -> None:
    column, title = _harm_measure(ranking)
    worst = ranking.head(_MOST_BARS)
    figures = worst[column].fillna(0).to_numpy()
    axes = styled_axes(figure, look, title, values="x")
    loses = (worst["lost_demand"] > 0).to_numpy()
    bars = axes.barh(
        np.arange(len(worst)), figures, 0.66, color=np.where(loses, look.error, look.accent)
    )
    for row, value in enumerate(figures):
        _write(axes, look, compact(value), (max(value, 0), row), (3, 0), va="center")
    if loses.any():
        legend(axes, look, [bars[int(loses.argmax())]], ["Demand is lost"], loc="lower right")
    axes.set_yticks(np.arange(len(worst)), [plain(name, 24) for name in worst["place"]])
    axes.set_ylim(max(len(worst), 5) - 0.4, -0.6)
    axes.margins(x=0.25)
    axes.locator_params(axis="x", nbins=3)


def _write(
    axes: "Axes",
    look: Look,
    text: str,
    at: tuple[float, float],
    offset: tuple[float, float],
    **placing: Any,
) -> None:
    axes.annotate(
        plain(text),
        at,
        offset,
        textcoords="offset points",
        color=look.text,
        size=FONT_SIZE,
        **placing,
    )
