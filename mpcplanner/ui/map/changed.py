"""The sites and routes that the active what-if has added, closed or given other figures."""

import numpy as np

from mpcplanner.arrays import Ints
from mpcplanner.scenario.changes.view import View
from mpcplanner.scenario.names import locate, names_of
from mpcplanner.scenario.scenario import Scenario

_TABLES = {
    "sites": ("site", ("production", "blending", "handling", "demand")),
    "routes": ("route", ("route_products",)),
}


def changed_places(view: View, shown: Scenario) -> tuple[Ints, Ints]:
    """As rows of the sites and of the routes on show."""
    return _changed_rows(view, shown, "sites"), _changed_rows(view, shown, "routes")


def _changed_rows(view: View, shown: Scenario, table: str) -> Ints:
    if not view.whatif:
        return np.empty(0, dtype=np.intp)
    (column, dependants), names = _TABLES[table], names_of(view.scenario[table])
    is_changed = np.zeros(len(names) + 1, dtype=bool)  # the last is for a name that is unknown
    if view.scenario[table] is not view.base[table]:
        is_changed[:-1] = view.changed_rows(table)
    for name in dependants:
        if view.scenario[name] is not view.base[name]:
            is_changed[locate(view.scenario[name][column], names)[view.changed_rows(name)]] = True
    rows = np.flatnonzero(is_changed[:-1])
    if names_of(shown[table]) is not names:
        rows = locate(names, names_of(shown[table]))[rows]
    return rows[rows >= 0]
