"""What tables and forms both say about an input cell: its hint, its choices, its base value."""

import math

import numpy as np

from mpcplanner.arrays import Floats, Texts
from mpcplanner.memo import by_identity
from mpcplanner.readable import counted, money, quantity
from mpcplanner.scenario.freight import distances, route_freight
from mpcplanner.scenario.names import names_of
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.schema import SCHEMA, Column, Type
from mpcplanner.scenario.table import Cell, Table
from mpcplanner.ui.document import Document
from mpcplanner.ui.widgets.grid_model import Places
from mpcplanner.ui.widgets.number_text import exact_text


def cell_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else exact_text(cell, grouped=True)


def route_figures(scenario: Scenario) -> tuple[Floats, Floats]:
    """Each route's distance and freight, whether given or worked out."""
    return _route_figures(scenario["sites"], scenario["routes"], scenario["modes"])


@by_identity
def _route_figures(*tables: Table) -> tuple[Floats, Floats]:
    scenario = Scenario(tables)
    return distances(scenario), route_freight(scenario)


def blank_hint(scenario: Scenario, table: str, row: int, column: Column) -> str:
    """What applies where the cell is blank: the very figure, if it can be worked out."""
    if table == "routes" and column.name == "route":
        return str(names_of(scenario[table])[row])
    if table == "routes" and column.name == "distance":
        return quantity(route_figures(scenario)[0][row])
    if table == "routes" and column.name == "cost":
        return money(route_figures(scenario)[1][row])
    if table == "demand" and column.name == "shortage_penalty":
        products = scenario["products"]
        penalties = products[column.name][products["product"] == scenario[table]["product"][row]]
        known = len(penalties) and not math.isnan(penalties[0])
        return money(penalties[0]) if known else "must be met"
    return _SHORTER.get((table, column.name), column.blank or "")


_SHORTER = {
    ("products", "shortage_penalty"): "must be met",
    ("handling", "product"): "any other",
    ("sites", "latitude"): "automatic",
    ("sites", "longitude"): "automatic",
}


def column_tip(column: Column) -> str:
    blank = "It must be filled in." if column.required else f"Blank: {column.blank}."
    return f"{column.help}\n{blank}"


def has_offer(table: str, column: Column) -> bool:
    return column.type is not Type.NUMBER and (
        SCHEMA[table].key != (column.name,) and column.name not in ("colour", "where", "value")
    )


def offered_names(scenario: Scenario, table: str, row: int, column: Column) -> Texts:
    """What a cell's drop-down lists. `row` may be the one after the last."""
    own = scenario[table]
    beside = own.row(row) if row < len(own) else {}
    if column.choices:
        return np.array(column.choices, dtype=object)
    if column.refers_to:
        return names_of(scenario[column.refers_to])
    match table, column.name:
        case "limit_terms", "place":
            return names_of(
                scenario["routes" if beside.get("activity") == "transport" else "sites"]
            )
        case "taxes", _:
            return scenario["sites"]["region"]
        case "routes", "mode":
            return _joined(scenario["modes"]["mode"], own["mode"])
        case "changes", "table":
            return np.array([name for name in SCHEMA if name != table], dtype=object)
        case "changes", "column" if beside.get("table") in SCHEMA:
            return np.array(list(scenario[str(beside["table"])].columns), dtype=object)
    return own[column.name]


@by_identity
def _joined(first: Texts, second: Texts) -> Texts:
    return np.concatenate([first, second])


def places_of(table: Table) -> Places:
    known = table.schema.by_name
    if table.name == "routes":
        return Places(routes=names_of(table), ends=(table["origin"], table["destination"]))
    if table.name == "limit_terms":
        by_route = table["activity"] == "transport"
        return Places(
            np.where(by_route, "", table["place"]), np.where(by_route, table["place"], "")
        )
    sites, routes = (table[name] if name in known else None for name in ("site", "route"))
    return Places(sites, routes)


def whatif_note(document: Document, table: str, row: int, column: str) -> str:
    """How the active what-if changed a cell; blank if it did not."""
    if not document.whatif or not document.changed_cells(table, column)[row]:
        return ""
    before = document.base_cell(table, row, column)
    if before is None:
        return f"Added by the what-if “{document.whatif}”."
    return (
        f"Changed by the what-if “{document.whatif}”. In the base: {cell_text(before) or 'blank'}."
    )


def also_deleted(before: Scenario, after: Scenario, table: str) -> str:
    """A word on the rows of other tables that went with some of this one's; blank if none did."""
    others = [
        f"{counted(len(old) - len(new), 'row')} of {old.schema.label}"
        for old, new in zip(before, after, strict=True)
        if old.name not in (table, "changes") and len(new) < len(old)
    ]
    return f"Also deleted: {', '.join(others)}. Undo brings them back." if others else ""
