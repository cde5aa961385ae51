"""Exact prices with periods, stock, specifications, selling prices and CO2, and in any unit."""

import math

import numpy as np
import pytest

import mpcplanner
from mpcplanner.engine.choice import make_engine
from mpcplanner.planning.explain.words import bound_at
from mpcplanner.planning.prices.exact import EXACT_COLUMNS
from mpcplanner.planning.solving import make_plan
from mpcplanner.scenario.calendar import set_in_calendar
from mpcplanner.scenario.edits import set_cells
from tests.building import build
from tests.planning.explain.test_words import GRADE
from tests.planning.in_units import in_units
from tests.random_plans import LINEAR, random_plan

INF = math.inf
ENGINES = ("partitioned", "highs")


def priced(scenario, engine="highs"):
    return mpcplanner.solve(scenario, engine, exact_prices=True)


def exact_of(plan):
    frames = plan.shadow_prices, plan.deliveries
    return np.vstack([frame[list(EXACT_COLUMNS)].to_numpy(dtype=float) for frame in frames])


def cost_after(plan, row, step):
    """By a cold solve, with one row's figure moved in the input; inf where there is no plan."""
    if row < len(plan.shadow_prices):
        bound = bound_at(plan, row)
        scenario = bound.set_to(plan.scenario, bound.value + step)
    else:
        entry = row - len(plan.shadow_prices)
        stored, value = plan.demands.row[entry], plan.demands.quantity[entry] + step
        if period := plan.compiled.periods[plan.demands.period[entry]].name:
            scenario = set_in_calendar(plan.scenario, period, "demand", stored, "quantity", value)
        else:
            scenario = set_cells(plan.scenario, "demand", stored, {"quantity": value})
    try:
        cost = make_plan(scenario, make_engine("highs")).total_cost
    except mpcplanner.InputError:
        return None
    return INF if cost is None else cost


def check_by_solving(plan, row):
    up, down, range_up, range_down = exact_of(plan)[row]
    for sign, price, reach in ((1, up, range_up), (-1, down, range_down)):
        step = 1e-6 if math.isnan(reach) else min(reach, 1e3) or 1e-3
        if (cost := cost_after(plan, row, sign * step)) is None:
            continue  # the input's checks refuse it
        slope = sign * (cost - plan.total_cost) / step
        if math.isinf(price):
            assert slope * sign > 1e5, row
            continue
        assert slope == pytest.approx(price, rel=1e-4, abs=1e-4), (row, sign)
        if reach < INF and (beyond := cost_after(plan, row, sign * (reach + 0.5))) is not None:
            assert beyond > plan.total_cost + sign * price * (reach + 0.5) + 1e-6, (row, sign)


def optimal_plan(seed, features=None):
    plans = (mpcplanner.solve(random_plan(n, features)) for n in range(20 * seed, 20 * seed + 20))
    return next(plan for plan in plans if plan.total_cost)


@pytest.mark.parametrize("seed", range(20))
def test_prices_agree_with_solving_again_and_between_the_engines(seed):
    scenario = optimal_plan(seed, LINEAR if seed % 2 else None).scenario
    plan, other = (priced(scenario, engine) for engine in ENGINES)
    table, bounds = exact_of(plan), plan.bounds
    np.testing.assert_allclose(exact_of(other), table, rtol=1e-7, atol=1e-7)
    has_price = np.flatnonzero(table[: len(bounds.row), :2].any(axis=1))
    curved, linear = (has_price[bounds.is_linear[has_price] == kind] for kind in (False, True))
    assert np.isnan(table[curved, 2:]).all()
    for row in {*curved[:3], *linear[:2], *linear[-2:], len(table) - 1}:
        check_by_solving(plan, row)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("seed", range(8))
def test_units_do_not_matter_to_prices_and_ranges(seed, engine):
    scenario = optimal_plan(seed).scenario
    plan = priced(scenario, engine)
    money, size = [(1e-8, 1e8), (1e8, 1e-8), (1e-8, 1e-8), (1e8, 1e8)][seed % 4]
    other = priced(in_units(scenario, money, size), engine)
    scale = np.tile([money, money, size, size], (len(exact_of(plan)), 1))
    scale[np.flatnonzero(~plan.bounds.is_linear)] *= size
    np.testing.assert_allclose(exact_of(other) / scale, exact_of(plan), rtol=1e-7, atol=1e-7)
    assert other.bottlenecks.index.sort_values().equals(plan.bottlenecks.index.sort_values())


@pytest.mark.parametrize("engine", ENGINES)
def test_a_maximum_share_of_everything_that_is_reached_has_a_price(engine):
    recipes = "blend,component,maximum_share|20-05-20,Urea,100|20-05-20,Sand,100"
    plan = priced(build(GRADE, recipes=recipes, specs="blend,quality"), engine)
    # Each point less of sand is a unit of urea, at 8 more.
    assert exact_of(plan)[:2, :2].tolist() == [[0, 0], [0, -8]]


@pytest.mark.parametrize("engine", ENGINES)
def test_a_fixed_recipe_that_sits_on_its_specification_cannot_take_a_tighter_one(engine):
    recipes = "blend,component,share|20-05-20,Urea,50|20-05-20,Sand,50"
    plan = priced(build(GRADE, recipes=recipes), engine)
    assert exact_of(plan)[0, :2].tolist() == [INF, 0]
    assert plan.bottlenecks["advice"].tolist() == [
        "One point less nitrogen in 20-05-20 saves nothing, "
        "but one point more cannot be met by the blend."
    ]


@pytest.mark.parametrize("engine", ENGINES)
def test_where_buying_the_blend_costs_the_same_each_side_takes_the_better_plan(engine):
    production = "site,product,cost|F,Urea,9|F,Sand,1|F,20-05-20,5"
    assert exact_of(priced(build(GRADE, production=production), engine))[2, :2].tolist() == [0, 20]


@pytest.mark.parametrize("engine", ENGINES)
def test_an_unused_component_comes_in_at_what_its_nitrogen_is_worth(engine):
    # A unit with 30% nitrogen takes the place of 0.75 of urea at 9, and 0.25 of sand at 1.
    def with_nitrate(cost):
        return build(
            GRADE,
            products="product|Urea|Sand|Nitrate|20-05-20",
            recipes="blend,component,maximum_share|20-05-20,Urea,1|20-05-20,Sand,1"
            "|20-05-20,Nitrate,1",
            qualities="product,quality,value|Urea,nitrogen,40|Sand,nitrogen,0|Nitrate,nitrogen,30",
            production=f"site,product,cost|F,Urea,9|F,Sand,1|F,Nitrate,{cost}",
        )

    (row,) = priced(with_nitrate(10), engine).table("unused_components").to_numpy().tolist()
    assert row == ["F", "20-05-20", "Nitrate", 10, 7, 3]
    for cost, unused in ((7.01, "Nitrate"), (6.99, "Urea")):
        plan = mpcplanner.solve(with_nitrate(cost), engine)
        assert plan.table("unused_components")["component"].tolist() == [unused]
