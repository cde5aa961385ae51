import numpy as np
import pytest

from benchmarks.make_network import WORKLOADS, place_sites
from mpcplanner.geography.towns import all_towns
from mpcplanner.scenario.checks.coordinates import swapped_coordinates
from mpcplanner.scenario.scenario import Scenario

SANTOS, CAMPINAS, MANAUS = (-23.96, -46.33), (-22.91, -47.06), (-3.1, -60.02)
ROTTERDAM, HOUSTON, SINGAPORE = (51.92, 4.48), (29.76, -95.37), (1.29, 103.85)


def sites_at(points, swapped=()):
    points = np.array(points, dtype=float).reshape(-1, 2)
    points[list(swapped)] = points[list(swapped), ::-1]
    names = [f"S{n}" for n in range(len(points))]
    columns = {"site": names, "latitude": points[:, 0], "longitude": points[:, 1]}
    return Scenario().with_frame("sites", columns)


def fixed(scenario):
    for problem in list(swapped_coordinates(scenario)):
        assert not problem.is_error
        scenario = problem.fix.edit(scenario)
    return scenario


def towns_of(country):
    points = [(town.latitude, town.longitude) for town in all_towns(country)]
    return points[:: len(points) // 80]


@pytest.mark.parametrize("country", ["BR", "US", "AR", "FR", "DE", "GB", "IN", "AU", "ID", "MX"])
def test_a_whole_swapped_table_is_put_right_by_one_fix(country):
    points = towns_of(country)
    wrong = sites_at(points, range(len(points)))
    (problem,) = swapped_coordinates(wrong)
    assert f"all {len(points)} sites" in problem.message
    assert fixed(wrong) == sites_at(points)
    assert not list(swapped_coordinates(sites_at(points)))


@pytest.mark.parametrize("swapped", [[7], [3, 40], range(10), range(0, 80, 2), range(70)])
def test_only_the_swapped_sites_are_swapped_back(swapped):
    points = towns_of("BR")
    assert fixed(sites_at(points, swapped)) == sites_at(points)


def test_one_stray_in_a_worldwide_network_is_named():
    (problem,) = swapped_coordinates(sites_at([ROTTERDAM, SANTOS, HOUSTON, SINGAPORE], [1]))
    assert (problem.row, problem.column) == (3, "latitude")
    assert problem.message.startswith("“S1” is in the sea.")


def test_a_site_in_antarctica_is_named():
    (problem,) = swapped_coordinates(sites_at([SANTOS, CAMPINAS, MANAUS], [2]))
    assert "Antarctica" in problem.message


@pytest.mark.parametrize(
    "points",
    [
        [],
        [SANTOS, CAMPINAS, (-25.5, -42.8)],  # a platform in the Santos basin
        [(25.9, 51.55), (25.0, 55.06), (26.7, 52.1)],  # one in the Gulf: swapped, it is in Belarus
        [(52.2, 21.0), (50.06, 19.94), (26.64, 50.16)],  # a Saudi port that supplies Poland
        [SANTOS, (-3.85, -32.42), (-15.93, -5.72), (-51.7, -57.85)],  # islands
        [SANTOS, (np.nan, np.nan), (np.inf, 3), (1e9, -1e9)],
    ],
)
def test_no_false_alarm(points):
    assert not list(swapped_coordinates(sites_at(points)))


@pytest.mark.parametrize("seed", range(1, 6))
def test_no_false_alarm_on_the_workloads_whose_sites_spill_into_the_sea(seed):
    for name in ("small-blend", "large-shared"):
        sites = place_sites(WORKLOADS[name], np.random.default_rng(seed))
        assert not list(swapped_coordinates(Scenario().with_frame("sites", sites)))


def test_a_swapped_site_that_falls_on_land_is_given_away_by_the_others():
    berlin, hamburg, munich, leipzig = (52.52, 13.4), (53.55, 9.99), (48.14, 11.58), (51.34, 12.37)
    frankfurt = 50.11, 8.68  # swapped, it is in Somalia
    points = [berlin, hamburg, munich, leipzig, frankfurt]
    (problem,) = swapped_coordinates(sites_at(points, [4]))
    assert problem.message.startswith("“S4” is far from the other sites.")
    assert fixed(sites_at(points, [4])) == sites_at(points)
    assert not list(swapped_coordinates(sites_at([*points, (24.7, 46.7), HOUSTON, SINGAPORE])))


@pytest.mark.parametrize("country", ["PL", "UA", "IT", "ES", "NG", "ZA"])
def test_swapped_sites_on_land_and_at_sea_are_found_together(country):
    points = towns_of(country)
    assert not list(swapped_coordinates(sites_at(points)))
    if country != "NG":  # its latitudes and longitudes are much the same
        assert fixed(sites_at(points, [3, 20, 41])) == sites_at(points)
