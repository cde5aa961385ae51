import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import mpcplanner
from mpcplanner.planning.explain.headlines import headlines
from mpcplanner.planning.explain.margins import markets_left
from mpcplanner.planning.markets import unmet
from mpcplanner.scenario.edits import set_cells
from tests.building import build
from tests.random_plans import random_plan
from tests.selling import SELLING

ENGINES = ("partitioned", "highs")


@pytest.mark.parametrize("engine", ENGINES)
def test_a_market_that_does_not_pay_is_told_from_one_that_cannot_be_served(engine):
    plan = mpcplanner.solve(SELLING, engine)
    margins = plan.margins
    assert list(margins["verdict"]) == ["served", "not worth serving", "cannot be served"]
    assert list(margins["break_even_price"][1:]) == [25, math.inf]
    near = margins.loc[0, ["revenue", "cost", "margin", "margin_per_unit"]]
    assert list(near) == [1000, 550, 450, 9]
    assert not unmet(plan).any()
    assert [(h.label, h.value) for h in headlines(plan)[:4:3]] == [
        ("Profit", "US$ 450.00"),
        ("CO2", "100"),
    ]


def test_what_a_full_factory_cannot_make_is_not_called_unprofitable():
    plan = mpcplanner.solve(build(SELLING, production="site,product,cost,capacity|Dirty,P,10,40"))
    assert list(plan.margins["verdict"]) == ["cannot be served"] * 3


def test_a_penalty_lowers_the_price_from_which_a_contract_pays_and_is_an_alarm():
    plan = mpcplanner.solve(set_cells(SELLING, "demand", [1], {"shortage_penalty": 2}))
    assert plan.margins.loc[1, ["break_even_price", "margin"]].tolist() == [23, -20]
    assert list(unmet(plan)) == [0, 10, 0]


def test_periods_added_up_have_one_row_for_each_market_at_its_lowest_break_even_price():
    calendar = "period,table,column,operation,value|Feb,production,cost,add,-3"
    plan = mpcplanner.solve(build(SELLING, periods="period|Jan|Feb", calendar=calendar))
    assert plan.margins["break_even_price"][[1, 4]].tolist() == [25, 22]
    year = plan.in_period(None).margins
    assert (year["margin"][0], year["break_even_price"][1], len(year)) == (450 + 600, 22, 3)


@pytest.mark.parametrize("seed", range(40))
def test_margins_add_up_to_the_profit_and_both_accounts_of_co2_to_the_plans(seed):
    features = ["specifications", "prices", "co2", *["periods"] * (seed % 2)]
    plan = mpcplanner.solve(random_plan(seed, features), ENGINES[seed // 2 % 2])
    if plan.profit is not None:
        for margins in (plan.margins, plan.in_period(None).margins):
            assert margins["margin"].sum() == pytest.approx(plan.profit, abs=1e-6)
            assert margins["revenue"].sum() == pytest.approx(-plan.costs["revenue"], abs=1e-6)
    if plan.co2 is not None:
        assert plan.emissions["co2"].sum() == pytest.approx(plan.co2, abs=1e-6)
        assert plan.cost_to_serve["co2"].sum() == pytest.approx(plan.co2, abs=1e-6)
        carbon = plan.cost_to_serve.filter(["carbon"]).to_numpy().sum()
        assert carbon == pytest.approx(plan.costs.get("carbon", 0), abs=1e-6)


def test_break_even_prices_agree_with_solving_again_for_a_little_more():
    step, checked = 1e-3, 0
    for seed in range(40):
        scenario = random_plan(seed, ["specifications", "prices"])
        if (plan := mpcplanner.solve(scenario, "highs")).profit is None:
            continue
        margins, rows = plan.margins[: len(plan.deliveries)], np.arange(len(plan.deliveries))
        # Every delivery is made firm, and earns nothing.
        blank = {"shortage_penalty": math.nan, "selling_price": math.nan}
        firm = set_cells(scenario, "products", np.arange(len(scenario["products"])), blank)
        firm = set_cells(firm, "demand", rows, blank | {"quantity": margins["delivered"]})
        base = mpcplanner.solve(firm, "highs").total_cost
        for row in margins[margins["break_even_price"].notna()].itertuples():
            more = set_cells(firm, "demand", [row.Index], {"quantity": row.delivered + step})
            cost = mpcplanner.solve(more, "highs").total_cost
            penalty = plan.cost_to_serve["shortage"][row.Index] / row.unserved
            expected = math.inf if cost is None else (cost - base) / step - penalty
            assert row.break_even_price == pytest.approx(expected, abs=1e-3)
            checked += 1
    assert checked >= 15


def test_scenarios_in_two_currencies_keep_their_own_across_threads():
    def words(currency):
        return markets_left(mpcplanner.solve(build(SELLING, settings=f"currency|{currency}")), 1)[0]

    with ThreadPoolExecutor(2) as pool:
        said = list(pool.map(words, ["€", "R$"] * 2))
    sentence = "P at Far: 10 units not worth serving at {0}20.00. It would pay from {0}25.00."
    assert said == [sentence.format("€"), sentence.format("R$ ")] * 2


def test_a_comparison_gains_profit_and_co2_only_where_they_are_used(fertiliser):
    table = mpcplanner.compare(SELLING)
    assert table[["profit", "profit_difference", "co2", "co2_difference"]].values.tolist() == [
        [450, 0, 100, 0],
        [50 * 15 + 10 * 1, 310, 120, 20],
    ]
    assert not {"profit", "co2"} & set(mpcplanner.compare(fertiliser))
