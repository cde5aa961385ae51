"""The selling price at which unserved demand would pay.

Every delivery is held at what the plan gives it, and one shortage is then cut by a unit. The slope
of total cost is what that unit would lose. Where it is infinite, the unit cannot be had at all,
short of taking it from another market.
"""

from dataclasses import replace

import numpy as np

from mpcplanner.arrays import tidy
from mpcplanner.engine.solution import Engine
from mpcplanner.planning.explain.margins import margins
from mpcplanner.planning.markets import selling_prices
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.prices.sensitivity import Shifts
from mpcplanner.planning.prices.slopes import first_pieces, optimum_of
from mpcplanner.progress import Monitor


def with_break_even_prices(plan: Plan, engine: Engine, monitor: Monitor | None = None) -> Plan:
    """The same plan, whose margins say why each unserved market is left."""
    if plan.profit is None or not plan.shortages.any():
        return plan
    if plan.table("margins")["break_even_price"].notna().any():
        return plan
    price, shortage = selling_prices(plan), plan.demands.shortage
    left = np.flatnonzero((plan.shortages > 0) & ~np.isnan(price))
    at, monitor = optimum_of(plan), monitor or Monitor()
    upper, held = at.upper.copy(), shortage[shortage >= 0]
    upper[held] = plan.flow[held]
    each, down = np.arange(len(left)), -np.ones(len(left))
    cuts = Shifts.of((len(upper), len(left)), shortage[left], each, 0 * down, down)
    loss, _ = first_pieces(replace(at, upper=upper), cuts, engine, monitor, None)
    break_even = np.full(len(price), np.nan)
    break_even[left] = tidy(price[left] + loss.clip(min=0), 11)
    return plan.with_tables(margins=margins(plan, break_even))
