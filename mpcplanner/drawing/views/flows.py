"""What goes where."""

from dataclasses import replace
from functools import cache

import numpy as np

from mpcplanner import readable
from mpcplanner.drawing.scene import Key, Lines, Marks, MarkShape, Scene, Sizes
from mpcplanner.drawing.views.products import Products
from mpcplanner.planning.measures import FREIGHT
from mpcplanner.planning.plan import Plan, Totals
from mpcplanner.planning.timeline import most_carried
from mpcplanner.scenario.activities import BLENDING, PRODUCTION, TRANSPORT


def flows_scene(plan: Plan, products: Products) -> Scene:
    moves = plan.totals(TRANSPORT)
    used = np.flatnonzero(products.shown[moves.product])
    product, amount = moves.product[used], moves.quantity[used]
    freights = cache(lambda: plan.totals(TRANSPORT, FREIGHT).like(moves))
    widths = Sizes.of_lines(amount)
    if plan.period is not None and len(amount):  # one scale, so that a line grows with its flow
        widths = replace(widths, largest=most_carried(plan, products.shown))

    def note(n: int) -> str:
        freight = plan.money(freights()[used[n]])
        carried = products.amount(amount[n], product[n])
        return f"{products.names[product[n]]}: {carried}, freight {freight}"

    lines = Lines(
        moves.place[used],
        products.colours[product],
        widths(amount),
        note=note,
        caption=lambda n: readable.compact(amount[n]),
    )
    makers = _doing(plan.totals(PRODUCTION), "Makes", "symbol", products)
    blenders = _doing(plan.totals(BLENDING), "Blends", "diamond", products)
    legend = products.keys(product, "line")
    legend += widths.keys(products.unit(product)) if len(used) else []
    legend += [Key("Factory at work", "ink", "factory")] * bool(len(makers.sites))
    legend += [Key("Blending point", "ink", "diamond")] * bool(len(blenders.sites))
    subtitle = "" if len(used) else "Nothing is moved."
    return Scene(plan.scenario, "Flows", [lines, makers, blenders], legend, subtitle, "faint")


def _doing(done: Totals, verb: str, shape: MarkShape, products: Products) -> Marks:
    sites, note, _ = products.by_site(done, verb)
    return Marks(sites, "ink", shape=shape, note=note)
