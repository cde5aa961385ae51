"""The flags that settle an ambiguous file, for every command that reads a scenario."""

import argparse

from mpcplanner.files.reading import Reading
from mpcplanner.files.scenarios import load_scenario
from mpcplanner.progress import Monitor
from mpcplanner.scenario.scenario import Scenario


def add_reading_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("where a file can be read in more than one way")
    group.add_argument(
        "--decimal",
        choices=("point", "comma"),
        help="the decimal mark in numbers such as 1,000 and 1.000",
    )
    group.add_argument(
        "--encoding",
        metavar="CODE_PAGE",
        help="the code page of CSV files that are not Unicode, such as cp1250",
    )


def read_scenario(arguments: argparse.Namespace, monitor: Monitor | None = None) -> Scenario:
    """The scenario that `arguments.scenario` names."""
    reading = Reading(arguments.decimal, arguments.encoding)
    return load_scenario(arguments.scenario, reading, monitor)
