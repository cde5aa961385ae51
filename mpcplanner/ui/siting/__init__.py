"""Which sites to open: the state of the search, the Sites page, forcing, caps and suggestions."""

from functools import partial
from importlib import import_module

from PySide6.QtWidgets import QWidget

from mpcplanner.ui.shell import Shell
from mpcplanner.ui.siting.forcing import Forcer
from mpcplanner.ui.siting.reverser import Reverser
from mpcplanner.ui.siting.strip import DecisionStrip


def install(shell: Shell) -> None:
    document, reverser = shell.document, Reverser(shell)

    def page() -> QWidget:
        from mpcplanner.ui.siting.page import SitesPage

        return SitesPage(shell, reverser)

    def dialog(module: str, name: str) -> None:
        getattr(import_module(f"{__name__}.{module}"), name)(shell).open()

    shell.add_panel("sites", page, feature="decisions")
    forcer = Forcer(shell)
    options = shell.add_action(
        "plan/solve",
        "When to s&top searching…",
        partial(dialog, "stopping", "StoppingDialog"),
        icon_name="timer-cog-outline",
        tip="How near to the best is near enough, and a time limit.",
        feature="decisions",
    )
    options.setObjectName("when to stop")
    cap = shell.add_action(
        "network/editors",
        "At m&ost so many open, or a budget…",
        partial(dialog, "capping", "CappingDialog"),
        icon_name="counter",
        tip="Limit how many of the selected sites are open, or what they cost together.",
        feature="decisions",
    )
    cap.setObjectName("limit open")
    cap.setEnabled(False)
    shell.selection_actions.append(cap)
    document.selection_changed.connect(lambda: cap.setEnabled(len(document.selection.sites) > 1))
    shell.add_action(
        "network/tools",
        "S&uggest sites…",
        partial(dialog, "suggesting", "SuggestDialog"),
        icon_name="map-marker-star-outline",
        tip="Find the towns where new bases would be nearest to the demand, and try them.",
    ).setObjectName("suggest sites")
    shell.under_pages.insertWidget(1, DecisionStrip(shell, options, forcer))
