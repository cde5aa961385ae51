"""`mpcplanner convert SOURCE TARGET`: between a folder, a workbook and an .mpc file."""

import argparse
from pathlib import Path

from mpcplanner.cli.arguments import add_scenario_arguments, read_scenario
from mpcplanner.cli.failures import OK
from mpcplanner.cli.terminal import with_progress
from mpcplanner.files.scenarios import save_scenario
from mpcplanner.progress import Monitor


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario_arguments(parser, "SOURCE")
    parser.add_argument(
        "target", metavar="TARGET", type=Path, help="an .mpc or .xlsx file, or else a folder"
    )


def run(arguments: argparse.Namespace) -> int:
    def convert(monitor: Monitor) -> Path | None:
        return save_scenario(read_scenario(arguments, monitor), arguments.target, monitor)

    backup = with_progress(convert)
    print(f"Wrote {arguments.target}.")
    if backup:
        print(f"It held more than a scenario's tables, so what was there is kept as {backup}.")
    return OK
