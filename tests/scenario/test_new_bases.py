import numpy as np
import pytest

import mpcplanner
from mpcplanner.geography.towns import Area, Town
from mpcplanner.progress import Monitor
from mpcplanner.scenario.closing import set_closed
from mpcplanner.scenario.edits import EditRefused, set_cells
from mpcplanner.scenario.new_bases import with_new_bases
from mpcplanner.scenario.suggesting import suggest_sites
from tests.building import build

NOWHERE = Area("", "", frozenset())
# Along the equator. Trucks cost 5 and 2 a degree, and trains 1 a degree.
LINE = build(
    products="product|A|Mix",
    recipes="blend,component,share|Mix,A,1",
    sites="""site,kind,latitude,longitude,region,capacity,minimum
        F,factory,0,-4,West|B,base,0,0,West,90,5
        C1,consumer,0,1,West|C2,consumer,0,8,East|C3,consumer,0,11,East""",
    production="site,product|F,A",
    blending="site,blend,cost,capacity,minimum|B,Mix,3,80,2",
    handling="site,cost|B,7",
    demand="site,product,quantity|C1,Mix,10|C2,Mix,10|C3,Mix,10",
    routes="""origin,destination,mode,cost,only_listed
        F,B,rail,4,yes|B,C1,road,7|B,C2,road,21|B,C3,road,27""",
    route_products="route,product,cost|F>B>rail,A,8",
)
TOWN = Town("New", NOWHERE, NOWHERE, 0.0, 10.0, 1000)


def freights(scenario):
    routes = scenario["routes"].frame()[len(LINE["routes"]) :]
    return {(r.origin, r.destination, r.mode): r.cost for r in routes.itertuples()}


def test_a_new_base_has_its_models_figures_and_rates_but_not_its_obligations():
    scenario, (name,) = with_new_bases(LINE, "B", [TOWN], 40.0)
    site, line = scenario["sites"].row(5), scenario["blending"].row(1)
    assert (name, site["capacity"], site["minimum"], site["region"]) == ("New base", 90, "", "East")
    assert (site["optional"], site["fixed_cost"]) == ("yes", 40)
    assert (line["site"], line["cost"], line["capacity"], line["minimum"]) == (name, 3, 80, "")
    assert scenario["handling"].row(1)["cost"] == 7
    by_road = {(name, "C1", "road"): 23, (name, "C2", "road"): 9, (name, "C3", "road"): 7}
    assert freights(scenario) == pytest.approx({("F", name, "rail"): 14, **by_road})
    assert scenario["route_products"].row(1)["cost"] == pytest.approx(28)
    assert mpcplanner.check(scenario) == []


def test_all_its_routes_may_go_by_one_mode():
    scenario, (name,) = with_new_bases(LINE, "B", [TOWN], 0.0, "road")
    assert freights(scenario)["F", name, "road"] == pytest.approx(5 + 2 * 14)


def test_routes_on_a_rate_card_stay_on_it():
    carded = build(LINE, modes="mode,cost_per_km|road,0.1")
    scenario, _ = with_new_bases(
        set_cells(carded, "routes", [1, 2, 3], {"cost": np.nan}), "B", [TOWN], 0
    )
    assert [np.isnan(cost) for cost in freights(scenario).values()] == [False, True, True, True]


BRAZIL = build(
    products="product|A",
    sites="""site,kind,latitude,longitude|Depot,base,-23.55,-46.63|Near,consumer,-23.55,-46.63
        Manaus,consumer,-3.102,-60.025|Recife,consumer,-8.054,-34.881|Lost,consumer""",
    demand="site,product,quantity|Near,A,90|Manaus,A,7|Recife,A,3|Lost,A,1",
)


def test_the_places_are_real_towns_beside_the_existing_bases():
    found = suggest_sites(BRAZIL, 2, 1_000_000, Monitor())
    assert [(each.town.name, each.demand) for each in found.towns] == [("Manaus", 7), ("Recife", 3)]
    # From São Paulo it is 2,690 km to Manaus and 2,130 km to Recife.
    assert found.km_before == pytest.approx(0.07 * 2690 + 0.03 * 2130, rel=0.005)
    assert found.km_after < 0.1 and found.unplaced == 1
    (instead,) = suggest_sites(set_closed(BRAZIL, ["Depot"]), 1, 5_000_000, Monitor()).towns
    assert instead.town.name == "São Paulo"


def test_demand_with_no_coordinates_is_refused_with_a_remedy():
    with pytest.raises(EditRefused, match="Place by town name"):
        suggest_sites(build(BRAZIL, demand="site,product,quantity|Lost,A,1"), 1, 0, Monitor())
