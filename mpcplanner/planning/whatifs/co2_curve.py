"""The efficient frontier of total cost against CO2, by parametric programming on the CO2 limit."""

import math
from dataclasses import replace
from decimal import ROUND_CEILING, Context, Decimal

import numpy as np
import pandas as pd

from mpcplanner.engine.solution import Engine, EngineError, Status
from mpcplanner.planning.deciding.decided import Decided, Deciding
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.prices.parametric import cost_curve
from mpcplanner.planning.solving import make_plan, solve_checked
from mpcplanner.planning.whatifs import difference
from mpcplanner.planning.whatifs.redeciding import HELD
from mpcplanner.progress import Monitor
from mpcplanner.scenario.edits import set_cells, with_settings_row
from mpcplanner.scenario.problems import refusal
from mpcplanner.scenario.scenario import Scenario

_CURVE = "The CO2 curve"
_LIMIT_DIGITS = 11


def with_co2_limit(scenario: Scenario, limit: float) -> Scenario:
    """NaN is no limit. It is rounded up, so that the least possible CO2 still leaves a plan."""
    limit = float(Context(_LIMIT_DIGITS, ROUND_CEILING).plus(Decimal(repr(float(limit)))))
    return set_cells(with_settings_row(scenario), "settings", [0], {"co2_limit": limit})


def co2_curve(
    scenario: Scenario,
    engine: Engine,
    monitor: Monitor | None = None,
    decided: Decided | None = None,
) -> pd.DataFrame:
    """A row for each corner, from the cheapest plan to the one with the least CO2.

    The scenario's own limit is set aside. `abatement_cost` is what each unit of CO2 less costs on
    the way to that corner from the one before. Decisions are held all along it: those given, or
    else the cheapest plan's.
    """
    monitor = monitor or Monitor()
    held = Deciding(start=decided, hold=True)
    free = make_plan(with_co2_limit(scenario, math.nan), engine, monitor, None, held)
    if not free.is_optimal:
        raise refusal(_CURVE, "There is no plan, even with no limit on CO2.", "Solve, to see why.")
    if free.co2 is None:
        raise refusal(_CURVE, "No CO2 is counted.", "Enter it for production, blending or modes.")
    held = replace(held, start=free.decided)
    plan = make_plan(with_co2_limit(scenario, free.co2), engine, monitor, free.basis, held)
    co2, cost = _corners(plan, engine, monitor)
    # Several plans may be the cheapest. The curve starts at the cleanest of them.
    first = np.flatnonzero(difference(cost, cost[0]) <= 0)[-1]
    co2, cost = co2[first:], cost[first:]
    frame = pd.DataFrame({"co2": co2, "total_cost": cost})
    if plan.profit is not None:
        frame["profit"] = 0.0 - cost
    frame["abatement_cost"] = np.append(np.nan, -np.diff(cost) / np.diff(co2))
    return frame.assign(decisions=HELD) if plan.decided else frame


def _corners(plan: Plan, engine: Engine, monitor: Monitor) -> tuple[np.ndarray, np.ndarray]:
    programme, bounds = plan.compiled.programme, plan.bounds
    limit = bounds.targets[np.flatnonzero(bounds.column == "co2_limit")]
    row = int(limit.indices[0]) - programme.network.arcs
    rates = programme.network.coupling[[row]].toarray()[0]
    cleanest = solve_checked(replace(programme, cost=rates), engine, monitor, plan.basis)
    if cleanest.status is not Status.OPTIMAL:
        raise refusal(
            _CURVE, "CO2 can fall without end.", "Give what has a negative CO2 a capacity."
        )
    most, least = programme.row_upper[row], float(rates @ cleanest.flow)
    if most - least <= 1e-9 * max(abs(most), 1.0):
        return np.array([plan.co2]), np.array([plan.total_cost])
    upper = programme.row_upper.copy()
    upper[row] = least
    curve = cost_curve(plan, replace(programme, row_upper=upper), engine, monitor)
    if curve.fractions[-1] < 1 - 1e-6:
        raise EngineError("The CO2 curve could not be followed to its end. Try the other engine.")
    return least + (1 - curve.fractions) * (most - least), curve.costs
