import numpy as np
import pytest

import mpcplanner
from mpcplanner.planning.explain.supply import (
    SERVING_COSTS,
    blending_components,
    blending_customers,
    cost_to_serve,
)
from mpcplanner.planning.explain.trace import trace_route, trace_site
from tests.building import build
from tests.random_scenarios import random_scenario

SITES = ["FA", "FB", "FC", "B1", "B2", "C1", "C2"]


@pytest.fixture(scope="module")
def nested():
    """B1 mixes 60 of A with 20 of B. C1 takes 40; B2 adds 10 of C to the rest, for C2."""
    scenario = build(
        products="product|A|B|C|Mix|Premium",
        recipes="blend,component,share|Mix,A,75|Mix,B,25|Premium,Mix,80|Premium,C,20",
        sites="site,kind,region|FA,factory,N|FB,factory|FC,factory|B1,base|B2,base|"
        "C1,consumer|C2,consumer",
        production="site,product,cost|FA,A,4|FB,B,8|FC,C,10",
        blending="site,blend,cost|B1,Mix,1|B2,Premium,2",
        handling="site,cost,capacity|B1,0.5,1000",
        taxes="origin_region,amount|N,2",
        routes="origin,destination,cost|FA,B1,1|FB,B1,1|B1,C1,3|B1,B2,2|FC,B2,1|B2,C2,1",
        demand="site,product,quantity|C1,Mix,40|C2,Premium,50",
    )
    return mpcplanner.solve(scenario)


def circulating(demand_on_the_loop):
    return build(
        products="product|A",
        sites="site,kind|F,factory|B,base|C,consumer",
        production="site,product,cost|F,A,1|C,A,0",
        routes="origin,destination,cost,minimum|F,B,1,|B,F,2,1000",
        demand=f"site,product,quantity|B,A,{demand_on_the_loop}|C,A,1",
    )


def test_cost_to_serve_follows_nested_blends(nested):
    kinds = cost_to_serve(nested)[[*SERVING_COSTS, "total", "per_unit"]].to_numpy()
    assert kinds[0] == pytest.approx([200, 40, 20, 160, 60, 480, 12])
    assert kinds[1] == pytest.approx([300, 140, 20, 180, 60, 700, 14])


def test_a_consumer_is_traced_back_to_each_component(nested):
    trace = trace_site(nested, SITES.index("C2"))
    assert trace.produced == pytest.approx([30, 10, 10])
    assert trace.blended == pytest.approx([40, 50])
    assert trace.delivered == pytest.approx([0, 50])


def test_a_factory_is_traced_into_the_blends_that_hold_its_product(nested):
    trace = trace_site(nested, SITES.index("FB"))
    assert trace.produced == pytest.approx([0, 20, 0])
    assert trace.delivered == pytest.approx([10, 10])


def test_a_route_is_traced_both_ways(nested):
    trace = trace_route(nested, 3)
    assert trace.produced == pytest.approx([30, 10, 0])
    assert trace.delivered == pytest.approx([0, 40])


def test_blending_points_list_their_components_and_customers(nested):
    assert blending_components(nested)["quantity"].tolist() == pytest.approx([60, 20, 40, 10])
    served = blending_customers(nested).set_index(["site", "consumer"])["quantity"].to_dict()
    assert served == pytest.approx({("B1", "C1"): 40, ("B1", "C2"): 40, ("B2", "C2"): 50})


def test_a_cycle_of_flow_is_charged_to_those_it_serves():
    plan = mpcplanner.solve(circulating(1))
    assert cost_to_serve(plan)["total"].tolist() == pytest.approx([3002, 0])
    assert trace_site(plan, 1).produced == pytest.approx([1, 0])


def test_a_cycle_that_serves_nobody_has_a_row_of_its_own():
    frame = cost_to_serve(mpcplanner.solve(circulating(0)))
    assert frame[["site", "total"]].to_numpy().tolist() == [["B", 0], ["C", 0], ["", 3000]]


@pytest.mark.parametrize("seed", range(80))
def test_cost_to_serve_and_traces_reconcile(seed):
    plan = mpcplanner.solve(random_scenario(seed), "highs")
    frame = cost_to_serve(plan)
    if not plan.is_optimal:
        assert frame.empty and blending_customers(plan).empty and blending_components(plan).empty
        return
    sums = frame.rename(columns={"freight": "transport"})[list(plan.costs)].sum().to_dict()
    assert sums == pytest.approx(plan.costs, abs=1e-7)
    assert frame["total"].sum() == pytest.approx(plan.total_cost, abs=1e-7)
    assert blending_customers(plan)["quantity"].sum() == pytest.approx(plan.blending.quantity.sum())
    for site in range(len(plan.scenario["sites"])):
        trace = trace_site(plan, site)
        assert trace.produced.sum() == pytest.approx(trace.delivered.sum(), abs=1e-6)
        assert np.all(trace.moved <= plan.quantities("transport") + 1e-9)
