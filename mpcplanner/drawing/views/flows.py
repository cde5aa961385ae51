"""What goes where."""

import numpy as np

from mpcplanner import readable
from mpcplanner.drawing.scene import Key, Lines, Marks, Scene, Sizes
from mpcplanner.drawing.views.products import Products
from mpcplanner.planning.activities import Activity
from mpcplanner.planning.plan import Plan


def flows_scene(plan: Plan, products: Products) -> Scene:
    activities = plan.compiled.activities
    moves, quantity = activities.transport, plan.quantities("transport")
    used = np.flatnonzero(quantity > 0)
    used = used[products.shown[moves.product[used]]]
    product, amount = moves.product[used], quantity[used]
    widths = Sizes.of_lines(amount)

    def note(n: int) -> str:
        freight = readable.money(amount[n] * moves.freight[used[n]])
        carried = products.amount(amount[n], product[n])
        return f"{products.names[product[n]]}: {carried}, freight {freight}"

    lines = Lines(
        moves.place[used],
        products.colours[product],
        widths(amount),
        note=note,
        caption=lambda n: readable.compact(amount[n]),
    )
    makers = _doing(plan, "production", activities.production, "Makes", products)
    blenders = _doing(plan, "blending", activities.blending, "Blends", products)
    legend = products.keys(product, "line")
    legend += widths.keys(products.unit(product)) if len(used) else []
    legend += [Key("Factory at work", "ink", "factory")] * bool(len(makers.sites))
    legend += [Key("Blending point", "ink", "diamond")] * bool(len(blenders.sites))
    subtitle = "" if len(used) else "Nothing is moved."
    return Scene(plan.scenario, "Flows", [lines, makers, blenders], legend, subtitle, "faint")


def _doing(plan: Plan, block: str, activity: Activity, verb: str, products: Products) -> Marks:
    quantity = plan.quantities(block)
    busy = np.flatnonzero(quantity > 0)
    sites = np.unique(activity.place[busy])

    def note(n: int) -> str:
        return "\n".join(
            f"{verb} {products.amount(quantity[row], product)} of {products.names[product]}"
            for row in busy[activity.place[busy] == sites[n]]
            for product in [activity.product[row]]
        )

    return Marks(sites, "ink", shape="diamond" if block == "blending" else "symbol", note=note)
