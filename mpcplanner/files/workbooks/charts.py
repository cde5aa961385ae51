"""Native charts, which follow their cells."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import pandas as pd

from mpcplanner.files.workbooks.writer import GREY, PALE, Book


class Bars(NamedTuple):
    heading: str  # of its column in the table
    place: int  # of its column on the sheet
    colour: str


def bar_chart(
    book: Book, sheet: str, top: int, table: pd.DataFrame, series: Sequence[Bars], title: str = ""
) -> Any:
    """Stacked bars of a table that stands on the sheet from row `top`, labelled in column A."""
    chart, bottom = (
        book.workbook.add_chart({"type": "bar", "subtype": "stacked"}),
        top + len(table) - 1,
    )
    for bars in series:
        chart.add_series(
            {
                "name": bars.heading,
                "categories": [sheet, top, 0, bottom, 0],
                "values": [sheet, top, bars.place, bottom, bars.place],
                # For viewers that show a chart without reading its cells.
                "categories_data": table.index.tolist(),
                "values_data": table[bars.heading].fillna(0.0).tolist(),
                "fill": {"color": bars.colour},
                "gap": 50,
            }
        )
    small = {"size": 8, "color": GREY}
    chart.set_title({"name": title, "name_font": {"size": 11}} if title else {"none": True})
    chart.set_legend({"position": "bottom", "font": small, "none": len(series) == 1})
    chart.set_y_axis(
        {"reverse": True, "num_font": small, "interval_unit": 1, "label_position": "low"}
    )
    largest = table[[bars.heading for bars in series]].abs().max().max()
    chart.set_x_axis(
        {
            "num_font": small,
            "num_format": _axis_format(largest),
            "line": {"none": True},
            "major_gridlines": {"visible": True, "line": {"color": "#E3E7EC"}},
        }
    )
    chart.set_chartarea({"border": {"color": PALE}})
    return chart


def _axis_format(largest: float) -> str:
    for size, scaled in ((1e10, '#,##0,,," bn"'), (1e7, '#,##0,," M"'), (1e4, '#,##0," k"')):
        if largest >= size:
            return scaled
    return "General"
