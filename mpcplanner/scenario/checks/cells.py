"""Checks that need only one table: headings, blanks, numbers and choices."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import SupportsInt

import numpy as np

from mpcplanner.arrays import Texts, pick
from mpcplanner.memo import many_by_identity
from mpcplanner.scenario import misspellings
from mpcplanner.scenario.checks.reading import table_by_table
from mpcplanner.scenario.edits import set_cells
from mpcplanner.scenario.names import general_rows
from mpcplanner.scenario.problems import Fix, Problem, closest
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.schema import BY_PERIOD, LARGEST, Column, Type
from mpcplanner.scenario.table import Table, as_text


def _columns(scenario: Scenario, type: Type | None = None) -> Iterator[tuple[Table, Column]]:
    for table in scenario:
        for column in table.schema.columns if len(table) else ():
            if type in (None, column.type):
                yield table, column


def replacement(table: Table, row: SupportsInt, column: str, value: str | None) -> Fix | None:
    """The fix that puts a suggested value into a cell."""
    if value is None:
        return None
    edit = partial(set_cells, table=table.name, rows=[int(row)], values={column: value})
    return Fix(f"Use “{value}”", edit)


def misspelt_headings(scenario: Scenario) -> Iterator[Problem]:
    return (p for table in scenario for p in misspellings.misspelt_headings(table) if p.is_error)


def doubtful_headings(scenario: Scenario) -> Iterator[Problem]:
    """Those of the changes table stop only the what-ifs, so they too are mere warnings."""
    for table in scenario:
        for problem in misspellings.misspelt_headings(table):
            if not problem.is_error or table.name == "changes":
                yield replace(problem, is_error=False)


@many_by_identity
def _distinct(values: Texts) -> frozenset[str]:
    return frozenset(values.tolist())


@table_by_table
def missing_values(scenario: Scenario) -> Iterator[Problem]:
    for table, column in _columns(scenario):
        if not column.required:
            continue
        name = column.name
        blank = table.is_blank(name)
        if table.name in BY_PERIOD and name not in table.schema.key and blank.any():
            blank = blank & pick(blank, general_rows(table), True)  # or that row fills it in
        if blank.all() and len(table) > 1:
            message = f"The column “{name}” is missing or empty."
            yield Problem.at(table, None, name, message, f"Fill it in. {column.help}")
            continue
        for row in np.flatnonzero(blank):
            remedy = "Fill it in, or delete the row."
            yield Problem.at(table, row, name, f"The {name} is blank.", remedy)


@table_by_table
def unreadable_numbers(scenario: Scenario) -> Iterator[Problem]:
    for table, column in _columns(scenario, Type.NUMBER):
        if (text := table.unread.get(column.name)) is None:
            continue
        or_blank = "" if column.required else f", or leave it blank ({column.blank})"
        for row in np.flatnonzero(text != ""):
            message = f"“{text[row]}” is not a number."
            yield Problem.at(table, row, column.name, message, f"Enter a number{or_blank}.")


@table_by_table
def numbers_out_of_range(scenario: Scenario) -> Iterator[Problem]:
    for table, column in _columns(scenario, Type.NUMBER):
        values = table[column.name]
        for row in np.flatnonzero((values < column.low) | (values > column.high)):
            if column.unit == "degrees":
                remedy = f"Enter decimal degrees from {column.low:g} to {column.high:g}."
            elif abs(values[row]) > LARGEST:
                remedy = f"Enter a figure within ±{LARGEST:g}, in larger units if need be."
            else:
                remedy = f"Enter {column.low:g} or more."
            message = f"The {column.label.lower()} cannot be {as_text(values[row])}."
            yield Problem.at(table, row, column.name, message, remedy)


@table_by_table
def unknown_choices(scenario: Scenario) -> Iterator[Problem]:
    for table, column in _columns(scenario, Type.CHOICE):
        values = table[column.name]
        if _distinct(values) <= {*column.choices, ""}:
            continue
        for row in np.flatnonzero(~np.isin(values, [*column.choices, ""])):
            meant = closest(values[row], column.choices)
            remedy = f"Did you mean “{meant}”?" if meant else "Choose one of them."
            message = f"“{values[row]}” is not one of: {', '.join(column.choices)}."
            fix = replacement(table, row, column.name, meant)
            yield Problem.at(table, row, column.name, message, remedy, fix=fix)


@table_by_table
def minimums_above_capacity(scenario: Scenario) -> Iterator[Problem]:
    for table in scenario:
        if "minimum" not in table.schema.by_name:
            continue
        top = "maximum" if "maximum" in table.schema.by_name else "capacity"
        least, most = table["minimum"], table[top]
        # Closing something is no slip in the input, even if it leaves no plan.
        closed = (most == 0) & (top == "capacity")
        for row in np.flatnonzero((least > most) & ~closed):
            message = (
                f"The minimum, {as_text(least[row])}, is above the {top}, {as_text(most[row])}."
            )
            yield Problem.at(table, row, "minimum", message, f"Lower it, or raise the {top}.")


def second_row_of_settings(scenario: Scenario) -> Iterator[Problem]:
    if len(settings := scenario["settings"]) > 1:
        remedy = "Put them all in the first row, and delete the others."
        yield Problem.at(settings, 1, "", "The settings have more than one row.", remedy)


def half_coordinates(scenario: Scenario) -> Iterator[Problem]:
    sites = scenario["sites"]
    no_latitude = sites.is_blank("latitude")
    for row in np.flatnonzero(no_latitude != sites.is_blank("longitude")):
        column = "latitude" if no_latitude[row] else "longitude"
        message = f"“{sites['site'][row]}” has no {column}, so it is placed automatically."
        yield Problem.at(sites, row, column, message, "Fill in both coordinates.", is_error=False)
