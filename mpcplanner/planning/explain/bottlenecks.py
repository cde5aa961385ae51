"""The capacities, minimums and limits that cost money, ranked by what easing them would save."""

import math

import numpy as np
import pandas as pd

from mpcplanner.engine.solution import Engine
from mpcplanner.planning.explain.words import Bound, bound_at, effect
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.prices.exact import EXACT_COLUMNS, exact_prices, has_exact_prices
from mpcplanner.planning.tables import with_periods
from mpcplanner.progress import Monitor
from mpcplanner.readable import money


def as_priced(plan: Plan) -> pd.DataFrame:
    """`saving` is for each unit that a bound is eased, for `saving_for` units; `loss` and
    `loss_for` likewise where it is tightened. The index is the row of the shadow prices.

    Unless the plan has exact prices, the saving is the most that it can be, and the rest is blank.
    """
    return _ranked(plan, plan.shadow_prices.reindex(columns=list(EXACT_COLUMNS)))


def with_exact_bottlenecks(plan: Plan, engine: Engine, monitor: Monitor | None = None) -> Plan:
    """Only the bounds that are met exactly are priced, which is far quicker than all."""
    if has_exact_prices(plan) or not plan.is_optimal:
        return plan
    prices = plan.shadow_prices
    tight = np.flatnonzero(np.isclose(prices["used"], prices["limit"], rtol=1e-7))
    exact = exact_prices(plan, engine, monitor, tight).set_axis(tight)
    return plan.with_tables(bottlenecks=_ranked(plan, exact.reindex(prices.index)))


def _ranked(plan: Plan, exact: pd.DataFrame) -> pd.DataFrame:
    prices = plan.shadow_prices
    up, down, range_up, range_down = exact.to_numpy(dtype=float).T
    is_minimum = plan.bounds.is_minimum[: len(prices)]
    saving = np.where(is_minimum, down, 0.0 - up)
    frame = prices[["table", "place", "product", "bound", "limit"]].assign(
        saving=np.where(np.isnan(saving), abs(prices["price"]), saving),
        saving_for=np.where(is_minimum, range_down, range_up),
        loss=np.where(is_minimum, up, 0.0 - down),
        loss_for=np.where(is_minimum, range_up, range_down),
    )
    # A figure of zero is no bottleneck merely because it can go no lower, or be made to bite.
    frame = frame[(frame["saving"] > 0) | ((frame["loss"] > 0) & (frame["limit"] != 0))]
    frame = frame.sort_values(["saving", "saving_for", "loss"], ascending=False, kind="stable")
    sides = frame[["saving", "saving_for", "loss", "loss_for"]].itertuples()
    frame = frame.assign(advice=[_advice(bound_at(plan, row), *rest) for row, *rest in sides])
    return with_periods(plan, frame, plan.bounds.period[frame.index])


def _advice(bound: Bound, saving: float, saving_for: float, loss: float, loss_for: float) -> str:
    unit, more, less = bound.unit, f"One more {bound.unit.one}", f"One {bound.unit.one} less"
    if bound.is_minimum:
        eased, tightened = f"{less} in {bound.name}", more
    elif bound.table == "limits":
        eased, tightened = f"{more} in {bound.name}", less
    else:
        eased, tightened = f"{more} of {bound.activity}", less
    if math.isnan(saving_for):
        return f"{eased} saves at most {money(saving)}."
    tightening = effect(loss, loss_for, unit)
    if not saving:
        return f"{eased} saves nothing, but o{tightened[1:]} {tightening}."
    said = f"{eased} {effect(-saving, saving_for, unit)}."
    same = math.isclose(saving, loss, rel_tol=1e-9) or not bound.value
    return said if same else f"{said} {tightened} {tightening}."
