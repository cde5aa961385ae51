"""Edits of qualities and specifications, and what a name such as 20-05-20 says of them."""

import math
import re
from collections.abc import Mapping
from functools import partial

import numpy as np

from mpcplanner.readable import quantity, squeezed, unaccented
from mpcplanner.scenario.edits import EditRefused, add_rows, remove_rows, set_cells
from mpcplanner.scenario.problems import Fix
from mpcplanner.scenario.product_edits import recipe_rows, with_product
from mpcplanner.scenario.qualities import qualities_of
from mpcplanner.scenario.recipes import recipe_cycle
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.table import clean_name

_PART = r"(\d\d?(?:[.,]\d)?)"
_GRADE = re.compile(rf"(?<![\d.,-]){_PART}[-–]{_PART}[-–]{_PART}(?![\d.,]|-\d)")
# Each nutrient's usual name, then others by which a scenario may already know it.
_NUTRIENTS = {
    "N": ("n", "nitrogen", "nitrogenio", "nitrogeno", "azote", "stickstoff"),
    "P": ("p", "p2o5", "phosphorus", "phosphate", "fosforo", "phosphore", "phosphor"),
    "K": ("k", "k2o", "potassium", "potash", "potassio", "potasio", "kalium"),
}


def set_qualities(scenario: Scenario, values: Mapping[tuple[str, str], float]) -> Scenario:
    """By product and quality. NaN removes a value, and a new product is added."""
    table = scenario["qualities"]
    rows = {
        key: row for row, key in enumerate(zip(table["product"], table["quality"], strict=True))
    }
    values = {(clean_name(product), clean_name(name)): v for (product, name), v in values.items()}
    given = {key: value for key, value in values.items() if not math.isnan(value)}
    for product in dict.fromkeys(product for product, _ in given):
        scenario = with_product(scenario, product)
    if changed := {rows[key]: value for key, value in given.items() if key in rows}:
        scenario = set_cells(scenario, table.name, list(changed), {"value": list(changed.values())})
    if cleared := [rows[key] for key in values if key in rows and key not in given]:
        scenario = remove_rows(scenario, table.name, cleared)
    added = [
        {"product": product, "quality": name, "value": value}
        for (product, name), value in given.items()
        if (product, name) not in rows
    ]
    return add_rows(scenario, table.name, added) if added else scenario


def quality_names(scenario: Scenario) -> list[str]:
    named = [*scenario["qualities"]["quality"], *scenario["specs"]["quality"]]
    return [name for name in dict.fromkeys(named) if name]


def rename_quality(scenario: Scenario, name: str, new_name: str) -> Scenario:
    if (new_name := clean_name(new_name)) in ("", name):
        return scenario
    if new_name in quality_names(scenario):
        raise EditRefused(f"There is already a quality named “{new_name}”. Choose another name.")
    for table in ("qualities", "specs"):
        rows = np.flatnonzero(scenario[table]["quality"] == name)
        scenario = set_cells(scenario, table, rows, {"quality": new_name})
    return scenario


def set_spec(scenario: Scenario, blend: str, quality: str, **sides: float) -> Scenario:
    """`sides` are its `minimum` and `maximum`. The row is added if there is none."""
    specs, quality = scenario["specs"], clean_name(quality)
    if len(rows := np.flatnonzero((specs["blend"] == blend) & (specs["quality"] == quality))):
        return set_cells(scenario, "specs", rows, sides)
    return add_rows(scenario, "specs", [{"blend": blend, "quality": quality, **sides}])


def is_nutrient(quality: str) -> bool:
    return any(squeezed(unaccented(quality)) in names for names in _NUTRIENTS.values())


def grade_in_name(scenario: Scenario, name: str) -> dict[str, float]:
    """The N, P and K of a name such as "NPK 20-05-20", under the scenario's names for them.

    They are in percent, unless its qualities are written as fractions.
    """
    if not (found := _GRADE.search(name)):
        return {}
    parts = [float(part.replace(",", ".")) for part in found.groups()]
    if not 0 < sum(parts) <= 100:
        return {}
    known, qualities = quality_names(scenario), scenario["qualities"]
    names = [
        next((each for each in known if squeezed(unaccented(each)) in others), usual)
        for usual, others in _NUTRIENTS.items()
    ]
    largest = np.nan_to_num(qualities["value"][np.isin(qualities["quality"], names)]).max(initial=0)
    whole = 100 if 0 < largest <= 1 else 1
    return {nutrient: part / whole for nutrient, part in zip(names, parts, strict=True)}


def offer_grade_spec(scenario: Scenario, product: str) -> Fix | None:
    """For a grade that has no specification of its nutrients, and is no raw material."""
    least = {name: part for name, part in grade_in_name(scenario, product).items() if part}
    specs = scenario["specs"]
    if not least or recipe_cycle(scenario["recipes"]) or _has_qualities(scenario, product):
        return None
    if least.keys() & set(specs["quality"][specs["blend"] == product]):
        return None
    label = f"Blend it to at least {_in_words(least)}"
    return Fix(label, partial(_with_grade_spec, blend=product, least=least))


def offer_grade_qualities(scenario: Scenario, product: str) -> Fix | None:
    """For a raw material with a name such as "MAP 11-52-00"."""
    grade = grade_in_name(scenario, product)
    is_blend = len(recipe_rows(scenario, product)) or product in scenario["specs"]["blend"]
    if not grade or is_blend or _has_qualities(scenario, product):
        return None
    values = {(product, nutrient): part for nutrient, part in grade.items()}
    return Fix(
        f"It is an ingredient with {_in_words(grade)}", partial(set_qualities, values=values)
    )


def _with_grade_spec(scenario: Scenario, blend: str, least: Mapping[str, float]) -> Scenario:
    """A grade with no recipe yet may take any pure product whose nutrients are known."""
    for nutrient, part in least.items():
        scenario = set_spec(scenario, blend, nutrient, minimum=part)
    if len(recipe_rows(scenario, blend)):
        return scenario
    known, products = qualities_of(scenario), scenario["products"]["product"]
    has_values = ~np.isnan(known.values[:, np.isin(known.names, list(least))]).all(axis=1)
    usable = products[has_values & ~np.isin(products, scenario["recipes"]["blend"])]
    rows = [{"blend": blend, "component": name, "maximum_share": 1} for name in usable]
    return add_rows(scenario, "recipes", rows) if rows else scenario


def _has_qualities(scenario: Scenario, product: str) -> bool:
    return product in scenario["qualities"]["product"]


def _in_words(grade: Mapping[str, float]) -> str:
    return ", ".join(f"{nutrient} {quantity(part)}" for nutrient, part in grade.items())
