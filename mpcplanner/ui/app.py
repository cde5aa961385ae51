"""Starting the application."""

import gc
import sys
from pathlib import Path

from PySide6.QtCore import QLocale, QTimer
from PySide6.QtWidgets import QApplication

from mpcplanner.engine.choice import prepare_in_background
from mpcplanner.readable import use_separators
from mpcplanner.ui.errors import ErrorReporter
from mpcplanner.ui.window import make_window


def run(path: Path | None) -> int:
    application = QApplication(sys.argv[:1])
    application.setOrganizationName("MPC Planner")
    application.setApplicationName("MPC Planner")
    use_separators(QLocale().decimalPoint(), QLocale().groupSeparator())
    window = make_window()
    sys.excepthook = ErrorReporter(window)
    window.present()
    _collect_on_this_thread(application)
    QTimer.singleShot(0, prepare_in_background)
    if path:
        window.open_wanted.emit(path)
    return application.exec()


def _collect_on_this_thread(application: QApplication) -> None:
    """Left to itself, the cyclic collector would destroy widgets from a worker thread."""
    gc.disable()
    gc.freeze()  # what start-up made lives for good, and need not be gone over again

    def collect() -> None:
        counts, limits = gc.get_count(), gc.get_threshold()
        if due := [age for age in range(3) if counts[age] > limits[age]]:
            gc.collect(due[-1])

    timer = QTimer(application, interval=500)
    timer.timeout.connect(collect)
    timer.start()
