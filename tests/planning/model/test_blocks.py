"""A new part of the model takes one new module, and nothing outside planning reads arcs."""

import ast
import json
import sys
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import mpcplanner
from mpcplanner.planning.measures import COSTS
from mpcplanner.planning.model import blocks
from mpcplanner.planning.model.assembly import Arcs
from mpcplanner.planning.results import RESULTS
from mpcplanner.scenario.activities import ACTIVITIES
from tests.building import build

SPOT_MARKET = '''
"""Up to 10 units of each demand can be bought on the spot, at 1 each."""
import numpy as np

from mpcplanner.planning.measures import declare_cost
from mpcplanner.planning.model.blocks import AT_SITES, block
from mpcplanner.planning.results import ResultTable, declare_table
from mpcplanner.planning.tables import activity_table
from mpcplanner.scenario.activities import Activity
from mpcplanner.scenario.names import site_and_product

BUYING = Activity("buying", "demand", "bought")
SPOT = declare_cost("spot", "Spot purchases")
declare_table(ResultTable("purchases", "Bought.", lambda p: activity_table(p, BUYING, SPOT)))


@block(AT_SITES)
def add_spot_market(model):
    for period in model.periods:
        site, product = site_and_product(period.scenario, "demand")
        head, rates = model.node(period.number, site, product), {SPOT: np.ones(len(site))}
        model.add_activity(BUYING, period, site, product, head=head, rates=rates).upper = 10
'''
NETWORK = build(
    products="product|A",
    sites="site,kind|F,factory|C,consumer",
    production="site,product,cost|F,A,2",
    routes="origin,destination,cost|F,C,3",
    demand="site,product,quantity|C,A,25",
    changes="whatif,table,column,operation,value|Less,demand,quantity,set,4",
)


@pytest.fixture(autouse=True)
def declarations_put_back():
    before = [(known, dict(known)) for known in (COSTS, RESULTS, ACTIVITIES, blocks.STAGES)]
    yield
    for known, entries in before:
        known.clear()
        known.update(entries)
    sys.modules.pop(f"{blocks.__name__}.spot_market", None)


def test_one_new_module_reaches_the_total_the_files_and_a_comparison(tmp_path, monkeypatch):
    (tmp_path / "spot_market.py").write_text(SPOT_MARKET)
    monkeypatch.setattr(blocks, "__path__", [*blocks.__path__, str(tmp_path)])
    blocks.find_blocks()

    # Ten are bought at 1, and fifteen are made at 2 and carried at 3.
    plan = mpcplanner.solve(NETWORK)
    assert (plan.total_cost, plan.costs["spot"]) == (85, 10)
    for name in ("out", "out.xlsx"):
        mpcplanner.export(plan, tmp_path / name)
    assert json.loads((tmp_path / "out/summary.json").read_text())["costs"]["spot"] == 10
    assert pd.read_csv(tmp_path / "out/purchases.csv").values.tolist() == [["C", "A", 10, 10]]
    served = pd.read_csv(tmp_path / "out/cost_to_serve.csv")
    assert served[["spot", "total"]].values.tolist() == [[10, 85]]
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert "purchases" in book and "Spot purchases" in [c.value for c in book["summary"]["A"]]
    compared = mpcplanner.compare(NETWORK)
    assert compared[["spot_cost", "spot_difference"]].values.tolist() == [[10, 0], [4, -6]]


def test_a_cost_of_no_declared_kind_is_an_error():
    @blocks.block(blocks.OVER_ALL)
    def add_hidden_cost(model):
        keys = model.keys("hidden", 0, ("sites", [0]))
        model.add_arcs(Arcs(keys, -1, model.sink(), cost=7, lower=1))

    with pytest.raises(mpcplanner.EngineError, match="miss its objective by 7"):
        mpcplanner.solve(NETWORK)


def test_only_the_mps_writer_reads_arcs_outside_planning():
    """import-linter sees imports, but not what is reached through a plan."""
    root = Path(mpcplanner.__file__).parent
    readers = {
        file.name
        for package in ("ui", "files", "drawing")
        for file in (root / package).rglob("*.py")
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8")))
        if isinstance(node, ast.Attribute) and node.attr in ("compiled", "programme", "solution")
    }
    assert readers == {"mps.py"}
