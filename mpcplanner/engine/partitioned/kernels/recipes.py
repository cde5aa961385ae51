"""The cheapest recipe for each blend at each site: thousands of tiny linear programmes.

Each is solved for one unit of the blend, by the dual simplex on a dense tableau. Its variables
are the components' shares, and then the values of its rows.
"""

import numpy as np

from mpcplanner.arrays import Floats
from mpcplanner.engine.partitioned.kernels.state import FIXED, IN_BASIS, MAY_FALL, MAY_RISE
from mpcplanner.engine.partitioned.kernels.tree import NONE
from mpcplanner.engine.partitioned.native.declare import Block, Bytes, Indices, kernel, step

TOLERANCE = 1e-10


class Recipes(Block):
    count: int
    first_share: Indices  # of each recipe
    first_row: Indices
    row_start: Indices
    row_share: Indices
    row_weight: Floats
    cost: Floats  # of each share
    # Of all shares, and then of all rows.
    lower: Floats
    upper: Floats
    value: Floats
    status: Bytes
    is_possible: Bytes  # for each recipe
    # One recipe's tableau: how each basic variable, and last the cost, moves with the others.
    tableau: Floats
    basic: Indices
    non_basic: Indices


@kernel
def find_cheapest(recipes: Recipes) -> None:
    for recipe in range(recipes.count):
        height = recipes.first_row[recipe + 1] - recipes.first_row[recipe]
        width = recipes.first_share[recipe + 1] - recipes.first_share[recipe]
        _load(recipes, recipe, height, width)
        recipes.is_possible[recipe] = False
        for _ in range(20 * (height + width)):
            row, excess = _most_broken(recipes, height)
            if row == NONE:
                recipes.is_possible[recipe] = True
                break
            column = _ratio_test(recipes, row, excess, height, width)
            if column == NONE:
                break
            _pivot(recipes, row, column, excess, height, width)


@step
def _load(recipes: Recipes, recipe: int, height: int, width: int) -> None:
    """Shares add up to one, so their costs can all be raised until none is negative."""
    tableau, first = recipes.tableau, recipes.first_share[recipe]
    least = 0.0
    for share in range(first, first + width):
        least = min(least, recipes.cost[share])
    for column in range(width):
        share = recipes.non_basic[column] = first + column
        recipes.value[share], recipes.status[share] = 0.0, MAY_RISE
        tableau[height * width + column] = recipes.cost[share] - least
    for cell in range(height * width):
        tableau[cell] = 0.0
    for line in range(height):
        row = recipes.first_row[recipe] + line
        variable = recipes.basic[line] = recipes.first_share[recipes.count] + row
        recipes.value[variable], recipes.status[variable] = 0.0, IN_BASIS
        for entry in range(recipes.row_start[row], recipes.row_start[row + 1]):
            tableau[line * width + recipes.row_share[entry] - first] = recipes.row_weight[entry]


@step
def _most_broken(recipes: Recipes, height: int) -> tuple[int, float]:
    """A line of the tableau, and how far its variable is above its bounds; negative if below."""
    worst, most = NONE, 0.0
    for line in range(height):
        variable = recipes.basic[line]
        value = recipes.value[variable]
        excess = value - min(max(value, recipes.lower[variable]), recipes.upper[variable])
        if abs(excess) > max(abs(most), TOLERANCE):
            worst, most = line, excess
    return worst, most


@step
def _ratio_test(recipes: Recipes, line: int, excess: float, height: int, width: int) -> int:
    best, least = NONE, np.inf
    for column in range(width):
        way = recipes.status[recipes.non_basic[column]]
        mends = recipes.tableau[line * width + column] * (-way if excess > 0.0 else way)
        if way != FIXED and mends > TOLERANCE:
            ratio = way * recipes.tableau[height * width + column] / mends
            if ratio < least:
                best, least = column, ratio
    return best


@step
def _pivot(
    recipes: Recipes, line: int, column: int, excess: float, height: int, width: int
) -> None:
    tableau, own = recipes.tableau, line * width
    leaving, entering, pivot = recipes.basic[line], recipes.non_basic[column], tableau[own + column]
    recipes.value[entering] -= excess / pivot
    for other in range(height):
        recipes.value[recipes.basic[other]] -= excess / pivot * tableau[other * width + column]
    tableau[own + column] = -1.0
    for cell in range(own, own + width):
        tableau[cell] /= -pivot
    for other in range(height + 1):
        factor = tableau[other * width + column]
        if other != line and factor != 0.0:
            tableau[other * width + column] = 0.0
            for place in range(width):
                tableau[other * width + place] += factor * tableau[own + place]
    recipes.basic[line], recipes.non_basic[column] = entering, leaving
    recipes.status[entering] = IN_BASIS
    if recipes.lower[leaving] == recipes.upper[leaving]:
        recipes.status[leaving] = FIXED
    else:
        recipes.status[leaving] = MAY_FALL if excess > 0.0 else MAY_RISE
