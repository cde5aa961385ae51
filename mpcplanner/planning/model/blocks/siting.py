"""Being open is an arc that is held at 1, so that it can bear a fixed cost and count in limits.

planning/model/decisions.py says which arcs go with it when it is shut.
"""

import numpy as np

from mpcplanner.arrays import Ints
from mpcplanner.planning.measures import FIXED_COST
from mpcplanner.planning.model.blocks import ON_ACTIVITIES, block
from mpcplanner.planning.model.builder import Builder
from mpcplanner.scenario.activities import BEING_OPEN, OPEN, Activity
from mpcplanner.scenario.features import features_of
from mpcplanner.scenario.names import locate, site_and_product
from mpcplanner.scenario.periods import Period


@block(ON_ACTIVITIES)
def add_siting(model: Builder) -> None:
    for period in model.periods if "decisions" in features_of(model.scenario) else ():
        for kind in BEING_OPEN:
            if len(rows := _rows_that_matter(period, kind)):
                _add_open(model, period, kind, rows)


def _rows_that_matter(period: Period, kind: Activity) -> Ints:
    table, terms = period.scenario[kind.table], period.scenario["limit_terms"]
    matters = (table["optional"] == "yes") | ~np.isnan(table["fixed_cost"])
    if kind is OPEN:
        matters[locate(terms["place"], table["site"])[terms["activity"] == OPEN.name]] = True
    return np.flatnonzero(matters)


def _add_open(model: Builder, period: Period, kind: Activity, rows: Ints) -> None:
    table = period.scenario[kind.table]
    place, product = rows, np.full(len(rows), -1)
    if kind.table != kind.places:
        of_rows = site_and_product(period.scenario, kind.table, table.schema.key[1])
        place, product = (column[rows] for column in of_rows)
    arcs = model.add_activity(kind, period, place, product, head=model.sink(), row=rows)
    arcs.charge_column(FIXED_COST, "fixed_cost")
    arcs.lower = arcs.upper = 1.0
