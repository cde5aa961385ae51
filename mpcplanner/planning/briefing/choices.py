"""Sections on what the plan chose: the recipe at each base, and which sites are open."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from mpcplanner.planning.briefing import Section
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.presenting import presented, with_columns
from mpcplanner.planning.results import RESULTS, ResultColumn
from mpcplanner.readable import listed, quantity

_OPEN_OF = {
    "sites": "Optional sites open: {open} of {all}.",
    "routes": "Optional routes open: {open} of {all}.",
    "production": "Optional production open: {open} of {all}.",
    "blending": "Optional blending open: {open} of {all}.",
}


def decisions(plan: Plan) -> Section | None:
    """What is open comes first, and within that the dearest."""
    if plan.decided is None:
        return None
    lines = [how_decided(plan), "The plan's prices hold for these decisions as they are."]
    if not RESULTS["decisions"].applies(plan):  # only single sources were chosen
        return Section("Decisions", lines)
    frame = plan.table("decisions")
    is_open, is_optional = frame["open"] == "yes", frame["optional"] == "yes"
    for name, sentence in _OPEN_OF.items():
        if count := (among := is_optional & (frame["table"] == name)).sum():
            said = sentence.format(open=quantity((among & is_open).sum()), all=quantity(count))
            lines.insert(-2, said)
    if not is_open.all():  # they come last, where a long table is cut
        lines.insert(-2, f"Shut: {listed(opening_names(frame)[~is_open], 8)}.")
    frame = frame.assign(
        name=opening_names(frame),
        state=np.select([~is_open, is_optional], ["Shut", "Open"], "Open, not optional"),
    ).sort_values(["open", "fixed_cost"], ascending=False, kind="stable")
    frame = frame[["name", "state", "fixed_cost"]]
    frame.loc[-1] = ["Total", "", frame["fixed_cost"].sum()]
    table = presented(plan.scenario, frame, with_columns({"name": ResultColumn(label="Place")}))
    return Section("What is open", lines, table, has_total=True)


def opening_names(decisions: pd.DataFrame) -> pd.Series:
    """Such as "B2", or "B2: Mix blending"."""
    of_a_row = decisions["place"] + ": " + decisions["product"] + " " + decisions["table"]
    return of_a_row.where(decisions["product"] != "", decisions["place"])


def how_decided(plan: Plan) -> str:
    assert plan.decided
    if plan.decided.how == "held":
        return "The decisions were held from an earlier plan. Deciding afresh may do better."
    if plan.gap is None:
        return "The search was stopped early, and it is not known how much better a plan could be."
    if plan.decided.how == "stopped":
        return f"The search was stopped early. Other decisions gain at most {plan.money(plan.gap)}."
    if plan.gap:
        return f"Other decisions gain at most {plan.money(plan.gap)}."
    return "No other decisions do better."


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
