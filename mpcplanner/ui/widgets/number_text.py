"""Numbers as the user types them and as editors show them: every digit, in their own format."""

import math

import numpy as np
from PySide6.QtCore import QLocale

from mpcplanner.files.numbers import read_number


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


def typed_number(text: str) -> float:
    """NaN where the text is blank or is no number."""
    number = read_number(text, decimal_mark())
    return math.nan if number is None else number
