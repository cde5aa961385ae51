"""The arguments that several commands share, and the scenario that they name."""

import argparse
import math
from pathlib import Path

from mpcplanner.cli.terminal import print_problems
from mpcplanner.engine.choice import ENGINES
from mpcplanner.files.reading import Reading
from mpcplanner.files.scenarios import load_scenario
from mpcplanner.files.targets import require_results_target
from mpcplanner.planning.deciding.decided import Deciding
from mpcplanner.progress import Monitor
from mpcplanner.scenario.checks import check
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.whatifs import with_whatif

_WARNINGS_TOLD = 10


def add_solving_arguments(parser: argparse.ArgumentParser, file: str, whatif: bool = True) -> None:
    add_scenario_arguments(parser)
    parser.add_argument(
        "--out", type=Path, metavar="FOLDER|FILE.xlsx", help=f"write {file} there, or a workbook"
    )
    parser.add_argument("--engine", choices=ENGINES, default="auto")
    if whatif:
        parser.add_argument("--whatif", metavar="NAME", help="start from this what-if")
    add = parser.add_argument_group("each search for what to open").add_argument
    add(
        "--gap",
        type=_amount,
        metavar="MONEY",
        help="end once at most this could still be saved; 0 proves the optimum "
        "(default: a thousandth of the least fixed cost)",
    )
    add("--time-limit", type=_amount, metavar="SECONDS", help="end then, with the best plan so far")


def _amount(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not value >= 0:
        raise argparse.ArgumentTypeError("give a plain number of 0 or more, such as 600 or 0.5")
    return value


def deciding_of(arguments: argparse.Namespace) -> Deciding:
    hold = getattr(arguments, "hold_decisions", False)
    return Deciding(arguments.gap, arguments.time_limit, hold=hold)


def scenario_to_solve(
    arguments: argparse.Namespace, monitor: Monitor, one_table: bool = True
) -> Scenario:
    return base_and_whatif(arguments, monitor, one_table)[1]


def base_and_whatif(
    arguments: argparse.Namespace, monitor: Monitor, one_table: bool
) -> tuple[Scenario, Scenario]:
    """Without --whatif, both are the base."""
    if arguments.out:
        require_results_target(arguments.out, one_table)
    base = scenario = read_scenario(arguments, monitor)
    if name := getattr(arguments, "whatif", None):
        scenario, warnings = with_whatif(base, name)
        print_problems(warnings)
    monitor.report("Checking")
    problems = check(scenario, with_whatifs=False)
    print_problems((p for p in problems if not p.is_error and p.table != "changes"), _WARNINGS_TOLD)
    return base, scenario


def add_period_argument(parser: argparse.ArgumentParser, help: str) -> None:
    help += "; may be given many times"
    parser.add_argument("--period", action="append", default=[], metavar="NAME", help=help)


def add_scenario_arguments(parser: argparse.ArgumentParser, metavar: str | None = None) -> None:
    help = "a folder, .mpc file or workbook"
    parser.add_argument("scenario", metavar=metavar, type=Path, help=help)
    add_reading_arguments(parser)


def add_reading_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("where a file can be read in more than one way").add_argument
    add("--decimal", choices=("point", "comma"), help="the decimal mark in the likes of 1,000")
    add("--encoding", metavar="CODE_PAGE", help="of CSV files that are not Unicode, such as cp1250")


def read_scenario(arguments: argparse.Namespace, monitor: Monitor | None = None) -> Scenario:
    """The scenario that `arguments.scenario` names."""
    reading = Reading(arguments.decimal, arguments.encoding)
    return load_scenario(arguments.scenario, reading, monitor)
