import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QContextMenuEvent, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QToolButton

from mpcplanner.scenario.names import rows_named
from tests.building import build

NO_KEYS = Qt.KeyboardModifier.NoModifier


class Planner:
    """A mouse and a keyboard, whose events go in through the window as real ones do.

    A place is a site's name or a pixel of the map.
    """

    def __init__(self, window):
        self.window, self.document = window, window.document
        window.solver.set_live(False)

    def open(self, scenario):
        self.document.open(scenario)
        self.page = self.window.panel("map")
        self.map_view = self.page.map_view
        QApplication.processEvents()
        return self

    def pixel(self, place):
        if isinstance(place, str):
            (row,) = rows_named(self.map_view.plot.scene.scenario["sites"], [place])
            return self.map_view.pixel_of(row)
        return np.array(place, dtype=float)

    def between(self, origin, destination, part=0.5, right=0.0):
        start, end = self.pixel(origin), self.pixel(destination)
        across, down = (end - start) / np.hypot(*(end - start))
        return start + part * (end - start) + right * np.array([-down, across])

    def _point(self, place):
        return self.map_view.mapTo(
            self.window, QPoint(*self.pixel(place).round().astype(int).tolist())
        )

    def _mouse(self, event, point, keys=NO_KEYS, button=Qt.MouseButton.LeftButton):
        event(self.window.windowHandle(), button, keys, point)
        QApplication.processEvents()

    def hover(self, place):
        QTest.mouseMove(self.window.windowHandle(), self._point(place))
        QApplication.processEvents()

    def click(self, place, keys=NO_KEYS):
        self._mouse(QTest.mouseClick, self._point(place), keys)

    def double_click(self, place):
        self._mouse(QTest.mouseDClick, self._point(place))

    def press_button(self, action, within=None):
        buttons = (within or self.page).findChildren(QToolButton)
        button = next(b for b in buttons if b.defaultAction() is action and b.isVisible())
        self._mouse(QTest.mouseClick, button.mapTo(self.window, button.rect().center()))

    def drag(self, start, end, keys=NO_KEYS, button=Qt.MouseButton.LeftButton, midway=None):
        start, end = self.pixel(start), self.pixel(end)
        self._mouse(QTest.mousePress, self._point(start), keys, button)
        for part in (0.5, 1):
            self.hover(start + part * (end - start))
        if midway:
            midway()
        self._mouse(QTest.mouseRelease, self._point(end), keys, button)

    def wheel(self, place, notches):
        at, turn = QPointF(*self.pixel(place)), QPoint(0, 120 * notches)
        phase, button = Qt.ScrollPhase.NoScrollPhase, Qt.MouseButton.NoButton
        QApplication.sendEvent(
            self.map_view, QWheelEvent(at, at, QPoint(), turn, button, NO_KEYS, phase, False)
        )

    def choose(self, text, place):
        """From the context menu."""
        at = QPoint(*self.pixel(place).round().astype(int).tolist())
        QApplication.sendEvent(
            self.map_view, QContextMenuEvent(QContextMenuEvent.Reason.Mouse, at, at)
        )
        menu = QApplication.activePopupWidget()
        action = next(action for action in menu.actions() if action.iconText() == text)
        QTest.mouseClick(menu, Qt.MouseButton.LeftButton, pos=menu.actionGeometry(action).center())
        self.window.activateWindow()  # as a window manager would
        QApplication.processEvents()

    def keys(self, *sequences):
        for sequence in sequences:
            QTest.keySequence(self.window.windowHandle(), sequence)
            QApplication.processEvents()

    def type(self, text, then="Return"):
        QTest.keyClicks(self.window.focusWidget(), text)
        self.keys(*filter(None, [then]))

    def column(self, table, column):
        return self.document.scenario[table][column].tolist()

    @property
    def selected(self):
        return sorted(self.document.selection.sites | self.document.selection.routes)

    @property
    def steps(self):
        return self.document.undo_stack.index()


@pytest.fixture
def planner(window):
    return Planner(window)


@pytest.fixture(scope="session")
def coast():
    """Three sites on the Earth. One route has its own freight, and one goes by a rate card."""
    return build(
        products="product,unit|Oil,t",
        sites="""site,kind,latitude,longitude
            Santos,factory,-23.96,-46.33
            São Carlos,base,-22.02,-47.89
            Bauru,consumer,-22.31,-49.06""",
        production="site,product,capacity|Santos,Oil,50",
        demand="site,product,quantity|Bauru,Oil,20",
        modes="mode,cost_per_km|Road,0.1",
        routes="""route,origin,destination,mode,cost
            up,Santos,São Carlos,Road,
            on,São Carlos,Bauru,,7""",
    )
