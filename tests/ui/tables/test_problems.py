import pytest
from PySide6.QtCore import QPoint

from mpcplanner.scenario.edits import set_cells
from mpcplanner.ui.selection import Selection
from tests.ui.hands import click


@pytest.fixture
def problems(window, fertiliser, qtbot):
    def show(table, row, **cells):
        window.document.open(set_cells(fertiliser, table, [row], cells))
        panel = window.show_panel("problems")
        qtbot.waitUntil(lambda: bool(panel.list.problems))
        return panel.list

    return show


def badge(window):
    return window.bottom.tabText(window.bottom.indexOf(window.panel("problems").parent()))


def test_clicking_a_problem_goes_to_its_cell_and_site(problems, window):
    shown = problems("blending", 1, capacity=-5)
    assert badge(window) == "Problems (1)"
    click(shown.viewport(), QPoint(100, 10))
    view = window.focusWidget()
    assert (view.sheet.name, view.currentIndex().row()) == ("blending", 1)
    assert view.sheet.names[view.currentIndex().column()] == "capacity"
    assert window.document.selection == Selection.of(["B2"])


def test_a_fix_is_one_click(problems, window, fertiliser, qtbot):
    shown = problems("demand", 0, product="Mixx")
    click(shown.viewport(), shown.fix_button(0).center())
    assert window.document.scenario == fertiliser
    qtbot.waitUntil(lambda: badge(window) == "Problems")


def test_a_fix_waits_for_the_check_of_a_newer_edit(problems, window):
    shown = problems("demand", 0, product="Mixx")
    window.document.edit("Edit", lambda s: s.with_tables(s["demand"].take([2, 1, 0])))
    shown.fix_wanted.emit(shown.problems[0])
    assert window.document.scenario["demand"]["product"].tolist() == ["Mix", "Mix", "Mixx"]
