"""A plan seen for one period, or with all periods added up.

A slice is a `Plan` with one entry for each demand, bound, route and product, as a plan without
periods has. So whatever shows a plan can show a slice, and need not know about periods.
"""

from collections.abc import Iterable
from functools import cached_property

import numpy as np
import pandas as pd

from mpcplanner.arrays import Floats, Ints
from mpcplanner.engine.solution import Engine
from mpcplanner.memo import by_identity
from mpcplanner.planning.bounds import Bounds
from mpcplanner.planning.model.compiled import Demands
from mpcplanner.planning.period_bounds import sliced_bounds
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.prices.exact import exact_prices, with_exact_prices
from mpcplanner.planning.results import RESULTS, ResultTable
from mpcplanner.progress import Monitor
from mpcplanner.scenario.activities import Activity
from mpcplanner.scenario.names import groups
from mpcplanner.scenario.periods import period_of

_ALL = -1
_groups = by_identity(groups)  # a run of edits keeps its sites and products


class PlanSlice(Plan):
    """Made by `Plan.in_period`. For one period, `scenario` has the figures in force then."""

    def __init__(self, whole: Plan, period: int | None) -> None:
        vars(self).update(vars(whole))
        for name in ("bounds", "shortages"):
            vars(self).pop(name, None)
        self._whole, self.period = whole, period
        self._tables = whole._sliced_tables.setdefault(period, {})
        self._entries: Ints = np.arange(len(whole.demands.site))  # of the whole plan's demands
        if period is not None:
            self.scenario = period_of(whole.scenario, period).scenario
            self._entries = np.flatnonzero(whole.demands.period == period)
            if self.is_optimal:
                self.measured = self._measured()
                self.costs = self._costs()
        site, product = whole.demands.site, whole.demands.product
        if period is not None:
            site, product = site[self._entries], product[self._entries]
        self._demand_of_entry, first = _groups(site, product)
        self.whole_demands = self._entries[first]
        # Added up, a demand has the row, the node and the shortage arc of its first period.
        columns = {name: each[self.whole_demands] for name, each in vars(whole.demands).items()}
        columns["quantity"] = self._by_demand(whole.demands.quantity)
        columns["period"] = np.full(len(first), _ALL if period is None else period)
        self.demands = Demands(**columns)

    @property
    def whole(self) -> Plan:
        return self._whole

    @property
    def identity(self) -> object:
        return self.compiled.periods if self.period is None else self.compiled.periods[self.period]

    def in_period(self, period: int | None) -> Plan:
        return self._whole.in_period(period)

    def quantities(self, kind: Activity) -> Floats:
        quantities = super().quantities(kind)
        if self.period is not None:
            quantities *= self.covers(self.compiled.activities[kind].period)
        return quantities

    @cached_property
    def shortages(self) -> Floats:
        return self._by_demand(self._whole.shortages)

    def _by_demand(self, of_the_whole: Floats) -> Floats:
        return np.bincount(self._demand_of_entry, of_the_whole[self._entries]).astype(float)

    @cached_property
    def bounds(self) -> Bounds:
        return sliced_bounds(self.scenario, self._whole.bounds, self.period)

    def table(self, name: str) -> pd.DataFrame:
        if name not in self._tables:
            frame = self._work_out(RESULTS[name]).drop(columns="period", errors="ignore")
            self._tables[name] = frame if self.is_optimal else frame.iloc[:0]
        return self._tables[name]

    def _work_out(self, result: ResultTable) -> pd.DataFrame:
        if result.is_rebuilt:
            frame, exact = result.build(self), self.slice_prices.get(self.period)
            return (
                frame.join(exact) if exact is not None and result.name == "shadow_prices" else frame
            )
        frame = self._whole.table(result.name)
        if "period" not in frame:
            return frame
        if self.period is not None:
            return frame[frame["period"] == self.period_name].reset_index(drop=True)
        return result.added_up(self._whole) if result.added_up else _added_up(result, frame)


def with_prices_by_period(
    plan: Plan,
    engine: Engine,
    monitor: Monitor | None = None,
    periods: Iterable[int | None] = (None,),
    thorough: bool = True,
) -> Plan:
    """The same plan, in which these slices have exact prices for their bounds: for a change in
    that period alone, or with None for the same change in each period.
    """
    if not plan.is_optimal or not plan.period_names:
        return with_exact_prices(plan, engine, monitor, thorough)
    for period in (period for period in periods if period not in plan.slice_prices):
        seen = plan.in_period(period)
        met, rows = np.flatnonzero(seen.bounds.is_met), np.arange(len(seen.bounds.is_met))
        exact = exact_prices(seen, engine, monitor, met, (), thorough).set_axis(met).reindex(rows)
        # The others have no price, and finding how far that holds may take a solve for each.
        exact.loc[~seen.bounds.is_met, ["price_up", "price_down"]] = 0.0
        plan.slice_prices[period] = exact
    return plan.with_tables()


def _added_up(result: ResultTable, frame: pd.DataFrame) -> pd.DataFrame:
    """One row for all that agree in their names, in the order of their first."""
    figures = frame.select_dtypes("number").columns
    names = frame.columns.drop([*figures, "period"])
    group, first = groups(*(frame[name].to_numpy(object) for name in names))
    added = frame.iloc[first].reset_index(drop=True)
    for name in figures:
        about, values = result.column(name), frame[name].to_numpy(float)
        if about.mean_by:
            added[name] = _mean(group, values, frame[about.mean_by].to_numpy(float))
        else:
            added[name] = np.bincount(group, values) if about.adds_up else np.nan
    return added


def _mean(group: Ints, values: Floats, weights: Floats) -> Floats:
    """Where a group has no weight at all, its plain mean."""
    weights = np.where(np.bincount(group, weights)[group] > 0, weights, 1.0)
    return np.bincount(group, np.where(weights > 0, values, 0.0) * weights) / np.bincount(
        group, weights
    )
