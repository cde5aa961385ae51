"""The base and every what-if side by side, and what moves between any two."""

import math
from collections.abc import Sequence
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pandas as pd

from mpcplanner.arrays import Floats, pick
from mpcplanner.engine.solution import Basis, Engine
from mpcplanner.planning.bottom_line import BottomLine
from mpcplanner.planning.deciding.decided import Deciding
from mpcplanner.planning.deciding.deciding import require_deciding_engine
from mpcplanner.planning.measures import COSTS, REVENUE
from mpcplanner.planning.model.decisions import has_decisions
from mpcplanner.planning.plan import Plan, Totals
from mpcplanner.planning.solving import make_plan
from mpcplanner.planning.whatifs import difference
from mpcplanner.planning.whatifs.batch import run_batch
from mpcplanner.planning.whatifs.openings import (
    OPEN_ACTIVITIES,
    OPENS,
    SHUTS,
    Openings,
    opening_words,
    openings_compared,
    openings_of,
)
from mpcplanner.planning.whatifs.redeciding import Made, from_base, starting_plan, with_decisions
from mpcplanner.progress import Monitor
from mpcplanner.readable import quantity
from mpcplanner.scenario.activities import ACTIVITIES, OPEN
from mpcplanner.scenario.changes import whatif_names
from mpcplanner.scenario.checks import require_valid
from mpcplanner.scenario.names import locate, names_of
from mpcplanner.scenario.problems import InputError, Problem
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.settings import money_of
from mpcplanner.scenario.whatifs import note_of, with_whatif

INVALID = "invalid"  # the status of a what-if with errors
_WHAT = ["activity", "site", "route", "product"]


@dataclass(frozen=True, eq=False)
class Outcome:
    """What a comparison needs of one plan: far less than the plan holds."""

    whatif: str  # blank for the base
    status: str
    scenario: Scenario
    problems: Sequence[Problem] = ()
    costs: dict[str, float] = field(default_factory=dict)
    service_level: float = math.nan
    shortage: float = math.nan
    activities: pd.DataFrame | None = None  # the quantity and cost of all that happens
    co2: float = math.nan
    made: Made = field(default_factory=Made)
    openings: Openings = field(default_factory=dict)

    @property
    def total_cost(self) -> float:
        return math.fsum(self.costs.values()) if self.costs else math.nan

    @classmethod
    def of(cls, whatif: str, plan: Plan, problems: Sequence[Problem] = ()) -> "Outcome":
        if plan.service_level is None:
            return cls(whatif, plan.status, plan.scenario, problems, made=Made.of(plan))
        co2 = math.nan if plan.co2 is None else plan.co2
        figures = plan.costs, plan.service_level, float(plan.shortages.sum()), _activities(plan)
        decided = Made.of(plan), openings_of(plan)
        return cls(whatif, plan.status, plan.scenario, problems, *figures, co2, *decided)


def bottom_line(outcomes: Sequence[Outcome]) -> BottomLine:
    """Profit, if any of them has revenue."""
    has_revenue = any(REVENUE.name in outcome.costs for outcome in outcomes)
    return BottomLine(money_of(outcomes[0].scenario), has_revenue)


def solve_whatifs(
    scenario: Scenario,
    engine: str = "auto",
    executor: Executor | None = None,
    monitor: Monitor | None = None,
    base_plan: Plan | None = None,
    deciding: Deciding | None = None,
) -> list[Outcome]:
    """The base comes first. Errors in it raise InputError; those of a what-if make it INVALID."""
    monitor, how, names = monitor or Monitor(), deciding or Deciding(), whatif_names(scenario)
    if engine == "partitioned" and any(_has_decisions(scenario, name) for name in names):
        require_deciding_engine(engine)
    plan = starting_plan(scenario, engine, monitor, how, base_plan)
    work = partial(_solve_whatif, scenario, plan.basis, from_base(how, plan.decided))
    return [
        Outcome.of("", plan),
        *run_batch(work, names, "Solving the what-ifs", engine, executor, monitor, are_long=True),
    ]


def _has_decisions(base: Scenario, name: str) -> bool:
    with suppress(InputError):
        scenario, _ = with_whatif(base, name)
        require_valid(scenario)
        return has_decisions(scenario)
    return False


def _solve_whatif(
    base: Scenario, start: Basis | None, how: Deciding, name: str, engine: Engine, monitor: Monitor
) -> Outcome:
    try:
        scenario, warnings = with_whatif(base, name)
        return Outcome.of(name, make_plan(scenario, engine, monitor, start, how), warnings)
    except InputError as error:
        return Outcome(name, INVALID, base, [_within(name, each) for each in error.problems])


def _within(whatif: str, problem: Problem) -> Problem:
    """A problem in a table that the what-if has changed would seem to be one of the base."""
    if problem.table == "changes":
        return problem
    return replace(problem, message=f"In the what-if “{whatif}”: {problem.message}")


def comparison_table(outcomes: Sequence[Outcome]) -> pd.DataFrame:
    """Differences are from the first outcome."""
    notes = [note_of(outcomes[0].scenario, o.whatif) if o.whatif else "" for o in outcomes]
    totals = np.array([outcome.total_cost for outcome in outcomes])
    costs = {
        name: np.array([o.costs.get(name, 0.0) if o.costs else np.nan for o in outcomes])
        for name, kind in COSTS.items()
        if kind.always_reported or any(name in outcome.costs for outcome in outcomes)
    }
    extras = {"profit": 0.0 - totals} if bottom_line(outcomes).is_profit else {}
    if not np.isnan(co2 := np.array([outcome.co2 for outcome in outcomes])).all():
        extras["co2"] = co2
    frame = pd.DataFrame(
        {
            "whatif": [outcome.whatif for outcome in outcomes],
            "status": [outcome.status for outcome in outcomes],
            "total_cost": totals,
            "difference": difference(totals, totals[0]),
            "service_level": [outcome.service_level for outcome in outcomes],
            "shortage": [outcome.shortage for outcome in outcomes],
            **{f"{kind}_cost": values for kind, values in costs.items()},
            **{f"{kind}_difference": difference(v, v[0]) for kind, v in costs.items()},
            **extras,
            **{f"{name}_difference": difference(v, v[0]) for name, v in extras.items()},
            "note": [_note(outcome.problems) for outcome in outcomes],
            **({"whatif_note": notes} if any(notes) else {}),
        }
    )
    return with_decisions(frame, (outcome.made for outcome in outcomes))


def movers(before: Outcome, after: Outcome) -> pd.DataFrame:
    """All that differs between two plans: sites that open or shut, then by the change in cost."""
    if before.activities is None or after.activities is None:
        raise ValueError("Only optimal plans can be set against each other.")
    both = before.activities.merge(after.activities, "outer", _WHAT, suffixes=("_0", "_1"))
    if can_open := bool(before.openings or after.openings):
        states = openings_compared(*((side.scenario, side.openings) for side in (before, after)))
        both = both.merge(states.astype(dict.fromkeys(_WHAT, object)), "outer", _WHAT)
        both["quantity_0"] = both["before"].fillna(both["quantity_0"])
        both["quantity_1"] = both["after"].fillna(both["quantity_1"])
    was, now, cost_was, cost_now = (
        both[f"{figure}_{n}"].to_numpy(float, na_value=0.0)
        for figure in ("quantity", "cost")
        for n in (0, 1)
    )
    change, cost = _change(was, now), _change(cost_was, cost_now)
    frame = both[_WHAT].assign(before=was, after=now, change=change, cost_change=cost)
    flips = frame["activity"].isin(OPEN_ACTIVITIES).to_numpy() & (change != 0)
    if can_open:
        frame["decision"] = np.select([~flips, change > 0], ["", OPENS], SHUTS)
    order = np.lexsort((-abs(change), -abs(cost), ~(flips & (frame["activity"] == OPEN.name))))
    return frame.iloc[order[((change != 0) | (cost != 0))[order]]].reset_index(drop=True)


def placed_movers(before: Outcome, after: Outcome) -> pd.DataFrame:
    """With a `place` that gives a route by its ends, as a code such as R983 says nothing.

    `what` is the activity in plain words. Opening and shutting have no quantities here.
    """
    moved = movers(before, after)
    place = moved["site"].to_numpy(dtype=object, copy=True)
    for routes in (before.scenario["routes"], after.scenario["routes"]):
        rows = locate(moved["route"].to_numpy(dtype=object), names_of(routes))
        origin, destination, mode = (
            routes[column][rows[rows >= 0]] for column in ("origin", "destination", "mode")
        )
        place[rows >= 0] = origin + " → " + destination + np.where(mode == "", "", " · " + mode)
    is_opening = moved["activity"].isin(OPEN_ACTIVITIES)
    what = moved["activity"].map({n: k.participle.capitalize() for n, k in ACTIVITIES.items()})
    if is_opening.any():
        rows = moved[is_opening]
        what[is_opening] = list(map(opening_words, rows["activity"], rows["decision"]))
        moved.loc[is_opening, ["before", "after", "change"]] = np.nan
    return moved.assign(place=place, what=what)


def _change(was: Floats, now: Floats) -> Floats:
    """Zero where it is rounding: in the figure itself, or spread from the largest."""
    noise = 1e-15 * abs(was).max(initial=0.0)
    return np.where(np.isclose(now, was, rtol=1e-9, atol=noise), 0.0, now - was)


def _note(problems: Sequence[Problem]) -> str:
    more = f" ({quantity(len(problems) - 1)} more)" if len(problems) > 1 else ""
    return f"{problems[0]}{more}" if problems else ""


def _activities(plan: Plan) -> pd.DataFrame:
    parts, scenario = [], plan.scenario
    for kind, entries in plan.compiled.activities.items():
        if kind.participle:
            done, places = plan.totals(kind), scenario[kind.places]
            spent = plan.quantities(kind) * plan.compiled.programme.cost[entries.arcs]
            columns = {"activity": kind.name, "site": "", "route": "", "quantity": done.quantity}
            columns[places.schema.key[0]] = names_of(places)[done.place]
            columns["product"] = pick(scenario["products"]["product"], done.product, "")
            columns["cost"] = Totals.of(entries.place, entries.product, spent).like(done)
            parts.append(pd.DataFrame(columns))
    return pd.concat(parts, ignore_index=True).astype(dict.fromkeys(_WHAT, object))
