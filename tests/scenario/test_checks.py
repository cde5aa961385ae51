import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mpcplanner
from mpcplanner.scenario.schema import SCHEMA
from tests.building import build
from tests.random_scenarios import random_scenario

GOOD = build(
    products="product|A|B|Mix",
    recipes="blend,component,share|Mix,A,0.7|Mix,B,0.3",
    sites="site,kind|Santos,factory|Town,consumer",
    production="site,product|Santos,A|Santos,B",
    blending="site,blend|Santos,Mix",
    demand="site,product,quantity|Town,Mix,5",
    routes="origin,destination,cost|Santos,Town,1",
)
RECIPE, ROUTE = "blend,component,share|", "origin,destination,cost|"


def errors(scenario):
    return [problem for problem in mpcplanner.check(scenario) if problem.is_error]


def test_a_sound_scenario_has_no_problems():
    assert mpcplanner.check(GOOD) == []


@pytest.mark.parametrize(
    ("table", "text", "row", "column", "words"),
    [
        ("production", "site,product|Santos,A|Santso,B", 3, "site", "Did you mean “Santos”"),
        ("production", "site,product|Santos,A|Santos,B|Santos,A", 4, "product", "Rows 2 and 4"),
        ("production", "site,product,capacity|Santos,A,lots", 2, "capacity", "“lots” is not a"),
        ("production", "site,product,capacity|Santos,A,nan", 2, "capacity", "“nan” is not a"),
        ("production", "site,product,capacity|Santos,A,-1", 2, "capacity", "0 or more"),
        ("production", "site,product,cost|Santos,A,inf", 2, "cost", "cannot be inf"),
        ("production", "site,product,capacty|Santos,A,4", None, "capacty", "mean “capacity”"),
        ("production", "site,product,Capacity (t)|Santos,A,4", None, "Capacity (t)", "“capacity”"),
        ("production", "site,product,minimum,capacity|Santos,A,5,4", 2, "minimum", "is above"),
        ("demand", "site,product,quantity|Town,Mix,", 2, "quantity", "is blank"),
        ("demand", "site,product|Town,Mix|Town,A", None, "quantity", "missing or empty"),
        ("sites", "site,kind|Santos,factry|Town,consumer", 2, "kind", "mean “factory”"),
        ("recipes", RECIPE + "Mix,A,0.7|Mix,B,0.2", 2, "share", "add up to 90%"),
        ("recipes", RECIPE + "Mix,A,70|Mix,B,20", 2, "share", "add up to 90%"),
        ("recipes", RECIPE + "Mix,Mix,1", 2, "component", "Mix → Mix"),
        ("blending", "site,blend|Santos,A", 2, "blend", "has no recipe"),
        ("routes", ROUTE + "Town,Santos,1", 2, "origin", "no route may leave"),
        ("routes", ROUTE + "Santos,Santos,1", 2, "destination", "starts and ends"),
        ("routes", ROUTE + "Santos,Town,", 2, "cost", "has no freight"),
        ("routes", ROUTE + "Santos,Town,1|Santos,Town,2", 3, "route", "Santos>Town"),
        ("route_products", "route,product|Santos>Twn,A", 2, "route", "mean “Santos>Town”"),
    ],
)
def test_an_error_names_its_place_and_cause(table, text, row, column, words):
    (problem,) = errors(build(GOOD, **{table: text}))
    assert (problem.table, problem.row, problem.column) == (table, row, column)
    assert words in str(problem)
    assert problem.remedy


def test_all_errors_come_at_once_and_stop_a_solve():
    broken = build(GOOD, production="site,product,cost|Santso,A,x", routes=ROUTE + "Santos,Town,")
    with pytest.raises(mpcplanner.InputError) as raised:
        mpcplanner.solve(broken)
    places = {(problem.table, problem.column) for problem in raised.value.problems}
    assert places == {("production", "site"), ("production", "cost"), ("routes", "cost")}


@pytest.mark.parametrize(
    "text", ["site,product,capacity|Santso,A,4", "site,product,capacty|Santos,A,4"]
)
def test_a_fix_mends_its_problem(text):
    broken = build(GOOD, production=text)
    mended = errors(broken)[0].fix.edit(broken)
    assert mended == build(GOOD, production="site,product,capacity|Santos,A,4")


def test_columns_of_the_users_own_are_no_problem():
    sites = "site,kind,country,notes,owner|Santos,factory,BR,x,y|Town,consumer"
    assert mpcplanner.check(build(GOOD, sites=sites)) == []


def test_a_route_needs_no_cost_of_its_own_when_each_product_it_carries_has_one():
    routes = "origin,destination,only_listed|Santos,Town,"
    priced = "route,product,cost|Santos>Town,Mix,2"
    assert errors(build(GOOD, routes=routes + "yes", route_products=priced)) == []
    (problem,) = errors(build(GOOD, routes=routes + "no", route_products=priced))
    assert "some of its products" in problem.message


@pytest.mark.parametrize(
    "change",
    [
        {"routes": "origin,destination,only_listed|Santos,Town,yes"},
        {"production": "site,product|Santos,A"},
        {"blending": "site,blend"},
    ],
)
def test_demand_that_nothing_can_reach_is_a_warning(change):
    (problem,) = mpcplanner.check(build(GOOD, **change))
    assert (problem.is_error, problem.message) == (False, "No “Mix” can reach “Town”.")


@settings(max_examples=150)
@given(st.integers(0, 50), st.data())
def test_a_spoilt_scenario_is_solved_or_refused_with_its_problems(seed, data):
    scenario = random_scenario(seed)
    junk = st.sampled_from(["", "x", "A", "B0", "R0", "-1", "0", "inf", "-inf", "1e300", "yes"])
    for _ in range(data.draw(st.integers(1, 4))):
        table = data.draw(st.sampled_from([table for table in scenario if len(table)]))
        column = data.draw(st.sampled_from(list(SCHEMA[table.name].by_name)))
        row = data.draw(st.integers(0, len(table) - 1))
        scenario = scenario.with_tables(table.with_cells([row], column, data.draw(junk)))
    solved = False
    with contextlib.suppress(mpcplanner.InputError):
        solved = bool(mpcplanner.solve(scenario, "highs").status)
    assert solved == (not errors(scenario))


def _problems_with_column(table, heading, cell):
    frame = GOOD.frame(table).assign(**{heading: cell})
    if table == "production":
        frame = frame[["site", "product", heading]]
    return [p for p in mpcplanner.check(GOOD.with_frame(table, frame)) if p.column == heading]


@pytest.mark.parametrize(
    ("table", "heading", "cell", "meant", "is_error"),
    [
        ("production", "unit_cost", "3", "cost", True),
        ("production", "Cost USD/t", "R$ 3,50", "cost", True),
        ("production", "cots", "3", "cost", True),
        ("production", "Custo", "3", "cost", True),
        ("production", "MaxCapacity", "3", "capacity", True),
        ("production", "capacty_tonnes", "3", "capacity", True),
        ("production", "min_volume", "3", "minimum", True),
        ("production", "Mínimo", "3", "minimum", True),
        ("routes", "distance_km", "3", "distance", True),
        ("routes", "mdoe", "rail", "mode", True),
        ("routes", "close", "TRUE", "closed", True),
        ("production", "nameplate_capacity", "3", "capacity", False),
        ("production", "Supply", "1200", "capacity", False),
        ("production", "Available (t)", "1200", "capacity", False),
        ("production", "Price", "10", "cost", False),
        ("production", "Preço unitário", "10,5", "cost", False),
        ("routes", "Km", "120", "distance", False),
        ("products", "color", "red", "colour", False),
    ],
)
def test_a_heading_that_misses_a_column_is_reported(table, heading, cell, meant, is_error):
    (problem,) = _problems_with_column(table, heading, cell)
    assert (problem.fix.label, problem.is_error) == (f"Use it as “{meant}”", is_error)


@pytest.mark.parametrize("table", ["sites", "production", "routes", "demand", "products"])
def test_honest_columns_raise_no_alarm(table):
    headings = "notes country cost_centre capacity_2023 capacity_old code model location post made"
    for heading in headings.split():
        assert _problems_with_column(table, heading, "north") == []
        for problem in _problems_with_column(table, heading, "4100"):
            assert (problem.is_error, problem.fix.label) == (False, "They are my own")
    assert _problems_with_column(table, "coast", "north") == []
