"""Numbers as people type them: 1,5 and 1.234,56 and R$ 12 and 27% and (40).

Almost every spelling has one reading. Only the likes of 1,000 have two, and those are read by the
decimal mark that their neighbours show, or that the user names.
"""

import math
import re
import unicodedata
from collections.abc import Iterable
from typing import Any

import numpy as np

from mpcplanner.arrays import Floats, Texts

POINT, COMMA = ".", ","

_MONEY = r"(?:[A-Z]{0,3}\$|[¢£¥\u20a0-\u20cf]|BRL|USD|EUR|GBP|CHF|MXN|ARS|CLP|COP|CAD|AUD|kr|zł)"
_DECORATED = re.compile(
    rf"(?P<sign>[-+]?) ?(?:{_MONEY} ?)?(?P<late_sign>[-+]?) ?"
    r"(?P<digits>[0-9.,][0-9.,' ]*?)(?:e(?P<power>[-+]?[0-9]{1,4}))?"
    rf" ?(?:(?P<percent>%)|{_MONEY})?(?P<last_sign>-?)",
    re.IGNORECASE,
)
_IN_BRACKETS = re.compile(rf"(?:{_MONEY} ?)?\((.*)\)(?: ?{_MONEY})?", re.IGNORECASE)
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

    def __init__(self, text: str) -> None:
        super().__init__(f"“{text}” could be read with a decimal point or a decimal comma.")
        self.text, self.values = text, readings(text)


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


def read_number(text: str, decimal: str | None = None) -> float | None:
    """One typed number, or None if it is none. `decimal` settles only text that has two readings.

    Raises AmbiguousNumber for such text when `decimal` is None.
    """
    found = readings(text)
    if len(set(found.values())) < 2:
        return next(iter(found.values()), None)
    if decimal is None:
        raise AmbiguousNumber(text.strip())
    return found[decimal]


class NumberColumn:
    """A column of cells (texts, or floats from a workbook), with the ambiguous ones set aside.

    `small` is for degrees and shares, which never reach a thousand: there 22,759 has one reading.
    """

    def __init__(self, cells: Iterable[Any], small: bool = False) -> None:
        self._cells = cells if isinstance(cells, np.ndarray) else np.array(list(cells), object)
        self._values = np.full(len(self._cells), np.nan)
        self._ambiguous: dict[str, dict[str, float]] = {}
        self.marks: set[str] = set()  # the decimal marks that its cells show beyond doubt
        self.doubtful = ""  # a cell that has two readings, one with a comma if any has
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

    @property
    def doubtful_row(self) -> int:
        return next(int(r) for r in self._text_rows if self._cells[r] == self.doubtful)

    def values(self, decimal: str | None = None) -> Floats:
        """NaN for a blank and for what is no number. Raises AmbiguousNumber as read_number does."""
        if not self.doubtful or (self._plain and decimal == POINT):
            return self._values
        if decimal is None:
            raise AmbiguousNumber(self.doubtful.strip())
        texts, values = self._cells[self._text_rows].tolist(), self._values.copy()
        if self._plain:
            self._read_each(texts, small=False)
        for row, text in zip(self._text_rows.tolist(), texts, strict=True):
            if text in self._ambiguous:
                values[row] = self._ambiguous[text][decimal]
        return values

    def unread(self) -> Texts | None:
        """The text of each cell that is no number, and "" elsewhere; None if there is none."""
        rows = self._text_rows[np.isnan(self._values[self._text_rows])]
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
        known = {}
        for text in dict.fromkeys(texts):
            found = readings(text)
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


def shown_mark(columns: Iterable[NumberColumn]) -> str | None:
    """The decimal mark that these columns show, unless they show none or both."""
    marks = {mark for column in columns for mark in column.marks}
    return marks.pop() if len(marks) == 1 else None
