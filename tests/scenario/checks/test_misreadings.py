"""Figures that would go unused, or be used as they were not meant, with no sign in the plan."""

import warnings

import pytest

import mpcplanner
from mpcplanner.scenario.checks import check, misreadings
from tests.building import build

NETWORK = build(
    products="product|P",
    sites="site,kind|F,factory|G,factory|H,factory|C,consumer",
    production="site,product,cost|F,P,1",
    demand="site,product,quantity|C,P,5",
    routes="origin,destination,cost|F,C,1",
)


def _production(heading, cells):
    rows = "|".join(f"{site},P,1,{cell}" for site, cell in zip("FGH", cells, strict=True))
    return build(NETWORK, production=f"site,product,cost,{heading}|{rows}")


@pytest.mark.parametrize(
    "call",
    [
        mpcplanner.solve,
        mpcplanner.compare,
        mpcplanner.outages,
        lambda scenario: mpcplanner.sweep(scenario, "routes", "", "cost", 1, 2),
    ],
)
def test_a_script_is_warned_of_a_column_that_one_typo_set_aside(call):
    typo = NETWORK.with_frame("sites", NETWORK.frame("sites").assign(fixed_cost=["9O", 1, 1, 0]))
    with pytest.warns(UserWarning, match="“fixed_cost” is kept as a column of your own") as caught:
        call(typo)
    assert [warning.filename for warning in caught] == [__file__]
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        call(NETWORK)


@pytest.mark.parametrize(
    ("heading", "cells"),
    [("Nameplate", (2000, 2000, 1950)), ("Ausstoß", ("12 t", "", "9 t")), ("t/year", (5, 9, 7))],
)
def test_any_column_of_figures_is_mentioned_while_the_capacity_is_empty(heading, cells):
    scenario = _production(heading, cells)
    (problem,) = check(scenario)
    assert (problem.column, problem.is_error) == (heading, False)
    silenced = problem.fix.edit(scenario)
    assert check(silenced) == []
    assert silenced["production"][f"{heading} (own)"].tolist() == list(map(str, cells))


def test_one_warning_covers_a_table_and_none_is_given_once_it_is_filled():
    unused = build(NETWORK, production="site,product,Alpha,Beta|F,P,7,8")
    assert [problem.message for problem in check(unused)] == [
        "The figures in “Alpha” and “Beta” are not used, and nothing gives the capacity and cost."
    ]
    assert check(build(NETWORK, production="site,product,cost,capacity,Alpha|F,P,1,9,7")) == []


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Plant ID", (71, 15, 40)),
        ("cost_centre", (4100, 4300, 4200)),
        ("Built", (1974, 2008, 2000)),
        ("Line", (1, 2, 3)),
        ("SAP", ("0071", "0150", "4000")),
        ("Owner", ("Ana", "Rui", 3)),
    ],
)
def test_codes_and_years_are_no_figures(heading, cells):
    assert check(_production(heading, cells)) == []


def test_a_total_is_no_period():
    year = build(NETWORK, periods="period|Jan|Feb|Grand Total")
    (problem,) = check(year)
    assert (problem.row, problem.is_error) == (4, True)
    assert mpcplanner.solve(problem.fix.edit(year)).total_cost == pytest.approx(20)


def _grade(urea, specs):
    return build(
        products="product|Urea|Zinc|Mix",
        recipes="blend,component,maximum_share|Mix,Urea,1|Mix,Zinc,1",
        qualities=f"product,quality,value|Urea,N,{urea}|Zinc,N,0|Urea,Zn,0|Zinc,Zn,35",
        specs=f"blend,quality,minimum,maximum|{specs}",
    )


@pytest.mark.parametrize(
    ("urea", "written", "meant"), [(46, "0.2,0.25", [20, 25]), (0.46, "20,25", [0.2, 0.25])]
)
def test_a_specification_in_another_unit_than_its_qualities_is_noticed(urea, written, meant):
    scenario = _grade(urea, f"Mix,N,{written}|Mix,Zn,5,")
    (problem,) = misreadings(scenario)
    mended = problem.fix.edit(scenario)
    assert [mended["specs"][side][0] for side in ("minimum", "maximum")] == meant
    assert check(mended) == []


def test_a_trace_element_is_no_slip_of_units():
    assert check(_grade(46, "Mix,N,20,|Mix,Zn,0.1,")) == []
