"""The routes into or out of one site, each with its freight and what the plan sends along it."""

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from mpcplanner.arrays import Floats, Ints, pick
from mpcplanner.planning.usage import used_by_row
from mpcplanner.readable import quantity
from mpcplanner.scenario.edits import EditRefused
from mpcplanner.scenario.names import locate, names_of
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.sketching import add_routes
from mpcplanner.scenario.table import Table
from mpcplanner.ui.deleting import delete
from mpcplanner.ui.inspector.selected import SelectedRows
from mpcplanner.ui.selection import Selection
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.text import label, set_role, tooltip
from mpcplanner.ui.widgets.buttons import flat_button, remove_button
from mpcplanner.ui.widgets.cell_facts import freight_of
from mpcplanner.ui.widgets.form import CAPTION_WIDTH, Form
from mpcplanner.ui.widgets.layouts import Pool, focus_on, line, stack
from mpcplanner.ui.widgets.paint import Name
from mpcplanner.ui.widgets.text_field import TextField
from mpcplanner.ui.widgets.usage import is_out_of_date, optimal_plan

_MOST_LISTED, _FREIGHT_WIDTH = 6, 64


class RouteLine(Form):
    def __init__(self, shell: Shell) -> None:
        self.route, self._row = "", 0
        super().__init__(shell.document, "routes", self._rows)
        self.name, self.flow = Name(), label()
        self.name.setCursor(Qt.CursorShape.PointingHandCursor)
        self.name.clicked.connect(lambda: self.document.select(Selection.of(routes=[self.route])))
        self.flow.setToolTip(tooltip("What the plan sends along it."))
        self.remove = remove_button("Delete the route", self._delete)
        freight = self.number("cost")
        freight.setFixedWidth(_FREIGHT_WIDTH)
        self.grid.addLayout(line(self.name, self.flow, freight, self.remove), 0, 1)

    def show_route(self, row: int, far_end: str) -> None:
        routes = self.document.scenario["routes"]
        self.route, self._row = names_of(routes)[row], row
        mode = routes["mode"][row]
        self.name.show_name(routes[far_end][row] + (f" · {mode}" if mode else ""))
        self.remove.setToolTip(tooltip(f"Delete the route “{self.route}”"))
        self.refresh()

    def _rows(self, scenario: Scenario) -> Ints:
        """By position, as two routes may share a name while the planner is still at work."""
        still_there = self.route in names_of(scenario["routes"])[self._row : self._row + 1]
        return np.array([self._row] if still_there else [], dtype=int)

    def _delete(self) -> None:
        delete(self, {"routes": self._rows(self.document.scenario)})


class _Legend(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.carried, freight = label("Carried", "muted"), label("Freight", "muted")
        freight.setFixedWidth(_FREIGHT_WIDTH)
        freight.setAlignment(Qt.AlignmentFlag.AlignRight)
        line(QWidget(), self.carried, freight, owner=self).setContentsMargins(0, 0, 28, 0)


class SiteRoutes(QWidget):
    """`end` is the end of these routes at which the site stands."""

    def __init__(self, shell: Shell, selected: SelectedRows, end: str) -> None:
        super().__init__()
        self._shell, self._document, self._selected = shell, shell.document, selected
        self._end, self._far_end = end, "origin" if end == "destination" else "destination"
        way, word = ("out", "to") if end == "origin" else ("in", "from")
        heading = label(f"Routes {way}", "heading")
        heading.setMinimumWidth(CAPTION_WIDTH)
        self.adder = TextField(
            f"Add a route {word}…", lambda: self._document.scenario["sites"]["site"]
        )
        self.adder.setAccessibleName(f"Add a route {word}")
        self.adder.entered.connect(self._add)
        self._legend = _Legend()
        self.lines = Pool(lambda: RouteLine(shell))
        self._all = flat_button("All", lambda: shell.cell_wanted.emit("routes", -1, ""), "table")
        head = line(heading, self.adder, stretch=1)
        stack(self, head, self._legend, self.lines, self._all, spacing=3)
        self._listed: Ints = np.empty(0, dtype=int)
        self._listed_from, self._listed_by_flow = self._listed, False

    def refresh(self) -> None:
        routes = self._document.scenario["routes"]
        rows = self._selected.rows_in(routes[self._end])
        has_plan = optimal_plan(self._shell) is not None
        # Chosen again only for other routes or a first plan, so that lines stay put under typing.
        if rows is not self._listed_from or (
            has_plan != self._listed_by_flow and not self._is_in_use()
        ):
            self._listed, self._listed_from, self._listed_by_flow = (
                self._busiest(rows),
                rows,
                has_plan,
            )
        flows = self._flows(self._listed)
        for route_line, row, flow in zip(
            self.lines.take(len(self._listed)), self._listed.tolist(), flows.tolist(), strict=True
        ):
            route_line.show_route(row, self._far_end)
            route_line.flow.setText(quantity(flow))
            set_role(route_line.flow, "" if flow and not is_out_of_date(self._shell) else "muted")
        self._legend.carried.setVisible(has_plan)
        self._legend.setVisible(len(rows) > 0)
        self._all.setVisible(len(rows) > len(self._listed))
        self._all.setText(f"Show all {quantity(len(rows))} in the table")

    def _is_in_use(self) -> bool:
        return any(route_line.fields["cost"].hasFocus() for route_line in self.lines.shown)

    def _busiest(self, rows: Ints) -> Ints:
        if len(rows) <= _MOST_LISTED:
            return rows
        scenario = self._document.scenario
        flows = np.nan_to_num(self._flows(rows))
        flows[np.isnan(freight_of(scenario)[rows])] = np.inf  # these need a freight
        return rows[np.argsort(-flows, kind="stable")[:_MOST_LISTED]]

    def _flows(self, rows: Ints) -> Floats:
        if (plan := optimal_plan(self._shell)) is None:
            return np.full(len(rows), np.nan)
        now, planned = (names_of(s["routes"]) for s in (self._document.scenario, plan.scenario))
        in_plan = rows if now is planned else locate(now[rows], planned)
        return pick(used_by_row(plan, "routes"), in_plan, np.nan)

    def _add(self, typed: str) -> None:
        if not typed or len(self._selected) != 1:
            return
        had_focus = self.adder.hasFocus()
        route = Table.of("routes", {self._end: self._selected.names, self._far_end: [typed]})

        def edit(scenario: Scenario) -> Scenario:
            if route[self._far_end][0] not in scenario["sites"]["site"]:
                raise EditRefused(f"There is no site named “{typed}”. Place it on the map first.")
            return add_routes(scenario, route)[0]

        if self._document.edit("Add a route", edit) and had_focus:
            newest = names_of(self._document.scenario["routes"])[-1]
            for route_line in self.lines.shown:
                if route_line.route == newest:
                    focus_on(route_line.fields["cost"])
