"""A sheet to read from the top down: sections of words and small tables, with native charts."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from mpcplanner.drawing.colours import SERIES
from mpcplanner.files.frames import number_format
from mpcplanner.files.workbooks.charts import Bars, bar_chart, line_chart
from mpcplanner.files.workbooks.writer import GREY, NAVY, PALE, Book, write_text
from mpcplanner.planning.briefing import Section
from mpcplanner.planning.presenting import Presented
from mpcplanner.readable import quantity

_FIRST_WIDTH, _WIDTH = 36, 16  # of the first column and of the others, in letters
_TEXT_COLUMNS = 7  # that a band and a line of words run across
_CHART_ROWS = 10  # the least height of a section that has a chart
_CHART_WIDTH, _ROW_PIXELS = 440, 20
_BAR_COLOURS = SERIES[0], SERIES[4]


class Page:
    def __init__(
        self, book: Book, name: str, title: str, subtitle: str, first_width: int = _FIRST_WIDTH
    ) -> None:
        self._book = book
        self._sheet = sheet = book.workbook.add_worksheet(name)
        sheet.hide_gridlines(2)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.set_tab_color(NAVY)
        sheet.set_column(0, 0, first_width)
        sheet.set_column(1, 40, _WIDTH)
        sheet.set_row(0, 30)
        write_text(sheet, 0, 0, title, book.format(bold=True, font_size=20, font_color=NAVY))
        write_text(sheet, 1, 0, subtitle, book.format(font_color=GREY))
        self._row = 3

    def add_headlines(self, figures: Iterable[tuple[str, Any, str]]) -> None:
        """Each has a label, a value and its number format."""
        look = {"bg_color": PALE, "font_color": NAVY, "font_size": 13, "valign": "vcenter"}
        for label, value, shown in figures:
            figure = self._book.format(**look, bold=True, align="right", num_format=shown)
            self._sheet.set_row(self._row, 22)
            self._sheet.write_string(self._row, 0, label, self._book.format(**look))
            self._sheet.merge_range(self._row, 1, self._row, 2, value, figure)
            self._row += 1
        self._row += 1

    def add(self, section: Section | None, most_rows: int = 10, over_time: bool = False) -> None:
        if section is None or not (section.lines or section.table):
            return
        self._add_title(section.title)
        for line in section.lines:
            self._add_line(line)
        table, left_out = section.shortened(most_rows)
        if table is not None:
            top = self._row
            self._add_table(table, section)
            if left_out:
                more = f"And {quantity(left_out)} more."
                self._sheet.write_string(self._row, 0, more, self._book.format(font_color=GREY))
                self._row += 1
            if section.charted and len(table.frame) > section.has_total:
                self._add_chart(top, table, section, over_time)
        self._row += 1

    def add_links(self, title: str, sheets: Mapping[str, str]) -> None:
        self._add_title(title)
        for name, what in sheets.items():
            self._sheet.write_url(self._row, 0, f"internal:'{name}'!A1", None, name)
            self._sheet.write_string(self._row, 1, what)
            self._row += 1
        self._row += 1

    def _add_title(self, title: str) -> None:
        self._sheet.set_row(self._row, 21)
        look = self._book.format(bold=True, font_size=13, font_color=NAVY)
        write_text(self._sheet, self._row, 0, title, look)
        self._row += 1

    def _add_line(self, line: str) -> None:
        wrapped = self._book.format(text_wrap=True, valign="top")
        letters = _FIRST_WIDTH + (_TEXT_COLUMNS - 1) * _WIDTH
        self._sheet.merge_range(self._row, 0, self._row, _TEXT_COLUMNS - 1, "", wrapped)
        write_text(self._sheet, self._row, 0, line, wrapped)
        self._sheet.set_row(self._row, min(409, 15 * max(1, math.ceil(len(line) / letters))))
        self._row += 1

    def _add_table(self, table: Presented, section: Section) -> None:
        book, sheet = self._book, self._sheet
        headings = [table.headings[name] for name in table.frame]
        band = {"bold": True, "bg_color": NAVY, "font_color": "white", "text_wrap": True}
        for place, heading in enumerate(headings):
            side = "left" if heading.decimals is None else "right"
            write_text(sheet, self._row, place, heading.text, book.format(**band, align=side))
        if any(len(heading.text) > _WIDTH for heading in headings[1:]):
            sheet.set_row(self._row, 30)
        for n, values in enumerate(table.frame.itertuples(index=False), 1):
            is_last = n == len(table.frame)
            is_change = is_last and section.ends_with_change
            look = {"bold": True, "top": 1} if is_last and section.has_total else {}
            for place, (value, heading) in enumerate(zip(values, headings, strict=True)):
                at = self._row + n, place
                if isinstance(value, str):
                    write_text(sheet, *at, value, book.format(**look, shrink=True))
                elif math.isfinite(value):
                    shown = number_format(heading.as_change() if is_change else heading)
                    sheet.write_number(*at, value, book.format(**look, num_format=shown))
                else:
                    sheet.write_string(
                        *at, heading.shown(value), book.format(**look, align="right")
                    )
        self._row += len(table.frame) + 1

    def _add_chart(self, top: int, table: Presented, section: Section, over_time: bool) -> None:
        """On the right of the table."""
        frame = table.frame.iloc[: len(table.frame) - section.has_total]
        charted = [name for name in section.charted if name in frame]
        colours: Sequence[str] = SERIES if over_time else _BAR_COLOURS
        series = [
            Bars(table.headings[name].text, frame.columns.get_loc(name), colour)
            for name, colour in zip(charted, colours, strict=False)
        ]
        if not series:
            return
        figures = frame[charted].set_axis([bars.heading for bars in series], axis=1)
        figures.index = frame.iloc[:, 0]
        draw = line_chart if over_time else bar_chart
        chart = draw(self._book, self._sheet.name, top + 1, figures, series)
        self._row = max(self._row, top + _CHART_ROWS + 3 * over_time)
        chart.set_size({"width": _CHART_WIDTH, "height": _ROW_PIXELS * min(self._row - top, 24)})
        placing = {"description": section.title, "x_offset": 16, "object_position": 2}
        self._sheet.insert_chart(top, max(4, len(frame.columns)), chart, placing)
