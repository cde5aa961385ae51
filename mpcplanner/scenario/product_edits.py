"""Edits of products and recipes, in the terms in which forms offer them."""

from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from mpcplanner.arrays import Floats, Ints, filled, tidy
from mpcplanner.scenario.attainable import workable_shares
from mpcplanner.scenario.edits import EditRefused, add_rows, set_cells
from mpcplanner.scenario.names import locate
from mpcplanner.scenario.recipes import blending_order, fractions, recipe_cycle, share_ranges
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.schema import SCHEMA
from mpcplanner.scenario.table import Table, clean_name

_SHARE_COLUMNS = ("share", "minimum_share", "maximum_share")
_LEAST_PERCENT_TOTAL = 10  # shares that add up to less were written as fractions


def with_product(scenario: Scenario, product: str) -> Scenario:
    """With this product added, if it is new."""
    if not product or clean_name(product) in scenario["products"]["product"]:
        return scenario
    return add_rows(scenario, "products", [{"product": product}])


def add_product_at(
    scenario: Scenario, table: str, places: Sequence[str], product: str, period: str = ""
) -> Scenario:
    """A row of a table such as production or route_products, for each place that has none.

    With a `period`, the rows are for that period only.
    """
    place_column, product_column = SCHEMA[table].key[:2]
    rows, wanted = scenario[table], np.array(places, dtype=object)
    holds = (rows["period"] == period) | (rows["period"] == "") | (not period)
    having = rows[place_column][(rows[product_column] == clean_name(product)) & holds]
    lacking = wanted[locate(wanted, having) < 0]
    if not len(lacking):
        return scenario
    added = Table.of(table, {place_column: lacking, product_column: [product] * len(lacking)})
    added = added.with_cells(np.arange(len(added)), "period", period)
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


def has_open_shares(scenario: Scenario, blend: str) -> bool:
    return bool(share_ranges(scenario["recipes"]).is_open[recipe_rows(scenario, blend)].any())


def percent_ranges(scenario: Scenario, blend: str) -> Floats:
    """The least and the most of each component, in percent. A fixed share is both."""
    recipes, rows = scenario["recipes"], recipe_rows(scenario, blend)
    written = np.column_stack([recipes[column][rows] for column in _SHARE_COLUMNS])
    if not (written > 1).any():
        written = _shifted(written.ravel(), 2).reshape(written.shape)
    share, least, most = written.T
    return np.column_stack([filled(share, filled(least, 0.0)), filled(share, filled(most, 100.0))])


def set_percent_ranges(scenario: Scenario, blend: str, ranges: Floats) -> Scenario:
    """Only the figures that change are written, in percent if the recipe was and can stay so."""
    recipes, rows = scenario["recipes"], recipe_rows(scenario, blend)
    before = np.column_stack([recipes[column][rows] for column in _SHARE_COLUMNS])
    is_same = (ranges == percent_ranges(scenario, blend)).all(axis=1)
    stays_fixed = is_same & ~np.isnan(before[:, 0]) & has_open_shares(scenario, blend)
    written = np.column_stack([np.where(stays_fixed, ranges[:, 0], np.nan), ranges])
    is_default = np.isnan(before[:, 1:]) & (ranges == [0, 100])
    is_default[is_default.all(axis=1), 1] = False  # a row needs one of its three figures
    written[:, 1:][is_default | stays_fixed[:, None]] = np.nan
    if not ((before > 1).any() and (written > 1).any()):
        written = _shifted(written.ravel(), -2).reshape(written.shape)
    return set_cells(scenario, "recipes", rows, dict(zip(_SHARE_COLUMNS, written.T, strict=True)))


def open_shares(scenario: Scenario, blend: str) -> Scenario:
    """Let the plan choose every share of the blend."""
    blank = dict.fromkeys(_SHARE_COLUMNS, np.nan)
    return set_cells(
        scenario, "recipes", recipe_rows(scenario, blend), blank | {"maximum_share": 1}
    )


def fix_shares(scenario: Scenario, blend: str, wanted: Floats | None = None) -> Scenario:
    """At the fractions `wanted`, or else at some that meet the blend's specifications."""
    if wanted is None and not recipe_cycle(scenario["recipes"]):
        wanted = workable_shares(scenario, blend)
    if wanted is None:
        wanted = balanced(percent_ranges(scenario, blend).mean(axis=1)) / 100
    cells = dict.fromkeys(_SHARE_COLUMNS, np.nan) | {"share": wanted.round(12) + 0.0}
    return set_cells(scenario, "recipes", recipe_rows(scenario, blend), cells)


def add_component(scenario: Scenario, blend: str, component: str) -> Scenario:
    """It takes what the others leave of 100%, or any share where the plan chooses them."""
    recipes = scenario["recipes"]
    if clean_name(component) in recipes["component"][recipe_rows(scenario, blend)]:
        return scenario
    shares = percentages(scenario, blend)
    added = add_rows(
        with_product(scenario, component), "recipes", [{"blend": blend, "component": component}]
    )
    if recipe_cycle(added["recipes"]) and not recipe_cycle(recipes):
        raise EditRefused(f"With “{component}” in it, “{blend}” would go into itself.")
    is_first_of_a_grade = not len(shares) and blend in scenario["specs"]["blend"]
    if is_first_of_a_grade or has_open_shares(scenario, blend):
        return set_percent_ranges(added, blend, percent_ranges(added, blend))
    return set_percentages(added, blend, np.append(shares, _rest(shares)))


def pure_contents(recipes: Table, blend: str) -> dict[str, float]:
    """The fraction of each pure product in a blend of blends.

    Nothing if the recipes go round, or if the plan chooses any of the shares.
    """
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
    return {} if np.isnan(list(contents.values())).any() else contents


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
