"""The whole command: `solve` alone, with `--out`, and with `--exact-prices` too.

    python -m benchmarks.results [WORKLOAD ...] [--seed N] [--repeats N]

Times are processor seconds, of all the command's threads. Linux and macOS only.
"""

import argparse
import json
import resource
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import mpcplanner
from benchmarks.common import print_table, workload

WORKLOADS = ("large-shared", "congested", "fertiliser", "fertiliser-specs", "brazil-year")


def seconds(*words: str | Path) -> float:
    def used() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before = used()
    command = [sys.executable, "-m", "mpcplanner", "solve", *map(str, words)]
    subprocess.run(command, check=True, capture_output=True)
    return used() - before


def is_complete(out: Path) -> bool:
    """Whether nothing was given up for lack of time."""
    summary = json.loads((out / "summary.json").read_text())
    advice = (out / "bottlenecks.csv").read_text(encoding="utf-8")
    is_explained = "given up" not in " ".join(summary.get("diagnosis", ()))
    return is_explained and "note" not in summary and "at most" not in advice


def row(name: str, seed: int, repeats: int) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        source, out = Path(folder, "scenario"), Path(folder, "out")
        mpcplanner.save(workload(name, seed), source)
        runs = [(seconds(source), seconds(source, "--out", out)) for _ in range(repeats)]
        plain, written = (statistics.median(run[n] for run in runs) for n in (0, 1))
        complete = "yes" if is_complete(out) else "no"
        exact = seconds(source, "--out", out, "--exact-prices")
    times = f"{plain:.1f}", f"{written:.1f}", f"{written / plain:.1f}x"
    return [name, *times, complete, f"{exact:.1f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workloads", nargs="*", default=WORKLOADS)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--repeats", type=int, default=3)
    given = parser.parse_args()
    headings = "network", "solve s", "--out s", "ratio", "nothing given up", "--exact-prices s"
    print_table(headings, (row(name, given.seed, given.repeats) for name in given.workloads))


if __name__ == "__main__":
    main()
