"""`mpcplanner sweep`: total cost as one figure goes through a range."""

import argparse

import pandas as pd

from mpcplanner.cli.arguments import add_solving_arguments, scenario_to_solve
from mpcplanner.cli.failures import NO_PLAN, OK
from mpcplanner.cli.terminal import print_table, with_progress
from mpcplanner.files.frames import write_frames
from mpcplanner.planning.whatifs.sweeping import SweptCells, sweep_cells
from mpcplanner.progress import Monitor
from mpcplanner.readable import money
from mpcplanner.scenario.numbers import read_number


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_solving_arguments(parser, "sweep.csv")
    add = parser.add_argument
    add("--table", required=True, help="such as blending")
    add("--where", default="", help="its rows, such as 'site=B2; blend=Mix'; all by default")
    add("--column", required=True, help="such as capacity")
    add("--from", required=True, type=number, dest="start", metavar="VALUE")
    add("--to", required=True, type=number, dest="stop", metavar="VALUE")
    add("--scale", action="store_true", help="the values are factors on today's figures")
    add("--samples", type=int, default=11, metavar="N", help="for a share or a weight (11)")


def number(text: str) -> float:
    """As in a table, so that 15% will do. argparse words the error."""
    if (value := read_number(text, None if "," in text else ".")) is None:
        raise ValueError(text)
    return value


def run(arguments: argparse.Namespace) -> int:
    def work(monitor: Monitor) -> pd.DataFrame:
        scenario = scenario_to_solve(arguments, monitor)
        cells = SweptCells.of(
            scenario, arguments.table, arguments.where, arguments.column, arguments.scale
        )
        span = arguments.start, arguments.stop, arguments.samples
        frame = sweep_cells(cells, *span, arguments.engine, None, monitor)
        if arguments.out:
            write_frames({"sweep": frame}, arguments.out, monitor)
        return frame

    frame = with_progress(work)
    print_table(
        ("Factor" if arguments.scale else "Value", "Total cost", "Per unit from here"),
        (
            (f"{row.value:,.10g}", money(row.total_cost) or row.status, money(row.slope))
            for row in frame.itertuples()
        ),
        names=0,
    )
    exact = frame["exact"].all()
    print("These are all the breakpoints." if exact else "Sampled: the cost may bend in between.")
    return OK if frame["total_cost"].notna().any() else NO_PLAN
