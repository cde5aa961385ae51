"""The Results panel: each table of the plan, to sort, filter and copy."""

from collections.abc import Callable

import pandas as pd
from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QComboBox, QVBoxLayout, QWidget

from mpcplanner.planning.plan import Plan
from mpcplanner.planning.prices.exact import EXACT_COLUMNS
from mpcplanner.planning.results import RESULTS, ResultTable, tables_of
from mpcplanner.readable import percent, quantity
from mpcplanner.ui.lanes import Lane
from mpcplanner.ui.results.analyst import Analyst
from mpcplanner.ui.results.notice import Notice, why_empty
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.text import label
from mpcplanner.ui.widgets.frame_view import FrameView


def shown_table(plan: Plan, name: str) -> pd.DataFrame:
    """The engine's own price may mislead, so the exact columns stay blank until they are known."""
    frame = plan.table(name)
    if not len(raw := frame.columns.intersection(["price", "marginal_cost"])):
        return frame
    exact = frame.reindex(columns=["price_up", "range_up", "price_down", "range_down"])
    return frame.drop(columns=[*raw, *EXACT_COLUMNS], errors="ignore").join(exact)


class ResultTables(QWidget):
    def __init__(self, shell: Shell, analyst: Analyst) -> None:
        super().__init__()
        self._document, self._lane = shell.document, Lane(self, "results")
        self._analyst = analyst
        self._asked: tuple[Plan, str] | None = None
        self.chooser = QComboBox()
        self.chooser.setAccessibleName("Result table")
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
        plan = self._document.plan
        self.empty.setText(why_empty(plan))
        self.empty.setVisible(bool(self.empty.text()))
        self.table.setVisible(not self.empty.text())
        if plan is None or not plan.is_optimal:
            self._lane.cancel()
            self._asked = None
            return
        name = self._offer(tables_of(plan))
        if (plan, name) != self._asked:
            self._asked = plan, name
            self._lane.submit(
                lambda _: shown_table(plan, name), lambda frame: self._show(plan, name, frame)
            )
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

    def _show(self, plan: Plan, name: str, frame: pd.DataFrame) -> None:
        formats: dict[str, Callable[[float], str]]
        formats = {"plain": quantity, "money": plan.money, "share": percent}
        columns = {column: RESULTS[name].column(column) for column in frame}.items()
        self.table.set_frame(
            frame,
            formats={column: formats[about.kind] for column, about in columns},
            headings={column: about.label for column, about in columns},
            tips={column: about.help for column, about in columns},
        )
        self.table.set_faded(self._analyst.is_outdated)
