"""The figures are the thesis's for its fertiliser example, or worked out by hand."""

import numpy as np
import pytest

import mpcplanner
from mpcplanner.drawing.mapping.picture import Plot
from mpcplanner.drawing.scene import Lines, Pies, Sizes
from mpcplanner.drawing.views import VIEWS, plan_scene
from mpcplanner.drawing.views.network import network_scene
from mpcplanner.engine.choice import make_engine
from mpcplanner.planning.prices.exact import with_exact_prices
from mpcplanner.planning.solving import make_plan
from mpcplanner.scenario.names import rows_named
from tests.building import build


@pytest.fixture(scope="module")
def plan(fertiliser):
    return make_plan(fertiliser, make_engine("highs"))


@pytest.fixture(scope="module")
def priced(plan):
    return with_exact_prices(plan, make_engine("highs"))


@pytest.fixture(scope="module")
def tight():
    """Rail takes 6 at 1, the road's limit 3 more at 3, and the last unit is short at 10."""
    scenario = build(
        products="product,shortage_penalty,unit|P,10,t",
        sites="site,kind|F,factory|C,consumer|D,consumer",
        production="site,product,capacity|F,P,20",
        demand="site,product,quantity|C,P,10|D,P,4",
        routes="route,origin,destination,cost,capacity|rail,F,C,1,6|road,F,C,3,",
        limits="limit,maximum|Lorries,3",
        limit_terms="limit,activity,place|Lorries,transport,road",
    )
    return with_exact_prices(mpcplanner.solve(scenario, engine="highs"), make_engine("highs"))


def said(scene, table, name):
    (row,) = rows_named(scene.scenario[table], [name])
    return "\n".join(Plot(scene).notes(table, row))


def test_flows_are_wider_where_more_moves(plan):
    scene = plan_scene(plan, "flows", ["A"])
    assert said(scene, "routes", "R2>B2") == "A: 37.5, freight 75.00"
    assert said(scene, "routes", "U1>B1") == ""
    assert said(scene, "sites", "B2") == "Blends 50 of Mix"
    lines = scene.layers[0]
    assert isinstance(lines, Lines)
    assert (lines.width[0] / lines.width[1]) ** 2 == pytest.approx(22.5 / 37.5)


def test_pies_hold_the_components_and_consumers_take_their_blending_points_colour(plan):
    scene = plan_scene(plan, "blending")
    _, consumers, pies = scene.layers
    assert isinstance(pies, Pies)
    assert pies.parts == pytest.approx(np.array([[22.5, 7.5, 0], [37.5, 12.5, 0]]))
    assert (pies.size[0] / pies.size[1]) ** 2 == pytest.approx(30 / 50)
    c1, c2, c3 = consumers.colour
    assert c1 == c2 != c3
    assert said(scene, "sites", "C1") == "Mix: 30 blended at B2"
    assert said(scene, "sites", "B2").endswith("Serves 3 consumers")


def test_a_raw_price_is_only_ever_given_as_a_bound(plan):
    assert "saves at most" in said(plan_scene(plan, "prices"), "sites", "B2")
    assert "costs at least" in said(plan_scene(plan, "marginal-cost"), "sites", "C1")


def test_exact_prices_give_both_sides(priced):
    prices = plan_scene(priced, "prices")
    assert "One more unit saves 0.50, for up to 30 units" in said(prices, "sites", "B2")
    assert "One unit less costs 93.50" in said(prices, "sites", "B2")
    assert "One more unit changes nothing" in said(prices, "sites", "B1")
    costs = said(plan_scene(priced, "marginal-cost"), "sites", "C1")
    assert costs == "Mix: one more unit costs 98.50, one less saves 5.50"


def test_prices_mark_routes_and_the_places_that_a_limit_counts(tight):
    scene = plan_scene(tight, "prices")
    assert "One more tonne saves 9.00" in said(scene, "routes", "rail")
    assert "Lorries" in said(scene, "routes", "road") and "saves 7.00" in said(
        scene, "routes", "road"
    )
    assert said(scene, "sites", "F") == ""


def test_utilisation(tight):
    scene = plan_scene(tight, "utilisation")
    assert said(scene, "routes", "rail").endswith("6 of 6 (100%)")
    assert said(scene, "sites", "F").endswith("9 of 20 (45%)")
    assert scene.subtitle.startswith("2 full, of 3 capacities")


def test_shortages(tight, plan):
    scene = plan_scene(tight, "shortages")
    assert scene.subtitle == "5 t short, at 2 sites."
    assert said(scene, "sites", "C") == "P: 1 t short (10% of its demand)"
    partly, wholly = scene.layers[-1].colour
    assert partly != wholly
    assert "all demand is met" in plan_scene(plan, "shortages").subtitle


@pytest.mark.parametrize("view", VIEWS)
def test_every_view_has_a_legend_and_copes_with_a_plan_in_which_nothing_happens(view, priced):
    scene = plan_scene(priced, view)
    assert scene.title and (scene.legend or VIEWS[view].feature)
    idle = build(products="product|P", sites="site,kind|F,factory", production="site,product|F,P")
    assert plan_scene(mpcplanner.solve(idle, engine="highs"), view).subtitle


def test_routes_without_a_freight_stand_out():
    scenario = build(
        sites="site,kind|F,factory|C,consumer", routes="origin,destination,cost|F,C,|F,C,2"
    )
    priced, unpriced = network_scene(scenario).layers
    assert (priced.caption(0), unpriced.routes.tolist()) == ("2", [0])


def test_a_legend_shows_round_amounts_at_their_true_size():
    sizes = Sizes.of_lines(np.array([800.0, np.inf]))
    assert [key.label for key in sizes.keys("t")] == ["500 t", "50 t"]
    assert sizes.keys()[0].size == pytest.approx(sizes.most * (5 / 8) ** 0.5)


def test_a_specifications_price_does_not_dwarf_those_on_the_map():
    """A unit more of the cheap A saves 1. A point less N saves 100 units of the dear H, at 9."""
    scenario = build(
        products="product|A|B|H|Mix",
        sites="site,kind|F,factory|C,consumer",
        production="site,product,cost,capacity|F,A,1,100|F,B,2,|F,H,11,",
        recipes="blend,component,maximum_share|Mix,A,1|Mix,B,1|Mix,H,1",
        qualities="product,quality,value|A,N,0|B,N,0|H,N,10",
        specs="blend,quality,minimum|Mix,N,5",
        blending="site,blend|F,Mix",
        demand="site,product,quantity|C,Mix,1000",
        routes="origin,destination,cost|F,C,1",
    )
    scene = plan_scene(mpcplanner.solve(scenario, engine="highs"), "prices")
    assert "1 a unit" in [key.label for key in scene.legend]
