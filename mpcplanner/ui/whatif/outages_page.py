"""The Outages page: what it would cost to lose each site or route."""

from functools import partial

import numpy as np
import pandas as pd

from mpcplanner.drawing.comparisons import draw_outages, outage_scene
from mpcplanner.files.frames import write_frames
from mpcplanner.planning.presenting import decimals_for
from mpcplanner.planning.whatifs.outages import open_sites, outages_of
from mpcplanner.planning.whatifs.redeciding import decisions_told, starting_plan
from mpcplanner.progress import Monitor
from mpcplanner.readable import counted, percent, spans
from mpcplanner.scenario.changes import Change, changes_of
from mpcplanner.scenario.changes.view import plan_alike
from mpcplanner.scenario.changes.where import Where
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.schema import SCHEMA
from mpcplanner.scenario.settings import money_of
from mpcplanner.ui.filing.saver import Write
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.text import label
from mpcplanner.ui.whatif import commands
from mpcplanner.ui.whatif.batch_page import DECISION_TIPS, BatchPage, side_by_side
from mpcplanner.ui.widgets.buttons import flat_button
from mpcplanner.ui.widgets.chart import Chart
from mpcplanner.ui.widgets.frame_view import FrameView
from mpcplanner.ui.widgets.places import Places
from mpcplanner.ui.widgets.task_dialog import choice

_INTRODUCTION = (
    "Which site or route can you least afford to lose?\n"
    "Each is closed in turn, the rest is planned afresh, and they are ranked by the harm."
)
_SCOPES = (
    ("Bases and factories", "base factory"),
    ("Bases", "base"),
    ("Factories", "factory"),
    ("Selected sites and routes", ""),
)
_TIPS = {
    "extra_cost": "The rise in total cost, with the penalties for shortages. Firm demand that is "
    "lost has no price, and saves nothing here.",
    "lost_demand": "How much more goes undelivered.",
    "lost_firm_demand": "Of that, the demand that has no shortage penalty and must be met.",
}


class OutagesPage(BatchPage):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell, "Rank outages", "outages", _INTRODUCTION)
        self.result = pd.DataFrame()
        self._ranked = Scenario()
        self.scope = choice(_SCOPES, "What to close")
        self.scope.setMinimumContentsLength(19)
        self.map_button = flat_button("Show on the map", self._show_ranking, "map-outline")
        self.first, self.last = choice(name="Closed from"), choice(name="Closed until")
        self.first.setMinimumContentsLength(14)
        self._until = label("to")
        self._periods: list[str] = []  # those of the ranking; none for the whole plan
        self._offered: list[str] | None = None
        self.first.activated.connect(self._offer_last)
        for position, widget in enumerate((self.scope, self.first, self._until, self.last)):
            self.bar.insertWidget(position, widget)
        self.bar.insertWidget(self.bar.count() - 1, self.map_button)
        self.table, self.chart = FrameView(shell, with_bar=False), Chart("Outages")
        self.table.row_activated.connect(self.try_as_whatif)
        self.body.addWidget(side_by_side((self.table, 610), (self.chart, 390)))
        self.offer_decisions(hold=True)
        self.setLayout(self.stacked())

    def run(self) -> None:
        document, kinds = self.document, self.scope.currentData().split()
        scenario, engine = document.scenario, self.shell.solver.engine_name
        plan = None if document.is_stale else document.plan
        sites = open_sites(scenario, *kinds) if kinds else sorted(document.selection.sites)
        routes = [] if kinds else sorted(document.selection.routes)
        if not sites and not routes:
            return self.complain(
                "There are none to close."
                if kinds
                else "First select them on the map or in a table."
            )

        names, first, last = (
            document.period_names,
            self.first.currentData(),
            self.last.currentData(),
        )
        periods = [] if first is None else names[first : last + 1]

        how = self.deciding()

        def work(monitor: Monitor) -> pd.DataFrame:
            solved = starting_plan(scenario, engine, monitor, how, plan)
            return outages_of(solved, sites, routes, engine, None, monitor, periods, how)

        return self.start(work, partial(self._show, scenario, periods))

    def is_current(self) -> bool:
        return plan_alike(self._ranked, self.document.scenario)

    def writer(self) -> Write:
        return partial(write_frames, {"outages": self.result})

    def refresh(self) -> None:
        super().refresh()
        self.map_button.setEnabled(self.export_button.isEnabled())
        if (names := self.document.period_names) != self._offered:
            self._offered = names
            self.first.clear()
            self.first.addItem("For the whole plan", None)
            for number, name in enumerate(names):
                self.first.addItem(f"From {name}", number)
            self.first.setVisible(bool(names))
            self._offer_last()

    def _offer_last(self) -> None:
        first, names = self.first.currentData(), self.document.period_names
        self.last.clear()
        for number in range(len(names) if first is None else first, len(names)):
            self.last.addItem(names[number], number)
        for widget in (self._until, self.last):
            widget.setVisible(first is not None)

    def _during(self) -> str:
        names = self._ranked["periods"]["period"].tolist()
        return f" in {spans(names, np.isin(names, self._periods))}" if self._periods else ""

    def try_as_whatif(self, row: int) -> None:
        table, place = self.result.loc[row, ["table", "place"]]
        document, where = self.document, Where(((SCHEMA[table].key[0], place),))
        cells = {"table": table, "where": str(where), "column": "closed", "operation": "set"}
        rows = (Where((("period", p), *cells.items(), ("value", "yes"))) for p in self._periods)
        closing = [Change("", "calendar", str(row), "", "insert") for row in rows]
        closing = closing or [Change("", table, str(where), "closed", "set", "yes")]
        earlier = changes_of(document.base, document.whatif) if document.whatif else ()
        name = ", ".join(filter(None, [document.whatif, f"{place} closed{self._during()}"]))
        commands.create(self.shell, name, [*earlier, *closing])
        self.shell.show_panel("map")

    def _show(self, scenario: Scenario, periods: list[str], result: pd.DataFrame) -> str:
        self.result, self._ranked, self._periods = result, scenario, periods
        place, is_site = (
            result["place"].to_numpy(dtype=object),
            (result["table"] == "sites").to_numpy(),
        )
        columns = ["rank", "place", "extra_cost", "lost_demand"]
        columns += ["lost_firm_demand"] if result["lost_firm_demand"].any() else []
        columns += ["service_level", "note"] if result["note"].any() else ["service_level"]
        columns += ["gap"] if "gap" in result and result["gap"].any() else []
        money, extra = money_of(scenario), result["extra_cost"].to_numpy(float)
        aligned = partial(money.fixed, decimals=decimals_for("money", extra))
        self.table.set_frame(
            result[columns],
            formats={"extra_cost": aligned, "gap": money, "service_level": percent},
            headings={"rank": "#", "place": "If closed", "lost_firm_demand": "Of which firm"},
            tips=_TIPS | DECISION_TIPS,
            places=Places(np.where(is_site, place, ""), np.where(is_site, "", place)),
        )
        self.chart.plot(partial(draw_outages, ranking=result))
        self.decisions_told.setText(decisions_told(result, money))
        return f"{counted(len(result), 'outage')}{self._during()}. Double-click one to try it."

    def _show_ranking(self) -> None:
        self.show_on_map(outage_scene(self._ranked, self.result))
