"""Re-solving after one edit: the partitioned engine against HiGHS's hot start.

python -m benchmarks.re_solves [NETWORK ...] [--edits 15] [--seed 1]

Each edit is made in the scenario, on top of the one before, as in the window. HiGHS is timed
for `run` alone, on a model that it already holds; the partitioned engine for the whole call; and
`auto` as a plan is made, with ties broken and the independent check.
Times are the medians of processor time.
"""

import argparse
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

from benchmarks.common import brazil, print_table, workload
from mpcplanner.engine.choice import make_engine
from mpcplanner.engine.highs import change_figures, load_model, write_basis
from mpcplanner.engine.solution import Solution
from mpcplanner.planning.compile import Compiler
from mpcplanner.planning.model.compiled import Compiled
from mpcplanner.planning.solving import solve_uniquely
from mpcplanner.scenario.activities import TRANSPORT
from mpcplanner.scenario.scenario import Scenario

NETWORKS = ("medium-blend", "medium-shared", "brazil-diesel", "fertiliser", "brazil-year")
KINDS = ("capacity", "cost", "demand")


def figures_that_matter(
    kind: str, compiled: Compiled, plan: Solution
) -> list[tuple[str, str, int]]:
    """Capacities, costs that the plan pays, or demands, as (table, column, row)."""
    scenario = compiled.scenario
    if kind == "demand":
        return [("demand", "quantity", row) for row in range(len(scenario["demand"]))]
    if kind == "cost":
        used = plan.flow[compiled.activities[TRANSPORT].arcs] > 0
        routes = np.unique(compiled.activities[TRANSPORT].place[used])
        return [("routes", "cost", row) for row in routes.tolist()]
    return [
        (table, "capacity", row)
        for table in ("production", "blending", "sites")
        for row in np.flatnonzero(np.isfinite(scenario[table]["capacity"])).tolist()
    ]


def measure(scenario: Scenario, edits: int, seed: int) -> Iterator[tuple[str, Any]]:
    rng = np.random.default_rng(seed)
    compiler = Compiler()
    compiled = compiler.compile(scenario)
    partitioned, auto = make_engine("partitioned"), make_engine("auto")
    plan = solve_uniquely(compiled.programme, auto)
    partitioned.solve(compiled.programme, start=plan.basis)
    highs = load_model(compiled.programme)
    write_basis(highs, plan.basis)
    highs.run()
    for kind in KINDS:
        seconds = []
        for _ in range(edits):
            choices = figures_that_matter(kind, compiled, plan)
            table, column, row = choices[rng.integers(len(choices))]
            old = compiled.scenario[table]
            new = old.with_cells([row], column, old[column][row] * rng.choice([0.8, 1.25]))
            before, compiled = compiled, compiler.compile(compiled.scenario.with_tables(new))
            change_figures(highs, before.programme, compiled.programme)
            marks = [time.process_time()]
            highs.run()
            marks.append(time.process_time())
            partitioned.solve(compiled.programme)
            marks.append(time.process_time())
            plan = solve_uniquely(compiled.programme, auto)
            marks.append(time.process_time())
            cost = float((compiled.programme.cost * plan.flow).sum())
            assert abs(cost - highs.getObjectiveValue()) <= 1e-9 * abs(cost)
            seconds.append(np.diff(marks))
        yield kind, np.array(seconds)


def rows(networks: list[str], edits: int, seed: int) -> Iterator[list[str]]:
    for name in networks:
        scenario = brazil() if name == "brazil-diesel" else workload(name, seed)
        for kind, seconds in measure(scenario, edits, seed):
            highs, partitioned, auto = np.median(seconds, axis=0)
            times = highs, partitioned, auto, seconds[:, 2].max()
            yield [
                name,
                kind,
                *(f"{1000 * t:.1f} ms" for t in times),
                f"{highs / partitioned:.1f}x",
            ]


def main() -> None:
    parser = argparse.ArgumentParser(description="Time re-solves after one edit.")
    parser.add_argument("networks", nargs="*", default=NETWORKS)
    parser.add_argument("--edits", type=int, default=15, help="of each kind")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    headings = "network", "edit", "HiGHS", "partitioned", "auto", "its slowest", "speed-up"
    print_table(headings, rows(arguments.networks, arguments.edits, arguments.seed))


if __name__ == "__main__":
    main()
