"""What destroys says what it will destroy, and a stray click destroys nothing."""

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from mpcplanner.scenario.edits import set_cells
from mpcplanner.ui.selection import Selection
from mpcplanner.ui.widgets.buttons import SingleClickButton
from tests.building import build
from tests.ui.hands import LEFT, PLAIN, activate, answer, click, double_click, fill, press


@pytest.fixture
def document(window, fertiliser):
    window.document.open(fertiliser)
    activate(window)
    return window.document


def sheet_at(window, table, line):
    sheet = window.show_panel("inputs").show_table(table)
    sheet.view.go_to(line, "")
    QApplication.processEvents()
    return sheet


def entries(menu):
    return [action.iconText() for action in menu.actions()]


def test_a_double_click_on_a_problem_does_not_reach_the_delete_button(window, fertiliser, qtbot):
    window.document.open(set_cells(fertiliser, "blending", [1], {"capacity": -5}))
    button = sheet_at(window, "blending", 0).findChild(SingleClickButton)
    spot = button.mapTo(window, button.rect().center())
    problems = window.show_panel("problems").list
    qtbot.waitUntil(lambda: bool(problems.problems))
    double_click(problems.viewport(), problems.viewport().mapFrom(window, spot))
    assert window.childAt(spot) is button
    assert not window.document.is_modified


def test_a_double_click_on_delete_deletes_one_row(window, document):
    double_click(sheet_at(window, "demand", 0).findChild(SingleClickButton))
    assert document.scenario["demand"]["site"].tolist() == ["C2", "C3"]


def test_a_double_click_on_a_cross_removes_one_route(window, document):
    document.select(Selection.of(["B1"]))
    double_click(window.show_panel("inspector").sites.routes_out.lines.shown[0].remove)
    assert len(document.scenario["routes"]) == 11


def test_a_double_click_still_opens_a_cell(window, document):
    view = sheet_at(window, "demand", 0).view
    double_click(view.viewport(), view.visualRect(view.currentIndex()).center())
    assert view.indexWidget(view.currentIndex())


def test_the_menu_of_a_demand_cell_deletes_only_its_row(window, document):
    offered = entries(sheet_at(window, "demand", 0).view.cell_menu())
    assert [text for text in offered if text.startswith("D")] == ["Delete 1 row of Demand"]


def test_clear_is_not_offered_where_it_would_delete_rows(window, document):
    view = sheet_at(window, "demand", 0).view
    assert "Clear" in entries(view.cell_menu())
    view.selectRow(0)
    assert "Clear" not in entries(view.cell_menu())


def test_a_deletion_that_takes_more_along_asks_first(window, document, fertiliser):
    changes = "whatif,table,where,column,operation,value|Big,blending,site=B2,capacity,set,60"
    document.open(build(fertiliser, changes=changes))
    document.select(Selection.of(["B2"]))
    window.action("map-delete").trigger()
    asked = answer("Cancel")
    assert "Delete the site “B2”?" in asked
    assert "1 row of Blending, 6 rows of Routes and 1 change in what-ifs." in asked
    assert not document.is_modified


def test_a_sliders_figure_survives_all_but_a_drag(window, document):
    document.select(Selection.of(["B2"]))
    slider = window.show_panel("inspector").sites.outflow.sliders["capacity"]
    QApplication.processEvents()
    grip = slider.handle().center()
    QTest.mousePress(slider, LEFT, PLAIN, grip)
    QTest.mouseMove(slider, grip - QPoint(2, 0))
    QTest.mouseRelease(slider, LEFT, PLAIN, grip - QPoint(2, 0))
    QTest.mouseClick(slider, Qt.MouseButton.MiddleButton)
    click(slider, grip)
    press("PgDown", "Home")
    assert not document.is_modified


def test_tab_goes_through_a_lists_figures_and_then_its_remove_buttons(window, document):
    document.select(Selection.of(["B1"]))
    lines = window.show_panel("inspector").sites.routes_out.lines.shown
    fill(lines[0].fields["cost"], "\t\t")
    assert lines[2].fields["cost"].hasFocus()
    press("Tab", "Tab")
    assert lines[1].remove.hasFocus()
    press("Space")
    assert [line.name.text for line in lines[:2]] == ["C1", "C3"]
