import gc
import threading

import pytest
from PySide6.QtCore import QCoreApplication, QEvent, QSettings

from mpcplanner.ui.window import make_window


@pytest.fixture(autouse=True)
def own_settings(qapp, tmp_path):
    qapp.setOrganizationName("MPC Planner tests")
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(tmp_path / "ini"))


@pytest.fixture(autouse=True)
def collect_on_the_gui_thread():
    gc.disable()
    yield
    gc.collect(1)
    gc.enable()


@pytest.fixture
def window(qtbot):
    """The whole window, not solving live. A thread that outlives it fails the test."""
    shell = make_window()
    shell.solver.set_live(False)
    shell.resize(1366, 768)
    shell.show()
    qtbot.waitExposed(shell)
    shell.activateWindow()
    yield shell
    shell.may_close = lambda: True
    shell.close()
    shell.deleteLater()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    assert [t.name for t in threading.enumerate() if t.name.startswith("mpcplanner-")] == []


@pytest.fixture
def solved(window, qtbot):
    """Opens a scenario, if given one, solves it and returns the plan."""

    def solve(scenario=None):
        document = window.document
        if scenario is not None:
            document.open(scenario)
        window.solver.solve()
        qtbot.waitUntil(lambda: document.plan is not None and not document.is_stale, timeout=60_000)
        return document.plan

    return solve
