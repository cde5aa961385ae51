"""Opening, saving and exporting. Name workloads, such as tenfold, to time those instead."""

import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import mpcplanner
from benchmarks.common import brazil, print_table, timed, workload
from mpcplanner.engine.choice import make_engine
from mpcplanner.files.geojson import write_geojson
from mpcplanner.files.mps import write_mps
from mpcplanner.files.results import write_results
from mpcplanner.scenario.scenario import Scenario

FORMATS = {"CSV folder": "folder", ".mpc": "plan.mpc", ".xlsx": "plan.xlsx"}


def megabytes(path: Path) -> str:
    files = path.iterdir() if path.is_dir() else [path]
    return f"{sum(file.stat().st_size for file in files) / 1e6:.1f}"


def saving_and_opening(name: str, scenario: Scenario, folder: Path) -> Iterator[list[str]]:
    rows = sum(map(len, scenario))
    repeats = 3 if rows < 500_000 else 1
    for kind, file in FORMATS.items():
        paths = [folder / name / str(repeat) / file for repeat in range(repeats)]
        fresh = iter(paths)
        save = timed(lambda fresh=fresh: mpcplanner.save(scenario, next(fresh)), repeats)
        load = timed(partial(mpcplanner.load, paths[0]), repeats)
        yield [name, f"{rows:,}", kind, megabytes(paths[0]), f"{save:.2f}", f"{load:.2f}"]


def exporting(scenario: Scenario, folder: Path) -> Iterator[list[str]]:
    """Each is timed once and from a fresh plan, so that the tables' working out is included."""
    results = partial(write_results, engine=make_engine("auto"))
    for what, file, write in (
        ("Results workbook, with the inputs", "results.xlsx", results),
        ("Results as CSV files", "results", results),
        ("GeoJSON", "plan.geojson", write_geojson),
        ("MPS", "model.mps", lambda plan, path: write_mps(plan.scenario, path)),
    ):
        seconds = timed(partial(write, mpcplanner.solve(scenario), folder / file))
        yield [what, megabytes(folder / file), f"{seconds:.2f}"]


def main() -> None:
    named = {name: workload(name) for name in sys.argv[1:]}
    networks = named or {"brazil-diesel": brazil(), "large-shared": workload("large-shared")}
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        rows = (row for item in networks.items() for row in saving_and_opening(*item, folder))
        print_table(["network", "rows", "format", "MB", "save (s)", "open (s)"], rows)
        if not named:
            print()
            rows = exporting(networks["brazil-diesel"], folder)
            print_table(["export of brazil-diesel", "MB", "seconds"], rows)


if __name__ == "__main__":
    main()
