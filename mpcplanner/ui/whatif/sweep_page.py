"""The Sweep page: total cost against one figure."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QScrollArea, QWidget

from mpcplanner.drawing.comparisons import draw_sweep
from mpcplanner.files.frames import write_frames
from mpcplanner.planning.whatifs.sweeping import SweptCells, sweep_cells
from mpcplanner.progress import Monitor
from mpcplanner.readable import counted, money, quantity, signed
from mpcplanner.scenario.changes.rules import PARAMETERS
from mpcplanner.scenario.changes.view import plan_alike
from mpcplanner.scenario.changes.wording import figure_name
from mpcplanner.scenario.problems import InputError
from mpcplanner.ui.filing.saver import Write
from mpcplanner.ui.selection import Selection
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.text import label
from mpcplanner.ui.whatif.batch_page import BatchPage, side_by_side
from mpcplanner.ui.whatif.picker import FigurePicker
from mpcplanner.ui.widgets.chart import Chart
from mpcplanner.ui.widgets.frame_view import FrameView
from mpcplanner.ui.widgets.layouts import line, stack
from mpcplanner.ui.widgets.number_field import NumberField
from mpcplanner.ui.widgets.task_dialog import row_of

_INTRODUCTION = (
    "See how total cost follows one figure, and exactly where it bends:\n"
    "how far a capacity is worth enlarging, or at what freight a route drops out.\n\n"
    "Pick a figure on the left, or select a site or route on the map first."
)
_PERCENT_HEADINGS = {"value": "%", "slope": "Per 1% more"}
_SAMPLES = 11


class SweepPage(BatchPage):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell, "Sweep", "sweep", _INTRODUCTION)
        self.result = pd.DataFrame()
        self._swept: SweptCells | None = None
        self._ranged: object = None  # the figure that the range was suggested for
        self._selection = Selection()
        self.picker = FigurePicker(self.document, PARAMETERS)
        self.start_field, self.stop_field = NumberField(0), NumberField(1)
        self.start_field.setAccessibleName("From")
        self.stop_field.setAccessibleName("To")
        self._unit, self._today = label(), label(role="muted", wrap=True)
        span = row_of(self.start_field, "to", self.stop_field, self._unit)
        span.setStretch(0, 1)
        span.setStretch(2, 1)
        self.picker.form.addRow("Range", span)
        self.picker.form.addRow(self._today)
        self.picker.changed.connect(self._describe)
        self.chart, self.table = Chart("Sweep"), FrameView(shell, with_bar=False)
        self.body.addWidget(side_by_side((self.chart, 420), (self.table, 300)))
        self._lay_out()

    def _lay_out(self) -> None:
        form = QWidget()
        stack(form, self.picker, margin=9).addStretch()
        scroll = QScrollArea(widgetResizable=True)
        scroll.setWidget(form)
        scroll.setFixedWidth(290)
        line(scroll, self.stacked(), stretch=1, owner=self).setSpacing(0)

    def showEvent(self, event: QShowEvent) -> None:
        selection, self._selection = self._selection, self.document.selection
        self.picker.pick_for(self._selection if self._selection != selection else Selection())
        super().showEvent(event)

    def refresh(self) -> None:
        super().refresh()
        if self.isVisible():
            self._describe()

    def forget(self) -> None:
        super().forget()
        self._ranged = None

    def run(self) -> None:
        try:
            cells = self._cells()
        except InputError as error:
            return self.complain(str(error.problems[0]))
        unit = 100 if _in_percent(cells) else 1
        start, stop = self.start_field.value() / unit, self.stop_field.value() / unit
        plan, engine = self.document.plan, self.shell.solver.engine_name
        near = plan.basis if plan else None
        title = figure_name(cells.table, self.picker.where, cells.column)
        title += ", in % of today" if cells.scale else ""

        def work(monitor: Monitor) -> pd.DataFrame:
            return sweep_cells(cells, start, stop, _SAMPLES, engine, None, monitor, near)

        return self.start(work, partial(self._show, cells, title))

    def is_current(self) -> bool:
        return bool(self._swept and plan_alike(self._swept.scenario, self.document.scenario))

    def writer(self) -> Write:
        return partial(write_frames, {"sweep": self.result})

    def _cells(self) -> SweptCells:
        """Several figures move together, each in proportion to what it is today."""
        subject = self.picker.subject or PARAMETERS[0]
        where = str(self.picker.where)
        cells = SweptCells.of(
            self.document.scenario, subject.table, where, subject.column, scale=False
        )
        several = len(cells.rows) > 1 and subject.column != "share"
        return replace(cells, scale=bool(several and np.nan_to_num(cells.figures).any()))

    def _describe(self) -> None:
        try:
            cells = self._cells()
        except InputError as error:
            self._today.setText(f"{error.problems[0].message} {error.problems[0].remedy}")
            return
        self._unit.setText("%" if _in_percent(cells) else "")
        today = cells.today * (100 if _in_percent(cells) else 1)
        if cells.scale:
            self._today.setText(
                f"{counted(len(cells.rows), 'figure')} move together. Today is 100%."
            )
        else:
            self._today.setText(f"Today it is {quantity(today) or 'not one figure'}.")
        if (figure := (self.picker.subject, self.picker.where)) != self._ranged:
            self._ranged = figure
            for field, value in zip(
                (self.start_field, self.stop_field), self._range(cells, today), strict=True
            ):
                field.set_value(float(f"{value:.3g}"))

    def _range(self, cells: SweptCells, today: float) -> tuple[float, float]:
        if cells.scale:
            return 80, 120
        if cells.column == "share":
            return (max(today - 5, 0), min(today + 5, 100)) if math.isfinite(today) else (10, 20)
        if today and math.isfinite(today):
            return min(0, 2 * today), max(0, 2 * today)
        if cells.column in ("capacity", "minimum", "maximum"):
            return 0, float(np.nansum(cells.scenario["demand"]["quantity"])) or 100
        return 0, 100

    def _show(self, cells: SweptCells, title: str, result: pd.DataFrame) -> str:
        self.result, self._swept, unit = result, cells, 100 if _in_percent(cells) else 1
        self.chart.plot(
            partial(draw_sweep, sweep=result, title=title, today=cells.today, in_percent=unit > 1)
        )
        shown = result.assign(value=result["value"] * unit, slope=result["slope"] / unit)
        self.table.set_frame(
            shown[["value", "total_cost", "slope"]],
            formats={"total_cost": lambda cost: money(cost) or "no plan", "slope": signed},
            headings=_PERCENT_HEADINGS if unit > 1 else {"slope": "Per unit more"},
            tips={"slope": "The change in total cost for each unit more, up to the next row."},
        )
        if not result["total_cost"].notna().any():
            return "There is no plan at any of the values that were tried."
        if not result["exact"].all():
            return f"Solved at {len(result)} values. The cost may bend in between."
        bends = len(result) - 2
        return (
            f"Exact, with {counted(bends, 'breakpoint')}." if bends else "Exact: a straight line."
        )


def _in_percent(cells: SweptCells) -> bool:
    return cells.scale or cells.column == "share"
