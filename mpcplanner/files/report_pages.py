"""A4 pages that are filled from the top down with words, tables and pictures."""

import textwrap
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from mpcplanner.drawing.chart_style import new_figure
from mpcplanner.drawing.colours import LIGHT
from mpcplanner.planning.briefing import Section
from mpcplanner.planning.explain.headlines import Headline
from mpcplanner.planning.presenting import Presented
from mpcplanner.readable import quantity

if TYPE_CHECKING:
    from matplotlib.figure import Figure, SubFigure

WIDTH, HEIGHT, MARGIN = 8.27, 11.69, 0.6  # in inches, as are all lengths here
INNER = WIDTH - 2 * MARGIN
_SIZE, _TABLE_SIZE = 8.5, 7.5  # in points
_ROW, _PADDING = 0.17, 0.14
_LETTER = 0.6 / 72  # for each point of its size, on average
_SHORTEST_NAME, _TILES_ACROSS = 14, 5


class Pages:
    """`finish` is handed each page when it is full."""

    def __init__(self, finish: Callable[["Figure"], object]) -> None:
        self._finish = finish
        self._figure: Figure | None = None
        self._top = MARGIN
        self._inserts: list[Callable[[Figure], object]] = []

    @property
    def figure(self) -> "Figure":
        if self._figure is None:
            self._figure = new_figure(LIGHT, WIDTH, HEIGHT)
            self._figure.set_layout_engine("none")
        return self._figure

    @property
    def room(self) -> float:
        return HEIGHT - MARGIN - self._top

    def turn(self) -> None:
        if self._figure is not None:
            self._finish(self._figure)
        self._figure, self._top = None, MARGIN
        if self._inserts:
            self._inserts.pop(0)(self.figure)
            self.turn()

    def insert(self, draw: Callable[["Figure"], object]) -> None:
        """A whole page, which comes once this one is full."""
        self._inserts.append(draw)

    def need(self, height: float) -> None:
        if self.room < height:
            self.turn()

    def write(
        self,
        text: str,
        size: float = _SIZE,
        bold: bool = False,
        colour: str = LIGHT.text,
        after: float = 0.06,
        bullet: str = "",
    ) -> None:
        indent, step = 0.27 if bullet else 0.0, size * 1.35 / 72
        letters = int((INNER - indent) * 72 / (size * (0.64 if bold else 0.56)))
        for n, line in enumerate(textwrap.wrap(text, letters)):
            self.need(step)
            if bullet and not n:
                self.put(bullet, MARGIN, self._top, size, colour=LIGHT.muted)
            self.put(line, MARGIN + indent, self._top, size, bold, colour)
            self._top += step
        self._top += after

    def heading(self, text: str, keep: float = 0.5) -> None:
        """On the same page as so much of what follows."""
        self.need(0.3 + keep)
        self.write(text, 12, bold=True, after=0.08)

    def tiles(self, figures: Sequence[Headline]) -> None:
        lines = -(-len(figures) // _TILES_ACROSS)
        across = -(-len(figures) // lines)
        rows = [figures[start : start + across] for start in range(0, len(figures), across)]
        widths = [
            max(max(len(k.value) * 1.75, len(k.label), len(k.note)) + 4 for k in figures[n::across])
            for n in range(across)
        ]
        for row in rows:
            left = MARGIN
            for key, width in zip(row, widths, strict=False):
                self.put(key.label, left, self._top, 7.5, colour=LIGHT.muted)
                self.put(key.value, left, self._top + 0.16, 11.5, bold=True)
                self.put(key.note, left, self._top + 0.38, 6.5, colour=LIGHT.muted)
                left += INNER * width / sum(widths)
            self._top += 0.68

    def picture(self, height: float) -> "SubFigure":
        """Room for one across the page."""
        self.need(height)
        across, down = [MARGIN, INNER, MARGIN], [self._top, height, self.room + MARGIN - height]
        grid = self.figure.add_gridspec(3, 3, width_ratios=across, height_ratios=down)
        self._top += height + 0.25
        return self.figure.add_subfigure(grid[1, 1])

    def section(self, section: Section | None, most_rows: int = 12) -> None:
        if section is None:
            return
        table, left_out = section.shortened(most_rows)
        rows = 0 if table is None else len(table.frame) + 3
        self.heading(section.title, min(4.0, 0.22 * len(section.lines) + _ROW * rows))
        for line in section.lines:
            self.write(line, after=0.04)
        if table is not None:
            self._table(table, section)
        if left_out:
            self.write(f"And {quantity(left_out)} more.", _TABLE_SIZE, colour=LIGHT.muted, after=0)
        self._top += 0.18

    def _table(self, table: Presented, section: Section) -> None:
        headings = [table.headings[name] for name in table.frame]
        cells = [
            [heading.shown(value) for value in table.frame[name]]
            for name, heading in zip(table.frame, headings, strict=True)
        ]
        if section.ends_with_change:
            for column, heading, value in zip(cells, headings, table.frame.iloc[-1], strict=True):
                column[-1] = heading.as_change().shown(value)
        is_text = [heading.decimals is None for heading in headings]
        cells = [
            column if text else [cell.replace("-", "−") for cell in column]
            for column, text in zip(cells, is_text, strict=True)
        ]
        size, widths = _fitted([heading.text for heading in headings], cells, is_text)
        letters = [max(1, round((width - _PADDING) / (size * _LETTER))) for width in widths]
        titles = [
            textwrap.wrap(heading.text, most, max_lines=3, placeholder="…", break_on_hyphens=False)
            for heading, most in zip(headings, letters, strict=True)
        ]

        def line(texts: Sequence[str], bold: bool = False, colour: str = LIGHT.text) -> None:
            left = MARGIN
            for text, width, most, to_left in zip(texts, widths, letters, is_text, strict=True):
                x, side = (left, "left") if to_left else (left + width - _PADDING / 2, "right")
                shown = text if len(text) <= most or not to_left else text[: most - 1] + "…"
                self.put(shown, x, self._top + 0.03, size, bold, colour, side)
                left += width

        def head() -> None:
            depth = max(map(len, titles))
            for n in range(-depth, 0):
                line([t[n] if len(t) >= -n else "" for t in titles], colour=LIGHT.muted)
                self._top += size * 1.25 / 72
            self._top += 0.05
            self._rule(sum(widths), LIGHT.muted)

        self._top += 0.03
        head()
        for n, texts in enumerate(zip(*cells, strict=True), 1):
            if self.room < _ROW:
                self.turn()
                head()
            line(texts, bold=section.has_total and n == len(table.frame))
            self._top += _ROW
            self._rule(sum(widths), LIGHT.border)
        self._top += 0.05

    def _rule(self, width: float, colour: str) -> None:
        from matplotlib.lines import Line2D

        ends, y = [MARGIN / WIDTH, (MARGIN + width) / WIDTH], 1 - self._top / HEIGHT
        self.figure.add_artist(Line2D(ends, [y, y], color=colour, linewidth=0.4))

    def put(
        self,
        text: str,
        left: float,
        top: float,
        size: float,
        bold: bool = False,
        colour: str = LIGHT.text,
        side: str = "left",
    ) -> None:
        if text:
            baseline = top + 0.8 * size / 72
            written = self.figure.text(left / WIDTH, 1 - baseline / HEIGHT, text, parse_math=False)
            written.set(size=size, weight="bold" if bold else "normal", color=colour, ha=side)
            written.set_in_layout(False)


def _fitted(
    titles: list[str], cells: list[list[str]], is_text: list[bool]
) -> tuple[float, list[float]]:
    """A size of type and the columns' widths. Names are cut first, and then the type shrinks."""
    needed = [
        max(*(len(cell) * (1 if text else 1.1) for cell in column), *map(len, title.split()), 1, 1)
        for title, column, text in zip(titles, cells, is_text, strict=True)
    ]
    room = INNER - _PADDING * len(needed)
    while sum(needed) * _TABLE_SIZE * _LETTER > room:
        longest = max((n for n, text in enumerate(is_text) if text), key=needed.__getitem__)
        if needed[longest] <= _SHORTEST_NAME:
            break
        needed[longest] -= 1
    size = min(_TABLE_SIZE, max(room, 1.0) / (sum(needed) * _LETTER))
    widths = [letters * size * _LETTER + _PADDING for letters in needed]
    spare = min(max(0.0, INNER - sum(widths)) / len(widths), 0.6)
    return size, [width + spare for width in widths]
