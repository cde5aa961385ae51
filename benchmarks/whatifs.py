"""What-ifs on brazil-diesel: from an edit to the redrawn plan, and the outage ranking.

python -m benchmarks.whatifs [--cold N]     time only N of the 134 cold solves, and scale up
python -m benchmarks.whatifs --live WORKLOAD ...     only the edits, on other networks
"""

import argparse
import gc
import os
import random
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from PySide6.QtCore import QEventLoop, QSettings, Qt, QTimer
from PySide6.QtWidgets import QApplication

import mpcplanner
from benchmarks.common import brazil, print_table, timed, workload
from mpcplanner import outages
from mpcplanner.engine.highs import HighsEngine
from mpcplanner.planning.compile import compile_scenario
from mpcplanner.planning.whatifs.outages import open_sites
from mpcplanner.scenario.closing import set_closed
from mpcplanner.scenario.edits import set_cells
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.ui.lanes import Lane
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.whatif import commands
from mpcplanner.ui.window import make_window

EDITS = 15
Rows = Iterator[tuple[str, str, str]]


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


def ms(seconds: float) -> str:
    return f"{1000 * seconds:.0f} ms"


def settle(window: Shell, pulse: Pulse) -> None:
    """Until the window is at rest; but a planner does not wait long for a large plan's prices."""
    pulse.wait(0.7)
    end = time.perf_counter() + 0.7
    pulse.until(lambda: not window.solver.lane.busy)
    pulse.until(
        lambda: time.perf_counter() > end or not any(x.busy for x in window.findChildren(Lane))
    )
    gc.collect(1)


def live(window: Shell, state: str) -> Rows:
    document, map_view, rng = window.document, window.panel("map").map_view, random.Random(1)
    capacity = document.scenario["sites"]["capacity"]
    bounded = np.flatnonzero(np.isfinite(capacity)).tolist()

    def edit(row: int, factor: float, gesture: object = None) -> None:
        values = {"capacity": round(capacity[row] * factor)}
        document.edit(
            "Capacity", partial(set_cells, table="sites", rows=[row], values=values), gesture
        )

    def is_drawn() -> bool:
        # The map paints its new picture in the same turn of the loop, or else `repaint` does it.
        return not document.is_stale and map_view.plot.scene.scenario is document.in_force

    def answered(row: int) -> None:
        pulse.until(is_drawn, partial(edit, row, rng.uniform(0.6, 1.4)))
        map_view.repaint()

    pulse, seconds = Pulse(), []
    for row in rng.sample(bounded, EDITS):
        seconds.append(timed(partial(answered, row)))
        settle(window, pulse)
    yield (
        f"From a capacity edit to the redrawn plan, {state}, median",
        ms(statistics.median(seconds)),
        "50 ms, or 200 on large networks",
    )
    yield f"The longest stall of the window meanwhile, {state}", ms(pulse.longest), "100 ms"

    pulse, drag, plans = Pulse(), object(), []
    largest = int(np.nanargmax(capacity))
    counting = document.plan_changed.connect(lambda: plans.append(document.plan))
    began = time.perf_counter()
    for step in range(100):
        pulse.until(lambda: True, partial(edit, largest, 1 - step / 200, drag))
        pulse.wait(began + (step + 1) / 30 - time.perf_counter())
    rate = len(plans) / (time.perf_counter() - began)
    document.disconnect(counting)
    yield f"Plans a second during a slider drag, {state}", f"{rate:.1f}", ""
    yield f"The longest stall during the drag, {state}", ms(pulse.longest), "100 ms"
    settle(window, pulse)


def in_the_window(scenario: Scenario) -> Rows:
    window = make_window()
    window.resize(1366, 768)
    window.show()
    window.document.open(scenario)
    assert window.solver.is_live
    settle(window, Pulse())
    yield from live(window, "in the base")
    commands.create(window, "Trial")
    settle(window, Pulse())
    yield from live(window, "in a what-if")
    window.may_close = lambda: True
    window.close()


def ranking(scenario: Scenario, cold_solves: int | None) -> Rows:
    bases = open_sites(scenario, "base")
    began = time.perf_counter()
    costs = outages(scenario, bases).set_index("place")["total_cost"]
    warm = time.perf_counter() - began
    tried, cold = random.Random(1).sample(bases, cold_solves or len(bases)), 0.0
    for base in tried:
        programme = compile_scenario(set_closed(scenario, [base])).programme
        solution = HighsEngine().solve(programme)
        cold += solution.seconds * len(bases) / len(tried)
        assert np.isclose(programme.cost @ solution.flow, costs[base], rtol=1e-9), base
    scaled = f" (from {len(tried)} of them)" if len(tried) < len(bases) else ""
    yield f"Outages of all {len(bases)} bases, with the first solve", f"{warm:.1f} s", ""
    yield f"Each solved cold with HiGHS, solver time only{scaled}", f"{cold:.1f} s", ""
    yield "Times faster", f"{cold / warm:.1f}×", "10×"


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("--cold", type=int, metavar="N")
    parser.add_argument("--live", nargs="+", metavar="WORKLOAD")
    asked = parser.parse_args()
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    scenario = brazil()
    mpcplanner.solve(scenario, "partitioned")  # so that its kernels are compiled
    with tempfile.TemporaryDirectory() as folder:
        os.environ["MPCPLANNER_STATE"] = folder
        application = QApplication([])
        QSettings.setDefaultFormat(QSettings.Format.IniFormat)
        QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, folder)
        gc.disable()  # as in the window, where collecting is left to its own thread
        if asked.live:
            rows = [(f"{n}: {w}", *r) for n in asked.live for w, *r in in_the_window(workload(n))]
        else:
            rows = [*in_the_window(scenario), *ranking(scenario, asked.cold)]
        application.quit()
    print_table(("Work", "Measured", "Target"), rows)


if __name__ == "__main__":
    main()
