"""The CO2 page: what each cut in CO2 costs, and any plan along the way as a what-if."""

import math
from functools import partial

import numpy as np
import pandas as pd
from PySide6.QtCore import QEvent, QObject, QPointF, Qt
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QToolTip

from mpcplanner.drawing.co2_curve import draw_co2_curve
from mpcplanner.engine.choice import make_engine
from mpcplanner.files.frames import write_frames
from mpcplanner.planning.bottom_line import BottomLine
from mpcplanner.planning.presenting import presented
from mpcplanner.planning.whatifs.co2_curve import co2_curve, with_co2_limit
from mpcplanner.progress import Monitor
from mpcplanner.readable import counted, quantity
from mpcplanner.scenario.changes import changes_of, whatif_names, with_changes_of
from mpcplanner.scenario.changes.view import View, plan_alike
from mpcplanner.scenario.names import unused_name
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.settings import money_of
from mpcplanner.scenario.whatifs import add_changes
from mpcplanner.ui.filing.saver import Write
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.text import tooltip
from mpcplanner.ui.whatif.batch_page import BatchPage, side_by_side
from mpcplanner.ui.widgets.chart import Chart
from mpcplanner.ui.widgets.frame_view import FrameView

_INTRODUCTION = (
    "See what each cut in CO2 would cost, from the cheapest plan to the one that emits least.\n"
    "Then click the curve to open that plan as a what-if."
)
_SNAP = 6  # pixels from a corner, within which a click means that corner


class Co2Page(BatchPage):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell, "Draw the curve", "co2 curve", _INTRODUCTION)
        self.result = pd.DataFrame()
        self._drawn = View.of(Scenario())  # the base or the what-if that the curve is of
        self._unlimited = Scenario()  # its scenario without a limit
        self.chart, self.table = Chart("CO2 curve"), FrameView(shell, with_bar=False)
        self.chart.setMouseTracking(True)
        self.chart.installEventFilter(self)
        self.table.row_activated.connect(lambda row: self.open_plan(self.result["co2"].iat[row]))
        self.body.addWidget(side_by_side((self.chart, 620), (self.table, 380)))
        self.setLayout(self.stacked())
        self.document.plan_changed.connect(self._plot)

    def run(self) -> None:
        view, engine = self.document.view, self.shell.solver.engine_name
        plan = self.document.plan
        decided = plan.decided if plan and not self.document.is_stale else None

        def work(monitor: Monitor) -> pd.DataFrame:
            return co2_curve(view.scenario, make_engine(engine), monitor, decided)

        self.start(work, partial(self._show, view))

    def is_current(self) -> bool:
        """The curve holds whatever the limit, so also in the what-ifs that it opens."""
        now, drawn = with_co2_limit(self.document.scenario, math.nan), self._unlimited
        return now["settings"] == drawn["settings"] and plan_alike(
            now.with_tables(drawn["settings"]), drawn
        )

    def writer(self) -> Write:
        return partial(write_frames, {"co2_curve": self.result})

    def refresh(self) -> None:
        super().refresh()
        self.chart.set_faded(self.has_result and not self.is_current())

    def open_plan(self, co2: float) -> None:
        """As a what-if with that limit, on top of the changes of the one in view."""
        if not self.is_current():
            return self.shell.notify("The inputs have changed. Draw the curve again.")
        document, limit = self.document, f"CO2 at most {quantity(co2)}"
        name = f"{self._drawn.whatif}, {limit}" if self._drawn.whatif else limit
        edited = with_co2_limit(document.scenario, co2)
        if name in (taken := whatif_names(document.base)):
            if (
                document.view.turned_to(document.base, name).scenario["settings"]
                == edited["settings"]
            ):
                return document.activate(name)
            name = unused_name(name, set(taken))
        start = add_changes(document.base, name)
        if document.whatif:
            start = with_changes_of(start, name, changes_of(document.base, document.whatif))
        view = document.view.turned_to(start, name)
        opened = view.after(with_co2_limit(view.scenario, co2)).base
        document.edit_base(f"New what-if “{name}”", lambda _: opened, name)
        if not self.shell.solver.is_live:
            self.shell.solver.solve()
        return None

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QMouseEvent) and self.has_result:
            co2 = self._co2_at(event.position())
            shape = Qt.CursorShape.ArrowCursor if co2 is None else Qt.CursorShape.PointingHandCursor
            self.chart.setCursor(shape)
            if event.type() == QEvent.Type.MouseMove:
                text = "" if co2 is None else self._tip(co2)
                QToolTip.showText(event.globalPosition().toPoint(), text, self.chart)
            is_left = event.button() == Qt.MouseButton.LeftButton
            if co2 is not None and is_left and event.type() == QEvent.Type.MouseButtonPress:
                self.open_plan(co2)
        return super().eventFilter(watched, event)

    def _co2_at(self, point: QPointF) -> float | None:
        """That of a corner close by, or else a round figure under the pointer."""
        if (figure := self.chart.figure) is None:
            return None
        axes, scale = figure.axes[0], figure.bbox.width / self.chart.width()
        x, y = point.x() * scale, figure.bbox.height - point.y() * scale
        if not axes.bbox.contains(x, y):
            return None
        co2 = self.result["co2"].to_numpy()
        under, beside = axes.transData.inverted().transform([(x, y), (x + scale, y)])[:, 0]
        nearest, pixel = co2[abs(co2 - under).argmin()], beside - under
        if abs(nearest - under) <= _SNAP * pixel:
            return float(nearest)
        return float(np.clip(round(under, -math.floor(math.log10(pixel))), co2[-1], co2[0]))

    def _tip(self, co2: float) -> str:
        curve, line = self.result[::-1], self._line()
        cost = float(np.interp(co2, curve["co2"], curve["total_cost"]))
        change = line.change(cost - curve["total_cost"].iat[-1])
        return tooltip(
            f"{line.label} {line.amount(cost)} ({change})",
            "Click to open this plan as a what-if.",
            title=f"CO2 at most {quantity(co2)}",
        )

    def _line(self) -> BottomLine:
        return BottomLine(money_of(self._drawn.scenario), "profit" in self.result)

    def _plot(self) -> None:
        if self.has_result:
            plan, marked = self.document.plan, None
            if plan and plan.co2 is not None and not self.document.is_stale and self.is_current():
                marked = plan.co2, plan.total_cost or 0.0
            curve, line = self.result, self._line()
            self.chart.plot(partial(draw_co2_curve, curve=curve, line=line, marked=marked))

    def _show(self, view: View, curve: pd.DataFrame) -> str:
        self.result, self._drawn = curve, view
        self._unlimited = with_co2_limit(view.scenario, math.nan)
        self._plot()
        figure = "profit" if "profit" in curve else "total_cost"
        self.table.present(presented(view.scenario, curve[["co2", figure, "abatement_cost"]]))
        if len(curve) == 1:
            return "The cheapest plan already emits the least."
        corners = counted(len(curve), "corner")
        if "decisions" in curve:
            return f"{corners}, with today’s decisions held. Click the curve to open a what-if."
        return f"Exact, with {corners}. Click the curve to open that plan as a what-if."
