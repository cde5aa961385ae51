"""What the benchmarks share: their networks, a stopwatch and a Markdown table."""

import statistics
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from functools import partial

import mpcplanner
from benchmarks import make_fertiliser, make_network, vary_brazil
from benchmarks.awkward import AWKWARD, Tables, scenario_of
from benchmarks.one_product import ONE_PRODUCT
from benchmarks.scarce import SCARCE
from mpcplanner.scenario.scenario import Scenario

BRAZIL = vary_brazil.PUBLIC / "brazil-diesel"
GENERATORS: dict[str, Callable[[int], Tables]] = (
    {
        name: partial(module.make, recipe)
        for module in (make_network, make_fertiliser, vary_brazil)
        for name, recipe in module.WORKLOADS.items()
    }
    | AWKWARD
    | ONE_PRODUCT
    | SCARCE
)


def workload(name: str, seed: int = 1) -> Scenario:
    return scenario_of(GENERATORS[name](seed))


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
