"""Closing each site or route in turn, to rank them by the harm that it does."""

import math
from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from mpcplanner.arrays import Floats, Ints
from mpcplanner.engine.programme import ROOT, Programme
from mpcplanner.engine.solution import Basis, Engine, Solution, Status
from mpcplanner.planning.model.assembly import Arcs, Assembly, tagged
from mpcplanner.planning.model.closures import shut
from mpcplanner.planning.model.compiled import Compiled
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.prices.optimum import Optimum
from mpcplanner.planning.solving import solve_checked
from mpcplanner.planning.whatifs import difference
from mpcplanner.planning.whatifs.batch import run_batch
from mpcplanner.progress import Monitor
from mpcplanner.scenario.closing import is_closed
from mpcplanner.scenario.names import locate, names_of
from mpcplanner.scenario.problems import InputError, Problem, closest
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.table import Table, clean_name

FIRM_LOST = "Demand that must be met is lost, and its loss is not in the cost."
MINIMUMS_WAIVED = "Some minimums can no longer be met, so all are waived."


class NoPlan(InputError):
    """There is no optimal plan to measure outages against."""


class _Harm(NamedTuple):
    total_cost: float
    shortage: float
    firm_shortage: float
    note: str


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
) -> pd.DataFrame:
    """A row for each site and route, the worst first. Given neither: every base and factory."""
    scenario = plan.scenario
    route_rows = _rows(scenario["routes"], routes)
    if sites is None:
        sites = [] if len(route_rows) else open_sites(scenario, "base", "factory")
    site_rows = _rows(scenario["sites"], sites)
    if plan.total_cost is None:
        message = f"The scenario is {plan.status} with nothing closed."
        raise NoPlan([Problem("", None, "", message, "Solve it to see why, and mend that first.")])
    items = [("sites", row) for row in site_rows] + [("routes", row) for row in route_rows]
    harms = run_batch(_Closer.of(plan), items, "Closing each in turn", engine, executor, monitor)
    total, short, firm = np.array([harm[:3] for harm in harms]).reshape(-1, 3).T
    demand = float(plan.demands.quantity.sum())
    names = names_of(scenario["sites"])[site_rows], names_of(scenario["routes"])[route_rows]
    frame = pd.DataFrame(
        {
            "table": [table for table, _ in items],
            "place": np.concatenate(names),
            "kind": [*scenario["sites"]["kind"][site_rows], *["route"] * len(route_rows)],
            "total_cost": total,
            "extra_cost": difference(total, plan.total_cost),
            "lost_demand": difference(short, float(plan.shortages.sum())),
            "lost_firm_demand": firm,
            "service_level": 1 - short / (demand or 1.0),
            "note": [harm.note for harm in harms],
        }
    )
    worst_first = ["lost_firm_demand", "extra_cost", "lost_demand"]
    frame = frame.sort_values(worst_first, ascending=False, kind="stable", ignore_index=True)
    frame.insert(0, "rank", np.arange(1, len(frame) + 1))
    return frame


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

    @classmethod
    def of(cls, plan: Plan) -> "_Closer":
        compiled, demands, is_firm = plan.compiled, plan.demands, plan.compiled.is_firm
        unharmed = _Harm(plan.total_cost or 0.0, float(plan.shortages.sum()), 0.0, "")
        extended, nodes = Assembly(compiled.programme), demands.node[is_firm]
        keys = tagged("lost", compiled.programme.network.node_keys[nodes])
        arcs = extended.add_arcs(Arcs(keys, ROOT, nodes, upper=0.0))
        compiled = replace(compiled, programme=extended.programme())
        basis = plan.basis and plan.basis.carried_to(compiled.programme.network)
        used = np.flatnonzero(plan.flow)
        return cls(compiled, arcs, demands.quantity[is_firm], basis, used, unharmed)

    def __call__(self, item: tuple[str, int], engine: Engine, monitor: Monitor) -> _Harm:
        scenario, periods = self.compiled.scenario, len(self.compiled.periods)
        closed = {n: np.zeros((periods, len(scenario[n])), bool) for n in ("sites", "routes")}
        closed[item[0]][:, item[1]] = True
        compiled = shut(self.compiled, **closed)
        programme, note = compiled.programme, ""
        if programme.upper[self.used_arcs].all():
            return self.unharmed  # the plan does not use it
        solution = solve_checked(programme, engine, monitor, self.start)
        if solution.status is not Status.OPTIMAL and len(self.firm_arcs):
            programme, solution = self._losing_least(compiled.programme, engine, monitor)
        if solution.status is not Status.OPTIMAL:
            programme, note = _without_minimums(compiled.programme), MINIMUMS_WAIVED
            programme, solution = self._losing_least(programme, engine, monitor)
        plan = Plan(replace(compiled, programme=programme), solution)
        if plan.total_cost is None:
            return _Harm(math.nan, math.nan, math.nan, f"{note} It is then {plan.status}.")
        firm = float(plan.flow[self.firm_arcs].sum())
        note = f"{FIRM_LOST} {note}".strip() if firm else note
        return _Harm(plan.total_cost, float(plan.shortages.sum()) + firm, firm, note)

    def _losing_least(
        self, programme: Programme, engine: Engine, monitor: Monitor
    ) -> tuple[Programme, Solution]:
        """The cheapest of the plans that lose as little firm demand as can be."""
        upper, loss = programme.upper.copy(), np.zeros(programme.network.arcs)
        upper[self.firm_arcs], loss[self.firm_arcs] = self.firm_demand, 1.0
        programme = replace(programme, upper=upper)
        by_loss = replace(programme, cost=loss)
        least = solve_checked(by_loss, engine, monitor, self.start)
        if least.status is not Status.OPTIMAL:
            return programme, least
        among_them = Optimum.of(by_loss, least).on_optimal_face(programme.cost)
        return programme, solve_checked(among_them, engine, monitor, least.basis)


def _without_minimums(programme: Programme) -> Programme:
    """Bounds that doing nothing would break are eased to zero."""
    return replace(
        programme,
        lower=np.zeros(programme.network.arcs),
        row_lower=np.minimum(programme.row_lower, 0.0),
        row_upper=np.maximum(programme.row_upper, 0.0),
    )
