"""The outage ranking of brazil-diesel's bases, against a cold solve of each with HiGHS.

python -m benchmarks.outages [--cold N]     time only N of the 134 cold solves, and scale up
"""

import argparse
import random
import time

import numpy as np

import mpcplanner
from benchmarks.common import brazil, print_table
from mpcplanner.engine.highs import HighsEngine
from mpcplanner.planning.compile import compile_scenario
from mpcplanner.planning.whatifs.outages import open_sites
from mpcplanner.scenario.closing import set_closed


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("--cold", type=int, metavar="N")
    cold_solves, scenario = parser.parse_args().cold, brazil()
    mpcplanner.solve(scenario, "partitioned")  # so that its kernels are compiled
    bases = open_sites(scenario, "base")
    began = time.perf_counter()
    costs = mpcplanner.outages(scenario, bases).set_index("place")["total_cost"]
    warm = time.perf_counter() - began
    tried, cold = random.Random(1).sample(bases, cold_solves or len(bases)), 0.0
    for base in tried:
        programme = compile_scenario(set_closed(scenario, [base])).programme
        solution = HighsEngine().solve(programme)
        cold += solution.seconds * len(bases) / len(tried)
        assert np.isclose(programme.cost @ solution.flow, costs[base], rtol=1e-9), base
    headings = "bases", "the ranking", f"HiGHS, from {len(tried)} of them", "times faster"
    print_table(headings, [(len(bases), f"{warm:.1f} s", f"{cold:.1f} s", f"{cold / warm:.0f}")])


if __name__ == "__main__":
    main()
