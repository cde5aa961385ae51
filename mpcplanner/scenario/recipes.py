"""Recipes as numbers: shares as fractions, and the order in which blends can be made."""

from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter

import numpy as np
import pandas as pd

from mpcplanner.arrays import Flags, Floats, filled
from mpcplanner.memo import by_identity
from mpcplanner.scenario.table import Table


def share_totals(recipes: Table) -> Floats:
    """For each row, what the shares of its blend add up to."""
    blend = pd.factorize(recipes["blend"])[0]
    return np.bincount(blend, filled(recipes["share"], 0.0)).astype(float)[blend]


@dataclass(frozen=True, eq=False)
class Shares:
    """For each row of the recipes, as fractions. A fixed share is both its least and its most."""

    least: Floats
    most: Floats
    is_open: Flags  # the plan chooses it
    blend_is_open: Flags  # the plan chooses some share of its blend
    unit: Floats  # what 1 in the table stands for: 0.01 where its blend is written in percent


@by_identity
def share_ranges(recipes: Table) -> Shares:
    share, least, most = (recipes[name] for name in ("share", "minimum_share", "maximum_share"))
    blend = pd.factorize(recipes["blend"])[0]
    is_open = np.isnan(share) & ~(np.isnan(least) & np.isnan(most))
    blend_is_open = np.bincount(blend, is_open)[blend] > 0
    in_percent = np.bincount(blend, (share > 1) | (least > 1) | (most > 1))[blend] > 0
    whole = np.where(blend_is_open, np.where(in_percent, 100.0, 1.0), share_totals(recipes))
    with np.errstate(divide="ignore", invalid="ignore"):
        least = np.where(is_open, filled(least / whole, 0.0), share / whole)
        most = np.where(is_open, filled(most / whole, 1.0), share / whole)
        return Shares(least, most, is_open, blend_is_open, 1 / whole)


def fractions(recipes: Table) -> Floats:
    """Each fixed share's part of its blend, however it was written. An open one is NaN."""
    shares = share_ranges(recipes)
    return np.where(shares.is_open, np.nan, shares.least)


def components_of(recipes: Table) -> dict[str, list[str]]:
    components: dict[str, list[str]] = {}
    for blend, component in zip(recipes["blend"], recipes["component"], strict=True):
        if blend and component:
            components.setdefault(blend, []).append(component)
    return components


def blending_order(recipes: Table) -> list[str]:
    """The blends, each after any blend that goes into it. There must be no cycle."""
    components = components_of(recipes)
    return [name for name in TopologicalSorter(components).static_order() if name in components]


def recipe_cycle(recipes: Table) -> list[str]:
    """Blends that go into each other in turn, the first repeated at the end; or none."""
    try:
        blending_order(recipes)
    except CycleError as error:
        return list(error.args[1])
    return []
