"""What-ifs in the window: choosing and managing them, comparing, sweeps and outages."""

from collections.abc import Callable
from functools import partial
from importlib import import_module

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from mpcplanner.ui.shell import Shell
from mpcplanner.ui.whatif import commands
from mpcplanner.ui.whatif.chooser import Banner, Chooser
from mpcplanner.ui.whatif.closing import add_close_action

_PANELS = {
    "What-ifs": ("panel", "WhatIfPanel"),
    "Compare": ("compare_page", "ComparePage"),
    "Sweep": ("sweep_page", "SweepPage"),
    "Outages": ("outages_page", "OutagesPage"),
}


def install(shell: Shell) -> None:
    for title, (module, name) in _PANELS.items():
        shell.add_panel(title, _builder(shell, module, name))
    shell.add_to_toolbar("whatif", Chooser(shell))
    shell.pages.setCornerWidget(Banner(shell), Qt.Corner.TopRightCorner)
    commands.add_actions(shell)
    add_close_action(shell)
    shell.document.noted.connect(shell.notify)
    for text, page, icon_name in (
        ("&Compare all", "Compare", "compare-horizontal"),
        ("&Sweep a figure", "Sweep", "chart-line"),
        ("Rank &outages", "Outages", "power-plug-off-outline"),
    ):
        shell.add_action(
            "What-if/analyse", text, partial(shell.show_panel, page), icon_name=icon_name
        )


def _builder(shell: Shell, module: str, name: str) -> Callable[[], QWidget]:
    return lambda: getattr(import_module(f"{__name__}.{module}"), name)(shell)
