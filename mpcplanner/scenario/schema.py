"""One row per column. It drives reading, checks, editors, tooltips and the manual."""

import math
from dataclasses import dataclass, replace
from enum import Enum
from functools import cached_property

from mpcplanner.scenario.activities import COUNTABLE

KINDS = ("factory", "base", "consumer")
OPERATIONS = ("set", "scale", "add", "insert", "remove")
NOTE = "note"  # in the place of an operation: the row changes nothing, and holds a what-if's note
SPANS = ("period", "horizon")
LARGEST = 1e15  # Beyond this a float no longer holds whole units.


class Type(Enum):
    TEXT = "text"
    NUMBER = "number"
    CHOICE = "choice"


@dataclass(frozen=True)
class Column:
    name: str
    type: Type
    help: str
    blank: str | None = None  # what a blank cell means, as shown; None where one is an error
    default: float | str | None = None  # the value that a blank stands for, where there is one
    title: str = ""  # shown instead of the name
    unit: str = ""
    refers_to: str = ""  # the table whose names this column holds
    choices: tuple[str, ...] = ()
    low: float = -LARGEST
    high: float = LARGEST
    feature: str = ""  # as in features.py; blank for what every planner sees, or as for its table

    @property
    def required(self) -> bool:
        return self.blank is None

    @property
    def label(self) -> str:
        return self.title or self.name.replace("_", " ").capitalize().replace("Co2", "CO2")


@dataclass(frozen=True)
class TableSchema:
    name: str
    noun: str  # one row, as in "There is no site named ..."
    help: str
    key: tuple[str, ...]  # no two rows agree on all of these; empty where rows may repeat
    columns: tuple[Column, ...]
    feature: str = ""

    @property
    def label(self) -> str:
        return self.name.replace("_", " ").capitalize()

    @cached_property
    def by_name(self) -> dict[str, Column]:
        return {column.name: column for column in self.columns}


# What a blank number means: a number, words, or words with the number that they stand for.
_Blank = float | str | tuple[str, float] | None
_UNLIMITED, _NO_LEAST, _NO_MOST = ("unlimited", math.inf), ("open", -math.inf), ("open", math.inf)


def _text(name: str, help: str, blank: str | None = None, refers_to: str = "") -> Column:
    return Column(name, Type.TEXT, help, blank, refers_to=refers_to)


def _choice(name: str, help: str, choices: tuple[str, ...], blank: str | None = None) -> Column:
    return Column(name, Type.CHOICE, help, blank, choices=choices)


def _yes_no(name: str, help: str) -> Column:
    return Column(name, Type.CHOICE, help, "no", default="no", choices=("yes", "no"))


def _number(
    name: str, help: str, blank: _Blank, unit: str, low: float = -LARGEST, high: float = LARGEST
) -> Column:
    if isinstance(blank, int | float):
        blank = f"{blank:g}", float(blank)
    shown, default = blank if isinstance(blank, tuple) else (blank, None)
    return Column(name, Type.NUMBER, help, shown, default, unit=unit, low=low, high=high)


def _money(name: str, help: str, blank: _Blank = 0) -> Column:
    return _number(name, help, blank, "money per unit")


def _freight(help: str, blank: str) -> Column:
    return replace(_money("cost", help, blank), title="Freight")


def _bounds(what: str) -> tuple[Column, Column]:
    return (
        _number("capacity", f"The most {what}. 0 is closed.", _UNLIMITED, "units", 0, math.inf),
        _number("minimum", f"The least {what}.", 0, "units", 0),
    )


def _site(help: str, name: str = "site", title: str = "") -> Column:
    return Column(name, Type.TEXT, help, title=title, refers_to="sites")


def _product(help: str, name: str = "product", blank: str | None = None) -> Column:
    return _text(name, help, blank, refers_to="products")


def _closed(effect: str) -> Column:
    return _yes_no("closed", f"Shut it, keeping its figures: {effect}.")


def _diagram(name: str, way: str) -> Column:
    help = f"Its place {way} a diagram of sites without coordinates. It has no bearing on the plan."
    return _number(name, help, "placed automatically", "")


def _of(feature: str, *columns: Column) -> tuple[Column, ...]:
    return tuple(replace(column, feature=feature) for column in columns)


def _amount(name: str, help: str, blank: _Blank) -> Column:
    return _number(name, help, blank, "units", 0)


def _selling_price(blank: str) -> tuple[Column, ...]:
    return _of("prices", _money("selling_price", "What each delivered unit earns.", blank))


def _co2(what: str, blank: _Blank = 0) -> tuple[Column, ...]:
    return _of("co2", _number("co2", f"The CO2 of {what}.", blank, "CO2 per unit"))


def _decision(what: str) -> tuple[Column, ...]:
    return _of(
        "decisions",
        _yes_no("optional", f"Let the plan decide whether this {what} is open?"),
        _number("fixed_cost", "Paid for every period while it is open.", 0, "money"),
    )


(_PERIOD,) = _of(
    "periods",
    _text(
        "period",
        "The period that the row is for. Its blank cells take those of the row for all periods.",
        "every period",
        "periods",
    ),
)

_TABLES = (
    TableSchema(
        "products",
        "product",
        "Everything that is made, blended or delivered.",
        ("product",),
        (
            _text("product", "The name of a pure product or a blend."),
            _money("shortage_penalty", "What each undelivered unit costs.", "demand must be met"),
            _text("unit", "What its quantities are counted in, such as t or m³.", "units"),
            _text("colour", "Its colour on maps and charts, such as #0072B2.", "automatic"),
            *_selling_price("no revenue"),
        ),
    ),
    TableSchema(
        "recipes",
        "recipe row",
        "What each blend is made of. A component may itself be a blend.",
        ("blend", "component"),
        (
            _product("The product that is blended.", "blend"),
            _product("One of the products that go into it.", "component"),
            _number(
                "share",
                "Its part of the blend. Shares add up to 1 or 100.",
                "the plan chooses, if a range is given",
                "share",
                0,
            ),
            *_of(
                "specifications",
                _number(
                    "minimum_share", "The least part that the plan may choose.", "0", "share", 0
                ),
                _number("maximum_share", "The most that the plan may choose.", "all", "share", 0),
            ),
        ),
    ),
    TableSchema(
        "sites",
        "site",
        "The factories, bases and consumers.",
        ("site",),
        (
            _text("site", "The name of the site."),
            _choice("kind", "Picks the symbol. No route may leave a consumer.", KINDS),
            _number(
                "latitude", "North of the equator.", "placed automatically", "degrees", -90, 90
            ),
            _number(
                "longitude", "East of Greenwich.", "placed automatically", "degrees", -180, 180
            ),
            _text("region", "A state or area, for taxes and what-ifs.", "none"),
            *_bounds("that leaves the site, all products together"),
            _closed("nothing arrives, is made, is blended or leaves"),
            _diagram("diagram_x", "across"),
            _diagram("diagram_y", "down"),
            *_of(
                "periods",
                _number(
                    "storage_capacity",
                    "The most stock, all products together.",
                    _UNLIMITED,
                    "units",
                    0,
                    math.inf,
                ),
            ),
            *_decision("site"),
            *_of(
                "decisions", _yes_no("single_source", "Must all that arrives come from one site?")
            ),
        ),
    ),
    TableSchema(
        "production",
        "production row",
        "What each site can make. With no row, it makes none.",
        ("site", "product", "period"),
        (
            _site("Where it is made."),
            _product("What is made."),
            _money("cost", "The cost of making one unit."),
            *_bounds("that is made"),
            _PERIOD,
            *_co2("making one unit"),
            *_decision("production line"),
        ),
    ),
    TableSchema(
        "blending",
        "blending row",
        "Where each blend can be mixed. With no row, it cannot be mixed there.",
        ("site", "blend", "period"),
        (
            _site("Where it is mixed."),
            _product("The blend that is mixed.", "blend"),
            _money("cost", "The cost of mixing one unit of blend."),
            *_bounds("blend that is mixed"),
            _PERIOD,
            *_co2("mixing one unit of blend"),
            *_decision("blending line"),
        ),
    ),
    TableSchema(
        "handling",
        "handling row",
        "The cost and bounds of one product leaving a site. With no row, it is free and unlimited.",
        ("site", "product", "period"),
        (
            _site("The site that it leaves."),
            _product("The product that leaves.", blank="each product with no row of its own here"),
            _money("cost", "The cost of one unit leaving."),
            *_bounds("of this product that leaves"),
            _PERIOD,
        ),
    ),
    TableSchema(
        "demand",
        "demand row",
        "What each site needs.",
        ("site", "product", "period"),
        (
            _site("Where it is needed."),
            _product("What is needed."),
            _number("quantity", "How much is needed.", None, "units", 0),
            _money("shortage_penalty", "What each undelivered unit costs.", "the product's"),
            _PERIOD,
            *_selling_price("the product's"),
        ),
    ),
    TableSchema(
        "routes",
        "route",
        "One-way links between sites. Parallel routes are fine.",
        ("route",),
        (
            _text(
                "route", "The name of the route.", "origin>destination, then >mode if it has one"
            ),
            _site("Where it starts.", "origin", "From"),
            _site("Where it ends.", "destination", "To"),
            _text(
                "mode", "Such as road or rail. Its rate card applies where cost is blank.", "none"
            ),
            _number("distance", "Its length.", "great circle times the mode's detour", "km", 0),
            _freight("The freight for one unit.", "from the mode's rate card"),
            *_bounds("that it carries, all products together"),
            _yes_no("only_listed", "Carry only its route products?"),
            _closed("it carries nothing"),
            *_of(
                "periods",
                _number("lead_time", "How long goods take, in whole periods.", 0, "periods", 0),
            ),
            *_co2("carrying one unit", "the mode's CO2 per km times the distance"),
            *_decision("route"),
        ),
    ),
    TableSchema(
        "route_products",
        "route product",
        "One product's own freight and bounds on a route.",
        ("route", "product", "period"),
        (
            _text("route", "The route.", refers_to="routes"),
            _product("The product."),
            _freight("The freight for one unit of this product.", "the route's"),
            *_bounds("of this product that it carries"),
            _PERIOD,
        ),
    ),
    TableSchema(
        "limits",
        "limit",
        "Bounds on a weighted sum of activities, which the limit terms list.",
        ("limit",),
        (
            _text("limit", "The name of the limit."),
            _number("minimum", "The least that the sum may be.", _NO_LEAST, "units", -math.inf),
            _number("maximum", "The most that the sum may be.", _NO_MOST, "units", high=math.inf),
            *_of(
                "periods",
                replace(
                    _choice(
                        "span",
                        "Whether it holds in each period, or once over all.",
                        SPANS,
                        "period",
                    ),
                    default="period",
                ),
            ),
        ),
    ),
    TableSchema(
        "limit_terms",
        "limit term",
        "What each limit counts. Terms add up; one that cannot happen counts as 0.",
        (),
        (
            _text("limit", "The limit that this counts towards.", refers_to="limits"),
            _choice("activity", "What is counted.", tuple(COUNTABLE)),
            _text("place", "A route for transport, otherwise a site."),
            _product("The product or blend that is counted.", blank="every product"),
            _number("weight", "What each unit counts for. It may be negative.", 1, "factor"),
        ),
    ),
    TableSchema(
        "modes",
        "mode",
        "Rate cards, which price the routes that have no cost of their own.",
        ("mode",),
        (
            _text("mode", "The name of the mode, as in the routes."),
            _number("cost_per_km", "Freight for one unit over one km.", 0, "money per unit-km"),
            _money("cost_per_unit", "Freight for one unit, whatever the distance."),
            _number("detour", "How much longer than a straight line it runs.", 1, "factor", 0),
            *_of(
                "co2",
                _number("co2_per_km", "The CO2 of one unit over one km.", 0, "CO2 per unit-km"),
            ),
        ),
    ),
    TableSchema(
        "taxes",
        "tax",
        "Money per unit moved between regions. All matching rows add up.",
        (),
        (
            _text("origin_region", "The region where the route starts.", "any region"),
            _text("destination_region", "The region where the route ends.", "any region"),
            _product("The product that is taxed.", blank="every product"),
            _money("amount", "The tax on one unit. A negative amount is a credit.", None),
        ),
    ),
    TableSchema(
        "qualities",
        "quality value",
        "What each component holds or scores, such as nitrogen, sulphur or octane.",
        ("product", "quality"),
        (
            _product("The component."),
            _text("quality", "The name of the quality."),
            _number("value", "Its value, in any unit that the specifications also use.", None, ""),
        ),
        "specifications",
    ),
    TableSchema(
        "specs",
        "specification",
        "The range of each quality of a blend, which is the weighted mean of its components'.",
        ("blend", "quality"),
        (
            _product("The blend.", "blend"),
            _text("quality", "The name of the quality."),
            _number("minimum", "The least that it may be.", _NO_LEAST, "", -math.inf),
            _number("maximum", "The most that it may be.", _NO_MOST, "", high=math.inf),
        ),
        "specifications",
    ),
    TableSchema(
        "periods",
        "period",
        "The periods of the plan, in order of time. Every figure is for one period.",
        ("period",),
        (_text("period", "The name of the period, such as Jan or Week 1."),),
        "periods",
    ),
    TableSchema(
        "storage",
        "storage row",
        "What each site can keep from one period to the next. With no row, it keeps none.",
        ("site", "product", "period"),
        (
            _site("Where it is kept."),
            _product("What is kept."),
            _PERIOD,
            _money("cost", "The cost of one unit in stock at the end of a period."),
            *_bounds("stock at the end of a period"),
            _amount("opening", "The stock before the first period.", 0),
            _amount("closing", "The least stock after the last period.", 0),
        ),
        "periods",
    ),
    TableSchema(
        "calendar",
        "calendar row",
        "Changes that hold for one period each, applied in row order.",
        (),
        (
            _text("period", "The period in which it holds.", refers_to="periods"),
            _text("table", "The table that it changes."),
            _text("where", "Which rows, such as mode=barge.", "all rows"),
            _text("column", "The figure that it changes, or closed."),
            _choice("operation", "What it does.", OPERATIONS[:3]),
            _text("value", "The new value, the factor or the amount to add.", "a blank cell"),
        ),
        "periods",
    ),
    TableSchema(
        "settings",
        "row of settings",
        "One row of figures for the whole plan.",
        (),
        (
            _text("currency", "The sign or code of your money, such as R$ or USD.", "none shown"),
            *_of(
                "co2",
                _number("carbon_price", "Charged on all CO2.", 0, "money per CO2"),
                _number(
                    "co2_limit",
                    "The most CO2 of the whole plan.",
                    _UNLIMITED,
                    "CO2",
                    high=math.inf,
                ),
            ),
            *_of(
                "periods", _yes_no("cyclic", "Does the last period's stock carry into the first?")
            ),
        ),
        "currency",
    ),
    TableSchema(
        "changes",
        "change",
        "Named what-ifs: changes applied to the base, in row order.",
        (),
        (
            _text("whatif", "The what-if that this change belongs to."),
            _text("table", "The table that it changes.", "the row only names a what-if"),
            _text(
                "where",
                "Which rows, such as site=B2; blend=Mix. For insert, the new row.",
                "all rows",
            ),
            _text("column", "The column that it changes.", "none: for insert and remove"),
            _choice(
                "operation", "What it does.", (*OPERATIONS, NOTE), "the row only names a what-if"
            ),
            _text("value", "The new value, factor or amount to add; or the note.", "a blank cell"),
        ),
    ),
)

SCHEMA = {table.name: table for table in _TABLES}
# The tables whose rows may name a period, which is then the last part of their key.
BY_PERIOD = tuple(table.name for table in _TABLES if table.key[1:][-1:] == ("period",))
