"""How loading, checking, compiling and saving grow: python -m benchmarks.loading [WORKLOAD ...]

Each workload runs in a process of its own, so that its peak memory is its own.
"""

import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import mpcplanner
from benchmarks.common import peak_megabytes, print_table, timed, workload
from mpcplanner.planning.compile import compile_scenario


def write(name: str, folder: Path) -> None:
    mpcplanner.save(workload(name), folder)


def measure(folder: Path) -> list[str]:
    load, check, save = mpcplanner.load, mpcplanner.check, mpcplanner.save
    made = []
    seconds = [
        timed(lambda: made.append(load(folder))),
        timed(lambda: check(made[0])),
        timed(lambda: made.append(compile_scenario(made[0]))),
    ]
    peak = peak_megabytes()
    saving = timed(lambda: save(made[0], folder.with_suffix(".mpc")))
    times = [f"{each:.2f} s" for each in (*seconds, sum(seconds))]
    return [f"{made[1].programme.network.arcs:,}", *times, f"{peak:,.0f} MB", f"{saving:.2f} s"]


def row(name: str) -> list[str]:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, name)
        with ProcessPoolExecutor(1, max_tasks_per_child=1) as process:
            process.submit(write, name, folder).result()
            return [name, *process.submit(measure, folder).result()]


if __name__ == "__main__":
    names = sys.argv[1:] or ["medium-shared", "large-shared", "tenfold"]
    headings = "workload", "columns", "load", "check", "compile", "all three", "peak", "save .mpc"
    print_table(headings, map(row, names))
