"""`mpcplanner [SCENARIO]`: open the window, or say why it cannot be opened here."""

import argparse
from pathlib import Path

from mpcplanner.cli.failures import BAD_INPUT, fail


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("scenario", nargs="?", type=Path, help="a folder, .mpc file or workbook")


def run(arguments: argparse.Namespace) -> int:
    path = arguments.scenario
    if path and not path.exists():
        return fail(f"error: “{path}” is neither a scenario nor a command. See --help.", BAD_INPUT)
    from mpcplanner.ui.app import run as run_window

    return run_window(path)
