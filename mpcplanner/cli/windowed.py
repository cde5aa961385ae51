"""Starting from a shortcut or a double click, where Windows gives a program no console."""

import ctypes
import io
import sys
from contextlib import redirect_stderr

from mpcplanner import cli

_TASKBAR_ID = "MPCPlanner.Window"  # the installer puts it on the Start-menu entry too
_ERROR_ICON = 0x10


def main() -> int:
    if sys.platform != "win32":
        return cli.main()
    # Or else the taskbar takes the window for Python's, and shows Python's icon.
    ctypes.windll.shell32.SetCurrentProcessExplicitAppUserModelID(_TASKBAR_ID)
    with redirect_stderr(io.StringIO()) as errors:
        status = cli.main()
    if status:  # not a box of Qt's, as Qt may be what failed
        ctypes.windll.user32.MessageBoxW(None, errors.getvalue(), "MPC Planner", _ERROR_ICON)
    return status


if __name__ == "__main__":
    sys.exit(main())
