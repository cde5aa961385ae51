"""Bounds, amounts and prices in planners' words."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from mpcplanner.planning.plan import Plan
from mpcplanner.readable import Money, quantity, spans
from mpcplanner.scenario.calendar import set_in_calendar
from mpcplanner.scenario.edits import set_cells
from mpcplanner.scenario.names import rows_named
from mpcplanner.scenario.recipes import share_ranges
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.schema import SCHEMA
from mpcplanner.scenario.settings import money_of

_SPOKEN = {"": "unit", "units": "unit", "t": "tonne", "tonnes": "tonne", "tons": "ton"}
_SPOKEN |= {word: word for word in _SPOKEN.values()}
# How a bound is named, by its table and column, its table or neither: in full, and at its place.
_NAMES = {
    "": ("the {kind} for {activity}", "{kind} for {work}"),
    "limits": ("the {kind} of {activity}", "{kind} of {work}"),
    "recipes": ("the {kind} of {activity}", "{kind} of {work}"),
    "sites.storage_capacity": ("the storage capacity at {spot}", "storage capacity"),
    "storage.opening": ("the opening stock of {product} at {spot}", "opening stock of {product}"),
    "storage.closing": ("the closing stock of {product} at {spot}", "closing stock of {product}"),
    "settings.co2_limit": ("the CO2 limit", "CO2 limit"),
}


@dataclass(frozen=True)
class Unit:
    one: str = "unit"
    many: str = "units"
    size: float = 1.0  # of one, as a figure in its table
    money: Money = field(default_factory=Money)  # in which it is priced

    def amount(self, value: float) -> str:
        value /= self.size
        return f"{quantity(value)} {self.one if value == 1 else self.many}"

    @property
    def more(self) -> str:
        return f"One more {self.one}"

    @property
    def less(self) -> str:
        return f"One {self.one} less"


@dataclass(frozen=True)
class Point(Unit):
    """The step of a share or a quality. Where a point would be too large, it is a bare number."""

    def amount(self, value: float) -> str:
        return super().amount(value) if self.one else quantity(value)

    @property
    def more(self) -> str:
        return "One point more" if self.one else f"{quantity(self.size)} more"

    @property
    def less(self) -> str:
        return "One point less" if self.one else f"{quantity(self.size)} less"


def unit_of(scenario: Scenario, product: str = "") -> Unit:
    """A product's unit. Without a product, the one that all have, if they agree."""
    products = scenario["products"]
    units = set(products["unit"][products["product"] == product] if product else products["unit"])
    written = units.pop() if len(units) == 1 else ""
    spoken = _SPOKEN.get(written)
    one, many = (spoken, spoken + "s") if spoken else (written, written)
    return Unit(one, many, money=money_of(scenario))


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
    period: str  # blank where it holds in every period, or once for the whole plan
    is_in_calendar: bool
    spot: str  # the place as it is spoken of, such as "B1 → C1" for the route B1>C1
    is_linear: bool = True  # not so a share or a specification: its price is only today's slope
    holds_in: tuple[str, ...] = ()  # the periods, where it has no period of its own
    binds_in: tuple[str, ...] = ()  # those of them in which it is met exactly

    @property
    def kind(self) -> str:
        """Such as "capacity" or "maximum share"."""
        return self.column.replace("_", " ").replace("co2", "CO2")

    @property
    def activity(self) -> str:
        """Such as "blending at B2 in May"."""
        return self._in_its_period(self._activity)

    @property
    def _activity(self) -> str:
        return f"{self.work} {self.preposition}{self.spot}" if self.place else self.work

    @property
    def preposition(self) -> str:
        if not self.is_linear:
            return "in "
        return "at " if self.is_at_site else "on " if self.is_on_route else ""

    @property
    def label(self) -> str:
        """For lists and charts, where the place should come first."""
        label = f"{self.spot}: {self.work}" if self.is_at_site or self.product else self.spot
        return f"{label} ({self.period})" if self.period else label

    @property
    def name(self) -> str:
        """Such as "the capacity for blending at B2 in May"."""
        return self._in_its_period(self._named(0))

    @property
    def heading(self) -> str:
        """Where its place is already known: "Capacity for blending in May"."""
        return capitalised(self._in_its_period(self._named(1)))

    @property
    def binding(self) -> str:
        """A sentence on when a figure for every period binds. Blank for any other."""
        if not self.binds_in:
            return ""
        return f"It binds in {self.binding_periods}."

    @property
    def binding_periods(self) -> str:
        if self.binds_in == self.holds_in:
            return "every period"
        return spans(self.holds_in, [period in self.binds_in for period in self.holds_in])

    def step(self, is_rise: bool) -> str:
        """Such as "One more tonne of blending at B2" or "One point less nitrogen in 20-05-20"."""
        step = self.unit.more if is_rise else self.unit.less
        if not self.is_linear:
            return f"{step} {self.activity}"
        is_capacity = not self.is_minimum and (self.is_at_site or self.is_on_route)
        said = f"{step} of {self.activity}" if is_capacity else f"{step} in {self.name}"
        return f"{said} in each period" if self.holds_in else said

    def _named(self, form: int) -> str:
        forms = _NAMES.get(f"{self.table}.{self.column}") or _NAMES.get(self.table) or _NAMES[""]
        blanks = {"activity": self._activity, "kind": self.kind, "work": self.work}
        return forms[form].format(spot=self.spot, product=self.product, **blanks)

    def _in_its_period(self, text: str) -> str:
        return f"{text} in {self.period}" if self.period else text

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
    spot = {"limits": f"“{place}”", "settings": "CO2 limit"}.get(table, spot)
    period = plan.compiled.periods[bounds.period[index]].name if bounds.period[index] >= 0 else ""
    cell = table, int(bounds.row[index]), bounds.column[index], bool(bounds.is_minimum[index])
    return Bound(
        *cell,
        place,
        product,
        float(bounds.value[index]),
        replace(_unit_of_bound(scenario, table, cell[1], product), money=money_of(scenario)),
        work,
        period,
        bool(bounds.is_in_calendar[index]),
        spot,
        bool(bounds.is_linear[index]),
        *(((), ()) if period else _periods_of_bound(plan, index)),
    )


def _periods_of_bound(plan: Plan, index: int) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Those in which it holds, and those in which it binds."""
    each, names = plan.bounds.each, plan.scenario["periods"]["period"]
    if len(names) < 2:
        return (), ()
    entries = plan.bounds.entries_of(index)
    entries = entries[each.period[entries] >= 0]
    met = entries[each.is_met[entries] & plan.is_optimal]
    return tuple(names[np.unique(each.period[entries])]), tuple(names[np.unique(each.period[met])])


def _unit_of_bound(scenario: Scenario, table: str, row: int, product: str) -> Unit:
    if table == "recipes":
        return Point("point", "points", 0.01 / float(share_ranges(scenario[table]).unit[row]))
    if table == "specs":
        values = scenario["qualities"]["value"][scenario["qualities"]["quality"] == product]
        largest = float(abs(values).max(initial=0.0))
        if largest >= 10 or not largest:
            return Point("point", "points")
        return Point("", "", 10.0 ** math.floor(math.log10(largest) - 1))
    return Unit() if table in ("limits", "settings") else unit_of(scenario, product)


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
    if isinstance(unit, Point):
        return _effect_at_the_margin(change * unit.size, unit.money)
    if math.isinf(change):
        return "leaves no plan"
    if not change:
        return "changes nothing" + (
            "" if math.isinf(reach) else f", for up to {unit.amount(reach)}"
        )
    extent = "however many" if math.isinf(reach) else f"for up to {unit.amount(reach)}"
    return f"{'saves' if change < 0 else 'costs'} {unit.money(abs(change))}, {extent}"


def _effect_at_the_margin(change: float, money: Money) -> str:
    """Total cost is curved in a share or a specification, so no range goes with its slope."""
    if math.isinf(change):
        return "cannot be met by the blend"
    if not change:
        return "changes nothing at first"
    return f"{'saves' if change < 0 else 'costs'} about {money(abs(change))}, at today’s rate"


def steps(exact: Iterable[float], unit: Unit) -> list[str]:
    """A sentence for each side of a figure, from its prices up and down and their ranges."""
    up, down, range_up, range_down = exact
    said = [f"{unit.more} {effect(up, range_up, unit)}."]
    if range_down or math.isinf(down):
        said.append(f"{unit.less} {effect(-down, range_down, unit)}.")
    return said
