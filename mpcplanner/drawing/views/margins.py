"""What each consumer earns, and the markets that the plan leaves."""

import math
from functools import partial

import numpy as np
import pandas as pd

from mpcplanner import readable
from mpcplanner.drawing.mapping.palette import RAMP
from mpcplanner.drawing.scene import Key, Layer, Marks, Scene, SiteShape, Sizes
from mpcplanner.drawing.views.deliveries import colour_classes
from mpcplanner.drawing.views.products import Products
from mpcplanner.planning.explain.margins import why_unserved
from mpcplanner.planning.explain.words import unit_of
from mpcplanner.planning.plan import Plan

_PARTLY_AND_WHOLLY: tuple[SiteShape, ...] = ("ring", "cross")


def margins_scene(plan: Plan, products: Products) -> Scene:
    if plan.profit is None:
        return Scene(plan.scenario, "Margins", subtitle="Nothing has a selling price yet.")
    site, product = plan.demands.site, plan.demands.product
    shown = np.flatnonzero(products.shown[product] & (plan.demands.quantity > 0))
    if not len(shown):
        return Scene(plan.scenario, "Margins", subtitle="Nobody needs the products chosen.")
    rows = plan.table("margins").iloc[shown]
    sites, which = np.unique(site[shown], return_inverse=True)

    def at_sites(values: pd.Series) -> np.ndarray:
        return np.bincount(which, values.fillna(0).to_numpy(float))

    def note(chosen: np.ndarray, n: int) -> str:
        own = rows[which == chosen[n]].itertuples()
        return "\n".join(sentence for row in own for sentence in _sentences(plan, row))

    delivered = at_sites(rows["delivered"])
    served, unit = np.flatnonzero(delivered), products.unit(product[shown])
    mean = at_sites(rows["margin_per_unit"] * rows["delivered"])[served] / delivered[served]
    colours, keys = colour_classes(mean, plan.money.compact, RAMP[::-1])
    sizes = Sizes(float(delivered.max()) or 1.0, 22.0, 7.0)
    size = np.where(delivered > 0, sizes(delivered), 9.0)
    layers: list[Layer] = [
        Marks(
            sites[served],
            colours,
            size[served],
            "circle",
            partial(note, served),
            lambda n: plan.money.compact(mean[n]),
        )
    ]
    price, short = rows["break_even_price"], rows["unserved"] > 0
    cannot, unsure = at_sites(np.isinf(price)) > 0, at_sites(short & price.isna()) > 0
    for partly, wholly, colour, here in (
        (
            "Partly not worth serving",
            "Not worth serving",
            "ink",
            (at_sites(short) > 0) & ~cannot & ~unsure,
        ),
        ("Partly served", "Not served", "muted", unsure & ~cannot),
        ("Cannot be served in full", "Cannot be served", "error", cannot),
    ):
        for shape in _PARTLY_AND_WHOLLY:
            if len(left := np.flatnonzero(here & ((delivered > 0) == (shape == "ring")))):
                tip = None if shape == "ring" else partial(note, left)
                layers.append(Marks(sites[left], colour, size[left] + 4, shape, tip))
                keys.append(Key(partly if shape == "ring" else wholly, colour, shape))
    subtitle = (
        f"Selling price less cost to serve, per {unit or 'unit'}. "
        f"{plan.money.compact(rows['margin'].sum())} in all, "
        f"from {readable.counted(len(served), 'site')}."
    )
    keys += sizes.keys(unit, "circle") if len(served) else []
    return Scene(plan.scenario, "Margins", layers, keys, subtitle, "dim")


def _sentences(plan: Plan, row: pd.Series) -> list[str]:
    unit, said = unit_of(plan.scenario, row.product), []
    if not math.isnan(row.margin_per_unit):
        margin = plan.money(row.margin_per_unit)
        said.append(f"{row.product}: {margin} per {unit.one}, on {unit.amount(row.delivered)}")
    if row.unserved:
        said.append(f"{row.product}: {why_unserved(plan, row)}")
    return said
