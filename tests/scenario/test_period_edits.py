import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mpcplanner.scenario.calendar import with_calendar
from mpcplanner.scenario.period_edits import set_for_all, set_in_period
from mpcplanner.scenario.period_grid import PeriodGrid, period_column
from mpcplanner.scenario.periods import periods_of
from mpcplanner.scenario.table import Table
from tests.building import build, table
from tests.year import THREE_MONTHS

FIRST = np.array([0])
HEAD = "period,table,where,column,operation,value"


def in_force(scenario, name, column, row=0):
    return [period.scenario[name].cell(row, column) for period in periods_of(scenario)]


def test_a_figure_for_one_period_gets_a_row_which_goes_when_it_is_usual_again():
    edited = set_in_period(THREE_MONTHS, 2, "production", FIRST, "capacity", 130.0)
    assert in_force(edited, "production", "capacity") == [100, 0, 130]
    assert edited["production"]["period"].tolist() == ["", "Feb", "Mar"]
    for usual in ("", 100.0):
        assert set_in_period(edited, 2, "production", FIRST, "capacity", usual) == THREE_MONTHS


def test_a_route_s_figure_goes_into_the_calendar_once():
    edited = THREE_MONTHS
    for freight in (3.0, 4.0):
        edited = set_in_period(edited, 1, "routes", FIRST, "cost", freight)
    assert edited["calendar"] == table("calendar", f"{HEAD}|Feb,routes,route=in,cost,set,4")
    assert set_in_period(edited, 1, "routes", FIRST, "cost", 2.0) == THREE_MONTHS


def test_what_is_typed_holds_even_where_the_calendar_scales_it():
    scaled = build(THREE_MONTHS, calendar=f"{HEAD}|Jan,demand,,quantity,scale,2")
    edited = set_in_period(scaled, 0, "demand", FIRST, "quantity", 70.0)
    assert in_force(edited, "demand", "quantity") == [70, 60, 130]


def test_a_figure_for_all_periods_leaves_exceptions_unless_there_is_nothing_else():
    edited = set_for_all(THREE_MONTHS, "production", np.arange(2), "capacity", 120.0)
    assert in_force(edited, "production", "capacity") == [120, 0, 120]
    edited = set_for_all(THREE_MONTHS, "demand", np.arange(3), "quantity", 5.0)
    assert in_force(edited, "demand", "quantity") == [5, 5, 5]


_ROWS = st.tuples(
    st.sampled_from(["", "route=in", "route=out", "origin=F", "cost=2", "route=none"]),
    st.sampled_from(["cost", "capacity", "distance"]),
    st.sampled_from(["set", "scale", "add"]),
    st.sampled_from(["0", "2", "3", "", "x"]),
)


@given(st.lists(_ROWS, max_size=8))
def test_rows_applied_together_do_what_they_would_one_by_one(rows):
    start = build(
        THREE_MONTHS,
        routes="route,origin,destination,cost,mode,distance|in,F,B,2,,|out,B,C,,road,10",
        modes="mode,cost_per_km|road,0.5",
    )
    names = HEAD.split(",")
    cells = [dict(zip(names, ("Jan", "routes", *row), strict=True)) for row in rows]
    stepped, faulty = start, []
    for number, row in enumerate(cells):
        stepped, _, faults = with_calendar(stepped, Table.of_rows("calendar", [row]), "Jan")
        faulty += [number] * len(faults)
    together, _, faults = with_calendar(start, Table.of_rows("calendar", cells), "Jan")
    assert together == stepped
    assert [fault.row for fault in faults] == faulty


@pytest.mark.parametrize("table", ["production", "sites"])
def test_unlimited_under_a_period_is_in_force_and_under_every_period_is_blank(table):
    year = build(
        periods="period|Jan|Feb",
        sites="site,kind,capacity|F,factory,5",
        production="site,product,capacity|F,P,5",
    )
    grid, unlimited = PeriodGrid.of(year, table, "capacity"), np.array([np.inf])
    lifted = periods_of(grid.written(year, FIRST, {period_column(1): unlimited}))
    assert [period.scenario[table]["capacity"][0] for period in lifted] == [5, np.inf]
    assert grid.written(year, FIRST, {"capacity": unlimited})[table].is_blank("capacity").all()
