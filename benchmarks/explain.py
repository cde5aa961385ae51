"""Exact prices, traces and explanations on brazil-diesel, and the window while they are made."""

import os
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.common import brazil, print_table, timed, workload
from mpcplanner.engine.choice import make_engine
from mpcplanner.files.report import write_report
from mpcplanner.planning.explain.diagnosis import diagnose
from mpcplanner.planning.explain.supply import cost_to_serve
from mpcplanner.planning.prices.exact import exact_prices, freight_cut_to_open, with_exact_prices
from mpcplanner.planning.solving import make_plan
from mpcplanner.scenario.activities import TRANSPORT
from mpcplanner.scenario.edits import set_cells
from mpcplanner.scenario.scenario import Scenario

Row = tuple[str, str, str]
SAMPLES = 15


def row(work: str, seconds: list[float]) -> Row:
    return work, f"{1000 * statistics.median(seconds):,.0f}", f"{1000 * max(seconds):,.0f}"


def sample(choices: np.ndarray) -> np.ndarray:
    return np.random.default_rng(1).choice(choices, SAMPLES, replace=False)


def by_engine(scenario: Scenario, name: str) -> Iterator[Row]:
    plan, engine = make_plan(scenario, make_engine(name)), make_engine(name)
    price = partial(exact_prices, plan, engine)
    binding = sample(np.flatnonzero(plan.shadow_prices["price"]))
    demands = sample(np.arange(len(plan.deliveries)))
    place = plan.compiled.activities[TRANSPORT].place
    unused = sample(np.setdiff1d(place, place[plan.quantities(TRANSPORT) > 0]))
    is_biodiesel = scenario["production"]["product"] == "Biodiesel"
    short = make_plan(set_cells(scenario, "production", is_biodiesel, {"capacity": 5e5}), engine)
    for work, calls in {
        "Exact prices of one binding capacity": [partial(price, bounds=[n]) for n in binding],
        "Exact prices of one demand": [partial(price, demands=[n]) for n in demands],
        "Exact prices of every figure and demand": [partial(with_exact_prices, plan, engine)] * 3,
        "Break-even freight of an unused route": [
            partial(freight_cut_to_open, plan, route, engine) for route in unused
        ],
        "Why over a third of demand is short": [partial(diagnose, short, engine)],
    }.items():
        yield row(f"{work}, {name}", [timed(call) for call in calls])


def without_window(scenario: Scenario) -> Iterator[Row]:
    for name in ("partitioned", "highs"):
        yield from by_engine(scenario, name)
    engine = make_engine("partitioned")
    plan = make_plan(scenario, engine)
    yield row("Cost to serve", [timed(partial(cost_to_serve, plan))])
    with tempfile.TemporaryDirectory() as folder:
        report = partial(write_report, plan, Path(folder, "report.pdf"), engine)
        yield row("PDF report", [timed(report)])
    for name in ("medium-blend", "large-shared"):
        every = partial(with_exact_prices, make_plan(workload(name), engine), engine)
        yield row(f"Exact prices of every figure and demand of {name}, partitioned", [timed(every)])


def in_window(scenario: Scenario) -> Iterator[Row]:
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    from PySide6.QtWidgets import QApplication

    from mpcplanner.ui.app import configure_runtime
    from mpcplanner.ui.lanes import Lane
    from mpcplanner.ui.selection import Selection
    from mpcplanner.ui.window import make_window

    application = QApplication(["benchmark"])
    application.setOrganizationName("MPC Planner benchmarks")
    window, overlays = make_window(), []
    configure_runtime(window)
    document = window.document
    window.overlay_wanted.connect(overlays.append)
    window.resize(1366, 768)
    window.show()

    def wait(until: Callable[[], object]) -> float:
        """The longest that the window went without taking events."""
        longest, last = 0.0, time.perf_counter()
        while not until():
            time.sleep(0.001)
            application.processEvents()
            longest, last = max(longest, time.perf_counter() - last), time.perf_counter()
        return longest

    def settle() -> float:
        lanes = window.findChildren(Lane)
        longest = wait(lambda: not document.is_stale and "price_up" in document.plan.deliveries)
        soonest = time.perf_counter() + 0.2
        idle = wait(lambda: time.perf_counter() > soonest and not any(x.busy for x in lanes))
        return max(longest, idle)

    def click(site: str) -> None:
        overlays.clear()
        document.select(Selection.of([site]))
        wait(lambda: overlays)
        application.processEvents()

    document.open(scenario)
    wait(lambda: document.plan)
    window.show_panel("insights")
    window.show_panel("results")
    settle()
    plan = document.plan
    for kind, sites in {
        "consumer": plan.deliveries["site"],
        "base": plan.blending.query("quantity > 0")["site"],
        "factory": plan.production.query("quantity > 0")["site"],
    }.items():
        seconds = []
        for site in sample(sites.unique()):
            seconds.append(timed(partial(click, site)))
            settle()
        yield row(f"From selecting a {kind} to its painted trace", seconds)

    window.show_panel("summary")
    wait(lambda: window.panel("summary").charts["production"].figure)
    stalls = []
    for site in sample(np.flatnonzero(scenario["sites"]["capacity"] > 0)):
        cells = {"capacity": 0.9 * scenario["sites"]["capacity"][site]}
        document.edit("Edit", partial(set_cells, table="sites", rows=site, values=cells))
        stalls.append(settle())
    yield row("Longest stall after an edit, with Summary, Insights and Results open", stalls)
    window.may_close = lambda: True
    window.close()


def main() -> None:
    scenario = brazil()
    rows = (line for part in (without_window, in_window) for line in part(scenario))
    print_table(("work", "median ms", "longest ms"), rows)


if __name__ == "__main__":
    main()
