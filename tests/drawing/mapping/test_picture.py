from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mpcplanner
from mpcplanner.assets import resource
from mpcplanner.drawing.colours import LIGHT
from mpcplanner.drawing.mapping.camera import Camera
from mpcplanner.drawing.mapping.network import network_of
from mpcplanner.drawing.mapping.palette import palette_of
from mpcplanner.drawing.mapping.picture import Picture, Plot, ViewState
from mpcplanner.drawing.mapping.shapes import Symbols, Text
from mpcplanner.drawing.scene import Key, Scene
from mpcplanner.drawing.views import VIEWS, plan_scene
from mpcplanner.drawing.views.network import network_scene
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.table import Table
from tests.building import build


def measure(text, font):
    return 0.55 * font.size * len(text)


def picture_of(scene, zoom=1.0, size=(1000, 500), **state):
    plot = Plot(scene)
    camera = plot.network.fitted(Camera(*size), (40, 40, 40, 40))
    camera = camera.zoomed(camera.scale * zoom, np.array(size) / 2)
    return Picture(plot, camera, palette_of(LIGHT), measure, ViewState(**state))


@pytest.fixture(scope="module")
def fuel_plan():
    return mpcplanner.solve(mpcplanner.load(resource("examples", "fuel")), engine="highs")


@pytest.mark.parametrize("view", VIEWS)
def test_labels_overlap_neither_each_other_nor_the_legend(fuel_plan, view):
    count = 0
    for zoom in (0.4, 1, 3, 10):
        picture = picture_of(plan_scene(fuel_plan, view), zoom)
        boxes = [
            (s.left, s.top, s.left + measure(s.text, s.font), s.top + s.font.height)
            for s in picture.shapes
            if isinstance(s, Text)
        ]
        count += len(boxes)
        for a, b in combinations([*boxes, picture.legend_rect], 2):
            assert a[2] <= b[0] or b[2] <= a[0] or a[3] <= b[1] or b[3] <= a[1]
    assert count > (10 if VIEWS[view].feature else 20)  # a feature that it lacks names few sites


def test_detail_follows_the_zoom_and_a_selected_site_shows_all_its_routes():
    random, bases, consumers = np.random.default_rng(1), 50, 3000
    names = np.arange(bases + consumers).astype(str)
    latitude, longitude = random.uniform(0, 10, (2, len(names)))
    kinds = ["base"] * bases + ["consumer"] * consumers
    origins = random.integers(0, bases, 8 * consumers)
    scenario = Scenario(
        [
            Table.of(
                "sites",
                {"site": names, "kind": kinds, "latitude": latitude, "longitude": longitude},
            ),
            Table.of(
                "routes", {"origin": names[origins], "destination": np.repeat(names[bases:], 8)}
            ),
        ]
    )
    scene = network_scene(scenario)
    far = picture_of(scene)
    assert far.drawn.lengths.sum() < 0.5 * 420 * 420
    assert far.drawn.left_out == len(origins) - len(far.drawn.routes)
    assert any("Zoom in for" in s.text for s in far.furniture if isinstance(s, Text))

    near = picture_of(scene, 40)
    in_view = np.flatnonzero(near.camera.sees(near.pixels))
    arriving = np.flatnonzero(np.isin(near.plot.network.destination, in_view))
    assert len(arriving) and np.isin(arriving, near.drawn.routes).all()
    chosen = picture_of(scene, sites=np.array([7]))
    assert np.isin(np.flatnonzero(origins == 7), chosen.drawn.routes).all()


def test_an_arrow_shows_the_way_even_where_both_ends_are_out_of_view():
    scenario = build(
        sites="site,kind,diagram_x,diagram_y|South,base,0,500|North,base,0,0",
        routes="origin,destination,cost|South,North,1",
    )
    picture = picture_of(network_scene(scenario), 20)
    (arrow,) = (s for s in picture.shapes if isinstance(s, Symbols) and s.glyph.shape == "arrow")
    assert arrow.angles.tolist() == [-90] and picture.camera.sees(arrow.points).all()


def test_a_long_legend_stays_on_the_map():
    scene = Scene(Scenario(), "W" * 200, legend=[Key(f"Product {n} " * 9) for n in range(60)])
    picture = picture_of(scene, size=(600, 300))
    left, top, right, _ = picture.legend_rect
    texts = [s for s in picture.furniture if isinstance(s, Text) and s.left >= left]
    assert top >= 0 and texts[-1].text.endswith(" more")
    assert all(text.left + measure(text.text, text.font) <= right for text in texts)


def test_a_diagram_runs_from_left_to_right_without_needless_crossings():
    network = network_of(
        build(
            sites="site,kind|C2,consumer|C1,consumer|Far,base|Near,base|Other,base|F1,factory|F2,factory",
            routes="origin,destination|F1,Near|Near,Far|Far,C1|F2,Other|Other,C2",
        )
    )
    (c2, c1, far, near, other, f1, f2) = network.points
    assert not network.on_earth
    assert f1[0] == f2[0] < near[0] < far[0] < c1[0] == c2[0]
    assert (f1[1] < f2[1]) == (near[1] < other[1]) == (c1[1] < c2[1])


def test_a_mix_is_a_map_once_half_have_coordinates_and_the_rest_stand_by_their_neighbours():
    routes = "origin,destination|A,X|B,Y"
    few = build(sites="site,latitude,longitude|A,0,0|B,,|X,,|Y,,", routes=routes)
    half = network_of(build(sites="site,latitude,longitude|A,0,0|B,0,40|X,,|Y,,", routes=routes))
    assert not network_of(few).on_earth
    assert half.on_earth and half.guessed.tolist() == [False, False, True, True]
    assert half.points[2:, 0] == pytest.approx([0, 40], abs=2)


_NAMES = st.sampled_from(["", "A", "B", "C", "D", "E"])
_NUMBERS = st.sampled_from(["", "", "x", 0, 0, 1, -89.9, 90, 1e300, np.inf, -np.inf])
_KINDS = st.sampled_from(["factory", "base", "consumer", "shed"])
_SITE = {"site": _NAMES, "kind": _KINDS} | dict.fromkeys(
    ("latitude", "longitude", "diagram_x", "diagram_y", "capacity"), _NUMBERS
)
_ROUTE = {"origin": _NAMES, "destination": _NAMES, "cost": _NUMBERS, "capacity": _NUMBERS}


@pytest.mark.filterwarnings("error")
@given(*(st.lists(st.fixed_dictionaries(row), max_size=20) for row in (_SITE, _ROUTE)))
def test_any_half_built_scenario_has_every_site_somewhere_on_the_map(sites, routes):
    scenario = Scenario([Table.of_rows("sites", sites), Table.of_rows("routes", routes)])
    picture = picture_of(network_scene(scenario))
    assert picture.camera.sees(picture.pixels, 40).all()
    assert np.isfinite(picture.pixels).all() and np.isfinite(picture.drawn.ends).all()
