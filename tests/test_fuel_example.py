import pytest

import mpcplanner
from mpcplanner.assets import resource
from mpcplanner.scenario.whatifs import with_whatif
from tools.build_fuel_example import WHICH_BASES, build


@pytest.fixture(scope="module")
def example():
    return mpcplanner.load(resource("examples", "fuel"))


def test_it_is_what_its_script_builds(example):
    assert example == build()


def test_it_has_no_problems_and_serves_everyone_through_several_bottlenecks(example):
    assert mpcplanner.check(example) == []
    plan = mpcplanner.solve(example, engine="highs")
    assert plan.deliveries["shortage"].sum() == 0
    binding = plan.shadow_prices.query("abs(price) > 5")["table"].value_counts()
    assert binding[["production", "blending", "routes", "limits"]].min() >= 2


def test_its_question_on_bases_shuts_some_and_still_serves_everyone(example):
    plan = mpcplanner.solve(with_whatif(example, WHICH_BASES)[0])
    assert plan.status == "optimal" and plan.service_level == 1
    assert set(plan.decisions["open"]) == {"yes", "no"}
