"""Published optima, and small cases worked out by hand, on every engine."""

import csv
from pathlib import Path

import pytest

import mpcplanner
from mpcplanner.assets import resource
from mpcplanner.engine.choice import ENGINES
from tests.building import build

CASES = Path(__file__).parents[1] / "cases"
PAIR = build(
    products="product|A",
    sites="site,kind|F,factory|C,consumer",
    production="site,product|F,A",
    demand="site,product,quantity|C,A,10",
    routes="origin,destination,cost|F,C,1",
)


@pytest.fixture(params=ENGINES)
def solve(request):
    return lambda scenario: mpcplanner.solve(scenario, request.param)


@pytest.mark.parametrize(
    ("path", "optimum"),
    [
        (resource("examples", "thesis-fertiliser"), 485),
        (resource("examples", "thesis-two-products"), 880),
        (CASES / "steel-mills", 199_500),
        (CASES / "uk-depots", 198_500),
    ],
    ids=lambda value: getattr(value, "name", None),
)
def test_textbook_optima(solve, path, optimum):
    assert solve(mpcplanner.load(path)).total_cost == pytest.approx(optimum, rel=1e-9)


def test_every_shared_optimum(solve, shared):
    with open(shared / "cases/expected.csv", encoding="utf-8") as file:
        expected = {row["case"]: float(row["total_cost"]) for row in csv.DictReader(file)}
    found = {case: solve(mpcplanner.load(shared / "cases" / case)).total_cost for case in expected}
    assert found == pytest.approx(expected, rel=1e-7)


def test_supply_that_equals_demand_only_in_decimals(solve):
    plan = solve(
        build(
            products="product,shortage_penalty|A,1e9",
            sites="site,kind|F,factory|C,consumer|D,consumer",
            production="site,product,capacity|F,A,0.3",
            demand="site,product,quantity|C,A,0.1|D,A,0.2",
            routes="origin,destination,cost|F,C,1|F,D,1",
        )
    )
    assert list(plan.deliveries.shortage) == [0, 0]
    assert plan.total_cost == pytest.approx(0.3, rel=1e-12)


def test_a_two_way_chain_with_equal_costs(solve):
    chain = build(
        PAIR,
        sites="site,kind|F,factory|M,base|E,base",
        production="site,product,capacity|F,A,2",
        demand="site,product,quantity|M,A,1|E,A,1",
        routes="origin,destination,cost|F,M,0.9|M,F,0.9|M,E,0.9|E,M,0.9",
    )
    assert solve(chain).total_cost == pytest.approx(2.7)


def test_parallel_routes(solve):
    routes = "origin,destination,mode,cost,capacity|F,C,rail,1,6|F,C,road,3"
    plan = solve(build(PAIR, routes=routes))
    assert plan.total_cost == 18
    assert dict(zip(plan.flows.route, plan.flows.quantity, strict=True)) == {
        "F>C>rail": 6,
        "F>C>road": 4,
    }
    assert plan.shadow_prices.to_numpy().tolist() == [
        ["routes", "F>C>rail", "", "capacity", 6, 6, -2]
    ]


def test_spare_capacity_is_normal(solve):
    plan = solve(build(PAIR, production="site,product,capacity|F,A,20"))
    assert (plan.status, plan.shadow_prices.price[0]) == ("optimal", 0)


def test_a_huge_penalty_does_not_drown_cents(solve):
    plan = solve(
        build(
            PAIR,
            products="product,shortage_penalty|A,1e9",
            production="site,product,capacity|F,A,9",
            routes="route,origin,destination,cost|dear,F,C,0.02|cheap,F,C,0.01",
        )
    )
    assert plan.total_cost == pytest.approx(1e9 + 0.09, abs=1e-4)
    assert list(plan.deliveries.marginal_cost) == [1e9]


def test_nested_blends_use_their_shares_of_shares(solve):
    plan = solve(
        build(
            PAIR,
            products="product|A|B|Mix|Top",
            recipes="blend,component,share|Mix,A,75|Mix,B,25|Top,Mix,0.8|Top,B,0.2",
            production="site,product,cost|F,A,1|F,B,10",
            blending="site,blend|F,Mix|C,Top",
            demand="site,product,quantity|C,Top,10",
        )
    )
    assert list(plan.production.quantity) == pytest.approx([6, 4])
    assert plan.total_cost == pytest.approx(6 + 40 + 10)


def test_a_binding_minimum_has_a_positive_price(solve):
    routes = "route,origin,destination,cost,minimum|cheap,F,C,1|dear,F,C,4,3"
    assert list(solve(build(PAIR, routes=routes)).shadow_prices.price) == [3]


def test_a_blank_handling_product_bounds_each_product_and_prices_them_together(solve):
    plan = solve(
        build(
            PAIR,
            products="product,shortage_penalty|A,5|B,8",
            production="site,product|F,A|F,B",
            demand="site,product,quantity|C,A,10|C,B,10",
            handling="site,cost,capacity|F,1,4",
        )
    )
    assert plan.costs["handling"] == 8
    assert plan.shadow_prices[["used", "price"]].to_numpy().tolist() == [[4, -(3 + 6)]]


def test_rate_cards_and_taxes(solve):
    plan = solve(
        build(
            PAIR,
            sites="site,kind,latitude,longitude,region|F,factory,0,0,W|C,consumer,0,1,E",
            routes="origin,destination,mode|F,C,road",
            modes="mode,cost_per_km,cost_per_unit,detour|road,0.1,2,1.5",
            taxes="origin_region,destination_region,amount|W,E,3|,E,-1|E,W,100",
        )
    )
    one_degree_km = 111.19492664
    assert plan.costs["transport"] == pytest.approx(10 * (2 + 0.1 * 1.5 * one_degree_km))
    assert plan.costs["tax"] == 20


@pytest.mark.parametrize(
    "change",
    [
        {"production": "site,product,capacity|F,A,9"},
        {"routes": "origin,destination,cost"},
        {"sites": "site,kind,minimum|F,factory|C,consumer,1"},
        {"routes": "origin,destination,cost,capacity,minimum|F,C,1,0,2"},
        {"limits": "limit,minimum|L,1", "limit_terms": "limit,activity,place|L,blending,F"},
        {"production": "site,product", "routes": "origin,destination"},
    ],
)
def test_infeasible_scenarios(solve, change):
    plan = solve(build(PAIR, **change))
    assert (plan.status, plan.total_cost, len(plan.flows)) == ("infeasible", None, 0)


def test_a_cycle_of_negative_cost_is_unbounded_unless_capped_or_infeasible(solve):
    sites = "site,kind|F,factory|C,consumer|X,base|Y,base"
    routes = "origin,destination,cost,capacity|F,C,1|X,Y,-2|Y,X,1"
    assert solve(build(PAIR, sites=sites, routes=routes)).status == "unbounded"
    assert solve(build(PAIR, sites=sites, routes=routes + ",4")).total_cost == 6
    no_supply = build(PAIR, sites=sites, routes=routes, production="site,product")
    assert solve(no_supply).status == "infeasible"


def test_an_empty_scenario_costs_nothing(solve):
    plan = solve(mpcplanner.Scenario())
    assert (plan.status, plan.total_cost, len(plan.shadow_prices)) == ("optimal", 0, 0)
