"""Checks of names: that each is given once, and that each one used exists."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from mpcplanner.arrays import Ints, Texts
from mpcplanner.memo import by_identity, many_by_identity
from mpcplanner.scenario.checks.cells import replacement
from mpcplanner.scenario.names import groups, locate, names_of, references
from mpcplanner.scenario.problems import Problem, closest
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.schema import BY_PERIOD, SCHEMA

_COMPARISONS = 400_000  # "did you mean" stops after this many, so that checks stay quick


@by_identity
def _first_with_same_key(*columns: Texts) -> Ints:
    group, first = groups(*columns)
    return first[group]


def duplicate_keys(scenario: Scenario) -> Iterator[Problem]:
    for table in scenario:
        key = table.schema.key
        if not key or len(table) < 2:
            continue
        if not len(scenario["periods"]) or (
            table.name in BY_PERIOD and table.is_blank("period").all()
        ):
            key = tuple(name for name in key if name != "period")
        columns = [names_of(table)] if table.name == "routes" else [table[name] for name in key]
        first = _first_with_same_key(*columns)
        for row in np.flatnonzero(first != np.arange(len(table))):
            if columns[0][row] in ("", ">"):
                continue  # a blank has a problem of its own
            what = " and ".join(f"{n} “{c[row]}”" for n, c in zip(key, columns, strict=True))
            both = f"Rows {table.row_number(first[row])} and {table.row_number(row)}"
            remedy = "Delete one, or merge them."
            if table.name == "routes":
                remedy = "Give parallel routes their own names or modes, or delete one."
            yield Problem.at(table, row, key[-1], f"{both} both have {what}.", remedy)


@many_by_identity
def _are_known(used: Texts, known: Texts) -> bool:
    return bool(((locate(used, known) >= 0) | (used == "")).all())


def unknown_names(scenario: Scenario) -> Iterator[Problem]:
    compared = 0
    for reference in references(scenario):
        table, known = scenario[reference.table], names_of(scenario[reference.target])
        if reference.target == "periods" and not len(known) and table.name != "calendar":
            continue  # a warning says that the column does not count
        if not len(used := table[reference.column]) or _are_known(used, known):
            continue
        unknown = np.flatnonzero((locate(used, known) < 0) & reference.applies)
        suggestions: dict[str, str | None] = {}
        for row in unknown[used[unknown] != ""]:
            name = used[row]
            if name not in suggestions and compared < _COMPARISONS:
                suggestions[name] = closest(name, known.tolist())
                compared += len(known)
            meant = suggestions.get(name)
            add = f"add it to the {reference.target} table."
            yield Problem.at(
                table,
                row,
                reference.column,
                f"There is no {SCHEMA[reference.target].noun} named “{name}”.",
                f"Did you mean “{meant}”? If not, {add}" if meant else f"Correct it, or {add}",
                fix=replacement(table, row, reference.column, meant),
            )


def unknown_regions(scenario: Scenario) -> Iterator[Problem]:
    taxes, regions = scenario["taxes"], scenario["sites"]["region"]
    for column in ("origin_region", "destination_region") if len(taxes) else ():
        used = taxes[column]
        for row in np.flatnonzero((used != "") & (locate(used, regions) < 0)):
            meant = closest(used[row], pd.unique(regions).tolist())
            yield Problem.at(
                taxes,
                row,
                column,
                f"No site is in the region “{used[row]}”, so this tax never applies.",
                f"Did you mean “{meant}”?" if meant else "Fill in the sites' regions.",
                is_error=False,
                fix=replacement(taxes, row, column, meant),
            )


def limits_without_terms(scenario: Scenario) -> Iterator[Problem]:
    limits = scenario["limits"]
    names = limits["limit"]
    for row in np.flatnonzero(
        (locate(names, scenario["limit_terms"]["limit"]) < 0) & (names != "")
    ):
        message = f"The limit “{names[row]}” counts nothing, so its sum is always 0."
        remedy = "Add what it counts to the limit terms."
        yield Problem.at(limits, row, "limit", message, remedy, is_error=False)
