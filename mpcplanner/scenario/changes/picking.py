"""The rows that a `where` picks, and the `where` that picks one row."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from mpcplanner.arrays import Ints, Texts, pick
from mpcplanner.memo import by_identity
from mpcplanner.scenario.changes import CHANGEABLE, BadChange, Change, snake_case
from mpcplanner.scenario.changes.where import Where, lenient_where
from mpcplanner.scenario.names import counts_at, locate, names_of, referred_rows
from mpcplanner.scenario.problems import closest
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.schema import SCHEMA, Type
from mpcplanner.scenario.table import OWN, Table, as_choice

ROUTE_PARTS = ("origin", "destination", "mode")
ONE_PERIOD = "To change a figure in one period only, add a row to the calendar."
_OF_A_SITE = ("region", "kind")
_OF_ENDS = ("region", "origin_region", "destination_region")
# Fields of related tables that a `where` may use, such as the region of a row's site.
_RELATED_FIELDS = {
    **dict.fromkeys(
        ("production", "blending", "handling", "demand", "storage", "limit_terms"), _OF_A_SITE
    ),
    "routes": _OF_ENDS,
    "route_products": (*ROUTE_PARTS, *_OF_ENDS),
}


def identity(table: str) -> tuple[str, ...]:
    """The columns that tell a table's rows apart: its key, or else all that hold no figures."""
    schema = SCHEMA[table]
    if schema.key or table == "settings":
        return schema.key
    return tuple(c.name for c in schema.columns if c.type is not Type.NUMBER and c.name != "value")


def without_blank_period(where: Where) -> Where:
    return where._replace(terms=tuple(term for term in where.terms if term != ("period", "")))


def identity_columns(table: Table) -> list[Texts]:
    return [names_of(table)] if table.name == "routes" else [table[c] for c in identity(table.name)]


def renames(table: Table, column: str, rows: Ints) -> bool:
    """Whether setting these cells changes the names by which a `where` picks their rows."""
    if table.name == "routes" and column in ROUTE_PARTS:
        return bool((table["route"][rows] == "").any())
    return column in identity(table.name)


def one_of(word: str, known: Sequence[str], column: str) -> str:
    if word in known:
        return word
    cause = f"There is no {column} “{word}”." if word else f"The {column} is blank."
    raise BadChange(column, cause, _remedy(word, known))


def column_named(table: Table, heading: str, place: str, also: Sequence[str] = ()) -> str:
    """The column that a heading means. `place` is the column of the change that holds it."""
    if heading in table.columns:
        return heading
    known = [*table.columns, *also]
    if found := [name for name in known if snake_case(name) == snake_case(heading)]:
        return found[0]
    cause = f"The {table.name} table has no column “{heading}”."
    if (place, snake_case(heading)) == ("where", "period"):
        raise BadChange(place, cause, ONE_PERIOD)
    raise BadChange(place, cause, _remedy(heading, known))


def _remedy(word: str, known: Sequence[str]) -> str:
    meant = closest(word, known)
    return f"Did you mean “{meant}”?" if meant else f"Use one of: {', '.join(known)}."


def wanted_values(table: Table, where: Where) -> dict[str, list[str]]:
    """By field. A field that is given several times may have any of its values."""
    wanted: dict[str, list[str]] = {}
    for heading, value in where.terms:
        field = column_named(table, heading, "where", _RELATED_FIELDS.get(table.name, ()))
        if value and (own := field + OWN) in table.columns and table.is_blank(field).all():
            field = own  # as a script from before that column had a meaning still calls it
        wanted.setdefault(field, []).append(value)
    return wanted


def pick_rows(scenario: Scenario, name: str, where: Where) -> Ints:
    """In the order of the table. Raises BadChange for a field that the table lacks."""
    table, rows = scenario[name], None
    for field, texts in wanted_values(table, where).items():
        columns, values = field_values(scenario, name, field), _as_cells(table, field, texts)
        if rows is None and field in table.columns and table[field].dtype == object:
            rows = np.sort(np.concatenate([_rows_by_text(columns[0])(text) for text in values]))
        else:
            rows = np.arange(len(table)) if rows is None else rows
            hits = [[cell in values for cell in column[rows].tolist()] for column in columns]
            rows = rows[np.array(hits, dtype=bool).any(axis=0)]
    rows = np.arange(len(table)) if rows is None else rows
    return rows if where.nth is None else rows[where.nth - 1 : where.nth]


def where_of(scenario: Scenario, name: str, row: int) -> Where:
    cells = [column[row] for column in identity_columns(scenario[name])]
    where = Where(tuple(zip(identity(name), cells, strict=True)))
    if "period" in identity(name) and not len(scenario["periods"]):
        where = without_blank_period(where) if scenario[name].is_blank("period").all() else where
    alike = pick_rows(scenario, name, where)
    return where if len(alike) == 1 else where._replace(nth=int(np.searchsorted(alike, row)) + 1)


def inserted_row(change: Change) -> Where | None:
    """What picks the row that an insert makes."""
    if change.operation != "insert" or change.table not in CHANGEABLE or change.column:
        return None
    if not (cells := dict(lenient_where(change.where).terms)) and change.where:
        return None
    if change.table == "routes" and not cells.get("route"):
        ends = cells.get("origin", ""), cells.get("destination", "")
        cells["route"] = ">".join([*ends, *filter(None, [cells.get("mode")])])
    terms = tuple((column, cells.get(column, "")) for column in identity(change.table))
    return without_blank_period(Where(terms))


def field_values(scenario: Scenario, name: str, field: str) -> list[Texts]:
    """Each row's value of a field. A route is in the regions of both its ends, so it has two."""
    table, sites = scenario[name], scenario["sites"]
    if field in table.columns:
        return [names_of(table) if (name, field) == ("routes", "route") else table.cells(field)]
    if name == "route_products":
        route = referred_rows(scenario, name, "route")
        return [pick(values, route, None) for values in field_values(scenario, "routes", field)]
    if name == "routes":
        ends = ROUTE_PARTS[:2] if field == "region" else [field.removesuffix("_region")]
        return [pick(sites["region"], referred_rows(scenario, name, end), None) for end in ends]
    if name == "limit_terms":
        at_site = np.where(counts_at(table, "routes"), -1, locate(table["place"], sites["site"]))
        return [pick(sites[field], at_site, None)]
    return [pick(sites[field], referred_rows(scenario, name, "site"), None)]


def _as_cells(table: Table, field: str, texts: list[str]) -> set[Any]:
    column = table.schema.by_name.get(field)
    if column is None and field == "kind" and field not in table.columns:
        column = SCHEMA["sites"].by_name[field]
    if column is None or column.type is Type.TEXT:
        return set(texts)
    if column.type is Type.NUMBER:
        return set(Table.of(table.name, {field: texts}).cells(field).tolist())
    words = {as_choice(text, column.choices) for text in texts}
    return words | {""} if column.default in words else words


@by_identity
def _rows_by_text(values: Texts) -> Callable[[str], Ints]:
    codes, texts = pd.factorize(values)
    code_of = dict(zip(texts.tolist(), range(len(texts)), strict=True))
    order = np.argsort(codes, kind="stable")
    starts = np.concatenate([[0], np.cumsum(np.bincount(codes))])

    def rows(text: str) -> Ints:
        code = code_of.get(text)
        return order[:0] if code is None else order[starts[code] : starts[code + 1]]

    return rows
