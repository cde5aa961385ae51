"""Work that the user must wait for, done in the background while the window goes on painting."""

from collections.abc import Callable
from typing import Any, TypeVar

from PySide6.QtCore import QEventLoop, QObject, Qt, QTimer
from PySide6.QtWidgets import QDialog, QProgressBar, QPushButton, QVBoxLayout, QWidget

from mpcplanner.progress import Cancelled, Monitor, Progress
from mpcplanner.ui.lanes import Lane
from mpcplanner.ui.text import label

Result = TypeVar("Result")
_PATIENCE_MS = 400  # quicker work shows no dialog


class Waiter(QObject):
    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window = window
        self._lane = Lane(self, "files")

    @property
    def busy(self) -> bool:
        return self._lane.busy

    def run(self, title: str, work: Callable[[Monitor], Result]) -> Result:
        """Returns or raises as the work does. Cancel only asks it to stop: a save may still end."""
        monitor, loop, outcome = Monitor(), QEventLoop(), list[tuple[Any, Exception | None]]()

        def attempt(lane_monitor: Monitor) -> tuple[Any, Exception | None]:
            monitor.on_progress = lane_monitor.on_progress
            try:
                return work(monitor), None
            except Exception as error:
                return None, error

        def finish(ending: tuple[Any, Exception | None]) -> None:
            outcome.append(ending)
            loop.quit()

        self._lane.submit(attempt, finish)
        QTimer.singleShot(_PATIENCE_MS, loop, loop.quit)
        loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
        if not outcome and self.busy:
            dialog = _ProgressDialog(self._window, title, monitor)
            self._lane.progressed.connect(dialog.show_progress)
            dialog.show()
            loop.exec()
            dialog.hide()
            dialog.deleteLater()
        if not outcome:  # the application is quitting
            monitor.cancel()
            raise Cancelled
        result, error = outcome[0]
        if error is not None:
            raise error
        return result


class _ProgressDialog(QDialog):
    def __init__(self, window: QWidget, title: str, monitor: Monitor) -> None:
        super().__init__(window)
        self.setWindowTitle("MPC Planner")
        self.setMinimumWidth(380)
        self.setWindowModality(Qt.WindowModality.WindowModal)
        self._monitor = monitor
        self._stage = label(role="muted")
        self._bar = QProgressBar(maximum=0, textVisible=False)
        self._cancel = QPushButton("Cancel", autoDefault=False)
        self._cancel.clicked.connect(self.reject)
        column = QVBoxLayout(self)
        for widget in (label(title, "heading"), self._stage, self._bar):
            column.addWidget(widget)
        column.addWidget(self._cancel, alignment=Qt.AlignmentFlag.AlignRight)

    def show_progress(self, progress: Progress) -> None:
        self._stage.setText(progress.stage)
        self._bar.setMaximum(progress.total or 0)
        self._bar.setValue(progress.done)

    def reject(self) -> None:
        self._cancel.setEnabled(False)
        self._monitor.cancel()
