"""The capacities, minimums and limits that cost money, ranked by what easing them would save."""

import math

import numpy as np
import pandas as pd

from mpcplanner.engine.solution import Engine
from mpcplanner.memo import by_identity
from mpcplanner.planning.explain.words import Figure, effect, figure_at
from mpcplanner.planning.figures import figures_of
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.prices.exact import EXACT_COLUMNS, exact_prices, has_exact_prices
from mpcplanner.progress import Monitor
from mpcplanner.readable import money


def bottlenecks(
    plan: Plan, engine: Engine | None = None, monitor: Monitor | None = None
) -> pd.DataFrame:
    """`saving` is for each unit that a figure is eased, for `saving_for` units; `loss` and
    `loss_for` likewise where it is tightened. The index is the row of the shadow prices.

    They are exact if the plan has exact prices or an engine is given. Otherwise the saving is the
    most that it can be, and the rest is blank.
    """
    if engine is None or has_exact_prices(plan) or not plan.is_optimal:
        return _as_known(plan)
    prices = plan.shadow_prices
    tight = np.flatnonzero(np.isclose(prices["used"], prices["limit"], rtol=1e-7))
    exact = exact_prices(plan, engine, monitor, tight).set_axis(tight)
    return _ranked(plan, exact.reindex(prices.index))


@by_identity
def _as_known(plan: Plan) -> pd.DataFrame:
    return _ranked(plan, plan.shadow_prices.reindex(columns=list(EXACT_COLUMNS)))


def _ranked(plan: Plan, exact: pd.DataFrame) -> pd.DataFrame:
    prices = plan.shadow_prices
    up, down, range_up, range_down = exact.to_numpy(dtype=float).T
    is_minimum = figures_of(plan.compiled).is_minimum[: len(prices)]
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
    return frame.assign(advice=[_advice(figure_at(plan, row), *rest) for row, *rest in sides])


def _advice(figure: Figure, saving: float, saving_for: float, loss: float, loss_for: float) -> str:
    unit, more, less = figure.unit, f"One more {figure.unit.one}", f"One {figure.unit.one} less"
    if figure.is_minimum:
        eased, tightened = f"{less} in {figure.name}", more
    elif figure.table == "limits":
        eased, tightened = f"{more} in {figure.name}", less
    else:
        eased, tightened = f"{more} of {figure.activity}", less
    if math.isnan(saving_for):
        return f"{eased} saves at most {money(saving)}."
    tightening = effect(loss, loss_for, unit)
    if not saving:
        return f"{eased} saves nothing, but o{tightened[1:]} {tightening}."
    said = f"{eased} {effect(-saving, saving_for, unit)}."
    same = math.isclose(saving, loss, rel_tol=1e-9) or not figure.value
    return said if same else f"{said} {tightened} {tightening}."
