import numpy as np
import pytest

from mpcplanner.drawing.colours import DARK, LIGHT
from mpcplanner.drawing.mapping.background import basemap
from mpcplanner.drawing.mapping.camera import Camera
from mpcplanner.drawing.mapping.lines import Strokes, VisibleLines
from mpcplanner.drawing.mapping.network import network_of
from mpcplanner.drawing.mapping.palette import RAMP, palette_of
from mpcplanner.drawing.scene import Scene
from tests.building import build


@pytest.mark.parametrize(
    ("longitudes", "routes", "drawn"),
    [
        ([140, -118], "0,1", [140, 242]),
        ([140, -118], "", [140, 242]),
        ([-46, 140], "", [-46, 140]),
        ([-120, 10, 120], "0,1|1,2", [-120, 10, 120]),
        ([-120, 10, 120], "0,1|2,0", [240, 370, 120]),
        ([-120, 10, 120], "1,2|2,0", [240, 10, 120]),
    ],
)
def test_the_globe_is_cut_where_no_route_crosses(longitudes, routes, drawn):
    sites = "".join(f"|{n},base,0,{longitude}" for n, longitude in enumerate(longitudes))
    scenario = build(
        sites="site,kind,latitude,longitude" + sites,
        routes=f"origin,destination|{routes}".rstrip("|"),
    )
    assert network_of(scenario).points[:, 0].tolist() == drawn


def test_the_land_repeats_round_the_world():
    near, far = (basemap(Camera(600, 400, x, 0, 8), palette_of(LIGHT))[1] for x in (-60, 300))
    assert len(near.points) and far.points == pytest.approx(near.points)


def test_a_colour_of_the_ramp_means_the_same_in_both_looks():
    assert [*map(palette_of(LIGHT), RAMP)] == [*map(palette_of(DARK), RAMP)]


def test_where_routes_ring_the_globe_each_is_drawn_the_short_way():
    scenario = build(
        sites="site,kind,latitude,longitude|A,base,0,-120|B,base,0,0|C,base,0,120",
        routes="origin,destination|A,B|B,C|C,A",
    )
    network, camera = network_of(scenario), Camera(360, 200, 0, 0, 1)
    strokes, pixels = Strokes(Scene(scenario, "", []), network), camera.to_pixels(network.points)
    drawn = VisibleLines(strokes, pixels, camera, 1.0, np.zeros(3, dtype=bool))
    # All go east, and the last is cut 6 pixels beyond each edge.
    expected = [[-6, 60], [60, 180], [180, 300], [300, 366]]
    assert sorted(drawn.ends[:, ::2].round().tolist()) == expected
    assert drawn.routes[drawn.nearest(np.array([20.0, 100.0]), 3)] == 2
