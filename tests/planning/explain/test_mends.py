"""Mends that a planner could carry out, and causes that come with periods and specifications."""

import pytest

import mpcplanner
from mpcplanner.engine.choice import make_engine
from mpcplanner.planning.deciding.decided import Deciding
from mpcplanner.planning.explain.diagnosis import diagnose
from mpcplanner.planning.solving import make_plan
from mpcplanner.scenario.checks import errors
from mpcplanner.scenario.closing import set_closed
from mpcplanner.scenario.edits import set_cells
from tests.building import build
from tests.planning.explain.test_words import GRADE, SEASON
from tests.planning.in_units import in_units
from tests.random_plans import random_plan

ENGINES = ("partitioned", "highs")
CALENDAR = "period,table,where,column,operation,value|"
CHANGES = "whatif,table,where,column,operation,value|"
# The tiny plant is the cheapest to ship from, and would have to grow eleven times over.
PLANTS = build(
    products="product|A",
    sites="site,kind|Tiny,factory|Big,factory|Main,factory|C,consumer",
    production="site,product,cost,capacity|Tiny,A,1,2|Big,A,5,100|Main,A,6,60",
    routes="origin,destination,cost|Tiny,C,0|Big,C,0|Main,C,0",
    demand="site,product,quantity|C,A,122",
)
STOPPED = set_cells(PLANTS, "production", [2], {"capacity": 0})


def explained(scenario, engine="highs"):
    return diagnose(make_plan(scenario, make_engine(engine)), make_engine(engine))


def said(scenario, **how):
    return mpcplanner.explain(mpcplanner.solve(scenario, **how))


def mends_of(diagnosis):
    return {mend.bound.place: mend.value for mend in diagnosis.mends}


def test_a_small_figure_is_rounded_up():
    scenario = build(
        PLANTS,
        production="site,product,capacity|Big,A,0.05",
        demand="site,product,quantity|C,A,0.0712341",
    )
    assert "from 0.05 to 0.0713." in said(scenario)


@pytest.mark.parametrize("engine", ENGINES)
def test_a_small_relative_change_is_preferred(engine):
    assert mends_of(explained(STOPPED, engine)) == {"Big": 120}


def test_what_a_whatif_or_the_last_edits_tightened_is_eased_first():
    advice = "production at Main by 20 units, from 0 to 20. It was 60 before."
    whatif = build(PLANTS, changes=CHANGES + "Fire,production,site=Main,capacity,set,0")
    assert advice in said(whatif, whatif="Fire")
    assert advice in mpcplanner.explain(mpcplanner.solve(STOPPED), before=PLANTS)


def test_only_the_change_that_is_to_blame_is_undone():
    changes = CHANGES + "W,production,,cost,add,1|W,sites,site=Main,closed,set,yes"
    plan = mpcplanner.solve(
        build(PLANTS, changes=changes + "|W,demand,,quantity,add,1"), whatif="W"
    )
    undo, ease, shortage = diagnose(plan, make_engine("highs")).ways
    assert undo.lines == ("Close site Main",)
    assert mpcplanner.solve(undo.edit(plan.scenario)).total_cost == 2 * 2 + 100 * 6 + 21 * 7
    assert mpcplanner.solve(ease.edit(plan.scenario)).service_level == 1
    assert mpcplanner.solve(shortage.edit(plan.scenario)).deliveries["shortage"][0] == 21
    edited = mpcplanner.solve(set_closed(PLANTS, ["Main"]))
    assert "mends it:\n  Close site Main" in mpcplanner.explain(edited, before=PLANTS)


def test_two_refineries_at_zero_are_no_reason_to_multiply_a_tiny_one(brazil):
    production, products = brazil["production"], brazil["products"]
    firm = set_cells(brazil, "products", range(len(products)), {"shortage_penalty": None})
    rows = production["capacity"].argsort()[::-1]
    stopped = set_cells(firm, "production", rows[:2], {"capacity": 0})
    mends = explained(stopped, "auto").mends
    assert mends and all(mend.value <= 2 * mend.bound.value for mend in mends)


def test_a_shortage_is_told_with_its_period_and_eased_through_the_calendar():
    # May makes half of the figure.
    scenario = build(
        SEASON,
        production="site,product,cost,capacity|F,Urea,1,30",
        sites="site,kind,storage_capacity|F,factory,|G,factory,",
        storage="site,product,period,opening|F,Urea,May,",
        demand="site,product,quantity,period|F,Urea,18,May",
        calendar=CALENDAR + "May,production,,capacity,scale,0.5",
    )
    assert explained(scenario).lines()[2:6] == [
        "In May, of the 18 tonnes of Urea needed at F, at most 15 can be delivered.",
        "At fault: the capacity for Urea production at F (30) in May.",
        "The smallest change that mends it:",
        "  Raise the capacity for Urea production at F by 6 tonnes, from 30 to 36.",
    ]


def test_nothing_can_arrive_in_time():
    scenario = build(
        PLANTS,
        periods="period|Jan|Feb",
        routes="origin,destination,cost,lead_time|Big,C,0,1",
        demand="site,product,quantity|C,A,10",
    )
    text = "In Jan, 10 units of A cannot reach C at any capacity. Nothing can arrive in time."
    assert text in said(scenario)


def test_what_held_decisions_shut_is_named_as_the_cause():
    scenario = build(
        PLANTS,
        sites="site,kind,optional,fixed_cost|Big,factory,,|Main,factory,yes,50|C,consumer,,",
        production="site,product,cost|Big,A,5|Main,A,6",
        routes="origin,destination,cost|Big,C,0|Main,C,0",
    )
    held, highs = (
        Deciding(start=mpcplanner.solve(scenario).decided, hold=True),
        make_engine("highs"),
    )
    plan = make_plan(set_closed(scenario, ["Big"]), highs, deciding=held)
    assert "decisions shut every way there" in diagnose(plan, highs).findings[0]


def test_a_specification_that_cannot_be_met_is_named():
    scenario = build(GRADE, specs="blend,quality,minimum|20-05-20,nitrogen,38")
    assert "No recipe for 20-05-20 gives nitrogen of at least 38." in said(scenario)


def test_opening_stock_with_nowhere_to_go_is_named():
    scenario = build(SEASON, storage="site,product,opening|F,Urea,20")
    text = said(scenario)
    assert "The opening stock of Urea at F (20) has nowhere to go" in text
    assert "Raise the storage capacity at F by 6 tonnes, from 14 to 20." in text


@pytest.mark.parametrize("engine", ENGINES)
def test_gain_without_end_that_is_no_round_trip(engine):
    made = build(
        SEASON,
        production="site,product,cost|G,Urea,-2",
        storage="site,product,period|G,Urea,May",
    )
    assert explained(made, engine).findings[:2] == [
        "Making Urea at G in May earns 2.00 per tonne.",
        "It ends up in stock at G, and nothing limits how much.",
    ]
    kept = build(
        made,
        production="site,product,cost|G,Urea,1",
        storage="site,product,cost|G,Urea,-3",
        settings="cyclic|yes",
    )
    assert explained(kept, engine).findings[0] == (
        "Keeping Urea in stock at G in Mar to May earns 3.00 per tonne."
    )


def test_a_market_that_may_be_served_is_no_shortage():
    assert said(build(STOPPED, products="product,shortage_penalty,selling_price|A,0,9")) == ""


def infeasible_plan(seed):
    scenarios = (random_plan(n) for n in range(40 * seed, 40 * seed + 40))
    return next(s for s in scenarios if make_plan(s, make_engine("highs")).status == "infeasible")


@pytest.mark.parametrize("seed", range(16))
def test_the_mends_give_a_plan_with_none_to_spare_in_any_unit(seed):
    scenario, highs = infeasible_plan(seed), make_engine("highs")
    diagnosis = explained(scenario, ENGINES[seed % 2])
    assert diagnosis.findings
    if not any("cannot reach" in finding for finding in diagnosis.findings):
        assert make_plan(diagnosis.mended(scenario), highs).status != "infeasible"
        for stinted in diagnosis.mends:
            changed = scenario
            for mend in diagnosis.mends:
                less = 0.01 * (mend.value - mend.bound.value) * (mend is stinted)
                changed = mend.bound.set_to(changed, mend.value - less)
            if not errors(changed):
                assert make_plan(changed, highs).status == "infeasible"

    money, size = [(1e-8, 1e8), (1e8, 1e-8), (1e-8, 1e-8), (1e8, 1e8)][seed // 4]
    other = explained(in_units(scenario, money, size), ENGINES[1 - seed % 2])
    mends, others = ({m.bound.name: m.value for m in d.mends} for d in (diagnosis, other))
    assert {name: value / size for name, value in others.items()} == pytest.approx(mends)
