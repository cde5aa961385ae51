import numpy as np
import pytest

import mpcplanner
from mpcplanner.scenario.changes import changes_of, whatif_names
from mpcplanner.scenario.changes.replay import replay
from mpcplanner.scenario.checks import check
from mpcplanner.scenario.dividing import Division, divide, months, quarters, weeks
from mpcplanner.scenario.edits import EditRefused
from mpcplanner.scenario.periods import periods_of
from mpcplanner.scenario.stocking import let_keep_stock
from tests.building import build

YEAR = build(
    products="product,shortage_penalty|A,50|B,50",
    sites="site,kind,capacity,storage_capacity,fixed_cost|F,factory,,,|D,base,800,70,40|C,consumer",
    production="site,product,cost,capacity,minimum|F,A,1,400,40|F,B,2,,",
    demand="site,product,quantity,shortage_penalty|C,A,400,30|C,B,200,",
    routes="origin,destination,cost,capacity|F,D,1,1000|D,C,1,",
    limits="limit,maximum,span|each,800,|once,900,horizon|tank,60,",
    limit_terms="""limit,activity,place|each,production,F|once,production,F|tank,storage,D""",
    changes="""whatif,table,where,column,operation,value
    more,demand,,quantity,scale,1.1
    set,demand,site=C,quantity,set,80
    add,production,product=A,capacity,add,100
    add,production,product=A,cost,set,3
    new,demand,site=D; product=A; quantity=40,,insert,
    by figure,demand,quantity=400,quantity,add,40
    tank,limits,limit=tank,maximum,set,20""",
)
SEASONS = Division(quarters(), {"A": [1, 1, 4, 2]}, {"A": [0, 1, 1, 2]})


def in_force(scenario, table, column):
    return np.array([period.scenario[table][column] for period in periods_of(scenario)]).T.tolist()


def whatif(scenario, name):
    played = replay(scenario, changes_of(scenario, name))
    assert not [fault for fault in played.faults if fault.is_error]
    return played.scenario


def test_an_even_division_costs_what_the_year_did(fertiliser):
    divided = divide(fertiliser, Division(months()))
    assert len(divided["demand"]) == len(fertiliser["demand"])
    assert mpcplanner.solve(divided, "highs").total_cost == pytest.approx(485)


def test_figures_for_a_length_of_time_are_divided_and_no_others():
    divided = divide(YEAR, Division(quarters()))
    base = divided["sites"].row(1)
    assert (base["capacity"], base["storage_capacity"], base["fixed_cost"]) == (200, 70, 10)
    assert divided["limits"]["maximum"].tolist() == [200, 900, 60]
    assert divided["routes"]["cost"].tolist() == [1, 1]
    assert [c.value for c in changes_of(divided, "add")] == ["25", "3"]
    assert whatif(divided, "tank")["limits"]["maximum"].tolist() == [200, 900, 20]


def test_a_season_shares_out_the_year():
    divided = divide(YEAR, SEASONS)
    assert in_force(divided, "demand", "quantity") == [[50, 50, 200, 100], [50] * 4]
    assert in_force(divided, "demand", "shortage_penalty")[0] == [30] * 4
    assert in_force(divided, "production", "capacity")[0] == [0, 100, 100, 200]
    assert in_force(divided, "production", "minimum")[0] == [0, 10, 10, 20]
    assert not [problem for problem in check(divided) if problem.is_error]


def test_what_ifs_follow_the_season_and_rules_stay_rules():
    divided = divide(YEAR, SEASONS)
    assert whatif_names(divided) == whatif_names(YEAR)
    assert changes_of(divided, "more") == changes_of(YEAR, "more")
    for name, table, column, row, expected in (
        ("set", "demand", "quantity", 0, [10, 10, 40, 20]),
        ("set", "demand", "quantity", 1, [20] * 4),
        ("add", "production", "capacity", 0, [0, 125, 125, 250]),
        ("add", "production", "cost", 0, [3] * 4),
        ("new", "demand", "quantity", 2, [5, 5, 20, 10]),
        ("by figure", "demand", "quantity", 0, [55, 55, 220, 110]),
    ):
        assert in_force(whatif(divided, name), table, column)[row] == expected


def test_what_cannot_be_divided_is_refused():
    with pytest.raises(EditRefused, match="already has periods"):
        divide(divide(YEAR, SEASONS), SEASONS)
    with pytest.raises(EditRefused, match="season of A"):
        divide(YEAR, Division(quarters(), {"A": [0, 0, 0, 0]}))


def test_names():
    assert months(7, 2027)[5:7] == ["Dec 2027", "Jan 2028"]
    assert (len(weeks()), len(weeks(2026)), weeks(2027)[-1]) == (52, 53, "W52 2027")


def test_sites_keep_the_stock_rows_and_room_that_they_have():
    yearly = build(YEAR, storage="site,product,cost|D,A,9", sites="site,capacity|F,100|D,|C,")
    stocked = let_keep_stock(yearly, ["F", "D"], ["A"], cost=2.0, cover=0.5)
    assert stocked["storage"].frame()[["site", "cost"]].values.tolist() == [["D", 9], ["F", 2]]
    assert stocked["sites"].cells("storage_capacity").tolist() == [50, "", ""]
