"""Cost against the number of bases, drawn as each search ends."""

from dataclasses import asdict
from functools import partial

import pandas as pd
from PySide6.QtWidgets import QSpinBox

from mpcplanner.drawing.count_chart import draw_counts
from mpcplanner.engine.choice import make_engine
from mpcplanner.files.frames import write_frames
from mpcplanner.planning.deciding.counts import CountCost, Counted, costs_by_count
from mpcplanner.progress import Monitor
from mpcplanner.scenario.changes.view import plan_alike
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.settings import money_of
from mpcplanner.ui.filing.saver import Write
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.text import label
from mpcplanner.ui.whatif.batch_page import BatchPage
from mpcplanner.ui.widgets.chart import Chart
from mpcplanner.ui.widgets.layouts import line

_INTRODUCTION = (
    "How many bases should there be?\n"
    "For each number, the best ones to have are searched for, and their cost is charted."
)
_EITHER_SIDE = 4  # of the plan's own number, at first


class CountsPane(BatchPage):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell, "Chart the cost", "cost by number", _INTRODUCTION)
        self.points: list[CountCost] = []  # the worker adds to it
        self._drawn, self._span = 0, range(1)
        self._charted, self._offered = Scenario(), range(0)
        column = self.stacked()
        self.setLayout(column)
        self.fewest, self.most = QSpinBox(), QSpinBox()
        self.fewest.setAccessibleName("Fewest open")
        self.most.setAccessibleName("Most open")
        for at, part in enumerate((self.fewest, label("to"), self.most, label("open"))):
            self.bar.insertWidget(at, part)
        self.export_button.setText("")
        self.export_button.setToolTip("Export the figures")
        self.chart = Chart("Cost by number of bases")
        self.body.addWidget(self.chart)
        self.bar.removeWidget(self.status)
        self.bar.insertStretch(self.bar.count() - 1, 1)
        foot = line(self.status)
        foot.setContentsMargins(8, 3, 8, 3)
        column.addLayout(foot)
        self.lane.progressed.connect(self._draw_news)
        self.lane.busy_changed.connect(self._draw_news)
        self.document.plan_changed.connect(self.refresh)

    def run(self) -> None:
        scenario, solver = self.document.scenario, self.shell.solver
        if not Counted.of(scenario).optional:
            return self.complain("No site is optional.")
        low, high = sorted((self.fewest.value(), self.most.value()))
        now, how, engine = self._open_now(), solver.deciding(), solver.engine_name
        self._span, self._charted = range(low, high + 1), scenario
        counts = sorted(self._span, key=lambda count: abs(count - now))
        points: list[CountCost] = []
        self.points, self._drawn, self.has_result = points, -1, True

        def work(monitor: Monitor) -> None:
            for point in costs_by_count(scenario, counts, make_engine(engine), how, monitor):
                points.append(point)

        return self.start(work, self._sum_up)

    def is_current(self) -> bool:
        return plan_alike(self._charted, self.document.scenario)

    def writer(self) -> Write:
        rows = [asdict(point) | {"open": "; ".join(point.open)} for point in self.points]
        frame = pd.DataFrame(sorted(rows, key=lambda row: row["count"]))
        return partial(write_frames, {"cost_by_number": frame})

    def refresh(self) -> None:
        super().refresh()
        self.chart.set_faded(self.has_result and not self.is_current())
        for box in (self.fewest, self.most):
            box.setEnabled(not self.lane.busy)
        if self.isVisible() and not self.lane.busy:
            self._offer_range()

    def _offer_range(self) -> None:
        """Until the user sets it, the range follows the plan."""
        possible, now = Counted.of(self.document.scenario).possible, self._open_now()
        shown = range(self.fewest.value(), self.most.value() + 1)
        is_untouched = not self._offered or (shown == self._offered and not self.has_result)
        is_untouched |= (self.most.minimum(), self.most.maximum()) != (possible[0], possible[-1])
        for box, step in ((self.fewest, -_EITHER_SIDE), (self.most, _EITHER_SIDE)):
            box.setRange(possible[0], possible[-1])
            if is_untouched:
                box.setValue(now + step)
        if is_untouched:
            self._offered = range(self.fewest.value(), self.most.value() + 1)

    def _open_now(self) -> int:
        counted, plan = Counted.of(self.document.scenario), self.document.plan
        has_plan = plan is not None and plan.is_optimal
        return counted.others + len(
            counted.open_in(plan) if plan and has_plan else counted.optional
        )

    def _draw_news(self) -> None:
        if not self.has_result or self._drawn == len(self.points):
            return
        points = list(self.points)
        self._drawn = len(points)
        self._summary = f"Stopped after {len(points)} of {len(self._span)} searches."
        axis = "Bases open" if Counted.of(self._charted).are_bases else "Optional sites open"
        money = money_of(self._charted)
        self.chart.plot(
            partial(draw_counts, points=points, span=self._span, axis=axis, money=money)
        )

    def _sum_up(self, _: None) -> str:
        planned = [point for point in self.points if point.status in ("optimal", "feasible")]
        if not planned:
            return "No plan was found for any of these numbers."
        return f"Of these numbers, {min(planned, key=lambda p: p.total_cost).count} is best."
