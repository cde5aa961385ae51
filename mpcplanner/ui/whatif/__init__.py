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
    "whatifs": ("panel", "WhatIfPanel"),
    "compare": ("compare_page", "ComparePage"),
    "sweep": ("sweep_page", "SweepPage"),
    "outages": ("outages_page", "OutagesPage"),
    "co2": ("co2_page", "Co2Page"),
}
_FEATURES = {"co2": "co2"}  # the pages that show only with a feature


def install(shell: Shell) -> None:
    for key, (module, name) in _PANELS.items():
        shell.add_panel(key, _builder(shell, module, name), _FEATURES.get(key, ""))
    shell.add_to_toolbar("whatif", Chooser(shell))
    shell.pages.setCornerWidget(Banner(shell), Qt.Corner.TopRightCorner)
    commands.add_actions(shell)
    add_close_action(shell)
    shell.document.noted.connect(shell.notify)
    for text, page, icon_name in (
        ("&Compare all", "compare", "compare-horizontal"),
        ("&Sweep a figure", "sweep", "chart-line"),
        ("Rank &outages", "outages", "power-plug-off-outline"),
        ("Cost against CO&2", "co2", "leaf"),
    ):
        shell.add_action(
            "whatif/analyse",
            text,
            partial(shell.show_panel, page),
            icon_name=icon_name,
            feature=_FEATURES.get(page, ""),
        )


def _builder(shell: Shell, module: str, name: str) -> Callable[[], QWidget]:
    return lambda: getattr(import_module(f"{__name__}.{module}"), name)(shell)
