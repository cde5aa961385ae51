"""The Compare page: every what-if in a table, and what moves between any two."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QWidget

from mpcplanner.drawing.comparisons import difference_scene, draw_waterfall, title_of
from mpcplanner.files.comparisons import write_comparison
from mpcplanner.planning.measures import COSTS, REVENUE
from mpcplanner.planning.presenting import decimals_for
from mpcplanner.planning.whatifs import difference
from mpcplanner.planning.whatifs.comparison import (
    INVALID,
    Outcome,
    bottom_line,
    comparison_table,
    placed_movers,
    solve_whatifs,
)
from mpcplanner.planning.whatifs.redeciding import decisions_told
from mpcplanner.progress import Monitor
from mpcplanner.readable import counted, fixed, percent, quantity, signed
from mpcplanner.scenario.changes import whatif_names
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.ui.filing.saver import Write
from mpcplanner.ui.lanes import Lane
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.text import label
from mpcplanner.ui.whatif.batch_page import DECISION_TIPS, DECISION_WORDS, BatchPage, side_by_side
from mpcplanner.ui.widgets.buttons import flat_button
from mpcplanner.ui.widgets.chart import Chart
from mpcplanner.ui.widgets.frame_view import FrameView
from mpcplanner.ui.widgets.layouts import stack
from mpcplanner.ui.widgets.places import Places
from mpcplanner.ui.widgets.task_dialog import choice, row_of

_INTRODUCTION = (
    "Here the base and every what-if are solved and set side by side.\n"
    "Make a what-if with the chooser in the toolbar."
)
_STATUS = {"infeasible": "No plan. ", "unbounded": "No cheapest plan. ", INVALID: "Has errors. "}
_STATUS["stopped"] = "Time ran out before a plan was found. "
_REST_MS = 300
_WIDEST_PLACE = 250  # pixels; a long route name would push the figures out of sight


class ComparePage(BatchPage):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell, "Solve all", "comparison", _INTRODUCTION)
        self.outcomes: list[Outcome] = []
        self._solved: Scenario | None = None
        self._tried: Scenario | None = None
        self._moved: pd.DataFrame | None = None
        self.after, self.before = choice(name="What-if"), choice(name="Against")
        self._pair_lane = Lane(self, "movers")
        self.table, self.movers = FrameView(shell, with_bar=False), FrameView(shell, with_bar=False)
        self.table.row_chosen.connect(self.after.setCurrentIndex)
        self.table.row_activated.connect(
            lambda row: self.document.activate(self.outcomes[row].whatif)
        )
        for box in (self.after, self.before):
            box.setMinimumContentsLength(18)
            box.currentIndexChanged.connect(self._show_pair)
        self.map_button = flat_button("Show on the map", self._show_difference, "map-outline")
        self._change, self.chart = label(role="heading"), Chart("Change in cost")
        self.offer_decisions(hold=False)
        self._lay_out()
        self._soon = QTimer(self, singleShot=True, interval=_REST_MS)
        self._soon.timeout.connect(self._follow)
        self._followed = ""  # the active what-if, once the pair has turned to it
        self.document.whatif_changed.connect(self._turn_to_active)

    def _lay_out(self) -> None:
        strip = row_of(self.after, "against", self.before, self._change, None, self.map_button)
        strip.setContentsMargins(8, 4, 8, 4)
        pair = QWidget()
        strip.setSpacing(8)
        halves = side_by_side((self.chart, 330), (self.movers, 670))
        stack(pair, strip, halves, spacing=0).setStretch(1, 1)
        self._rows = side_by_side((self.table, 1), (pair, 1))
        self._rows.setOrientation(Qt.Orientation.Vertical)
        self._rows.setStretchFactor(1, 1)
        self.body.addWidget(self._rows)
        self.setLayout(self.stacked())

    def run(self) -> None:
        solver, base = self.shell.solver, self.document.base
        engine, plan, self._tried = solver.engine_name, solver.base_plan, base
        # The decisions in view are the base's only while no what-if is.
        how = replace(self.deciding(), start=None) if self.document.whatif else self.deciding()

        def work(monitor: Monitor) -> list[Outcome]:
            return solve_whatifs(base, engine, None, monitor, plan, how)

        self.start(work, partial(self._show, base))

    def has_decisions(self) -> bool:
        return super().has_decisions() or any(outcome.made.decisions for outcome in self.outcomes)

    def is_current(self) -> bool:
        return self._solved is self.document.base

    def writer(self) -> Write:
        return partial(write_comparison, self.outcomes)

    def refresh(self) -> None:
        super().refresh()
        self.map_button.setEnabled(self._moved is not None and self.is_current())
        if self._tried is not self.document.base:
            self._soon.start(_REST_MS if self.has_result else 0)

    def _follow(self) -> None:
        base = self.document.base
        # Searches are too slow to repeat after every edit.
        searches = self.has_decisions() and not self.decisions.currentData()
        worth_it = not searches if self.has_result else whatif_names(base)
        if self.isVisible() and self.shell.solver.is_live and worth_it and base is not self._tried:
            self.run()

    def _turn_to_active(self) -> None:
        """A what-if that is not solved yet is turned to once it is."""
        active, self._followed = self.document.whatif, ""
        if active and self.has_result and (row := self.after.findData(active)) >= 0:
            self._followed = active
            if self.before.currentIndex() == row:
                self.before.setCurrentIndex(0)
            self.after.setCurrentIndex(row)
            self.table.view.selectRow(self.table.model.line_of(row))

    def _show(self, base: Scenario, outcomes: list[Outcome]) -> str:
        chosen = [box.currentData() for box in (self.after, self.before)]
        was, self.outcomes, self._solved = self.outcomes, outcomes, base
        self._show_table()
        if len(was) != len(outcomes):
            self._fit_table()
        names = [outcome.whatif for outcome in outcomes]
        likely = chosen[0] or names[min(1, len(names) - 1)]
        for box, name in ((self.after, likely), (self.before, chosen[1])):
            box.blockSignals(True)
            box.clear()
            for outcome in outcomes:
                box.addItem(title_of(outcome), outcome.whatif)
            box.setCurrentIndex(names.index(name) if name in names else 0)
            box.blockSignals(False)
        self._show_pair()
        if self.document.whatif != self._followed:
            self._turn_to_active()
        return f"The base and {counted(len(outcomes) - 1, 'what-if')}. Double-click one to open it."

    def _show_table(self) -> None:
        full = comparison_table(self.outcomes)
        full["whatif"] = [title_of(outcome) for outcome in self.outcomes]
        full.loc[0, "difference"] = np.nan
        full["note"] = [
            _STATUS.get(s, "") + n for s, n in zip(full["status"], full["note"], strict=True)
        ]
        figure, parts = bottom_line(self.outcomes), {}
        for column in ("total_cost", "difference"):
            full[column] = figure.value(full[column].to_numpy())
        for kind in sorted(COSTS.values(), key=lambda kind: kind is not REVENUE):
            if (column := f"{kind.name}_cost") in full and full[column].fillna(0).any():
                parts[column] = kind.label
                full[column] = 0.0 - full[column] if kind is REVENUE else full[column]
        co2 = {"co2": "CO2", "co2_difference": "CO2 change"} if "co2" in full else {}
        full.loc[0, list(co2)[1:]] = np.nan
        columns = ["whatif", "total_cost", "difference", "service_level", *co2, *parts]
        formats: dict[str, Callable[[float], str]] = dict.fromkeys(columns, figure.money)
        if (full[list(parts)].abs() >= 1e6).any(axis=None):  # millions have no cents, so none has
            formats |= dict.fromkeys(parts, partial(figure.money.fixed, decimals=0))
        formats |= {"difference": figure.money.signed, "service_level": percent}
        formats |= {"co2": quantity, "co2_difference": partial(signed, shown=quantity)}
        self.decisions_told.setText(decisions_told(full, figure.money))
        if "decisions" in full:
            columns.insert(4, "decisions")
            full["decisions"] = full["decisions"].map(DECISION_WORDS)
            columns[5:5], formats["gap"] = ["gap"] * bool(full["gap"].any()), figure.money
        self.table.set_frame(
            full[columns + [c for c in ("note", "whatif_note") if c in full and full[c].any()]],
            formats=formats,
            headings={"whatif": "What-if", "total_cost": figure.label, **co2, **parts}
            | {"difference": "Against the base", "note": "Problem", "whatif_note": "Note"},
            tips=DECISION_TIPS,
        )

    def _fit_table(self) -> None:
        view, room = self.table.view, self.body.height()
        wanted = view.horizontalHeader().sizeHint().height() + view.verticalHeader().length() + 2
        wanted += view.horizontalScrollBar().sizeHint().height() * (
            view.horizontalHeader().length() > self.width()
        )
        height = min(wanted, room * 45 // 100)
        self._rows.setSizes([height, room - height])

    def _pair(self) -> tuple[Outcome, Outcome]:
        return self.outcomes[self.before.currentIndex()], self.outcomes[self.after.currentIndex()]

    def _show_pair(self) -> None:
        before, after = self._pair()
        self._moved = None
        self.map_button.setEnabled(False)
        if lacking := [title_of(outcome) for outcome in (after, before) if not outcome.costs]:
            self._pair_lane.cancel()
            self._change.setText(f"{'It has' if len(lacking) == 2 else 'One has'} no plan")
            self.chart.plot(None)
            self.movers.set_frame(pd.DataFrame())
            return
        change = float(difference(after.total_cost, before.total_cost))
        figure = bottom_line([before, after])
        is_news = change or figure.is_profit
        self._change.setText(figure.change_in_words(change) if is_news else "The same cost")
        self.chart.plot(partial(draw_waterfall, before=before, after=after))
        self._pair_lane.submit(lambda _: placed_movers(before, after), self._show_movers)

    def _show_movers(self, moved: pd.DataFrame) -> None:
        self._moved = moved
        self.map_button.setEnabled(self.is_current())
        site, route = (moved[column].to_numpy(dtype=object) for column in ("site", "route"))
        figure = bottom_line(self._pair())
        effect = figure.value(moved["cost_change"].to_numpy())
        shown = moved.assign(activity=moved["what"], cost_change=effect)
        amount = partial(fixed, decimals=decimals_for("quantity", moved["change"].to_numpy(float)))
        money = partial(figure.money.fixed, decimals=decimals_for("money", effect))
        self.movers.set_frame(
            shown[["place", "product", "activity", "change", "cost_change", "before", "after"]],
            formats={"before": amount, "after": amount, "change": partial(signed, shown=amount)}
            | {"cost_change": partial(signed, shown=money)},
            headings={
                "place": "Largest movers",
                "activity": "What",
                "cost_change": "Profit" if figure.is_profit else "Cost",
            },
            places=Places(site, route),
        )
        view = self.movers.view
        view.setColumnWidth(0, min(view.columnWidth(0), _WIDEST_PLACE))

    def _show_difference(self) -> None:
        if self._moved is not None:
            self.show_on_map(difference_scene(*self._pair(), self._moved))
