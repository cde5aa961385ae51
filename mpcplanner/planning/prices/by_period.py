"""A bound's use and price, period by period."""

import numpy as np
import pandas as pd

from mpcplanner.planning.plan import Plan


def bound_by_period(plan: Plan, index: int) -> pd.DataFrame:
    """For one row of the shadow prices: period, limit, used, binds and price.

    `limit` is the figure in force, after the calendar. `price` is that period's part of the
    bound's price, so the parts add up to it. A bound over the whole plan has one blank period.
    """
    bounds, each = plan.bounds, plan.bounds.each
    entries, is_minimum = bounds.entries_of(index), bounds.is_minimum[index]
    price = plan.prices[1][each.variable[entries]]
    price = each.weight[entries] * (price.clip(min=0) if is_minimum else price.clip(max=0))
    columns = {"limit": each.figure[entries], "binds": each.is_met[entries], "price": price}
    # A blend that is not made has no share or quality.
    columns["used"] = np.where(each.weight[entries] != 0, each.reached[entries], np.nan)
    frame = (
        pd.DataFrame(columns)
        .groupby(each.period[entries])
        .agg(
            {
                "limit": "first",
                "used": "min" if is_minimum else "max",
                "binds": "any",
                "price": "sum",
            }
        )
    )
    names = [plan.compiled.periods[n].name if n >= 0 else "" for n in frame.index]
    frame.insert(0, "period", names)
    return frame.reset_index(drop=True)
