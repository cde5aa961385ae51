import math

import numpy as np
import pandas as pd
import pytest

import mpcplanner
from mpcplanner.drawing.sankey import sankey_links
from mpcplanner.planning.briefing.volumes import distance
from mpcplanner.planning.distances import KILOMETRES, DistanceScale, demand_by_distance, haulage
from mpcplanner.planning.explain.supply_chain import NO_SITE, supply_chain
from mpcplanner.planning.presenting import presented
from mpcplanner.planning.results import RESULTS
from mpcplanner.planning.totals import cross_table, dimensions_of, regrouped
from mpcplanner.scenario.features import FEATURES
from tests.building import build
from tests.random_plans import random_plan
from tests.two_towns import TWO_TOWNS
from tests.year import THREE_MONTHS


@pytest.fixture(scope="module")
def plan():
    return mpcplanner.solve(TWO_TOWNS, "highs")


def test_an_unknown_distance_is_never_zero(plan, fertiliser):
    flows = plan.flows.set_index("route")
    assert flows.loc["far", ["distance_km", "quantity_km"]].tolist() == [300, 6000]
    assert flows.loc["direct", ["distance_km", "quantity_km"]].isna().all()
    # 45 x 400 + 15 x 100 + 40 x 50 + 20 x 300, over the 120 whose way is known.
    assert haulage(plan).iloc[0].tolist() == pytest.approx([130, 27_500, 27_500 / 120, 10])
    unplaced = mpcplanner.solve(fertiliser, "highs")
    assert unplaced.table("demand_by_distance")["band"].tolist() == ["Distance unknown"]
    assert distance(unplaced, KILOMETRES).table is None


def test_demand_within_distances_in_miles():
    short = mpcplanner.solve(TWO_TOWNS, "highs", whatif="Small base")
    # 50 km is 31 miles, and 300 km is 186.
    bands = demand_by_distance(short, DistanceScale("miles", (200, 40)))
    assert dict(zip(bands["band"], bands["demand"], strict=True)) == {
        "Up to 40 miles": 40,
        "40 to 200 miles": 10,
        "Over 200 miles": 0,
        "Distance unknown": 10,
        "Not delivered": 10,
    }
    assert bands["share_within"][:2].tolist() == pytest.approx([4 / 7, 5 / 7])


def test_headings_have_units_and_a_column_one_number_of_decimals(plan):
    table = presented(TWO_TOWNS, plan.flows, RESULTS["flows"].column, DistanceScale("miles"))
    texts = {name: heading.text for name, heading in table.headings.items()}
    assert [texts[name] for name in ("quantity", "cost", "distance_km", "quantity_km")] == [
        *("Quantity (t)", "Freight (R$)", "Distance (miles)", "Haulage (tonne-miles)")
    ]
    shown = map(table.headings["distance_km"].shown, table.frame["distance_km"])
    assert list(shown) == ["249", "62", "31", "186", "unknown"]
    mixed = build(TWO_TOWNS, products="product,unit|A,t|B,m³|Mix,t")
    table = presented(mixed, pd.DataFrame({"product": ["A", "B"], "quantity": [1.0, 2.25]}))
    assert table.frame["unit"].tolist() == ["t", "m³"]
    assert list(map(table.headings["quantity"].shown, [1.0, 2.25])) == ["1.00", "2.25"]
    almost = presented(mixed, pd.DataFrame({"service_level": [0.9999, 1.0]}))
    assert almost.headings["service_level"].shown(0.9999) == "99.99%"


def test_totals_by_mode_and_region(plan):
    modes = regrouped(plan, ["mode"]).set_index("mode")
    figures = ["received", "quantity_km", "average_km", "unmeasured", "transport_cost"]
    assert modes.loc["road", figures].tolist() == pytest.approx([85, 9500, 9500 / 75, 10, 180])
    costs = regrouped(plan, ["region"]).set_index("region")["cost"]
    assert costs.to_dict() == {"N": 55, "S": 255, "W": 60}
    crossed = cross_table(plan, ["region"], "product", "delivered")
    texts = [heading.text for heading in crossed.headings.values()]
    assert texts == ["Region", "A", "Mix", "Delivered (t)"]
    assert crossed.frame.fillna(0).to_numpy().tolist() == [["S", 10, 40, 50], ["W", 0, 20, 20]]


def test_periods_keep_their_order_and_stock_is_not_added_up():
    crossed = cross_table(mpcplanner.solve(THREE_MONTHS, "highs"), ["site"], "period", "stock")
    texts = [heading.text for heading in crossed.headings.values()]
    assert texts == ["Site", "Jan", "Feb", "Mar", "Average stock"]
    assert crossed.frame.fillna(0).to_numpy().tolist() == [["B", 60, 0, 0, 20]]


def test_the_supply_chain(plan):
    inbound, outbound = supply_chain(plan)
    assert inbound.to_numpy().tolist() == [[0, NO_SITE, 0, 10], [0, 2, 0, 45], [1, 2, 1, 15]]
    assert outbound.to_numpy().tolist() == [["S", NO_SITE, 0, 10], ["S", 2, 2, 40], ["W", 2, 2, 20]]
    far = supply_chain(plan, np.array([False, True, False]))
    assert far.inbound["quantity"].tolist() == pytest.approx([15, 5])


@pytest.mark.parametrize("seed", range(25))
def test_every_grouping_and_the_sankey_diagram_add_up_to_the_plan(seed):
    plan = mpcplanner.solve(random_plan(seed, None if seed % 3 else FEATURES), "highs")
    if plan.total_cost is None:
        return
    delivered = pytest.approx(plan.deliveries["delivered"].sum(), abs=1e-6)
    for by in dimensions_of(plan):
        sums = regrouped(plan, [by]).drop(columns=by).sum()
        assert sums.get("cost", 0) - sums.get("revenue", 0) == pytest.approx(plan.total_cost)
        assert sums.get("delivered", 0) == delivered
    assert plan.table("demand_by_distance")["demand"].sum() == pytest.approx(
        math.fsum(plan.deliveries["demand"])
    )
    if len((chain := supply_chain(plan)).outbound):
        for stage in sankey_links(plan.scenario, chain, most=2):
            assert stage["quantity"].sum() == delivered
            assert stage["right"].nunique() <= 3  # with the node for what is not blended
