"""The Sweep page: total cost against one figure."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QScrollArea, QWidget

from mpcplanner.drawing.comparisons import draw_sweep
from mpcplanner.files.frames import write_frames
from mpcplanner.planning.whatifs.redeciding import decisions_told
from mpcplanner.planning.whatifs.sweep_digest import digest
from mpcplanner.planning.whatifs.sweeping import sweep_cells
from mpcplanner.planning.whatifs.swept_cells import SweptCells
from mpcplanner.progress import Monitor
from mpcplanner.readable import counted, quantity
from mpcplanner.scenario.changes.rules import PARAMETERS
from mpcplanner.scenario.changes.view import plan_alike
from mpcplanner.scenario.changes.wording import figure_name
from mpcplanner.scenario.problems import InputError
from mpcplanner.scenario.settings import money_of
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
_SAMPLES = 11


class SweepPage(BatchPage):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell, "Sweep", "sweep", _INTRODUCTION)
        self.result = pd.DataFrame()
        self._swept: SweptCells | None = None
        self._ranged: object = None  # the figure that the range was suggested for
        self._selection = Selection()
        self.picker = FigurePicker(self.document, PARAMETERS, any_period=True)
        self.start_field, self.stop_field = NumberField(0), NumberField(1)
        self.start_field.setAccessibleName("From")
        self.stop_field.setAccessibleName("To")
        self._unit, self._today = label(), label(role="muted", wrap=True)
        span = row_of(self.start_field, "to", self.stop_field, self._unit)
        span.setStretch(0, 1)
        span.setStretch(2, 1)
        self.picker.form.addRow("Range", span)
        self._missed = label(role="warning", wrap=True)
        self.picker.form.addRow(self._today)
        self.picker.form.addRow(self._missed)
        self.picker.changed.connect(self._describe)
        self.chart, self.table = Chart("Sweep"), FrameView(shell, with_bar=False)
        halves = side_by_side((self.chart, 300), (self.table, 300))
        halves.setOrientation(Qt.Orientation.Vertical)
        self.body.addWidget(halves)
        self.offer_decisions(hold=True)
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
        near, how = plan.basis if plan else None, self.deciding()
        title = figure_name(cells.table, self.picker.where, cells.column)
        title += "".join(f" in {name}" for name in self.picker.periods)
        title += ", in % of today" if cells.scale else ""

        def work(monitor: Monitor) -> pd.DataFrame:
            return sweep_cells(cells, start, stop, _SAMPLES, engine, None, monitor, near, how)

        return self.start(work, partial(self._show, cells, title))

    def is_current(self) -> bool:
        return bool(self._swept and plan_alike(self._swept.scenario, self.document.scenario))

    def writer(self) -> Write:
        return partial(write_frames, {"sweep": self.result})

    def _cells(self) -> SweptCells:
        """Several figures move together, each in proportion to what it is today."""
        subject = self.picker.subject or PARAMETERS[0]
        figure = subject.table, str(self.picker.where), subject.column
        is_freight = (subject.table, subject.column) == ("routes", "cost")
        cells = SweptCells.of(
            self.document.scenario, *figure, False, self.picker.periods, all_freight=is_freight
        )
        # Shares and lead times are set, as they must add up or be whole.
        several = len(cells.figures) > 1 and not cells.is_share and cells.column != "lead_time"
        return replace(cells, scale=bool(several and np.nan_to_num(cells.figures).any()))

    def _describe(self) -> None:
        self._missed.setText("")
        try:
            cells = self._cells()
        except InputError as error:
            self._today.setText(f"{error.problems[0].message} {error.problems[0].remedy}")
            return
        self._unit.setText("%" if _in_percent(cells) else "")
        self._missed.setText(" ".join(problem.message for problem in cells.misses()))
        today = cells.today * (100 if _in_percent(cells) else 1)
        if cells.scale:
            self._today.setText(
                f"{counted(len(cells.figures), 'figure')} move together. Today is 100%."
            )
        elif np.isnan(cells.figures).all():
            self._today.setText("Today it is blank.")
        else:
            self._today.setText(f"Today it is {quantity(today) or 'not one figure'}.")
        if (
            figure := (self.picker.subject, self.picker.where, self.picker.periods)
        ) != self._ranged:
            self._ranged = figure
            for field, value in zip(
                (self.start_field, self.stop_field), self._range(cells, today), strict=True
            ):
                field.set_value(float(f"{value:.3g}"))

    def _range(self, cells: SweptCells, today: float) -> tuple[float, float]:
        if cells.scale:
            return 80, 120
        if cells.is_share:
            return (max(today - 5, 0), min(today + 5, 100)) if math.isfinite(today) else (10, 20)
        if cells.column == "lead_time":
            return 0, max(1, len(cells.scenario["periods"]) // 2)
        if today and math.isfinite(today):
            ends = (0.8, 1.2) if cells.table in ("specs", "qualities") else (0, 2)
            return min(end * today for end in ends), max(end * today for end in ends)
        if cells.column == "co2_limit" and (plan := self.document.plan) and plan.co2:
            return 0.8 * plan.co2, 1.05 * plan.co2
        if cells.scenario[cells.table].schema.by_name[cells.column].unit == "units":
            return 0, float(np.nansum(cells.scenario["demand"]["quantity"])) or 100
        return 0, 100

    def _show(self, cells: SweptCells, title: str, result: pd.DataFrame) -> str:
        self.result, self._swept, unit = result, cells, 100 if _in_percent(cells) else 1
        rows, money = digest(result, cells.today), money_of(cells.scenario)
        draw = partial(draw_sweep, sweep=result, title=title, today=cells.today, money=money)
        self.chart.plot(partial(draw, in_percent=unit > 1))
        total, sign = ("Profit", -1) if "profit" in result else ("Total cost", 1)
        shown = {"value": rows["value"] * unit, "total": sign * rows["total_cost"]}
        self.table.set_frame(
            pd.DataFrame(shown | {"slope": sign * rows["slope"] / unit, "note": rows["note"]}),
            formats={"total": lambda cost: money(cost) or "no plan", "slope": money.signed},
            headings={"total": total}
            | ({"value": "%", "slope": "Per 1% more"} if unit > 1 else {"slope": "Per unit more"}),
            tips={"slope": "The average change for each unit more, up to the next row."},
        )
        self.decisions_told.setText(decisions_told(result, money))
        return _how_followed(result)


def _how_followed(result: pd.DataFrame) -> str:
    if not result["total_cost"].notna().any():
        return "There is no plan at any of the values that were tried."
    if not result["exact"].all():
        return f"Solved at {len(result)} values. The cost may bend in between."
    if bends := len(result) - 2:
        return f"Exact, with {counted(bends, 'breakpoint')}. Export lists each."
    return "Exact: a straight line."


def _in_percent(cells: SweptCells) -> bool:
    return cells.scale or cells.is_share
