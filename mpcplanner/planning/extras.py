"""What a plain solve adds to its plan. None of it may hold the plan up for long, or lose it."""

import copy
import math
from collections.abc import Callable
from functools import partial
from typing import TypeVar

from mpcplanner.engine.solution import Engine, EngineError, Status
from mpcplanner.planning.explain.bottlenecks import with_exact_bottlenecks
from mpcplanner.planning.explain.diagnosis import Diagnosis, diagnose
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.prices.break_even import with_break_even_prices
from mpcplanner.planning.prices.exact import with_exact_prices, with_marginal_costs
from mpcplanner.progress import Cancelled, Monitor

Extra = TypeVar("Extra")
_LEAST_SECONDS = 20.0  # seconds


def marginally_priced(plan: Plan, engine: Engine, monitor: Monitor) -> Plan:
    """With exact marginal costs, or else with the engine's own and a note that says so."""
    plan = _attempt(with_break_even_prices, plan, engine, monitor) or plan
    if priced := _attempt(with_marginal_costs, plan, engine, monitor):
        return priced
    noted = copy.copy(plan)
    noted.note = (
        f"{plan.note} The marginal costs are the engine's own prices, so one more unit may cost "
        "more than they say. Ask for exact prices to settle them."
    ).strip()
    return noted


def exactly_priced(plan: Plan, engine: Engine, monitor: Monitor, thorough: bool = True) -> Plan:
    """With all its exact prices, or else priced as a plain solve would be."""
    priced = _attempt(partial(with_exact_prices, thorough=thorough), plan, engine, monitor)
    return priced or marginally_priced(plan, engine, monitor)


def with_ranked_bottlenecks(plan: Plan, engine: Engine, monitor: Monitor) -> Plan:
    """Exact, or else with the most that each could save."""
    return _attempt(with_exact_bottlenecks, plan, engine, monitor) or plan


def diagnosed(plan: Plan, engine: Engine, monitor: Monitor) -> Diagnosis | None:
    """As `diagnose`, but raises EngineError if a mere shortage takes too long to explain."""
    if plan.status == Status.STOPPED:
        return None
    try:
        return diagnose(plan, engine, monitor.until(_seconds_allowed(plan)))
    except Cancelled:
        if monitor.cancelled:
            raise
        raise EngineError("The search for the cause of the shortage took too long.") from None


def explanation(plan: Plan, engine: Engine, monitor: Monitor) -> list[str]:
    """Why there is a shortage or no plan, as lines of text. None if all demand is met."""

    def lines(plan: Plan, engine: Engine, monitor: Monitor) -> list[str]:
        diagnosis = diagnose(plan, engine, monitor)
        return diagnosis.lines() if diagnosis else []

    if plan.status == Status.STOPPED:
        return ["The search was stopped before it found a plan. Give it more time."]
    found = _attempt(lines, plan, engine, monitor)
    lack = "Some demand is not met" if plan.is_optimal else f"The scenario is {plan.status}"
    return [f"{lack}, and the search for the cause was given up."] if found is None else found


def _seconds_allowed(plan: Plan) -> float:
    """Seconds for each extra. Where there is no plan to wait for, the cause is the whole answer."""
    return max(_LEAST_SECONDS, plan.solve_seconds) if plan.is_optimal else math.inf


def _attempt(
    work: Callable[[Plan, Engine, Monitor], Extra], plan: Plan, engine: Engine, monitor: Monitor
) -> Extra | None:
    try:
        return work(plan, engine, monitor.until(_seconds_allowed(plan)))
    except (Cancelled, EngineError):
        if monitor.cancelled:
            raise
        return None
