import pytest

import mpcplanner
from mpcplanner.assets import resource


@pytest.mark.parametrize("name", ["fuel-year", "fertiliser-year"])
def test_it_is_clean_and_stock_matters(name):
    scenario = mpcplanner.load(resource("examples", name))
    assert mpcplanner.check(scenario) == []
    plan, without = (mpcplanner.solve(s) for s in (scenario, scenario.with_frame("storage", {})))
    assert without.total_cost - plan.total_cost > 0.05 * abs(plan.total_cost)
    stock = plan.stock.groupby("period")["quantity"].sum()
    assert stock.max() > 2 * stock.min()
