"""A block as a list of records: one for each row, or for each filled cell of a matrix."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from mpcplanner.arrays import Flags, Ints, Texts
from mpcplanner.files.importing.block import Block
from mpcplanner.files.importing.mapping import HEADING, UPPER_HEADING, VALUE, Mapping
from mpcplanner.scenario.capacity import MOST_ROWS

_NO_COLUMN = -1  # one group of a matrix lacks a figure that the others have


class Records:
    """Every value knows its cell in the grid, so that a fault can be given with its address.

    A matrix is unpivoted. Where one level of its headings names figures, as in Cost and Capacity
    under each product, there is a record for each group of cells and a column for each figure.
    """

    def __init__(self, block: Block, mapping: Mapping | None = None) -> None:
        self.block = block
        self.grid_rows = block.rows  # each record's row of the grid
        self.count = len(block.rows)  # a matrix with too many is counted, but not unpivoted
        self._cells: dict[str, tuple[Ints, Ints]] = {}
        self._across: dict[str, Texts] = {}  # the columns that are made of headings
        mapping = mapping or Mapping("")
        labels = mapping.matrix_labels
        if labels is not None:
            self._unpivot([h for h in block.headings if h not in labels], mapping.figures_level)
        unpivoted, self._cells = self._cells, {}
        for heading, place in block.places.items():
            if labels is None or heading in labels:
                rows = self.grid_rows
                rows = _last_filled(block, place)[rows] if heading in mapping.filled_down else rows
                self._cells[heading] = rows, np.full(len(rows), place)
        self._cells |= unpivoted

    def __len__(self) -> int:
        return len(self.grid_rows)

    @property
    def headings(self) -> list[str]:
        return list(self._cells)

    def texts(self, heading: str) -> Texts:
        return self._take(self.block.texts, heading)

    def cells(self, heading: str) -> NDArray[Any]:
        """As they are stored: a workbook's numbers need no reading."""
        return self._take(self.block.grid.cells, heading)

    def has_error(self, heading: str) -> Flags:
        rows, columns = self._cells[heading]
        return np.asarray(self.block.has_error[rows, columns] & (columns != _NO_COLUMN))

    def places(self, heading: str) -> tuple[Ints, Ints]:
        """The row and the column of each record's cell."""
        return self._cells[heading]

    def cell_of(self, heading: str, record: int) -> tuple[int, int]:
        rows, columns = self._cells[heading]
        return int(rows[record]), int(columns[record])

    def where(self, record: int) -> str:
        """A row's number, or a matrix cell's address."""
        if VALUE in self._cells:
            return self.block.grid.address(*self.cell_of(VALUE, record))
        return str(self.grid_rows[record] + 1)

    def _take(self, cells: NDArray[Any], heading: str) -> NDArray[Any]:
        if heading in self._across:
            return self._across[heading]
        rows, columns = self._cells[heading]
        return np.where(columns == _NO_COLUMN, "", cells[rows, columns])

    def _unpivot(self, headings: list[str], figures_level: int | None) -> None:
        block = self.block
        levels = np.array([block.levels[h] for h in headings], dtype=object).reshape(-1, 2)
        if figures_level is None:
            group, names = np.arange(len(headings)), levels[:, 1]
            figure, figures = np.zeros(len(headings), int), [VALUE]
        else:
            group, names = pd.factorize(levels[:, 1 - figures_level])
            figure, distinct = pd.factorize(levels[:, figures_level])
            figures = [f"{text} (across)" if text in block.places else text for text in distinct]
        places = np.full((len(names), len(figures)), _NO_COLUMN)
        places[group, figure] = [block.places[heading] for heading in headings]
        filled = (block.texts[block.rows] != "")[:, places] & (places != _NO_COLUMN)
        wanted = filled.any(axis=2)
        self.count = int(wanted.sum())
        down, across = np.nonzero(wanted if self.count <= MOST_ROWS else wanted[:0])
        self.grid_rows = block.rows[down]
        if figures_level is None and any(levels[:, 0]):
            self._across[UPPER_HEADING] = levels[across, 0]
        self._across[HEADING] = names[across]
        top = np.full(len(down), max(block.top, 0))
        self._cells = dict.fromkeys(self._across, (top, places.max(axis=1, initial=0)[across]))
        for number, name in enumerate(figures):
            self._cells[name] = self.grid_rows, places[across, number]


def _last_filled(block: Block, place: int) -> Ints:
    """For each row of the grid, the nearest row of data at or above it that has a value."""
    rows = np.arange(len(block.texts))
    filled = np.isin(rows, block.rows) & (block.texts[:, place] != "")
    last = np.maximum.accumulate(np.where(filled, rows, -1))
    return np.where(last < 0, rows, last)
