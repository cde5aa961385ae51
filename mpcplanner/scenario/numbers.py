"""Numbers as people type them: 1,5 and 1.234,56 and R$ 12 and 27% and (40).

Almost every spelling has one reading. Only the likes of 1,000 have two, and those are read by the
decimal mark that their neighbours show, or that the user names.
"""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np

from mpcplanner.arrays import Floats, Texts, tidy
from mpcplanner.scenario.schema import Column
from mpcplanner.scenario.typed_cells import (
    CURRENCY,
    KM_PER_MILE,
    blank_is_unlimited,
    is_accounting_zero,
    read_degrees,
    says_unlimited,
    split_unit,
)

POINT, COMMA = ".", ","

_DECORATED = re.compile(
    rf"(?P<sign>[-+]?) ?(?:{CURRENCY} ?)?(?P<late_sign>[-+]?) ?"
    r"(?P<digits>[0-9.,][0-9.,' ]*?)(?:e(?P<power>[-+]?[0-9]{1,4}))?"
    rf" ?(?:(?P<percent>%)|{CURRENCY})?(?P<last_sign>-?)",
    re.IGNORECASE,
)
_IN_BRACKETS = re.compile(rf"(?:{CURRENCY} ?)?\((.*)\)(?: ?{CURRENCY})?", re.IGNORECASE)
_DIGITS = {
    mark: re.compile(
        # Groups are of three, or of two before the last three as in India.
        rf"(?:[0-9]*|[1-9][0-9]{{0,2}}([{other}' ])(?:(?:[0-9]{{3}}\1)*|(?:[0-9]{{2}}\1)*)"
        rf"[0-9]{{3}})(?:[{mark}][0-9]*)?"
    )
    for mark, other in ((POINT, COMMA), (COMMA, POINT))
}
_LOOKALIKES = str.maketrans({"−": "-", "–": "-", "’": "'", "\u200b": "", "\ufeff": ""})
_INFINITIES = {
    sign + word: math.copysign(math.inf, -1 if sign == "-" else 1)
    for sign in ("", "+", "-")
    for word in ("inf", "infinity", "∞")
}
_LONGEST = 400
_PLAIN = b"0123456789.eE+-\n"
_AMBIGUOUS = re.compile(r"\n[-+]?[1-9][0-9]{0,2}\.[0-9]{3}(?=\n)")
_SHOWS_POINT = re.compile(r"\.(?![0-9]{3}\n)|\n[-+]?(?:0[0-9]*|[0-9]{4,})?\.")


class AmbiguousNumber(ValueError):
    """Text such as 1,000, with nothing to settle it. `values` has a reading for each mark."""

    def __init__(self, text: str, values: dict[str, float]) -> None:
        super().__init__(f"“{text}” could be read with a decimal point or a decimal comma.")
        self.text, self.values = text, values


def readings(text: str) -> dict[str, float]:
    """What the text means under each decimal mark for which it is a number."""
    text = " ".join(unicodedata.normalize("NFC", text).translate(_LOOKALIKES).split())
    if text.lower() in _INFINITIES:
        return dict.fromkeys(_DIGITS, _INFINITIES[text.lower()])
    if len(text) > _LONGEST:
        return {}
    bracketed = _IN_BRACKETS.fullmatch(text)
    if not (parts := _DECORATED.fullmatch(bracketed[1].strip() if bracketed else text)):
        return {}
    sign = parts["sign"] + parts["late_sign"] + parts["last_sign"] + ("-" if bracketed else "")
    digits = parts["digits"]
    if len(sign) > 1 or not any(map(str.isdigit, digits)):
        return {}
    # Moving the exponent keeps 27.5% exactly the float 0.275, which dividing would not.
    power = int(parts["power"] or 0) - (2 if parts["percent"] else 0)
    found = {}
    for mark, pattern in _DIGITS.items():
        if shape := pattern.fullmatch(digits):
            bare = digits.replace(shape[1], "") if shape[1] else digits
            if not (shape[1] and parts["power"]):
                found[mark] = float(f"{sign}{bare.replace(mark, POINT)}e{power}")
    return found


def typed_readings(text: str, column: Column) -> dict[str, float]:
    """As `readings`, for text that has a unit, or is in degrees or an accountant's zero."""
    if column.unit == "degrees":
        angle = read_degrees(text, column)
        return {} if angle is None else dict.fromkeys(_DIGITS, angle)
    if is_accounting_zero(text):
        return dict.fromkeys(_DIGITS, 0.0)
    number, unit = split_unit(text, column)
    found = readings(number)
    return {mark: tidy(v * KM_PER_MILE) for mark, v in found.items()} if unit == "miles" else found


def read_number(text: str, decimal: str | None = None) -> float | None:
    """One typed number, or None if it is none. `decimal` settles only text that has two readings.

    Raises AmbiguousNumber for such text when `decimal` is None.
    """
    found = readings(text)
    if len(set(found.values())) < 2:
        return next(iter(found.values()), None)
    if decimal is None:
        raise AmbiguousNumber(text.strip(), found)
    return found[decimal]


class NumberColumn:
    """A column of cells (texts, or floats from a workbook), with the ambiguous ones set aside.

    Given the schema's `column`, it also reads what `typed_cells` knows, unless `numbers_only`.
    """

    def __init__(
        self, cells: Iterable[Any], column: Column | None = None, numbers_only: bool = False
    ) -> None:
        self._column = None if numbers_only else column
        # Degrees and shares never reach a thousand: there 22,759 has one reading.
        small = column is not None and column.unit in ("degrees", "share")
        self._cells = cells if isinstance(cells, np.ndarray) else np.array(list(cells), object)
        self._values = np.full(len(self._cells), np.nan)
        self._ambiguous: dict[str, dict[str, float]] = {}
        self.marks: set[str] = set()  # the decimal marks that its cells show beyond doubt
        self.doubtful = ""  # a cell that has two readings, one with a comma if any has
        self.unit = ""  # what stands after its numbers, as in 1200 t
        self.is_unlimited = np.zeros(len(self._cells), dtype=bool)  # these cells read as blank
        self._text_rows = np.flatnonzero(self._cells != "")  # the rows that hold text
        texts = self._cells[self._text_rows].tolist()
        if set(map(type, texts)) != {str}:
            is_text = np.array([type(cell) is str for cell in texts], dtype=bool)
            self._values[self._text_rows[~is_text]] = self._cells[self._text_rows[~is_text]]
            self._text_rows = self._text_rows[is_text]
            texts = self._cells[self._text_rows].tolist()
        self._plain = self._read_plain(texts, small)
        if not self._plain:
            self._read_each(texts, small)
        if column and column.unit == "degrees":
            self.marks.clear()  # pasted from a map, they say nothing of how quantities are written

    @property
    def doubtful_readings(self) -> dict[str, float]:
        return self._ambiguous.get(self.doubtful) or readings(self.doubtful)

    @property
    def doubtful_row(self) -> int:
        return next(int(r) for r in self._text_rows if self._cells[r] == self.doubtful)

    def values(self, decimal: str | None = None) -> Floats:
        """NaN for a blank and for what is no number. Raises AmbiguousNumber as read_number does."""
        if not self.doubtful or (self._plain and decimal == POINT):
            return self._values
        if decimal is None:
            raise AmbiguousNumber(self.doubtful.strip(), self.doubtful_readings)
        texts, values = self._cells[self._text_rows].tolist(), self._values.copy()
        if self._plain:
            self._read_each(texts, small=False)
        for row, text in zip(self._text_rows.tolist(), texts, strict=True):
            if text in self._ambiguous:
                values[row] = self._ambiguous[text][decimal]
        return values

    def unread(self) -> Texts | None:
        """The text of each cell that is no number, and "" elsewhere; None if there is none."""
        rows = self._text_rows[(np.isnan(self._values) & ~self.is_unlimited)[self._text_rows]]
        found = [text.strip() for text in self._cells[rows]]
        if not any(found):
            return None
        texts = np.full(len(self._cells), "", dtype=object)
        texts[rows] = np.array(found, dtype=object)
        return texts

    def _read_plain(self, texts: list[str], small: bool) -> bool:
        """The quick way, for a column as a program writes it."""
        joined = "\n".join(["", *texts, ""])
        if not joined.isascii() or joined.encode().translate(None, _PLAIN):
            return False
        try:
            self._values[self._text_rows] = list(map(float, texts))
        except ValueError:
            return False
        if POINT in joined and (small or _SHOWS_POINT.search(joined)):
            self.marks.add(POINT)
        if not small and (found := _AMBIGUOUS.search(joined)):
            self.doubtful = next(text for text in texts if text.strip() == found[0].strip())
        return True

    def _read_each(self, texts: list[str], small: bool) -> None:
        known, read = {}, {text: readings(text) for text in dict.fromkeys(texts)}
        if self._column and not all(read.values()):
            read |= self._read_typed([text for text in texts if not read[text]], self._column)
        for text, found in read.items():
            if len(set(found.values())) == 2 and small:
                mark = COMMA if COMMA in text else POINT
                found = {mark: found[mark]}
            if len(found) == 1:
                self.marks.update(found)
            elif len(set(found.values())) == 2:
                self._ambiguous[text] = found
                if not self.doubtful or (COMMA in text and COMMA not in self.doubtful):
                    self.doubtful = text
            known[text] = next(iter(found.values()), math.nan)
        self._values[self._text_rows] = [known[text] for text in texts]

    def _read_typed(self, texts: list[str], column: Column) -> dict[str, dict[str, float]]:
        """Beside cells in t, one in kg stays unread. Only miles are converted."""
        parts = {text: split_unit(text, column) for text in dict.fromkeys(texts)}
        units = Counter(unit for text in texts if (unit := parts[text][1]))
        self.unit = max(units, key=units.__getitem__, default="")
        found = {}
        for text, (_, unit) in parts.items():
            if unit in ("", self.unit) or column.unit == "km":
                found[text] = typed_readings(text, column)
        if blank_is_unlimited(column) and (words := set(filter(says_unlimited, parts))):
            self.is_unlimited = np.array([cell in words for cell in self._cells], dtype=bool)
        return found


def shown_mark(columns: Iterable[NumberColumn]) -> str | None:
    """The decimal mark that these columns show, unless they show none or both."""
    marks = {mark for column in columns for mark in column.marks}
    return marks.pop() if len(marks) == 1 else None
