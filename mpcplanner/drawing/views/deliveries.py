"""What consumers get: the cost of one more unit, and what they go without."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from mpcplanner import readable
from mpcplanner.arrays import Floats
from mpcplanner.drawing.mapping.palette import RAMP
from mpcplanner.drawing.scene import Key, Marks, Scene, Sizes
from mpcplanner.drawing.views.products import Products
from mpcplanner.planning.explain.timing import when_short
from mpcplanner.planning.markets import unmet
from mpcplanner.planning.plan import Plan


def marginal_cost_scene(plan: Plan, products: Products) -> Scene:
    scenario, deliveries = plan.scenario, plan.deliveries
    exact = "price_down" in deliveries
    site, product = plan.demands.site, plan.demands.product
    rows = np.flatnonzero(products.shown[product])
    if not len(rows):
        words = "Nobody needs the products chosen." if len(site) else "Nobody needs anything yet."
        return Scene(scenario, "Marginal cost", subtitle=words, network="faint")
    cost = deliveries["marginal_cost"].to_numpy()
    sites, which = np.unique(site[rows], return_inverse=True)
    weight = plan.demands.quantity[rows] + 1e-12
    mean = np.bincount(which, cost[rows] * weight) / np.bincount(which, weight)
    possible = np.isfinite(mean)
    step, keys = colour_classes(mean[possible], plan.money)
    colours = np.full(len(sites), "ink", dtype=object)
    colours[possible] = step

    def sentence(row: int) -> str:
        name, unit = products.names[product[row]], products.units[product[row]] or "unit"
        if not exact:
            return f"{name}: one more {unit} costs at least {plan.money(cost[row])}"
        less = deliveries["price_down"].iloc[row]
        more = f"one more {unit} costs {plan.money(cost[row])}"
        words = f"{name}: {more if math.isfinite(cost[row]) else 'no more can be delivered'}"
        return words + (f", one less saves {plan.money(less)}" if math.isfinite(less) else "")

    marks = Marks(
        sites,
        colours,
        note=lambda n: "\n".join(map(sentence, rows[which == n])),
        caption=lambda n: plan.money(mean[n]) if possible[n] else "",
    )
    shown, unit = products.among(product[rows]), products.unit(product[rows]) or "unit"
    subtitle = f"What one more {unit} costs" + ("" if exact else " at least")
    subtitle += (
        f": {products.names[shown[0]]}."
        if len(shown) == 1
        else ", averaged over the products that each site needs."
    )
    subtitle += " Each is the mean over the periods, by demand." * plan.is_added_up
    subtitle += " Below zero is a gain." * bool((mean < 0).any())
    keys += [Key("No more can be had", "ink", "circle")] * (not possible.all())
    return Scene(scenario, "Marginal cost", [marks], keys, subtitle, "dim")


def colour_classes(
    values: Floats, shown: Callable[[float], str], ramp: Sequence[str] = RAMP
) -> tuple[np.ndarray, list[Key]]:
    """A colour for each value, with about as many values to each colour, and their keys."""
    if not len(values):
        return np.empty(0, dtype=object), []
    values = values.round(6)
    steps = np.unique(values)
    if len(steps) > len(RAMP):
        steps = np.unique(np.quantile(values, np.arange(len(RAMP)) / len(RAMP), method="lower"))
    colours = np.array(ramp, dtype=object)[
        np.linspace(0, len(RAMP) - 1, len(steps)).round().astype(int)
    ]
    step = np.searchsorted(steps, values, "right") - 1
    spans = [(low, values[step == n].max()) for n, low in enumerate(steps)]
    between = " to " if values.min() < 0 else " – "  # a dash would read as a minus
    words = [between.join(dict.fromkeys(map(shown, span))) for span in spans]
    return colours[step], [Key(*key, "circle") for key in zip(words, colours, strict=True)][::-1]


def shortages_scene(plan: Plan, products: Products) -> Scene:
    scenario, short = plan.scenario, unmet(plan)
    site, product = plan.demands.site, plan.demands.product
    demand, shown = plan.demands.quantity, products.shown[product]
    rows = np.flatnonzero(shown & (short > 0))
    sites, which = np.unique(site[rows], return_inverse=True)
    left = np.setdiff1d(site[shown & (plan.shortages > 0)], sites)
    content = np.setdiff1d(site[shown], np.append(sites, left))
    optional = Marks(left, "muted", note=lambda _: "An optional market is left: see Margins")
    met = Marks(content, "#7FB2D9", note=lambda _: "Gets all that it needs")
    legend = [Key("Gets all that it needs", "#7FB2D9", "consumer")] * bool(len(content))
    legend += [Key("Optional market left", "muted", "consumer")] * bool(len(left))
    if not len(rows):
        words = "None: all demand is met" if shown.all() else "None of the products chosen is short"
        words = "None. The Margins view says why optional markets are left" if len(left) else words
        return Scene(scenario, "Shortages", [met, optional], legend, words + ".", "dim")

    missing = np.bincount(which, short[rows]).astype(float)
    needed = np.bincount(site[shown], demand[shown])[sites]
    gets_nothing = missing >= needed * (1 - 1e-9)
    sizes, unit = Sizes.of_marks(missing), products.unit(product[rows])

    def note(n: int) -> str:
        return "\n".join(
            f"{products.names[product[row]]}: {products.amount(short[row], product[row])} short"
            f" ({readable.percent(short[row] / demand[row])} of its demand){when_short(plan, row)}"
            for row in rows[which == n]
        )

    colours = np.where(gets_nothing, "error", "#E69F00").astype(object)
    marks = Marks(
        sites, colours, sizes(missing), "circle", note, lambda n: f"−{readable.compact(missing[n])}"
    )
    keys = [Key("Gets nothing", "error", "circle"), Key("Gets a part", "#E69F00", "circle")]
    total = f"{readable.quantity(missing.sum())} {unit}".strip()
    subtitle = f"{total} short, at {readable.counted(len(sites), 'site')}."
    return Scene(
        scenario,
        "Shortages",
        [met, optional, marks],
        keys + legend + sizes.keys(unit, "ring"),
        subtitle,
        "dim",
    )
