import numpy as np
import pytest

import mpcplanner
from mpcplanner.planning.explain.streams import trace_route, trace_site
from mpcplanner.planning.explain.supply import (
    blend_customers,
    cost_to_serve,
)
from mpcplanner.planning.plan import Totals
from mpcplanner.scenario.activities import BLENDING, PRODUCTION
from mpcplanner.scenario.names import site_and_product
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


def by_row(trace, totals, table, column="product"):
    site, product = site_and_product(trace.plan.scenario, table, column)
    return totals.like(Totals(site, product, None))


def test_cost_to_serve_follows_nested_blends(nested):
    kinds = cost_to_serve(nested)[
        ["production", "blending", "handling", "freight", "tax", "total", "per_unit"]
    ].to_numpy()
    assert kinds[0] == pytest.approx([200, 40, 20, 160, 60, 480, 12])
    assert kinds[1] == pytest.approx([300, 140, 20, 180, 60, 700, 14])


def test_a_consumer_is_traced_back_to_each_component(nested):
    trace = trace_site(nested, SITES.index("C2"))
    assert by_row(trace, trace.totals(PRODUCTION), "production") == pytest.approx([30, 10, 10])
    assert by_row(trace, trace.totals(BLENDING), "blending", "blend") == pytest.approx([40, 50])
    assert by_row(trace, trace.delivered, "demand") == pytest.approx([0, 50])


def test_a_factory_is_traced_into_the_blends_that_hold_its_product(nested):
    trace = trace_site(nested, SITES.index("FB"))
    assert by_row(trace, trace.totals(PRODUCTION), "production") == pytest.approx([0, 20, 0])
    assert by_row(trace, trace.delivered, "demand") == pytest.approx([10, 10])


def test_a_route_is_traced_both_ways(nested):
    trace = trace_route(nested, 3)
    assert by_row(trace, trace.totals(PRODUCTION), "production") == pytest.approx([30, 10, 0])
    assert by_row(trace, trace.delivered, "demand") == pytest.approx([0, 40])


def test_blending_points_list_their_components_and_customers(nested):
    assert nested.blend_components["quantity"].tolist() == pytest.approx([60, 20, 40, 10])
    served = blend_customers(nested).set_index(["site", "consumer"])["quantity"].to_dict()
    assert served == pytest.approx({("B1", "C1"): 40, ("B1", "C2"): 40, ("B2", "C2"): 50})


def test_a_cycle_of_flow_is_charged_to_those_it_serves():
    plan = mpcplanner.solve(circulating(1))
    assert cost_to_serve(plan)["total"].tolist() == pytest.approx([3002, 0])
    assert trace_site(plan, 1).totals(PRODUCTION).quantity == pytest.approx([1])


def test_a_cycle_that_serves_nobody_has_a_row_of_its_own():
    frame = cost_to_serve(mpcplanner.solve(circulating(0)))
    assert frame[["site", "total"]].to_numpy().tolist() == [["B", 0], ["C", 0], ["", 3000]]


@pytest.mark.parametrize("seed", range(80))
def test_cost_to_serve_and_traces_reconcile(seed):
    plan = mpcplanner.solve(random_scenario(seed), "highs")
    frame = plan.cost_to_serve
    if not plan.is_optimal:
        assert frame.empty and blend_customers(plan).empty and plan.blend_components.empty
        return
    sums = frame.rename(columns={"freight": "transport"})[list(plan.costs)].sum().to_dict()
    assert sums == pytest.approx(plan.costs, abs=1e-7)
    assert frame["total"].sum() == pytest.approx(plan.total_cost, abs=1e-7)
    assert blend_customers(plan)["quantity"].sum() == pytest.approx(plan.blending.quantity.sum())
    for site in range(len(plan.scenario["sites"])):
        trace = trace_site(plan, site)
        assert trace.totals(PRODUCTION).quantity.sum() == pytest.approx(
            trace.delivered.quantity.sum(), abs=1e-6
        )
        assert np.all(trace.flow <= plan.flow + 1e-9)
