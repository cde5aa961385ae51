"""The arguments of every command that solves a scenario and writes results."""

import argparse
from pathlib import Path

from mpcplanner.cli.reading import add_reading_flags, read_scenario
from mpcplanner.cli.terminal import print_problems
from mpcplanner.engine.choice import ENGINES
from mpcplanner.files.targets import require_results_target
from mpcplanner.progress import Monitor
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.whatifs import with_whatif


def add_solving_arguments(parser: argparse.ArgumentParser, file: str, whatif: bool = True) -> None:
    parser.add_argument("scenario", type=Path, help="a folder, .mpc file or workbook")
    parser.add_argument(
        "--out", type=Path, metavar="FOLDER|FILE.xlsx", help=f"write {file} there, or a workbook"
    )
    parser.add_argument("--engine", choices=ENGINES, default="auto")
    if whatif:
        parser.add_argument("--whatif", metavar="NAME", help="start from this what-if")
    add_reading_flags(parser)


def scenario_to_solve(
    arguments: argparse.Namespace, monitor: Monitor, one_table: bool = True
) -> Scenario:
    if arguments.out:
        require_results_target(arguments.out, one_table)
    scenario = read_scenario(arguments, monitor)
    if name := getattr(arguments, "whatif", None):
        scenario, warnings = with_whatif(scenario, name)
        print_problems(warnings)
    return scenario
