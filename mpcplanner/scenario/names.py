"""From names to rows: what each table's rows are called, and which columns refer to them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from mpcplanner.arrays import Flags, Floats, Ints, Texts, filled, pick
from mpcplanner.memo import by_identity, many_by_identity
from mpcplanner.scenario.activities import COUNTABLE
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.schema import SCHEMA
from mpcplanner.scenario.table import Table

NAMED_TABLES = ("products", "sites", "modes", "limits", "routes", "periods")


def names_of(table: Table) -> Texts:
    """The names of the rows of one of the NAMED_TABLES; an unnamed route goes by its ends."""
    if table.name == "routes":
        return _route_names(table["route"], table["origin"], table["destination"], table["mode"])
    return table[table.schema.key[0]]


@by_identity
def _route_names(route: Texts, origin: Texts, destination: Texts, mode: Texts) -> Texts:
    names = route.copy()
    blank = route == ""
    by_mode = np.where(mode[blank] == "", "", ">" + mode[blank])
    names[blank] = origin[blank] + ">" + destination[blank] + by_mode
    return names


@by_identity
def _index(names: Texts) -> tuple[pd.Index, Ints]:
    index = pd.Index(names, dtype=object, copy=True)
    first = np.flatnonzero(~index.duplicated() & (names != ""))
    return index[first], first


@many_by_identity
def locate(wanted: Texts, names: Texts) -> Ints:
    """The first row with each wanted name; -1 for a blank or an unknown one."""
    index, rows = _index(names)
    return pick(rows, index.get_indexer(pd.Index(wanted, dtype=object)), -1)


def groups(*columns: NDArray[Any]) -> tuple[Ints, Ints]:
    """Rows that agree in all columns, in order of appearance: the group of each, and its first."""
    group = np.zeros(len(columns[0]), dtype=np.int64)
    for column in columns:
        group = pd.factorize(group * len(group) + pd.factorize(column)[0])[0]
    return group, np.unique(group, return_index=True)[1]


def rows_named(table: Table, wanted: Iterable[str]) -> Ints:
    """The rows of a named table that have these names. Unknown names are left out."""
    if not (names := list(wanted)):
        return np.arange(0)
    rows = locate(np.array(names, dtype=object), names_of(table))
    return rows[rows >= 0]


def referred_rows(scenario: Scenario, table: str, column: str) -> Ints:
    """For each row, the row that this column names in the table that it refers to, or -1."""
    target = SCHEMA[table].by_name[column].refers_to
    return locate(scenario[table][column], names_of(scenario[target]))


def site_and_product(scenario: Scenario, table: str, column: str = "product") -> tuple[Ints, Ints]:
    return referred_rows(scenario, table, "site"), referred_rows(scenario, table, column)


def route_ends(scenario: Scenario) -> tuple[Ints, Ints]:
    origin, destination = (referred_rows(scenario, "routes", c) for c in ("origin", "destination"))
    return origin, destination


def own_or_products(scenario: Scenario, column: str) -> Floats:
    """A column of the demand, with each blank taken from the product's; NaN where both are."""
    product = referred_rows(scenario, "demand", "product")
    return filled(scenario["demand"][column], pick(scenario["products"][column], product, np.nan))


def tables_keyed_by(places: str) -> list[str]:
    """The tables whose rows each belong to one of the sites, or one of the routes."""
    return [name for name, schema in SCHEMA.items() if schema.key[:1] == SCHEMA[places].key]


def counts_at(terms: Table, places: str) -> Flags:
    """The limit terms whose place is one of the sites, or one of the routes."""
    kinds = [name for name, kind in COUNTABLE.items() if kind.places == places]
    return np.isin(terms["activity"], kinds)


def general_rows(table: Table) -> Ints:
    """For each row of a table with periods, the row with the same key for all periods, or -1."""
    return general_rows_of(*(table[column] for column in table.schema.key))


def general_rows_of(*key: Texts) -> Ints:
    """The same, from the columns of its key, of which the period is the last."""
    group = groups(*key[:-1])[0]
    general, rows = np.full(len(group), -1), np.flatnonzero(key[-1] == "")
    general[group[rows]] = rows
    return general[group]


def unused_name(stem: str, taken: set[str]) -> str:
    """`stem 1`, `stem 2`, ...: the first that is not taken."""
    return next(name for n in range(1, len(taken) + 2) if (name := f"{stem} {n}") not in taken)


@dataclass(frozen=True)
class Reference:
    """A column that holds the names of another table, in the rows where `applies`."""

    table: str
    column: str
    target: str
    applies: Flags | bool = True


def references(scenario: Scenario) -> Iterator[Reference]:
    for schema in SCHEMA.values():
        for column in schema.columns:
            if column.refers_to:
                yield Reference(schema.name, column.name, column.refers_to)
    for places in ("routes", "sites"):
        yield Reference("limit_terms", "place", places, counts_at(scenario["limit_terms"], places))
