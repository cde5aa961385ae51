"""Changes in bulk: the parameters that planners scale, add to or sweep, and the arithmetic."""

from typing import NamedTuple

import numpy as np

from mpcplanner.arrays import Floats, Ints, filled, pick, tidy
from mpcplanner.scenario.changes import Change
from mpcplanner.scenario.changes.picking import pick_rows
from mpcplanner.scenario.changes.where import Where
from mpcplanner.scenario.freight import distances, route_co2, route_freight
from mpcplanner.scenario.names import general_rows, referred_rows
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.schema import BY_PERIOD
from mpcplanner.scenario.table import Table, typed_numbers


class Parameter(NamedTuple):
    """A column of figures, as a rule or a sweep offers it."""

    title: str
    table: str
    column: str
    fields: tuple[str, ...]  # what its rows are usefully picked by


_MADE, _BLENDED = ("site", "product", "region", "period"), ("site", "blend", "region", "period")
_NEEDED = ("region", "product", "site", "period")
_ROUTED = ("mode", "route", "origin", "destination", "origin_region", "destination_region")
PARAMETERS = (
    Parameter("Demand", "demand", "quantity", _NEEDED),
    Parameter("Freight", "routes", "cost", _ROUTED),
    Parameter("Site capacity", "sites", "capacity", ("site", "kind", "region")),
    Parameter("Production capacity", "production", "capacity", _MADE),
    Parameter("Production cost", "production", "cost", _MADE),
    Parameter("Blending capacity", "blending", "capacity", _BLENDED),
    Parameter("Blending cost", "blending", "cost", _BLENDED),
    Parameter("Handling capacity", "handling", "capacity", _MADE),
    Parameter("Handling cost", "handling", "cost", _MADE),
    Parameter("Route capacity", "routes", "capacity", _ROUTED),
    Parameter("Freight of one product", "route_products", "cost", ("product", "route", "mode")),
    Parameter("Rate per km", "modes", "cost_per_km", ("mode",)),
    Parameter("Tax", "taxes", "amount", ("origin_region", "destination_region", "product")),
    Parameter("Shortage penalty", "demand", "shortage_penalty", _NEEDED),
    Parameter("Limit's maximum", "limits", "maximum", ("limit",)),
    Parameter("Limit's minimum", "limits", "minimum", ("limit",)),
    Parameter("Selling price", "products", "selling_price", ("product",)),
    Parameter("Selling price at a site", "demand", "selling_price", _NEEDED),
    Parameter("Carbon price", "settings", "carbon_price", ()),
    Parameter("CO2 limit", "settings", "co2_limit", ()),
    Parameter("Fixed cost of a site", "sites", "fixed_cost", ("site", "kind", "region")),
    Parameter("Fixed cost of a route", "routes", "fixed_cost", _ROUTED),
    Parameter("Storage capacity of a site", "sites", "storage_capacity", ("site", "region")),
    Parameter("Storage capacity", "storage", "capacity", _MADE),
    Parameter("Storage cost", "storage", "cost", _MADE),
    Parameter("Minimum stock", "storage", "minimum", _MADE),
    Parameter("Opening stock", "storage", "opening", _MADE),
    Parameter("Closing stock", "storage", "closing", _MADE),
    Parameter("Lead time", "routes", "lead_time", _ROUTED),
    Parameter("Blend share", "recipes", "share", ("component", "blend")),
    Parameter("Minimum share", "recipes", "minimum_share", ("component", "blend")),
    Parameter("Maximum share", "recipes", "maximum_share", ("component", "blend")),
    Parameter("Specification's minimum", "specs", "minimum", ("blend", "quality")),
    Parameter("Specification's maximum", "specs", "maximum", ("blend", "quality")),
    Parameter("Quality of a component", "qualities", "value", ("product", "quality")),
)


def rule_changes(
    scenario: Scenario, parameter: Parameter, where: Where, operation: str, value: str
) -> list[Change]:
    """A rule on freight also reaches the products that have their own freight on those routes."""
    change = Change("", parameter.table, str(where), parameter.column, operation, value)
    if (parameter.table, parameter.column) != ("routes", "cost"):
        return [change]
    own = ~scenario["route_products"].is_blank("cost")
    if not own[pick_rows(scenario, "route_products", where)].any():
        return [change]
    return [change, change._replace(table="route_products")]


def figures_in_force(scenario: Scenario, table: str, column: str) -> Floats:
    """A column with its blanks filled in. NaN stays where a blank stands for no number.

    A blank route product cost stays too: it follows its route's, which a rule may also change.
    """
    values = scenario[table][column]
    if table == "calendar":
        return typed_numbers(values)[0]
    if (general := _inherits_from(scenario[table])) is not None:
        values = filled(values, pick(values, general, np.nan))
    if (table, column) == ("routes", "cost"):
        return route_freight(scenario)
    if (table, column) == ("routes", "distance"):
        return distances(scenario)
    if (table, column) == ("routes", "co2"):
        return route_co2(scenario)
    if table == "demand" and column in ("shortage_penalty", "selling_price"):
        product = referred_rows(scenario, table, "product")
        return filled(values, pick(scenario["products"][column], product, np.nan))
    default = scenario[table].schema.by_name[column].default
    return filled(values, float(default)) if default in (0, 1) else values


def calculated(
    scenario: Scenario, table: str, column: str, rows: Ints, operation: str, amount: float | Floats
) -> tuple[Ints, Floats]:
    """Those of the rows that have a figure to scale or add to, and their new figures."""
    old = figures_in_force(scenario, table, column)[rows]
    blank = scenario[table].is_blank(column)[rows]
    readable = blank | ~np.isnan(old if table == "calendar" else scenario[table][column][rows])
    if (general := _inherits_from(scenario[table])) is not None:
        readable &= ~(blank & np.isin(general[rows], rows))  # it follows a row that changes too
    is_unlimited = scenario[table].schema.by_name[column].default == np.inf
    if operation == "scale" and not np.any(amount) and is_unlimited:
        return rows[readable], np.zeros(readable.sum())
    with np.errstate(invalid="ignore", over="ignore"):
        new = tidy(old * amount) if operation == "scale" else tidy(old + amount, like=old)
    kept = readable & ~np.isnan(new) & ~(blank & (new == old))
    return rows[kept], new[kept]


def _inherits_from(table: Table) -> Ints | None:
    """For each row that names a period, the row for all periods or -1; None if none does."""
    if table.name not in BY_PERIOD or (is_general := table.is_blank("period")).all():
        return None
    return np.where(is_general, -1, general_rows(table))
