"""`mpcplanner outages`: close each site or route in turn, and rank the harm."""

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
from mpcplanner.cli.failures import NO_PLAN, OK, fail
from mpcplanner.cli.terminal import print_table, with_progress
from mpcplanner.files.frames import write_frames
from mpcplanner.planning.whatifs.outages import NoPlan, open_sites, outages_of
from mpcplanner.planning.whatifs.redeciding import starting_plan
from mpcplanner.progress import Monitor
from mpcplanner.readable import Money, percent, quantity
from mpcplanner.scenario.period_dates import periods_named


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_solving_arguments(parser, "outages.csv")
    add_period_argument(parser, "close each only then")
    group = parser.add_argument_group("what to close (every base and factory by default)")
    group.add_argument("--bases", action="store_true", help="every base")
    group.add_argument("--factories", action="store_true", help="every factory")
    for noun in ("site", "route"):
        group.add_argument(
            f"--{noun}", action="append", default=[], metavar="NAME", help="may be given many times"
        )
    add_batch_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    kinds = ["base"] * arguments.bases + ["factory"] * arguments.factories

    def work(monitor: Monitor) -> tuple[pd.DataFrame, Money]:
        scenario = scenario_to_solve(arguments, monitor)
        sites = open_sites(scenario, *kinds) + arguments.site if kinds or arguments.site else None
        periods_named(scenario, arguments.period)  # a wrong name should not wait for the solve
        engine, how = arguments.engine, deciding_of(arguments)
        with executor_for(arguments, monitor) as executor:
            plan = starting_plan(scenario, engine, monitor, how)
            frame = outages_of(
                plan, sites, arguments.route, engine, executor, monitor, arguments.period, how
            )
        if arguments.out:
            write_frames({"outages": frame}, arguments.out, monitor)
        return frame, plan.money

    try:
        frame, money = with_progress(work)
    except NoPlan as error:
        return fail(f"error: {error}", NO_PLAN)
    notes = {note: f"[{n}]" for n, note in enumerate(filter(None, frame["note"].unique()), 1)}
    print_table(
        ("Closed", "Kind", "Extra cost", "Lost demand", "Service level"),
        (
            (
                *(f"{row.place} {notes.get(row.note, '')}".strip(), row.kind),
                *(money(row.extra_cost), quantity(row.lost_demand), percent(row.service_level)),
            )
            for row in frame.itertuples()
        ),
        names=2,
    )
    print_decisions_told(frame, money)
    for note, mark in notes.items():
        print(mark, note)
    return OK
