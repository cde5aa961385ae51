"""Live solving in the whole window, offscreen: from an edit to the redrawn plan.

python -m benchmarks.live [NETWORK ...] [--edits 11]

The edits come about a second apart, so on a large network each finds the last plan's exact prices
still being worked out. A stall is the longest time in which the window could not have answered.
"""

import argparse
import os
import random
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import chain

import numpy as np
from PySide6.QtCore import QEvent, QEventLoop, QSettings, Qt, QTimer
from PySide6.QtWidgets import QApplication

import mpcplanner
from benchmarks.common import brazil, peak_megabytes, print_table, timed, workload
from mpcplanner.scenario.edits import Edit, remove_rows, set_cells
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.ui.app import configure_runtime
from mpcplanner.ui.lanes import Lane
from mpcplanner.ui.selection import Selection
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.whatif import commands
from mpcplanner.ui.window import make_window

DRAG_STEPS, DRAG_RATE = 100, 30  # a second
Row = tuple[str, str, str, str]


class Pulse:
    """Runs the window, and notes the longest time in which it could not have answered."""

    def __init__(self) -> None:
        self.longest = 0.0

    def until(
        self, is_over: Callable[[], bool], first: Callable[[], object] = lambda: None
    ) -> None:
        loop, timer = QEventLoop(), QTimer(interval=2, timerType=Qt.TimerType.PreciseTimer)
        last = time.perf_counter()

        def beat() -> None:
            nonlocal last
            self.longest, last = max(self.longest, time.perf_counter() - last), time.perf_counter()
            if is_over():
                loop.quit()

        timer.timeout.connect(beat)
        timer.start()
        first()
        loop.exec()
        timer.stop()

    def wait(self, seconds: float) -> None:
        end = time.perf_counter() + seconds
        self.until(lambda: time.perf_counter() > end)


def settle(window: Shell, pulse: Pulse) -> None:
    """Until the window is at rest; but a planner does not wait long for a large plan's prices."""
    pulse.wait(0.7)
    end = time.perf_counter() + 0.7
    pulse.until(lambda: not window.solver.lane.busy)
    pulse.until(
        lambda: time.perf_counter() > end or not any(x.busy for x in window.findChildren(Lane))
    )


def ms(seconds: float) -> str:
    return f"{1000 * seconds:.0f} ms"


def scaling(table: str, column: str, scenario: Scenario, rng: random.Random) -> Edit:
    figures = scenario[table][column]
    row = rng.choice(np.flatnonzero(np.isfinite(figures) & (figures > 0)).tolist())
    values = {column: round(figures[row] * rng.uniform(0.6, 1.4), 3)}
    return partial(set_cells, table=table, rows=[row], values=values)


def freight(scenario: Scenario, rng: random.Random) -> Edit:
    """Where rate cards give all the freight, a route's distance."""
    column = "distance" if scenario["routes"].is_blank("cost").all() else "cost"
    return scaling("routes", column, scenario, rng)


def removal(scenario: Scenario, rng: random.Random) -> Edit:
    return partial(remove_rows, table="routes", rows=[rng.randrange(len(scenario["routes"]))])


EDITS = {
    "a capacity": partial(scaling, "sites", "capacity"),
    "a freight": freight,
    "a demand": partial(scaling, "demand", "quantity"),
    "deleting a route": removal,
}


def answers(window: Shell, kind: str, count: int) -> Row:
    document, map_view = window.document, window.panel("map").map_view
    rng, pulse, seconds = random.Random(1), Pulse(), []

    def is_drawn() -> bool:
        return not document.is_stale and map_view.plot.scene.scenario is document.in_force

    def answer(edit: Edit) -> None:
        pulse.until(is_drawn, partial(document.edit, kind, edit))
        QApplication.sendPostedEvents(window, QEvent.Type.UpdateRequest)  # if not yet painted

    for _ in range(count):
        seconds.append(timed(partial(answer, EDITS[kind](document.scenario, rng))))
        settle(window, pulse)
    return kind, ms(statistics.median(seconds)), ms(max(seconds)), ms(pulse.longest)


def drag(window: Shell) -> Row:
    """The largest capacity falls to a half, with its site selected, as its slider needs."""
    document, pulse, gesture, plans = window.document, Pulse(), object(), []
    sites = document.scenario["sites"]
    row = int(np.nanargmax(sites["capacity"]))
    document.select(Selection.of([sites["site"][row]]))
    settle(window, Pulse())
    counting = document.plan_changed.connect(lambda: plans.append(document.plan.identity))
    began = time.perf_counter()
    for step in range(DRAG_STEPS):
        values = {"capacity": round(sites["capacity"][row] * (1 - (step + 1) / DRAG_STEPS / 2))}
        edit = partial(set_cells, table="sites", rows=[row], values=values)
        pulse.until(lambda: True, partial(document.edit, "Drag", edit, gesture))
        pulse.wait(began + (step + 1) / DRAG_RATE - time.perf_counter())
    rate = len(plans) / (time.perf_counter() - began)
    document.disconnect(counting)
    document.undo_stack.undo()
    document.select(Selection())
    settle(window, pulse)
    return "a slider drag", f"{rate:.0f} plans a second", "", ms(pulse.longest)


def in_the_window(name: str, kinds: list[str], count: int) -> Iterator[tuple[str, ...]]:
    window = make_window()
    window.resize(1366, 768)
    window.show()
    configure_runtime(window)
    window.document.open(brazil() if name == "brazil-diesel" else workload(name))
    assert window.solver.is_live
    for state in ("the base", "a what-if"):
        if state != "the base":
            commands.create(window, "Trial")
        settle(window, Pulse())
        yield from ((name, state, *answers(window, kind, count)) for kind in kinds)
        yield name, state, *drag(window)
    window.may_close = lambda: True
    window.close()


def measure(name: str, kinds: list[str], count: int) -> list[tuple[str, ...]]:
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    mpcplanner.solve(workload("small-blend"), "partitioned")  # so that its kernels are compiled
    with tempfile.TemporaryDirectory() as folder:
        os.environ["MPCPLANNER_STATE"] = folder
        application = QApplication([])
        QSettings.setDefaultFormat(QSettings.Format.IniFormat)
        QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, folder)
        rows = list(in_the_window(name, kinds, count))
        application.quit()
    if sys.platform != "win32":
        rows.append((name, "both", "peak memory", f"{peak_megabytes():.0f} MB", "", ""))
    return rows


def main() -> None:
    parser = argparse.ArgumentParser()
    networks = ["brazil-diesel", "fertiliser", "brazil-year"]
    parser.add_argument("networks", nargs="*", default=networks)
    parser.add_argument("--edits", type=int, default=11, help="of each kind")
    parser.add_argument("--kinds", nargs="*", choices=EDITS, default=list(EDITS))
    asked = parser.parse_args()
    work = partial(measure, kinds=asked.kinds, count=asked.edits)
    # A process for each network, so that its peak memory is its own.
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        rows = chain.from_iterable(pool.map(work, asked.networks))
        print_table(("network", "in", "edit", "median", "slowest", "longest stall"), rows)


if __name__ == "__main__":
    main()
