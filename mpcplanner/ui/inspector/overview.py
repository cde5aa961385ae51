"""With nothing selected: what the scenario holds, how its plan stands, and what to do next."""

from collections import Counter

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QLabel, QWidget

from mpcplanner.arrays import Texts
from mpcplanner.memo import by_identity
from mpcplanner.planning.bottom_line import BottomLine
from mpcplanner.planning.explain.timing import SALES_LESS_SPENDING, titled
from mpcplanner.readable import percent, quantity
from mpcplanner.scenario.periods import periods_of
from mpcplanner.scenario.schema import SCHEMA
from mpcplanner.ui.inspector.guide import Guide
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.text import label, set_role
from mpcplanner.ui.widgets.buttons import flat_button
from mpcplanner.ui.widgets.layouts import line, stack
from mpcplanner.ui.widgets.usage import is_out_of_date, optimal_plan

_OF_THE_PLAN = {"cost": "Total cost", "met": "Service level"}
_OF_THE_NETWORK = {
    "factory": "Factories",
    "base": "Bases",
    "consumer": "Consumers",
    "routes": "Routes",
}
_OF_THE_NETWORK |= {"products": "Products", "blends": "Blends", "demand": "Total demand"}


@by_identity
def _counts(kinds: Texts) -> Counter[str]:
    return Counter(kinds.tolist())


class Overview(QWidget):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._shell, self._document = shell, shell.document
        self.guide = Guide(shell)
        self.figures: dict[str, QLabel] = {}
        self._captions: dict[str, QLabel] = {}
        self._plan_heading = label(role="heading")
        self._plan = self._figure_list(self._plan_heading, _OF_THE_PLAN)
        network = self._figure_list(label("The network", "heading"), _OF_THE_NETWORK)
        editors = [
            flat_button(f"{SCHEMA[name].label}…", shell.action(f"edit {name}").trigger)
            for name in ("products", "limits", "modes", "taxes")
        ]
        stack(self, self.guide, self._plan, network, line(*editors, stretch=None), spacing=14)

    def _figure_list(self, heading: QLabel, captions: dict[str, str]) -> QWidget:
        widget = QWidget()
        grid = QGridLayout(widget)
        grid.setContentsMargins(2, 0, 2, 0)
        grid.setVerticalSpacing(4)
        grid.addWidget(heading, 0, 0)
        for row, (key, caption) in enumerate(captions.items(), 1):
            self.figures[key], self._captions[key] = label(), label(caption, "muted")
            grid.addWidget(self._captions[key], row, 0)
            grid.addWidget(self.figures[key], row, 1, Qt.AlignmentFlag.AlignRight)
        return widget

    def refresh(self) -> None:
        scenario, plan = self._document.scenario, optimal_plan(self._shell)
        self.guide.refresh()
        counts: dict[str, float] = dict(_counts(scenario["sites"]["kind"]))
        counts["routes"], counts["products"] = len(scenario["routes"]), len(scenario["products"])
        counts["blends"] = len(set(scenario["recipes"]["blend"].tolist()) - {""})
        periods = periods_of(self._document.in_force) if self._document.period_names else ()
        each = [period.scenario for period in periods] or [scenario]
        needs = np.concatenate([figures["demand"]["quantity"] for figures in each])
        counts["demand"] = float(needs[np.isfinite(needs)].sum())
        for key in _OF_THE_NETWORK:
            self.figures[key].setText(quantity(counts.get(key, 0)))
        self._plan.setVisible(plan is not None)
        if plan:
            self._plan_heading.setText(titled(plan, "The plan"))
            figure = BottomLine.of(plan)
            self._captions["cost"].setText(
                SALES_LESS_SPENDING
                if figure.is_profit and plan.period is not None
                else figure.label
            )
            cost, met = figure.amount(plan.total_cost or 0.0), percent(plan.service_level or 0.0)
            for key, text in (("cost", cost), ("met", met)):
                self.figures[key].setText(text)
                set_role(self.figures[key], "muted" if is_out_of_date(self._shell) else "")
