from collections import Counter

import pytest
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QApplication, QCheckBox, QRadioButton

from mpcplanner.ui.theme import theme
from tests.ui.hands import click


def heights(window):
    QApplication.processEvents()
    return window.pages.height(), window.bottom.height()


def test_a_low_window_folds_the_tables_under_a_page_of_charts(window, fertiliser):
    window.document.open(fertiliser)
    pages, tables = heights(window)
    window.show_panel("summary")
    tabs = window.bottom.tabBar().height()
    assert heights(window) == (pages + tables - tabs, tabs)
    window.show_panel("map")
    assert heights(window) == (pages, tables)


def test_each_page_keeps_the_tables_as_the_user_left_them(window, fertiliser):
    window.document.open(fertiliser)
    unfolded = heights(window)
    click(window.bottom.fold_button)
    window.show_panel("summary")
    assert window.show_panel("problems").isEnabled() and heights(window) == unfolded
    window.show_panel("map")
    assert window.bottom.is_folded
    window.show_panel("summary")
    assert heights(window) == unfolded


def test_no_two_commands_share_a_shortcut(window, fertiliser):
    window.document.open(fertiliser)
    in_menus = {a for menu in window.menuBar().actions() for a in _within(menu)}
    keys = Counter(key.toString() for action in in_menus for key in action.shortcuts())
    assert keys["F5"] == 1 and max(keys.values()) == 1


def _within(action: QAction):
    inner = action.menu().actions() if action.menu() else []
    return [action, *(each for one in inner for each in _within(one))]


@pytest.mark.parametrize("kind", [QCheckBox, QRadioButton])
def test_an_empty_tick_box_stands_out_in_the_dark(qtbot, kind):
    theme().set_mode("dark")
    qtbot.addWidget(box := kind())
    image = box.grab().toImage()
    theme().set_mode("light")
    pixels = (image.pixelColor(x, y) for x in range(image.width()) for y in range(image.height()))
    assert max(pixel.lightness() for pixel in pixels) > 130


@pytest.mark.parametrize(("size", "least"), [((1366, 768), 6), ((1920, 1080), 11)])
def test_the_tables_grow_with_the_window(window, fertiliser, size, least):
    window.document.open(fertiliser)
    window.resize(*size)
    view = window.panel("inputs").show_table("routes").view
    QApplication.processEvents()
    assert view.viewport().height() // view.rowHeight(0) >= least
