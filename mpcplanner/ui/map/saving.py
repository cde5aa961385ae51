"""Saving what the map shows as a picture."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QFileDialog

from mpcplanner.files.atomic import WriteError
from mpcplanner.files.maps import save_map
from mpcplanner.files.pictures import PICTURE_KINDS
from mpcplanner.ui.lanes import Lane
from mpcplanner.ui.map.canvas import Canvas
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.text import message_box
from mpcplanner.ui.theme import theme


class Saver(QObject):
    def __init__(self, shell: Shell, canvas: Canvas) -> None:
        super().__init__(canvas)
        self._shell, self._canvas = shell, canvas
        self._lane = Lane(self, "map")

    def ask_where(self) -> None:
        document = self._shell.document
        name = f"{Path(document.title).stem} map"
        endings = {f"{kind} (*{ending})": ending for ending, kind in PICTURE_KINDS.items()}
        start = document.path.parent / name if document.path else name
        dialog = QFileDialog(self._shell, "Save map as", str(start), ";;".join(endings))
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix(".png")
        dialog.filterSelected.connect(lambda kind: dialog.setDefaultSuffix(endings[kind]))
        dialog.fileSelected.connect(lambda name: self.save(Path(name)))
        dialog.open()

    def save(self, path: Path) -> None:
        scene, camera, look = self._canvas.plot.scene, self._canvas.camera, theme().look
        if self._canvas.staging.faded:
            scene = replace(scene, title=f"{scene.title} (out of date)")
        self._lane.submit(
            lambda _: save_map(scene, path, look, camera),
            lambda _: self._shell.notify(f"Saved the map as {path}"),
            self._report,
        )

    def _report(self, error: Exception) -> None:
        if not isinstance(error, WriteError):
            raise error
        box = message_box(self._shell, "The map was not saved.", str(error))
        box.finished.connect(self.ask_where)
        box.open()
