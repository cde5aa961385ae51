import pytest

import mpcplanner
from mpcplanner.assets import resource
from tools.build_fertiliser_example import build


@pytest.fixture(scope="module")
def example():
    return mpcplanner.load(resource("examples", "fertiliser"))


def test_it_is_what_its_script_builds(example):
    assert example == build()


def test_it_makes_a_profit_with_recipes_that_differ_and_leaves_some_markets(example):
    assert mpcplanner.check(example) == []
    plan = mpcplanner.solve(example, engine="highs")
    assert plan.profit > 0
    assert 0.8 < plan.service_level < 1
    shares = plan.blend_components.round(3).groupby(["blend", "component"])["share"].nunique()
    assert (shares.groupby("blend").max() > 1).sum() >= 6


def test_its_question_on_bases_shuts_some(example):
    plan = mpcplanner.solve(example, whatif="Which bases to keep")
    assert plan.status == "optimal" and set(plan.decisions["open"]) == {"yes", "no"}
