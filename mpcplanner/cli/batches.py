"""What compare, sweep and outages share: holding decisions, and the cluster."""

import argparse
import sys
from concurrent.futures import Executor
from contextlib import AbstractContextManager, nullcontext

import pandas as pd

from mpcplanner.planning.whatifs.cluster import on_cluster
from mpcplanner.planning.whatifs.redeciding import decisions_told
from mpcplanner.progress import Monitor
from mpcplanner.readable import Money


def add_batch_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the batch of solves").add_argument
    add(
        "--hold-decisions",
        action="store_true",
        help="keep open and shut what the base does, instead of deciding afresh each time",
    )
    add("--cluster", metavar="ADDRESS", help="solve on the Dask cluster with this scheduler")


def executor_for(
    arguments: argparse.Namespace, monitor: Monitor
) -> AbstractContextManager[Executor | None]:
    if arguments.cluster is None:
        return nullcontext()
    monitor.report("Reaching the cluster")
    return on_cluster(arguments.cluster, lambda text: print(f"warning: {text}", file=sys.stderr))


def decision_columns(frame: pd.DataFrame, money: Money) -> dict[str, pd.Series]:
    if "decisions" not in frame:
        return {}
    return {"Decisions": frame["decisions"], "Gap": frame["gap"].map(money)}


def print_decisions_told(frame: pd.DataFrame, money: Money) -> None:
    if told := decisions_told(frame, money):
        print(told)
