"""brazil-year: how preparing it grows with the periods, and a step from one period to the next.

python -m benchmarks.year [growth] [steps]      It needs the cases in ../shared. Processor time.
"""

import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd

import mpcplanner
from benchmarks.common import peak_megabytes, print_table, workload
from mpcplanner.planning.compile import compile_scenario
from mpcplanner.scenario.names import names_of
from mpcplanner.scenario.scenario import Scenario

SIZES = ((6, 0), (12, 0), (24, 0), (48, 0), (12, 50_000))  # periods, and rows of the calendar


def over_periods(year: Scenario, count: int) -> Scenario:
    """The year cut short, or repeated."""
    months = year["periods"]["period"]
    names = pd.DataFrame(
        {"period": np.resize(months, count), "new": [f"P{n}" for n in range(count)]}
    )
    scenario = year.with_frame("periods", {"period": names["new"]})
    for table in ("demand", "production"):
        frame = year.frame(table)
        dated = frame.merge(names).drop(columns="period").rename(columns={"new": "period"})
        scenario = scenario.with_frame(table, pd.concat([frame[frame["period"] == ""], dated]))
    return scenario


def with_calendar(scenario: Scenario, rows: int) -> Scenario:
    """Each row scales the freight of one route in one period."""
    random, periods = np.random.default_rng(1), scenario["periods"]["period"]
    routes = names_of(scenario["routes"])
    route, period = np.divmod(random.choice(len(routes) * len(periods), rows, False), len(periods))
    cells = {"period": periods[period], "where": "route=" + routes[route]}
    same = {"table": "routes", "column": "cost", "operation": "scale", "value": "1.1"}
    return scenario.with_frame("calendar", pd.DataFrame(cells | same))


def processor_time(
    work: Callable[[], object], clock: Callable[[], float] = time.process_time
) -> float:
    began = clock()
    work()
    return clock() - began


def write(periods: int, rows: int, folder: Path) -> None:
    mpcplanner.save(with_calendar(over_periods(workload("brazil-year"), periods), rows), folder)


def prepare(folder: Path) -> list[str]:
    made = []
    seconds = [
        processor_time(lambda: made.append(mpcplanner.load(folder))),
        processor_time(lambda: mpcplanner.check(made[0])),
        processor_time(lambda: made.append(compile_scenario(made[0]))),
    ]
    times = [f"{each:.2f} s" for each in (*seconds, sum(seconds))]
    return [f"{made[1].programme.network.arcs:,}", *times, f"{peak_megabytes():,.0f} MB"]


def growth() -> Iterator[list[object]]:
    """Each in a process of its own, so that its peak memory is its own."""
    for periods, rows in SIZES:
        with (
            tempfile.TemporaryDirectory() as scratch,
            ProcessPoolExecutor(1, max_tasks_per_child=1) as process,
        ):
            process.submit(write, periods, rows, Path(scratch, "year")).result()
            yield [periods, f"{rows:,}", *process.submit(prepare, Path(scratch, "year")).result()]


def steps() -> Iterator[list[object]]:
    """In the whole window, until it is painted. This counts the time of the window's own thread."""
    from PySide6.QtWidgets import QApplication

    from benchmarks.map import offscreen, rest
    from mpcplanner.drawing.views import VIEWS
    from mpcplanner.ui.lanes import Lane
    from mpcplanner.ui.selection import Selection
    from mpcplanner.ui.window import make_window

    def through_the_year(what: str) -> list[object]:
        def step(period: int) -> None:
            document.show_period(period)
            QApplication.processEvents()

        seconds = []
        for period in range(len(document.period_names)):
            rest(window, 0.05)
            seconds.append(processor_time(lambda n=period: step(n), time.thread_time))
        return [what, f"{1e3 * statistics.median(seconds):.0f} ms", f"{1e3 * max(seconds):.0f} ms"]

    with offscreen():
        window = make_window()
        window.resize(1366, 768)
        window.show()
        document = window.document
        window.solver.set_live(False)
        document.open(workload("brazil-year"))
        # Set aside the exact prices, which take minutes here and are worked out on other threads.
        for lane in window.findChildren(Lane):
            if lane.objectName() in ("prices", "period-prices"):
                lane.close()
        window.solver.solve()
        rest(window, 1.5)
        for name, view in VIEWS.items():
            if (action := window.action(f"map-{name}")).isVisible():
                action.trigger()
                yield through_the_year(view.label)
        window.action("map-flows").trigger()
        document.select(Selection.of(document.scenario["storage"]["site"][:1]))
        window.show_panel("results")
        yield through_the_year("A base traced, with Inspector and Results")
        window.may_close = lambda: True
        window.close()


if __name__ == "__main__":
    wanted = sys.argv[1:] or ["growth", "steps"]
    if "growth" in wanted:
        times = "load", "check", "compile", "all three"
        print_table(("periods", "calendar rows", "columns", *times, "peak memory"), growth())
    if "steps" in wanted:
        print_table(("view", "median", "slowest"), steps())
