"""Does the partitioned engine agree with HiGHS on random degenerate models, and after edits?

python -m benchmarks.agreement [--models 5000] [--edits 5] [--size 8] [--first-seed 0]
"""

import argparse
import sys
from collections import Counter

import numpy as np

from benchmarks.common import print_table
from mpcplanner.engine.choice import make_engine
from mpcplanner.engine.solution import EngineError, Status
from tests.engine.models import disagreement, edited, random_programme


def main() -> int:
    parser = argparse.ArgumentParser(description="Hold the partitioned engine against HiGHS.")
    parser.add_argument("--models", type=int, default=5000)
    parser.add_argument("--edits", type=int, default=5, help="in a row, on each model")
    parser.add_argument("--size", type=int, default=8, help="the most sites in a model")
    parser.add_argument("--first-seed", type=int, default=0)
    arguments = parser.parse_args()

    tally: Counter[tuple[str, str]] = Counter()
    for seed in range(arguments.first_seed, arguments.first_seed + arguments.models):
        whole = kept = programme = random_programme(seed, arguments.size)
        engine, rng = make_engine("partitioned"), np.random.default_rng(seed)
        for edit in range(arguments.edits + 1):
            kind = "after an edit" if edit else "from cold"
            try:
                reference = make_engine("highs").solve(programme)
            except EngineError:
                tally[kind, "HiGHS failed"] += 1
                break
            try:
                wrong = disagreement(programme, engine.solve(programme), reference)
            except EngineError as error:
                wrong = str(error)
            if wrong:
                print(f"seed {seed}, edit {edit}: {wrong}", file=sys.stderr)
            tally[kind, "disagree" if wrong else reference.status] += 1
            kept = programme if reference.status == Status.OPTIMAL else kept
            programme = edited(kept, whole, rng)

    outcomes = [*Status, "HiGHS failed", "disagree"]
    kinds = "from cold", "after an edit"
    print_table(["solves", *outcomes], [[k, *(tally[k, o] for o in outcomes)] for k in kinds])
    return int(any(tally[kind, "disagree"] for kind in kinds))


if __name__ == "__main__":
    sys.exit(main())
