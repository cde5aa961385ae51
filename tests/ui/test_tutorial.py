"""The tutorial, step by step, with nothing but the mouse and the keyboard."""

import pytest
from PySide6.QtCore import QPoint
from PySide6.QtGui import QAction
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton

from mpcplanner.scenario.scenario import Scenario
from tests.ui.hands import LEFT, PLAIN, activate, click, fill, press, write

FREIGHTS = {
    "R1": {"B1": 3, "B2": 5},
    "R2": {"B1": 4, "B2": 2},
    "U1": {"B1": 3, "B2": 4},
    "B1": {"C1": 4.5, "C2": 5, "C3": 4},
    "B2": {"C1": 2.5, "C2": 3.5, "C3": 4},
}


class Planner:
    def __init__(self, window):
        self.window = window
        self.map_view = window.panel("map").map_view
        self.cards = window.panel("inspector").sites.cards

    def pick(self, tool):
        action = self.window.findChild(QAction, f"map-{tool}")
        buttons = [b for b in action.associatedObjects() if isinstance(b, QAbstractButton)]
        click(next(button for button in buttons if button.isVisible()))

    def place(self, name, across, down):
        click(self.map_view, QPoint(across, down))
        write(f"{name}\n")

    def connect(self, origin, destination):
        names = self.window.document.scenario["sites"]["site"].tolist()
        start, end = (
            QPoint(*self.map_view.pixel_of(names.index(name)).round().astype(int).tolist())
            for name in (origin, destination)
        )
        QTest.mousePress(self.map_view, LEFT, PLAIN, start)
        QTest.mouseMove(self.map_view, (start + end) / 2)
        QTest.mouseMove(self.map_view, end)
        QTest.mouseRelease(self.map_view, LEFT, PLAIN, end)

    def add_factories(self):
        self.pick("switch-background")
        self.pick("factory")
        for name, down, product in (("R1", 120, "A"), ("R2", 220, "A"), ("U1", 320, "B")):
            self.place(name, 180, down)
            fill(self.cards["production"].adder, f"{product}\n")

    def add_bases(self):
        self.pick("base")
        self.place("B1", 450, 170)
        fill(self.cards["blending"].adder, "Mix\nA\n75\n")
        card = self.cards["blending"].cards.shown[0]
        fill(card.recipe.adder, "B\n")
        fill(card.form.fields["capacity"], "30\n")
        self.place("B2", 450, 270)
        fill(self.cards["blending"].adder, "Mix\n\t50\n")

    def add_consumers(self):
        self.pick("consumer")
        for name, down, quantity in (("C1", 120, 30), ("C2", 220, 10), ("C3", 320, 40)):
            self.place(name, 720, down)
            fill(self.cards["demand"].adder, f"Mix\n{quantity}\n")

    def draw_routes(self):
        self.pick("route")
        for origin, freights in FREIGHTS.items():
            for destination, freight in freights.items():
                self.connect(origin, destination)
                write(f"{freight}\n")


def test_the_fertiliser_example_is_built_from_nothing_and_costs_485(window, qtbot):
    document = window.document
    window.new_wanted.emit()
    activate(window)
    planner = Planner(window)
    planner.add_factories()
    planner.add_bases()
    planner.add_consumers()
    planner.draw_routes()
    press("Esc", "F5")
    qtbot.waitUntil(lambda: document.plan is not None and not document.is_stale, timeout=30_000)
    assert document.plan.total_cost == pytest.approx(485)

    window.solver.set_live(True)
    click(planner.map_view, QPoint(450, 270))
    fill(planner.cards["blending"].cards.shown[0].form.fields["capacity"], "80\n")
    qtbot.waitUntil(lambda: not document.is_stale, timeout=30_000)
    assert document.plan.total_cost == pytest.approx(485 - 30 * 0.5)

    document.undo_stack.setIndex(0)
    assert document.scenario == Scenario()
