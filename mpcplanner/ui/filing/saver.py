"""Saving a picture or a table in the background, and asking again where the file is refused."""

from collections.abc import Callable, Mapping
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from mpcplanner.progress import Monitor
from mpcplanner.scenario.problems import InputError
from mpcplanner.ui.filing.asking import file_to_write, wants_another_name
from mpcplanner.ui.lanes import Lane
from mpcplanner.ui.shell import Shell

Write = Callable[[Path, Monitor], object]


class Saver(QObject):
    def __init__(
        self,
        owner: QWidget,
        title: str,
        noun: str,
        kinds: Mapping[str, str],
        writer: Callable[[], Write],
    ) -> None:
        """`noun` ends the suggested name. `writer` captures what is on show, for another thread."""
        super().__init__(owner)
        self._owner, self._title, self._noun, self._kinds = owner, title, noun, kinds
        self._writer, self._lane = writer, Lane(self, "saving")

    def ask_where(self) -> None:
        name = f"{Path(Shell.of(self._owner).document.title).stem} {self._noun}"
        if path := file_to_write(self._owner, self._title, name, self._kinds):
            self.save(path)

    def save(self, path: Path) -> None:
        write, notify = self._writer(), Shell.of(self._owner).notify

        def failed(error: Exception) -> None:
            if not isinstance(error, OSError | InputError):
                raise error
            if (another := wants_another_name(self._owner, path, error)) is not None:
                self.ask_where() if another else self.save(path)

        self._lane.submit(lambda m: write(path, m), lambda _: notify(f"Saved {path}."), failed)
