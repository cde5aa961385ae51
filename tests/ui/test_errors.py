import sys

import pytest
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QMessageBox

import mpcplanner
from mpcplanner.log import state_folder
from mpcplanner.ui.app import ErrorReporter


@pytest.mark.qt_no_exception_capture
def test_an_unexpected_error_is_told_once_logged_and_leaves_the_work_whole(
    window, qtbot, monkeypatch, fertiliser, tmp_path
):
    monkeypatch.setattr(sys, "excepthook", ErrorReporter(window))
    window.document.open(fertiliser)

    def faulty_edit():
        window.document.edit("Fault", lambda scenario: 1 / 0)

    for _ in range(2):
        QTimer.singleShot(0, faulty_edit)
    qtbot.waitUntil(lambda: "again" in window.statusBar().currentMessage())
    (box,) = window.findChildren(QMessageBox)
    assert "Traceback" not in box.text() + box.informativeText()
    assert "ZeroDivisionError" in (state_folder() / "errors.log").read_text()
    mpcplanner.save(window.document.base, tmp_path / "kept")
    assert mpcplanner.load(tmp_path / "kept") == fertiliser
