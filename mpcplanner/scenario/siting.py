"""Edits on what may be open: forcing a decision, freeing it, and limits on open sites."""

import math
from collections.abc import Iterable, Mapping
from typing import Literal

import numpy as np

from mpcplanner.arrays import Ints, filled
from mpcplanner.scenario.activities import OPEN
from mpcplanner.scenario.closing import is_closed
from mpcplanner.scenario.edits import add_rows, set_cells
from mpcplanner.scenario.names import rows_named, unused_name
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.table import Table

Forcing = Literal["open", "shut", "free"]


def forcings(table: Table, rows: Ints) -> set[str]:
    """How these sites or routes stand."""
    is_free = table["optional"][rows] == "yes"
    return set(np.select([is_closed(table)[rows], is_free], ["shut", "free"], "open").tolist())


def force(scenario: Scenario, table: str, names: Iterable[str], forcing: Forcing) -> Scenario:
    """Sites or routes. What is forced has a fixed cost or is optional, so it stays on the list."""
    rows = rows_named(scenario[table], names)
    if not len(rows):
        return scenario
    cells: dict[str, object] = {"optional": "yes", "closed": "yes" if forcing == "shut" else ""}
    if forcing == "open":
        cells |= {"optional": "no", "fixed_cost": filled(scenario[table]["fixed_cost"][rows], 0.0)}
    return set_cells(scenario, table, rows, cells)


def with_open_limit(
    scenario: Scenario,
    name: str,
    weights: Mapping[str, float],
    least: float = math.nan,
    most: float = math.nan,
) -> Scenario:
    """A limit on the total weight of the sites that are open. A taken name gets a number."""
    taken = set(scenario["limits"]["limit"].tolist())
    name = unused_name(name, taken) if name in taken else name
    terms = [
        {"limit": name, "activity": OPEN.name, "place": site, "weight": None if w == 1 else w}
        for site, w in weights.items()
    ]
    scenario = add_rows(scenario, "limits", [{"limit": name, "minimum": least, "maximum": most}])
    return add_rows(scenario, "limit_terms", terms)
