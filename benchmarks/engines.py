"""Cold solves: the partitioned engine and `auto` against the faster of HiGHS's two methods.

python -m benchmarks.engines [NETWORK ...] [--seeds 1 2 3] [--cpu] [--highs ipm simplex]

A network is one that `common.workload` makes, a case in ../shared/cases, or a group: blends,
one-product, awkward, scarce, thesis or cases. Our times are the median of three, with ties broken
and the plan checked. HiGHS's is `run` alone; a method is stopped once it is slower than the last.
Where OR-Tools is installed, its minimum-cost flow is timed on networks with no coupling row.
The longest wait is the most that a cancel could have been kept waiting.
"""

import argparse
import importlib.util
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

import mpcplanner
from benchmarks.awkward import AWKWARD
from benchmarks.common import BRAZIL, GENERATORS, peak_megabytes, print_table, workload
from benchmarks.one_product import ONE_PRODUCT
from benchmarks.scarce import SCARCE
from mpcplanner.engine.choice import make_engine
from mpcplanner.engine.highs import load_model
from mpcplanner.engine.programme import Programme
from mpcplanner.planning.compile import compile_scenario
from mpcplanner.planning.solving import solve_uniquely
from mpcplanner.progress import Monitor
from mpcplanner.scenario.scenario import Scenario

CASES = {demand.parent.name: demand.parent for demand in BRAZIL.parents[1].rglob("demand.csv")}
GROUPS = {
    "blends": ["fertiliser", "fertiliser-specs", "fertiliser-year", "brazil-year"],
    "one-product": ["netgen-8-13a", *ONE_PRODUCT],
    "awkward": list(AWKWARD),
    "scarce": list(SCARCE),
    "thesis": ["medium-blend", "medium-shared", "congested", "large-blend", "large-shared"],
    "cases": sorted(CASES),
}
METHODS = {"ipm": "interior point", "simplex": "simplex"}
Clock = Callable[[], float]


def scenarios(names: list[str], seeds: list[int]) -> Iterator[tuple[str, object, Scenario]]:
    for name in names:
        if name in GROUPS:
            yield from scenarios(GROUPS[name], seeds)
        elif name in GENERATORS:
            yield from ((name, seed, workload(name, seed)) for seed in seeds)
        elif name in CASES:
            yield name, "-", mpcplanner.load(CASES[name])
        else:
            sys.exit(f"{name} is no workload, nor a case in ../shared/cases.")


def time_ours(name: str, programme: Programme, clock: Clock) -> tuple[float, float, float]:
    """The seconds, the longest of them between two looks at the monitor, and the cost."""
    programme = replace(programme, network=replace(programme.network))  # with nothing cached
    marks = [clock()]
    monitor = Monitor(lambda _: marks.append(clock()))
    solution = solve_uniquely(programme, make_engine(name), monitor)
    marks.append(clock())
    if solution.note:
        print(solution.note, file=sys.stderr)
    return marks[-1] - marks[0], np.diff(marks).max(), (programme.cost * solution.flow).sum()


def time_highs(
    programme: Programme, cost: float, clock: Clock, methods: list[str]
) -> tuple[float, str]:
    """With its defaults, except that presolve skips the slow search for dependent equations."""
    best, winner, limit = np.inf, "", np.inf
    for method in methods:
        highs = load_model(programme)
        highs.setOptionValue("solver", method)
        highs.setOptionValue("time_limit", limit)
        began, wall = clock(), time.perf_counter()
        highs.run()
        seconds, limit = clock() - began, time.perf_counter() - wall
        if highs.modelStatusToString(highs.getModelStatus()) == "Optimal":
            assert abs(highs.getObjectiveValue() - cost) <= 1e-9 * abs(cost)
            best, winner = min((best, winner), (seconds, METHODS[method]))
    return best, winner


def time_or_tools(programme: Programme, cost: float, clock: Clock) -> str:
    """It takes whole numbers only, and no minimums."""
    net, lower = programme.network, programme.lower
    demand = programme.demand - net.net_inflow(lower)
    capacity = np.minimum(programme.upper - lower, np.abs(demand).sum())
    figures = {"capacity": capacity, "cost": programme.cost, "supply": np.r_[demand.sum(), -demand]}
    is_whole = all((values % 1 == 0).all() for values in figures.values())
    if net.rows or not is_whole or not importlib.util.find_spec("ortools"):
        return "-"
    with tempfile.TemporaryDirectory() as folder:
        whole = {name: values.astype(np.int64) for name, values in figures.items()}
        np.savez(file := Path(folder, "flow.npz"), tail=net.tail + 1, head=net.head + 1, **whole)
        command = [sys.executable, "-m", "benchmarks.min_cost_flow", file, clock.__name__]
        seconds, found = map(float, subprocess.check_output(command).split())
    assert abs(found + programme.cost @ lower - cost) <= 1e-9 * abs(cost)
    return f"{seconds:.3f} s"


def rows(arguments: argparse.Namespace) -> Iterator[list[object]]:
    clock = time.process_time if arguments.cpu else time.perf_counter
    make_engine("partitioned").solve(compile_scenario(workload("small-blend")).programme)
    for name, seed, scenario in scenarios(arguments.networks, arguments.seeds):
        programme = compile_scenario(scenario).programme
        network = programme.network
        runs = [time_ours("partitioned", programme, clock)]
        repeats = 1 if runs[0][0] > 1 else 3
        runs += [time_ours("partitioned", programme, clock) for _ in range(repeats - 1)]
        ours, wait, cost = np.median(runs, axis=0)
        auto = np.median([time_ours("auto", programme, clock)[0] for _ in range(repeats)])
        against, best = ["not run", "-"], ours
        if arguments.highs:
            seconds, method = time_highs(programme, cost, clock, arguments.highs)
            against = [f"{seconds:.2f} s ({method})", f"{seconds / ours:.1f}x"]
            best = min(ours, seconds)
        size = f"{network.nodes + network.rows:,} x {network.arcs:,}"
        others = time_or_tools(programme, cost, clock), f"{auto / best:.1f}x", f"{wait:.2f} s"
        yield [name, seed, size, f"{ours:.3f} s", *against, *others]


def main() -> None:
    parser = argparse.ArgumentParser(description="Time cold solves against HiGHS.")
    parser.add_argument("networks", nargs="*", default=list(GROUPS))
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    parser.add_argument("--cpu", action="store_true", help="processor time, for a busy machine")
    parser.add_argument(
        "--highs", nargs="*", choices=METHODS, default=list(METHODS), help="its methods, or none"
    )
    headings = "network", "seed", "rows x columns", "partitioned", "HiGHS", "speed-up", "OR-Tools"
    print_table([*headings, "auto / the better", "longest wait"], rows(parser.parse_args()))
    if sys.platform != "win32":
        print(f"\nPeak memory: {peak_megabytes():.0f} MB")


if __name__ == "__main__":
    main()
