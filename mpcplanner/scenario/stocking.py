"""Letting many sites keep stock at once."""

import math
from collections.abc import Sequence

import numpy as np

from mpcplanner.arrays import tidy
from mpcplanner.scenario.edits import add_rows, set_cells
from mpcplanner.scenario.names import rows_named
from mpcplanner.scenario.period_edits import find_keys, keys_of
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.table import Table


def let_keep_stock(
    scenario: Scenario,
    sites: Sequence[str],
    products: Sequence[str],
    cost: float = math.nan,
    cover: float = math.nan,
) -> Scenario:
    """A storage row for each site and product that has none.

    With `cover`, a site with no storage capacity gets room for so many periods of its capacity.
    """
    site = np.repeat(np.array(sites, dtype=object), len(products))
    product = np.tile(np.array(products, dtype=object), len(sites))
    is_new = find_keys([site, product], keys_of(scenario["storage"])) < 0
    cells = {"site": site, "product": product, "cost": np.full(len(site), cost)}
    if is_new.any():
        scenario = add_rows(scenario, "storage", Table.of("storage", cells).take(is_new))
    table = scenario["sites"]
    rows = rows_named(table, sites)
    room = table["capacity"][rows] * cover
    is_set = table.is_blank("storage_capacity")[rows] & np.isfinite(room)
    if not is_set.any():
        return scenario
    return set_cells(scenario, "sites", rows[is_set], {"storage_capacity": tidy(room[is_set], 6)})
