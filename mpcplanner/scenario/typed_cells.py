"""What people type where a number belongs: unlimited, $ -, 1200 t and 22°43'16"S."""

import math
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mpcplanner.readable import folded
from mpcplanner.scenario.schema import Column

KM_PER_MILE = 1.609344
CURRENCY = r"(?:[A-Z]{0,3}\$|[¢£¥\u20a0-\u20cf]|BRL|USD|EUR|GBP|CHF|MXN|ARS|CLP|COP|CAD|AUD|kr|zł)"
DASHES = ("-", "–", "—", "−")

_UNLIMITED = re.compile(
    r"unlimited|no limit|no max(imum)?|unrestricted|unbounded|infinite|ilimitad[oa]|infinit[oa]"
    r"|s(em|in) limite"
)
_ACCOUNTING_ZERO = re.compile(rf"{CURRENCY}\s*[-–—−]|[-–—−]\s*{CURRENCY}", re.IGNORECASE)
# Each unit with its spellings. Multiples such as kt and M are left out: they change the number.
_QUANTITY_UNITS = {
    "t": "t|tn|tons?|tonnes?|toneladas?",
    "kg": "kgs?",
    "lb": "lbs?",
    "m³": "m3|cbm",
    "l": "l|lt|lit(?:re|er|ro)s?",
    "bbl": "bbl|barrels?|barris|barriles",
    "gal": "gal|gallons?",
    "units": "un|und|units?|unidades?|pcs",
}
_DISTANCE_UNITS = {"km": "kms?", "miles": "mi|miles?|milhas?|millas?"}
_WITH_UNIT = re.compile(r"(?P<number>[^/]+?)\s*(?P<per>/|per |por )?\s*(?P<unit>[a-zA-Z]+3?)\.?")
_ANGLE = r"[0-9]{1,3}(?:[.,][0-9]+)?"
_DEGREES = re.compile(
    rf"(?P<before>[-+NSEWLO]?)\s*(?P<degrees>{_ANGLE})"
    rf"(?:[°\s:]+(?P<minutes>{_ANGLE})(?:['\s:]+(?P<seconds>{_ANGLE}))?)?"
    r"""[°'"\s]*(?P<after>[NSEWLO]?)"""
)
_DEGREE_MARKS = str.maketrans("º˚′’´″”−", "°°'''\"\"-")
# L and O are leste and oeste.
_HEMISPHERES = {"latitude": {"N": 1, "S": -1}, "longitude": {"E": 1, "L": 1, "W": -1, "O": -1}}


def says_unlimited(text: str) -> bool:
    return len(text) < 20 and bool(_UNLIMITED.fullmatch(folded(text).strip(" .")))


def blank_is_unlimited(column: Column) -> bool:
    return isinstance(column.default, float) and math.isinf(column.default)


def with_unlimited_as_blank(
    values: NDArray[Any], column: Column, periods: Any = ""
) -> NDArray[Any]:
    """Not in a row for one period, where a blank would take the figure for all periods."""
    if not blank_is_unlimited(column):
        return values
    return np.where((values == column.default) & (periods == ""), np.nan, values)


def is_accounting_zero(text: str) -> bool:
    """Excel's accounting format shows 0 as a currency sign and a dash."""
    return bool(_ACCOUNTING_ZERO.fullmatch(text.strip()))


def split_unit(text: str, column: Column) -> tuple[str, str]:
    """The number and the unit of 1200 t or $12/t, if the unit suits the column. Else (text, "")."""
    if len(text) > 60 or not (parts := _WITH_UNIT.fullmatch(text.strip().replace("³", "3"))):
        return text, ""
    wanted = {"units": (_QUANTITY_UNITS, False), "km": (_DISTANCE_UNITS, False)}
    wanted["money per unit"] = _QUANTITY_UNITS, True
    units, is_rate = wanted.get(column.unit, ({}, False))
    for unit, spellings in units.items():
        if is_rate == bool(parts["per"]) and re.fullmatch(spellings, parts["unit"].lower()):
            return parts["number"], unit
    return text, ""


def read_degrees(text: str, column: Column) -> float | None:
    """Degrees, minutes and seconds. None also where the hemisphere belongs to the other column."""
    parts = _DEGREES.fullmatch(text[:60].strip().upper().translate(_DEGREE_MARKS))
    if not parts or (parts["before"] and parts["after"]):
        return None
    signs = {"": 1, "+": 1, "-": -1, **_HEMISPHERES.get(column.name, {})}
    written = [part for part in parts.group("degrees", "minutes", "seconds") if part]
    figures = [float(part.replace(",", ".")) for part in written]
    sign = signs.get(parts["before"] or parts["after"])
    if sign is None or not all(map(str.isdigit, written[:-1])) or max([0, *figures[1:]]) >= 60:
        return None
    return sign * round(sum(figure / 60**place for place, figure in enumerate(figures)), 7)
