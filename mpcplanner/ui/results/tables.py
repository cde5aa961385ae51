"""The Results panel: each table of the plan, to sort, filter and copy."""

from collections.abc import Callable

import pandas as pd
from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QComboBox, QVBoxLayout, QWidget

from mpcplanner.planning.explain.bottlenecks import bottlenecks
from mpcplanner.planning.explain.supply import (
    SERVING_COSTS,
    blending_components,
    blending_customers,
    cost_to_serve,
)
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.prices.exact import EXACT_COLUMNS, has_exact_prices
from mpcplanner.readable import money, percent
from mpcplanner.ui.lanes import Lane
from mpcplanner.ui.results.analyst import Analyst
from mpcplanner.ui.results.notice import Notice, why_empty
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.text import label
from mpcplanner.ui.widgets.frame_view import FrameView


def _exact_only(plan: Plan, frame: pd.DataFrame, raw: str) -> pd.DataFrame:
    """The engine's own price may mislead, so the exact columns stay blank until they are known."""
    exact = frame.reindex(columns=list(EXACT_COLUMNS))
    rest = frame.drop(columns=[raw, *EXACT_COLUMNS] if has_exact_prices(plan) else raw)
    return rest.join(exact[["price_up", "range_up", "price_down", "range_down"]])


TABLES: dict[str, Callable[[Plan], pd.DataFrame]] = {
    "Flows": lambda plan: plan.flows,
    "Production": lambda plan: plan.production,
    "Blending": lambda plan: plan.blending,
    "Blend components": blending_components,
    "Blend customers": blending_customers,
    "Deliveries": lambda plan: _exact_only(plan, plan.deliveries, "marginal_cost"),
    "Cost to serve": cost_to_serve,
    "Shadow prices": lambda plan: _exact_only(plan, plan.shadow_prices, "price"),
    "Bottlenecks": bottlenecks,
}
_MONEY = (*SERVING_COSTS, "cost", "total", "per_unit", "price_up", "price_down", "saving", "loss")
_HEADINGS = {
    "Flows": {"cost": "Freight"},
    "Deliveries": {"price_up": "Marginal cost", "price_down": "One less saves"},
    "Cost to serve": {"shortage": "Penalty"},
}
_TIPS = {
    "price_up": "The change in total cost for one unit more. ∞ means that there would be no plan.",
    "price_down": "What the last unit adds to total cost. One unit less takes that off again.",
    "range_up": "For how many more units that price holds.",
    "range_down": "For how many fewer units that price holds.",
    "per_unit": "The average spent on a delivered unit. One more unit may cost more or less.",
    "saving": "What easing it by one unit saves.",
    "saving_for": "For how many units that saving holds.",
    "loss": "What tightening it by one unit costs.",
    "loss_for": "For how many units that loss holds.",
}


class ResultTables(QWidget):
    def __init__(self, shell: Shell, analyst: Analyst) -> None:
        super().__init__()
        self._document, self._lane = shell.document, Lane(self, "results")
        self._analyst = analyst
        self._asked: tuple[Plan, str] | None = None
        self.chooser = QComboBox()
        self.chooser.setAccessibleName("Result table")
        self.chooser.addItems(list(TABLES))
        self.table = FrameView(shell)
        self.table.bar.start.addWidget(self.chooser)
        self.empty = label(role="muted")
        self.empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.table)
        layout.addWidget(self.empty)
        self.notice = Notice(analyst, self)
        self.chooser.currentTextChanged.connect(self._refresh)
        self.table.row_activated.connect(lambda _: shell.zoom_wanted.emit())
        analyst.changed.connect(self._refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        plan, name = self._document.plan, self.chooser.currentText()
        self.empty.setText(why_empty(plan))
        self.empty.setVisible(bool(self.empty.text()))
        self.table.setVisible(not self.empty.text())
        if plan is None or not plan.is_optimal:
            self._lane.cancel()
            self._asked = None
            return
        if (plan, name) != self._asked:
            self._asked = plan, name
            self._lane.submit(lambda _: TABLES[name](plan), lambda frame: self._show(name, frame))
        elif not self._lane.busy:
            self.table.set_faded(self._analyst.is_outdated)

    def _show(self, name: str, frame: pd.DataFrame) -> None:
        in_money = (*_MONEY, "shortage") if name == "Cost to serve" else _MONEY
        formats = {"share": percent} | dict.fromkeys(in_money, money)
        self.table.set_frame(frame, formats=formats, headings=_HEADINGS.get(name), tips=_TIPS)
        self.table.set_faded(self._analyst.is_outdated)
