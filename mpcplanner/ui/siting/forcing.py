"""The actions that force the selected sites and routes open or shut, or leave it to the plan."""

from functools import partial

import numpy as np
from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QAction

from mpcplanner.readable import listed
from mpcplanner.scenario.names import rows_named
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.siting import Forcing, force, forcings
from mpcplanner.ui.shell import Shell

# The text, the icon, the tip and the undo step.
_WORDING: dict[Forcing, tuple[str, str, str, str]] = {
    "open": ("Force open", "pin-outline", "It stays open, whatever it costs.", "Force {} open"),
    "shut": ("Force shut", "cancel", "It stays shut, and pays no fixed cost.", "Force {} shut"),
    "free": (
        "Let the plan decide",
        "scale-balance",
        "Make it optional: Solve opens it only if that pays.",
        "Let the plan decide on {}",
    ),
}


class Forcer(QObject):
    """The action that describes all of the selection is ticked."""

    changed = Signal()

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._document = shell.document
        self.is_at_stake = False  # whether any of the selection is optional or has a fixed cost
        self.actions: dict[str, QAction] = {}
        for forcing, (text, icon_name, tip, _) in _WORDING.items():
            run = partial(self._force, forcing)
            action = self.actions[forcing] = shell.add_action(
                "edit/selection", text, run, icon_name=icon_name, tip=tip, feature="decisions"
            )
            action.setObjectName(f"force {forcing}")
            action.setCheckable(True)
            shell.selection_actions.append(action)
        self._document.selection_changed.connect(self._refresh)
        self._document.changed.connect(self._refresh)
        self._refresh()

    def _chosen(self) -> dict[str, frozenset[str]]:
        return {"sites": self._document.selection.sites, "routes": self._document.selection.routes}

    def _force(self, forcing: Forcing) -> None:
        chosen = self._chosen()

        def edit(scenario: Scenario) -> Scenario:
            for table, names in chosen.items():
                scenario = force(scenario, table, names, forcing)
            return scenario

        what = listed(sorted(chosen["sites"] | chosen["routes"]), 1)
        self._document.edit(_WORDING[forcing][3].format(what), edit)
        self._refresh()

    def _refresh(self) -> None:
        standing: set[str] = set()
        self.is_at_stake = False
        for name, names in self._chosen().items() if self._document.shows("decisions") else ():
            table = self._document.scenario[name]
            rows = rows_named(table, names)
            standing |= forcings(table, rows)
            matters = (table["optional"][rows] == "yes") | ~np.isnan(table["fixed_cost"][rows])
            self.is_at_stake |= bool(matters.any())
        for forcing, action in self.actions.items():
            action.setEnabled(bool(self._document.selection))
            action.setChecked(self.is_at_stake and standing == {forcing})
        self.changed.emit()
