"""The dialog that links many sites at once."""

import math

import numpy as np
from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QSpinBox

from mpcplanner.arrays import Flags, Ints, filled
from mpcplanner.readable import counted, quantity
from mpcplanner.scenario.edits import EditRefused, add_rows, set_cells
from mpcplanner.scenario.names import rows_named
from mpcplanner.scenario.route_generation import NewRoutes, RouteRule, generate_routes, supply_rules
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.settings import money_of
from mpcplanner.scenario.table import Table, clean_name
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.text import label, tooltip
from mpcplanner.ui.widgets.number_field import NumberField
from mpcplanner.ui.widgets.task_dialog import TaskDialog, choice, choose, fix_width, row_of

_GROUPS = {
    "selected": "Selected sites",
    "factory": "Factories",
    "base": "Bases",
    "consumer": "Consumers",
}
_GROUPS |= {"senders": "Factories and bases", "all": "All sites"}
_SUPPLY_TIP = (
    "Each base gets a route from the nearest factories of every product, or from all factories "
    "if “nearest” is not ticked. The limit on distance does not apply to these routes."
)
_RATES = ("cost_per_unit", "cost_per_km")


class SiteGroup:
    """Two drop-downs that pick sites: by kind or selection, and by region."""

    def __init__(self, sites: Table, groups: dict[str, Flags], first: str) -> None:
        self._regions, self._groups = sites["region"], groups
        counts = {name: int(flags.sum()) for name, flags in groups.items() if flags.any()}
        self.group = choice(
            ((f"{_GROUPS[name]} ({quantity(n)})", name) for name, n in counts.items()), "Sites"
        )
        choose(self.group, first)
        regions = [(region, region) for region in sorted(set(self._regions) - {""})]
        self.region = choice([("any region", ""), *regions], "Region")
        self.region.setEnabled(bool(regions))
        self.layout = row_of(self.group, "in", self.region)

    def rows(self) -> Ints:
        flags = self._groups.get(self.group.currentData(), np.zeros(len(self._regions), bool))
        region = self.region.currentData()
        return np.flatnonzero(flags & (self._regions == region) if region else flags)


class GenerateRoutesDialog(TaskDialog):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell, "Generate routes", "Add routes")
        self._scenario = scenario = self.document.scenario
        self._new: NewRoutes | None = None
        self.origins, self.destinations = self._site_groups()
        self.supply = QCheckBox("Also link &factories to these bases")
        self.supply.setToolTip(tooltip(_SUPPLY_TIP))
        self.supply.setChecked(not len(scenario["routes"]))
        placed = bool(np.isfinite(scenario["sites"]["latitude"]).any())
        self.use_nearest = QCheckBox("Only the &nearest")
        self.use_nearest.setChecked(placed)
        self.nearest = QSpinBox(minimum=1, maximum=9999, value=2)
        sides = [("origins of each destination", False), ("destinations of each origin", True)]
        self.per_origin = choice(sides, "Nearest to")
        if len(self.origins.rows()) == 1:  # it would be the nearest origin of every destination
            choose(self.per_origin, True)
            self.nearest.setValue(10)
        self.use_distance = QCheckBox("Only &within")
        self.distance = QSpinBox(minimum=1, maximum=20_000, value=300, singleStep=50, suffix=" km")
        self.both_ways = QCheckBox("&Both ways (no route leaves a consumer)")
        modes = [*scenario["modes"]["mode"], *sorted(set(scenario["routes"]["mode"]))]
        self.mode = QComboBox(editable=True, insertPolicy=QComboBox.InsertPolicy.NoInsert)
        self.mode.addItems(list(dict.fromkeys(filter(None, modes))) or ["road"])
        self.mode.setCurrentIndex(max(self.mode.findText("road"), 0))
        self.rates = {column: NumberField(blank="") for column in _RATES}
        self._card = label(role="muted", wrap=True)
        self._lay_out()
        for group in (self.origins, self.destinations):
            group.group.currentIndexChanged.connect(self._preview)
            group.region.currentIndexChanged.connect(self._preview)
        for signal in (
            *(self.use_nearest.toggled, self.use_distance.toggled, self.both_ways.toggled),
            self.supply.toggled,
            *(self.nearest.valueChanged, self.distance.valueChanged),
            *(self.per_origin.currentIndexChanged, self.mode.currentTextChanged),
        ):
            signal.connect(self._preview)
        for field in self.rates.values():
            field.textChanged.connect(self._sum_up)
        self._preview()

    def _site_groups(self) -> tuple[SiteGroup, SiteGroup]:
        sites = self._scenario["sites"]
        selected = np.zeros(len(sites), dtype=bool)
        selected[rows_named(sites, self.document.selection.sites)] = True
        factory, base, consumer = (sites["kind"] == k for k in ("factory", "base", "consumer"))
        senders = {"selected": selected & ~consumer, "factory": factory, "base": base}
        receivers = {"selected": selected, "consumer": consumer, "base": base}
        origins = {**senders, "senders": ~consumer}
        destinations = {**receivers, "factory": factory, "all": np.ones(len(sites), bool)}
        start = "selected" if (selected & ~consumer).any() else "base"
        end = "selected" if (selected & consumer).any() else "consumer"
        return SiteGroup(sites, origins, start), SiteGroup(sites, destinations, end)

    def _lay_out(self) -> None:
        fix_width(90, *self.rates.values())
        self._form = form = QFormLayout(verticalSpacing=9)
        form.addRow("From", self.origins.layout)
        form.addRow("To", self.destinations.layout)
        form.addRow("", self.supply)
        form.addRow("Link", row_of(self.use_nearest, self.nearest, self.per_origin))
        form.addRow("", row_of(self.use_distance, self.distance, "in a straight line", None))
        form.addRow("", self.both_ways)
        form.addRow("&Mode", self.mode)
        per_unit, per_km = self.rates.values()
        self._rate_row = row_of(per_unit, "per unit, plus", per_km, "per unit and km", None)
        form.addRow("Freight", self._rate_row)
        form.addRow("", self._card)
        self.body.addLayout(form)
        self.body.addStretch()
        self.resize(600, 390)

    def accept(self) -> None:
        if self._new is None:
            return
        routes, mode = self._new.table, self._mode()
        rates = {column: field.value() for column, field in self.rates.items()}
        needs_card = self._card_rates() is None
        if needs_card and all(map(math.isnan, rates.values())):
            return

        def edit(scenario: Scenario) -> Scenario:
            if needs_card:
                scenario = _with_rate_card(scenario, mode, rates)
            return add_rows(scenario, "routes", routes)

        what = counted(len(routes), "route")
        if self.document.edit(f"Generate {what}", edit):
            self.shell.notify(f"Added {what}.")
            super().accept()

    def _mode(self) -> str:
        return clean_name(self.mode.currentText())

    def _card_rates(self) -> list[float] | None:
        """The mode's rates, if it has a rate card that is filled in."""
        modes = self._scenario["modes"]
        rows = rows_named(modes, [self._mode()])
        rates = np.array([modes[column][rows] for column in _RATES]).ravel()
        return None if np.isnan(rates).all() else filled(rates, 0.0).tolist()

    def _preview(self) -> None:
        nearest, within = self.use_nearest.isChecked(), self.use_distance.isChecked()
        self.nearest.setEnabled(nearest)
        self.per_origin.setEnabled(nearest)
        self.distance.setEnabled(within)
        card, money = self._card_rates(), money_of(self._scenario)
        self._form.setRowVisible(self._rate_row, card is None)
        self._card.setText(
            f"Its rate card: {money(card[0])} per unit, plus {money(card[1])} per unit and km."
            if card
            else "These become the mode's rate card, so a route is repriced when a site moves."
        )
        rule = RouteRule(
            self.origins.rows(),
            self.destinations.rows(),
            self._mode(),
            self.nearest.value() if nearest else None,
            self.per_origin.currentData(),
            self.distance.value() if within else None,
            self.both_ways.isChecked(),
        )
        scenario, self._new = self._scenario, None
        kinds = scenario["sites"]["kind"]
        self.supply.setEnabled(set(kinds[rule.origins]) == {"base"} and "factory" in kinds)
        is_chain = self.supply.isEnabled() and self.supply.isChecked()
        rules = [rule, *(supply_rules(scenario, rule) if is_chain else ())]
        self.go.setEnabled(False)
        self.lane.submit(lambda _: generate_routes(scenario, *rules), self._show, self._refuse)

    def _show(self, new: NewRoutes) -> None:
        self._new = new
        self._sum_up()

    def _refuse(self, error: Exception) -> None:
        if not isinstance(error, EditRefused):
            raise error
        self.say(str(error), "error")

    def _sum_up(self) -> None:
        if (new := self._new) is None:
            return
        lacking = ""
        if not self._mode():
            lacking = "Name a mode, such as road."
        elif self._card_rates() is None and not any(f.text() for f in self.rates.values()):
            lacking = "Enter the freight (0 if it is free)."
        notes = [
            counted(len(new.table), "new route") + ".",
            new.existing and f"{quantity(new.existing)} already there.",
            new.unserved and f"{counted(new.unserved, 'destination')} would get none.",
            new.unplaced and f"{counted(new.unplaced, 'site')} left out for want of coordinates.",
            len(new.table) and lacking,
        ]
        ready = len(new.table) > 0 and not lacking
        role = "good" if ready and not (new.unserved or new.unplaced) else "warning"
        self.go.setText(f"Add {counted(len(new.table), 'route')}")
        self.say(" ".join(str(note) for note in notes if note), role, ready)


def _with_rate_card(scenario: Scenario, mode: str, rates: dict[str, float]) -> Scenario:
    rows = rows_named(scenario["modes"], [mode])
    if len(rows):
        return set_cells(scenario, "modes", rows, rates)
    return add_rows(scenario, "modes", [{"mode": mode, **rates}])
