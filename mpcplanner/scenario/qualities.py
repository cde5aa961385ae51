"""Qualities of products, and whether any shares can meet a blend's specifications."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from mpcplanner.arrays import Flags, Floats, Ints, Texts, filled
from mpcplanner.memo import by_identity
from mpcplanner.scenario.names import locate
from mpcplanner.scenario.recipes import blending_order, share_ranges
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.table import Table

_TOLERANCE = 1e-9  # of the largest value of a quality


@dataclass(frozen=True, eq=False)
class Qualities:
    names: Texts
    values: Floats  # products by qualities; NaN where unknown
    depends_on_plan: Flags  # the products with open shares, in their own recipe or a component's
    conflicts: dict[str, Ints] = field(default_factory=dict)  # by blend, once worked out


def qualities_of(scenario: Scenario) -> Qualities:
    """Recipes must have no cycle. Rows with unknown names are passed over."""
    tables = (scenario[name] for name in ("recipes", "qualities", "specs"))
    return _qualities(scenario["products"]["product"], *tables)


@by_identity
def _qualities(products: Texts, recipes: Table, qualities: Table, specs: Table) -> Qualities:
    names = pd.unique(np.concatenate([qualities["quality"], specs["quality"]]))
    names = names[names != ""]
    # A last row and column take what has an unknown or a blank name.
    values = np.full((len(products) + 1, len(names) + 1), np.nan)
    cells = locate(qualities["product"], products), locate(qualities["quality"], names)
    values[cells], values[-1] = qualities["value"], np.nan
    is_open, shares = np.zeros(len(values), dtype=bool), share_ranges(recipes)
    blend, component = (locate(recipes[column], products) for column in ("blend", "component"))
    for product in locate(np.array(blending_order(recipes), dtype=object), products):
        rows = np.flatnonzero(blend == product)
        is_open[product] = shares.is_open[rows].any() or is_open[component[rows]].any()
        with np.errstate(invalid="ignore"):  # an infinite value has a problem of its own
            mixed = filled(shares.least[rows] @ values[component[rows]], values[product])
        values[product] = np.nan if is_open[product] or product < 0 else mixed
    return Qualities(names, values[:-1, :-1], is_open[:-1])


def is_met(value: Floats, least: Floats, most: Floats) -> Flags:
    """For fixed recipes. A blank bound is NaN, and rounding in the mean does not count."""
    room = _TOLERANCE * abs(value)
    return ~(value + room < least) & ~(value - room > most)


def conflicting_specs(scenario: Scenario, blend: str) -> Ints:
    """Rows of the specs that no shares meet together, none of them to spare. Empty if all can be
    met, or while a component's quality is unknown.
    """
    known = qualities_of(scenario)
    if blend not in known.conflicts:
        known.conflicts[blend] = _conflict(scenario, known, blend)
    return known.conflicts[blend]


def _conflict(scenario: Scenario, known: Qualities, blend: str) -> Ints:
    recipes, specs = scenario["recipes"], scenario["specs"]
    parts = np.flatnonzero(recipes["blend"] == blend)
    rows = np.flatnonzero((specs["blend"] == blend) & (specs["quality"] != ""))
    component = locate(recipes["component"], scenario["products"]["product"])[parts]
    if not len(rows) or not len(parts) or (component < 0).any():
        return rows[:0]
    values = known.values[component][:, locate(specs["quality"], known.names)[rows]].T
    shares = share_ranges(recipes)
    ranges = np.column_stack([shares.least[parts], shares.most[parts]])
    least, most = specs["minimum"][rows], specs["maximum"][rows]
    if not (np.isfinite(values).all() and np.isfinite(ranges).all()):
        return rows[:0]
    if not shares.is_open[parts].any():
        return rows[~is_met(values @ ranges[:, 0], least, most)][:1]

    kept = np.ones(len(rows), dtype=bool)
    if _can_be_met(ranges, values, least, most):
        return rows[:0]
    for spec in range(len(rows)):  # a deletion filter: drop each that the conflict does not need
        kept[spec] = False
        kept[spec] = _can_be_met(ranges, values[kept], least[kept], most[kept])
    return rows[kept]


def spec_rows(values: Floats, least: Floats, most: Floats) -> Floats:
    """Each side of each specification as a row, such that row . shares <= 0.

    They are scaled so that a quality's unit does not matter.
    """
    sides = np.vstack([values - most[:, None], least[:, None] - values])
    sides = sides[np.isfinite(sides).all(axis=1)]
    return np.asarray(sides / abs(sides).max(axis=1, keepdims=True, initial=1e-300))


def best_shares(cost: Floats, sides: Floats, ranges: Floats) -> Floats | None:
    """The cheapest shares within their ranges that meet these `spec_rows`, if any do."""
    from scipy.optimize import linprog

    cost = cost / (abs(cost).max() or 1.0)
    found = linprog(cost, sides, np.zeros(len(sides)), np.ones((1, len(cost))), [1], ranges)
    return found.x if found.status == 0 else None


def _can_be_met(ranges: Floats, values: Floats, least: Floats, most: Floats) -> bool:
    return best_shares(np.zeros(len(ranges)), spec_rows(values, least, most), ranges) is not None
