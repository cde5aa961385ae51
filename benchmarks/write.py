"""Write one of the benchmarks' networks as a scenario, to open or to solve.

python -m benchmarks.write NETWORK FOLDER [--seed N]
"""

import argparse
from pathlib import Path

import mpcplanner
from benchmarks.common import GENERATORS, workload


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("network", choices=GENERATORS)
    parser.add_argument("folder", type=Path, help="or an .mpc or .xlsx file")
    parser.add_argument("--seed", type=int, default=1)
    asked = parser.parse_args()
    mpcplanner.save(workload(asked.network, asked.seed), asked.folder)


if __name__ == "__main__":
    main()
