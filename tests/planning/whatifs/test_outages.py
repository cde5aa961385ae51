"""Outages that break minimums, and outages in chosen periods."""

import numpy as np
import pytest

import mpcplanner
from mpcplanner import outages
from mpcplanner.scenario.calendar import set_in_calendar
from mpcplanner.scenario.closing import set_closed
from tests.building import build
from tests.planning.explain.test_words import SEASON
from tests.planning.in_units import in_units
from tests.planning.prices.test_newer_figures import ENGINES, optimal_plan

TWO_MINIMUMS = build(
    products="product,shortage_penalty|G,50",
    sites="site,kind|Cheap,factory|Spare,factory|Hub,base|Town,consumer|Dear,factory"
    "|Local,factory|Isle,consumer",
    production="site,product,cost,minimum|Cheap,G,1,1|Spare,G,10,|Dear,G,30,100|Local,G,1,",
    routes="origin,destination,cost|Cheap,Hub,0|Hub,Town,0|Spare,Town,0|Dear,Isle,0|Local,Isle,0",
    demand="site,product,quantity|Town,G,100|Isle,G,100",
)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("size", [1, 1e-8, 1e8])
def test_only_the_minimum_that_an_outage_breaks_gives_way(engine, size):
    (row,) = outages(in_units(TWO_MINIMUMS, 1 / size, size), ["Hub"], engine=engine).itertuples()
    assert row.extra_cost == pytest.approx(900)
    assert row.note.startswith("The minimum for G production at Cheap gives way by")
    assert "Dear" not in row.note


def test_a_minimum_gives_way_by_no_more_than_it_must():
    scenario = build(
        TWO_MINIMUMS,
        routes="origin,destination,cost,capacity|Cheap,Town,0,|Dear,Isle,0,|Dear,Town,0,70",
    )
    (row,) = outages(scenario, routes=["Dear>Isle"]).itertuples()
    assert row.note == "The minimum for G production at Dear gives way by 30 units."
    assert row.total_cost == 70 * 30 + 30 * 1 + 100 * 50


def test_a_site_that_is_closed_for_a_period_keeps_its_stock():
    # F then makes 14 tonnes in March and 10 in May, as it can keep no more than 14.
    assert outages(SEASON, ["F"], periods=["Apr"])["extra_cost"].tolist() == [4 * 4]
    (row,) = outages(SEASON, ["G"], periods=["May"]).itertuples()
    assert (row.lost_firm_demand, row.extra_cost) == (8, 0)


def test_opening_stock_that_is_cut_off_gives_way():
    scenario = build(
        SEASON,
        storage="site,product,capacity,opening|G,Urea,5,8|F,Urea,50,",
    )
    (row,) = outages(scenario, routes=["G>F"], periods=["Mar"]).itertuples()
    assert row.note == "The opening stock of Urea at G gives way by 3 tonnes."


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("seed", range(10))
def test_each_outage_equals_solving_with_that_closed(seed, engine):
    scenario = optimal_plan(seed, ("periods", "specifications", "prices", "co2")).scenario
    periods = ["Jan"] * (seed % 2)
    for row in outages(scenario, ["F0", "B0"], periods=periods, engine=engine).itertuples():
        site = np.flatnonzero(scenario["sites"]["site"] == row.place)[0]
        closed = set_closed(scenario, [row.place])
        if periods:
            closed = set_in_calendar(scenario, "Jan", "sites", site, "closed", "yes")
        plan = mpcplanner.solve(closed, "highs")
        assert plan.is_optimal == (not row.note)
        assert np.isfinite(row.total_cost) and (row.extra_cost >= 0 or not row.lost_firm_demand)
        if plan.is_optimal:
            expected = plan.total_cost, plan.service_level
            assert (row.total_cost, row.service_level) == pytest.approx(expected)
