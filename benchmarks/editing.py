"""How quickly the whole window answers an edit, an undo, a click, a sort and a filter.

Each time runs until the window is painted again. Live solving is off.
"""

import gc
import os
import tempfile
from collections.abc import Callable, Iterator
from itertools import count

import numpy as np
from PySide6.QtCore import QSettings, Qt
from PySide6.QtWidgets import QApplication

from benchmarks.common import brazil, print_table, timed, workload
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.ui.selection import Selection
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.window import make_window

REPEATS = 7
STEPS = ("Edit a cell", "Undo", "Edit in the Inspector", "Select a site", "Scroll a page")
STEPS += ("First sort by name", "Sort by number", "First filter", "Select all")


def million_rows() -> Scenario:
    rng = np.random.default_rng(1)
    sites, products = [f"C{n}" for n in range(10_000)], [f"P{n}" for n in range(100)]
    place = {"latitude": rng.uniform(-30, 0, 10_000), "longitude": rng.uniform(-60, -40, 10_000)}
    demand = {
        "site": [site for site in sites for _ in products],
        "product": products * len(sites),
        "quantity": rng.integers(1, 1000, 1_000_000),
    }
    return (
        Scenario()
        .with_frame("sites", {"site": sites, "kind": ["consumer"] * len(sites), **place})
        .with_frame("products", {"product": products})
        .with_frame("demand", demand)
    )


def measure(window: Shell, scenario: Scenario, table: str, column: str) -> Iterator[str]:
    document, numbers = window.document, count(1)

    def settle() -> None:
        while document.checked is not document.scenario or not checks:
            QApplication.processEvents()

    def painted(step: Callable[[], object], repeats: int = REPEATS) -> str:
        seconds = []
        for _ in range(repeats):
            settle()
            seconds.append(timed(lambda: (step(), QApplication.processEvents())))
        return f"{1000 * np.median(seconds):.0f}"

    checks: list[None] = []  # the first check of a scenario must end before the clock starts
    document.open(scenario)
    window.solver.set_live(False)
    document.problems_changed.connect(lambda: checks.append(None))
    sheet = window.panel("inputs").show_table(table)
    view, model = sheet.view, sheet.view.sheet
    sites = [*scenario["blending"]["site"][:REPEATS], *scenario["sites"]["site"][:REPEATS]]
    document.select(Selection.of(sites[:1]))
    place = window.panel("inspector").sites.outflow
    bar = view.verticalScrollBar()

    yield painted(lambda: model.write("Edit", np.array([0]), {column: np.array([next(numbers)])}))
    yield painted(document.undo_stack.undo)
    yield painted(lambda: place.set("capacity", 1e6 + next(numbers)))
    yield painted(lambda: document.select(Selection.of([sites[next(numbers) % REPEATS]])))
    yield painted(lambda: bar.setValue(bar.value() + bar.pageStep()))
    yield painted(lambda: view.sortByColumn(1, Qt.SortOrder.DescendingOrder), 1)
    yield painted(lambda: view.sortByColumn(model.names.index(column), Qt.SortOrder(0)), 1)
    yield painted(lambda: view.filter_column(model.names[1], "1"), 1)
    model.clear_filters()
    yield painted(view.selectAll, 1)


def main() -> None:
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    application = QApplication([])
    gc.disable()
    with tempfile.TemporaryDirectory() as folder:
        os.environ["MPCPLANNER_STATE"] = folder
        QSettings.setDefaultFormat(QSettings.Format.IniFormat)
        QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, folder)
        window = make_window()
        window.may_close = lambda: True
        window.resize(1366, 768)
        window.show()
        cases = {
            "brazil-diesel, routes": (brazil, "routes", "cost"),
            "large-shared, routes": (lambda: workload("large-shared"), "routes", "cost"),
            "1,000,000 rows of demand": (million_rows, "demand", "quantity"),
        }
        columns = [list(measure(window, make(), *cell)) for make, *cell in cases.values()]
        window.close()
    application.quit()
    print_table(["ms", *cases], zip(STEPS, *columns, strict=True))


if __name__ == "__main__":
    main()
