"""An unexpected error gets a plain message and a line in the log, and the window carries on."""

import traceback
from types import TracebackType

from PySide6.QtCore import QObject, Qt, Signal

from mpcplanner.log import log_error
from mpcplanner.ui.shell import Shell


class ErrorReporter(QObject):
    """Stands in for `sys.excepthook`."""

    _raised = Signal(object)

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._shell = shell
        self._seen: set[tuple[tuple[str, int | None], ...]] = set()
        # Queued, as the error may come from another thread or from the middle of a paint.
        self._raised.connect(self._report, Qt.ConnectionType.QueuedConnection)

    def __call__(self, _type: type, error: BaseException, _trace: TracebackType | None) -> None:
        self._raised.emit(error)

    def _report(self, error: BaseException) -> None:
        if isinstance(error, KeyboardInterrupt):
            self._shell.close()
            return
        # A fault in painting would otherwise open a box for every frame.
        place = tuple((f.filename, f.lineno) for f in traceback.extract_tb(error.__traceback__))
        if place in self._seen:
            self._shell.notify("The same unexpected error happened again. Your work can be saved.")
            return
        self._seen.add(place)
        log = log_error(error)
        headline = "Something went wrong inside MPC Planner."
        if isinstance(error, MemoryError):
            headline = "There was not enough memory for that."
        body = "Your scenario is still here, and you can save it as usual."
        self._shell.warn(headline, body + (f"\n\nThe details are in {log}" if log else ""))
