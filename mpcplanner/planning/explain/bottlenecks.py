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


def as_priced(plan: Plan) -> pd.DataFrame:
    """`saving` is for each unit that a bound is eased, for `saving_for` units; `loss` and
    `loss_for` likewise where it is tightened. The index is the row of the shadow prices.

    A share or a specification is eased by a point, and has no range.

    Unless the plan has exact prices, the saving is the most that it can be, and the rest is blank.
    """
    return _ranked(plan, plan.shadow_prices.reindex(columns=list(EXACT_COLUMNS)))


def with_exact_bottlenecks(plan: Plan, engine: Engine, monitor: Monitor | None = None) -> Plan:
    """Only the bounds that are met exactly are priced, which is far quicker than all."""
    if has_exact_prices(plan) or not plan.is_optimal:
        return plan
    prices = plan.shadow_prices
    tight = np.flatnonzero(plan.bounds.is_met)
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
    bounds = [bound_at(plan, row) for row in frame.index]
    sides = frame[["saving", "saving_for", "loss", "loss_for"]].to_numpy().tolist()
    size = np.array([bound.unit.size for bound in bounds])
    frame = frame.assign(
        saving=frame["saving"] * size,
        loss=frame["loss"] * size,
        advice=[_advice(bound, *each) for bound, each in zip(bounds, sides, strict=True)],
    )
    frame = frame.sort_values(["saving", "saving_for", "loss"], ascending=False, kind="stable")
    return with_periods(plan, frame, plan.bounds.period[frame.index])


def _advice(bound: Bound, saving: float, saving_for: float, loss: float, loss_for: float) -> str:
    unit, eased = bound.unit, bound.step(is_rise=not bound.is_minimum)
    tightened = unit.more if bound.is_minimum else unit.less
    if math.isnan(loss):
        roughly = "at most" if bound.is_linear else "roughly"
        said = f"{eased} saves {roughly} {unit.money(saving * unit.size)}."
    elif not saving:
        tightening = f"{tightened.lower()[0]}{tightened[1:]} {effect(loss, loss_for, unit)}"
        said = f"{eased} saves nothing, but {tightening}."
    else:
        said = f"{eased} {effect(-saving, saving_for, unit)}."
        if bound.value and not math.isclose(saving, loss, rel_tol=1e-9):
            said += f" {tightened} {effect(loss, loss_for, unit)}."
    return f"{said} {bound.binding}".rstrip()
