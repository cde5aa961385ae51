"""The map in the whole window: frames of pan and zoom, view switches, and an edit with its undo.

python -m benchmarks.map [NETWORK ...]      brazil-diesel and large-shared, or any workloads
"""

import gc
import os
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QApplication

from benchmarks.common import brazil, print_table, timed, workload
from mpcplanner.drawing.views import VIEWS
from mpcplanner.scenario.edits import set_cells
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.ui.lanes import Lane
from mpcplanner.ui.map.page import MapPage
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.window import make_window

ZOOMS = (1, 4, 16)  # times the whole network
Timings = Iterator[tuple[str, list[float]]]


def on_screen(step: Callable[[], object]) -> float:
    """The seconds for a step, and for all the painting that it causes."""

    def shown() -> None:
        step()
        QApplication.processEvents()

    return timed(shown)


def rest(window: Shell, seconds: float = 0.2) -> None:
    """Until the background work is done."""
    until = time.monotonic() + seconds
    while time.monotonic() < until:
        QApplication.processEvents()
        time.sleep(0.01)
        if any(lane.busy for lane in window.findChildren(Lane)):
            until = time.monotonic() + seconds
    gc.collect(1)


def frames(window: Shell, page: MapPage, state: str) -> Timings:
    map_view, pans, zooms, whole = page.map_view, [], [], []
    for zoom in ZOOMS:
        map_view.fit()
        map_view.zoom(zoom, map_view.pixel_of(0))
        rest(window)
        pans += [on_screen(lambda: map_view.pan(7, -2)) for _ in range(20)]
        rest(window)
        zooms += [on_screen(lambda by=by: map_view.zoom(by)) for by in [1.1] * 6 + [0.9] * 6]
        rest(window)
        whole += [on_screen(map_view.redraw) for _ in range(3)]
    map_view.fit()
    rest(window)
    yield f"A frame of pan, {state}", pans
    yield f"A frame of zoom, {state}", zooms
    yield f"All drawn afresh, as when the map comes to rest, {state}", whole


def edits(window: Shell, page: MapPage, state: str) -> Timings:
    document, network = window.document, page.map_view.plot.network
    base = (network.kind == 1).nonzero()[0][:1]

    def capacity(n: int) -> None:
        document.edit("Capacity", lambda s: set_cells(s, "sites", base, {"capacity": 1e6 + n}))

    def move(n: int) -> None:
        page.map_view.commands.move(base, network.points[base] + 0.01 * (n + 1))

    for name, edit in (("Edit a capacity", capacity), ("Move a site", move)):
        done, undone = [], []
        for n in range(5):
            done.append(on_screen(lambda n=n, edit=edit: edit(n)))
            rest(window)
        for _ in range(5):
            undone.append(on_screen(document.undo_stack.undo))
            rest(window)
        yield f"{name}, {state}", done
        yield f"Undo that, {state}", undone


def measure(scenario: Scenario) -> Timings:
    window = make_window()
    window.resize(1366, 768)
    window.show()
    window.solver.set_live(False)
    window.document.open(scenario)
    page = window.panel("map")
    assert isinstance(page, MapPage)
    rest(window)
    yield from frames(window, page, "no plan")
    yield from edits(window, page, "no plan")
    window.solver.solve()
    rest(window, 1.5)
    yield from frames(window, page, "flows")
    switches = [page.map_actions.views[view].trigger for view in [*VIEWS, "flows"]]
    yield "Switch the view", [on_screen(switch) for switch in switches]
    yield from edits(window, page, "flows")
    window.may_close = lambda: True
    window.close()


@contextmanager
def offscreen() -> Iterator[None]:
    """An application whose settings and state are its own."""
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    QApplication([])
    gc.disable()  # as in the application, which collects between events
    with tempfile.TemporaryDirectory() as folder:
        os.environ["MPCPLANNER_STATE"] = folder
        QSettings.setDefaultFormat(QSettings.Format.IniFormat)
        QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, folder)
        yield


def main(names: list[str]) -> None:
    with offscreen():
        rows = (
            (name, what, f"{1e3 * statistics.median(seconds):.0f}", f"{1e3 * max(seconds):.0f}")
            for name in names
            for what, seconds in measure(brazil() if name == "brazil-diesel" else workload(name))
        )
        print_table(("network", "step", "median (ms)", "slowest (ms)"), rows)


if __name__ == "__main__":
    main(sys.argv[1:] or ["brazil-diesel", "large-shared"])
