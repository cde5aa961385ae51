import pytest

from mpcplanner.ui.siting.strip import DecisionStrip


@pytest.fixture
def strip(window):
    return window.findChild(DecisionStrip)


@pytest.fixture
def settled(window, qtbot):
    """Waits for the plan of the latest edit, and returns it."""

    def wait():
        document, lane = window.document, window.solver.lane
        qtbot.waitUntil(
            lambda: bool(document.plan) and not document.is_stale and not lane.busy, timeout=60_000
        )
        return document.plan

    return wait


@pytest.fixture
def live(window, settled):
    """Opens a scenario with live solving on, and returns its first plan."""

    def open_it(scenario):
        window.solver.set_live(True)
        window.document.open(scenario)
        return settled()

    return open_it
