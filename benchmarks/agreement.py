"""Does the partitioned engine agree with HiGHS on random degenerate models, and after edits?

python -m benchmarks.agreement [--models 5000] [--edits 5] [--size 8] [--first-seed 0]
"""

import argparse
import sys
from collections import Counter

from benchmarks.common import print_table
from mpcplanner.engine.choice import make_engine
from mpcplanner.engine.solution import EngineError, Status
from tests.engine.models import disagreement, edit_trail


def main() -> int:
    parser = argparse.ArgumentParser(description="Hold the partitioned engine against HiGHS.")
    parser.add_argument("--models", type=int, default=5000)
    parser.add_argument("--edits", type=int, default=5, help="in a row, on each model")
    parser.add_argument("--size", type=int, default=8, help="the most sites in a model")
    parser.add_argument("--first-seed", type=int, default=0)
    arguments = parser.parse_args()

    tally: Counter[tuple[str, str]] = Counter()
    for seed in range(arguments.first_seed, arguments.first_seed + arguments.models):
        engine = make_engine("partitioned")
        trail = edit_trail(seed, arguments.size, arguments.edits)
        for edit, (programme, reference) in enumerate(trail):
            kind = "after an edit" if edit else "from cold"
            try:
                wrong = disagreement(programme, engine.solve(programme), reference)
            except EngineError as error:
                wrong = str(error)
            if wrong:
                print(f"seed {seed}, edit {edit}: {wrong}", file=sys.stderr)
            tally[kind, "disagree" if wrong else reference.status] += 1

    outcomes = [*Status, "disagree"]
    kinds = "from cold", "after an edit"
    print_table(["solves", *outcomes], [[k, *(tally[k, o] for o in outcomes)] for k in kinds])
    return int(any(tally[kind, "disagree"] for kind in kinds))


if __name__ == "__main__":
    sys.exit(main())
