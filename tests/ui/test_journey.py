"""The main job, by mouse and keyboard: open, change a capacity, solve, see the plan, export it."""

import threading

import openpyxl
import pytest
from PySide6.QtWidgets import QFileDialog

import mpcplanner
from mpcplanner.assets import resource
from mpcplanner.drawing.scene import Lines
from mpcplanner.engine.highs import HighsEngine
from mpcplanner.ui.solve_bar import SolveBar
from tests.ui.hands import activate, click, press, write


def type_into_table(window, table, row, column, text):
    view = window.show_panel("inputs").show_table(table).view
    cell = view.sheet.index(row, view.sheet.names.index(column))
    view.scrollTo(cell)
    click(view.viewport(), view.visualRect(cell).center())
    write(text)


@pytest.mark.parametrize("case", ["fuel", "brazil-diesel"])
def test_open_edit_solve_see_and_export(case, request, window, qtbot, monkeypatch, tmp_path):
    folder = resource("examples", case)
    if case != "fuel":
        folder = request.getfixturevalue("shared") / "cases/public" / case
    workbook, document = tmp_path / "plan.xlsx", window.document
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(workbook), ""))
    window.open_wanted.emit(folder)
    activate(window)
    bar, map_view = window.findChild(SolveBar), window.panel("map").map_view
    assert map_view.plot.network.on_earth

    def press_solve():
        click(bar.solve_button)
        qtbot.waitUntil(lambda: bool(document.plan) and not document.is_stale, timeout=60_000)

    press_solve()
    sites = document.scenario.frame("sites")
    row = sites.index[sites.kind == "base"][0]
    type_into_table(window, "sites", row, "capacity", "1234\n")
    assert bar.state.text() == "Out of date"
    press_solve()

    sites.loc[row, "capacity"] = 1234
    expected = mpcplanner.solve(mpcplanner.load(folder).with_frame("sites", sites), "highs")
    assert document.plan.total_cost == pytest.approx(expected.total_cost, rel=1e-9)
    flows = document.plan.flows
    assert flows.quantity[flows.origin == sites.site[row]].sum() == pytest.approx(1234)

    def flows_drawn():
        layers = map_view.plot.scene.layers
        return sum(len(layer.routes) for layer in layers if isinstance(layer, Lines))

    qtbot.waitUntil(lambda: flows_drawn() == len(flows))
    press("Ctrl+E")
    qtbot.waitUntil(workbook.exists, timeout=120_000)
    assert openpyxl.load_workbook(workbook, read_only=True)["flows"].max_row == len(flows) + 1


def test_a_figure_that_is_still_being_typed_counts_when_solving(window, qtbot, fertiliser):
    window.document.open(fertiliser)
    activate(window)
    type_into_table(window, "blending", 1, "capacity", "60")
    press("F5")
    qtbot.waitUntil(lambda: window.document.plan is not None, timeout=60_000)
    assert window.document.plan.total_cost == 480


def test_the_window_answers_during_a_solve_and_cancel_stops_it(
    window, qtbot, monkeypatch, fertiliser
):
    stopped = threading.Event()

    def solve_for_ever(_engine, _programme, monitor, _start):
        try:
            while not stopped.wait(0.01):
                monitor.report("Pivoting", 42)
        finally:
            stopped.set()

    monkeypatch.setattr(HighsEngine, "solve", solve_for_ever)
    window.solver.engine_name = "highs"
    window.document.open(fertiliser)
    bar = window.findChild(SolveBar)
    click(bar.solve_button)
    qtbot.waitUntil(lambda: "Pivoting" in bar.state.text())
    click(bar.cancel_button)
    assert stopped.wait(30)
    assert (window.document.plan, bar.cancel_button.isVisible()) == (None, False)
