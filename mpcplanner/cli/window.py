"""`mpcplanner [SCENARIO]`: open the window, or say why it cannot be opened here."""

import argparse
import gc
from pathlib import Path

from mpcplanner.cli import desktop
from mpcplanner.cli.failures import BAD_INPUT, fail


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("scenario", nargs="?", type=Path, help="a folder, .mpc file or workbook")


def run(arguments: argparse.Namespace) -> int:
    path = arguments.scenario
    if path and not path.exists():
        return fail(f"error: “{path}” is neither a scenario nor a command. See --help.", BAD_INPUT)
    if not desktop.has_display():
        return fail(desktop.NO_DISPLAY)
    if missing := desktop.missing_libraries():
        return fail(desktop.library_advice(missing))
    if not desktop.display_answers():
        return fail(desktop.NO_DISPLAY)
    gc.disable()  # imports make no garbage, and the window does its own collecting
    from mpcplanner.ui.app import run as run_window

    return run_window(path)
