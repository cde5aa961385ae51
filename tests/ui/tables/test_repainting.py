"""A sheet paints only the cells that an edit changes, and misses none of them."""

from functools import partial

import pytest
from PySide6.QtCore import QRect
from PySide6.QtWidgets import QApplication

from mpcplanner.scenario.edits import set_cells
from mpcplanner.ui.whatif import commands
from mpcplanner.ui.widgets.grid_model import CellLook
from tests.building import build

NETWORK = build(
    products="product|A",
    modes="mode,cost_per_km|road,2",
    sites="site,kind|F,factory|B,base|C,consumer",
    production="site,product|F,A",
    routes="origin,destination,mode,distance|F,B,road,10|B,C,road,20|F,C,road,50",
    demand="site,product,quantity|C,A,5",
)


def editing(table, row, **cells):
    edit = partial(set_cells, table=table, rows=[row], values=cells)
    return lambda window: window.document.edit("Edit", edit)


def in_a_whatif(window):
    commands.create(window, "Trial")
    editing("routes", 1, distance=21)(window)


@pytest.mark.parametrize(
    ("change", "cells"),
    [
        (editing("routes", 1, distance=30), {(1, "distance"), (1, "cost")}),
        # Blank costs show what the rate card gives.
        (editing("modes", 0, cost_per_km=3), {(0, "cost"), (1, "cost"), (2, "cost")}),
        (editing("demand", 0, quantity=6), set()),
        (in_a_whatif, {(1, "distance"), (1, "cost")}),
    ],
)
def test_just_the_cells_that_look_different_are_painted_again(window, monkeypatch, change, cells):
    window.document.open(NETWORK)
    view = window.show_panel("inputs").show_table("routes").view
    QApplication.processEvents()
    window.repaint()
    asked = []
    monkeypatch.setattr(type(view), "visualRect", lambda _, index: asked.append(index) or QRect())
    change(window)
    assert {(index.row(), view.grid.names[index.column()]) for index in asked} == cells


def test_a_sheet_that_is_folded_away_looks_at_no_cell(window, monkeypatch):
    window.document.open(NETWORK)
    view, looked = window.show_panel("inputs").show_table("routes").view, []
    view.setFixedHeight(1)
    monkeypatch.setattr(view.grid, "look", lambda *cell: looked.append(cell) or CellLook(""))
    editing("modes", 0, cost_per_km=3)(window)
    assert looked == []
