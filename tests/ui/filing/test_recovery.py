import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import mpcplanner
from mpcplanner.log import state_folder
from mpcplanner.scenario.whatifs import add_changes
from mpcplanner.ui.filing import recovery

ANOTHER_WINDOW = """
import sys
from pathlib import Path
from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QApplication
from mpcplanner.scenario.edits import set_cells
from mpcplanner.ui import filing
from mpcplanner.ui.shell import Shell

application = QApplication([])
QSettings.setDefaultFormat(QSettings.Format.IniFormat)
QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, sys.argv[1] + ".ini")
filing.recovery.PAUSE_MS = 10
shell = Shell()
filing.install(shell)
shell.open_wanted.emit(Path(sys.argv[1]))
shell.document.edit("Edit", lambda s: set_cells(s, "demand", [0], {"quantity": 31}))
application.exec()
"""


def copies():
    return list((state_folder() / "recovery").glob("[!.]*.mpc"))


@pytest.fixture(autouse=True)
def quick_autosave(monkeypatch):
    monkeypatch.setattr(recovery, "PAUSE_MS", 10)


def test_work_is_recovered_after_a_kill(window, user, menu, fertiliser, tmp_path, qtbot):
    path = tmp_path / "plan.mpc"
    mpcplanner.save(fertiliser, path)
    root = Path(mpcplanner.__file__).parents[1]
    with subprocess.Popen([sys.executable, "-c", ANOTHER_WINDOW, path], cwd=root) as other:
        try:
            qtbot.waitUntil(lambda: any(state_folder().glob("recovery/[!.]*.json")), timeout=60_000)
            menu("Recover unsaved work…")
            assert user.read == []  # its window is still open
        finally:
            other.kill()
    user.will("Later")
    menu("Recover unsaved work…")
    user.will("Recover")
    menu("Recover unsaved work…")
    document = window.document
    assert "plan.mpc" in user.read[0]
    assert (document.base["demand"]["quantity"][0], document.path) == (31, path)
    assert document.is_modified
    assert len(copies()) == 1
    menu("Save")
    qtbot.waitUntil(lambda: not copies())
    assert mpcplanner.load(path)["demand"]["quantity"][0] == 31


def test_lost_work_is_offered_at_the_start(user, fertiliser, qtbot, request):
    mpcplanner.save(fertiliser, state_folder() / "recovery" / "left.mpc")
    user.will("Recover")
    window = request.getfixturevalue("window")
    qtbot.waitUntil(lambda: window.document.base == fertiliser)


def test_the_copy_follows_the_unsaved_work(window, user, fertiliser, edit, qtbot):
    window.document.open(fertiliser)
    edit(31)
    qtbot.waitUntil(lambda: bool(copies()))
    assert mpcplanner.load(copies()[0]) == window.document.base
    window.document.undo_stack.undo()
    qtbot.waitUntil(lambda: not copies())
    edit(32)
    qtbot.waitUntil(lambda: bool(copies()))
    user.will("Discard")
    window.close()
    assert list((state_folder() / "recovery").iterdir()) == []


def test_files_open_unmodified_after_recovered_work_is_discarded(
    window, user, menu, fertiliser, tmp_path
):
    mpcplanner.save(fertiliser, state_folder() / "recovery" / "left.mpc")
    mpcplanner.save(fertiliser, tmp_path / "plan.mpc")
    user.will("Recover", "Discard")
    menu("Recover unsaved work…")
    window.open_wanted.emit(tmp_path / "plan.mpc")
    assert window.document.title == "plan.mpc" and not window.document.is_modified


def test_the_active_whatif_is_recovered(window, user, menu, fertiliser, edit, qtbot):
    window.document.open(add_changes(fertiliser, "Lean", []))
    edit(31)
    qtbot.waitUntil(lambda: bool(copies()))
    about = copies()[0].with_suffix(".json")
    window.document.activate("Lean")
    qtbot.waitUntil(lambda: about.exists() and "Lean" in about.read_text())
    for file in (copies()[0], about):
        shutil.copy(file, file.with_stem("left"))
    window.document.open(fertiliser)
    user.will("Recover")
    menu("Recover unsaved work…")
    assert window.document.whatif == "Lean" and window.document.is_modified
