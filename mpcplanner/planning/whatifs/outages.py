"""Closing each site or route in turn, to rank them by the harm that it does.

Where a closure leaves no plan, aims are given up in order (lexicographic optimisation): minimums
give way by as little as they can, then as little firm demand is lost as can be, and then the cost
is least.
"""

import math
from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from mpcplanner.arrays import Flags, Floats, Ints, tidy
from mpcplanner.engine.programme import Programme
from mpcplanner.engine.solution import Basis, Engine, Solution, Status
from mpcplanner.planning.compile import compile_scenario
from mpcplanner.planning.deciding.decided import Deciding
from mpcplanner.planning.deciding.deciding import require_deciding_engine
from mpcplanner.planning.explain.elastic import add_breaks
from mpcplanner.planning.explain.levers import Levers
from mpcplanner.planning.explain.words import capitalised
from mpcplanner.planning.model.assembly import Assembly
from mpcplanner.planning.model.closures import shut
from mpcplanner.planning.model.compiled import Compiled
from mpcplanner.planning.model.decisions import with_choice
from mpcplanner.planning.model.shortfalls import add_shortfalls
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.prices.optimum import (
    IN_UNITS,
    Optimum,
    programme_of,
    scale_of,
    variable_bounds,
)
from mpcplanner.planning.solving import solve_checked, solve_uniquely
from mpcplanner.planning.whatifs import difference
from mpcplanner.planning.whatifs.batch import run_batch
from mpcplanner.planning.whatifs.outage_search import OutageSearch, lifts_a_minimum
from mpcplanner.planning.whatifs.redeciding import (
    AFRESH,
    HELD,
    Made,
    from_base,
    require_finished,
    with_decisions,
)
from mpcplanner.progress import Monitor
from mpcplanner.readable import counted
from mpcplanner.scenario.closing import is_closed
from mpcplanner.scenario.names import locate, names_of
from mpcplanner.scenario.period_dates import periods_named
from mpcplanner.scenario.problems import InputError, Problem, closest
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.table import Table, clean_name

FIRM_LOST = (
    "Demand that must be met is lost. The extra cost is only that of what is still delivered."
)
_MOST_NAMED = 3


class NoPlan(InputError):
    """There is no optimal plan to measure outages against."""


class _Harm(NamedTuple):
    total_cost: float
    against: float  # the cost of delivering as much with nothing closed
    shortage: float
    firm_shortage: float
    given_way: tuple[tuple[int, float], ...] = ()  # levers, and by how much in all periods
    status: str = Status.OPTIMAL.value
    made: Made = Made()


def open_sites(scenario: Scenario, *kinds: str) -> list[str]:
    sites = scenario["sites"]
    return list(sites["site"][np.isin(sites["kind"], kinds) & ~is_closed(sites)])


def outages_of(
    plan: Plan,
    sites: Iterable[str] | None,
    routes: Iterable[str],
    engine: str,
    executor: Executor | None,
    monitor: Monitor,
    periods: Iterable[str] = (),
    deciding: Deciding | None = None,
) -> pd.DataFrame:
    """A row for each site and route, the worst first. Given neither: every base and factory.

    With `periods`, each is closed in those alone, as by the calendar: it keeps its stock.
    """
    scenario = plan.scenario
    when = periods_named(scenario, periods)
    route_rows = _rows(scenario["routes"], routes)
    if sites is None:
        sites = [] if len(route_rows) else open_sites(scenario, "base", "factory")
    site_rows = _rows(scenario["sites"], sites)
    if require_finished(plan).total_cost is None:
        message = f"The scenario is {plan.status} with nothing closed."
        raise NoPlan([Problem("", None, "", message, "Solve it to see why, and mend that first.")])
    items = [("sites", row) for row in site_rows] + [("routes", row) for row in route_rows]
    levers = Levers.of(plan)
    how = from_base(deciding or Deciding(), plan.decided)
    if searches := plan.decided is not None and not how.hold:
        require_deciding_engine(engine)
    closer = _Closer.of(plan, levers, when, how if searches else None)
    harms = run_batch(closer, items, "Closing each in turn", engine, executor, monitor, searches)
    total, against, short, firm = np.array([harm[:4] for harm in harms]).reshape(-1, 4).T
    extra = difference(total, against)
    demand = float(plan.demands.quantity.sum())
    names = names_of(scenario["sites"])[site_rows], names_of(scenario["routes"])[route_rows]
    frame = pd.DataFrame(
        {
            "table": [table for table, _ in items],
            "place": np.concatenate(names),
            "kind": [*scenario["sites"]["kind"][site_rows], *["route"] * len(route_rows)],
            "total_cost": total,
            "extra_cost": np.where(firm > 0, extra.clip(min=0), extra),
            "lost_demand": difference(short, float(plan.shortages.sum())),
            "lost_firm_demand": firm,
            "service_level": 1 - short / (demand or 1.0),
            "note": [_note(harm, levers) for harm in harms],
        }
    )
    frame = with_decisions(frame, (harm.made for harm in harms))
    worst_first = ["lost_firm_demand", "extra_cost", "lost_demand"]
    frame = frame.sort_values(worst_first, ascending=False, kind="stable", ignore_index=True)
    frame.insert(0, "rank", np.arange(1, len(frame) + 1))
    return frame


def _note(harm: _Harm, levers: Levers) -> str:
    if harm.status != Status.OPTIMAL.value:
        return f"The scenario is then {harm.status}."
    said = [FIRM_LOST] if harm.firm_shortage else []
    for lever, amount in harm.given_way[:_MOST_NAMED]:
        bound = levers.bound(lever)
        said.append(f"{capitalised(bound.name)} gives way by {bound.unit.amount(amount)}.")
    if others := len(harm.given_way[_MOST_NAMED:]):
        said.append(f"So must {counted(others, 'other')}.")
    return " ".join(said)


def _rows(table: Table, wanted: Iterable[str]) -> Ints:
    wanted = [wanted] if isinstance(wanted, str) else wanted
    names, known = list(dict.fromkeys(map(clean_name, wanted))), names_of(table)
    rows, problems = locate(np.array(names, dtype=object), known), []
    for name in (name for name, row in zip(names, rows, strict=True) if row < 0):
        meant = closest(name, known.tolist())
        remedy = f"Did you mean “{meant}”?" if meant else "Give its name as in the table."
        message = f"There is no {table.schema.noun} named “{name}”."
        problems.append(Problem(table.name, None, "", message, remedy))
    if problems:
        raise InputError(problems)
    return rows


@dataclass(frozen=True)
class _Closer:
    """The plan's programme, with an arc held at zero for the shortage of each firm demand."""

    compiled: Compiled
    firm_arcs: Ints
    firm_demand: Floats
    start: Basis | None
    used_arcs: Ints
    unharmed: _Harm
    periods: list[int]  # none for the whole plan
    # For each of the levers' targets: its lever, its variable here, and whether it is a minimum.
    targets: tuple[Ints, Ints, Flags]
    afresh: Deciding | None  # if each outage searches; then everything is open in `compiled`

    @classmethod
    def of(
        cls, plan: Plan, levers: Levers, periods: list[int], afresh: Deciding | None
    ) -> "_Closer":
        compiled, demands, is_firm = plan.compiled, plan.demands, plan.compiled.is_firm
        cost = plan.total_cost or 0.0
        made = Made(AFRESH, Made.of(plan).gap) if afresh else Made(HELD if plan.decided else "")
        unharmed = _Harm(cost, cost, float(plan.shortages.sum()), 0.0, made=made)
        compiled = compile_scenario(plan.scenario) if afresh else compiled
        extended = Assembly(compiled.programme)
        arcs = add_shortfalls(extended, compiled, most=0.0)
        compiled = replace(compiled, programme=extended.programme())
        basis = plan.basis and plan.basis.carried_to(compiled.programme.network)
        variable = levers.variable + len(arcs) * (levers.variable >= len(plan.flow))
        targets = levers.lever, variable, levers.is_minimum[levers.lever]
        used, firm = np.flatnonzero(plan.flow), demands.quantity[is_firm]
        return cls(compiled, arcs, firm, basis, used, unharmed, periods, targets, afresh)

    def __call__(self, item: tuple[str, int], engine: Engine, monitor: Monitor) -> _Harm:
        scenario, periods = self.compiled.scenario, len(self.compiled.periods)
        closed = {n: np.zeros((periods, len(scenario[n])), bool) for n in ("sites", "routes")}
        closed[item[0]][self.periods or slice(None), item[1]] = True
        for_good = closed["sites"][0] & (not self.periods)
        compiled = shut(self.compiled, closed["sites"], closed["routes"], for_good)
        programme, given_way = compiled.programme, np.zeros(0)
        search, made = (
            self.afresh and OutageSearch(self.afresh, engine, monitor),
            self.unharmed.made,
        )
        is_unused = programme.upper[self.used_arcs].all()
        if is_unused and not (search and lifts_a_minimum(self.compiled.programme, programme)):
            return self.unharmed
        if search:
            losing = self._with_losses(programme, self.firm_demand)
            choice, made = search.choice(
                compiled, losing, self.firm_arcs, self._forcing(losing)[1:]
            )
            compiled = with_choice(compiled, choice)
            programme = compiled.programme
        solution = solve_uniquely(programme, engine, monitor, self.start)
        if solution.status is Status.INFEASIBLE:
            programme = self._with_losses(programme, self.firm_demand)
            solution = _least_of(programme, [self.firm_arcs], engine, monitor, self.start)
        if solution.status is Status.INFEASIBLE:
            programme, solution, given_way = self._giving_way(programme, engine, monitor)
        plan = Plan(replace(compiled, programme=programme), solution)
        if plan.total_cost is None:
            return _Harm(math.nan, math.nan, math.nan, math.nan, status=plan.status, made=made)

        lost, against = plan.flow[self.firm_arcs], self.unharmed.against
        if lost.any():
            # Not delivering has no price, so it must not count as a saving.
            spared = self._with_losses(self.compiled.programme, lost)
            if search:
                against = search.least_cost(replace(self.compiled, programme=spared), against)
            else:
                solution = solve_checked(spared, engine, monitor, self.start)
                against = float(spared.cost @ solution.flow)
        order = np.argsort(-given_way, kind="stable")[: np.count_nonzero(given_way)]
        eased = tuple((int(lever), tidy(float(given_way[lever]), 9)) for lever in order)
        firm = float(lost.sum())
        shortage = float(plan.shortages.sum()) + firm
        return _Harm(plan.total_cost, against, shortage, firm, eased, made=made)

    def _with_losses(self, programme: Programme, most: Floats) -> Programme:
        upper = programme.upper.copy()
        upper[self.firm_arcs] = most
        return replace(programme, upper=upper)

    def _forcing(self, programme: Programme) -> tuple[Ints, Ints, Flags]:
        """The targets that doing nothing would break. Only those may give way."""
        (lower, upper), (lever, variable, is_lower) = variable_bounds(programme), self.targets
        forcing = np.where(is_lower, lower[variable] > 0, upper[variable] < 0)
        return lever[forcing], variable[forcing], is_lower[forcing]

    def _giving_way(
        self, programme: Programme, engine: Engine, monitor: Monitor
    ) -> tuple[Programme, Solution, Floats]:
        """With the bounds eased that have to be, and by how much for each lever."""
        net, (lower, upper) = programme.network, variable_bounds(programme)
        lever, variable, is_lower = self._forcing(programme)
        model = Assembly(programme)
        breaks = add_breaks(model, programme, variable, is_lower)
        elastic = model.programme()
        solution = _least_of(elastic, [breaks, self.firm_arcs], engine, monitor, self.start)
        if solution.status is not Status.OPTIMAL:
            return programme, solution, np.zeros(0)
        by, flow = solution.flow[breaks], solution.flow[: net.arcs].copy()
        by = np.where(by > IN_UNITS * elastic.units.quantity, by, 0.0) / scale_of(net)[variable]
        on_arc = variable < net.arcs
        flow[variable[on_arc]] -= by[on_arc]
        lower[variable[is_lower]] -= by[is_lower]
        upper[variable[~is_lower]] += by[~is_lower]
        eased = programme_of(net, programme.cost, lower, upper)
        return eased, replace(solution, flow=flow), np.bincount(lever, by).astype(float)


def _least_of(
    programme: Programme, aims: list[Ints], engine: Engine, monitor: Monitor, start: Basis | None
) -> Solution:
    """The cheapest of the plans with the least flow on each of these sets of arcs in turn."""
    cost = programme.cost
    for arcs in filter(len, aims):
        weights = np.zeros(len(cost))
        weights[arcs] = 1.0
        programme = replace(programme, cost=weights, given_units=None)
        least = solve_checked(programme, engine, monitor, start)
        if least.status is not Status.OPTIMAL:
            return least
        programme, start = Optimum.of(programme, least).on_optimal_face(cost), least.basis
    return solve_uniquely(programme, engine, monitor, start)
