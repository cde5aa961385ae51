"""The first sheet of the results workbook: the headline figures, with native charts."""

import datetime
import math
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from mpcplanner.drawing.colours import SERIES
from mpcplanner.files.workbooks.charts import Bars, bar_chart
from mpcplanner.files.workbooks.writer import GREY, NAVY, PALE, Book, write_text
from mpcplanner.planning.measures import COSTS
from mpcplanner.planning.plan import Plan

_NAME = "summary"
_WIDTHS = (26, 17, 17, 15, 2, 62)
_CHART_COLUMN = 5
_CHART_ROWS = 10  # the least height of a section that has a chart
_ROW_PIXELS = 20
_LEADERS = 10
_STATUS = {
    "optimal": "This is the cheapest plan.",
    "infeasible": "No plan meets every demand, minimum and capacity.",
    "unbounded": "There is no cheapest plan: some activity earns money without limit.",
}


class Summary:
    """Sections are added from the top down, each with its table on the left of its chart."""

    def __init__(self, book: Book, plan: Plan, title: str) -> None:
        self._book, self._plan = book, plan
        self._sheet = sheet = book.workbook.add_worksheet(_NAME)
        sheet.hide_gridlines(2)
        sheet.fit_to_pages(1, 0)
        for place, width in enumerate(_WIDTHS):
            sheet.set_column(place, place, width)
        sheet.set_row(0, 30)
        heading = book.format(bold=True, font_size=20, font_color=NAVY)
        sheet.write_string(0, 0, f"Plan for {title}" if title else "Plan", heading)
        made = f"{_STATUS[plan.status]} Made with MPC Planner on {datetime.date.today()}."
        sheet.write_string(1, 0, made, book.format(font_color=GREY))
        self._row = 3
        self._money = _decimals(plan.total_cost or 0.0)
        self._add_headline("Status", plan.status, "General")
        if plan.is_optimal:
            self._add_headline("Total cost", plan.total_cost, self._money)
            # Anything short of the whole must not be rounded up to 100%.
            level = plan.service_level or 0.0
            self._add_headline(
                "Demand delivered", level, "0.0000%" if 0.9999 < level < 1 else "0.00%"
            )
        self._row += 1

    def add_notes(self, lines: Sequence[str], title: str = "Why") -> None:
        if not lines:
            return
        self._add_band([title, *[""] * (len(_WIDTHS) - 1)])
        wrapped = self._book.format(text_wrap=True, valign="top")
        for line in lines:
            self._sheet.merge_range(self._row, 0, self._row, len(_WIDTHS) - 1, "", wrapped)
            write_text(self._sheet, self._row, 0, line, wrapped)
            self._sheet.set_row(self._row, 15 * max(1, math.ceil(len(line) / sum(_WIDTHS))))
            self._row += 1
        self._row += 1

    def add_figures(self, bottlenecks: pd.DataFrame) -> None:
        plan = self._plan
        costs = pd.DataFrame({"Cost": plan.costs}).rename(index=lambda kind: COSTS[kind].label)
        if (costs["Cost"] >= 0).all() and plan.total_cost:
            costs["Share"] = costs["Cost"] / plan.total_cost
        self._add_section("Cost by kind", costs, [self._money, "0.0%"], ["Cost"])
        self.add_notes(bottlenecks["advice"].head(5).tolist(), "Largest bottlenecks")
        deliveries = plan.deliveries.groupby("product")[["demand", "delivered", "shortage"]].sum()
        deliveries = deliveries.rename(columns=str.capitalize)
        self._add_quantities("Deliveries", deliveries, ["Delivered", "Shortage"])
        for title, made in (("Production", plan.production), ("Blending", plan.blending)):
            by_site = made[made["quantity"] > 0].groupby(["site", made.columns[1]])["quantity"]
            self._add_quantities(title, by_site.sum().to_frame("Quantity"), ["Quantity"])

    def add_contents(self, contents: Mapping[str, str]) -> None:
        self._add_band(["Sheets", *[""] * (len(_WIDTHS) - 1)])
        for name, what in contents.items():
            self._sheet.write_url(self._row, 0, f"internal:'{name}'!A1", None, name)
            self._sheet.write_string(self._row, 1, what)
            self._row += 1

    def _add_headline(self, label: str, value: Any, number_format: str) -> None:
        look = {"bg_color": PALE, "font_color": NAVY, "font_size": 13, "valign": "vcenter"}
        figure = self._book.format(**look, bold=True, align="right", num_format=number_format)
        self._sheet.set_row(self._row, 22)
        self._sheet.write_string(self._row, 0, label, self._book.format(**look))
        self._sheet.merge_range(self._row, 1, self._row, 3, value, figure)
        self._row += 1

    def _add_band(self, headings: Sequence[str]) -> None:
        for place, heading in enumerate(headings):
            side = "right" if place else "left"
            band = self._book.format(bold=True, bg_color=NAVY, font_color="white", align=side)
            self._sheet.write_string(self._row, place, heading, band)
        self._row += 1

    def _add_quantities(self, title: str, table: pd.DataFrame, charted: list[str]) -> None:
        """The largest rows of a table whose index is the product, or the site and the product."""
        if table.empty:
            return
        if len(table) > _LEADERS:
            title += f": the largest {_LEADERS} of {len(table):,}"
        table = table.nlargest(_LEADERS, table.columns[0])
        products = self._plan.scenario["products"]
        unit = dict(zip(products["product"], products["unit"], strict=True))
        labels = []
        for key in table.index:
            names = key if isinstance(key, tuple) else (key,)
            labels.append(", ".join(names) + (f" ({unit[names[-1]]})" if unit[names[-1]] else ""))
        formats = [_decimals(table.iloc[0, 0])] * table.shape[1]
        self._add_section(title, table.set_axis(labels), formats, charted)

    def _add_section(
        self, title: str, table: pd.DataFrame, formats: list[str], charted: list[str]
    ) -> None:
        top, gap = self._row, [""] * (3 - table.shape[1])  # the figures are set to the right
        self._add_band([title, *gap, *table.columns])
        first = 1 + len(gap)
        for label, *values in table.itertuples():
            write_text(self._sheet, self._row, 0, label)
            for place, (value, shown) in enumerate(zip(values, formats, strict=False), first):
                self._sheet.write_number(
                    self._row, place, value, self._book.format(num_format=shown)
                )
            self._row += 1
        self._row = max(self._row + 1, top + _CHART_ROWS)
        colours = dict(zip(charted, (SERIES[0], SERIES[4]), strict=False))
        bars = [
            Bars(name, first + list(table.columns).index(name), colours[name]) for name in charted
        ]
        chart = bar_chart(self._book, _NAME, top + 1, table, bars)
        chart.set_size({"width": 440, "height": _ROW_PIXELS * (self._row - top)})
        self._sheet.insert_chart(top, _CHART_COLUMN, chart, {"description": title})
        self._row += 1


def _decimals(size: float) -> str:
    return "#,##0" if abs(size) >= 1e5 else "#,##0.00"
