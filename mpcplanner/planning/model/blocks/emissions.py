"""CO2 as a rate on what is made, blended and carried, with its price and its limit."""

import math
from functools import partial

import numpy as np

from mpcplanner.arrays import Floats, filled
from mpcplanner.planning.measures import CARBON, CO2
from mpcplanner.planning.model.assembly import tagged
from mpcplanner.planning.model.batch import Batch
from mpcplanner.planning.model.blocks import ON_ACTIVITIES, block
from mpcplanner.planning.model.builder import Builder
from mpcplanner.planning.model.compiled import BoundColumns
from mpcplanner.scenario.activities import BLENDING, PRODUCTION, TRANSPORT
from mpcplanner.scenario.features import features_of
from mpcplanner.scenario.freight import route_co2
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.settings import number_setting


@block(ON_ACTIVITIES)
def add_emissions(model: Builder) -> None:
    if not any("co2" in features_of(period.scenario) for period in model.periods):
        return
    emitters = []
    for period in model.periods:
        price = number_setting(period.scenario, "carbon_price")
        for kind in (PRODUCTION, BLENDING, TRANSPORT):
            for batch in model.batches(kind, period):
                batch.rates[CO2] = _per_unit(batch)
                if not math.isnan(price):
                    charge = partial(_carbon_cost, batch.rates[CO2])
                    batch.charge(CARBON, charge, "settings.carbon_price")
                emitters.append(batch)
    if not math.isnan(number_setting(model.scenario, "co2_limit")):
        first = np.zeros(1, dtype=int)
        row = model.add_rows(tagged("co2_limit", first.astype(np.uint64)))
        columns = BoundColumns("settings", "CO2", "co2_limit", "")
        model.bound(columns, model.periods[0], first, row, is_coupling=True)
        for batch in emitters:
            model.add_terms(row, batch.numbers, batch.rates[CO2])


def _carbon_cost(co2: Floats, scenario: Scenario) -> Floats:
    return number_setting(scenario, "carbon_price") * co2


def _per_unit(batch: Batch) -> Floats:
    scenario = batch.period.scenario
    if batch.kind is TRANSPORT:
        return route_co2(scenario)[batch.place]
    return filled(scenario[batch.kind.table]["co2"], 0.0)[batch.row]
