"""Where CO2 is emitted: in making and blending at sites, and in carrying along routes."""

import numpy as np
import pandas as pd

from mpcplanner import readable
from mpcplanner.drawing.colours import SERIES
from mpcplanner.drawing.scene import Key, Layer, Lines, Marks, Scene, Sizes, Wording
from mpcplanner.drawing.views.products import Products
from mpcplanner.planning.plan import Plan
from mpcplanner.scenario.activities import ACTIVITIES
from mpcplanner.scenario.names import locate, names_of

_AT_SITES, _ON_ROUTES = SERIES[4], SERIES[7]


def emissions_scene(plan: Plan, products: Products) -> Scene:
    scenario, rows = plan.scenario, plan.table("emissions")
    rows = rows[rows["product"].isin(products.names[products.shown])]
    if not len(rows):
        words = "No CO2 is emitted." if products.shown.all() else "The products chosen emit no CO2."
        return Scene(scenario, "CO2", subtitle=words, network="faint")

    def summed(noun: str) -> tuple[np.ndarray, np.ndarray, Wording, Wording]:
        own = rows[rows[noun] != ""]
        totals = own.groupby(noun, sort=False)["co2"].sum()
        names, co2 = totals.index.to_numpy(object), totals.to_numpy()
        return (
            locate(names, names_of(scenario[f"{noun}s"])),
            co2,
            lambda n: _note(own[own[noun] == names[n]]),
            lambda n: readable.compact(co2[n]),
        )

    routes, carried, *route_words = summed("route")
    sites, made, *site_words = summed("site")
    widths, sizes = Sizes.of_lines(carried), Sizes.of_marks(made)
    layers: list[Layer] = [
        Lines(routes, _ON_ROUTES, widths(carried), note=route_words[0], caption=route_words[1]),
        Marks(sites, _AT_SITES, sizes(made), "circle", *site_words),
    ]
    legend = [Key("Made or blended", _AT_SITES, "circle"), *sizes.keys("CO2", "ring")] * bool(
        len(sites)
    )
    legend += [Key("Carried", _ON_ROUTES), *widths.keys("CO2")] * bool(len(routes))
    subtitle = (
        f"{readable.quantity(rows['co2'].sum())} in all: {readable.quantity(made.sum())} at sites "
        f"and {readable.quantity(carried.sum())} on routes."
    )
    return Scene(scenario, "CO2", layers, legend, subtitle, "dim")


def _note(rows: pd.DataFrame) -> str:
    return "\n".join(
        f"{row.product} {ACTIVITIES[row.activity].participle}: {readable.quantity(row.co2)} CO2"
        for row in rows.itertuples()
    )
