import pytest

import mpcplanner
from mpcplanner.assets import resource
from tools.build_fuel_example import build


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
