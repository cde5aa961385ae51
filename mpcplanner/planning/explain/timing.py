"""When things happen, in words, for a slice of a plan with periods."""

import numpy as np

from mpcplanner.arrays import Ints, tidy
from mpcplanner.engine.solution import Engine
from mpcplanner.planning.explain.words import bound_at, unit_of
from mpcplanner.planning.period_bounds import same_figure
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.prices.by_period import bound_by_period
from mpcplanner.planning.prices.exact import exact_prices
from mpcplanner.progress import Monitor
from mpcplanner.readable import spans
from mpcplanner.scenario.period_edits import set_in_period
from mpcplanner.scenario.scenario import Scenario

# In one period this is no profit, as what is sold then may have been paid for in another.
SALES_LESS_SPENDING = "Sales less spending"


def titled(plan: Plan, title: str) -> str:
    """With the period that it is about, if the plan has any."""
    if plan.is_added_up:
        return f"{title}, all periods"
    return f"{title}, {plan.period_name}" if plan.period_name else title


def savings_by_period(plan: Plan, row: int) -> dict[int, float]:
    """For one of a slice's bounds: the periods in which it binds, and what easing it by one step
    saves in each alone. Until exact prices are known, that is the most that it can save.
    """
    added_up, names, savings = plan.in_period(None), plan.period_names, {}
    (every,) = same_figure(added_up.bounds, plan.bounds, row)
    bound, parts = bound_at(added_up, every), bound_by_period(added_up, every)
    for name in parts["period"][parts["binds"] & (parts["period"] != "")]:
        alone = plan.in_period(names.index(name))
        prices = alone.shadow_prices.iloc[same_figure(alone.bounds, plan.bounds, row)[0]]
        price = prices.get("price_down" if bound.is_minimum else "price_up", prices["price"])
        savings[names.index(name)] = abs(price) * bound.unit.size
    return savings


def when_short(plan: Plan, demand: int) -> str:
    """Such as " in Mar to May", for one of the demands of all periods added up."""
    if not plan.is_added_up:
        return ""
    entries, names = _entries(plan, demand), plan.period_names
    periods = plan.whole.demands.period[entries[plan.whole.shortages[entries] > 0]]
    return f" in {spans(names, np.isin(range(len(names)), periods))}"


def demand_over_periods(
    plan: Plan, demand: int, engine: Engine, monitor: Monitor
) -> tuple[str, ...]:
    """The least and the most that one more unit costs, for one of the demands added up."""
    entries, product = _entries(plan, demand), plan.demands.product[demand]
    costs = exact_prices(plan.whole, engine, monitor, (), entries, False)["price_up"].to_numpy()
    names = [plan.period_names[period] for period in plan.whole.demands.period[entries]]
    more = unit_of(plan.scenario, plan.scenario["products"]["product"][product]).more
    said = [f"It is short{when_short(plan, demand)}."] if plan.shortages[demand] else []
    if not (can := np.isfinite(costs)).all():
        said.append(f"No more can be had in {spans(names, ~can)}.")
    if can.any():
        low, high = (
            f"{plan.money(cost)} in {spans(names, costs == cost)}"
            for cost in (costs[can].min(), costs[can].max())
        )
        said.append(
            f"{more} costs {low}." if low == high else f"{more} costs from {low} up to {high}."
        )
    return tuple(said)


def eased_by(scenario: Scenario, plan: Plan, row: int, part: float) -> Scenario:
    """With one of a slice's bounds eased by a part of itself, in the periods of that slice."""
    bound = bound_at(plan, row)

    def further(value: float) -> float:
        return tidy(value + abs(value) * (-part if bound.is_minimum else part))

    if plan.period is not None:
        rows = plan.compiled.periods[plan.period].rows_in_force(bound.table, np.array([bound.row]))
        value = further(bound.value)
        return set_in_period(scenario, plan.period, bound.table, rows, bound.column, value)
    for member in same_figure(plan.whole.bounds, plan.bounds, row).tolist():
        stored = bound_at(plan.whole, member)
        scenario = stored.set_to(scenario, further(stored.value))
    return scenario


def _entries(plan: Plan, demand: int) -> Ints:
    """Those of the whole plan's demands that have its site and product."""
    every, own = plan.whole.demands, plan.demands
    return np.flatnonzero((every.site == own.site[demand]) & (every.product == own.product[demand]))
