import math
from dataclasses import replace

import numpy as np
import pytest

import mpcplanner
from mpcplanner.engine.choice import ENGINES, make_engine
from mpcplanner.engine.solution import Status
from mpcplanner.planning.compile import compile_scenario
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.prices.exact import (
    EXACT_COLUMNS,
    exact_prices,
    freight_cut_to_open,
    with_exact_prices,
    with_marginal_costs,
)
from mpcplanner.planning.prices.parametric import cost_curve
from mpcplanner.planning.solving import make_plan
from mpcplanner.progress import Cancelled, Monitor
from mpcplanner.scenario.activities import TRANSPORT
from mpcplanner.scenario.edits import set_cells
from tests.building import build
from tests.random_scenarios import random_scenario

INF = math.inf


@pytest.fixture(params=ENGINES)
def engine(request):
    return make_engine(request.param)


class Counting:
    def __init__(self, engine):
        self.engine, self.solves = engine, 0

    def solve(self, *arguments):
        self.solves += 1
        return self.engine.solve(*arguments)


def priced(scenario, engine):
    return with_exact_prices(make_plan(scenario, engine), engine)


def two_plants(demand=10, penalty="", dear=5):
    return build(
        products=f"product,shortage_penalty|A,{penalty}",
        sites="site,kind|Cheap,factory|Dear,factory|C,consumer",
        production=f"site,product,cost,capacity|Cheap,A,1,10|Dear,A,{dear},10",
        routes="origin,destination,cost|Cheap,C,0|Dear,C,0",
        demand=f"site,product,quantity|C,A,{demand}",
    )


def exact(frame, row):
    return frame.loc[row, list(EXACT_COLUMNS)].tolist()


def test_the_fertiliser_example_is_cheap_to_enlarge_and_dear_to_shrink(fertiliser, engine):
    plan = priced(fertiliser, engine)
    assert exact(plan.shadow_prices, 0)[:2] == [0, -93]
    assert exact(plan.shadow_prices, 1)[:3] == [-0.5, -93.5, 30]
    assert exact(plan.deliveries, 0)[:2] == [98.5, 5.5]


def test_one_more_unit_costs_5_and_one_fewer_saves_1(engine):
    assert exact(priced(two_plants(), engine).deliveries, 0) == [5, 1, 10, 10]
    plan = with_marginal_costs(make_plan(two_plants(), engine), engine)
    assert plan.deliveries["marginal_cost"].tolist() == [5]


def test_a_side_with_no_plan_is_infinite(engine):
    plan = priced(two_plants(demand=20), engine)
    assert exact(plan.deliveries, 0) == [INF, 5, 0, 10]
    assert exact(plan.shadow_prices, 0) == [-4, -INF, 10, 0]


def test_cents_are_kept_beside_a_penalty_of_a_billion(engine):
    plan = priced(two_plants(demand=20, penalty=1e9, dear=1.01), engine)
    assert exact(plan.deliveries, 0) == pytest.approx([1e9, 1.01, INF, 10], abs=1e-5)
    assert exact(plan.shadow_prices, 0) == pytest.approx([-0.01, 1 - 1e9, 10, 10], abs=1e-5)


def test_a_range_runs_on_through_suppliers_that_cost_the_same(engine):
    assert exact(priced(two_plants(demand=4, dear=1), engine).deliveries, 0) == [1, 1, 16, 4]


def test_a_tiny_share_does_not_hide_a_price(engine):
    scenario = build(
        products="product,shortage_penalty|Oil,|Dye,|Mix,10",
        recipes="blend,component,share|Mix,Oil,0.99999|Mix,Dye,0.00001",
        sites="site,kind|F,factory",
        production="site,product,cost,capacity|F,Oil,0,|F,Dye,0,1",
        blending="site,blend|F,Mix",
        demand="site,product,quantity|F,Mix,100000",
    )
    assert exact(priced(scenario, engine).shadow_prices, 0) == pytest.approx([0, -1e6, INF, 1])


def test_progress_is_reported_and_can_be_cancelled(fertiliser, engine):
    plan, seen = make_plan(fertiliser, engine), []
    with_exact_prices(plan, engine, Monitor(seen.append))
    assert (seen[0].done, seen[-1].done, seen[-1].total) == (0, 10, 10)
    monitor = Monitor(lambda _: monitor.cancel())
    with pytest.raises(Cancelled):
        with_exact_prices(plan, engine, monitor)


def cost_with(scenario, table, row, column, value):
    """By a cold solve of the edited input; inf where there is no plan."""
    try:
        plan = make_plan(set_cells(scenario, table, row, {column: value}), make_engine("highs"))
    except mpcplanner.InputError:  # a minimum above its capacity
        return INF
    return plan.total_cost if plan.is_optimal else INF


def cells_of(plan):
    figures = plan.bounds
    cells = list(zip(figures.table, figures.row, figures.column, figures.value, strict=True))
    demands = enumerate(plan.scenario["demand"]["quantity"])
    return cells + [("demand", row, "quantity", value) for row, value in demands]


def table_of(plan):
    frames = plan.shadow_prices, plan.deliveries
    return np.vstack([frame[list(EXACT_COLUMNS)].to_numpy(dtype=float) for frame in frames])


def check_against_resolving(plan, rows):
    cells, table = cells_of(plan), table_of(plan)
    for row in rows:
        *cell, value = cells[row]
        for sign, price, reach in ((1, *table[row, [0, 2]]), (-1, *table[row, [1, 3]])):

            def above_the_line(step, cell=cell, value=value, sign=sign, price=price):
                cost = cost_with(plan.scenario, *cell, value + sign * step)
                return cost - plan.total_cost - (0 if math.isinf(price) else sign * step * price)

            if math.isinf(price):
                assert (sign * price, reach, above_the_line(1e-3)) == (INF, 0, INF), cell
                continue
            # The cost is convex: on the line at two points and at today's, it is on it between.
            for step in (min(reach, 1e4), min(reach, 1e4) / 3):
                assert above_the_line(step) == pytest.approx(0, abs=1e-6), cell
            if reach < INF:
                assert above_the_line(reach + 0.5) > 1e-6, cell


@pytest.mark.parametrize("seed", range(24))
def test_slopes_and_ranges_agree_with_resolving_on_every_engine(seed):
    plans = [priced(random_scenario(seed), make_engine(name)) for name in ENGINES]
    if not plans[0].is_optimal:
        assert [len(plan.shadow_prices) for plan in plans] == [0] * len(plans)
        return
    table = table_of(plans[0])
    for plan in plans[1:]:
        np.testing.assert_allclose(table_of(plan), table, rtol=1e-7, atol=1e-7)
    kinks_first = np.argsort(table[:, 0] == table[:, 1], kind="stable")
    check_against_resolving(plans[0], {*kinks_first[:3], *kinks_first[-2:]})


@pytest.mark.parametrize("seed", [24, 25, 26, 27, 110, 122])
def test_what_a_basis_proves_is_what_solving_finds(seed, engine):
    plan = make_plan(random_scenario(seed), engine)
    unaided = Plan(plan.compiled, replace(plan.solution, basis=None))

    class Forgetful:
        def solve(self, programme, monitor, start):
            return replace(engine.solve(programme, monitor, plan.basis), basis=None)

    if plan.is_optimal:
        found, proved = with_exact_prices(unaided, Forgetful()), with_exact_prices(plan, engine)
        np.testing.assert_allclose(table_of(proved), table_of(found), rtol=1e-7, atol=1e-7)
        marginal = with_marginal_costs(plan, engine).deliveries["marginal_cost"]
        np.testing.assert_allclose(marginal, found.deliveries["price_up"], atol=1e-7)


def test_an_unused_route_opens_when_it_beats_the_one_in_use(fertiliser, engine):
    # A reaches B1 from R1 for 3 and from R2 for 4.
    assert freight_cut_to_open(make_plan(fertiliser, engine), 2, engine) == 1


def test_a_route_from_an_empty_site_never_opens(engine):
    scenario = set_cells(two_plants(), "production", 1, {"capacity": 0})
    assert freight_cut_to_open(make_plan(scenario, engine), 1, engine) == INF


@pytest.mark.parametrize("seed", range(12))
def test_break_even_freight_agrees_with_resolving(seed, engine):
    plan = make_plan(random_scenario(seed), engine)
    programme, place = plan.compiled.programme, plan.compiled.activities[TRANSPORT].place
    unused = np.setdiff1d(place, place[plan.quantities(TRANSPORT) > 0])
    for route in unused[: 3 * plan.is_optimal]:
        cut = freight_cut_to_open(plan, route, engine)

        def saving(by, route=route):
            cost = programme.cost.copy()
            cost[plan.compiled.activities[TRANSPORT].arcs] -= by * (place == route)
            solution = make_engine("highs").solve(replace(programme, cost=cost))
            return plan.total_cost - cost @ solution.flow if len(solution.flow) else INF

        assert saving(min(cut, 1e4) - 1e-5) == pytest.approx(0, abs=1e-6)
        assert cut == INF or saving(cut + 0.01) > 1e-6


def test_a_cost_curve_has_each_breakpoint_and_stops_where_plans_do(engine):
    plan = make_plan(two_plants(demand=5), engine)
    curve = cost_curve(plan, compile_scenario(two_plants(demand=25)).programme, engine)
    assert curve.fractions.tolist() == pytest.approx([0, 0.25, 0.75])
    assert curve.costs.tolist() == pytest.approx([5, 10, 60])
    assert curve.beyond is Status.INFEASIBLE


def test_a_cost_curve_follows_a_cost(engine):
    plan = make_plan(two_plants(demand=12), engine)
    curve = cost_curve(plan, compile_scenario(two_plants(demand=12, dear=0)).programme, engine)
    assert curve.fractions.tolist() == pytest.approx([0, 0.8, 1])
    assert curve.costs.tolist() == pytest.approx([20, 12, 2])
    assert curve.beyond is Status.OPTIMAL


def test_where_supply_is_used_up_no_demand_can_rise_and_few_solves_show_it(engine):
    towns = range(30)
    scenario = build(
        products="product|A",
        sites="site,kind|F,factory|G,factory|H,factory|" + "|".join(f"{n},consumer" for n in towns),
        production="site,product,capacity|F,A,10|G,A,10|H,A,10",
        routes="origin,destination,cost|"
        + "|".join(f"{f},{n},{1 + (n % 3 != k)}" for n in towns for k, f in enumerate("FGH")),
        demand="site,product,quantity|" + "|".join(f"{n},A,1" for n in towns),
    )
    counting = Counting(engine)
    plan = with_marginal_costs(make_plan(scenario, engine), counting)
    assert set(plan.deliveries["marginal_cost"]) == {INF}
    assert counting.solves < 6


def test_a_piece_that_runs_through_many_ties_takes_few_solves(engine):
    towns = range(200)
    scenario = build(
        products="product|A",
        sites="site,kind|F,factory|G,factory|" + "|".join(f"{n},consumer" for n in towns),
        production="site,product,cost,capacity|F,A,1,20|G,A,3,",
        routes="origin,destination,cost|" + "|".join(f"{f},{n},1" for n in towns for f in "FG"),
        demand="site,product,quantity|" + "|".join(f"{n},A,1" for n in towns),
    )
    plan, counting = make_plan(scenario, engine), Counting(engine)
    assert exact(exact_prices(plan, counting, bounds=[0]), 0) == [-2, -2, 180, 20]
    larger = compile_scenario(set_cells(scenario, "production", 0, {"capacity": 220}))
    curve = cost_curve(plan, larger.programme, counting)
    assert curve.costs.tolist() == pytest.approx([760, 400, 400])
    assert counting.solves < 15


def test_ranges_are_right_where_zone_tariffs_make_most_plans_tie(engine):
    rng, towns = np.random.default_rng(5), range(40)
    routes = [
        f"{f},{n},{rng.integers(1, 3)},{rng.choice([''] * 9 + ['3'])}"
        for n in towns
        for f in "EFGH"
    ]
    scenario = build(
        products="product,shortage_penalty|A,50",
        sites="site,kind|E,factory|F,factory|G,factory|H,factory|"
        + "|".join(f"{n},consumer" for n in towns),
        production="site,product,cost,capacity|E,A,0,35|F,A,0,25|G,A,0,30|H,A,0,45",
        routes="origin,destination,cost,capacity|" + "|".join(routes),
        demand="site,product,quantity|" + "|".join(f"{n},A,{rng.integers(1, 5)}" for n in towns),
    )
    plan = priced(scenario, engine)
    rows = len(table_of(plan))
    check_against_resolving(plan, [0, 1, *range(rows - 40, rows, 5)])
