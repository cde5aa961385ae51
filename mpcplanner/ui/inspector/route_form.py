"""The form of one or many routes."""

import math

import numpy as np
from PySide6.QtWidgets import QWidget

from mpcplanner.planning.usage import carried
from mpcplanner.readable import listed, quantity
from mpcplanner.scenario.edits import set_cells
from mpcplanner.scenario.freight import taxes_on
from mpcplanner.scenario.names import referred_rows
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.settings import money_of
from mpcplanner.ui.inspector.cards import Cards
from mpcplanner.ui.inspector.selected import SelectedRows, Title
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.text import label, set_role
from mpcplanner.ui.widgets.buttons import flat_button
from mpcplanner.ui.widgets.cell_facts import distance_of, freight_of
from mpcplanner.ui.widgets.form import Form
from mpcplanner.ui.widgets.layouts import Pool, line, stack
from mpcplanner.ui.widgets.number_text import exact_text
from mpcplanner.ui.widgets.paint import Name, colour_of
from mpcplanner.ui.widgets.usage import Usage, is_out_of_date, optimal_plan

_MOST_LOADS = 8


class LoadLine(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.name, self.amount = Name(), label()
        line(self.name, self.amount, owner=self)


class RouteForm(QWidget):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._shell, self._document = shell, shell.document
        self.selected = SelectedRows("routes")
        self.title = Title(shell, self.selected)
        self.turn = flat_button("", self._turn_round, "swap-horizontal", "Turn it round")
        self.title.add_beside(self.turn)
        form = self.form = Form(shell.document, "routes", self.selected.rows)
        form.add_text("origin")
        form.add_text("destination")
        form.add_text("mode")
        form.add_number("distance", "Distance, km")
        form.add_number("cost", slides=True)
        form.add_number("capacity", slides=True)
        form.add_number("minimum")
        form.add_feature_columns()
        self.usage = Usage(shell, form, "Carried")
        self.source = label(role="muted", wrap=True)
        self.cards = Cards(shell, self.selected, "route_products")
        self.listing = Form(shell.document, "routes", self.selected.rows)
        self.listing.add_tick("only_listed", "Carry only the products listed here")
        self._load_heading = label("In the plan", "heading")
        self.loads = Pool(LoadLine)
        parts = (self.title, form, self.source, self.cards, self.listing, self._load_heading)
        stack(self, *parts, self.loads, spacing=9)

    def refresh(self) -> None:
        self.usage.refresh()
        for part in (self.title, self.form, self.cards, self.listing):
            part.refresh()
        scenario = self._document.in_force
        rows = self.selected.rows(scenario)
        self.source.setVisible(len(rows) == 1)
        if len(rows) == 1:
            row = int(rows[0])
            self.source.setText(f"{_freight_source(scenario, row)} {_taxes(scenario, row)}".strip())
        self._show_loads()

    def _show_loads(self) -> None:
        plan = optimal_plan(self._shell)
        loads = carried(plan, self.selected.rows(plan.scenario)) if plan else np.empty(0)
        largest = np.argsort(-loads, kind="stable")[: min(_MOST_LOADS, np.count_nonzero(loads))]
        self._load_heading.setVisible(len(largest) > 0)
        for load_line, row in zip(self.loads.take(len(largest)), largest.tolist(), strict=True):
            assert plan
            product = plan.scenario["products"].row(row)
            name = str(product["product"])
            load_line.name.show_name(name, colour_of(plan.scenario, name))
            load_line.amount.setText(f"{quantity(loads[row])} {str(product['unit'])[:8]}".strip())
            set_role(load_line.amount, "muted" if is_out_of_date(self._shell) else "")

    def _turn_round(self) -> None:
        def edit(scenario: Scenario) -> Scenario:
            routes, rows = scenario["routes"], self.selected.rows(scenario)
            ends = {"origin": routes["destination"][rows], "destination": routes["origin"][rows]}
            return set_cells(scenario, "routes", rows, ends)

        self._document.edit("Turn a route round", edit)


def _freight_source(scenario: Scenario, row: int) -> str:
    route, modes = scenario["routes"].row(row), scenario["modes"]
    if route["cost"] != "":
        return "The freight is the route's own, for each unit."
    distance, freight = float(distance_of(scenario)[row]), float(freight_of(scenario)[row])
    if math.isnan(freight):
        return "Enter a freight, or choose a mode that has a rate card."
    money = money_of(scenario)
    card = modes.row(int(np.argmax(modes["mode"] == route["mode"])))
    parts = [money(card["cost_per_unit"])] if isinstance(card["cost_per_unit"], float) else []
    if isinstance(rate := card["cost_per_km"], float) and rate:
        parts.append(f"{exact_text(rate)} × {quantity(distance)} km")
    working = f"{' + '.join(parts)} = " if rate else ""
    mapped = " The distance is from the map." if rate and route["distance"] == "" else ""
    return (
        f"The freight is from the rate card of {route['mode']}: {working}{money(freight)}.{mapped}"
    )


def _taxes(scenario: Scenario, row: int) -> str:
    products = scenario["products"]["product"]
    if not len(scenario["taxes"]) or not len(products):
        return ""
    if any(referred_rows(scenario, "routes", end)[row] < 0 for end in ("origin", "destination")):
        return ""
    amounts = taxes_on(scenario, np.full(len(products), row), np.arange(len(products)))
    taxed = np.flatnonzero(np.nan_to_num(amounts))
    if not len(taxed):
        return ""
    money = money_of(scenario)
    if (amounts == amounts[0]).all():
        return f"Tax adds {money(amounts[0])}."
    parts = listed((f"{money(amounts[n])} on {products[n]}" for n in taxed), most=4)
    return f"Tax adds {parts}."
