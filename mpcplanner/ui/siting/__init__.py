"""Which sites to open: the state of the search, the Sites page, forcing, caps and suggestions."""

from functools import partial
from importlib import import_module

from mpcplanner.ui.shell import Shell
from mpcplanner.ui.siting.strip import DecisionStrip


def install(shell: Shell) -> None:
    def dialog(module: str, name: str) -> None:
        getattr(import_module(f"{__name__}.{module}"), name)(shell).open()

    options = shell.add_action(
        "plan/solve",
        "When to s&top searching…",
        partial(dialog, "stopping", "StoppingDialog"),
        icon_name="timer-cog-outline",
        tip="How near to the best is near enough, and a time limit.",
        feature="decisions",
    )
    options.setObjectName("when to stop")
    shell.under_pages.insertWidget(1, DecisionStrip(shell, options))
