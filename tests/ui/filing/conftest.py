from collections import deque

import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QAction
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QFileDialog, QLabel, QProgressBar

from mpcplanner.scenario.edits import set_cells


class User:
    """Presses the given buttons in the dialogs that come up, and picks the given files."""

    def __init__(self):
        self.presses, self.files, self.read, self.suggested = deque(), deque(), [], []
        self.timer = QTimer(interval=5)
        self.timer.timeout.connect(self._answer)
        self.timer.start()

    def will(self, *presses, pick=()):
        self.presses += presses
        self.files += map(str, pick)

    def pick(self, _parent, _title, suggested, *_):
        self.suggested.append(suggested)
        return self.files.popleft()

    def _answer(self):
        dialog = QApplication.activeModalWidget()
        if dialog is None or dialog.findChild(QProgressBar):
            return
        self.read.append(" ".join(label.text() for label in dialog.findChildren(QLabel)))
        while dialog.isVisible() and self.presses:
            wanted = self.presses.popleft()
            for button in dialog.findChildren(QAbstractButton):
                if button.text().replace("&", "").startswith(wanted):
                    QTest.keyClick(button, Qt.Key.Key_Space)
                    break
        if dialog.isVisible():
            self.read.append("unexpected")
            dialog.close()


@pytest.fixture
def user(qapp, monkeypatch):
    user = User()
    for name in ("getSaveFileName", "getOpenFileName"):
        monkeypatch.setattr(QFileDialog, name, lambda *given: (user.pick(*given), ""))
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", user.pick)
    yield user
    user.timer.stop()
    assert "unexpected" not in user.read, user.read
    assert not user.presses
    assert not user.files


@pytest.fixture
def menu(window):
    def trigger(text):
        [action] = [a for a in window.findChildren(QAction) if a.text().replace("&", "") == text]
        action.trigger()

    return trigger


@pytest.fixture
def edit(window):
    """Sets the first demand."""

    def set_demand(quantity):
        window.document.edit("Edit", lambda s: set_cells(s, "demand", [0], {"quantity": quantity}))

    return set_demand
