"""Scaling and adding, where a blank cell counts as the figure that it stands for."""

from math import isfinite

import numpy as np

from mpcplanner.arrays import Floats, Ints, filled, pick
from mpcplanner.scenario.freight import distances, route_freight
from mpcplanner.scenario.names import referred_rows
from mpcplanner.scenario.scenario import Scenario

_UNLIMITED = ("capacity", "maximum")


def figures_in_force(scenario: Scenario, table: str, column: str) -> Floats:
    """A column with its blanks filled in. NaN stays where a blank stands for no number.

    A blank route product cost stays too: it follows its route's, which a rule may also change.
    """
    values = scenario[table][column]
    if (table, column) == ("routes", "cost"):
        return route_freight(scenario)
    if (table, column) == ("routes", "distance"):
        return distances(scenario)
    if (table, column) == ("demand", "shortage_penalty"):
        product = referred_rows(scenario, table, "product")
        return filled(values, pick(scenario["products"][column], product, np.nan))
    default = scenario[table].schema.by_name[column].default
    return filled(values, default) if isinstance(default, float) and isfinite(default) else values


def calculated(
    scenario: Scenario, table: str, column: str, rows: Ints, operation: str, amount: float
) -> tuple[Ints, Floats]:
    """Those of the rows that have a figure to scale or add to, and their new figures."""
    old = figures_in_force(scenario, table, column)[rows]
    blank = scenario[table].is_blank(column)[rows]
    readable = blank | ~np.isnan(scenario[table][column][rows])
    if operation == "scale" and amount == 0 and column in _UNLIMITED:
        return rows[readable], np.zeros(readable.sum())
    with np.errstate(invalid="ignore", over="ignore"):
        new = _tidied(old * amount) if operation == "scale" else _tidied(old + amount, old)
    kept = readable & ~np.isnan(new) & ~(blank & (new == old))
    return rows[kept], new[kept]


def _tidied(values: Floats, like: Floats | float = 0.0) -> Floats:
    """Rounded to the 15 digits of a spreadsheet, so that 30 × 1.1 is 33."""
    with np.errstate(divide="ignore"):
        decimals = 14 - np.floor(np.log10(np.maximum(abs(values), np.abs(like))))
    exact = (decimals >= 0) & (decimals <= 22)  # the powers of ten that a float holds
    scale = 10.0 ** np.where(exact, decimals, 0)
    return np.where(exact, np.round(values * scale) / scale, values) + 0.0
