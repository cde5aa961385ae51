"""Cold solves: the partitioned engine and `auto` against the faster of HiGHS's two methods.

python -m benchmarks.engines [NETWORK ...] [--seeds 1 2 3] [--cpu] [--no-highs] [--one-thread]

A network is a workload of make_network.py, one of awkward.py, or a case in ../shared/cases;
"awkward" and "cases" stand for all of their kind. Interior point runs first, and HiGHS's simplex
is stopped once it has taken longer. Our engines are timed by the median of three.
The longest wait is the most that a cancel could have been kept waiting.
"""

import argparse
import sys
import time
from collections.abc import Callable, Iterator

import numpy as np

import mpcplanner
from benchmarks.awkward import AWKWARD, scenario_of
from benchmarks.common import BRAZIL, print_table, workload
from benchmarks.make_network import WORKLOADS
from mpcplanner.engine.choice import make_engine
from mpcplanner.engine.highs import load_model
from mpcplanner.engine.partitioned import stage_one
from mpcplanner.engine.programme import Programme
from mpcplanner.engine.verify import faults
from mpcplanner.planning.compile import compile_scenario
from mpcplanner.progress import Monitor
from mpcplanner.scenario.scenario import Scenario

NETWORKS = (
    *("cases", "medium-blend", "medium-shared"),
    *("congested", "large-blend", "large-shared", "awkward"),
)
CASES = {demand.parent.name: demand.parent for demand in BRAZIL.parents[1].rglob("demand.csv")}
Clock = Callable[[], float]


def scenarios(names: list[str], seeds: list[int]) -> Iterator[tuple[str, object, Scenario]]:
    for name in names:
        if name in ("awkward", "cases"):
            yield from scenarios(list(AWKWARD) if name == "awkward" else sorted(CASES), seeds)
        elif name in AWKWARD:
            yield from ((name, seed, scenario_of(AWKWARD[name](seed))) for seed in seeds)
        elif name in WORKLOADS:
            yield from ((name, seed, workload(name, seed)) for seed in seeds)
        elif name in CASES:
            yield name, "-", mpcplanner.load(CASES[name])
        else:
            sys.exit(f"{name} is no workload, nor a case in ../shared/cases.")


def time_ours(name: str, programme: Programme, clock: Clock) -> tuple[float, float, float]:
    """The seconds, the longest of them between two looks at the monitor, and the cost."""
    marks = [clock()]
    solution = make_engine(name).solve(programme, Monitor(lambda _: marks.append(clock())))
    marks.append(clock())
    assert solution.engine == "partitioned" or name == "auto"
    assert not faults(programme, solution)
    return marks[-1] - marks[0], np.diff(marks).max(), (programme.cost * solution.flow).sum()


def time_highs(programme: Programme, cost: float, clock: Clock) -> tuple[float, str]:
    """`run` alone, with HiGHS's default options."""
    best, winner, limit = np.inf, "", np.inf
    for method, label in (("ipm", "interior point"), ("simplex", "simplex")):
        highs = load_model(programme)
        highs.setOptionValue("solver", method)
        highs.setOptionValue("time_limit", limit)
        began, wall = clock(), time.perf_counter()
        highs.run()
        seconds, limit = clock() - began, time.perf_counter() - wall
        if highs.modelStatusToString(highs.getModelStatus()) == "Optimal":
            assert abs(highs.getObjectiveValue() - cost) <= 1e-9 * abs(cost)
            best, winner = min((best, winner), (seconds, label))
    return best, winner


def rows(arguments: argparse.Namespace) -> Iterator[list[object]]:
    clock = time.process_time if arguments.cpu else time.perf_counter
    make_engine("partitioned").solve(compile_scenario(workload("small-blend")).programme)
    if arguments.one_thread:
        stage_one.PARALLEL_ARCS = sys.maxsize
    for name, seed, scenario in scenarios(arguments.networks, arguments.seeds):
        programme = compile_scenario(scenario).programme
        network = programme.network
        repeats = 1 if network.arcs > 1_000_000 else 3
        (ours, wait, cost), (auto, _, _) = (
            np.median([time_ours(engine, programme, clock) for _ in range(repeats)], axis=0)
            for engine in ("partitioned", "auto")
        )
        against, best = ["not run", "-"], ours
        if not arguments.no_highs:
            seconds, method = time_highs(programme, cost, clock)
            against = [f"{seconds:.2f} s ({method})", f"{seconds / ours:.1f}x"]
            best = min(ours, seconds)
        size = f"{network.nodes + network.rows:,} x {network.arcs:,}"
        chosen = f"{auto:.2f} s", f"{auto / best:.1f}x" if best > 0.2 else "-"
        yield [name, seed, size, f"{ours:.2f} s", *against, *chosen, f"{wait:.2f} s"]


def main() -> None:
    parser = argparse.ArgumentParser(description="Time cold solves against HiGHS.")
    parser.add_argument("networks", nargs="*", default=NETWORKS)
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    parser.add_argument("--cpu", action="store_true", help="processor time, for a busy machine")
    parser.add_argument("--no-highs", action="store_true", help="it takes minutes on large ones")
    parser.add_argument("--one-thread", action="store_true", help="Stage I without threads")
    headings = "network", "seed", "rows x columns", "partitioned", "HiGHS", "speed-up", "auto"
    print_table([*headings, "auto / the better", "longest wait"], rows(parser.parse_args()))


if __name__ == "__main__":
    main()
