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
}
# In the order in which they are said.
_PHRASES = {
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
}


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
        return f"{verb} {_rows(table, inserted_row(change) or where)}"
    if (column, change.operation) == ("closed", "set"):
        closes = as_choice(change.value, ("yes", "no")) == "yes"
        return f"{'Close' if closes else 'Reopen'} {_rows(table, where)}"
    if change.operation == "set" and identity(table) == (column,):
        return f"Rename {_rows(table, where)} to {change.value or 'nothing'}"
    was = _former(base, table, where, column) if base and change.operation == "set" else ""
    return f"{figure_name(table, where, change.column)}: {was}{_effect(change)}"


def figure_name(table: str, where: Where, column: str) -> str:
    """Such as "Blending capacity of Mix at B2"."""
    noun = table.removesuffix("s").replace("_", " ")
    figure = _FIGURES.get((table, snake_case(column)), f"{noun} {column.replace('_', ' ')}")
    text = f"{figure} {_scope(table, where) or 'everywhere'}"
    return text[0].upper() + text[1:]


def _rows(table: str, where: Where) -> str:
    noun, fields = SCHEMA[table].noun, {snake_case(field) for field, _ in where.terms}
    if not where.terms:
        return f"every {noun}"
    if fields == set(SCHEMA[table].key) and len(fields) == 1:
        return f"{noun} {_listed([name for _, name in where.terms])}"
    return f"{noun if fields >= set(identity(table)) else 'every ' + noun} {_scope(table, where)}"


def _scope(table: str, where: Where) -> str:
    wanted: dict[str, list[str]] = {}
    for field, value in where.terms:
        if value or snake_case(field) not in identity(table):
            wanted.setdefault(snake_case(field), []).append(value)
    phrases = _PHRASES | ({"blend": "in {}"} if table == "recipes" else {})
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
    if column and column.name == "share" and number <= 1:
        return f"{quantity(100 * number)}%"
    return quantity(number) or change.value or (column and column.blank) or "blank"


def _former(base: Scenario, table: str, where: Where, column: str) -> str:
    """What the one cell that a change sets holds in the base, or "" if there is no such cell."""
    try:
        rows = pick_rows(base, table, where)
    except BadChange:
        return ""
    if len(rows) != 1 or column not in base[table].columns:
        return ""
    value = as_text(base[table].cell(rows[0], column))
    return _effect(Change("", table, "", column, "set", value)) + " → "
