"""The calendar for rows that were copied, so that a copy has the same year as its original."""

from collections.abc import Mapping
from functools import cache

import numpy as np

from mpcplanner.arrays import Ints
from mpcplanner.scenario.changes import BadChange, snake_case
from mpcplanner.scenario.changes.picking import pick_rows
from mpcplanner.scenario.changes.where import Where, parse_where
from mpcplanner.scenario.period_edits import key_names, keys_of
from mpcplanner.scenario.scenario import Scenario


def with_calendar_for_copies(
    scenario: Scenario, originals: Mapping[str, Ints], new_names: Mapping[str, str]
) -> Scenario:
    """Each table ends with the copies of its rows `originals`, in that order.

    A calendar row that picks an original and misses its copy is followed by one for the copy.
    """

    @cache
    def wheres(table: str, text: str) -> list[str]:
        try:
            return _for_missed(scenario, table, parse_where(text), originals[table], new_names)
        except BadChange:
            return []  # the checks report it

    calendar, rows, texts = scenario["calendar"], list[int](), list[str]()
    for row, table in enumerate(map(snake_case, calendar["table"])):
        text = calendar["where"][row]
        texts += [text, *(wheres(table, text) if table in originals else ())]
        rows += [row] * (len(texts) - len(rows))
    if len(rows) == len(calendar):
        return scenario
    return scenario.with_tables(calendar.take(rows).with_cells(range(len(rows)), "where", texts))


def _for_missed(
    scenario: Scenario, table: str, where: Where, originals: Ints, new_names: Mapping[str, str]
) -> list[str]:
    """The same words with the new names if those pick just the missed copies; else one for each."""
    picked = pick_rows(scenario, table, where)
    copies = len(scenario[table]) - len(originals) + np.arange(len(originals))
    if not len(missed := copies[np.isin(originals, picked) & ~np.isin(copies, picked)]):
        return []
    renamed = Where(tuple((field, new_names.get(value, value)) for field, value in where.terms))
    if np.array_equal(pick_rows(scenario, table, renamed), missed):
        return [str(renamed)]
    keys = dict.fromkeys(zip(*keys_of(scenario[table], missed), strict=True))
    return [str(Where(tuple(zip(key_names(table), key, strict=True)))) for key in keys]
