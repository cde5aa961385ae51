"""The figures that planners change in bulk or sweep, and the changes that one rule comes to."""

from typing import NamedTuple

from mpcplanner.scenario.changes import Change
from mpcplanner.scenario.changes.picking import pick_rows
from mpcplanner.scenario.changes.where import Where
from mpcplanner.scenario.scenario import Scenario


class Subject(NamedTuple):
    title: str
    table: str
    column: str
    fields: tuple[str, ...]  # what its rows are usefully picked by


_MADE, _BLENDED = ("site", "product", "region"), ("site", "blend", "region")
_ROUTED = ("mode", "route", "origin", "destination", "origin_region", "destination_region")
SUBJECTS = (
    Subject("Demand", "demand", "quantity", ("region", "product", "site")),
    Subject("Freight", "routes", "cost", _ROUTED),
    Subject("Site capacity", "sites", "capacity", ("site", "kind", "region")),
    Subject("Production capacity", "production", "capacity", _MADE),
    Subject("Production cost", "production", "cost", _MADE),
    Subject("Blending capacity", "blending", "capacity", _BLENDED),
    Subject("Blending cost", "blending", "cost", _BLENDED),
    Subject("Handling capacity", "handling", "capacity", _MADE),
    Subject("Handling cost", "handling", "cost", _MADE),
    Subject("Route capacity", "routes", "capacity", _ROUTED),
    Subject("Freight of one product", "route_products", "cost", ("product", "route", "mode")),
    Subject("Rate per km", "modes", "cost_per_km", ("mode",)),
    Subject("Tax", "taxes", "amount", ("origin_region", "destination_region", "product")),
    Subject("Shortage penalty", "demand", "shortage_penalty", ("region", "product", "site")),
    Subject("Limit's maximum", "limits", "maximum", ("limit",)),
    Subject("Limit's minimum", "limits", "minimum", ("limit",)),
    Subject("Blend share", "recipes", "share", ("component", "blend")),
)


def rule_changes(
    scenario: Scenario, subject: Subject, where: Where, operation: str, value: str
) -> list[Change]:
    """A rule on freight also reaches the products that have their own freight on those routes."""
    change = Change("", subject.table, str(where), subject.column, operation, value)
    if (subject.table, subject.column) != ("routes", "cost"):
        return [change]
    own = ~scenario["route_products"].is_blank("cost")
    if not own[pick_rows(scenario, "route_products", where)].any():
        return [change]
    return [change, change._replace(table="route_products")]
