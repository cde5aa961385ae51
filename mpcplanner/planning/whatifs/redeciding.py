"""Decisions in a batch: each solve searches afresh from the base's, or else holds them."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from mpcplanner.engine.choice import make_engine
from mpcplanner.engine.solution import Basis, Status
from mpcplanner.planning.deciding.decided import Decided, Deciding, StoppedEarly
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.solving import make_plan
from mpcplanner.progress import Monitor
from mpcplanner.readable import Money
from mpcplanner.scenario.problems import Problem
from mpcplanner.scenario.scenario import Scenario

AFRESH, HELD = "afresh", "held"
# Held, these leave open all that a what-if makes optional, as it was in its base.
_NONE_MADE = Decided(np.zeros(0, dtype=np.uint64), np.zeros(0, dtype=bool), "held")


class Made(NamedTuple):
    """How one solve's decisions were made. It is blank where there are none."""

    decisions: str = ""
    gap: float = math.nan

    @classmethod
    def of(cls, plan: Plan) -> "Made":
        if plan.decided is None:
            return cls()
        gap = math.nan if plan.gap is None else plan.gap
        return cls(HELD if plan.decided.how == "held" else AFRESH, gap)


def starting_plan(
    scenario: Scenario,
    engine: str,
    monitor: Monitor,
    how: Deciding,
    known: Plan | None = None,
    near: Basis | None = None,
) -> Plan:
    """The plan that a batch is measured against.

    One that is `known` serves, unless the batch is to search and that plan's search was not
    finished: better decisions would then pass for the effect of a change.
    """
    if known and (how.hold or known.decided is None or known.decided.how == "proved"):
        return known
    if known:
        how, near = replace(how, start=known.decided), known.basis
    plan = make_plan(scenario, make_engine(engine), monitor, near, how)
    return require_finished(plan) if how.hold else plan


def require_finished(plan: Plan) -> Plan:
    if plan.status == Status.STOPPED:
        message = "The search was stopped before it found a plan to start from."
        raise StoppedEarly([Problem("", None, "", message, "Give it more time.")])
    return plan


def from_base(how: Deciding, base: Decided | None) -> Deciding:
    """For each solve of a batch. It can be pickled, and keeps no bound of another scenario."""
    start = base or (_NONE_MADE if how.hold else None)
    return Deciding(how.gap, how.time_limit, start, how.hold)


def with_decisions(frame: pd.DataFrame, made: Iterable[Made]) -> pd.DataFrame:
    """With the columns `decisions` and `gap`, if any row has decisions."""
    columns = pd.DataFrame(list(made), columns=Made._fields)
    return frame.join(columns) if columns["decisions"].any() else frame


def decisions_told(frame: pd.DataFrame, money: Money) -> str:
    """A sentence on the decisions of a batch's table; blank if it has none."""
    if "decisions" not in frame:
        return ""
    rows = frame[frame["decisions"] != ""]
    is_held = rows["decisions"] == HELD
    # A comparison's base searches even where its what-ifs hold; an outage holds if time runs out.
    if is_held.any() if "whatif" in frame else is_held.all():
        return "Decisions were held. Deciding afresh may do better."
    gaps = rows["gap"][rows["total_cost"].notna()]
    if gaps.isna().any() or Status.STOPPED.value in set(rows.get("status", ())):
        return "Decisions were made afresh, but time ran out, so some may be far from the best."
    if gaps.any():
        return f"Decisions were made afresh, each time to within {money(gaps.max())} of the best."
    return "Decisions were made afresh."
