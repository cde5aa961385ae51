import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mpcplanner.scenario import route_generation
from mpcplanner.scenario.edits import EditRefused, add_rows
from mpcplanner.scenario.route_generation import RouteRule, generate_routes
from mpcplanner.scenario.scenario import Scenario
from tests.building import build

# On the equator a degree is 111.2 km.
LINE = build(
    sites="""site,kind,latitude,longitude
    B1,base,0,0|B2,base,0,10|C1,consumer,0,1|C2,consumer,0,4|C3,consumer,0,8|Lost,consumer"""
)
BASES, CONSUMERS, ALL = np.arange(2), np.arange(2, 6), np.arange(6)


def pairs(scenario, *rule, **options):
    table = generate_routes(scenario, RouteRule(*rule, **options)).table
    return {f"{a}>{b}" for a, b in zip(table["origin"], table["destination"], strict=True)}


def test_each_destination_gets_its_nearest_origin():
    assert pairs(LINE, BASES, CONSUMERS, nearest=1) == {"B1>C1", "B1>C2", "B2>C3"}


def test_each_origin_gets_its_nearest_destination():
    assert pairs(LINE, BASES, CONSUMERS, nearest=1, per_origin=True) == {"B1>C1", "B2>C3"}


def test_a_distance_leaves_far_sites_unserved_and_says_so():
    assert pairs(LINE, BASES, CONSUMERS, within_km=223) == {"B1>C1", "B2>C3"}
    new = generate_routes(LINE, RouteRule(BASES, CONSUMERS, nearest=2, within_km=222))
    assert (len(new.table), new.unplaced, new.unserved) == (1, 1, 2)


def test_no_route_leaves_a_consumer_or_returns_to_its_start():
    assert pairs(LINE, ALL, BASES, nearest=1) == {"B1>B2", "B2>B1"}
    assert pairs(LINE, BASES[:1], ALL[:3], both_ways=True) == {"B1>B2", "B2>B1", "B1>C1"}


def test_linking_all_needs_no_coordinates():
    assert pairs(LINE, BASES, CONSUMERS[-1:]) == {"B1>Lost", "B2>Lost"}


def test_a_pair_is_linked_once_for_each_mode():
    scenario = build(LINE, routes="route,origin,destination,mode|Old,B1,C1,road|,B2,C3,rail")
    rule = RouteRule(BASES, CONSUMERS, "road", nearest=1)
    new = generate_routes(scenario, rule)
    assert (new.table["destination"].tolist(), new.existing) == (["C2", "C3"], 1)
    assert not len(generate_routes(add_rows(scenario, "routes", new.table), rule).table)


def test_too_many_routes_are_refused(monkeypatch):
    monkeypatch.setattr(route_generation, "MOST_NEW_ROUTES", 5)
    with pytest.raises(EditRefused, match="8 routes"):
        generate_routes(LINE, RouteRule(BASES, CONSUMERS))


@given(st.integers(0, 1000), st.integers(1, 5), st.sampled_from([None, 3000, 9000]))
def test_agrees_with_the_law_of_cosines_all_over_the_globe(seed, nearest, within):
    points = np.random.default_rng(seed).uniform([-80, -180], [80, 180], (12, 2))
    columns = {"site": list(range(12)), "latitude": points[:, 0], "longitude": points[:, 1]}

    def km(a, b):
        (p, x), (q, y) = np.radians(points[[a, b]])
        return 6371 * math.acos(np.sin(p) * np.sin(q) + np.cos(p) * np.cos(q) * np.cos(x - y))

    expected = {
        f"{a}>{b}"
        for b in range(4, 12)
        for distance, a in sorted((km(a, b), a) for a in range(8) if a != b)[:nearest]
        if distance <= (within or math.inf)
    }
    scenario = Scenario().with_frame("sites", columns)
    rule = np.arange(8), np.arange(4, 12)
    assert pairs(scenario, *rule, nearest=nearest, within_km=within) == expected
