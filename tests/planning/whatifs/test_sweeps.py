"""Sweeps of the newer figures, against hand calculations and solving afresh."""

import warnings

import numpy as np
import pytest

import mpcplanner
from mpcplanner import InputError, sweep
from mpcplanner.engine.choice import make_engine
from mpcplanner.planning.solving import make_plan
from mpcplanner.planning.whatifs.sweep_digest import digest
from mpcplanner.planning.whatifs.swept_cells import SweptCells
from tests.building import build
from tests.planning.explain.test_words import GRADE, SEASON
from tests.random_plans import random_plan

CALENDAR = "period,table,where,column,operation,value|"
OWN_FREIGHT = build(
    products="product|G|K",
    sites="site,kind|F,factory|T,consumer",
    production="site,product|F,G|F,K",
    routes="origin,destination,cost|F,T,1",
    route_products="route,product,cost|F>T,K,5",
    demand="site,product,quantity|T,G,10|T,K,10",
)


def points(curve, column="total_cost"):
    return pytest.approx(curve[["value", column]].to_numpy().ravel().tolist(), nan_ok=True)


def test_a_sweep_that_misses_own_freight_says_so_and_all_freight_can_be_swept():
    figure = OWN_FREIGHT, "routes", "", "cost", 1, 2
    with pytest.warns(UserWarning, match=r"cost of their own \(1\) are not reached"):
        assert points(sweep(*figure, scale=True)) == [1, 60, 2, 70]
    assert points(sweep(*figure, scale=True, all_freight=True)) == [1, 60, 2, 120]


def test_a_sweep_sees_through_the_calendar():
    # May makes half of the figure. Up to 7, each unit more is 2.5 tonnes that cost 1 and not 5.
    halved = build(SEASON, calendar=CALENDAR + "May,production,site=F,capacity,scale,0.5")
    curve = sweep(halved, "production", "site=F", "capacity", 0, 40)
    assert points(curve) == [0, 160, 7, 90, 36, 32, 40, 32]


def test_a_period_whose_figure_is_set_is_said_to_be_missed_and_can_be_swept():
    stopped = build(SEASON, calendar=CALENDAR + "May,production,site=F,capacity,set,0")
    figure = stopped, "production", "site=F", "capacity", 0, 20
    with pytest.warns(UserWarning, match="In May the calendar"):
        assert points(sweep(*figure)) == [0, 160, 7, 104, 20, 104]
    assert points(sweep(*figure, periods=["May"])) == [0, 104, 18, 32, 20, 32]
    with pytest.raises(InputError, match="The periods are Mar, Apr and May"):
        sweep(*figure, periods=["June"])


def test_the_part_in_which_the_calendar_makes_a_figure_negative_is_left_out():
    lowered = build(SEASON, calendar=CALENDAR + "May,production,site=F,capacity,add,-7")
    curve = sweep(lowered, "production", "site=F", "capacity", 0, 10)
    assert curve["status"].tolist() == ["invalid", "optimal", "optimal"]
    assert points(curve[1:]) == [7, 104, 10, 92]


def test_a_specification_and_a_range_of_shares_are_sampled():
    curve = sweep(GRADE, "specs", "", "minimum", 10, 30, samples=3)
    assert points(curve) == [10, 300, 20, 500, 30, 700] and not curve["exact"].any()
    curve = sweep(GRADE, "recipes", "component=Sand", "maximum_share", 0.2, 0.6, samples=3)
    assert points(curve) == [0.2, 740, 0.4, 580, 0.6, 500]


def test_lead_times_are_swept_in_whole_periods():
    assert sweep(SEASON, "routes", "", "lead_time", 0, 3)["value"].tolist() == [0, 1, 2, 3]
    with pytest.raises(InputError, match="whole periods"):
        sweep(SEASON, "routes", "", "lead_time", 0, 1.5)


def test_a_selling_price_gives_profit_and_a_market_left_unserved_is_no_shortage():
    market = build(OWN_FREIGHT, products="product,shortage_penalty|G,|K,0")
    curve = sweep(market, "products", "product=K", "selling_price", 0, 8)
    assert points(curve, "profit") == [0, -10, 5, -10, 8, 20]
    assert not curve["shortage"].any()


FIGURES = [
    ("settings", "", "carbon_price", 0, 6, False),
    ("settings", "", "co2_limit", 0, 200, False),
    ("products", "#1", "selling_price", 0, 30, False),
    ("storage", "", "cost", 0, 5, True),
    ("storage", "", "capacity", 1, 12, False),
    ("storage", "#1", "opening", 0, 12, False),
    ("production", "product=A", "capacity", 0.2, 3, True),
    ("production", "", "co2", 0, 3, False),
    ("demand", "", "quantity", 0, 3, True),
]


@pytest.mark.parametrize("engine", ["partitioned", "highs"])
@pytest.mark.parametrize("seed", range(2 * len(FIGURES)))
def test_a_sweep_agrees_with_solving_at_and_between_its_rows(seed, engine):
    *figure, low, high, scale = FIGURES[seed % len(FIGURES)]
    periods = ["Jan"] * (seed >= len(FIGURES) and figure[2] != "co2_limit")
    for attempt in range(100 * seed, 100 * seed + 100):
        scenario = random_plan(attempt, ("periods", "specifications", "prices", "co2"))
        is_cyclic = scenario["settings"]["cyclic"][0] == "yes"
        if len(scenario["storage"]) and not is_cyclic and mpcplanner.solve(scenario).total_cost:
            break
    cells = SweptCells.of(scenario, *figure, scale, periods)
    with warnings.catch_warnings(action="ignore"):
        curve = sweep(scenario, *figure, low, high, scale=scale, periods=periods, engine=engine)
    exact, curve = curve["exact"].all(), curve.dropna(subset="total_cost")
    assert exact or figure[2] == "co2"
    values = curve["value"].to_numpy()
    for value in [*values, *(values[1:] + values[:-1])[: 5 * exact] / 2]:
        cost = make_plan(cells.at(value), make_engine("highs")).total_cost
        assert cost == pytest.approx(np.interp(value, values, curve["total_cost"]), abs=1e-6)


def test_many_corners_are_told_as_round_steps_and_the_point_where_shortage_begins():
    plants = range(1, 41)  # the nth makes 0.9 units at a cost of n
    scenario = build(
        products="product,shortage_penalty|A,500",
        sites="site,kind|C,consumer|" + "|".join(f"{n},factory" for n in plants),
        production="site,product,cost,capacity|" + "|".join(f"{n},A,{n},0.9" for n in plants),
        routes="origin,destination,cost|" + "|".join(f"{n},C,0" for n in plants),
        demand="site,product,quantity|C,A,9",
    )
    curve = sweep(scenario, "demand", "", "quantity", 0, 50)
    assert len(curve) == 42 and curve["shortage"].iloc[-2:].tolist() == [0, 14]
    rows = digest(curve, 9).set_index("value")
    assert rows.index.tolist() == sorted([*range(0, 51, 5), 9, 36])
    assert rows.loc[[9, 36], "note"].tolist() == ["Today", "Shortage begins"]
    assert rows.loc[[9, 36, 40], "total_cost"].tolist() == pytest.approx([49.5, 738, 2738])


def test_shortage_begins_where_freight_outgrows_the_penalty():
    scenario = build(OWN_FREIGHT, products="product,shortage_penalty|G,7|K,")
    rows = digest(sweep(scenario, "routes", "", "cost", 0, 10, all_freight=True), 1)
    assert rows.loc[rows["note"] == "Shortage begins", "value"].tolist() == [7]
