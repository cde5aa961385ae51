"""Edits of products and recipes, in the terms in which forms offer them."""

from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from mpcplanner.arrays import Floats, Ints, filled, tidy
from mpcplanner.scenario.edits import EditRefused, add_rows, set_cells
from mpcplanner.scenario.names import locate
from mpcplanner.scenario.recipes import blending_order, fractions, recipe_cycle
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.schema import SCHEMA
from mpcplanner.scenario.table import Table, clean_name

_LEAST_PERCENT_TOTAL = 10  # shares that add up to less were written as fractions


def with_product(scenario: Scenario, product: str) -> Scenario:
    """With this product added, if it is new."""
    if not product or clean_name(product) in scenario["products"]["product"]:
        return scenario
    return add_rows(scenario, "products", [{"product": product}])


def add_product_at(scenario: Scenario, table: str, places: Sequence[str], product: str) -> Scenario:
    """A row of a table such as production or route_products, for each place that has none."""
    place_column, product_column = SCHEMA[table].key[:2]
    rows, wanted = scenario[table], np.array(places, dtype=object)
    having = rows[place_column][rows[product_column] == clean_name(product)]
    lacking = wanted[locate(wanted, having) < 0]
    if not len(lacking):
        return scenario
    added = Table.of(table, {place_column: lacking, product_column: [product] * len(lacking)})
    return add_rows(with_product(scenario, product), table, added)


def recipe_rows(scenario: Scenario, blend: str) -> Ints:
    return np.flatnonzero(scenario["recipes"]["blend"] == blend)


def percentages(scenario: Scenario, blend: str) -> Floats:
    """The blend's shares in percent, as written: they need not add up."""
    shares = scenario["recipes"]["share"][recipe_rows(scenario, blend)]
    return shares if _is_in_percent(shares) else _shifted(shares, 2)


def set_percentages(scenario: Scenario, blend: str, values: Floats) -> Scenario:
    """They are written as fractions, unless the recipe was in percent and can stay so."""
    rows = recipe_rows(scenario, blend)
    stays = _is_in_percent(scenario["recipes"]["share"][rows]) and _is_in_percent(values)
    return set_cells(
        scenario, "recipes", rows, {"share": values if stays else _shifted(values, -2)}
    )


def add_component(scenario: Scenario, blend: str, component: str) -> Scenario:
    """It takes what the others leave of 100%."""
    recipes = scenario["recipes"]
    if clean_name(component) in recipes["component"][recipe_rows(scenario, blend)]:
        return scenario
    shares = percentages(scenario, blend)
    added = add_rows(
        with_product(scenario, component), "recipes", [{"blend": blend, "component": component}]
    )
    if recipe_cycle(added["recipes"]) and not recipe_cycle(recipes):
        raise EditRefused(f"With “{component}” in it, “{blend}” would go into itself.")
    return set_percentages(added, blend, np.append(shares, _rest(shares)))


def pure_contents(recipes: Table, blend: str) -> dict[str, float]:
    """The fraction of each pure product in a blend of blends; nothing if the recipes go round."""
    if recipe_cycle(recipes):
        return {}
    with np.errstate(invalid="ignore", divide="ignore"):
        parts = fractions(recipes)
    contents = {blend: 1.0}
    for inner in reversed(blending_order(recipes)):
        if (amount := contents.pop(inner, None)) is not None:
            for row in np.flatnonzero(recipes["blend"] == inner):
                component = recipes["component"][row]
                contents[component] = contents.get(component, 0.0) + amount * float(parts[row])
    return contents


def balanced(values: Floats, fixed: int | None = None) -> Floats:
    """Percentages that add up to 100: the `fixed` one stays, and the others keep their ratios."""
    result = filled(values, 0.0).clip(0, 1e15)
    others = np.flatnonzero(np.arange(len(result)) != fixed)
    if not len(others):
        return np.full(len(result), 100.0)
    weights = result[others] if result[others].any() else np.ones(len(others))
    result[others] = 0.0
    result = result.clip(max=100)
    scaled = weights / weights.sum() * _rest(result)
    result[others] = tidy(scaled, 5)
    largest = others[np.argmax(weights)]
    result[largest] = 0.0
    result[largest] = _rest(result)
    return result


def _rest(values: Floats) -> float:
    return max(0.0, round(100 - float(np.nansum(values)), 12))


def _is_in_percent(shares: Floats) -> bool:
    return bool(np.nansum(shares) >= _LEAST_PERCENT_TOTAL)


def _shifted(values: Floats, places: int) -> Floats:
    """By the decimal point, so that 27.5 and 0.275 turn into each other exactly."""
    return np.array([float(Decimal(repr(value)).scaleb(places)) for value in values.tolist()])
