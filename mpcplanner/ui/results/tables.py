"""The Results panel: each table of the plan, to sort, filter and copy."""

import pandas as pd
from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QComboBox, QVBoxLayout, QWidget

from mpcplanner.planning.distances import DistanceScale, with_scale
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.presenting import Presented, presented
from mpcplanner.planning.prices.exact import EXACT_COLUMNS
from mpcplanner.planning.results import RESULTS, ResultTable, tables_of
from mpcplanner.ui.lanes import Lane
from mpcplanner.ui.results.analyst import Analyst
from mpcplanner.ui.results.distance_choice import chosen_scale
from mpcplanner.ui.results.notice import Notice, why_empty
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.text import label
from mpcplanner.ui.widgets.buttons import flat_button
from mpcplanner.ui.widgets.frame_view import FrameView


def shown_table(plan: Plan, name: str) -> pd.DataFrame:
    """The engine's own price may mislead, so the exact columns stay blank until they are known."""
    frame = plan.table(name)
    if not len(raw := frame.columns.intersection(["price", "marginal_cost"])):
        return frame
    exact = frame.reindex(columns=["price_up", "range_up", "price_down", "range_down"])
    return frame.drop(columns=[*raw, *EXACT_COLUMNS], errors="ignore").join(exact)


def _presented(plan: Plan, name: str, scale: DistanceScale) -> Presented:
    frame = shown_table(with_scale(plan, scale), name)
    return presented(plan.scenario, frame, RESULTS[name].column, scale)


class ResultTables(QWidget):
    def __init__(self, shell: Shell, analyst: Analyst) -> None:
        super().__init__()
        self._document, self._lane = shell.document, Lane(self, "results")
        self._analyst = analyst
        self._asked: tuple[Plan, str, DistanceScale] | None = None
        self.chooser = QComboBox()
        self.chooser.setAccessibleName("Result table")
        self.table = FrameView(shell)
        self.table.bar.start.addWidget(self.chooser)
        self.by_period = flat_button(
            "By period", self._refresh, tip="A row for each period, as in the result files."
        )
        self.by_period.setCheckable(True)
        self.table.bar.start.addWidget(self.by_period)
        self.empty = label(role="muted")
        self.empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.table)
        layout.addWidget(self.empty)
        self.notice = Notice(analyst, self)
        self.chooser.currentIndexChanged.connect(self._refresh)
        self.table.row_activated.connect(lambda _: shell.zoom_wanted.emit())
        analyst.changed.connect(self._refresh)
        shell.distances_changed.connect(self._refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        plan = self._document.seen_plan
        self.by_period.setVisible(plan is not None and plan.is_added_up)
        if plan and plan.is_added_up and self.by_period.isChecked():
            plan = plan.whole
        self.empty.setText(why_empty(plan))
        self.empty.setVisible(bool(self.empty.text()))
        self.table.setVisible(not self.empty.text())
        if plan is None or not plan.is_optimal:
            self._lane.cancel()
            self._asked = None
            return
        name, scale = self._offer(tables_of(plan.whole)), chosen_scale()
        if (plan, name, scale) != self._asked:
            self._asked = plan, name, scale
            self._lane.submit(lambda _: _presented(plan, name, scale), self._show)
        elif not self._lane.busy:
            self.table.set_faded(self._analyst.is_outdated)

    def _offer(self, tables: list[ResultTable]) -> str:
        """The name of the one that is chosen, which stays so while the plan has it."""
        chooser, names = self.chooser, [table.name for table in tables]
        if names != [chooser.itemData(n) for n in range(chooser.count())]:
            chosen = chooser.currentData()
            with QSignalBlocker(chooser):
                chooser.clear()
                for table in tables:
                    chooser.addItem(table.label, table.name)
                chooser.setCurrentIndex(max(chooser.findData(chosen), 0))
        return str(chooser.currentData())

    def _show(self, table: Presented) -> None:
        self.table.present(table)
        self.table.set_faded(self._analyst.is_outdated)
