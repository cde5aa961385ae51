"""Native charts, which follow their cells."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import pandas as pd

from mpcplanner.files.workbooks.writer import GREY, PALE, Book

_SMALL = {"size": 8, "color": GREY}


class Bars(NamedTuple):
    heading: str  # of its column in the table
    place: int  # of its column on the sheet
    colour: str


def bar_chart(
    book: Book, sheet: str, top: int, table: pd.DataFrame, series: Sequence[Bars], title: str = ""
) -> Any:
    """Stacked bars of a table that stands on the sheet from row `top`, labelled in column A."""
    chart = book.workbook.add_chart({"type": "bar", "subtype": "stacked"})
    for bars in series:
        look = {"fill": {"color": bars.colour}, "gap": 50}
        chart.add_series(_series(sheet, top, table, bars) | look)
    _dress(chart, series, title)
    chart.set_y_axis(
        {"reverse": True, "num_font": _SMALL, "interval_unit": 1, "label_position": "low"}
    )
    chart.set_x_axis(_value_axis(table, series))
    return chart


def line_chart(
    book: Book, sheet: str, top: int, table: pd.DataFrame, series: Sequence[Bars], title: str = ""
) -> Any:
    """The same, as lines over the table's rows."""
    chart = book.workbook.add_chart({"type": "line"})
    for line in series:
        look = {"line": {"color": line.colour, "width": 1.75}}
        chart.add_series(_series(sheet, top, table, line) | look)
    _dress(chart, series, title)
    chart.show_blanks_as("zero")
    chart.set_x_axis({"num_font": _SMALL, "text_axis": True})
    chart.set_y_axis(_value_axis(table, series))
    return chart


def _series(sheet: str, top: int, table: pd.DataFrame, bars: Bars) -> dict[str, Any]:
    bottom = top + len(table) - 1
    return {
        "name": bars.heading,
        "categories": [sheet, top, 0, bottom, 0],
        "values": [sheet, top, bars.place, bottom, bars.place],
        # For viewers that show a chart without reading its cells.
        "categories_data": table.index.tolist(),
        "values_data": table[bars.heading].fillna(0.0).tolist(),
    }


def _dress(chart: Any, series: Sequence[Bars], title: str) -> None:
    chart.set_title({"name": title, "name_font": {"size": 11}} if title else {"none": True})
    chart.set_legend({"position": "bottom", "font": _SMALL, "none": len(series) == 1})
    chart.set_chartarea({"border": {"color": PALE}})


def _value_axis(table: pd.DataFrame, series: Sequence[Bars]) -> dict[str, Any]:
    return {
        "num_font": _SMALL,
        "num_format": _axis_format(table[[bars.heading for bars in series]].abs().max().max()),
        "line": {"none": True},
        "major_gridlines": {"visible": True, "line": {"color": "#E3E7EC"}},
    }


def _axis_format(largest: float) -> str:
    for size, scaled in ((1e10, '#,##0,,," bn"'), (1e7, '#,##0,," M"'), (1e4, '#,##0," k"')):
        if largest >= size:
            return scaled
    return "General"
