"""One table on a sheet, without its titles and footnotes: its headings and its rows."""

import re
from collections import Counter
from functools import cached_property

import numpy as np
import pandas as pd

from mpcplanner.arrays import Flags, Ints, Texts
from mpcplanner.files.grid import Area, Grid, column_letters
from mpcplanner.files.headings import TITLE_ROWS
from mpcplanner.files.importing.mapping import HEADING, UPPER_HEADING, VALUE
from mpcplanner.files.importing.measures import Measure, measure_of
from mpcplanner.files.importing.vocabulary import (
    is_exact_heading,
    is_heading,
    is_note,
    is_year,
    split_bound,
)
from mpcplanner.memo import by_identity
from mpcplanner.scenario.numbers import readings
from mpcplanner.scenario.table import as_text, clean_name
from mpcplanner.scenario.typed_cells import CURRENCY, DASHES, says_unlimited

NO_HEADINGS = -1
_NO_FIGURE = {"", *DASHES, "x", "n/a", "#n/a", "n/d", "..."}
# Quick and rough: enough to tell a column of figures from a column of names.
_FIGURE = re.compile(
    rf"[-+(]?(?:{CURRENCY} ?)?[-(]?[.,]?[0-9][0-9.,' ]*(?:[eE][-+]?[0-9]+)?"
    rf"(?:[)%]|[°º].*| ?{CURRENCY})?(?: ?(?:t|kg|km|mi|m3|m³)|/\w+)?|{CURRENCY} *-"
)
_SAMPLE = 60
_APART = {Measure.MONEY, Measure.QUANTITY}


class Block:
    """The table within an `area` of the grid. Rows and columns are numbered as in the grid.

    `top` is its row of headings, the lower one if there are `two_rows`. What is None is guessed.
    """

    def __init__(
        self,
        grid: Grid,
        area: Area | None = None,
        top: int | None = None,
        two_rows: bool | None = None,
        is_chosen: bool = False,  # the user gave the area
    ) -> None:
        self.grid, self.texts, self.is_chosen = grid, texts_of(grid), is_chosen
        height, width = self.texts.shape
        area = area or Area(0, 0, height, width)
        self.area = area._replace(
            bottom=min(area.bottom, height - 1), right=min(area.right, width - 1)
        )
        self._part = part = self.texts[area.top : area.bottom + 1, area.left : area.right + 1]
        heading, self.two_rows = self._find_headings(top, two_rows)
        self.top = NO_HEADINGS if heading < 0 else area.top + heading
        filled = part != ""
        below = np.flatnonzero(filled.any(axis=1))
        below = below[below > heading]
        for row in range(max(heading - self.two_rows, 0), heading + 1):
            below = below[(part[below] != part[row]).any(axis=1)]  # as on each printed page
        rows, footnotes = np.split(below, [_end_of_data(part, below)])
        self.rows, self.footnotes = rows + area.top, footnotes + area.top
        self.title = " ".join(filter(None, part[: max(heading - self.two_rows, 0)].ravel()))
        self.places: dict[str, int] = {}  # each heading's column
        self.levels: dict[str, tuple[str, str]] = {}  # each heading's upper and lower part
        self._name_columns(heading, filled[rows].any(axis=0))

    @property
    def headings(self) -> list[str]:
        return list(self.places)

    @property
    def extent(self) -> Area:
        """The cells from its headings to its last row."""
        if self.is_chosen or not self.places or not len(self.rows):
            return self.area
        top = int(self.rows[0]) if self.top == NO_HEADINGS else self.top - self.two_rows
        places = self.places.values()
        return Area(top, min(places), int(self.rows[-1]), max(places))

    @property
    def place(self) -> str:
        return f"{self.grid.name} {self.extent}"

    def overlaps(self, other: "Block") -> bool:
        a, b = self.extent, other.extent
        apart = a.bottom < b.top or b.bottom < a.top or a.right < b.left or b.right < a.left
        return self.grid is other.grid and not apart

    def with_headings_in(self, top: int, two_rows: bool) -> "Block":
        area = (
            self.area
            if top == NO_HEADINGS
            else self.area._replace(top=min(self.area.top, max(top - two_rows, 0)))
        )
        return Block(self.grid, area, top, two_rows, self.is_chosen)

    @cached_property
    def has_error(self) -> Flags:
        flags = np.zeros(self.texts.shape, dtype=bool)
        for place in self.grid.errors:
            flags[place] = True
        return flags

    @cached_property
    def is_shifted(self) -> Flags:
        """For each line of a CSV file, whether a bare delimiter has split one of its cells."""
        lengths = self.grid.lengths
        if lengths is None or self.top == NO_HEADINGS or not len(self.rows):
            return np.zeros(len(self.texts), dtype=bool)
        width = lengths[self.top]
        uneven = self.grid.delimiter == "," and lengths[self.rows].min() <= width
        return np.asarray((lengths > width) & (uneven | (self.texts[:, width:] != "").any(axis=1)))

    def _find_headings(self, top: int | None, two_rows: bool | None) -> tuple[int, bool]:
        """The row of headings, counted within the area, and whether the row above is part of it."""
        part = self._part
        if top is not None:
            row = max(min(top - self.area.top, len(part) - 1), NO_HEADINGS)
        elif (row := _heading_row(part)) != NO_HEADINGS and _continues_headings(part, row + 1):
            return row + 1, True
        if two_rows is None:
            two_rows = row > 0 and _spans_headings(part[row - 1], part[row])
        return row, two_rows and row > 0

    def _spread(self, row: int, lower: list[str]) -> list[str]:
        """A heading over several columns is stored only in the first of them."""
        merged = [area for area in self.grid.merged if area.top == self.area.top + row]
        covered = {place for area in merged for place in range(area.left, area.right + 1)}
        spread, group = [], ""
        for offset, (high, low) in enumerate(zip(self._part[row].tolist(), lower, strict=True)):
            # Cost spans Fixed and Variable, and not the Capacity beside them.
            stands_alone = is_exact_heading(low) and {measure_of(low), measure_of(group)} == _APART
            is_spanned = self.area.left + offset in covered if merged else not stands_alone
            spread.append(" ".join(high.split()) or (group if low and is_spanned else ""))
            group = spread[-1] if low and low != high else ""
        return spread

    def _name_columns(self, heading: int, has_data: Flags) -> None:
        blanks = [""] * len(has_data)
        lower = blanks if heading < 0 else [" ".join(text.split()) for text in self._part[heading]]
        upper = self._spread(heading - 1, lower) if self.two_rows else blanks
        levels = [
            (high, low) if high and low and high != low else split_bound(high or low)
            for high, low in zip(upper, lower, strict=True)
        ]
        written = [
            " ".join(filter(None, dict.fromkeys(pair))) for pair in zip(upper, lower, strict=True)
        ]
        uses = Counter([*written, HEADING, UPPER_HEADING, VALUE])
        for offset, text in enumerate(written):
            letters = column_letters(place := self.area.left + offset)
            if text or has_data[offset]:
                name = f"{text} [{letters}]" if uses[text] > 1 else text
                name = name if text else f"Column {letters}"
                self.places[name], self.levels[name] = place, levels[offset]


@by_identity
def texts_of(grid: Grid) -> Texts:
    """Cells as names: a code that Excel stored as 7.0 is "7"."""
    codes, distinct = pd.factorize(grid.cells.ravel(), use_na_sentinel=False)
    texts = np.array([clean_name(as_text(cell)) for cell in distinct], dtype=object)
    return texts[codes].reshape(grid.cells.shape)


def is_figure(text: str) -> bool:
    return len(text) < 40 and bool(_FIGURE.fullmatch(text))


def stands_for_no_figure(text: str) -> bool:
    return text.lower() in _NO_FIGURE or says_unlimited(text)


def holds_numbers(texts: Texts) -> bool:
    """Whether most of a column's filled cells are numbers."""
    filled = texts[texts != ""]
    sample = [t for t in filled[:: len(filled) // _SAMPLE + 1] if not stands_for_no_figure(t)]
    return 2 * sum(bool(is_figure(text) or readings(text)) for text in sample) > len(sample)


def is_worded(row: Texts) -> bool:
    """Whether a row has no figures, as a row of headings. Years across the top are none."""
    figures = [text for text in row if is_figure(text)]
    return all(map(is_year, figures)) and len(set(figures)) == len(figures) != 1


def words_over_figures(row: Texts, below: Texts) -> int:
    """In how many columns the row has a word, and the row below it a figure."""
    pairs = zip(row, below, strict=True)
    return sum(is_figure(low) and not stands_for_no_figure(high) for high, low in pairs)


def _continues_headings(texts: Texts, row: int) -> bool:
    """Whether this row, just below headings, holds their units or their parts, and no data."""
    if row + 1 >= len(texts) or not is_worded(texts[row]):
        return False
    upper, lower = texts[row - 1], texts[row]
    # A row of data begins with a name, under a heading that is filled in all the way.
    is_partial = lower[0] in ("", upper[0]) or (upper[lower != ""] == "").any()
    return bool(is_partial and words_over_figures(lower, texts[row + 1]))


def _spans_headings(upper: Texts, lower: Texts) -> bool:
    """Whether a row just above headings groups them, and is no title."""
    groups = upper[1:][upper[1:] != ""]
    if not len(groups) or any(is_figure(text) and not is_year(text) for text in upper):
        return False
    named = lower[lower != ""]
    is_needed = len(set(named)) < len(named) or (lower[upper != ""] == "").any()
    return bool(is_needed or upper[0] in ("", lower[0]))


def _heading_row(texts: Texts) -> int:
    """The first row that is about as wide as the table, unless one soon after has known words."""
    widths = (texts[:TITLE_ROWS] != "").sum(axis=1)
    if not widths.any():
        return NO_HEADINGS
    wide = np.flatnonzero((widths > widths.max() / 2) | (widths == widths.max() - 1) & (widths > 1))
    numbers = {row: [bool(readings(text)) for text in texts[row, :50]] for row in wide[:6].tolist()}
    first, *later = numbers

    def known(row: int) -> int:
        return sum(is_heading(text) for text in set(texts[row, :50]) if text)

    if not known(first) and later and any(numbers[first]) and numbers[first] == numbers[later[0]]:
        is_matrix = set(texts[first, 1:]) & set(texts[later, 0])
        if not is_matrix and not any(known(row) > 1 for row in later):
            return NO_HEADINGS
    worded = [row for row in later if not any(numbers[row]) and known(row) > max(known(first), 1)]
    return max(worded, key=known, default=first)


def _end_of_data(texts: Texts, rows: Ints) -> int:
    """Footnotes are the last rows, of one cell each, that come after a gap or begin like a note."""
    widths = (texts[rows] != "").sum(axis=1)
    full = np.flatnonzero(widths > 1)
    for position in range(full[-1] + 1 if len(full) else 1, len(rows)):
        after_gap = len(full) and rows[position] > rows[position - 1] + 1
        if after_gap or is_note("".join(texts[rows[position]])):
            return position
    return len(rows)
