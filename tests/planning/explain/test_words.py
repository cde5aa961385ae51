"""Each kind of bound in words, with figures worked out by hand."""

import pytest

import mpcplanner
from mpcplanner.planning.explain.words import bound_at
from mpcplanner.planning.prices.by_period import bound_by_period
from tests.building import build

# Ten a month can be made for 1, and any more for 5. May needs 30.
SEASON = build(
    products="product,unit|Urea,t",
    periods="period|Mar|Apr|May",
    sites="site,kind,storage_capacity|F,factory,14|G,factory,",
    production="site,product,cost,capacity,co2|F,Urea,1,10,|G,Urea,5,,1",
    routes="origin,destination,cost|G,F,0",
    storage="site,product,capacity,closing|F,Urea,50,2",
    demand="site,product,quantity,period|F,Urea,30,May",
    settings="co2_limit|100",
)
GRADE = build(
    products="product|Urea|Sand|20-05-20",
    recipes="blend,component,maximum_share|20-05-20,Urea,90|20-05-20,Sand,80",
    qualities="product,quality,value|Urea,nitrogen,40|Sand,nitrogen,0",
    specs="blend,quality,minimum|20-05-20,nitrogen,20",
    sites="site,kind|F,factory",
    production="site,product,cost|F,Urea,9|F,Sand,1",
    blending="site,blend|F,20-05-20",
    demand="site,product,quantity|F,20-05-20,100",
)


def bounds_of(plan):
    return [bound_at(plan, row) for row in range(len(plan.shadow_prices))]


def test_every_kind_of_bound_has_a_name():
    calendar = "period,table,where,column,operation,value|Apr,production,site=G,capacity,set,9"
    plans = mpcplanner.solve(build(SEASON, calendar=calendar)), mpcplanner.solve(GRADE)
    assert [bound.name for plan in plans for bound in bounds_of(plan)] == [
        "the storage capacity at F",
        "the capacity for Urea production at F",
        "the capacity for Urea production at G in Apr",
        "the capacity for Urea stock at F",
        "the closing stock of Urea at F",
        "the CO2 limit",
        "the maximum share of Urea in 20-05-20",
        "the maximum share of Sand in 20-05-20",
        "the minimum for nitrogen in 20-05-20",
    ]


def test_a_figure_for_every_period_says_when_it_binds():
    advice = mpcplanner.solve(SEASON, exact_prices=True).bottlenecks["advice"].tolist()
    assert advice[0] == (
        "One tonne less in the closing stock of Urea at F saves 5.00, for up to 2 tonnes."
    )
    assert (
        "One more tonne of storage at F in each period saves 4.00, for up to 6 tonnes. "
        "It binds in Apr." in advice
    )


def test_a_bound_is_broken_down_by_period():
    calendar = "period,table,where,column,operation,value|May,production,site=F,capacity,scale,0.5"
    plan = mpcplanner.solve(build(SEASON, calendar=calendar))
    parts = bound_by_period(plan, 1)
    assert parts["period"].tolist() == ["Mar", "Apr", "May"]
    assert parts["limit"].tolist() == [10, 10, 5]
    assert parts["used"].sum() == pytest.approx(19)
    assert parts["price"].tolist() == pytest.approx([0, 0, -2])  # half a tonne more saves 4 a tonne
    assert bound_by_period(plan, 4)["period"].tolist() == [""]


def test_a_specification_is_priced_by_the_point():
    # A point is 2.5 units of urea in place of sand, at 8 more each.
    (advice,) = mpcplanner.solve(GRADE, exact_prices=True).bottlenecks["advice"]
    assert advice == "One point less nitrogen in 20-05-20 saves about 20.00, at today’s rate."
