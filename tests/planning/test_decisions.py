"""Decisions, against published optima and against trying every combination."""

import math
import threading
from collections import Counter

import highspy
import numpy as np
import pytest

import mpcplanner
from mpcplanner.engine.choice import make_engine
from mpcplanner.files.mps import write_mps
from mpcplanner.planning.deciding.decided import Deciding
from mpcplanner.planning.deciding.tables import reversals
from mpcplanner.planning.solving import make_plan
from mpcplanner.progress import Monitor
from tests.building import build
from tests.depots import DEPOTS
from tests.planning.plain_year import best_of_every_combination
from tests.planning.test_plain_year import CASES
from tests.random_plans import LINEAR, random_plan_rows
from tests.random_scenarios import as_scenario

ENGINES = ("auto", "highs")


def solve(scenario, engine="auto", **how):
    return make_plan(scenario, make_engine(engine), deciding=Deciding(**how))


def shut_sites_are_idle(plan):
    shut = plan.decisions.query("table == 'sites' and open == 'no'")["place"]
    made = plan.production[plan.production["quantity"] > 0]
    return not set(shut) & {*plan.flows["origin"], *plan.flows["destination"], *made["site"]}


@pytest.mark.parametrize("features", [(), ("specifications", "prices"), LINEAR])
def test_the_search_agrees_with_trying_every_combination(features):
    seen = Counter()
    for seed in range(100 * len(features), 100 * len(features) + 14):
        rows = random_plan_rows(seed, (*features, "decisions"))
        status, cost = best_of_every_combination(rows)
        seen[status] += 1
        for engine in ENGINES:
            plan = solve(as_scenario(rows), engine, gap=0)
            assert plan.status == status, (seed, engine)
            assert plan.total_cost == pytest.approx(cost, abs=1e-6), (seed, engine)
            if plan.is_optimal:
                assert plan.gap == 0 and shut_sites_are_idle(plan), (seed, engine)
                assert plan.decisions["fixed_cost"].sum() == pytest.approx(plan.costs["fixed"])
                assert plan.cost_to_serve["total"].sum() == pytest.approx(cost, abs=1e-6)
    assert seen["optimal"] > 6


def hubs(seed):
    """Plants feed optional hubs that have minimums, and links between them with fixed costs."""
    rng = np.random.default_rng(seed)
    names = [f"H{n}" for n in range(10)]
    towns = [f"T{n}" for n in range(30)]
    spot = {name: rng.random(2) for name in ["P", *names, *towns]}
    pairs = [("P", hub) for hub in names[:7]] + [(hub, town) for hub in names for town in towns]
    pairs += [(a, b) for a in names[:7] for b in names[7:]]
    rows = {
        "products": [{"product": "A", "shortage_penalty": 200 if seed % 2 else None}],
        "sites": [{"site": "P", "kind": "factory"}]
        + [{"site": town, "kind": "consumer"} for town in towns]
        + [
            {"site": hub, "kind": "base", "optional": "yes", "fixed_cost": rng.integers(200, 700)}
            | {"capacity": rng.integers(60, 200), "minimum": 30 * (seed % 3 == 0)}
            for hub in names
        ],
        "production": [{"site": "P", "product": "A"}],
        "demand": [{"site": t, "product": "A", "quantity": rng.integers(5, 20)} for t in towns],
        "routes": [
            {"origin": a, "destination": b, "cost": math.dist(spot[a], spot[b]) * 30}
            | {"fixed_cost": 20 * (a in names and b in names)}
            for a, b in pairs
        ],
        "limits": [{"limit": "Few", "maximum": 4 + seed % 4}],
        "limit_terms": [{"limit": "Few", "activity": "open", "place": hub} for hub in names],
    }
    return as_scenario(rows)


@pytest.mark.parametrize("seed", range(6))
def test_the_search_over_cuts_agrees_with_highs_alone(seed):
    bounds = []
    plan = solve(hubs(seed), gap=0, on_gap=lambda cost, bound: bounds.append(bound))
    assert plan.total_cost == pytest.approx(solve(hubs(seed), "highs", gap=0).total_cost, rel=1e-9)
    assert 0 < bounds[-1] <= max(bounds) <= plan.total_cost + 1e-6


@pytest.mark.parametrize("engine", ENGINES)
def test_steel_routes(engine):
    plan = mpcplanner.solve(mpcplanner.load(CASES / "steel-routes"), engine)
    assert (plan.status, plan.total_cost) == ("optimal", pytest.approx(233150))


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("case", "cost"), [("cap41", 1040444.375), ("holmberg-p1", 8848), ("pmed1", 5819)]
)
def test_published_optima(shared, case, cost, engine):
    plan = solve(mpcplanner.load(shared / "cases/public" / case), engine)
    assert (plan.status, plan.total_cost) == ("optimal", pytest.approx(cost, rel=1e-9))


@pytest.mark.parametrize("engine", ENGINES)
def test_no_shut_depot_ships_where_nothing_has_a_capacity(shared, engine):
    scenario = mpcplanner.load(shared / "cases/public/cap41")
    sites, routes = scenario.frame("sites").assign(capacity=np.nan), scenario.frame("routes")
    depots = sites["site"][sites["kind"] == "factory"]
    for pair in ((a, b) for a in depots for b in depots if a != b):
        routes.loc[len(routes), ["origin", "destination", "cost"]] = *pair, 1000
    plan = solve(scenario.with_frame("sites", sites).with_frame("routes", routes), engine)
    assert plan.total_cost == pytest.approx(932615.75) and shut_sites_are_idle(plan)
    assert not plan.note


def test_a_site_with_no_capacity_pays_in_full_and_the_plan_has_prices():
    plan = mpcplanner.solve(build(DEPOTS, demand="site,product,quantity|C,A,1e-3"))
    assert plan.total_cost == pytest.approx(30.005)
    assert plan.decisions.iloc[:, :5].values.tolist() == [
        ["sites", "Near", "", "no", 0],
        ["sites", "Far", "", "yes", 30],
    ]
    assert plan.deliveries["marginal_cost"].tolist() == [5]
    assert "decisions" in plan.summary["prices"] and plan.summary["gap"] == 0


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(("money", "quantity"), [(1e-8, 1), (1e8, 1e-8), (1e-4, 1e8), (1e5, 1e6)])
def test_units_do_not_matter(engine, money, quantity):
    scenario = mpcplanner.load(CASES / "steel-routes")
    factors = {"cost": money, "fixed_cost": money * quantity}
    factors |= dict.fromkeys(("capacity", "minimum", "quantity"), quantity)
    for table in ("production", "routes", "route_products", "demand"):
        frame = scenario.frame(table)
        scaled = {name: frame[name] * by for name, by in factors.items() if name in frame}
        scenario = scenario.with_frame(table, frame.assign(**scaled))
    assert solve(scenario, engine).total_cost / money / quantity == pytest.approx(233150)


def test_where_no_ceiling_can_be_derived_it_says_so_and_is_still_right():
    """The credit on Near to Far rewards any amount sent round, though the way back costs more."""
    routes = "origin,destination,cost|Near,C,1|Far,C,5|Near,Far,-1|Far,Near,2"
    plan = solve(build(DEPOTS, routes=routes))
    assert plan.total_cost == 120 and shut_sites_are_idle(plan)
    assert "“Near>Far”" in plan.note and "capacity" in plan.note


def test_a_stopped_search_keeps_its_best_plan_and_can_go_on():
    stop, seen = threading.Event(), []

    def on_plan(plan):
        seen.append(plan.total_cost)
        stop.set()

    early = solve(DEPOTS, stop=stop, on_plan=on_plan, known_bound=110)
    assert (early.status, early.total_cost, early.gap, seen) == ("feasible", 150, 40, [150])
    later = solve(DEPOTS, start=early.decided)
    assert (later.status, later.total_cost) == ("optimal", 120)
    none = mpcplanner.solve(DEPOTS, time_limit=0)
    assert (none.status, none.total_cost) == ("stopped", None)
    assert "stopped" in mpcplanner.explain(none)


def test_held_decisions_outlast_an_edit():
    """For 10 units Far alone would cost 80, against Near's 110."""
    less = build(DEPOTS, demand="site,product,quantity|C,A,10")
    held = solve(less, "partitioned", start=solve(DEPOTS).decided, hold=True)
    assert (held.status, held.total_cost, held.gap) == ("feasible", 110, None)
    assert solve(less).total_cost == 80


def test_the_partitioned_engine_refuses_decisions_but_not_fixed_costs():
    with pytest.raises(mpcplanner.InputError, match="auto or highs"):
        mpcplanner.solve(DEPOTS, "partitioned")
    sites = "site,kind,fixed_cost|Near,factory,100|Far,factory,30|C,consumer"
    assert mpcplanner.solve(build(DEPOTS, sites=sites), "partitioned").total_cost == 150


def test_reversing_each_decision():
    frame = reversals(solve(DEPOTS), make_engine("auto"), Monitor())
    assert dict(zip(frame["place"], frame["reversal"], strict=True)) == {
        "Near": math.inf,
        "Far": 30,
    }


def test_no_plan_is_explained_for_the_choice_that_comes_nearest():
    scenario = build(
        DEPOTS,
        production="site,product,capacity|Near,A,8|Far,A,15",
        limits="limit,maximum|One,1",
        limit_terms="limit,activity,place|One,open,Near|One,open,Far",
    )
    plan = mpcplanner.solve(scenario)
    assert plan.status == "infeasible" and "at most 15" in mpcplanner.explain(plan)


def test_the_mps_file_holds_the_decisions(tmp_path):
    write_mps(mpcplanner.load(CASES / "steel-routes"), tmp_path / "model.mps")
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0)
    highs.readModel(str(tmp_path / "model.mps"))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(233150)
