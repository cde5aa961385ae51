"""Rows of the changes table as people write them by hand."""

import openpyxl
import pandas as pd
import pytest

import mpcplanner
from tests.building import build

# 10 units at 1 from F, the rest at 5 from G, each with a freight of 1: 10 units cost 20.
BASE = build(
    products="product|A",
    sites="site,kind,region|F,factory,N|G,factory,N|C,consumer,S",
    production="site,product,cost,capacity|F,A,1,10|G,A,5,",
    demand="site,product,quantity|C,A,10",
    routes="origin,destination,cost|F,C,1|G,C,1",
)
HEAD = "whatif,table,where,column,operation,value"


@pytest.fixture
def compared(command, tmp_path):
    def compare(row, head=HEAD):
        mpcplanner.save(BASE, tmp_path / "in")
        (tmp_path / "in/changes.csv").write_text(f"{head}\nW,{row}\n", encoding="utf-8")
        status, said = command("compare", tmp_path / "in", "--out", tmp_path / "out")
        return status, pd.read_csv(tmp_path / "out/comparison.csv")["total_cost"][1], said

    return compare


@pytest.mark.parametrize(
    ("row", "cost"),
    [
        ("demand,region=S,quantity,scale,110%", 26),
        ("demand,region=S,quantity,scale,+10%", 26),
        ("demand,region=S,quantity,scale,-10%", 18),
        ("demand,region=S,quantity,scale,50%", 10),
        ('Demand, Region = S ,Quantity, Scale ,"1,1"', 26),
        ("sites,site=F,closed,set,TRUE", 60),
        ("routes,origin=F; closed=false,closed,set,1", 60),
        ("routes,route=R; origin=G; destination=C; cost=-4; only_listed=sim,,insert,", 20),
    ],
)
def test_a_change_means_what_it_says(compared, row, cost):
    assert compared(row)[:2] == (0, pytest.approx(cost))


@pytest.mark.parametrize(
    ("row", "status", "words"),
    [
        ("demand,,quantity,add,10%", 2, "use scale with 1.1"),
        ("demand,,quantity,add,-20", 2, "In the what-if “W”: The quantity cannot be -10"),
        ('production,"site=F, product=A",cost,set,2', 0, "semicolons between the terms"),
        ("handling,site=F,cost,set,2", 0, "add one with insert"),
    ],
)
def test_a_change_that_cannot_be_meant_so_gets_a_remedy(compared, row, status, words):
    found, _, said = compared(row)
    assert found == status
    assert words in said


def test_a_misspelt_where_does_not_change_every_row(compared, command, tmp_path):
    status, cost, said = compared("production,site=G,cost,set,9", HEAD.replace("where", "wher"))
    assert status == 2
    assert pd.isna(cost)
    assert "Did you mean “where”?" in said
    assert "Did you mean “where”?" in command("check", tmp_path / "in")[1]


def test_a_workbook_takes_the_values_of_changes_as_text(tmp_path):
    mpcplanner.save(
        build(BASE, changes=HEAD + "|W,demand,,quantity,scale,1.125"), tmp_path / "a.xlsx"
    )
    assert openpyxl.load_workbook(tmp_path / "a.xlsx")["changes"]["F2"].number_format == "@"
    assert mpcplanner.load(tmp_path / "a.xlsx").frame("changes")["value"][0] == "1.125"
