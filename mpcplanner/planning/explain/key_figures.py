"""The handful of figures that sum up an optimal plan."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from mpcplanner.memo import by_identity
from mpcplanner.planning.explain.words import unit_of
from mpcplanner.planning.plan import Plan
from mpcplanner.readable import counted, money, percent, quantity

FULL = 1 - 1e-9


@dataclass(frozen=True)
class KeyFigure:
    label: str
    value: str
    note: str


@by_identity
def utilisation(plan: Plan) -> pd.Series:
    """The part in use of each capacity that is neither 0 nor unlimited, by shadow price row."""
    prices = plan.shadow_prices
    counts = (prices["bound"] != "minimum") & (prices["limit"] > 0) & np.isfinite(prices["limit"])
    return (prices["used"] / prices["limit"])[counts]


@by_identity
def key_figures(plan: Plan) -> list[KeyFigure]:
    unit, short = unit_of(plan.scenario), float(plan.shortages.sum())
    delivered = float(plan.scenario["demand"]["quantity"].sum()) - short
    total, penalties = plan.total_cost or 0.0, plan.costs["shortage"]
    used, blending = utilisation(plan), plan.scenario["blending"]["site"]
    figures = [
        KeyFigure(
            "Total cost",
            money(total),
            f"{money(penalties)} of it penalties" if penalties else "no shortage penalties",
        ),
        KeyFigure(
            "Service level",
            percent(plan.service_level or 0.0),
            f"{unit.amount(short)} short" if short else "all demand is met",
        ),
        KeyFigure(
            "Average cost to serve",
            money((total - penalties) / delivered) if delivered else "–",
            f"over {unit.amount(delivered)}",
        ),
        KeyFigure(
            "Full capacities",
            quantity((used >= FULL).sum()),
            f"of {counted(len(used), 'capacity', 'capacities')}",
        ),
    ]
    if len(blending):
        at_work = len(set(blending[plan.quantities("blending") > 0]))
        note = f"of {counted(len(set(blending)), 'site')} that can blend"
        figures.append(KeyFigure("Blending points", quantity(at_work), note))
    return figures
