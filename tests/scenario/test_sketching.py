from mpcplanner.scenario.checks import check
from mpcplanner.scenario.periods import periods_of
from mpcplanner.scenario.sketching import duplicate
from tests.building import build

NETWORK = build(
    products="product|P",
    sites="site,kind,owner|F,factory,|Depot 1,base,Ana|C,consumer,",
    production="site,product|F,P",
    handling="site,cost|Depot 1,2",
    demand="site,product,quantity|C,P,5",
    routes="route,origin,destination,cost|in,F,Depot 1,1|,Depot 1,C,3",
    route_products="route,product,capacity|in,P,9|Depot 1>C,P,8",
    limits="limit,maximum|L,7",
    limit_terms="limit,activity,place|L,handling,Depot 1",
)


def test_a_copy_of_a_site_has_its_rows_and_routes_but_joins_no_limit():
    copied, sites, routes = duplicate(NETWORK, ["Depot 1"], [])
    assert (sites.tolist(), routes.tolist()) == (["Depot 2"], ["in 2", "Depot 2>C"])
    assert copied["sites"]["owner"].tolist() == ["", "Ana", "", "Ana"]
    assert copied["handling"]["site"].tolist() == ["Depot 1", "Depot 2"]
    assert copied["route_products"]["route"].tolist()[2:] == ["in 2", "Depot 2>C"]
    assert copied["limit_terms"] is NETWORK["limit_terms"]
    assert check(copied) == []


def test_sites_copied_together_are_joined_to_each_other():
    copied, _, _ = duplicate(NETWORK, ["C", "Depot 1"], [])
    assert copied["routes"]["destination"].tolist()[2:] == ["Depot 2", "C 2"]
    assert copied["routes"]["origin"].tolist()[2:] == ["F", "Depot 2"]


def test_a_copy_of_a_route_runs_beside_it():
    copied, sites, routes = duplicate(NETWORK, [], ["Depot 1>C"])
    assert (len(sites), routes.tolist()) == (0, ["Depot 1>C 2"])
    assert copied["route_products"]["capacity"].tolist() == [9, 8, 8]
    assert check(copied) == []


def test_a_copy_has_the_same_year_as_its_original():
    year = build(
        NETWORK,
        periods="period|Jan|Feb",
        calendar="period,table,where,column,operation,value|Feb,sites,site=Depot 1,capacity,set,4|"
        "Feb,routes,route=in; route=Depot 1>C,cost,add,1|Feb,routes,origin=F,cost,scale,10|"
        "Jan,handling,site=Depot 1; site=C,cost,add,5|Jan,sites,site=C; site=Depot 1,minimum,add,1",
    )
    copied = duplicate(year, ["Depot 1"], [])[0]
    january, february = (period.scenario for period in periods_of(copied))
    assert february["sites"]["capacity"][[1, 3]].tolist() == [4, 4]
    assert february["routes"]["cost"].tolist() == [20, 4, 20, 4]
    assert january["handling"]["cost"].tolist() == [7, 7]
    assert january["sites"]["minimum"][1:].tolist() == [1, 1, 1]
    assert copied["calendar"]["where"][1] == "site=Depot 2"
