"""What the benchmarks share: their networks, a stopwatch and a Markdown table."""

import statistics
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

import mpcplanner
from benchmarks.make_network import WORKLOADS, make
from mpcplanner.scenario.scenario import Scenario

BRAZIL = Path(__file__).parents[2] / "shared/cases/public/brazil-diesel"


def workload(name: str, seed: int = 1) -> Scenario:
    scenario = Scenario()
    for table, frame in make(WORKLOADS[name], seed).items():
        scenario = scenario.with_frame(table, frame)
    return scenario


def brazil() -> Scenario:
    if not BRAZIL.is_dir():
        sys.exit("This benchmark needs the case ../shared/cases/public/brazil-diesel.")
    return mpcplanner.load(BRAZIL)


def timed(work: Callable[[], object], repeats: int = 1) -> float:
    """The median of the wall-clock seconds."""
    seconds = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - began)
    return statistics.median(seconds)


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print("|", " | ".join(headings), "|")
    print("|" + "---|" * len(headings))
    for row in rows:
        print("|", " | ".join(map(str, row)), "|", flush=True)


def peak_megabytes() -> float:
    """The most memory that this process has held. Linux and macOS only."""
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / 1e6 if sys.platform == "darwin" else peak * 1024 / 1e6
