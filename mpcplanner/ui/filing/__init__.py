"""New, open, save, export and recovery."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QDropEvent, QKeySequence
from PySide6.QtWidgets import QMenu

from mpcplanner.ui.filing.exporter import Exporter
from mpcplanner.ui.filing.exports import EXPORTS
from mpcplanner.ui.filing.filer import Filer
from mpcplanner.ui.filing.recent import recent_menu
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.theme import icon


def install(shell: Shell) -> None:
    filer, exporter = Filer(shell), Exporter(shell)
    shell.new_wanted.connect(filer.new)
    shell.open_wanted.connect(filer.open)
    shell.example_wanted.connect(filer.open_copy)
    shell.may_close = lambda: exporter.may_stop() and filer.may_leave()
    DropToOpen(shell)
    _add_opening(shell, filer)
    _add_saving(shell, filer)
    _add_exports(shell, exporter)


def _add_opening(shell: Shell, filer: Filer) -> None:
    add, keys = partial(shell.add_action, "file/open"), QKeySequence.StandardKey
    for action in (
        add("&New", filer.new, shortcut=keys.New, icon_name="file-plus-outline", always=True),
        add("&Open…", filer.open, shortcut=keys.Open, icon_name="folder-open-outline", always=True),
    ):
        shell.add_to_toolbar("file", action)
    add("Open CSV &folder…", filer.open_folder, shortcut="Ctrl+Shift+O", always=True)
    shell.place_action("file/open", recent_menu(shell, filer.open).menuAction(), always=True)
    reload = add("Re&load from disk", lambda: filer.open(shell.document.path))
    shell.document.file_changed.connect(lambda: reload.setEnabled(bool(shell.document.path)))
    add("Reco&ver unsaved work…", partial(filer.recover, asked=True), always=True)


def _add_saving(shell: Shell, filer: Filer) -> None:
    add, keys = partial(shell.add_action, "file/save"), QKeySequence.StandardKey
    save = add("&Save", filer.save, shortcut=keys.Save, icon_name="content-save-outline")
    shell.add_to_toolbar("file", save)
    add("Save &as…", filer.save_as, shortcut="Ctrl+Shift+S")
    add("Save as &CSV folder…", partial(filer.save_as, folder=True))


def _add_exports(shell: Shell, exporter: Exporter) -> None:
    menu = QMenu("&Export", shell)
    menu.setIcon(icon("tray-arrow-up"))
    for export in EXPORTS:
        if export.starts_group:
            menu.addSeparator()
        action = menu.addAction(export.text)
        action.setShortcut(export.shortcut)
        action.triggered.connect(lambda _, export=export: exporter.export(export))
    shell.place_action("file/export", menu.menuAction())
    shell.add_to_toolbar("exchange", menu.menuAction(), with_text=True)
    shell.add_action("file/export", "Blank workbook &template…", exporter.template, always=True)


class DropToOpen(QObject):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        shell.setAcceptDrops(True)
        shell.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QDropEvent) or not isinstance(watched, Shell):
            return False
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        if not paths:
            return False
        event.setDropAction(Qt.DropAction.CopyAction)  # after a move, the source deletes its file
        event.accept()
        if event.type() == QEvent.Type.Drop:
            # The program that it was dragged from waits until this event is over.
            QTimer.singleShot(0, self, lambda: watched.open_wanted.emit(paths[0]))
        return True
