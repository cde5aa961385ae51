"""Texts and numbers that label something and are no figure of the plan: totals, codes and years."""

import re

import numpy as np

from mpcplanner.arrays import Texts
from mpcplanner.geography.towns import fold

_CODE_WORDS = {"cod", "code", "codigo", "id"}
_IDENTIFIERS = re.compile(
    r".*\b(no|nr|num|number|numero|ref|sku|zip|cep|post ?code|ibge|phone|cent(re|er)|index|row"
    r"|year|ano|date|data|fecha)"
)
_SUM = r"(grand |sub ?)?(total|totals|totais|totales)"
_TOTAL = re.compile(rf"{_SUM}( .*)?|.* {_SUM}|soma|suma|sum")


def is_total(text: str) -> bool:
    return len(text) < 60 and bool(_TOTAL.fullmatch(fold(text)))


def is_code(heading: str) -> bool:
    return bool(_CODE_WORDS.intersection(fold(heading).split()))


def are_labels(heading: str, cells: Texts) -> bool:
    """Whether a column of numbers holds codes, a running count or years. No cell is blank."""
    # “Tonnes per year” is no year.
    subject = re.split(r"\b(?:per|por)\b", fold(heading.replace("/", " per ")))[0].strip()
    if is_code(heading) or _IDENTIFIERS.fullmatch(subject):
        return True
    if not all(re.fullmatch("[0-9]{1,18}", cell) for cell in cells):
        return False
    values = cells.astype(np.int64)
    has_leading_zero = any(len(cell) > 1 and cell[0] == "0" for cell in cells)
    is_count = len(values) > 2 and (np.diff(values) == 1).all()
    are_years = ((values > 1900) & (values < 2100)).all() and (values % 50).any()
    return bool(has_leading_zero or is_count or are_years)
