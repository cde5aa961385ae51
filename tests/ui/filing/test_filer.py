import errno
import os
import time

import openpyxl
import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QTimer, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QLineEdit, QPushButton

import mpcplanner
from mpcplanner.ui.filing import filer
from mpcplanner.ui.filing.recent import recent_files


def demand_in(path):
    return mpcplanner.load(path)["demand"]["quantity"][0]


@pytest.fixture
def opened(window, fertiliser, tmp_path):
    def open_as(name):
        mpcplanner.save(fertiliser, tmp_path / name)
        window.open_wanted.emit(tmp_path / name)
        return tmp_path / name

    return open_as


@pytest.mark.parametrize("name", ["plan.mpc", "plan.xlsx", "plan"])
def test_open_edit_and_save(window, user, opened, edit, menu, name):
    path = opened(name)
    edit(31)
    menu("Save")
    edit(32)
    menu("Save")
    assert demand_in(path) == 32
    assert not window.document.is_modified
    assert recent_files() == [path]


def test_an_example_is_a_copy_that_asks_for_a_name(window, user, opened, edit, menu, tmp_path):
    example = opened("example")
    window.example_wanted.emit(example, "A/B example")
    edit(31)
    user.will(pick=[tmp_path / "mine"])
    menu("Save")
    assert user.suggested[0].endswith("A-B example.mpc")
    assert (demand_in(example), demand_in(tmp_path / "mine.mpc")) == (30, 31)
    assert window.document.title == "mine.mpc"


@pytest.mark.parametrize(
    ("answer", "closes", "on_disk"),
    [("Save", True, 31), ("Discard", True, 30), ("Cancel", False, 30)],
)
def test_unsaved_work_is_asked_about(window, user, opened, edit, answer, closes, on_disk):
    path = opened("plan.mpc")
    edit(31)
    user.will(answer)
    assert window.close() is closes
    assert demand_in(path) == on_disk


def test_giving_up_on_the_name_keeps_the_work(window, user, fertiliser, edit, menu):
    window.document.open(fertiliser)
    edit(31)
    user.will("Save", pick=[""])
    menu("New")
    assert window.document.base["demand"]["quantity"][0] == 31


def test_a_value_that_is_still_being_typed_is_saved(window, user, opened, edit, menu, qtbot):
    path = opened("plan.mpc")
    field = QLineEdit(window)
    field.editingFinished.connect(lambda: edit(field.text()))
    field.show()
    field.setFocus()
    qtbot.waitUntil(field.hasFocus)
    qtbot.keyClicks(field, "44")
    menu("Save")
    assert demand_in(path) == 44


@pytest.mark.parametrize("name", ["plan.mpc", "plan.xlsx", "plan"])
def test_a_change_by_another_program_is_noticed(user, opened, edit, menu, fertiliser, name):
    path = opened(name)
    theirs = fertiliser.with_tables(fertiliser["demand"].with_cells([0], "quantity", 77))
    mpcplanner.save(theirs, path)
    edit(31)
    user.will("Cancel")
    menu("Save")
    assert "changed by another program" in user.read[0]
    assert demand_in(path) == 77
    user.will("Replace")
    menu("Save")
    assert demand_in(path) == 31


def test_reloading_takes_in_the_other_programs_change(window, user, opened, menu, two_products):
    mpcplanner.save(two_products, opened("plan.xlsx"))
    menu("Reload from disk")
    assert window.document.base == two_products


def test_own_sheets_are_named_before_they_go(window, user, opened, edit, menu, tmp_path):
    path = opened("plan.xlsx")
    book = openpyxl.load_workbook(path)
    book.create_sheet("<b>Budget")["A1"] = "mine"
    book.save(path)
    window.open_wanted.emit(path)
    edit(31)
    user.will("Replace, and keep")
    menu("Save")
    assert "&lt;b&gt;Budget" in user.read[0]
    assert "<b>Budget" in openpyxl.load_workbook(tmp_path / "plan (backup 1).xlsx").sheetnames


def test_a_full_disk_offers_another_name(window, user, opened, edit, menu, tmp_path, monkeypatch):
    path, replace = opened("plan.mpc"), os.replace

    def full(source, target):
        if target == path:
            raise OSError(errno.ENOSPC, "No space left on device")
        replace(source, target)

    monkeypatch.setattr(os, "replace", full)
    edit(31)
    user.will("Try again", "Choose another name", pick=[tmp_path / "other.mpc"])
    menu("Save")
    assert "no room" in user.read[0]
    assert (demand_in(path), demand_in(tmp_path / "other.mpc")) == (30, 31)


@pytest.mark.parametrize(("answer", "value"), [("1000", 1000), ("1 (", 1)])
def test_an_ambiguous_number_is_asked_about(window, user, tmp_path, answer, value):
    (tmp_path / "demand.csv").write_text("site;product;quantity\nC;P;1,000\n")
    user.will("OK", answer, "OK")  # the first press does nothing, as no answer is chosen yet
    window.open_wanted.emit(tmp_path / "demand.csv")
    assert "demand.csv, row 2, column quantity" in user.read[0]
    assert window.document.base["demand"]["quantity"].tolist() == [value]
    assert window.document.path == tmp_path


def test_a_damaged_file_leaves_the_open_scenario(window, user, opened, fertiliser, tmp_path, qtbot):
    opened("plan.mpc")
    (tmp_path / "bad.mpc").write_bytes(b"PK\x03\x04 cut")
    user.will("OK")
    window.open_wanted.emit(tmp_path / "bad.mpc")
    qtbot.waitUntil(lambda: bool(user.read))
    assert "damaged" in user.read[0]
    assert window.document.base == fertiliser


def test_a_foreign_table_is_offered_to_the_importer(window, user, tmp_path, monkeypatch):
    imported = []
    monkeypatch.setattr(filer, "import_file", lambda _, path: imported.append(path))
    (tmp_path / "vendas.csv").write_text("cliente;vendas\nA;1\n")
    window.open_wanted.emit(tmp_path / "vendas.csv")
    assert imported == [tmp_path / "vendas.csv"]


@pytest.mark.parametrize(("answer", "demand"), [("Save", 31), ("Discard", 30), ("Cancel", 31)])
def test_reopening_a_file_with_unsaved_work(window, user, opened, edit, answer, demand):
    path = opened("plan.mpc")
    edit(31)
    user.will(answer)
    window.open_wanted.emit(path)
    assert window.document.base["demand"]["quantity"][0] == demand


def test_a_dropped_file_opens(window, user, fertiliser, tmp_path, qtbot):
    mpcplanner.save(fertiliser, tmp_path / "plan.mpc")
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(tmp_path / "plan.mpc")])
    for kind in (QDragEnterEvent, QDropEvent):
        actions = Qt.DropAction.MoveAction | Qt.DropAction.CopyAction
        keys = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.ShiftModifier
        QApplication.sendEvent(window, event := kind(QPointF(50, 50), actions, data, *keys))
        assert event.dropAction() == Qt.DropAction.CopyAction
    qtbot.waitUntil(lambda: window.document.base == fertiliser)


def test_a_slow_file_shows_progress_and_can_be_cancelled(window, user, tmp_path, monkeypatch):
    def endless(_path, _reading, monitor):
        for _ in range(2000):
            monitor.report("Reading routes")
            time.sleep(0.005)
        raise AssertionError("it was never cancelled")

    def cancel():
        if dialog := QApplication.activeModalWidget():
            dialog.findChild(QPushButton).click()

    monkeypatch.setattr(filer, "load_scenario", endless)
    timer = QTimer(interval=20)
    timer.timeout.connect(cancel)
    timer.start()
    window.open_wanted.emit(tmp_path / "large.mpc")
    timer.stop()
    assert not window.has_scenario
