import pytest

from mpcplanner.scenario.checks import errors
from mpcplanner.scenario.edits import EditRefused, remove_rows, set_cells
from mpcplanner.scenario.names import NAMED_TABLES, names_of
from tests.building import build
from tests.random_edits import with_unnamed_routes
from tests.random_scenarios import random_scenario

FULL = build(
    products="product|A|B|Mix",
    recipes="blend,component,share|Mix,A,0.5|Mix,B,0.5",
    sites="site,kind|F,factory|Hub,base|C,consumer",
    production="site,product|F,A|F,B|Hub,A",
    blending="site,blend|Hub,Mix",
    handling="site,product|Hub,A|Hub,|F,B",
    demand="site,product,quantity|C,Mix,1|Hub,A,1",
    modes="mode,cost_per_unit|road,1",
    routes="route,origin,destination,mode|,F,Hub,road|Hub,Hub,C,road|,F,C,road",
    route_products="route,product|F>Hub>road,A|Hub,Mix|F>C>road,A",
    limits="limit,maximum|L,9",
    limit_terms="limit,activity,place,product"
    "|L,transport,F>Hub>road,A|L,transport,Hub,|L,blending,Hub,Mix|L,production,F,A",
    taxes="product,amount|A,1|,2",
)


def cells(scenario, table, column):
    return scenario[table][column].tolist()


def test_a_renamed_site_is_followed_everywhere_but_in_a_route_of_the_same_name():
    renamed = set_cells(FULL, "sites", [1], {"site": "X"})
    assert cells(renamed, "handling", "site") == ["X", "X", "F"]
    assert cells(renamed, "route_products", "route") == ["F>X>road", "Hub", "F>C>road"]
    assert cells(renamed, "limit_terms", "place") == ["F>X>road", "Hub", "X", "F"]
    assert errors(renamed) == ()


def test_a_renamed_mode_renames_the_routes_that_go_by_it():
    renamed = set_cells(FULL, "modes", [0], {"mode": "truck"})
    assert cells(renamed, "route_products", "route") == ["F>Hub>truck", "Hub", "F>C>truck"]


def test_a_removed_site_takes_its_rows_its_routes_and_their_rows():
    left = remove_rows(FULL, "sites", [1])
    assert cells(left, "route_products", "route") == ["F>C>road"]
    assert cells(left, "limit_terms", "place") == ["F"]
    assert [len(left[t]) for t in ("production", "blending", "handling", "demand")] == [2, 0, 1, 1]


def test_a_removed_product_leaves_the_rows_that_stand_for_every_product():
    left = remove_rows(FULL, "products", [0])
    assert cells(left, "handling", "product") == ["", "B"]
    assert cells(left, "taxes", "product") == [""]
    assert cells(left, "recipes", "component") == ["B"]


@pytest.mark.parametrize("name", ["F", ""])
def test_a_rename_that_would_merge_or_lose_a_site_is_refused(name):
    with pytest.raises(EditRefused):
        set_cells(FULL, "sites", [1], {"site": name})


@pytest.mark.parametrize("table", NAMED_TABLES)
def test_no_rename_or_removal_leaves_an_unknown_name(table):
    for seed in range(8):
        scenario = with_unnamed_routes(random_scenario(seed))
        key = scenario[table].schema.key[0]
        for row, name in enumerate(names_of(scenario[table])[:3]):
            renamed = set_cells(scenario, table, [row], {key: "=new; name"})
            assert errors(renamed) == ()
            assert not any(name in values for t in renamed for values in t.columns.values())
            left = errors(remove_rows(scenario, table, [row]))
            assert not [problem for problem in left if "There is no" in problem.message]
