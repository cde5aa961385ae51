"""Numbers as the user types them and as editors show them: every digit, in their own format."""

import math
from collections.abc import Iterable

import numpy as np
from PySide6.QtCore import QLocale

from mpcplanner.arrays import tidy
from mpcplanner.files.sums import read_sum
from mpcplanner.scenario.numbers import NumberColumn
from mpcplanner.scenario.schema import Column
from mpcplanner.scenario.table import Cell


def decimal_mark() -> str:
    return "," if QLocale().decimalPoint() == "," else "."


def exact_text(value: float, grouped: bool = False) -> str:
    """The shortest text that reads back as this very number; blank for NaN."""
    if math.isnan(value):
        return ""
    if value and not 1e-9 <= abs(value) < 1e16:
        return repr(float(value)).replace(".", decimal_mark())
    whole, _, part = np.format_float_positional(value + 0.0, trim="-").partition(".")
    if grouped and abs(value) >= 1000:
        whole = f"{int(whole):,}".replace(",", QLocale().groupSeparator())
    return whole + decimal_mark() + part if part else whole


def short_text(value: float) -> str:
    """For a box that is not being edited: a twelfth of 50,000 is 4,166.6667."""
    return exact_text(tidy(value, 8) if abs(value) < 1e8 else round(value, 0), grouped=True)


def typed_number(text: str, column: Column | None = None) -> float:
    """A number or a sum such as =660*1.1. NaN where the text is blank or is neither.

    With the schema's `column`, also the likes of 1200 t, and infinity for "unlimited".
    """
    mark = decimal_mark()
    if (total := read_sum(text, mark)) is not None:
        return total
    cell = NumberColumn([text], column)
    return math.inf if cell.is_unlimited[0] else float(cell.values(mark)[0])


def with_sums_worked_out(cells: Iterable[Cell]) -> list[Cell]:
    mark = decimal_mark()
    totals = ((c, read_sum(c, mark) if isinstance(c, str) else None) for c in cells)
    return [cell if total is None else total for cell, total in totals]
