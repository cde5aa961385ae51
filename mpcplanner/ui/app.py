"""Starting the application, and reporting an unexpected error without stopping it."""

import ctypes
import gc
import sys
import traceback
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QLocale, QObject, Qt, QTimer, Signal
from PySide6.QtWidgets import QApplication

from mpcplanner.engine.choice import prepare_in_background
from mpcplanner.log import log_error
from mpcplanner.readable import use_separators
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.window import make_window

_M_ARENA_MAX = -8


def run(path: Path | None) -> int:
    application = QApplication(sys.argv[:1])
    application.setOrganizationName("MPC Planner")
    application.setApplicationName("MPC Planner")
    use_separators(QLocale().decimalPoint(), QLocale().groupSeparator())
    window = make_window()
    sys.excepthook = ErrorReporter(window)
    window.present()
    configure_runtime(window)
    QTimer.singleShot(0, prepare_in_background)
    if path:
        window.open_wanted.emit(path)
    return application.exec()


def configure_runtime(window: Shell) -> None:
    # numpy gives up the interpreter in each call, and the window would wait 5 ms to get it back.
    sys.setswitchinterval(0.0003)
    # glibc would give each lane a heap of its own, which stays as large as it has ever been.
    if sys.platform == "linux" and (set_option := getattr(ctypes.CDLL(None), "mallopt", None)):
        set_option(_M_ARENA_MAX, 1)
    gc.disable()  # left to itself, the cyclic collector would destroy widgets from a worker thread
    gc.freeze()  # what start-up made lives for good, and need not be gone over again

    def collect() -> None:
        counts, limits = gc.get_count(), gc.get_threshold()
        if due := [age for age in range(3) if counts[age] > limits[age]]:
            gc.collect(due[-1])

    timer = QTimer(window, interval=500)
    timer.timeout.connect(collect)
    timer.start()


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
