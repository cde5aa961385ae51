"""The handful of numbers that sum up an optimal plan."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from mpcplanner.memo import by_identity
from mpcplanner.planning.explain.timing import SALES_LESS_SPENDING
from mpcplanner.planning.explain.words import unit_of
from mpcplanner.planning.markets import unmet
from mpcplanner.planning.measures import FIXED_COST, PENALTY, REVENUE
from mpcplanner.planning.plan import Plan
from mpcplanner.readable import counted, percent, quantity
from mpcplanner.scenario.activities import BLENDING
from mpcplanner.scenario.settings import number_setting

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
        (plan.bounds.is_linear & ~plan.bounds.is_minimum)[: len(prices)]
        & (prices["limit"] > 0)
        & np.isfinite(prices["limit"])
    )
    return (prices["used"] / prices["limit"])[counts]


@by_identity
def headlines(plan: Plan) -> list[Headline]:
    used, blending = utilisation(plan), plan.scenario["blending"]["site"]
    found = [
        *(_of_cost(plan) if plan.profit is None else _of_profit(plan, plan.profit)),
        *([] if plan.co2 is None else [_of_co2(plan, plan.co2)]),
        *_of_decisions(plan),
        Headline(
            "Full in every period" if plan.is_added_up else "Full capacities",
            quantity((used >= FULL).sum()),
            f"of {counted(len(used), 'capacity', 'capacities')}",
        ),
    ]
    if len(blending):
        at_work = len(set(plan.totals(BLENDING).place))
        note = f"of {counted(len(set(blending)), 'site')} that can blend"
        found.append(Headline("Blending points", quantity(at_work), note))
    return found


def _of_cost(plan: Plan) -> list[Headline]:
    total, penalties, delivered = plan.total_cost or 0.0, plan.costs[PENALTY.name], _delivered(plan)
    money = plan.money
    note = f"{money(penalties)} of it penalties" if penalties else "no shortage penalties"
    return [
        Headline("Total cost", money(total), note),
        _of_service(plan),
        Headline(
            # What is spent in one period is partly for the deliveries of others.
            "Average cost to serve" if plan.period is None else "Spent per unit delivered",
            money((total - penalties) / delivered) if delivered else "–",
            f"over {unit_of(plan.scenario).amount(delivered)}",
        ),
    ]


def _of_profit(plan: Plan, profit: float) -> list[Headline]:
    money, delivered = plan.money, _delivered(plan)
    return [
        Headline(
            "Profit" if plan.period is None else SALES_LESS_SPENDING,
            money(profit),
            f"on sales of {money.compact(-plan.costs[REVENUE.name])}",
        ),
        _of_service(plan),
        Headline(
            "Average margin" if plan.period is None else "That, per unit delivered",
            money((profit + plan.costs[PENALTY.name]) / delivered) if delivered else "–",
            f"over {unit_of(plan.scenario).amount(delivered)}",
        ),
    ]


def _of_service(plan: Plan) -> Headline:
    unit, level = unit_of(plan.scenario), percent(plan.service_level or 0.0)
    if short := float(unmet(plan).sum()):
        return Headline("Service level", level, f"{unit.amount(short)} short")
    if left := float(plan.shortages.sum()):
        return Headline("Service level", level, f"{unit.amount(left)} left unserved")
    return Headline("Service level", level, "all demand is met")


def _of_co2(plan: Plan, co2: float) -> Headline:
    limit, delivered = number_setting(plan.scenario, "co2_limit"), _delivered(plan)
    if np.isfinite(limit) and plan.period is None:
        return Headline("CO2", quantity(co2), f"the limit is {quantity(limit)}")
    one = unit_of(plan.scenario).one
    note = f"{quantity(co2 / delivered)} per {one} delivered" if delivered else ""
    return Headline("CO2", quantity(co2), note)


def _of_decisions(plan: Plan) -> list[Headline]:
    if FIXED_COST.name not in plan.costs:
        return []
    frame, found = plan.whole.table("decisions"), []
    is_open = frame["open"] == "yes"
    if (sites := frame["table"] == "sites").any():
        note = f"of {quantity(sites.sum())} in question"
        found.append(Headline("Sites open", quantity((sites & is_open).sum()), note))
    note = f"for {quantity((frame['fixed_cost'] != 0).sum())} open"
    return [*found, Headline("Fixed costs", plan.money(plan.costs[FIXED_COST.name]), note)]


def _delivered(plan: Plan) -> float:
    return float(plan.demands.quantity.sum() - plan.shortages.sum())
