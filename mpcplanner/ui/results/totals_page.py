"""The Totals page: the plan added up as the planner groups it, and how far goods travel."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from mpcplanner.files.frames import write_presented
from mpcplanner.planning.briefing.volumes import distance_bands, haulage_in_words
from mpcplanner.planning.distances import KM_IN, DistanceScale
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.presenting import Presented
from mpcplanner.planning.totals import DIMENSIONS, cross_table, dimensions_of, totals_table
from mpcplanner.progress import Monitor
from mpcplanner.ui.filing.saver import Saver, Write
from mpcplanner.ui.results.analyst import Analyst
from mpcplanner.ui.results.distance_choice import choose_scale, chosen_scale
from mpcplanner.ui.results.plan_page import PlanPage
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.text import label
from mpcplanner.ui.whatif.batch_page import side_by_side
from mpcplanner.ui.widgets.buttons import flat_button
from mpcplanner.ui.widgets.frame_view import FrameView
from mpcplanner.ui.widgets.layouts import stack
from mpcplanner.ui.widgets.number_text import exact_text, typed_number
from mpcplanner.ui.widgets.task_dialog import choice, choose, offer, row_of
from mpcplanner.ui.widgets.text_field import TextField


class _Grouping(NamedTuple):
    by: str
    then: str
    across: str
    figure: str


class _Answer(NamedTuple):
    dimensions: Mapping[str, str]
    figures: Mapping[str, str]
    table: Presented
    whole: Presented  # its one row
    bands: Presented
    haulage: list[str]
    period: str


class TotalsPage(PlanPage):
    def __init__(self, shell: Shell, analyst: Analyst) -> None:
        super().__init__(shell, analyst, "totals")
        names = "Group by", "Then by", "Across the top", "Figure"
        self.by, self.then, self.across, self.figure = self._boxes = [choice(name=n) for n in names]
        self.unit = choice(((unit, unit) for unit in KM_IN), "Unit of distance")
        self.within = TextField("100; 250; 500")
        self.within.describe("Distances", "Demand is counted within each of these distances.")
        self.table, self.bands = FrameView(shell), FrameView(shell, with_bar=False)
        self.haulage, self.whole = label(wrap=True), label(role="muted", wrap=True)
        self._shown: Presented | None = None
        kinds = {".xlsx": "Excel workbook"}
        self.saver = Saver(self, "Save the totals as", "totals", kinds, self._writer)
        self._lay_out()
        for box in self._boxes:
            box.currentIndexChanged.connect(self.refresh)
        self.unit.activated.connect(lambda _: self._choose_scale(self.within.text()))
        self.within.entered.connect(self._choose_scale)
        shell.distances_changed.connect(self.refresh)

    def _lay_out(self) -> None:
        save = flat_button("Export…", self.saver.ask_where, "tray-arrow-down", "Save this table")
        self.table.bar.start.addWidget(save)
        strip = row_of("Group by", self.by, "then", self.then, "Across", self.across, self.figure)
        strip.setContentsMargins(8, 6, 8, 4)
        self.whole.setContentsMargins(8, 3, 8, 3)
        upper, lower, words = QWidget(), QWidget(), QWidget()
        stack(upper, strip, self.table, self.whole, spacing=0).setStretch(1, 1)
        title = row_of(label("Distance", "heading"), None, self.unit)
        stack(words, title, row_of("Within", self.within), self.haulage, margin=8).addStretch()
        stack(lower, side_by_side((words, 380), (self.bands, 620)))
        rows = side_by_side((upper, 1), (lower, 0))
        rows.setOrientation(Qt.Orientation.Vertical)
        rows.setStretchFactor(0, 1)
        rows.setStretchFactor(1, 0)
        rows.setSizes([380, 220])
        stack(self.body, rows)

    def follow(self, plan: Plan) -> None:
        scale, grouping = chosen_scale(), _Grouping(*(b.currentData() or "" for b in self._boxes))
        choose(self.unit, scale.unit)
        self.within.show_text("; ".join(map(exact_text, scale.within)))
        plan = plan.whole if "period" in grouping[:3] else plan
        work = partial(_work_out, plan, grouping, scale)
        self.ask((plan.identity, grouping, scale), work, self._show)

    def set_faded(self, faded: bool) -> None:
        self.table.set_faded(faded)
        self.bands.set_faded(faded)

    def _show(self, answer: _Answer) -> None:
        offer(self.by, answer.dimensions)
        others = dict(answer.dimensions)
        others.pop(self.by.currentData(), None)
        offer(self.then, {"": "Nothing", **others})
        others.pop(self.then.currentData(), None)
        offer(self.across, {"": "All figures", **others})
        offer(self.figure, answer.figures)
        self.figure.setVisible(bool(self.across.currentData()))
        self._shown = answer.table
        self.table.present(answer.table)
        self.bands.present(answer.bands)
        self.haulage.setText(" ".join(answer.haulage))
        about = answer.whole.headings
        sums = [f"{about[c].text} {about[c].shown(v[0])}" for c, v in answer.whole.frame.items()]
        when = f"In {answer.period}" if answer.period else "In all"
        self.whole.setText(f"{when}: {'  ·  '.join(sums)}" if sums else "")

    def _choose_scale(self, typed: str) -> None:
        """A comma may be the decimal mark, so it parts two distances only before a space."""
        words = typed.replace(";", " ").replace(", ", " ").split()
        try:
            scale = DistanceScale(self.unit.currentData(), tuple(map(typed_number, words)))
        except ValueError:
            self.shell.notify("Give one or more distances above 0, such as 100; 250; 500.")
        else:
            choose_scale(self.shell, scale)
        self.refresh()

    def _writer(self) -> Write:
        shown = self._shown

        def write(path: Path, monitor: Monitor) -> None:
            if shown is not None:
                write_presented("Totals", shown, path, monitor)

        return write


def _work_out(plan: Plan, grouping: _Grouping, scale: DistanceScale) -> _Answer:
    """A choice that this plan has no use for counts as none, as it will in its drop-down."""
    known, whole = dimensions_of(plan.whole) or ["site"], totals_table(plan, (), scale)
    first = grouping.by if grouping.by in known else known[0]
    by = [first] + [grouping.then] * (grouping.then in known and grouping.then != first)
    figures = {name: heading.text for name, heading in whole.headings.items()}
    if figures and grouping.across in known and grouping.across not in by:
        figure = grouping.figure if grouping.figure in figures else next(iter(figures))
        table = cross_table(plan, by, grouping.across, figure, scale)
        whole = whole.only(figure)
    else:
        table = totals_table(plan, by, scale)
        whole = whole.only("demand", "delivered", "shortage", "revenue", "cost", "co2")
    dimensions = {name: DIMENSIONS[name] for name in known}
    distances = distance_bands(plan, scale), haulage_in_words(plan, scale)
    return _Answer(dimensions, figures, table, whole, *distances, plan.period_name)
