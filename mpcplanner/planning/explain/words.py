"""Bounds, amounts and prices in planners' words."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from mpcplanner.planning.plan import Plan
from mpcplanner.readable import money, quantity
from mpcplanner.scenario.calendar import set_in_calendar
from mpcplanner.scenario.edits import set_cells
from mpcplanner.scenario.names import rows_named
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.schema import SCHEMA

_SPOKEN = {"": "unit", "units": "unit", "t": "tonne", "tonnes": "tonne", "tons": "ton"}
_SPOKEN |= {word: word for word in _SPOKEN.values()}


@dataclass(frozen=True)
class Unit:
    one: str = "unit"
    many: str = "units"

    def amount(self, value: float) -> str:
        return f"{quantity(value)} {self.one if value == 1 else self.many}"


def unit_of(scenario: Scenario, product: str = "") -> Unit:
    """A product's unit. Without a product, the one that all have, if they agree."""
    products = scenario["products"]
    units = set(products["unit"][products["product"] == product] if product else products["unit"])
    written = units.pop() if len(units) == 1 else ""
    spoken = _SPOKEN.get(written)
    return Unit(spoken, spoken + "s") if spoken else Unit(written, written)


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


@dataclass(frozen=True)
class Bound:
    """One capacity, minimum or maximum of the input."""

    table: str
    row: int
    column: str
    is_minimum: bool
    place: str
    product: str
    value: float
    unit: Unit
    work: str  # what it bounds, such as "blending"
    period: str  # blank where it holds in every period
    is_in_calendar: bool
    spot: str  # the place as it is spoken of, such as "B1 → C1" for the route B1>C1

    @property
    def activity(self) -> str:
        """Such as "blending at B2"."""
        return f"{self.work} {self.preposition}{self.spot}"

    @property
    def preposition(self) -> str:
        return "at " if self.is_at_site else "on " if self.is_on_route else ""

    @property
    def label(self) -> str:
        """For lists and charts, where the place should come first."""
        return f"{self.spot}: {self.work}" if self.is_at_site or self.product else self.spot

    @property
    def name(self) -> str:
        """Such as "the capacity for blending at B2"."""
        return f"the {self.column} {'of' if self.table == 'limits' else 'for'} {self.activity}"

    def set_to(self, scenario: Scenario, value: float) -> Scenario:
        if self.is_in_calendar:
            return set_in_calendar(scenario, self.period, self.table, self.row, self.column, value)
        return set_cells(scenario, self.table, [self.row], {self.column: value})

    @property
    def is_on_route(self) -> bool:
        return self.table in ("routes", "route_products")

    @property
    def is_at_site(self) -> bool:
        return SCHEMA[self.table].key[:1] == ("site",)


def bound_at(plan: Plan, index: int) -> Bound:
    """The bound in one row of the shadow prices."""
    bounds, scenario = plan.bounds, plan.scenario
    table, place, product = bounds.table[index], bounds.place[index], bounds.product[index]
    work = bounds.work[index].format(place=place, product=product or "each product’s")
    if table == "blending" and (scenario["recipes"]["blend"] == product).all():
        work = "blending"  # there is only one blend
    spot = route_title(scenario, place) if table.startswith("route") else place
    unit, spot = (Unit(), f"“{place}”") if table == "limits" else (unit_of(scenario, product), spot)
    period = plan.compiled.periods[bounds.period[index]].name if bounds.period[index] >= 0 else ""
    cell = table, int(bounds.row[index]), bounds.column[index], bool(bounds.is_minimum[index])
    return Bound(
        *cell,
        place,
        product,
        float(bounds.value[index]),
        unit,
        work,
        period,
        bool(bounds.is_in_calendar[index]),
        spot,
    )


def route_title(scenario: Scenario, name: str) -> str:
    """Such as "Santos → Bauru (R12)", or with its mode where it has no name of its own."""
    routes = scenario["routes"]
    for row in rows_named(routes, [name]):
        origin, destination, mode = (routes[c][row] for c in ("origin", "destination", "mode"))
        detail = name if routes["route"][row] and name != f"{origin}>{destination}" else mode
        return f"{origin} → {destination}" + (f" ({detail})" if detail else "")
    return name


def effect(change: float, reach: float, unit: Unit) -> str:
    """What a step does to total cost: "saves 0.50, for up to 30 tonnes"."""
    if math.isinf(change):
        return "leaves no plan"
    if not change:
        return "changes nothing" + (
            "" if math.isinf(reach) else f", for up to {unit.amount(reach)}"
        )
    extent = "however many" if math.isinf(reach) else f"for up to {unit.amount(reach)}"
    return f"{'saves' if change < 0 else 'costs'} {money(abs(change))}, {extent}"


def steps(exact: Iterable[float], unit: Unit) -> list[str]:
    """A sentence for each side of a figure, from its prices up and down and their ranges."""
    up, down, range_up, range_down = exact
    said = [f"One more {unit.one} {effect(up, range_up, unit)}."]
    if range_down or math.isinf(down):
        said.append(f"One {unit.one} less {effect(-down, range_down, unit)}.")
    return said
