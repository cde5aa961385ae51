"""What tables and forms both say about an input cell: its hint, its choices, its base value."""

import math

import numpy as np

from mpcplanner.arrays import Floats, Ints, Texts
from mpcplanner.memo import by_identity
from mpcplanner.readable import Money, quantity
from mpcplanner.scenario.activities import ACTIVITIES, places_of_activity
from mpcplanner.scenario.freight import distances, route_co2, route_freight
from mpcplanner.scenario.names import names_of, referred_rows
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.schema import SCHEMA, Column, Type
from mpcplanner.scenario.table import Cell, Table
from mpcplanner.ui.document import Document
from mpcplanner.ui.widgets.number_text import exact_text

DIAGRAM_COLUMNS = ("diagram_x", "diagram_y")
_SHORT_HINTS = {
    ("products", "shortage_penalty"): "must be met",
    ("demand", "shortage_penalty"): "must be met",
    ("demand", "selling_price"): "no revenue",
    ("routes", "co2"): "",
    ("handling", "product"): "any other",
    ("routes", "distance"): "",
    ("routes", "cost"): "",
    **{("sites", c): "automatic" for c in ("latitude", "longitude", *DIAGRAM_COLUMNS)},
}


def cell_text(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell
    return "unlimited" if cell == np.inf else exact_text(cell, grouped=True)


def freight_of(scenario: Scenario) -> Floats:
    """Of each route, whether given or by its rate card."""
    return _freight(scenario["sites"], scenario["routes"], scenario["modes"])


def distance_of(scenario: Scenario) -> Floats:
    return _distance(scenario["sites"], scenario["routes"], scenario["modes"])


@by_identity
def _freight(*tables: Table) -> Floats:
    return route_freight(Scenario(tables))


@by_identity
def _distance(*tables: Table) -> Floats:
    return distances(Scenario(tables))


@by_identity
def _co2(*tables: Table) -> Floats:
    return route_co2(Scenario(tables))


def implied_figure(scenario: Scenario, table: str, row: int, column: str) -> float:
    """The figure that a blank cell takes from elsewhere; NaN if there is none."""
    match table, column:
        case "routes", "distance":
            return float(distance_of(scenario)[row])
        case "routes", "cost":
            return float(freight_of(scenario)[row])
        case "route_products", "cost":
            figures, source = freight_of(scenario), referred_rows(scenario, table, "route")[row]
        case "routes", "co2":
            return float(_co2(scenario["sites"], scenario["routes"], scenario["modes"])[row])
        case "demand", "shortage_penalty" | "selling_price":
            figures = scenario["products"][column]
            source = referred_rows(scenario, table, "product")[row]
        case _:
            return math.nan
    return float(figures[source]) if source >= 0 else math.nan


def blank_hint(scenario: Scenario, table: str, row: int, column: Column) -> str:
    """What applies where the cell is blank: the very figure, if it can be worked out."""
    if (table, column.name) == ("routes", "route"):
        return str(names_of(scenario[table])[row])
    figure = implied_figure(scenario, table, row, column.name)
    if not math.isnan(figure):
        return (
            quantity(figure) if column.name in ("distance", "co2") else Money()(figure)
        )  # bare, as it is typed
    return _SHORT_HINTS.get((table, column.name), column.blank or "")


def column_tip(column: Column) -> str:
    blank = "It must be filled in." if column.required else f"Blank: {column.blank}."
    return f"{column.help}\n{blank}"


def has_offer(table: str, column: Column) -> bool:
    return column.type is not Type.NUMBER and (
        SCHEMA[table].key != (column.name,) and column.name not in ("colour", "where", "value")
    )


def shows_choice(document: Document, column: str, value: str) -> bool:
    return column != "activity" or document.shows(ACTIVITIES[value].feature)


def offered_names(document: Document, table: str, row: int, column: Column) -> Texts:
    """What a cell's drop-down lists. `row` may be the one after the last."""
    scenario = document.scenario
    own = scenario[table]
    beside = own.row(row) if row < len(own) else {}
    if column.choices:
        return np.array(
            [c for c in column.choices if shows_choice(document, column.name, c)], dtype=object
        )
    if column.refers_to:
        return names_of(scenario[column.refers_to])
    match table, column.name:
        case "limit_terms", "place":
            return names_of(scenario[places_of_activity(str(beside.get("activity")))])
        case "taxes", _:
            return scenario["sites"]["region"]
        case "routes", "mode":
            return _joined(scenario["modes"]["mode"], own["mode"])
        case "changes" | "calendar", "table":
            return np.array(
                [
                    name
                    for name in SCHEMA
                    if name not in (table, "changes") and document.shows_table(name)
                ],
                dtype=object,
            )
        case "changes" | "calendar", "column" if beside.get("table") in SCHEMA:
            target = scenario[str(beside["table"])]
            shown = [name for name in target.columns if document.shows_column(target.name, name)]
            return np.array(shown, dtype=object)
    return own[column.name]


@by_identity
def _joined(first: Texts, second: Texts) -> Texts:
    return np.concatenate([first, second])


def whatif_note(document: Document, table: str, rows: Ints, column: str) -> str:
    """How the active what-if changed the first of these cells that it did; blank if none."""
    if not document.whatif or not len(changed := rows[document.changed_cells(table, column)[rows]]):
        return ""
    before = document.base_cell(table, int(changed[0]), column)
    if before is None:
        return f"Added by the what-if “{document.whatif}”."
    return (
        f"Changed by the what-if “{document.whatif}”. In the base: {cell_text(before) or 'blank'}."
    )
