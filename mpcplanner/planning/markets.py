"""Demand as markets: what each unit earns, and which demand the plan is free to leave."""

import numpy as np

from mpcplanner.arrays import Flags, Floats
from mpcplanner.planning.plan import Plan
from mpcplanner.scenario.names import own_or_products


def selling_prices(plan: Plan) -> Floats:
    """For each of the plan's demands; NaN where it earns nothing."""
    return _of_demands(plan, "selling_price")


def is_optional(plan: Plan) -> Flags:
    """The demands with a selling price and no cost for going short."""
    return ~np.isnan(selling_prices(plan)) & (_of_demands(plan, "shortage_penalty") <= 0)


def unmet(plan: Plan) -> Floats:
    """The shortages that are a cause for alarm: those of optional markets are 0 here."""
    if plan.profit is None:
        return plan.shortages
    return np.where(is_optional(plan), 0.0, plan.shortages)


def _of_demands(plan: Plan, column: str) -> Floats:
    """The demands are each period's rows in turn."""
    periods = plan.compiled.periods
    every = np.concatenate([own_or_products(period.scenario, column) for period in periods])
    return every[plan.whole_demands]
