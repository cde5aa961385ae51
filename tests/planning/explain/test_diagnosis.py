import numpy as np
import pytest

from mpcplanner.engine.choice import ENGINES, make_engine
from mpcplanner.planning.explain.bottlenecks import with_exact_bottlenecks
from mpcplanner.planning.explain.diagnosis import diagnose
from mpcplanner.planning.explain.words import route_title
from mpcplanner.planning.prices.exact import with_exact_prices
from mpcplanner.planning.solving import make_plan
from mpcplanner.scenario.closing import set_closed
from mpcplanner.scenario.edits import set_cells
from tests.building import build
from tests.random_scenarios import random_scenario


@pytest.fixture(params=ENGINES)
def engine(request):
    return make_engine(request.param)


def explained(scenario, engine):
    return diagnose(make_plan(scenario, engine), engine)


def said(scenario, engine):
    return "\n".join(explained(scenario, engine).lines())


def ethanol(penalty="", available=20):
    return build(
        products=f"product,shortage_penalty|Ethanol,|Gasoline,|E27,{penalty}",
        recipes="blend,component,share|E27,Ethanol,27|E27,Gasoline,73",
        sites="site,kind|Mill,factory|Refinery,factory|Base,base|Town,consumer",
        production=f"site,product,capacity|Mill,Ethanol,{available}|Refinery,Gasoline,500",
        blending="site,blend|Base,E27",
        routes="origin,destination,cost|Mill,Base,1|Refinery,Base,1|Base,Town,4",
        demand="site,product,quantity|Town,E27,100",
    )


def test_ethanol_is_7_short_and_at_most_74_can_be_delivered(engine):
    assert explained(ethanol(), engine).lines() == [
        "No plan meets all the demand and limits.",
        "Ethanol is 7 units short.",
        "Of the 100 units of E27 needed at Town, at most 74.07 can be delivered.",
        "At fault: the capacity for Ethanol production at Mill (20).",
        "The smallest change that mends it:",
        "  Raise the capacity for Ethanol production at Mill by 7 units, from 20 to 27.",
        "Or accept the shortage:",
        "  Give E27 a shortage penalty, such as 100.00, and go short of 25.93 units of E27.",
    ]


def test_a_shortage_has_the_same_cause(engine):
    text = said(ethanol(penalty=50), engine)
    assert text.startswith("The plan is short of 25.93 units of E27.\nEthanol is 7 units short.")


def test_a_shortage_that_is_cheaper_than_delivering_blames_no_limit(engine):
    diagnosis = explained(ethanol(penalty=3, available=30), engine)
    assert not diagnosis.mends and not diagnosis.at_fault
    assert "paying the shortage penalty is cheaper by 200.00" in diagnosis.findings[0]


def test_a_plan_that_meets_all_demand_needs_no_explaining(engine):
    assert explained(ethanol(available=27), engine) is None


def test_demand_that_no_route_reaches(engine):
    text = said(
        build(ethanol(), routes="origin,destination,cost|Mill,Base,1|Refinery,Base,1"), engine
    )
    assert "100 units of E27 cannot reach Town at any capacity. No route leads there" in text


def test_what_is_closed_is_named(engine):
    assert "Reopen what is closed (Base)" in said(set_closed(ethanol(), ["Base"]), engine)


def test_a_minimum_that_nobody_needs_is_lowered(engine):
    scenario = set_cells(ethanol(available=30), "production", 1, {"minimum": 80})
    (mend,) = explained(scenario, engine).mends
    assert (mend.bound.place, mend.bound.column) == ("Refinery", "minimum")
    assert mend.value == pytest.approx(73)


def test_every_limit_in_a_conflict_is_named_and_the_cheapest_is_eased(engine):
    scenario = build(
        products="product|A",
        sites="site,kind|F,factory|C,consumer",
        production="site,product|F,A",
        routes="route,origin,destination,cost,capacity|road,F,C,3,2|rail,F,C,1,6",
        demand="site,product,quantity|C,A,10",
    )
    diagnosis = explained(scenario, engine)
    assert [figure.place for figure in diagnosis.at_fault] == ["road", "rail"]
    assert [(mend.bound.place, mend.value) for mend in diagnosis.mends] == [("rail", 8)]


def test_an_unbounded_scenario_names_its_cycle(engine):
    routes = "origin,destination,cost|Mill,Base,1|Refinery,Base,1|Base,Town,4|Base,Mill,-3"
    diagnosis = explained(build(ethanol(available=30), routes=routes), engine)
    assert "round Mill → Base → Mill earns 2.00 per unit" in diagnosis.findings[0]
    assert diagnosis.cycle == (0, 3)


@pytest.mark.parametrize("seed", [*range(12), 48, 94, 256])
def test_a_round_trip_that_is_named_is_one(seed, engine):
    scenario = random_scenario(seed)
    if (diagnosis := explained(scenario, engine)) is not None:
        assert diagnosis.findings
        routes, cycle = scenario["routes"], list(diagnosis.cycle)
        assert bool(cycle) == (diagnosis.plan.status == "unbounded")
        assert list(routes["destination"][cycle]) == list(np.roll(routes["origin"][cycle], -1))


def test_bottlenecks_are_ranked_and_put_in_words(fertiliser, engine):
    plan = make_plan(set_cells(fertiliser, "products", [0, 1, 2], {"unit": "t"}), engine)
    advice = [
        "One more tonne of blending at B2 saves 0.50, for up to 30 tonnes. "
        "One tonne less costs 93.50, for up to 10 tonnes.",
        "One more tonne of blending at B1 saves nothing, "
        "but one tonne less costs 93.00, for up to 30 tonnes.",
    ]
    assert with_exact_bottlenecks(plan, engine).bottlenecks["advice"].tolist() == advice
    assert with_exact_prices(plan, engine).bottlenecks["advice"].tolist() == advice
    assert all("saves at most" in text for text in plan.bottlenecks["advice"])


def test_a_mend_is_never_rounded_short(engine):
    scenario = set_cells(ethanol(), "demand", 0, {"quantity": 100.01})  # needs 27.0027
    assert "by 7.01 units, from 20 to 27.01." in said(scenario, engine)


@pytest.mark.parametrize("name", ["highs", "partitioned"])
def test_a_capacity_that_is_just_enough_is_not_blamed(name):
    scenario = build(
        products="product|A|B",
        sites="site,kind|F,factory|G,factory|D,base|C,consumer",
        production="site,product,cost,capacity|F,A,1,10|G,A,5,10|F,B,2,",
        demand="site,product,quantity|C,A,10|C,B,4",
        routes="origin,destination,cost,minimum,only_listed|F,D,1,,|G,D,1,2,yes|D,C,1,,",
    )
    engine = make_engine(name)
    (figure,) = diagnose(make_plan(scenario, engine), engine).at_fault
    assert (figure.table, figure.column, figure.value) == ("routes", "minimum", 2)


def test_a_route_is_told_by_its_ends():
    scenario = build(routes="route,origin,destination,mode|R9,A,B,rail|,A,C,rail|,A,D,")
    titles = [route_title(scenario, name) for name in ("R9", "A>C>rail", "A>D")]
    assert titles == ["A → B (R9)", "A → C (rail)", "A → D"]
