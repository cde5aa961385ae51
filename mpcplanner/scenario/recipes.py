"""Recipes as numbers: shares as fractions, and the order in which blends can be made."""

from graphlib import CycleError, TopologicalSorter

import numpy as np
import pandas as pd

from mpcplanner.arrays import Floats, filled
from mpcplanner.scenario.table import Table


def share_totals(recipes: Table) -> Floats:
    """For each row, what the shares of its blend add up to."""
    blend = pd.factorize(recipes["blend"])[0]
    return np.bincount(blend, filled(recipes["share"], 0.0)).astype(float)[blend]


def fractions(recipes: Table) -> Floats:
    """Each row's part of its blend, whether the shares were written to add up to 1 or to 100."""
    return recipes["share"] / share_totals(recipes)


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
