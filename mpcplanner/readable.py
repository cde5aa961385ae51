"""Numbers and names as people read them. Files and editors keep every digit."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby

_ACCENTS = re.compile("[\u0300-\u036f]")
_marks: dict[int, str] = {}


def use_separators(decimal: str, thousands: str) -> None:
    """The window sets these from the user's locale."""
    _marks.update({ord("."): decimal, ord(","): thousands})


def _fixed(value: float, decimals: int, least: int) -> str:
    if math.isnan(value):
        return ""
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    whole, _, part = f"{round(value, decimals) + 0.0:,.{decimals}f}".partition(".")
    part = part.rstrip("0").ljust(least, "0")
    return f"{whole}.{part}".rstrip(".").translate(_marks)


def fixed(value: float, decimals: int) -> str:
    """With just so many decimals, for a column of figures."""
    return _fixed(value, decimals, decimals)


def _decimals(value: float) -> int:
    """Two, or enough to show three digits of a small figure."""
    return min(9, 2 - math.floor(math.log10(abs(value)))) if 0 < abs(value) < 0.1 else 2


def _quantity_decimals(value: float) -> int:
    return 0 if abs(value) >= 1e4 else _decimals(value)


def quantity(value: float) -> str:
    """30, 74.07 or 1,234,568."""
    return _fixed(value, _quantity_decimals(value), 0)


def last_digit(value: float) -> float:
    """What the last digit that `quantity` shows is worth."""
    return 10.0 ** -_quantity_decimals(value)


def _amount(value: float) -> str:
    """0.50, 485.00 or 1,234,568."""
    return _fixed(value, 0, 0) if abs(value) >= 1e6 else _fixed(value, _decimals(value), 2)


def compact(value: float) -> str:
    """485, 12.3k, 4.5M or 263bn: for axes, legends and other tight places."""
    for size, suffix in ((1e12, "tn"), (1e9, "bn"), (1e6, "M"), (1e3, "k")):
        if math.isfinite(value) and abs(value) >= max(size * 0.9995, 1e4):
            return _fixed(value / size, 0 if abs(value) >= 100 * size else 1, 0) + suffix
    return _fixed(value, 0, 0) if abs(value) >= 100 else quantity(value)


def signed(value: float, shown: Callable[[float], str]) -> str:
    return ("+" if value > 0 else "−" if value < 0 else "") + shown(abs(value))


@dataclass(frozen=True)
class Money:
    """Writes amounts in one currency: `money(485)` is R$ 485.00. See `settings.money_of`."""

    currency: str = ""

    def __call__(self, value: float) -> str:
        return self._marked(_amount(value), value)

    def compact(self, value: float) -> str:
        return self._marked(
            _amount(value) if 0 < abs(value) < 100 and value % 1 else compact(value), value
        )

    def fixed(self, value: float, decimals: int) -> str:
        return self._marked(fixed(value, decimals), value)

    def signed(self, value: float, short: bool = False) -> str:
        return signed(value, self.compact if short else self)

    def number_format(self, digits: str) -> str:
        """A spreadsheet's format, such as #,##0.00, with the currency before it as plain text."""
        literal = self._prefix.replace('"', "")
        return f'"{literal}"{digits}' if literal else digits

    @property
    def _prefix(self) -> str:
        """$5 and €5, but R$ 5 and USD 5."""
        return self.currency + " " * (len(self.currency) > 1 or self.currency.isalpha())

    def _marked(self, figure: str, value: float) -> str:
        if not math.isfinite(value):
            return figure
        return "-" * figure.startswith("-") + self._prefix + figure.removeprefix("-")


def percent(fraction: float) -> str:
    """Anything short of the whole never reads as 100%."""
    shown = min(fraction, 0.999) if fraction < 1 - 1e-12 else fraction
    return "" if math.isnan(fraction) else _fixed(100 * shown, 1, 0) + "%"


def counted(count: int, noun: str, plural: str = "") -> str:
    """1 site, or 5,676 sites."""
    return f"{_fixed(count, 0, 0)} {noun if count == 1 else plural or noun + 's'}"


def listed(names: Iterable[str], most: int = 3, quoted: bool = False) -> str:
    """A, B and C; or A, B, C and 12 others. Each name is given once, and a long one is cut."""
    distinct = list(dict.fromkeys(names))
    named = distinct if len(distinct) <= most + 1 else distinct[:most]
    shown = [name if len(name) <= 70 else name[:69] + "…" for name in named]
    shown = [f"“{name}”" for name in shown] if quoted else shown
    if len(distinct) > len(named):
        shown.append(counted(len(distinct) - len(named), "other"))
    return " and ".join([", ".join(shown[:-1]), shown[-1]] if len(shown) > 1 else shown)


def spans(names: Sequence[str], chosen: Iterable[bool]) -> str:
    """Some of a series in runs, such as "Jan, Mar to May and Sep"."""
    runs = [
        [name for name, _ in run]
        for is_chosen, run in groupby(zip(names, chosen, strict=True), key=lambda pair: pair[1])
        if is_chosen
    ]
    parts = [[f"{run[0]} to {run[-1]}"] if len(run) > 2 else run for run in runs]
    return listed((name for part in parts for name in part), most=5)


def unaccented(text: str) -> str:
    return text if text.isascii() else _ACCENTS.sub("", unicodedata.normalize("NFKD", text))


def folded(text: str) -> str:
    """Without case or accents, so that "sao" finds "São"."""
    return unaccented(text).casefold()


def squeezed(heading: str) -> str:
    """“Shortage Penalty”, “shortage-penalty” and “ShortagePenalty:” all give “shortagepenalty”."""
    lower = unicodedata.normalize("NFKC", heading).casefold()
    return re.sub(r"[\s_\-\u200b\ufeff]+", "", lower).strip("*:")
