"""The editors of the modes' rate cards and of taxes."""

import numpy as np
from PySide6.QtGui import QIcon

from mpcplanner.arrays import Flags, pick
from mpcplanner.readable import counted, quantity
from mpcplanner.scenario.edits import add_rows
from mpcplanner.scenario.names import names_of, referred_rows
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.settings import money_of
from mpcplanner.ui.editors.list_editor import ListEditor
from mpcplanner.ui.selection import Selection
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.text import label
from mpcplanner.ui.widgets.buttons import flat_button
from mpcplanner.ui.widgets.layouts import line

_EXAMPLE_KM = 100


class _RouteRules(ListEditor):
    """Rows that each apply to some routes, which it counts and can select."""

    def add_effect(self) -> None:
        self.effect = label(wrap=True)
        self.select_button = flat_button("Select these routes", self._select, "selection")
        self.details.addWidget(self.effect)
        self.details.addLayout(line(self.select_button, stretch=None))

    def applies_to(self, scenario: Scenario) -> Flags:
        raise NotImplementedError

    def describe(self, scenario: Scenario, routes: Flags) -> str:
        raise NotImplementedError

    def show_row(self) -> None:
        super().show_row()
        routes = self.applies_to(self.document.scenario)
        self.effect.setText(self.describe(self.document.scenario, routes))
        self.select_button.setEnabled(bool(routes.any()))

    def _select(self) -> None:
        scenario = self.document.scenario
        names = names_of(scenario["routes"])[self.applies_to(scenario)]
        self.document.select(Selection.of(routes=names))
        self.shell.zoom_wanted.emit()


class ModesEditor(_RouteRules):
    def __init__(self, shell: Shell) -> None:
        introduction = (
            "A mode's rate card prices its routes that have no freight of their own. "
            "Where a route has no distance, the straight line times the detour is used."
        )
        super().__init__(shell, "modes", introduction)
        self.form.add_text("mode", "Name")
        self.form.add_number("cost_per_km", "Per unit and km", slides=True)
        self.form.add_number("cost_per_unit", "Per unit", slides=True)
        self.form.add_number("detour")
        self.form.add_feature_columns()
        self.add_effect()

    def with_new_row(self, scenario: Scenario) -> Scenario:
        """It is named after a mode that routes use and that has no card yet, if there is one."""
        lacking = set(scenario["routes"]["mode"].tolist()) - {"", *scenario["modes"]["mode"]}
        if lacking:
            return add_rows(scenario, "modes", [{"mode": min(lacking)}])
        return super().with_new_row(scenario)

    def applies_to(self, scenario: Scenario) -> Flags:
        return np.asarray(scenario["routes"]["mode"] == self.name) & bool(self.name)

    def describe(self, scenario: Scenario, routes: Flags) -> str:
        modes = scenario["modes"]
        per_km, per_unit = (
            float(np.nan_to_num(modes[c][self.row])) for c in ("cost_per_km", "cost_per_unit")
        )
        money = money_of(scenario)
        priced = int((routes & scenario["routes"].is_blank("cost")).sum())
        return (
            f"One unit over {_EXAMPLE_KM} km costs {money(per_unit + per_km * _EXAMPLE_KM)}. "
            f"Routes by this mode: {quantity(routes.sum())}. Priced by it: {quantity(priced)}."
        )


class TaxesEditor(_RouteRules):
    def __init__(self, shell: Shell) -> None:
        introduction = (
            "Money for each unit that is moved between the sites' regions. "
            "All taxes that match a route add up, and a negative amount is a credit."
        )
        super().__init__(shell, "taxes", introduction)
        self.form.add_text("origin_region", "From")
        self.form.add_text("destination_region", "To")
        self.form.add_text("product", "On")
        self.form.add_number("amount", "Per unit", slides=True)
        self.add_effect()

    def entries(self, scenario: Scenario) -> list[tuple[str, QIcon]]:
        taxes, money = scenario["taxes"], money_of(scenario)
        rows = zip(*(taxes[column.name].tolist() for column in taxes.schema.columns), strict=True)
        return [
            (
                f"{start or 'any'} → {end or 'any'}: {money(amount)}{product and ' on ' + product}",
                QIcon(),
            )
            for start, end, product, amount in rows
        ]

    def with_new_row(self, scenario: Scenario) -> Scenario:
        return add_rows(scenario, "taxes", [{"amount": 0}])

    def applies_to(self, scenario: Scenario) -> Flags:
        applies = np.ones(len(scenario["routes"]), dtype=bool)
        for end in ("origin", "destination"):
            if region := scenario["taxes"][f"{end}_region"][self.row]:
                there = scenario["sites"]["region"] == region
                applies &= pick(there, referred_rows(scenario, "routes", end), False)
        return applies

    def describe(self, scenario: Scenario, routes: Flags) -> str:
        text = f"It applies to {counted(int(routes.sum()), 'route')}."
        if scenario["sites"].is_blank("region").all():
            text += " No site has a region yet: select some sites, and fill it in in the Inspector."
        return text
