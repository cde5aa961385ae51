"""The Over time panel: the selection, a region or the whole network, period by period."""

from functools import partial

import numpy as np
from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QComboBox, QWidget

from mpcplanner.arrays import Flags
from mpcplanner.drawing.chart_style import Draw
from mpcplanner.drawing.time_chart import draw_route_timeline, draw_timeline
from mpcplanner.planning.explain.words import route_title
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.timeline import route_timeline, timeline
from mpcplanner.readable import counted
from mpcplanner.scenario.names import names_of
from mpcplanner.ui.results.notice import why_empty
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.text import label
from mpcplanner.ui.widgets.chart import Chart
from mpcplanner.ui.widgets.layouts import line, stack
from mpcplanner.ui.widgets.task_dialog import choice, choose

_NO_PERIODS = "There are no periods yet. See Network > Divide the year into periods."
_EVERYWHERE, _SELECTION, _REGION = "everywhere", "selection", "region:"


class OverTime(QWidget):
    """Selecting something turns it to the selection."""

    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._document = document = shell.document
        self.place, self.product = choice(name="Place"), choice(name="Product")
        self.chart, self.unit = Chart("Over time"), label(role="muted")
        self.empty = label(role="muted")
        self.empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._choices = QWidget()
        self._plotted: object = None
        line(
            self.place, self.product, self.unit, stretch=2, owner=self._choices
        ).setContentsMargins(6, 2, 6, 2)
        stack(self, self._choices, self.chart, self.empty, spacing=0)
        for box in (self.place, self.product):
            box.setMinimumWidth(200)
            box.currentIndexChanged.connect(self._refresh)
        for signal in (document.plan_changed, document.period_changed, document.changed):
            signal.connect(self._refresh)
        document.selection_changed.connect(self._follow_selection)
        self._wants_selection = True

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _follow_selection(self) -> None:
        self._wants_selection = True
        self._refresh()

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        plan = self._document.seen_plan
        self.empty.setText(why_empty(plan) or ("" if plan and plan.period_names else _NO_PERIODS))
        self.empty.setVisible(bool(self.empty.text()))
        for widget in (self._choices, self.chart):
            widget.setVisible(not self.empty.text())
        if plan is None or self.empty.text():
            return
        self._offer(plan.whole)
        self.chart.set_faded(self._document.is_stale)
        place, product = self.place.currentData(), self.product.currentData()
        wanted = plan.identity, place, product, place == _SELECTION and self._document.selection
        if wanted != self._plotted:
            self._plotted = wanted
            self.chart.plot(self._drawing(plan, place, product))

    def _offer(self, plan: Plan) -> None:
        scenario, selection = plan.scenario, self._document.selection
        regions = sorted(set(scenario["sites"]["region"]) - {""})
        places = [("The whole network", _EVERYWHERE)]
        if chosen := selection.sites or {
            route_title(scenario, name) for name in list(selection.routes)[:2]
        }:
            count, noun = (
                (len(selection.sites), "site")
                if selection.sites
                else (len(selection.routes), "route")
            )
            places.append((min(chosen) if count == 1 else counted(count, noun), _SELECTION))
        _fill(self.place, places + [(f"Region {name}", _REGION + name) for name in regions])
        _fill(
            self.product, [("All products", ""), *((p, p) for p in scenario["products"]["product"])]
        )
        if self._wants_selection and selection:
            with QSignalBlocker(self.place):
                choose(self.place, _SELECTION)
        self._wants_selection = False

    def _drawing(self, plan: Plan, place: str, product: str) -> Draw:
        """The figures are worked out in the chart's own thread."""
        scenario, selection = plan.whole.scenario, self._document.selection
        products: Flags = (scenario["products"]["product"] == product) | (not product)
        units = set(scenario["products"]["unit"][products])
        self.unit.setText(
            "Units differ: choose a product." if len(units) > 1 else min(units, default="")
        )
        if place == _SELECTION and not selection.sites:
            routes = np.isin(names_of(scenario["routes"]), list(selection.routes))
            figures = partial(route_timeline, plan, routes, products)
            return lambda *canvas: draw_route_timeline(
                plan.period_names, *figures(), plan.period, *canvas
            )
        if place == _SELECTION:
            sites = np.isin(scenario["sites"]["site"], list(selection.sites))
        else:
            sites = (scenario["sites"]["region"] == place.removeprefix(_REGION)) | (
                place == _EVERYWHERE
            )
        return lambda *canvas: draw_timeline(timeline(plan, sites, products), plan.period, *canvas)


def _fill(box: QComboBox, items: list[tuple[str, str]]) -> None:
    if items != [(box.itemText(n), box.itemData(n)) for n in range(box.count())]:
        chosen = box.currentData()
        with QSignalBlocker(box):
            box.clear()
            for text, value in items:
                box.addItem(text, value)
            choose(box, chosen)
