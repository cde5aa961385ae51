"""Saving what the map shows as a picture."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject

from mpcplanner.files.atomic import WriteError
from mpcplanner.files.pictures import PICTURE_KINDS, save_map
from mpcplanner.ui.filing.asking import file_to_write, wants_another_name
from mpcplanner.ui.lanes import Lane
from mpcplanner.ui.map.canvas import Canvas
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.theme import theme


class Saver(QObject):
    def __init__(self, shell: Shell, canvas: Canvas) -> None:
        super().__init__(canvas)
        self._shell, self._canvas = shell, canvas
        self._lane = Lane(self, "map")

    def ask_where(self) -> None:
        name = f"{Path(self._shell.document.title).stem} map"
        if path := file_to_write(self._shell, "Save map as", name, PICTURE_KINDS):
            self.save(path)

    def save(self, path: Path) -> None:
        scene, camera, look = self._canvas.plot.scene, self._canvas.camera, theme().look
        if self._canvas.staging.faded:
            scene = replace(scene, title=f"{scene.title} (out of date)")
        self._lane.submit(
            lambda _: save_map(scene, path, look, camera),
            lambda _: self._shell.notify(f"Saved the map as {path}"),
            lambda error: self._report(path, error),
        )

    def _report(self, path: Path, error: Exception) -> None:
        if not isinstance(error, WriteError):
            raise error
        if another := wants_another_name(self._shell, path, error):
            self.ask_where()
        elif another is not None:
            self.save(path)
