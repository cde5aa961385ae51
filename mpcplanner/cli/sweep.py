"""`mpcplanner sweep`: total cost as one figure goes through a range."""

import argparse

import pandas as pd

from mpcplanner.cli.arguments import (
    add_period_argument,
    add_solving_arguments,
    deciding_of,
    scenario_to_solve,
)
from mpcplanner.cli.batches import (
    add_batch_arguments,
    executor_for,
    print_decisions_told,
)
from mpcplanner.cli.failures import OK, without_plan
from mpcplanner.cli.terminal import print_problems, print_table, with_progress
from mpcplanner.files.frames import write_frames
from mpcplanner.planning.whatifs.sweep_digest import digest
from mpcplanner.planning.whatifs.sweeping import sweep_cells
from mpcplanner.planning.whatifs.swept_cells import SweptCells
from mpcplanner.progress import Monitor
from mpcplanner.readable import counted
from mpcplanner.scenario.numbers import read_number
from mpcplanner.scenario.settings import money_of


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_solving_arguments(parser, "sweep.csv")
    add = parser.add_argument
    add("--table", required=True, help="such as blending")
    add("--where", default="", help="its rows, such as 'site=B2; blend=Mix'; all by default")
    add("--column", required=True, help="such as capacity")
    add("--from", required=True, type=number, dest="start", metavar="VALUE")
    add("--to", required=True, type=number, dest="stop", metavar="VALUE")
    add("--scale", action="store_true", help="the values are factors on today's figures")
    add("--samples", type=int, default=11, metavar="N", help="where the cost is curved (11)")
    add_period_argument(parser, "sweep only the figures in force then")
    add("--all-freight", action="store_true", help="with routes' cost, products' own freight too")
    add_batch_arguments(parser)


def number(text: str) -> float:
    """As in a table, so that 15% will do. argparse words the error."""
    if (value := read_number(text, None if "," in text else ".")) is None:
        raise ValueError(text)
    return value


def run(arguments: argparse.Namespace) -> int:
    def work(monitor: Monitor) -> tuple[SweptCells, pd.DataFrame]:
        figure = arguments.table, arguments.where, arguments.column, arguments.scale
        scenario = scenario_to_solve(arguments, monitor)
        cells = SweptCells.of(scenario, *figure, arguments.period, arguments.all_freight)
        print_problems(cells.misses())
        span = arguments.start, arguments.stop, arguments.samples
        with executor_for(arguments, monitor) as executor:
            how = deciding_of(arguments)
            frame = sweep_cells(cells, *span, arguments.engine, executor, monitor, None, how)
        if arguments.out:
            write_frames({"sweep": frame}, arguments.out, monitor)
        return cells, frame

    cells, frame = with_progress(work)
    money = money_of(cells.scenario)
    total, sign = ("Profit", -1) if "profit" in frame else ("Total cost", 1)
    print_table(
        ("", "Factor" if arguments.scale else "Value", total, "Per unit from here"),
        (
            (
                *(row.note, f"{row.value:,.10g}"),
                *(money(sign * row.total_cost) or row.status, money(sign * row.slope)),
            )
            for row in digest(frame, cells.today).itertuples()
        ),
    )
    if not frame["exact"].all():
        print("Sampled: the cost may bend in between.")
    elif corners := len(frame) - 2:
        print(f"Exact, with {counted(corners, 'breakpoint')}. With --out, sweep.csv lists each.")
    else:
        print("Exact: a straight line.")
    print_decisions_told(frame, money)
    return OK if frame["total_cost"].notna().any() else without_plan(*frame["status"])
