"""Periods whose names are dates. Excel turns Jan 2027 into a date, and shows it as it pleases."""

import re
from collections.abc import Callable, Iterable, Iterator
from datetime import date, timedelta
from functools import cache, lru_cache, partial

import numpy as np

from mpcplanner.readable import folded, listed
from mpcplanner.scenario.changes import CHANGE_TABLES, Change, read_changes, rewritten, snake_case
from mpcplanner.scenario.changes.where import Where, lenient_where
from mpcplanner.scenario.problems import refusal
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.table import clean_name

Date = tuple[int | None, int, int | None]  # year, month, day

_MONTH_NAMES = (
    "january janeiro enero",
    "february fevereiro febrero",
    "march marco marzo",
    "april abril",
    "may maio mayo",
    "june junho junio",
    "july julho julio",
    "august agosto",
    "september sept setembro septiembre setiembre",
    "october outubro octubre",
    "november novembro noviembre",
    "december dezembro diciembre",
)
_MONTHS = {
    spelling: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for spelling in (name, name[:3])
}
# From the shape of a text (Month name, four-digit Year, other number) to what its parts may be.
_ORDERS = {
    "M": "m",
    "Mn": "my",
    "MY": "my",
    "nM": "ym",
    "YM": "ym",
    "nY": "my",
    "Yn": "ym",
    "Ynn": "ymd",
    "nnY": "dmy mdy",
    "nnn": "dmy mdy",
    "nMY": "dmy",
    "nMn": "dmy",
    "MnY": "mdy",
}
_MIDNIGHT = re.compile(r"[ t]00:00(:00)?$")
_GAPS = re.compile(r" de |[-/.,' ]+|(?<=[a-z])(?=[0-9])|(?<=[0-9])(?=[a-z])")
_SERIAL_DAY_0, _SERIALS = date(1899, 12, 30), range(36_526, 73_051)  # the years 2000 to 2099


def period_date(text: str) -> Date | None:
    """The likeliest date that a text such as Jan, jan/27, 01/2027 or 2027-01-01 stands for."""
    return next(iter(_readings(text)), None)


def matching_period(text: str, names: Iterable[str]) -> str | None:
    """The name that is this text, or else the only one that is the same date."""
    if text in (known := list(dict.fromkeys(names))):
        return text
    wanted = _readings(text) or _as_serial(text)
    for agree in (_are_same, _differ_in_precision, _took_year_for_day):
        found = [n for n in known if any(agree(a, b) for a in wanted for b in _readings(n)[:1])]
        if found:
            return found[0] if len(found) == 1 else None
    return None


def periods_named(scenario: Scenario, wanted: Iterable[str]) -> list[int]:
    """Their numbers, in order of time. Raises InputError for a name that is no period's."""
    names, found = scenario["periods"]["period"].tolist(), set()
    for text in [wanted] if isinstance(wanted, str) else wanted:
        if (name := matching_period(clean_name(text), names)) is None:
            remedy = f"The periods are {listed(names, 12)}." if names else "This scenario has none."
            raise refusal("", f"There is no period “{text}”.", remedy)
        found.add(names.index(name))
    return sorted(found)


def with_matched_periods(scenario: Scenario) -> Scenario:
    """With every date that stands for a period spelt as the periods table spells it."""
    names = scenario["periods"]["period"].tolist()
    if not any(map(_readings, names)):
        return scenario
    added = set(_added_periods(read_changes(scenario["changes"])))
    matched = cache(lambda text: text if text in added else matching_period(text, names) or text)
    for table in scenario:
        if "period" in table.schema.by_name and len(table):
            cells = table["period"].tolist()
            if (respelt := list(map(matched, cells))) != cells:
                rows = np.arange(len(table))
                scenario = scenario.with_tables(table.with_cells(rows, "period", respelt))
    rewrite = partial(_matched_in, matched=matched)
    return scenario.with_tables(*(rewritten(scenario[name], rewrite) for name in CHANGE_TABLES))


def _added_periods(changes: Iterable[Change]) -> Iterator[str]:
    """The names that what-ifs bring in, which stay however like an old one they look."""
    for change in changes:
        if snake_case(change.table) == "periods":
            cells = lenient_where(change.where).terms if change.operation == "insert" else ()
            yield from (change.value, *(value for _, value in cells))


def _matched_in(change: Change, matched: Callable[[str], str]) -> Change:
    where = lenient_where(change.where)
    terms = tuple((c, matched(v) if snake_case(c) == "period" else v) for c, v in where.terms)
    if terms != where.terms:
        change = change._replace(where=str(Where(terms, where.nth)))
    if snake_case(change.column) == "period":
        change = change._replace(value=matched(change.value))
    return change


def _are_same(one: Date, other: Date) -> bool:
    return (*one[:2], one[2] or 1) == (*other[:2], other[2] or 1)


def _differ_in_precision(one: Date, other: Date) -> bool:
    return None in (one[0], other[0]) and _are_same((None, *one[1:]), (None, *other[1:]))


def _took_year_for_day(one: Date, other: Date) -> bool:
    """An American Excel reads jan/27 as the 27th of January of the current year."""
    return any(
        a[0] and a[2] is None and (a[1], a[0] % 100) == b[1:] and b[2] != 1
        for a, b in ((one, other), (other, one))
    )


def _as_serial(text: str) -> tuple[Date, ...]:
    """A date cell that lost its format shows its day number."""
    if not re.fullmatch("[0-9]{5}", text) or int(text) not in _SERIALS:
        return ()
    day = _SERIAL_DAY_0 + timedelta(int(text))
    return ((day.year, day.month, day.day),)


@lru_cache(maxsize=4096)
def _readings(text: str) -> tuple[Date, ...]:
    """The likeliest first. In 01/02/2027 either number may be the month."""
    parts = [part for part in _GAPS.split(_MIDNIGHT.sub("", folded(text[:40]).strip())) if part]
    if not all(
        part in _MONTHS or re.fullmatch("[0-9]{1,2}|(19|20)[0-9]{2}", part) for part in parts
    ):
        return ()
    shape = "".join("M" if part in _MONTHS else "Y" if len(part) == 4 else "n" for part in parts)
    values = [_MONTHS.get(part) or int(part) for part in parts]
    found = []
    for order in _ORDERS.get(shape, "").split():
        given = dict(zip(order, values, strict=True))
        year, month, day = given.get("y"), given["m"], given.get("d")
        if 1 <= month <= 12 and (day is None or 1 <= day <= 31):
            found.append((2000 + year if year is not None and year < 100 else year, month, day))
    # A period far more often starts a month than falls in the first days of January.
    return tuple(sorted(found, key=lambda reading: reading[2] not in (None, 1)))
