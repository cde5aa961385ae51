"""A coupling row for each of the planner's limits: a weighted sum of activities."""

import numpy as np

from mpcplanner.arrays import Ints, filled, matching
from mpcplanner.planning.model.blocks import OVER_ALL, block
from mpcplanner.planning.model.builder import Builder
from mpcplanner.planning.model.compiled import BoundColumns
from mpcplanner.scenario.activities import COUNTABLE, OPEN
from mpcplanner.scenario.names import locate, names_of, referred_rows
from mpcplanner.scenario.periods import Period

_COLUMNS = BoundColumns("limits", "the limit", upper="maximum")


@block(OVER_ALL)
def add_limits(model: Builder) -> None:
    is_over_all = model.scenario["limits"]["span"] == "horizon"
    rows = np.zeros(len(is_over_all), dtype=int)
    for period in model.periods:
        # A limit over the horizon keeps the row that it got in the first period.
        limits = np.flatnonzero(~is_over_all | (period.number == 0))
        rows[limits] = model.add_rows(model.keys("limits", period.number, ("limits", limits)))
        model.bound(_COLUMNS, period, limits, rows[limits], is_coupling=True)
        _add_terms(model, period, rows)


def _add_terms(model: Builder, period: Period, rows: Ints) -> None:
    scenario, terms = period.scenario, period.scenario["limit_terms"]
    limit, product = (referred_rows(scenario, "limit_terms", c) for c in ("limit", "product"))
    weight = filled(terms["weight"], 1.0)
    for name, kind in COUNTABLE.items():
        chosen = np.flatnonzero(terms["activity"] == name)
        for batch in model.batches(kind, period) if len(chosen) else ():
            place = locate(terms["place"], names_of(scenario[kind.places]))
            term, arc = matching(place[chosen], batch.place)
            term = chosen[term]
            counts = (product[term] < 0) | (product[term] == batch.product[arc])
            if kind is OPEN:  # a site is open once, not once in each period or for each product
                counts = (scenario["limits"]["span"][limit[term]] != "horizon") | (
                    period.number == 0
                )
            term, arc = term[counts], arc[counts]
            model.add_terms(rows[limit[term]], batch.numbers[arc], weight[term])
