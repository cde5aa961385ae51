"""The Outages page: what it would cost to lose each site or route."""

from functools import partial

import numpy as np
import pandas as pd

from mpcplanner.drawing.comparisons import draw_outages, outage_scene
from mpcplanner.engine.choice import make_engine
from mpcplanner.files.frames import write_frames
from mpcplanner.planning.solving import make_plan
from mpcplanner.planning.whatifs.outages import open_sites, outages_of
from mpcplanner.progress import Monitor
from mpcplanner.readable import counted, money, percent
from mpcplanner.scenario.changes import Change, changes_of
from mpcplanner.scenario.changes.view import plan_alike
from mpcplanner.scenario.changes.where import Where
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.schema import SCHEMA
from mpcplanner.ui.filing.saver import Write
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.whatif import commands
from mpcplanner.ui.whatif.batch_page import BatchPage, side_by_side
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
    "extra_cost": "The rise in total cost, with the penalties for shortages.",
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
        self.bar.insertWidget(0, self.scope)
        self.bar.insertWidget(self.bar.count() - 1, self.map_button)
        self.table, self.chart = FrameView(shell, with_bar=False), Chart("Outages")
        self.table.row_activated.connect(self.try_as_whatif)
        self.body.addWidget(side_by_side((self.table, 610), (self.chart, 390)))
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

        def work(monitor: Monitor) -> pd.DataFrame:
            solved = plan or make_plan(scenario, make_engine(engine), monitor)
            return outages_of(solved, sites, routes, engine, None, monitor)

        return self.start(work, partial(self._show, scenario))

    def is_current(self) -> bool:
        return plan_alike(self._ranked, self.document.scenario)

    def writer(self) -> Write:
        return partial(write_frames, {"outages": self.result})

    def refresh(self) -> None:
        super().refresh()
        self.map_button.setEnabled(self.export_button.isEnabled())

    def try_as_whatif(self, row: int) -> None:
        table, place = self.result.loc[row, ["table", "place"]]
        document, where = self.document, Where(((SCHEMA[table].key[0], place),))
        closing = Change("", table, str(where), "closed", "set", "yes")
        earlier = changes_of(document.base, document.whatif) if document.whatif else ()
        name = ", ".join(filter(None, [document.whatif, f"{place} closed"]))
        commands.create(self.shell, name, [*earlier, closing])
        self.shell.show_panel("map")

    def _show(self, scenario: Scenario, result: pd.DataFrame) -> str:
        self.result, self._ranked = result, scenario
        place, is_site = (
            result["place"].to_numpy(dtype=object),
            (result["table"] == "sites").to_numpy(),
        )
        columns = ["rank", "place", "extra_cost", "lost_demand", "service_level"]
        columns += [column for column in ("lost_firm_demand", "note") if result[column].any()]
        self.table.set_frame(
            result[columns],
            formats={"extra_cost": money, "service_level": percent},
            headings={"rank": "#", "place": "If closed", "lost_firm_demand": "Of which firm"},
            tips=_TIPS,
            places=Places(np.where(is_site, place, ""), np.where(is_site, "", place)),
        )
        self.chart.plot(partial(draw_outages, ranking=result))
        return f"{counted(len(result), 'outage')}. Double-click one to try it as a what-if."

    def _show_ranking(self) -> None:
        self.show_on_map(outage_scene(self._ranked, self.result))
