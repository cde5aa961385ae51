"""From the command to a painted window: python -m benchmarks.startup"""

import subprocess
import sys

from benchmarks.common import print_table, timed
from mpcplanner.assets import resource

# The real entry point, stopped dead once the event loop has shown what it has to show.
SCRIPT = """
import os, sys
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication
from mpcplanner.cli import main

def leave_when_shown():
    windows = [w for w in QApplication.topLevelWidgets() if w.inherits("QMainWindow")]
    if windows[0].windowHandle().isExposed() and windows[0].has_scenario == bool(sys.argv[1:]):
        windows[0].repaint()
        os._exit(0)

def run(application, loop=QApplication.exec):
    timer = QTimer(interval=5, timeout=leave_when_shown)
    timer.start()
    return loop()

QApplication.exec = run
sys.exit(main(sys.argv[1:]))
"""


def seconds(*arguments: str) -> str:
    command = [sys.executable, "-c", SCRIPT, *arguments]
    return f"{timed(lambda: subprocess.run(command, check=True, timeout=60), 7):.2f} s"


if __name__ == "__main__":
    fuel = str(resource("examples", "fuel"))
    print_table(("to", "median"), [("the start page", seconds()), ("the fuel map", seconds(fuel))])
