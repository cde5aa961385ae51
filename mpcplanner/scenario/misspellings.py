"""Columns of the user's own that were probably meant as standard ones, such as “capacty”."""

import re
from collections.abc import Iterator
from difflib import SequenceMatcher
from functools import partial

import numpy as np

from mpcplanner.arrays import Texts
from mpcplanner.readable import listed, unaccented
from mpcplanner.scenario.labels import are_labels
from mpcplanner.scenario.name_clashes import (
    misfit_in,
    new_column,
    own_heading,
    rename_own_column,
    set_aside,
    with_renamed_headings,
)
from mpcplanner.scenario.numbers import POINT, NumberColumn, shown_mark
from mpcplanner.scenario.problems import Fix, Problem
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.schema import Column, Type
from mpcplanner.scenario.table import OWN, Table, as_choice

# What people write for a column that is no slip of the finger away from its name.
_OTHER_WORDS = {
    "capacity": "max maximum cap limit maxcapacity maximumcapacity capacidade capacidad",
    "maximum": "max capacity",
    "minimum": "min minimo",
    "cost": "custo costo freight frete flete",
    "shortage_penalty": "penalty shortage shortagecost",
    "latitude": "lat",
    "longitude": "lon lng long",
    "where": "filter condition rows",
}
# Words that may well head such figures, though they have other meanings too.
_LOOSE_WORDS = {
    "capacity": "supply available availability output throughput volume quantity qty tonnage "
    "tonnes tons max maximum cap limit oferta disponivel disponible quantidade cantidad limite "
    "capacidade capacidad maximo maxima capacities",
    "cost": "price prices rate rates tariff fee charge expense costs freight preco precio tarifa "
    "valor custo custos costo costos coste frete flete usd eur gbp brl",
    "minimum": "min minimo minima least commitment committed",
    "distance": "km kms kilometres kilometers length distancia",
    "shortage_penalty": "penalty penalidade multa penalizacion",
    "selling_price": "price prices preco precio",
}
# Words that only say what a figure is counted in, as in “unit_cost” or “capacity_tonnes”.
_UNITS = re.compile(
    "per|in|units?|t|tons?|tonnes?|mt|kg|l|m3|bbl|usd|eur|gbp|brl|day|week|month|year|qty|volume"
)
# Words that make it another figure, as in “capacity_2023” or “cost_centre”.
_OTHER_FIGURE = re.compile("[0-9]{2,4}|old|last|previous|centre|center|code|id|type|notes?|source")
_OTHER_MEASURES = {"days", "hours", "time", "speed", "exchange", "tax", "fixed", "total", "date"}
_NO_BEARING = ("unit", "colour", "diagram_x", "diagram_y")  # on the plan
_SAMPLE = 1000


def misspelt_headings(table: Table) -> Iterator[Problem]:
    """An error where the plan would surely lack what was meant; a warning where it only may."""
    if not table.own_columns:
        return
    empty = [column for column in table.schema.columns if table.is_blank(column.name).all()]
    for heading in _unmarked(table):
        cells, words = _sample(table, heading), _words(heading)
        fitting = [column for column in empty if _could_hold(column, cells)]
        sure = [column.name for column in fitting if _stands_for(words, column)]
        likely = sorted(
            (c.name for c in fitting if _mentions(words, c)), key=lambda name: name not in words
        )
        # A column of a later feature comes last, and missing it is no error: files are older.
        old = [name for name in (*sure, *likely) if not new_column(table.name, name)]
        if meant := next(iter([*old, *sure, *likely]), None):
            yield Problem.at(
                table,
                None,
                heading,
                f"“{heading}” is not a column of this table, and “{meant}” is empty.",
                f"Did you mean “{meant}”? If the column is your own, head it “{heading}{OWN}”.",
                is_error=meant in sure and meant in old and meant not in _NO_BEARING,
                fix=_offer(table, heading, meant),
            )


def figures_passed_over(scenario: Scenario) -> Iterator[Problem]:
    """Whatever its heading, a column of numbers may be the capacity or cost that is missing."""
    for table in (table for table in scenario if table.own_columns):
        known = [name for name in ("capacity", "cost") if name in table.schema.by_name]
        if not (empty := [name for name in known if table.is_blank(name).all()]):
            continue
        told = {problem.column for problem in misspelt_headings(table)}
        if unused := [h for h in _unmarked(table) if h not in told and _holds_figures(table, h)]:
            message = (
                f"The figures in {listed(unused, quoted=True)} are not used, "
                f"and nothing gives the {listed(empty)}."
            )
            remedy = f"Give them that heading if they are. If not, end theirs with “{OWN.strip()}”."
            fix = Fix("They are my own", partial(_mark_as_own, table=table.name, headings=unused))
            yield Problem.at(table, None, unused[0], message, remedy, False, fix)


def columns_set_aside(scenario: Scenario) -> Iterator[Problem]:
    for table in scenario:
        for heading, column in set_aside(table):
            why = misfit_in(scenario, table, heading, column)
            name = heading.removesuffix(OWN)
            message = f"“{name}” is kept as a column of your own, with no bearing on the plan."
            remedy = (
                f"If you meant the standard “{column.name}”, use it as that. If not, rename it."
            )
            fix = _offer(table, heading, column.name)
            if why:
                message = f"{message} {why.cause}"
                remedy, fix = (why.remedy, None) if why.row is None else (remedy, fix)
            yield Problem.at(table, why.row if why else None, heading, message, remedy, False, fix)


def sources_passed_over(scenario: Scenario) -> Iterator[Problem]:
    return (problem for problem in scenario.passed_over if not len(scenario[problem.table]))


def _unmarked(table: Table) -> list[str]:
    return [heading for heading in table.own_columns if not heading.endswith(OWN)]


def _sample(table: Table, heading: str) -> Texts:
    return table[heading][table[heading] != ""][:_SAMPLE]


def _holds_figures(table: Table, heading: str) -> bool:
    cells = _sample(table, heading)
    columns = (table.schema.by_name.get(name) for name in ("capacity", "cost"))
    numbers = max(np.isfinite(NumberColumn(cells, c).values(POINT)).sum() for c in columns)
    return 2 * numbers >= len(cells) > 0 and not are_labels(heading, cells)


def _mark_as_own(scenario: Scenario, table: str, headings: list[str]) -> Scenario:
    for heading in headings:
        marked = own_heading(heading, scenario[table].columns)
        scenario = rename_own_column(scenario, table, heading, marked)
    return scenario


def _words(heading: str) -> list[str]:
    """Without accents, and without what stands in brackets."""
    bare = unaccented(re.sub(r"[(\[].*", "", heading[:200]))
    spaced = re.sub("(?<=[a-z])(?=[A-Z][a-z])", " ", bare.encode("ascii", "ignore").decode())
    return re.findall("[a-z0-9]+", spaced.lower())


def _could_hold(column: Column, cells: Texts) -> bool:
    if column.type is Type.NUMBER:
        return any(re.match(r"\W*(?:[A-Z]{1,3}[$ ]\W*)?[0-9]", cell) for cell in cells)
    if column.type is Type.CHOICE:
        return any(as_choice(cell, column.choices) in column.choices for cell in cells)
    return len(cells) > 0


def _stands_for(words: list[str], column: Column) -> bool:
    if _is_other_figure(words, column):
        return False
    name = column.name.replace("_", "")
    spare = {"km"} if column.unit == "km" else {"name"} if column.refers_to else set()
    core = [word for word in words if word not in spare and not _UNITS.fullmatch(word)]
    others = _OTHER_WORDS.get(column.name, "").split()
    written = {"".join(words), "".join(core)}
    return any(text in others or _is_slip(text, name, column.type) for text in written)


def _is_other_figure(words: list[str], column: Column) -> bool:
    return any(_OTHER_FIGURE.fullmatch(word) for word in set(words) - set(column.name.split("_")))


def _is_slip(text: str, name: str, type: Type) -> bool:
    likeness = SequenceMatcher(None, text, name).ratio()
    if len(name) > 4:
        return likeness >= 0.8 and abs(len(text) - len(name)) <= (2 if type is Type.NUMBER else 1)
    # One letter turns a short name into another word: “mode” into “code”, “made” or “model”.
    own_letters = set(text) <= set(name + "s")
    return likeness >= 0.75 and (own_letters or (type is Type.NUMBER and text[0] == name[0]))


def _mentions(words: list[str], column: Column) -> bool:
    if column.type is not Type.NUMBER or _is_other_figure(words, column):
        return False
    loose = set(_LOOSE_WORDS.get(column.name, "").split())
    is_loose = bool(loose.intersection(words)) and not _OTHER_MEASURES.intersection(words)
    return is_loose or set(column.name.split("_")) <= set(words)


def _offer(table: Table, heading: str, column: str) -> Fix | None:
    """None for the likes of 1.500, which only reading the file again can ask about."""
    cells, known = table[heading], table.schema.by_name[column]
    if known.type is Type.NUMBER:
        numbers = NumberColumn(cells, known)
        if numbers.doubtful and not shown_mark([numbers]):
            return None
    return Fix(
        f"Use it as “{column}”", partial(_adopt, table=table.name, heading=heading, column=column)
    )


def _adopt(scenario: Scenario, table: str, heading: str, column: str) -> Scenario:
    old = scenario[table]
    cells, known = old[heading], old.schema.by_name[column]
    if known.type is Type.NUMBER:
        numbers = NumberColumn(cells, known)
        values, unread = numbers.values(shown_mark([numbers])), numbers.unread()
        cells = values if unread is None else np.where(unread != "", unread, values)
    new = old.with_cells(np.arange(len(old)), column, cells).without_own_column(heading)
    return with_renamed_headings(scenario.with_tables(new), {table: {heading: column}})
