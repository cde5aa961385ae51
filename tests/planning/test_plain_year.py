"""Periods, specifications, prices and CO2 against a second formulation and published optima."""

from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import mpcplanner
from mpcplanner.engine.choice import make_engine
from mpcplanner.planning.solving import make_plan
from tests.building import build
from tests.planning.plain_year import PlainYear
from tests.random_plans import random_plan_rows
from tests.random_scenarios import as_scenario

ENGINES = ("partitioned", "highs")
CASES = Path(__file__).parents[1] / "cases"


def test_status_and_cost_agree_and_cost_to_serve_reconciles():
    seen = Counter()
    for seed in range(160):
        rows = random_plan_rows(seed)
        status, cost = PlainYear(rows).solve()
        seen[status] += 1
        for engine in ENGINES:
            plan = make_plan(as_scenario(rows), make_engine(engine))
            assert plan.status == status, (seed, engine)
            assert plan.total_cost == pytest.approx(cost, abs=1e-6), (seed, engine)
        if plan.is_optimal:
            assert plan.cost_to_serve["total"].sum() == pytest.approx(cost, abs=1e-6), seed
            reached = plan.blend_qualities
            assert not (reached["value"] < reached["minimum"] - 1e-6).any(), seed
            assert not (reached["value"] > reached["maximum"] + 1e-6).any(), seed
            seen["blends to a specification"] += len(reached) > 0
            seen["keeps stock"] += plan.costs.get("storage", 0) > 0
    assert seen["optimal"] > 75 and seen["infeasible"] > 15
    assert seen["blends to a specification"] > 10 and seen["keeps stock"] > 12


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("case", "cost"),
    [("cat-food", 0.52), ("steel-weeks", -515033), ("food-blending", -107842.592593)],
)
def test_published_optima(case, cost, engine):
    plan = mpcplanner.solve(mpcplanner.load(CASES / case), engine)
    assert plan.total_cost == pytest.approx(cost, rel=1e-9)
    assert plan.summary.get("profit") == (pytest.approx(-cost) if cost < 0 else None)


STORE = build(
    products="product|A",
    sites="site,kind|F,factory|C,consumer",
    periods="period|1|2|3|4",
    demand="site,product,quantity|C,A,1",
    storage="site,product,cost,opening|C,A,1,10",
)


@pytest.mark.parametrize("engine", ENGINES)
def test_the_opening_stock_is_there_once(engine):
    plan = mpcplanner.solve(STORE, engine)
    assert list(plan.stock) == ["site", "product", "period", "quantity", "cost"]
    assert (plan.stock["quantity"].tolist(), plan.total_cost) == ([9, 8, 7, 6], 30)


def test_a_cyclic_plan_has_no_opening_stock():
    (problem,) = mpcplanner.check(build(STORE, settings="cyclic|yes"))
    assert problem.is_error and "cyclic" in problem.message and "opening" in problem.message


def test_a_figure_for_all_periods_is_priced_through_the_calendar():
    """Made at 2 against a penalty of 10, so each unit of capacity saves 8 in each period."""
    scenario = build(
        STORE,
        storage="site,product",
        production="site,product,period,cost,capacity|C,A,,2,4|C,A,4,,1",
        demand="site,product,quantity,shortage_penalty|C,A,9,10",
        calendar="""period,table,column,operation,value
            2,production,capacity,scale,0.5
            3,production,capacity,set,3""",
    )
    prices = mpcplanner.solve(scenario).shadow_prices
    assert prices[["period", "limit", "used", "price"]].values.tolist() == [
        ["", 4, 4, -12],
        ["4", 1, 1, -8],
        ["3", 3, 3, -8],
    ]


@pytest.mark.parametrize(
    ("tables", "place", "words"),
    [
        ({"demand": "site,product,period,quantity|C,A,5,1"}, ("demand", 2), "no period named"),
        ({"demand": "site,product,period,quantity|C,A,1,|C,A,2,3"}, ("demand", 2), "is blank"),
        ({"routes": "origin,destination,cost,lead_time|F,C,1,0.5"}, ("routes", 2), "whole number"),
        (
            {"production": "site,product,period,minimum,capacity|F,A,,5,9|F,A,3,,4"},
            ("production", 3),
            "In 3: The minimum, 5, is above",
        ),
        (
            {"calendar": "period,table,column,operation,value|1,sites,fixed_cost,set,3"},
            ("calendar", 2),
            "cannot change",
        ),
        (
            {"calendar": "period,table,column,operation,value|2,demand,quantity,add,-3"},
            ("demand", 2),
            "In 2: The quantity cannot be -2",
        ),
        ({"settings": "currency|USD|EUR"}, ("settings", 3), "more than one row"),
    ],
)
def test_errors_of_periods_have_a_place_and_a_cause(tables, place, words):
    (problem,) = [p for p in mpcplanner.check(build(STORE, **tables)) if p.is_error]
    assert (problem.table, problem.row) == place and words in problem.message


GRADE = build(
    products="product|Urea|Filler|Grade",
    sites="site,kind|B,base",
    recipes="blend,component,maximum_share|Grade,Urea,100|Grade,Filler,100",
    qualities="product,quality,value|Urea,N,46|Filler,N,0",
    specs="blend,quality,minimum|Grade,N,23",
    production="site,product,cost|B,Urea,400|B,Filler,32",
    blending="site,blend|B,Grade",
    demand="site,product,quantity,shortage_penalty|B,Grade,10,1000",
)


@pytest.mark.parametrize("engine", ENGINES)
def test_a_specification_picks_the_shares_and_has_a_price(engine):
    """Half of it is urea. A point of nitrogen is 10/46 t more of it, at 368 over the filler."""
    plan = mpcplanner.solve(GRADE, engine)
    assert plan.blend_components["share"].tolist() == [0.5, 0.5]
    prices = plan.shadow_prices
    assert prices["used"].tolist() == pytest.approx([50, 50, 23])
    assert prices["price"].tolist() == pytest.approx([0, 0, 80])


def test_a_missing_quality_offers_to_enter_zero():
    scenario = build(GRADE, qualities="product,quality,value|Urea,N,46")
    (problem,) = mpcplanner.check(scenario)
    assert problem.is_error and "“Filler”" in problem.message
    assert problem.fix.edit(scenario) == GRADE


def test_a_specification_that_no_shares_meet_is_named_and_none_is_made():
    qualities = "product,quality,value|Urea,N,46|Filler,N,0|Urea,K,0|Filler,K,0"
    scenario = build(GRADE, qualities=qualities, specs="blend,quality,minimum|Grade,K,0|Grade,N,47")
    (problem,) = mpcplanner.check(scenario)
    assert not problem.is_error and "“N”" in problem.message and "“K”" not in problem.message
    assert np.array_equal(mpcplanner.solve(scenario).blending["quantity"], [0])


def test_a_component_with_open_shares_has_no_quality():
    scenario = build(
        GRADE,
        products="product|Urea|Filler|Grade|Bag",
        recipes="blend,component,share,maximum_share|Grade,Urea,,1|Grade,Filler,,1|Bag,Grade,1",
        specs="blend,quality,minimum|Bag,N,23",
    )
    (problem,) = mpcplanner.check(scenario)
    assert (problem.table, problem.row, problem.is_error) == ("recipes", 4, True)


def test_results_of_an_earlier_run_go_but_a_users_own_file_stays(tmp_path):
    mpcplanner.export(mpcplanner.solve(STORE), tmp_path)
    (tmp_path / "decisions.csv").write_text("my notes")
    assert (tmp_path / "stock.csv").exists()
    mpcplanner.export(mpcplanner.solve(GRADE), tmp_path)
    assert not (tmp_path / "stock.csv").exists() and (tmp_path / "decisions.csv").exists()
