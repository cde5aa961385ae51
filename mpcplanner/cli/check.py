"""`mpcplanner check`: every problem in a scenario, without solving it."""

import argparse

from mpcplanner.cli.arguments import add_scenario_arguments, read_scenario
from mpcplanner.cli.failures import BAD_INPUT, OK
from mpcplanner.cli.terminal import print_problems, with_progress
from mpcplanner.readable import counted
from mpcplanner.scenario.checks import check

add_arguments = add_scenario_arguments


def run(arguments: argparse.Namespace) -> int:
    problems = with_progress(lambda monitor: check(read_scenario(arguments, monitor)))
    print_problems(problems)
    errors = sum(problem.is_error for problem in problems)
    tally = f"{counted(errors, 'error')} and {counted(len(problems) - errors, 'warning')}."
    print(tally if problems else "No problems found.")
    return BAD_INPUT if errors else OK
