"""What a recipe can reach, whatever it costs: small linear programmes over its shares."""

import math

import numpy as np

from mpcplanner.arrays import Floats, Ints
from mpcplanner.scenario.names import locate
from mpcplanner.scenario.qualities import best_shares, qualities_of, spec_rows
from mpcplanner.scenario.recipes import share_ranges
from mpcplanner.scenario.scenario import Scenario


def attainable_qualities(scenario: Scenario, blend: str) -> Floats:
    """The least and the most for each of the blend's specifications; NaN where unknown.

    Each is with the other specifications met, or by the shares alone where those conflict.
    Recipes must have no cycle.
    """
    specs, rows = scenario["specs"], np.flatnonzero(scenario["specs"]["blend"] == blend)
    ranges, values = _mix(scenario, blend, rows)
    reach = np.full((len(rows), 2), np.nan)
    is_known = np.isfinite(values).all(axis=1) & (len(ranges) > 0) & np.isfinite(ranges).all()
    for spec in np.flatnonzero(is_known):
        others = is_known & (np.arange(len(rows)) != spec)
        for kept in (others, np.zeros_like(others)):
            sides = spec_rows(
                values[kept], specs["minimum"][rows[kept]], specs["maximum"][rows[kept]]
            )
            ends = [best_shares(way * values[spec], sides, ranges) for way in (1, -1)]
            reach[spec] = [math.nan if end is None else values[spec] @ end for end in ends]
            if not np.isnan(reach[spec]).any():
                break
    return reach


def workable_shares(scenario: Scenario, blend: str) -> Floats | None:
    """Fractions within the ranges that meet the specifications, if there are any."""
    specs, rows = scenario["specs"], np.flatnonzero(scenario["specs"]["blend"] == blend)
    ranges, values = _mix(scenario, blend, rows)
    if not len(ranges) or not np.isfinite(ranges).all():
        return None
    sides = spec_rows(values, specs["minimum"][rows], specs["maximum"][rows])
    return best_shares(np.zeros(len(ranges)), sides, ranges)


def _mix(scenario: Scenario, blend: str, specs: Ints) -> tuple[Floats, Floats]:
    """Each component's range of shares, and specifications by components' values."""
    recipes, known = scenario["recipes"], qualities_of(scenario)
    parts, shares = np.flatnonzero(recipes["blend"] == blend), share_ranges(recipes)
    component = locate(recipes["component"], scenario["products"]["product"])[parts]
    quality = locate(scenario["specs"]["quality"], known.names)[specs]
    values = np.pad(known.values, (0, 1), constant_values=np.nan)[np.ix_(component, quality)]
    return np.column_stack([shares.least[parts], shares.most[parts]]), values.T
