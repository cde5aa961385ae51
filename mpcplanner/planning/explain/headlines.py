"""The handful of numbers that sum up an optimal plan."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from mpcplanner.memo import by_identity
from mpcplanner.planning.explain.words import unit_of
from mpcplanner.planning.plan import Plan
from mpcplanner.readable import counted, money, percent, quantity
from mpcplanner.scenario.activities import BLENDING

FULL = 1 - 1e-9


@dataclass(frozen=True)
class Headline:
    label: str
    value: str
    note: str


@by_identity
def utilisation(plan: Plan) -> pd.Series:
    """The part in use of each capacity that is neither 0 nor unlimited, by shadow price row."""
    prices = plan.shadow_prices
    counts = (
        ~plan.bounds.is_minimum[: len(prices)]
        & (prices["limit"] > 0)
        & np.isfinite(prices["limit"])
    )
    return (prices["used"] / prices["limit"])[counts]


@by_identity
def headlines(plan: Plan) -> list[Headline]:
    unit, short = unit_of(plan.scenario), float(plan.shortages.sum())
    delivered = float(plan.demands.quantity.sum()) - short
    total, penalties = plan.total_cost or 0.0, plan.costs["shortage"]
    used, blending = utilisation(plan), plan.scenario["blending"]["site"]
    found = [
        Headline(
            "Total cost",
            money(total),
            f"{money(penalties)} of it penalties" if penalties else "no shortage penalties",
        ),
        Headline(
            "Service level",
            percent(plan.service_level or 0.0),
            f"{unit.amount(short)} short" if short else "all demand is met",
        ),
        Headline(
            "Average cost to serve",
            money((total - penalties) / delivered) if delivered else "–",
            f"over {unit.amount(delivered)}",
        ),
        Headline(
            "Full capacities",
            quantity((used >= FULL).sum()),
            f"of {counted(len(used), 'capacity', 'capacities')}",
        ),
    ]
    if len(blending):
        at_work = len(set(plan.totals(BLENDING).place))
        note = f"of {counted(len(set(blending)), 'site')} that can blend"
        found.append(Headline("Blending points", quantity(at_work), note))
    return found
