"""Does the partitioned engine agree with HiGHS on random degenerate models, and after edits?

python -m benchmarks.agreement [--models 3000] [--edits 5] [--scenarios 1000] [--first-seed 0]

Models are random programmes. Scenarios go through the tables, with any mix of periods, stock,
specifications, prices and CO2. Each is also solved with the steps that are meant for large
networks forced on. Status, cost and every flow must agree, and an error counts as disagreement.
"""

import argparse
import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import nullcontext

import numpy as np

from benchmarks.common import print_table
from mpcplanner.engine.choice import make_engine
from mpcplanner.engine.programme import Programme
from mpcplanner.engine.solution import Engine, EngineError, Solution, Status
from mpcplanner.engine.ties import break_ties
from mpcplanner.planning.compile import compile_scenario
from mpcplanner.planning.solving import solve_uniquely
from mpcplanner.progress import Monitor
from tests.engine.models import VERDICTS, disagreement, edit_trail, shortcuts_forced
from tests.random_plans import random_plan

FORCED = ", large networks' steps"


def difference(programme: Programme, engine: Engine, reference: Solution) -> str:
    try:
        solution = solve_uniquely(programme, engine)
        if wrong := disagreement(programme, solution, reference):
            return wrong
        if solution.status != Status.OPTIMAL:
            return ""
        expected = break_ties(programme, reference, Monitor()).flow
    except EngineError as error:
        return str(error)
    return "" if np.allclose(solution.flow, expected, 1e-7, 1e-6) else "another plan"


def trials(arguments: argparse.Namespace) -> Iterator[tuple[str, str, Programme, Engine, Solution]]:
    first = arguments.first_seed
    for seed in range(first, first + arguments.models):
        engine = make_engine("partitioned")
        trail = edit_trail(seed, arguments.size, arguments.edits)
        for edit, (programme, reference) in enumerate(trail):
            name = f"model {seed}, edit {edit}"
            yield "models after an edit" if edit else "models", name, programme, engine, reference
            if not edit:
                yield "models" + FORCED, name, programme, make_engine("partitioned"), reference
    for seed in range(first, first + arguments.scenarios):
        programme = compile_scenario(random_plan(seed)).programme
        reference = make_engine("highs").solve(programme)
        for kind in ("scenarios", "scenarios" + FORCED):
            yield kind, f"scenario {seed}", programme, make_engine("partitioned"), reference


def main() -> int:
    parser = argparse.ArgumentParser(description="Hold the partitioned engine against HiGHS.")
    parser.add_argument("--models", type=int, default=3000)
    parser.add_argument("--edits", type=int, default=5, help="in a row, on each model")
    parser.add_argument("--size", type=int, default=8, help="the most sites in a model")
    parser.add_argument("--scenarios", type=int, default=1000)
    parser.add_argument("--first-seed", type=int, default=0)

    tally: Counter[tuple[str, str]] = Counter()
    for kind, name, programme, engine, reference in trials(parser.parse_args()):
        with shortcuts_forced() if kind.endswith(FORCED) else nullcontext():
            wrong = difference(programme, engine, reference)
        if wrong:
            print(f"{name} ({kind}): {wrong}", file=sys.stderr)
        tally[kind, "disagree" if wrong else reference.status] += 1

    outcomes, kinds = [*VERDICTS, "disagree"], dict.fromkeys(kind for kind, _ in tally)
    print_table(["solves", *outcomes], [[k, *(tally[k, o] for o in outcomes)] for k in kinds])
    return int(any(tally[kind, "disagree"] for kind in kinds))


if __name__ == "__main__":
    sys.exit(main())
