"""A check that has passed is skipped only while all that it reads is as it was."""

import pytest

from mpcplanner.scenario.checks import errors
from mpcplanner.scenario.edits import set_cells
from tests.building import build

RATED = build(
    products="product|A",
    modes="mode,cost_per_km|road,2",
    sites="site,kind,latitude,longitude,capacity|F,factory,1,1,9|C,consumer,2,2,",
    production="site,product|F,A",
    routes="origin,destination,mode|F,C,road",
    demand="site,product,quantity|C,A,5",
)


@pytest.mark.parametrize(
    ("table", "cells", "place"),
    [
        ("sites", {"latitude": ""}, ("routes", "cost")),
        ("modes", {"cost_per_km": ""}, ("routes", "cost")),
        ("sites", {"kind": "consumer"}, ("routes", "origin")),
        ("sites", {"minimum": 10}, ("sites", "minimum")),
        ("demand", {"product": "B"}, ("demand", "product")),
    ],
)
def test_an_edit_after_a_clean_check_is_found_each_time(table, cells, place):
    assert errors(RATED) == ()
    spoilt = set_cells(RATED, table, [0], cells)
    for scenario in (spoilt, set_cells(spoilt, "production", [0], {"cost": 1})):
        assert [(problem.table, problem.column) for problem in errors(scenario)] == [place]
