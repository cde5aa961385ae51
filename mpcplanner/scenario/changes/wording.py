"""Changes in planners' words, such as "Demand in SP: +10%"."""

import math

from mpcplanner.readable import listed, quantity, signed
from mpcplanner.scenario.changes import CHANGEABLE, BadChange, Change, snake_case
from mpcplanner.scenario.changes.picking import identity, inserted_row, pick_rows
from mpcplanner.scenario.changes.where import Where, lenient_where
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.schema import SCHEMA, Type
from mpcplanner.scenario.table import as_choice, as_text

_FIGURES = {
    ("demand", "quantity"): "demand",
    ("demand", "shortage_penalty"): "shortage penalty",
    ("products", "shortage_penalty"): "shortage penalty",
    ("recipes", "share"): "share",
    ("routes", "cost"): "freight",
    ("route_products", "cost"): "own freight",
    ("taxes", "amount"): "tax",
    ("modes", "cost_per_km"): "freight per km",
    ("modes", "cost_per_unit"): "fixed freight",
    ("modes", "co2_per_km"): "CO2 per km",
    ("products", "selling_price"): "selling price",
    ("demand", "selling_price"): "selling price",
    ("recipes", "minimum_share"): "minimum share",
    ("recipes", "maximum_share"): "maximum share",
    ("qualities", "value"): "content",
    ("specs", "minimum"): "minimum content",
    ("specs", "maximum"): "maximum content",
    ("sites", "storage_capacity"): "storage capacity",
    ("sites", "single_source"): "single sourcing",
    ("routes", "lead_time"): "lead time",
    ("storage", "minimum"): "minimum stock",
    ("storage", "opening"): "opening stock",
    ("storage", "closing"): "closing stock",
}
# In the order in which they are said.
_PHRASES = {
    "quality": "of {}",
    "component": "of {}",
    "product": "of {}",
    "blend": "of {}",
    "limit": "of {}",
    "site": "at {}",
    "place": "at {}",
    "kind": "at each {}",
    "route": "on {}",
    "mode": "by {}",
    "origin": "from {}",
    "origin_region": "from {}",
    "destination": "to {}",
    "destination_region": "to {}",
    "region": "in {}",
    "period": "in {}",
}
# Where these follow the name of what they contain.
_CONTAINERS = {"recipes": "blend", "specs": "blend", "qualities": "product"}


def described(change: Change, base: Scenario | None = None) -> str:
    """Given the base, it also says what a figure was."""
    table, column = snake_case(change.table), snake_case(change.column)
    where = lenient_where(change.where)
    if table not in CHANGEABLE or (where == Where() and change.where.strip("; ")):
        return " ".join(filter(None, change[1:6]))
    if change.operation in ("insert", "remove"):
        verb = "Add" if change.operation == "insert" else "Remove"
        if change.column and not change.where:
            return f"{verb} the column “{change.column}” of {table}"
        if table == "calendar" and change.operation == "insert":
            return _calendar_row(where)
        if table == "settings" and change.operation == "insert" and where.terms:
            return "; ".join(described(Change("", table, "", c, "set", v)) for c, v in where.terms)
        return f"{verb} {_rows(table, inserted_row(change) or where)}"
    if (column, change.operation) == ("closed", "set"):
        closes = as_choice(change.value, ("yes", "no")) == "yes"
        return f"{'Close' if closes else 'Reopen'} {_rows(table, where)}"
    if (column, change.operation) == ("optional", "set"):
        if as_choice(change.value, ("yes", "no")) == "yes":
            return f"Let the plan open or shut {_rows(table, where)}"
        return f"Keep {_rows(table, where)} open"
    if change.operation == "set" and identity(table) == (column,):
        return f"Rename {_rows(table, where)} to {change.value or 'nothing'}"
    was = _former(base, table, where, column) if base and change.operation == "set" else ""
    return f"{figure_name(table, where, change.column)}: {was}{_effect(change)}"


def figure_name(table: str, where: Where, column: str) -> str:
    """Such as "Blending capacity of Mix at B2"."""
    if table == "settings":
        known = SCHEMA[table].by_name.get(snake_case(column))
        return known.label if known else column
    noun = table.replace("ies", "y").removesuffix("s").replace("_", " ")
    figure = _FIGURES.get((table, snake_case(column)), f"{noun} {column.replace('_', ' ')}")
    text = f"{figure.replace(' co2', ' CO2')} {_scope(table, where) or 'everywhere'}"
    return text[0].upper() + text[1:]


def _rows(table: str, where: Where) -> str:
    noun, fields = SCHEMA[table].noun, {snake_case(field) for field, _ in where.terms}
    if not where.terms:
        return "the settings" if table == "settings" else f"every {noun}"
    if fields == set(SCHEMA[table].key) and len(fields) == 1:
        return f"{noun} {_listed([name for _, name in where.terms])}"
    if table == "sites" and fields == {"kind"}:
        return f"every {_listed([kind for _, kind in where.terms])}"
    is_one = fields >= set(identity(table)) - {"period"}
    return f"{noun if is_one else 'every ' + noun} {_scope(table, where)}"


def _calendar_row(cells: Where) -> str:
    """Such as "In Mar: Close route River"."""
    given = {snake_case(column): value for column, value in cells.terms}
    row = Change._make([*(given.get(name, "") for name in SCHEMA["calendar"].by_name), ()])
    if not row.whatif or snake_case(row.table) not in CHANGEABLE:
        return f"Add {SCHEMA['calendar'].noun} {cells}".strip()
    return f"In {row.whatif}: {described(row)}"


def _scope(table: str, where: Where) -> str:
    given = {snake_case(column): value for column, value in where.terms}
    if (
        table == "calendar"
        and snake_case(given.get("table", "")) in CHANGEABLE
        and "column" in given
    ):
        inner = lenient_where(given.get("where", ""))
        figure = figure_name(snake_case(given["table"]), inner, given["column"])
        periods = Where(tuple(term for term in where.terms if snake_case(term[0]) == "period"))
        return f"for “{figure}” {_scope('periods', periods)}".strip()
    wanted: dict[str, list[str]] = {}
    for field, value in where.terms:
        if value or snake_case(field) not in identity(table):
            wanted.setdefault(snake_case(field), []).append(value)
    phrases = _PHRASES | ({_CONTAINERS[table]: "in {}"} if table in _CONTAINERS else {})
    fields = [*(f for f in phrases if f in wanted), *(f for f in wanted if f not in phrases)]
    parts = [
        phrases[field].format(_listed(wanted[field]))
        if field in phrases and all(wanted[field])
        else f"with {field.replace('_', ' ')} {_listed(wanted[field])}"
        for field in fields
    ]
    return " ".join(parts + ([f"(no. {where.nth})"] if where.nth else []))


def _listed(names: list[str]) -> str:
    return listed(name or "(blank)" for name in names)


def _effect(change: Change) -> str:
    column = SCHEMA[snake_case(change.table)].by_name.get(snake_case(change.column))
    try:
        number = float(change.value) if column and column.type is Type.NUMBER else math.nan
    except ValueError:
        number = math.nan
    if change.operation == "scale" and 0 < number < 2:
        return f"{signed(100 * (number - 1), quantity)}%"
    if change.operation == "scale":
        return f"× {quantity(number) or change.value}"
    if change.operation == "add":
        return signed(number, quantity) if math.isfinite(number) else f"+ {change.value}"
    if column and column.unit == "share" and number <= 1:
        return f"{quantity(100 * number)}%"
    return quantity(number) or change.value or (column and column.blank) or "blank"


def _former(base: Scenario, table: str, where: Where, column: str) -> str:
    """What the one cell that a change sets holds in the base, or "" if there is no such cell."""
    try:
        rows = pick_rows(base, table, where)
    except BadChange:
        return ""
    if (len(rows) != 1 and table != "settings") or column not in base[table].columns:
        return ""
    value = as_text(base[table].cell(rows[0], column)) if len(rows) else ""
    return _effect(Change("", table, "", column, "set", value)) + " → "
