"""A sheet or a CSV file as its cells stand, before anything is made of them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mpcplanner.scenario import capacity
from mpcplanner.scenario.problems import InputError

NO_STORED_VALUE = "a formula with no stored value"
ERROR_VALUES = ("#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!")


class Area(NamedTuple):
    """A rectangle of cells, counted from 0, with its last row and column."""

    top: int
    left: int
    bottom: int
    right: int

    def __str__(self) -> str:
        first, last = column_letters(self.left), column_letters(self.right)
        return f"{first}{self.top + 1}:{last}{self.bottom + 1}"

    @classmethod
    def named(cls, text: str) -> "Area | None":
        """From the likes of B2:E40."""
        corner = r"\$?([A-Za-z]{1,3})\$?([1-9][0-9]{0,7})"
        if not (parts := re.fullmatch(f"{corner} ?: ?{corner}", text.strip())):
            return None
        top, bottom = sorted(int(digits) - 1 for digits in parts.group(2, 4))
        left, right = sorted(map(column_number, parts.group(1, 3)))
        return cls(top, left, bottom, right)


@dataclass(frozen=True, eq=False)
class Grid:
    """`cells[0, 0]` is A1. A cell is a float or a str, and a blank is "".

    A cell in `errors` holds the text that a spreadsheet shows for it, so it never passes for blank.
    """

    name: str  # of the sheet or the file
    cells: NDArray[np.object_]
    errors: Mapping[tuple[int, int], str] = field(default_factory=dict)  # what is wrong there
    delimiter: str = ""  # none for a sheet
    lengths: NDArray[np.intp] | None = None  # how many cells each line of a CSV file had
    has_formulas: bool = False
    is_hidden: bool = False
    hidden_rows: frozenset[int] = frozenset()
    hidden_columns: frozenset[int] = frozenset()
    merged: tuple[Area, ...] = ()

    def address(self, row: int, column: int) -> str:
        return f"{column_letters(column)}{row + 1}"


def blank_cells(name: str, rows: int, columns: int) -> NDArray[np.object_]:
    require_room(name, rows, columns)
    return np.full((rows, columns), "", dtype=object)


def require_room(name: str, rows: int, columns: int) -> None:
    if rows > capacity.MOST_ROWS + 1:
        raise InputError([capacity.too_many_rows(name, rows)])
    if rows * columns > capacity.MOST_CELLS:
        raise InputError([capacity.too_many_cells(name, rows, columns)])


def require_bytes(name: str, size: int) -> None:
    if size > capacity.MOST_BYTES:
        raise InputError([capacity.too_many_bytes(name, size)])


def fill_down(cells: NDArray[np.object_], top: int, bottom: int, column: int) -> None:
    """Cells merged down a column show one value in every row, but store it only in the first."""
    if top < cells.shape[0] and column < cells.shape[1]:
        cells[top : bottom + 1, column] = cells[top, column]


def code_digits(number_format: str | None) -> int:
    """With how many digits a format such as 000 shows a code: 7 as 007. For any other, 0."""
    return len(number_format or "") if re.fullmatch("0{2,30}", number_format or "") else 0


def column_letters(column: int) -> str:
    more, letter = divmod(column, 26)
    return (column_letters(more - 1) if more else "") + chr(ord("A") + letter)


def column_number(letters: str) -> int:
    number = 0
    for letter in letters.upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1
