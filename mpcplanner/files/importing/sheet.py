"""The table inside a grid, without titles and footnotes: its headings, rows and records."""

from collections import Counter
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from mpcplanner.arrays import Flags, Ints, Texts
from mpcplanner.files.grid import Grid, column_letters
from mpcplanner.files.headings import TITLE_ROWS
from mpcplanner.files.importing.mapping import HEADING, VALUE, Mapping
from mpcplanner.files.importing.vocabulary import is_heading, is_note
from mpcplanner.memo import by_identity
from mpcplanner.scenario.capacity import MOST_ROWS
from mpcplanner.scenario.numbers import readings
from mpcplanner.scenario.table import as_text, clean_name

NO_HEADINGS = -1
NO_FIGURE = {"", "-", "–", "—", "x", "n/a", "#n/a", "n/d", "..."}
_SAMPLE = 60


class Sheet:
    """`top` is the grid's row of headings; it is guessed unless given."""

    def __init__(self, grid: Grid, top: int | None = None) -> None:
        self.grid = grid
        self.texts = _texts_of(grid)
        self.top = _heading_row(self.texts) if top is None else min(top, len(self.texts) - 1)
        filled = self.texts != ""
        below = np.flatnonzero(filled.any(axis=1))
        below = below[below > self.top]
        if self.top != NO_HEADINGS:  # headings may be repeated at the top of each printed page
            below = below[(self.texts[below] != self.texts[self.top]).any(axis=1)]
        self.rows, self.footnotes = np.split(below, [_end_of_data(self.texts, below)])
        self.places = self._name_columns(filled[self.rows].any(axis=0))

    @property
    def headings(self) -> list[str]:
        return list(self.places)

    @property
    def title(self) -> str:
        """All that stands above the headings."""
        return " ".join(filter(None, self.texts[: max(self.top, 0)].ravel()))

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

    def _name_columns(self, has_data: Flags) -> dict[str, int]:
        written = [""] * len(has_data) if self.top == NO_HEADINGS else self.texts[self.top].tolist()
        written = [" ".join(heading.split()) for heading in written]
        uses = Counter([*written, HEADING, VALUE])
        places = {}
        for place, heading in enumerate(written):
            letters = column_letters(place)
            if heading:
                places[heading if uses[heading] == 1 else f"{heading} [{letters}]"] = place
            elif has_data[place]:
                places[f"Column {letters}"] = place
        return places


class Records:
    """A record for each row, or each filled cell of a matrix. Every value knows its address."""

    def __init__(self, sheet: Sheet, mapping: Mapping | None = None) -> None:
        matrix_labels = mapping.matrix_labels if mapping else None
        filled_down = mapping.filled_down if mapping else ()
        self.sheet = sheet
        self.grid_rows = sheet.rows  # each record's row of the grid
        self.count = len(self.grid_rows)  # a matrix with too many is counted, but not unfolded
        self._cells: dict[str, tuple[Ints, Ints]] = {}
        labels = [h for h in sheet.headings if matrix_labels is None or h in matrix_labels]
        unfolded = {}
        if matrix_labels is not None:
            places = np.array([p for h, p in sheet.places.items() if h not in matrix_labels], int)
            filled = sheet.texts[np.ix_(sheet.rows, places)] != ""
            self.count = int(filled.sum())
            down, across = np.nonzero(filled if self.count <= MOST_ROWS else filled[:0])
            self.grid_rows = sheet.rows[down]
            unfolded = {
                HEADING: (np.full(len(down), max(sheet.top, 0)), places[across]),
                VALUE: (self.grid_rows, places[across]),
            }
        for heading in labels:
            place = sheet.places[heading]
            rows = self.grid_rows
            rows = _last_filled(sheet, place)[rows] if heading in filled_down else rows
            self._cells[heading] = rows, np.full(len(rows), place)
        self._cells |= unfolded

    def __len__(self) -> int:
        return len(self.grid_rows)

    @property
    def headings(self) -> list[str]:
        return list(self._cells)

    def texts(self, heading: str) -> Texts:
        return self.sheet.texts[self._cells[heading]]

    def cells(self, heading: str) -> NDArray[Any]:
        """As they are stored: a workbook's numbers need no reading."""
        return self.sheet.grid.cells[self._cells[heading]]

    def has_error(self, heading: str) -> Flags:
        return self.sheet.has_error[self._cells[heading]]

    def cell_of(self, heading: str, record: int) -> tuple[int, int]:
        rows, columns = self._cells[heading]
        return int(rows[record]), int(columns[record])

    def where(self, record: int) -> str:
        """A row's number, or a matrix cell's address."""
        if VALUE in self._cells:
            return self.sheet.grid.address(*self.cell_of(VALUE, record))
        return str(self.grid_rows[record] + 1)


def _last_filled(sheet: Sheet, place: int) -> Ints:
    """For each row of the grid, the nearest row of data at or above it that has a value."""
    rows = np.arange(len(sheet.texts))
    filled = np.isin(rows, sheet.rows) & (sheet.texts[:, place] != "")
    last = np.maximum.accumulate(np.where(filled, rows, -1))
    return np.where(last < 0, rows, last)


@by_identity
def _texts_of(grid: Grid) -> Texts:
    """Cells as names: a code that Excel stored as 7.0 is "7"."""
    codes, distinct = pd.factorize(grid.cells.ravel(), use_na_sentinel=False)
    texts = np.array([clean_name(as_text(cell)) for cell in distinct], dtype=object)
    return texts[codes].reshape(grid.cells.shape)


def holds_numbers(texts: Texts) -> bool:
    """Whether most of a column's filled cells are numbers."""
    filled = texts[texts != ""]
    sample = [t for t in filled[:: len(filled) // _SAMPLE + 1] if t.lower() not in NO_FIGURE]
    return 2 * sum(bool(readings(text)) for text in sample) > len(sample)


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
