import json

import pandas as pd
import pytest

import mpcplanner
from mpcplanner.engine.choice import make_engine
from mpcplanner.engine.solution import EngineError
from mpcplanner.planning import extras
from mpcplanner.planning.solving import make_plan
from mpcplanner.progress import Cancelled, Monitor
from tests.building import build

SHORT = build(
    products="product,shortage_penalty|A,100",
    sites="site,kind|F,factory|C,consumer",
    production="site,product,cost,capacity|F,A,1,10",
    demand="site,product,quantity|C,A,12",
    routes="origin,destination,cost|F,C,1",
)


def fail(*_):
    raise EngineError("It lost its way.")


@pytest.mark.parametrize("trouble", ["slow", "failing"])
def test_the_plan_is_written_whatever_becomes_of_the_extras(trouble, monkeypatch, tmp_path):
    if trouble == "slow":
        monkeypatch.setattr(extras, "_seconds_allowed", lambda plan: -1.0)
    else:
        for name in ("planning.prices.slopes.first_pieces", "planning.extras.diagnose"):
            monkeypatch.setattr(f"mpcplanner.{name}", fail)
    mpcplanner.export(mpcplanner.solve(SHORT, "highs"), tmp_path)
    mpcplanner.export(mpcplanner.solve(SHORT, "highs"), tmp_path / "report.pdf")
    assert (tmp_path / "report.pdf").stat().st_size
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert summary["total_cost"] == 10 * 2 + 2 * 100
    assert "engine's own prices" in summary["note"]
    assert "given up" in summary["diagnosis"][0]
    assert "at most 98.00" in pd.read_csv(tmp_path / "bottlenecks.csv")["advice"][0]


def test_cancelling_is_not_taken_for_running_out_of_time():
    engine, monitor = make_engine("highs"), Monitor()
    plan = make_plan(SHORT, engine)
    monitor.cancel()
    with pytest.raises(Cancelled):
        extras.explanation(plan, engine, monitor)


def test_a_tiny_flow_is_kept_beside_a_huge_one():
    scenario = build(
        SHORT,
        products="product|A|B",
        production="site,product,cost|F,A,1|F,B,1",
        demand="site,product,quantity|C,A,1e12|C,B,1e-4",
    )
    assert mpcplanner.solve(scenario, "highs").flows["quantity"].tolist() == [1e12, 1e-4]
