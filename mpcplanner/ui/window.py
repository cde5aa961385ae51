"""The main window: the shell with every feature installed."""

from importlib import import_module
from importlib.util import find_spec

from mpcplanner.ui.shell import Shell
from mpcplanner.ui.theme import theme

_FEATURES = (
    "filing",
    "importing",
    "basics",
    "map",
    "tables",
    "inspector",
    "editors",
    "places",
    "results",
    "whatif",
    "solve_bar",
    "help",
    "start",
)


def make_window() -> Shell:
    theme()
    shell = Shell()
    for feature in _FEATURES:
        if find_spec(name := f"mpcplanner.ui.{feature}"):
            getattr(import_module(name), "install", lambda _: None)(shell)
    return shell
