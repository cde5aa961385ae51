"""Sections on costs, margins and CO2."""

import pandas as pd

from mpcplanner.planning.briefing import Section
from mpcplanner.planning.explain.margins import markets_left
from mpcplanner.planning.measures import CO2, COSTS, REVENUE
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.presenting import presented, with_columns
from mpcplanner.planning.results import ResultColumn
from mpcplanner.scenario.activities import BLENDING, PRODUCTION, TRANSPORT
from mpcplanner.scenario.names import locate

_MOST_MARKETS = 6
_MARGINS = {
    "revenue": ResultColumn("money"),
    "margin": ResultColumn("money"),
    "per_unit": ResultColumn("rate", label="Margin"),
    "share": ResultColumn("share", label="Of revenue"),
}


def costs(plan: Plan) -> Section:
    spent = {COSTS[k].label: cost for k, cost in plan.costs.items() if cost and k != REVENUE.name}
    frame = pd.DataFrame(
        {"kind": [*spent, "Total"], "cost": [*spent.values(), sum(spent.values())]}
    )
    if spent and min(spent.values()) > 0:
        frame["share"] = frame["cost"] / sum(spent.values())
    table = presented(plan.scenario, frame.astype({"cost": float}))
    return Section("Cost by kind", table=table, charted=["cost"], has_total=True)


def margins(plan: Plan, by: str) -> Section | None:
    """By product or region: revenue less the cost to serve, so that they add up to the profit."""
    if plan.profit is None:
        return None
    served, sites = plan.table("cost_to_serve"), plan.scenario["sites"]
    site = locate(served["site"].to_numpy(dtype=object), sites["site"])
    names = served["product"] if by == "product" else pd.Series(sites["region"][site])
    if not names[site >= 0].any():
        return None
    names = names.replace("", "(none)").where(site >= 0, "Reaches no delivery").rename(by)
    figures = {"delivered": served["delivered"], "revenue": 0.0 - served[REVENUE.column]}
    sums = pd.DataFrame(figures | {"margin": 0.0 - served["total"]}).groupby(names).sum()
    sums = sums.sort_values("margin", ascending=False)
    frame = pd.concat([sums, sums.sum().to_frame("Total").T]).rename_axis(by).reset_index()
    frame["per_unit"] = frame["margin"] / frame["delivered"].where(frame["delivered"] > 0)
    frame["share"] = frame["margin"] / frame["revenue"].where(frame["revenue"] > 0)
    titles = {"product": "Margin by product", "region": "Margin by region"}
    table = presented(plan.scenario, frame, with_columns(_MARGINS))
    return Section(titles[by], table=table, charted=["margin"], has_total=True)


def markets(plan: Plan) -> Section | None:
    lines = markets_left(plan, _MOST_MARKETS) if plan.profit is not None else []
    return Section("Markets left unserved", lines) if lines else None


def emissions(plan: Plan) -> Section | None:
    if plan.co2 is None:
        return None
    sources = {"Production": PRODUCTION, "Blending": BLENDING, "Transport": TRANSPORT}
    emitted = [float(plan.totals(kind, CO2).quantity.sum()) for kind in sources.values()]
    frame = pd.DataFrame({"source": [*sources, "Total"], "co2": [*emitted, plan.co2]})
    if plan.co2 and min(emitted) >= 0:
        frame["share"] = frame["co2"] / plan.co2
    return Section("CO2", table=presented(plan.scenario, frame), charted=["co2"], has_total=True)
