"""The Supply chain page: a Sankey diagram of what is delivered."""

from functools import partial

import numpy as np

from mpcplanner.drawing.colours import product_colours
from mpcplanner.drawing.sankey import draw_sankey
from mpcplanner.planning.explain.supply_chain import SupplyChain, supply_chain
from mpcplanner.planning.plan import Plan
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.ui.results.analyst import Analyst
from mpcplanner.ui.results.plan_page import PlanPage
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.widgets.chart import Chart
from mpcplanner.ui.widgets.layouts import stack
from mpcplanner.ui.widgets.task_dialog import choice, offer, row_of


class SupplyPage(PlanPage):
    def __init__(self, shell: Shell, analyst: Analyst) -> None:
        super().__init__(shell, analyst, "supply chain")
        self.product, self.region = choice(name="Product"), choice(name="Region")
        self.chart = Chart("Supply chain")
        strip = row_of("Deliveries of", self.product, "to", self.region, None)
        strip.setContentsMargins(8, 6, 8, 4)
        stack(self.body, strip, self.chart, spacing=0).setStretch(1, 1)
        for box in (self.product, self.region):
            box.currentIndexChanged.connect(self.refresh)

    def follow(self, plan: Plan) -> None:
        scenario, demands = plan.whole.scenario, plan.whole.demands
        filters = (
            (self.product, "All products", scenario["products"]["product"], demands.product),
            (self.region, "All regions", scenario["sites"]["region"], demands.site),
        )
        wanted = np.ones(len(demands.site), dtype=bool) & plan.covers(demands.period)
        for box, everything, names, rows in filters:
            used = dict.fromkeys(names[np.unique(rows)])
            listed = sorted(used, key=str.casefold) if box is self.region else used
            offer(box, {"": everything} | {name: name for name in listed if name})
            if chosen := box.currentData():
                wanted &= (names == chosen)[rows]
        question = (
            plan.identity,
            product_colours(scenario),
            *(box.currentData() for box, *_ in filters),
        )
        self.ask(question, partial(supply_chain, plan.whole, wanted), partial(self._show, scenario))

    def set_faded(self, faded: bool) -> None:
        self.chart.set_faded(faded)

    def _show(self, scenario: Scenario, chain: SupplyChain) -> None:
        self.chart.plot(partial(draw_sankey, scenario=scenario, chain=chain))
