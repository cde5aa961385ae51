"""Sections on what the plan chose: the recipe at each base, and which sites are open."""

import math
from collections.abc import Iterator

import pandas as pd

from mpcplanner.planning.briefing import Section
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.presenting import presented, with_columns
from mpcplanner.planning.results import ResultColumn
from mpcplanner.readable import quantity


def recipes(plan: Plan) -> Iterator[Section]:
    """For each blend with open shares or a specification: the mean over the plan at each site."""
    inputs = plan.scenario["recipes"]
    chosen = {*inputs["blend"][inputs.is_blank("share")], *plan.scenario["specs"]["blend"]}
    if not chosen:
        return
    used, reached = plan.table("blend_components"), plan.table("blend_qualities")
    keys = [name for name in ("site", "blend", "period") if name in plan.blending]
    reached = reached.merge(plan.blending[[*keys, "quantity"]], on=keys)
    for blend, parts in used[used["blend"].isin(chosen)].groupby("blend", sort=False):
        amounts = parts.pivot_table("quantity", "site", "component", "sum", 0.0, sort=False)
        blended = amounts.sum(axis=1)
        figures, about = {"blend": blend, "blended": blended}, {}
        for n, component in enumerate(amounts.columns[amounts.any()]):
            figures[f"share {n}"] = (amounts[component] / blended).where(amounts[component] > 0)
            about[f"share {n}"] = ResultColumn("share", label=component)
        specified = []
        qualities = reached[reached["blend"] == blend].groupby("quality", sort=False)
        for n, (quality, rows) in enumerate(qualities):
            carried = (rows["value"] * rows["quantity"]).groupby(rows["site"]).sum()
            figures[f"quality {n}"] = carried / blended
            about[f"quality {n}"] = ResultColumn(label=quality)
            specified += _specification(quality, rows["minimum"].min(), rows["maximum"].max())
        frame = pd.DataFrame(figures).sort_values("blended", ascending=False).reset_index()
        table = presented(plan.scenario, frame, with_columns(about))
        lines = [f"Specification: {'; '.join(specified)}."] if specified else []
        yield Section(f"Recipe of {blend}", lines, table.only("site", "blended", *about))


def _specification(quality: str, least: float, most: float) -> list[str]:
    if math.isfinite(least) and math.isfinite(most):
        return [f"{quality} from {quantity(least)} to {quantity(most)}"]
    if math.isfinite(least):
        return [f"{quality} at least {quantity(least)}"]
    return [f"{quality} at most {quantity(most)}"] if math.isfinite(most) else []
