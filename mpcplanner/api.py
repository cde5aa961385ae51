"""The functions that scripts call."""

import warnings
from collections.abc import Iterable
from concurrent.futures import Executor
from pathlib import Path

import pandas as pd

from mpcplanner.engine.choice import make_engine
from mpcplanner.files.reading import Reading
from mpcplanner.files.scenarios import load_scenario, save_scenario
from mpcplanner.planning.deciding.decided import Deciding
from mpcplanner.planning.distances import DistanceScale
from mpcplanner.planning.extras import explanation, marginally_priced
from mpcplanner.planning.history import History
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.prices.exact import with_exact_prices
from mpcplanner.planning.solving import make_plan
from mpcplanner.planning.whatifs.comparison import comparison_table, solve_whatifs
from mpcplanner.planning.whatifs.origin import WhatIf
from mpcplanner.planning.whatifs.outages import outages_of
from mpcplanner.planning.whatifs.redeciding import starting_plan
from mpcplanner.planning.whatifs.sweeping import sweep_cells
from mpcplanner.planning.whatifs.swept_cells import SweptCells
from mpcplanner.progress import Monitor
from mpcplanner.scenario import checks
from mpcplanner.scenario.problems import Problem
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.whatifs import with_whatif


def load(path: str | Path, *, decimal: str | None = None, encoding: str | None = None) -> Scenario:
    """Read a folder of CSV files, an .mpc file or a workbook. Raises InputError.

    `decimal` ("point" or "comma") and `encoding` settle a file that can be read in two ways.
    """
    return load_scenario(path, Reading(decimal, encoding))


def save(scenario: Scenario, path: str | Path) -> None:
    """Write an .mpc file, an .xlsx workbook, or else a folder of CSV files."""
    if backup := save_scenario(scenario, path):
        message = f"{path} held more than a scenario's tables, so it is kept as {backup}."
        warnings.warn(message, stacklevel=2)


def check(scenario: Scenario) -> list[Problem]:
    """Every error, then every warning."""
    return checks.check(scenario)


def solve(
    scenario: Scenario,
    engine: str = "auto",
    *,
    whatif: str = "",
    exact_prices: bool = False,
    gap: float | None = None,
    time_limit: float | None = None,
) -> Plan:
    """The cheapest plan of the base, or of a what-if. Raises InputError if it has errors.

    A search for decisions ends once at most `gap` could be saved, or after `time_limit` seconds.
    """
    base, deciding = scenario, Deciding(gap, time_limit)
    if whatif:
        scenario, problems = with_whatif(base, whatif)
        _warn(problems)
    _warn(checks.misreadings(scenario))
    solver = make_engine(engine)
    priced = with_exact_prices if exact_prices else marginally_priced
    plan = priced(make_plan(scenario, solver, deciding=deciding), solver, Monitor())
    return WhatIf(whatif, base, deciding=deciding).marking(plan) if whatif else plan


def explain(plan: Plan, *, before: Scenario | None = None) -> str:
    """Why there is a shortage or no plan, and what would mend it. Empty if all demand is met.

    Undoing is preferred: what a what-if changed, or what has changed since `before`.
    """
    plan = plan if before is None else plan.after(History(before))
    return "\n".join(explanation(plan, make_engine(plan.engine), Monitor()))


def export(
    plan: Plan, path: str | Path, *, miles: bool = False, within: Iterable[float] | None = None
) -> None:
    """Write the results as an .xlsx workbook, a .pdf report, or else a folder of CSV files.

    Demand is counted `within` these distances, which are km unless `miles`.
    """
    from mpcplanner.files.report import write_report
    from mpcplanner.files.results import write_results

    engine, scale = make_engine(plan.engine), DistanceScale.of(miles, within)
    if Path(path).suffix.lower() == ".pdf" and not Path(path).is_dir():
        write_report(plan, path, engine, title=plan.whatif.name if plan.whatif else "", scale=scale)
    else:
        write_results(plan, path, diagnosis=explain(plan).splitlines(), engine=engine, scale=scale)


def compare(
    scenario: Scenario,
    *,
    engine: str = "auto",
    executor: Executor | None = None,
    gap: float | None = None,
    time_limit: float | None = None,
    hold_decisions: bool = False,
) -> pd.DataFrame:
    """A row for the base, then one for each what-if, with its differences from the base.

    Here, as in `sweep` and `outages`, each solve decides afresh within `gap` and `time_limit`,
    unless it is to hold the base's decisions.
    """
    _warn(checks.misreadings(scenario))
    how = Deciding(gap, time_limit, hold=hold_decisions)
    return comparison_table(solve_whatifs(scenario, engine, executor, deciding=how))


def sweep(
    scenario: Scenario,
    table: str,
    where: str,
    column: str,
    start: float,
    stop: float,
    *,
    scale: bool = False,
    samples: int = 11,
    periods: Iterable[str] = (),
    all_freight: bool = False,
    engine: str = "auto",
    executor: Executor | None = None,
    gap: float | None = None,
    time_limit: float | None = None,
    hold_decisions: bool = False,
) -> pd.DataFrame:
    """Total cost as the cells that `where` picks go from `start` to `stop`, or are scaled so.

    There is a row for each exact breakpoint; on a curve, for each of `samples` values.
    With `periods`, only the figures in force in those move. With `all_freight`, products' own
    freight moves with the cost of their routes.
    """
    cells = SweptCells.of(scenario, table, where, column, scale, periods, all_freight)
    _warn([*checks.misreadings(scenario), *cells.misses()])
    how = Deciding(gap, time_limit, hold=hold_decisions)
    return sweep_cells(cells, start, stop, samples, engine, executor, Monitor(), None, how)


def outages(
    scenario: Scenario,
    sites: Iterable[str] | None = None,
    routes: Iterable[str] = (),
    *,
    periods: Iterable[str] = (),
    engine: str = "auto",
    executor: Executor | None = None,
    gap: float | None = None,
    time_limit: float | None = None,
    hold_decisions: bool = False,
) -> pd.DataFrame:
    """Close each site and route in turn; the worst first. Given neither: each base and factory.

    With `periods`, they are closed in those alone.
    """
    _warn(checks.misreadings(scenario))
    how = Deciding(gap, time_limit, hold=hold_decisions)
    plan = starting_plan(scenario, engine, Monitor(), how)
    return outages_of(plan, sites, routes, engine, executor, Monitor(), periods, how)


def _warn(problems: Iterable[Problem]) -> None:
    for problem in problems:
        warnings.warn(str(problem), stacklevel=3)  # the script's own line
