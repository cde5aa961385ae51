"""`mpcplanner solve`: the cheapest plan, told in brief and written in full."""

import argparse
from collections.abc import Callable
from pathlib import Path

from mpcplanner.cli.arguments import add_solving_arguments, base_and_whatif, deciding_of
from mpcplanner.cli.failures import OK, without_plan
from mpcplanner.cli.searching import SearchNews, print_decisions
from mpcplanner.cli.terminal import print_table, with_progress
from mpcplanner.drawing.views import VIEWS, plan_scene
from mpcplanner.engine.choice import make_engine
from mpcplanner.engine.solution import Engine
from mpcplanner.files.geojson import write_geojson
from mpcplanner.files.mps import write_mps
from mpcplanner.files.pictures import PICTURE_KINDS, save_map
from mpcplanner.files.report import write_charts, write_report
from mpcplanner.files.results import write_results
from mpcplanner.planning.bottom_line import BottomLine
from mpcplanner.planning.deciding.calls import with_reversals
from mpcplanner.planning.distances import DistanceScale
from mpcplanner.planning.explain.margins import markets_left
from mpcplanner.planning.extras import explanation, marginally_priced
from mpcplanner.planning.markets import unmet
from mpcplanner.planning.measures import COSTS, REVENUE
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.prices.exact import with_exact_prices
from mpcplanner.planning.slices import with_prices_by_period
from mpcplanner.planning.solving import make_plan
from mpcplanner.planning.whatifs.origin import WhatIf
from mpcplanner.progress import Monitor
from mpcplanner.readable import counted, percent, quantity
from mpcplanner.scenario.period_dates import periods_named
from mpcplanner.scenario.problems import refusal
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.settings import money_of

_OUTPUTS = ("out", "report", "map", "charts", "geojson", "mps")
_BOTTLENECKS_TOLD = _MARKETS_TOLD = 5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_solving_arguments(parser, "the result tables")
    parser.add_argument(
        "--exact-prices",
        action="store_true",
        help="add each figure's price up and down, and how far each holds",
    )
    add = parser.add_argument_group("other things to write").add_argument
    add("--report", type=_file(".pdf"), metavar="FILE.pdf", help="a short report")
    add("--map", type=_file(*PICTURE_KINDS), metavar="FILE", help="the map, as .png, .svg or .pdf")
    add("--view", choices=VIEWS, default="flows", help="what that map shows (default: flows)")
    add("--period", metavar="NAME", help="the period of that map (default: all added up)")
    add("--charts", type=Path, metavar="FOLDER", help="the summary's charts, as PNG pictures")
    add("--geojson", type=_file(".geojson", ".json"), metavar="FILE", help="the plan, for a GIS")
    add("--mps", type=_file(".mps"), metavar="FILE.mps", help="the linear programme")
    add = parser.add_argument_group("distances").add_argument
    add("--miles", action="store_true", help="in the workbook and the report, in place of km")
    add("--within", type=_distances, metavar="D,D,...", help="count the demand within these")


def run(arguments: argparse.Namespace) -> int:
    engine, news = make_engine(arguments.engine), SearchNews()
    plan = with_progress(lambda monitor: _solve(arguments, engine, monitor, news), news)
    _tell(plan)
    if lines := with_progress(lambda monitor: explanation(plan, engine, monitor)):
        print("", *lines, sep="\n")
    with_progress(lambda monitor: _write(arguments, plan, lines, engine, monitor))
    for name in _OUTPUTS:
        if path := getattr(arguments, name):
            is_skipped = name == "charts" and not plan.is_optimal
            print("There is no plan, so no chart was drawn." if is_skipped else f"Wrote {path}.")
    return OK if plan.is_optimal else without_plan(plan.status)


def _file(*endings: str) -> Callable[[str], Path]:
    def checked(name: str) -> Path:
        if Path(name).suffix.lower() not in endings:
            raise argparse.ArgumentTypeError(f"end the name with {' or '.join(endings)}")
        return Path(name)

    return checked


def _distances(text: str) -> tuple[float, ...]:
    try:
        return DistanceScale.of(False, map(float, text.split(","))).within
    except ValueError:
        raise argparse.ArgumentTypeError("give distances above 0, such as 100,250,500") from None


def _solve(
    arguments: argparse.Namespace, engine: Engine, monitor: Monitor, news: SearchNews
) -> Plan:
    base, scenario = base_and_whatif(arguments, monitor, one_table=False)
    period = _period_asked_for(arguments, scenario)  # a wrong name should not wait for the solve
    if arguments.mps:
        write_mps(scenario, arguments.mps, monitor)
    how = deciding_of(arguments)
    plan = make_plan(scenario, engine, monitor, None, news.watching(how, money_of(scenario)))
    news.end()
    if arguments.whatif:
        plan = WhatIf(arguments.whatif, base, deciding=how).marking(plan)
    if arguments.map and arguments.view == "prices":
        plan = with_prices_by_period(plan, engine, monitor, [period])
    if arguments.map and arguments.view == "sites":
        plan = with_reversals(plan, engine, monitor)
    if arguments.exact_prices:
        return with_exact_prices(plan, engine, monitor)
    wants_marginal_costs = arguments.out or arguments.map or arguments.geojson
    wants_marginal_costs = wants_marginal_costs or (plan.shortages > unmet(plan)).any()
    return marginally_priced(plan, engine, monitor) if wants_marginal_costs else plan


def _period_asked_for(arguments: argparse.Namespace, scenario: Scenario) -> int | None:
    if arguments.period is None:
        return None
    if not arguments.map:
        raise refusal("--period", "It picks the period of the map.", "Add --map FILE.")
    return periods_named(scenario, arguments.period)[0]


def _tell(plan: Plan) -> None:
    steps = counted(plan.iterations, "iteration")
    print(f"Status: {plan.status} ({plan.engine} engine, {steps}, {plan.solve_seconds:.2f} s)")
    if plan.note:
        print(plan.note)
    if plan.total_cost is None or plan.service_level is None:
        return
    figure, money = BottomLine.of(plan), plan.money
    print(f"{figure.label}: {figure.amount(plan.total_cost)}")
    costs = dict(plan.costs)
    if figure.is_profit:
        print(f"Revenue: {money(0.0 - costs.pop(REVENUE.name))}")
    print(f"Service level: {percent(plan.service_level)}")
    if plan.co2 is not None:
        print(f"CO2: {quantity(plan.co2)}")
    if parts := [(COSTS[kind].label, money(cost)) for kind, cost in costs.items() if cost]:
        print()
        print_table(("Cost", "Amount"), parts)
    print_decisions(plan)
    if figure.is_profit and (left := markets_left(plan, _MARKETS_TOLD)):
        print("\nMarkets left unserved:", *left, sep="\n  ")
    if len(worst := plan.table("bottlenecks").head(_BOTTLENECKS_TOLD)):
        print("\nBottlenecks:", *worst["advice"], sep="\n  ")


def _write(
    arguments: argparse.Namespace, plan: Plan, lines: list[str], engine: Engine, monitor: Monitor
) -> None:
    title = " – ".join(filter(None, [arguments.scenario.resolve().stem, arguments.whatif]))
    scale = DistanceScale.of(arguments.miles, arguments.within)
    if arguments.out:
        write_results(plan, arguments.out, monitor, title, lines, engine, scale)
    if arguments.report:
        write_report(plan, arguments.report, engine, monitor, title, scale)
    if arguments.map:
        monitor.report("Drawing the map")
        seen = plan.in_period(_period_asked_for(arguments, plan.scenario))
        save_map(plan_scene(seen, arguments.view), arguments.map)
    if arguments.charts and plan.is_optimal:
        write_charts(plan, arguments.charts)
    if arguments.geojson:
        write_geojson(plan, arguments.geojson, monitor)
