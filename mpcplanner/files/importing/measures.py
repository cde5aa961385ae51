"""What a heading says of its figures: money or tonnes, fixed or per unit, km or miles.

A heading that shares a word with a column may still measure something else. "Minimum charge" is no
minimum flow and "Cost per km" no freight, so each column accepts only some measures.
"""

import re
from enum import Enum, auto
from functools import lru_cache

from mpcplanner.geography.towns import fold
from mpcplanner.scenario.schema import Column
from mpcplanner.scenario.typed_cells import CURRENCY, KM_PER_MILE


class Measure(Enum):
    UNSTATED = auto()
    QUANTITY = auto()
    MONEY = auto()
    SELLING_PRICE = auto()
    FIXED_COST = auto()
    CHARGE = auto()  # money for a load, a year or all units together
    PER_DISTANCE = auto()
    DISTANCE = auto()
    DURATION = auto()  # in no stated unit
    TIME = auto()  # in days, hours or weeks
    PERCENT = auto()
    CO2 = auto()
    CO2_PER_DISTANCE = auto()


def _any_of(words: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{words})\b")


_MILES = _any_of("mi|miles?|mileage|milhas?|millas?")
_KM = _any_of("t?kms?|kilomet(?:re|er|ro)s?|quilometros?")
_DISTANCE = _any_of("dist|distances?|distancias?")
_PER = _any_of("per|por|tkm|rate")
_MONEY = _any_of(
    "money|costs?|custos?|costos?|costes?|prices?|precos?|precios?|charges?|fees?|tarifas?|tariffs?"
    "|taxa|revenue|receita|faturamento|spend|penalty|multa"
)
_FREIGHT = _any_of("freight|fretes?|fletes?|rates?")  # money, unless it is a freight volume
_QUANTITY = _any_of(
    "capacity|capacidade?|volumen?|quantity|qty|quantidade|cantidad|demanda?"
    "|production rate|flow rate"
)
_FIXED = _any_of("fixed|fix[oa]s?|fij[oa]s?|set ?up|overheads?|rent|aluguel|alquiler|opening cost")
_SELLING = _any_of("selling|sell|sales? price|de venda|de venta|unit revenue")
_LUMP = _any_of(
    "min|minimum|minim[oa]|max|maximum|maxim[oa]|total|annual|anual|yearly|monthly|mensal|mensual"
    "|(?:per|por) (?:truck|trip|load|shipment|year|month|day|caminhao|camion|viagem|viaje|ano|mes)"
)
_TIME = re.compile(r"(?<!per )(?<!por )\b(?:days?|dias?|hours?|hrs?|horas?|weeks|semanas)\b")
_DURATION = _any_of("time|leadtime|transit|prazo|plazo|tempo|tiempo")
_CO2 = _any_of("(?:kg|t)?co2e?|co 2|emissions?|emissao|emissoes|emision(?:es)?|ghg")
_YEARLY = _any_of("annual|anual|yearly|k?tp[ay]|mtpa|(?:per|por) (?:year|yr|annum|ano)")
_THOUSANDS = _any_of("000s?|thousands?|mil|milhares|kt|kton|ktonnes|ktpa|ktpy")
_MILLIONS = _any_of("millions?|milhoes|millones|mtpa")
_SIGN = re.compile(rf"(?<![A-Za-z]){CURRENCY}(?![a-z])")

_BY_NAME = {
    "fixed_cost": {Measure.FIXED_COST},
    "selling_price": {Measure.MONEY, Measure.SELLING_PRICE},
    "cost_per_km": {Measure.PER_DISTANCE},
    "cost_per_unit": {Measure.UNSTATED, Measure.MONEY, Measure.FIXED_COST},  # whatever the distance
    "distance": {Measure.UNSTATED, Measure.DISTANCE},
    "lead_time": {Measure.UNSTATED, Measure.DURATION},
    "minimum_share": {Measure.UNSTATED, Measure.PERCENT},
    "maximum_share": {Measure.UNSTATED, Measure.PERCENT},
    "co2": {Measure.CO2},
    "co2_per_km": {Measure.CO2_PER_DISTANCE},
    "co2_limit": {Measure.CO2},
    "carbon_price": {Measure.CO2, Measure.MONEY},
}
_BY_UNIT = {
    "units": {Measure.UNSTATED, Measure.QUANTITY},
    "money per unit": {Measure.UNSTATED, Measure.MONEY},
}


def words_of(heading: str) -> str:
    """Folded, with camel case taken apart."""
    return fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:120]))


@lru_cache(maxsize=20_000)
def measure_of(heading: str) -> Measure:
    words = words_of(_SIGN.sub(" money ", heading[:120]).replace("/", " per "))
    is_money = _MONEY.search(words) or (_FREIGHT.search(words) and not _QUANTITY.search(words))
    has_length = _KM.search(words) or _MILES.search(words)
    if _CO2.search(words):
        return Measure.CO2_PER_DISTANCE if has_length else Measure.CO2
    # In order: "Fixed cost per km" is a rate, and "Minimum cost" is not the cost.
    signs = {
        Measure.PER_DISTANCE: has_length and (is_money or _PER.search(words)),
        Measure.FIXED_COST: _FIXED.search(words) and not _QUANTITY.search(words),
        Measure.CHARGE: is_money and _LUMP.search(words),
        Measure.SELLING_PRICE: is_money and _SELLING.search(words),
        Measure.MONEY: is_money,
        Measure.TIME: _TIME.search(words),
        Measure.DURATION: _DURATION.search(words),
        Measure.DISTANCE: has_length or _DISTANCE.search(words),
        Measure.PERCENT: "%" in heading,
        Measure.QUANTITY: _QUANTITY.search(words),
    }
    return next((measure for measure, found in signs.items() if found), Measure.UNSTATED)


def suits(heading: str, column: Column) -> bool:
    """False where the heading measures something that the column does not hold."""
    allowed = _BY_NAME.get(column.name) or _BY_UNIT.get(column.unit)
    return allowed is None or measure_of(heading) in allowed


def km_in_unit(text: str) -> float | None:
    """How many km the unit of length in this text has. None where it names none."""
    words = words_of(text)
    return KM_PER_MILE if _MILES.search(words) else 1.0 if _KM.search(words) else None


def days_in_unit(heading: str) -> float | None:
    """How many days the unit of time in this heading has. None where it names none."""
    unit = _TIME.search(words_of(heading))
    return {"d": 1.0, "h": 1 / 24}.get(unit[0][0], 7.0) if unit else None


def is_yearly(heading: str) -> bool:
    return bool(_YEARLY.search(words_of(heading.replace("/", " per "))))


def multiple_in(heading: str) -> int:
    """1,000 for "Capacity (kt)", and 1 for a heading that names no multiple."""
    words = words_of(heading)
    return 10**6 if _MILLIONS.search(words) else 1000 if _THOUSANDS.search(words) else 1
