"""What is in stock at the end of a period, and what is on its way."""

import numpy as np

from mpcplanner import readable
from mpcplanner.arrays import Floats
from mpcplanner.drawing.scene import Key, Layer, Lines, Marks, Pies, Scene, Sizes
from mpcplanner.drawing.views.products import Products
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.timeline import on_the_way, stock_levels

_MOST_CAPTIONS = 30


def stock_scene(plan: Plan, products: Products) -> Scene:
    """Sizes are on one scale for all periods, so that stock is seen to build up and run down."""
    scenario, moving = plan.scenario, on_the_way(plan)
    sites, levels = stock_levels(plan)
    levels = levels * products.shown
    totals = levels.sum(axis=2)
    peaks = totals.argmax(axis=0)
    when = peaks if plan.period is None else np.full(len(sites), plan.period)
    parts: Floats = levels[when, np.arange(len(sites))]
    held, sizes = np.flatnonzero(parts.any(axis=1)), Sizes.of_marks(totals.ravel())
    volume = parts[held].sum(axis=1)

    def note(n: int) -> str:
        site = held[n]
        lines = [
            f"    {products.names[row]}: {products.amount(parts[site, row], row)}"
            for row in np.flatnonzero(parts[site]).tolist()
        ]
        head = "Most stock, at the end of {}:" if plan.period is None else "At the end of {}:"
        return "\n".join([head.format(plan.period_names[when[site]]), *lines])

    shown = np.flatnonzero(products.shown[moving.product])
    carried, amount = moving.product[shown], moving.quantity[shown]
    empty = np.delete(sites, held)
    layers: list[Layer] = [
        Lines(
            moving.place[shown],
            products.colours[carried],
            Sizes.of_lines(amount)(amount) / 2,
            dashed=True,
            note=lambda n: (
                f"{products.names[carried[n]]}: {products.amount(amount[n], carried[n])} on its way"
            ),
        ),
        Marks(empty, "muted", note=lambda _: "Could keep stock, and has none"),
        Pies(
            sites[held],
            parts[held],
            list(products.colours),
            sizes(volume),
            note,
            (lambda n: readable.compact(volume[n])) if len(held) <= _MOST_CAPTIONS else None,
        ),
    ]
    ever = np.flatnonzero(levels.any(axis=(0, 1)))
    unit = products.unit(ever) if len(ever) else ""
    legend = products.keys(np.append(ever, carried), "circle")
    legend += sizes.keys(unit, "ring") if len(ever) else []
    legend += [Key("On its way", "muted", "dashes")] * bool(len(shown))
    legend += [Key("No stock", "muted", "base")] * bool(len(empty))
    return Scene(scenario, "Stock", layers, legend, _subtitle(plan, totals, unit), "dim")


def _subtitle(plan: Plan, totals: Floats, unit: str) -> str:
    if not totals.size:
        return "No site can keep stock."
    by_period = totals.sum(axis=1)
    period = int(by_period.argmax()) if plan.period is None else plan.period
    if not by_period[period]:
        return "Nothing is kept." if plan.period is None else "Nothing is left at its end."
    amount = f"{readable.quantity(by_period[period])} {unit}".strip()
    if plan.period is None:
        name = plan.period_names[period]
        return f"Each site at its fullest. All together hold most at the end of {name}: {amount}."
    sites = readable.counted(len(np.flatnonzero(totals[period])), "site")
    return f"{amount} at its end, at {sites}."
