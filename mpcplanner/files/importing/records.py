"""A sheet as a list of records. In a matrix, each filled cell is one."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from mpcplanner.arrays import Flags, Ints, Texts
from mpcplanner.files.importing.mapping import HEADING, VALUE, Mapping
from mpcplanner.files.importing.sheet import Sheet
from mpcplanner.scenario.capacity import MOST_ROWS


class Records:
    """Every value knows its cell in the grid, so that a fault can be given with its address."""

    def __init__(self, sheet: Sheet, mapping: Mapping | None = None) -> None:
        matrix_labels = mapping.matrix_labels if mapping else None
        filled_down = mapping.filled_down if mapping else ()
        self.sheet = sheet
        self.lines = sheet.rows  # each record's row of the grid
        self.count = len(self.lines)  # a matrix with too many is counted, but not unfolded
        self._cells: dict[str, tuple[Ints, Ints]] = {}
        labels = [h for h in sheet.headings if matrix_labels is None or h in matrix_labels]
        unfolded = {}
        if matrix_labels is not None:
            places = np.array([p for h, p in sheet.places.items() if h not in matrix_labels], int)
            filled = sheet.texts[np.ix_(sheet.rows, places)] != ""
            self.count = int(filled.sum())
            down, across = np.nonzero(filled if self.count <= MOST_ROWS else filled[:0])
            self.lines = sheet.rows[down]
            unfolded = {
                HEADING: (np.full(len(down), max(sheet.top, 0)), places[across]),
                VALUE: (self.lines, places[across]),
            }
        for heading in labels:
            place = sheet.places[heading]
            rows = _last_filled(sheet, place)[self.lines] if heading in filled_down else self.lines
            self._cells[heading] = rows, np.full(len(rows), place)
        self._cells |= unfolded

    def __len__(self) -> int:
        return len(self.lines)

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
        return str(self.lines[record] + 1)


def _last_filled(sheet: Sheet, place: int) -> Ints:
    """For each row of the grid, the nearest row of data at or above it that has a value."""
    rows = np.arange(len(sheet.texts))
    filled = np.isin(rows, sheet.rows) & (sheet.texts[:, place] != "")
    last = np.maximum.accumulate(np.where(filled, rows, -1))
    return np.where(last < 0, rows, last)
