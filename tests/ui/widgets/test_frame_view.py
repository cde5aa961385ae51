import math

import pandas as pd
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QGuiApplication

from mpcplanner.ui.selection import Selection
from mpcplanner.ui.widgets.frame_view import FrameView
from mpcplanner.ui.widgets.grid_painter import PADDING

FRAME = pd.DataFrame({"site": ["B10", "São", "B2", "=1+1"], "quantity": [5, math.nan, 0.275, 1200]})


@pytest.fixture
def shown(window, qtbot):
    widget = FrameView(window)
    qtbot.addWidget(widget)
    widget.set_frame(FRAME)
    with qtbot.waitActive(widget):
        widget.show()
        widget.activateWindow()
    return widget


def sites(widget):
    return [widget.model.index(line, 0).data() for line in range(widget.model.rowCount())]


def click_heading(qtbot, view, column):
    header = view.horizontalHeader()
    point = QPoint(header.sectionViewportPosition(column) + 20, 8)
    qtbot.mouseClick(header.viewport(), Qt.MouseButton.LeftButton, pos=point)


def test_headings_sort_up_then_down_then_not_at_all_with_blanks_last(shown, qtbot):
    for expected in (["B2", "B10", "=1+1", "São"], ["=1+1", "B10", "B2", "São"], list(FRAME.site)):
        click_heading(qtbot, shown.view, 1)
        assert sites(shown) == expected


def test_names_sort_by_their_numbers_and_stay_sorted_in_a_new_frame(shown, qtbot):
    click_heading(qtbot, shown.view, 0)
    shown.set_frame(FRAME.iloc[:3])
    assert sites(shown) == ["B2", "B10", "São"]


def test_search_ignores_case_and_accents(shown, qtbot):
    qtbot.keyClicks(shown.bar.search, "SAO")
    assert sites(shown) == ["São"]
    assert shown.bar.count.text() == "1 of 4 rows"


@pytest.mark.parametrize(
    ("column", "condition", "expected"),
    [
        ("quantity", ">= 5", ["B10", "=1+1"]),
        ("quantity", "0..5", ["B10", "B2"]),
        ("quantity", "=", ["São"]),
        ("site", "=b2", ["B2"]),
        ("site", "<>B2", ["B10", "São", "=1+1"]),
    ],
)
def test_a_column_filters_by_excels_criteria(shown, column, condition, expected):
    shown.view.filter_column(column, condition)
    assert sites(shown) == expected


def test_copying_keeps_every_digit_and_disarms_formulas(shown, qtbot):
    shown.view.setFocus()
    shown.view.select_block(2, 0, 2, 2)
    qtbot.keyClick(shown.view, Qt.Key.Key_C, Qt.KeyboardModifier.ControlModifier)
    assert QGuiApplication.clipboard().text() == "B2\t0.275\n'=1+1\t1200\n"
    QGuiApplication.clipboard().clear()


def test_the_selection_is_shared_both_ways(shown, window, qtbot):
    cell = shown.view.visualRect(shown.model.index(2, 1)).center()
    qtbot.mouseClick(shown.view.viewport(), Qt.MouseButton.LeftButton, pos=cell)
    qtbot.waitUntil(lambda: window.document.selection == Selection.of(["B2"]))
    window.document.select(Selection.of(["B10", "São"]))
    qtbot.mouseClick(shown.bar.only_selected, Qt.MouseButton.LeftButton)
    assert sites(shown) == ["B10", "São"]


@pytest.mark.parametrize("figure", [-146_659_612_345.0, -6_325.27])
def test_no_figure_of_a_new_frame_is_cut_short(shown, figure):
    figures = [-10_000.0] + [1.0] * 500
    figures[77] = figure
    shown.set_frame(pd.DataFrame({"n": [1.0]}))
    shown.set_frame(pd.DataFrame({"n": figures}))
    text = shown.model.index(77, 0).data()
    assert shown.view.columnWidth(0) > shown.fontMetrics().horizontalAdvance(text) + 2 * PADDING
