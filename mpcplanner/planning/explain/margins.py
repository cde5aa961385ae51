"""What each delivery earns over its cost, and why a market is left unserved."""

import math
from typing import Any

import numpy as np
import pandas as pd

from mpcplanner.arrays import Floats, pick
from mpcplanner.planning.explain.words import unit_of
from mpcplanner.planning.markets import selling_prices
from mpcplanner.planning.measures import REVENUE
from mpcplanner.planning.plan import Plan
from mpcplanner.readable import quantity


def margins(plan: Plan, break_even: Floats | None = None) -> pd.DataFrame:
    """The rows of the cost to serve, so `margin` adds up to the profit.

    `break_even` has a price for each demand, as prices/break_even.py finds them.
    """
    served, count = plan.table("cost_to_serve"), len(plan.shortages)
    demand = np.append(np.arange(count), -1)[: len(served)]
    prices = np.full(count, np.nan) if break_even is None else break_even
    revenue = 0.0 - served.get(REVENUE.column, 0.0 * served["total"])
    short, prices = pick(plan.shortages, demand, 0.0), pick(prices, demand, np.nan)
    verdicts = {
        "": demand < 0,
        "served": short == 0,
        "cannot be served": np.isinf(prices),
        "not worth serving": np.isfinite(prices),
    }
    frame = served[["site", "product", "delivered"]].assign(
        unserved=short,
        revenue=revenue,
        cost=served["total"] + revenue,
        margin=0.0 - served["total"],
        margin_per_unit=revenue / served["delivered"].replace(0, np.nan) - served["per_unit"],
        selling_price=pick(selling_prices(plan), demand, np.nan),
        break_even_price=prices,
        verdict=np.select(list(verdicts.values()), list(verdicts), "short").astype(object),
    )
    return frame.join(served.filter(["period"]))


def margins_over_all(plan: Plan) -> pd.DataFrame:
    """For all periods together. The break-even price is the lowest of any period."""
    rows = plan.table("margins")[: len(plan.shortages)]
    lowest = rows.groupby(["site", "product"], sort=False)["break_even_price"].min()
    return margins(plan.in_period(None), lowest.to_numpy())


def why_unserved(plan: Plan, row: Any) -> str:
    """A sentence on a row of the margins that has demand unserved."""
    amount = unit_of(plan.scenario, row.product).amount(row.unserved)
    if math.isnan(row.break_even_price):
        return f"{amount} not served."
    if math.isinf(row.break_even_price):
        return f"{amount} cannot be served without giving up other deliveries."
    today, needed = plan.money(row.selling_price), plan.money(row.break_even_price)
    return f"{amount} not worth serving at {today}. It would pay from {needed}."


def markets_left(plan: Plan, most: int) -> list[str]:
    """A line for each of the largest markets that have a price and are not served in full."""
    rows = plan.in_period(plan.period).table("margins")
    rows = rows[(rows["unserved"] > 0) & rows["selling_price"].notna()]
    largest = rows.sort_values("unserved", ascending=False, kind="stable").head(most)
    lines = [f"{r.product} at {r.site}: {why_unserved(plan, r)}" for r in largest.itertuples()]
    more = f"And {quantity(len(rows) - most)} more, which the margins list."
    return lines + [more] * (len(rows) > most)


def margin_by(plan: Plan, column: str) -> pd.DataFrame:
    """Sums for each site or product that has demand, the largest margin first."""
    rows = plan.table("margins")[: len(plan.shortages)]
    sums = rows.groupby(column, sort=False)[["delivered", "unserved", "revenue", "margin"]].sum()
    return sums.sort_values("margin", ascending=False, kind="stable")
