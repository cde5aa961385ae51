"""`mpcplanner [SCENARIO]`: open the window, or say what Linux lacks, before Qt aborts for it."""

import argparse
import ctypes
import gc
import os
import shutil
import sys
from pathlib import Path

from mpcplanner.cli.failures import BAD_INPUT, fail
from mpcplanner.files.long_paths import reachable

# Each library, and its package in Debian and Ubuntu.
_ALWAYS = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libxkbcommon.so.0": "libxkbcommon0",
}
_FOR_X11 = {
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
}
_NO_DISPLAY = (
    "There is no display to open the window on.\n"
    "To solve without one: mpcplanner solve SCENARIO --out results.xlsx"
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("scenario", nargs="?", type=Path, help="a folder, .mpc file or workbook")


def run(arguments: argparse.Namespace) -> int:
    path = arguments.scenario
    if path and not reachable(path).exists():
        return fail(f"error: “{path}” is neither a scenario nor a command. See --help.", BAD_INPUT)
    if not _has_display():
        return fail(_NO_DISPLAY)
    if missing := missing_libraries():
        return fail(library_advice(missing))
    if not _display_answers():
        return fail(_NO_DISPLAY)
    gc.disable()  # imports make no garbage, and the window does its own collecting
    from mpcplanner.ui.app import run as run_window

    return run_window(path)


def _has_display() -> bool:
    names = "DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"
    return sys.platform != "linux" or any(os.environ.get(name) for name in names)


def _display_answers() -> bool:
    """False where DISPLAY names an X server that is gone, as after a dropped SSH link."""
    if not _uses_x11():
        return True
    xcb = ctypes.CDLL("libxcb.so.1")
    xcb.xcb_connect.restype = ctypes.c_void_p
    connection = ctypes.c_void_p(xcb.xcb_connect(None, None))
    broken = xcb.xcb_connection_has_error(connection)
    xcb.xcb_disconnect(connection)
    return not broken


def missing_libraries() -> list[str]:
    needed = _ALWAYS | _FOR_X11 if _uses_x11() else _ALWAYS
    return [name for name in needed if not _loads(name)] if sys.platform == "linux" else []


def install_command(libraries: list[str]) -> str:
    """What to run as root to get them; empty where the package manager is unknown."""
    if libraries and shutil.which("apt-get"):
        packages = " ".join((_ALWAYS | _FOR_X11)[name] for name in libraries)
        return f"apt-get update && apt-get install -y {packages}"
    for manager in ("dnf", "zypper") if libraries else ():
        if shutil.which(manager):
            return f"{manager} install -y " + " ".join(f"'{name}()(64bit)'" for name in libraries)
    return ""


def library_advice(libraries: list[str]) -> str:
    command = install_command(libraries)
    remedy = f'Run:\n  sudo sh -c "{command}"' if command else "Install them, then try again."
    return f"The window needs these system libraries: {', '.join(libraries)}.\n{remedy}"


def _uses_x11() -> bool:
    default = "xcb" if os.environ.get("DISPLAY") and not os.environ.get("WAYLAND_DISPLAY") else ""
    return sys.platform == "linux" and (os.environ.get("QT_QPA_PLATFORM") or default) == "xcb"


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True
