"""Warm results are held against cold solves by HiGHS, and against figures worked out by hand."""

import multiprocessing
import random
import threading
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest

import mpcplanner
from mpcplanner import compare, outages, sweep
from mpcplanner.engine.choice import ENGINES, make_engine
from mpcplanner.planning.solving import make_plan
from mpcplanner.planning.whatifs.comparison import movers, solve_whatifs
from mpcplanner.planning.whatifs.outages import FIRM_LOST, NoPlan, outages_of
from mpcplanner.planning.whatifs.swept_cells import SweptCells
from mpcplanner.progress import Cancelled, Monitor
from mpcplanner.scenario.checks import errors
from mpcplanner.scenario.closing import set_closed
from mpcplanner.scenario.edits import remove_rows, set_cells
from mpcplanner.scenario.names import own_or_products
from mpcplanner.scenario.problems import InputError
from mpcplanner.scenario.whatifs import with_whatif
from tests.building import build
from tests.random_scenarios import random_scenario

CHANGES = "whatif,table,where,column,operation,value|"
TWO_PLANTS = build(
    products="product|A",
    sites="site,kind|Cheap,factory|Dear,factory|C,consumer",
    production="site,product,cost,capacity|Cheap,A,1,10|Dear,A,5,10",
    routes="origin,destination,cost|Cheap,C,0|Dear,C,0",
    demand="site,product,quantity|C,A,14",
)


def cold(scenario):
    plan = mpcplanner.solve(scenario, "highs")
    return plan.status, pytest.approx(
        np.nan if plan.total_cost is None else plan.total_cost, nan_ok=True, abs=1e-6
    )


@pytest.mark.parametrize("engine", ENGINES)
def test_each_warm_solve_in_a_run_of_edits_equals_a_cold_one(engine):
    for seed in range(8):
        rng, scenario, warm = random.Random(seed), random_scenario(seed), make_engine(engine)
        for _ in range(8):
            table = rng.choice(
                [t for t in ("routes", "production", "demand", "sites") if len(scenario[t])]
            )
            row = [rng.randrange(len(scenario[table]))]
            column = {"demand": "quantity", "sites": "capacity"}.get(
                table, rng.choice(["cost", "capacity"])
            )
            scenario = rng.choice(
                [set_cells(scenario, table, row, {column: rng.randint(3, 20)})] * 4
                + [
                    remove_rows(scenario, table, row),
                    set_closed(scenario, ["B0"], [], seed % 2 == 0),
                ]
            )
            if not errors(scenario):
                plan = make_plan(scenario, warm)
                total = np.nan if plan.total_cost is None else plan.total_cost
                assert (plan.status, total) == cold(scenario), seed


@pytest.mark.parametrize("engine", ENGINES)
def test_each_compared_whatif_equals_a_cold_solve(engine):
    changes = CHANGES + (
        "Boom,demand,,quantity,scale,1.5|Fuel,routes,mode=road,cost,scale,1.15"
        "|Shut,sites,site=B0,closed,set,yes|Gone,sites,site=F0,,remove,"
        "|New,routes,route=N; origin=F0; destination=C0; cost=1,,insert,"
    )
    for seed in range(4):
        scenario = build(random_scenario(seed), changes=changes)
        for row in compare(scenario, engine=engine).itertuples():
            alone = with_whatif(scenario, row.whatif)[0] if row.whatif else scenario
            assert (row.status, row.total_cost) == cold(alone), (seed, row.whatif)


@pytest.mark.parametrize("engine", ENGINES)
def test_each_outage_equals_a_cold_solve_with_that_closed(engine):
    for seed in range(10):
        scenario = random_scenario(seed)
        if cold(scenario)[0] != "optimal":
            with pytest.raises(NoPlan):
                outages(scenario, engine=engine)
            continue
        for row in outages(scenario, ["F0", "B0"], ["R0"], engine=engine).itertuples():
            closed = set_closed(scenario, **{row.table: [row.place]})
            status, cost = cold(closed)
            assert (status == "optimal") == (row.note == ""), seed
            if status == "optimal":
                assert row.total_cost == cost, seed
            elif row.note == FIRM_LOST:
                # A penalty far above every cost also loses the least first.
                firm = np.isnan(own_or_products(scenario, "shortage_penalty"))
                dear = set_cells(closed, "demand", firm, {"shortage_penalty": [1e5] * firm.sum()})
                assert cold(dear) == ("optimal", row.total_cost + 1e5 * row.lost_firm_demand), seed


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    "dial",
    [
        ("production", "site=F0", "capacity", 0, 30),
        ("demand", "#1", "quantity", 0, 40),
        ("routes", "route=R0", "cost", -2, 9),
        ("sites", "site=B0", "minimum", 0, 9),
    ],
)
@pytest.mark.filterwarnings("ignore:Route products with a cost")
def test_a_sweep_is_right_at_and_between_its_breakpoints(engine, dial):
    for seed in range(4):
        scenario = random_scenario(seed)
        try:
            turned = SweptCells.of(scenario, *dial[:3], scale=False)
        except InputError:
            continue
        curve = sweep(scenario, *dial, engine=engine).dropna(subset="total_cost")
        values = curve["value"].to_numpy()
        for value in [*values, *(values[1:] + values[:-1]) / 2] if curve["exact"].all() else values:
            expected = np.interp(value, values, curve["total_cost"])
            assert ("optimal", expected) == cold(turned.at(value)), (seed, value)


def test_the_breakpoints_of_a_demand_and_where_it_outgrows_supply():
    curve = sweep(TWO_PLANTS, "demand", "", "quantity", 0, 30)
    assert curve["value"].tolist() == [0, 10, 20, 30]
    assert curve["total_cost"][:3].tolist() == pytest.approx([0, 10, 60])
    assert curve["slope"][:2].tolist() == pytest.approx([1, 5])
    assert curve["status"].iloc[-1] == "infeasible"


def test_a_sweep_of_a_factor_and_of_a_capacity_past_its_minimum():
    scaled = sweep(TWO_PLANTS, "production", "site=Cheap", "cost", 1, 8, scale=True)
    assert scaled[["value", "total_cost"]].to_numpy().tolist() == [[1, 30], [5, 70], [8, 82]]
    floored = set_cells(TWO_PLANTS, "production", [0], {"minimum": 6})
    curve = sweep(floored, "production", "site=Cheap", "capacity", 1, 20)
    assert curve["value"].tolist() == [1, 6, 14, 20]
    assert curve["total_cost"][1:].tolist() == pytest.approx([46, 14, 14])


def test_a_share_is_sampled_while_the_other_components_make_up_the_rest():
    scenario = build(
        products="product|D|Bio|Mix",
        recipes="blend,component,share|Mix,D,86|Mix,Bio,14",
        sites="site,kind|F,factory",
        production="site,product,cost|F,D,2|F,Bio,7",
        blending="site,blend|F,Mix",
        demand="site,product,quantity|F,Mix,100",
    )
    curve = sweep(scenario, "recipes", "component=Bio", "share", 0.1, 0.2, samples=3)
    assert curve["total_cost"].tolist() == pytest.approx([250, 275, 300])
    assert not curve["exact"].any()
    with pytest.raises(InputError, match=r"Write 15% as 0\.15"):
        sweep(scenario, "recipes", "component=Bio", "share", 10, 20)


def test_an_outage_loses_as_little_firm_demand_as_it_can():
    ranking = outages(TWO_PLANTS)
    assert ranking["place"].tolist() == ["Cheap", "Dear"]
    assert ranking["lost_demand"].tolist() == ranking["lost_firm_demand"].tolist() == [4, 4]
    assert ranking["total_cost"].tolist() == pytest.approx([50, 10])
    # The ten units that are left cost 10 with nothing closed.
    assert ranking["extra_cost"].tolist() == pytest.approx([40, 0])
    assert set(ranking["note"]) == {FIRM_LOST}


def test_an_outage_waives_a_minimum_that_it_makes_impossible():
    scenario = build(
        TWO_PLANTS,
        demand="site,product,quantity|C,A,8",
        limits="limit,minimum|Contract,3",
        limit_terms="limit,activity,place|Contract,production,Dear",
    )
    note = "The minimum of the limit “Contract” gives way by 3 units."
    (row,) = outages(scenario, ["Dear"]).itertuples()
    assert (row.total_cost, row.extra_cost, row.note) == (8, -12, note)


def test_a_closed_site_neither_makes_blends_nor_ships_and_reopens_as_it_was(fertiliser, tmp_path):
    promised = set_cells(fertiliser, "blending", [1], {"minimum": 10})
    mpcplanner.save(set_closed(promised, ["B2", "R1"]), tmp_path / "shut.mpc")
    closed = mpcplanner.load(tmp_path / "shut.mpc")
    plan = mpcplanner.solve(closed)
    assert plan.blending["quantity"].tolist() == [30, 0]
    assert plan.production["quantity"].tolist() == [0, 22.5, 7.5]
    assert set_closed(closed, ["B2", "R1"], closed=False) == promised


def test_the_movers_add_up_to_the_difference(fertiliser):
    scenario = build(fertiliser, changes=CHANGES + "Small,blending,site=B2,capacity,add,-10")
    base, small = solve_whatifs(scenario)
    moved = movers(base, small)
    assert moved["cost_change"].sum() == pytest.approx(935)  # ten units at 93.5 each
    assert moved.iloc[0][["activity", "change"]].tolist() == ["shortage", 10]


def test_a_broken_whatif_is_named_and_the_others_are_still_solved(fertiliser):
    changes = CHANGES + "Bad,blending,,capacty,set,1|Good,blending,site=B2,capacity,set,60"
    table = compare(build(fertiliser, changes=changes))
    assert table["status"].tolist() == ["optimal", "invalid", "optimal"]
    assert "Did you mean “capacity”?" in table["note"][1]
    assert table["difference"][2] == -5


def test_a_script_can_bring_its_own_process_pool(fertiliser):
    scenario = build(fertiliser, changes=CHANGES + "Big,blending,site=B2,capacity,set,60")
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert compare(scenario, engine="highs", executor=pool)["total_cost"].tolist() == [485, 480]
        assert outages(scenario, engine="highs", executor=pool).equals(
            outages(scenario, engine="highs")
        )


def test_a_batch_reports_progress_and_stops_when_cancelled(fertiliser):
    def cancel_once_begun(progress):
        if progress.total == 5:
            monitor.cancel()

    monitor = Monitor(cancel_once_begun)
    with pytest.raises(Cancelled):
        outages_of(mpcplanner.solve(fertiliser), None, (), "auto", None, monitor)
    assert not [t for t in threading.enumerate() if t.name.startswith("mpcplanner-batch")]
