import numpy as np
import pytest
from matplotlib.path import Path

from mpcplanner.geography.basemap import cities, outlines
from mpcplanner.geography.projection import km_per_unit, project, unproject


def is_in(feature, latitude, longitude, scale):
    (point,) = project(np.array([latitude]), np.array([longitude]))
    near = outlines(feature, scale).within(np.append(point, point))
    rings = np.split(near.points, near.starts[1:]) if len(near.lengths) else []
    return any(Path(ring).contains_point(point) for ring in rings)


@pytest.mark.parametrize("scale", [3, 200])
def test_land_sea_and_lakes_are_where_they_should_be(scale):
    assert is_in("land", -15.8, -47.9, scale)  # Brasília
    assert is_in("land", 55.8, 37.6, scale)  # Moscow, in a country that crosses the date line
    assert is_in("lakes", -1.0, 33.0, scale)  # Lake Victoria
    assert not is_in("land", -25.0, -30.0, scale)
    assert not is_in("land", 68.0, -5.0, scale)


@pytest.mark.parametrize("feature", ["land", "lakes", "coasts", "borders", "states"])
def test_no_line_runs_round_the_world(feature):
    ends = outlines(feature, 200).segments()
    assert abs(ends[:, 2] - ends[:, 0]).max() < 30


def test_mercator_there_and_back():
    points = project(np.array([45.0, 90.0]), np.array([10.0, 0.0]))
    assert points[0] == pytest.approx([10, -np.degrees(np.log(1 + 2**0.5))])
    assert np.ravel(unproject(points)) == pytest.approx([45, 85, 10, 0])
    assert km_per_unit(project(np.array([60.0]), np.zeros(1))[0, 1]) == pytest.approx(55.6, abs=0.1)


def test_cities_have_their_places():
    names, points = cities()
    assert np.ravel(unproject(points[[names.index("São Paulo")]])) == pytest.approx(
        [-23.55, -46.63], abs=0.05
    )
