"""The two promises: released files open whole, and a script for a released version still runs.

Add to this file with each release. Never change what it already expects.
"""

import json
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest

import mpcplanner
from mpcplanner.assets import resource
from mpcplanner.cli import main
from tests.depots import WITH_LESS
from tests.files.every_table import EVERY_FEATURE, SAMPLES

FERTILISER = resource("examples", "thesis-fertiliser")
RELEASED_COLUMNS = {
    "flows": "route origin destination product quantity cost tax handling mode",
    "production": "site product quantity cost",
    "blending": "site blend quantity cost",
    "blend_components": "site blend blended component share quantity",
    "deliveries": "site product demand delivered shortage marginal_cost",
    "cost_to_serve": "site product delivered production blending handling freight tax shortage "
    "total per_unit",
    "bottlenecks": "table place product bound limit saving saving_for loss loss_for advice",
    "shadow_prices": "table place product bound limit used price",
    "comparison": "whatif status total_cost difference service_level shortage",
    "movers": "whatif activity site route product before after change cost_change",
    "sweep": "value status total_cost slope exact",
    "outages": "rank table place kind total_cost extra_cost lost_demand lost_firm_demand "
    "service_level note",
}
EXACT = ["price_up", "price_down", "range_up", "range_down"]
COSTS = ["production", "blending", "handling", "transport", "tax", "shortage"]


def starts_as_released(frame, name):
    released = RELEASED_COLUMNS[name].split()
    return list(frame.columns[: len(released)]) == released


def own_cells(scenario, table, name):
    """The cells of the user's column, which a migration may have given a longer heading."""
    frame = scenario.frame(table)
    (heading,) = [heading for heading in frame if heading.startswith(name)]
    return frame[heading].tolist()


@pytest.mark.parametrize("saved_as", ["", "again.mpc", "again.xlsx", "again"])
@pytest.mark.parametrize("ending", [".mpc", ".xlsx", ""])
def test_own_columns_of_format_1_stay_the_users_own(tmp_path, ending, saved_as):
    scenario = mpcplanner.load(SAMPLES / f"format-1-own-columns{ending}")
    if saved_as:
        mpcplanner.save(scenario, tmp_path / saved_as)
        scenario = mpcplanner.load(tmp_path / saved_as)
    assert not [problem for problem in mpcplanner.check(scenario) if problem.is_error]
    # The thesis's 485, and ten more units of blending at B2 that save 0.5 each.
    assert mpcplanner.compare(scenario)["total_cost"].tolist() == [485, 480, 485]
    assert own_cells(scenario, "demand", "period") == ["Q1", "Q2", "Q1"]
    assert own_cells(scenario, "demand", "selling_price") == ["200", "250", "on request"]
    assert own_cells(scenario, "products", "selling_price")[:2] == ["10", "12"]
    assert own_cells(scenario, "blending", "fixed_cost")[0] == "500"


def test_a_script_may_keep_columns_of_its_own_in_a_frame(fertiliser):
    demand = fertiliser.frame("demand").assign(period="2025", selling_price="on request")
    scenario = fertiliser.with_frame("demand", demand)
    assert mpcplanner.solve(scenario).total_cost == 485
    assert scenario.frame("demand")["selling_price"].tolist() == ["on request"] * 3


def test_a_script_for_the_first_release(tmp_path):
    scenario = mpcplanner.load(path=FERTILISER, decimal="point", encoding="utf-8")
    assert isinstance(scenario, mpcplanner.Scenario) and scenario != mpcplanner.Scenario()
    assert mpcplanner.check(scenario=scenario) == []

    plan = mpcplanner.solve(scenario=scenario, engine="highs", whatif="", exact_prices=True)
    assert isinstance(plan, mpcplanner.Plan)
    assert (plan.status, plan.total_cost, plan.service_level) == ("optimal", 485, 1)
    assert (list(plan.costs), plan.costs["transport"], plan.engine) == (COSTS, 485, "highs")
    assert plan.iterations >= 0 and plan.solve_seconds >= 0
    for name in ("flows", "production", "blending", "deliveries", "shadow_prices"):
        assert starts_as_released(getattr(plan, name), name)
    assert plan.shadow_prices[EXACT[:2]].to_numpy().tolist() == [[0, -93], [-0.5, -93.5]]
    assert list(plan.deliveries.columns[-4:]) == EXACT
    assert mpcplanner.explain(plan=plan) == ""

    blending = scenario.frame(table="blending")
    assert list(blending) == ["site", "blend", "cost", "capacity", "minimum"]
    blending.loc[blending.site == "B2", "capacity"] = 40
    smaller = scenario.with_frame(table="blending", frame=blending)
    assert "short" in mpcplanner.explain(mpcplanner.solve(smaller, "partitioned"))
    change = {"whatif": "More", "table": "blending", "where": "site=B2", "column": "capacity"}
    change |= {"operation": "set", "value": 60}
    scenario = scenario.with_frame("changes", {name: [cell] for name, cell in change.items()})
    assert mpcplanner.solve(scenario, whatif="More").total_cost == 480

    for name in ("saved.mpc", "saved.xlsx", "saved"):
        mpcplanner.save(scenario=scenario, path=tmp_path / name)
        assert mpcplanner.load(tmp_path / name) == scenario
    for name in ("plan", "plan.xlsx"):
        mpcplanner.export(plan=plan, path=tmp_path / name)
        assert (tmp_path / name).exists()

    with ThreadPoolExecutor(1) as pool:
        how = {"scenario": scenario, "engine": "auto", "executor": pool}
        compared = mpcplanner.compare(**how)
        cells = {"table": "blending", "where": "site=B2", "column": "capacity"}
        swept = mpcplanner.sweep(**cells, start=50, stop=60, scale=False, samples=11, **how)
        closed = mpcplanner.outages(sites=["R1"], routes=["B1>C2"], **how)
    assert starts_as_released(compared, "comparison")
    assert {f"{kind}_{end}" for kind in COSTS for end in ("cost", "difference")} < set(compared)
    assert compared["difference"].tolist() == [0, -5]
    assert starts_as_released(swept, "sweep") and swept["total_cost"].tolist() == [485, 480]
    # B1's 22.5 units of A then come from R2, at 4 instead of 3.
    assert starts_as_released(closed, "outages") and closed["extra_cost"].tolist() == [22.5, 0]

    with pytest.raises(mpcplanner.InputError) as raised:
        mpcplanner.solve(scenario.with_frame("production", {"site": ["R9"], "product": ["A"]}))
    problem = raised.value.problems[0]
    assert isinstance(raised.value, ValueError) and isinstance(problem, mpcplanner.Problem)
    assert (problem.table, problem.row, problem.column) == ("production", 2, "site")
    assert problem.is_error and problem.message and problem.remedy
    assert issubclass(mpcplanner.EngineError, Exception)


def test_the_commands_of_the_first_release(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    source = str(SAMPLES / "format-1-own-columns.mpc")
    reading = "--decimal point --encoding utf-8"
    shared = f"--out out --engine highs {reading}"
    for command, flags in (
        ("check", reading),
        ("convert", f"copy.xlsx {reading}"),
        ("solve", f"{shared} --whatif Larger --exact-prices --report a.pdf --map a.svg"),
        ("solve", "--map a.png --view prices --charts charts --mps a.mps"),
        ("compare", shared),
        ("sweep", f"{shared} --table demand --where site=C1 --column quantity --from 0 --to 1"),
        ("sweep", "--table routes --column cost --scale --from 1 --to 2 --samples 3 --whatif Rent"),
        ("outages", f"{shared} --bases --factories --site C1 --route R1>B1 --whatif Rent"),
    ):
        assert main([command, source, *flags.split()]) == 0
    assert main(["solve", str(resource("examples", "fuel")), "--geojson", "a.geojson"]) == 0
    for name in RELEASED_COLUMNS:
        assert starts_as_released(pd.read_csv(f"out/{name}.csv"), name)
    summary = json.loads((tmp_path / "out/summary.json").read_text())
    assert (summary["status"], summary["total_cost"]) == ("optimal", 480)
    assert {"costs", "engine", "iterations", "solve_seconds", "service_level"} <= set(summary)
    for name in ("copy.xlsx", "a.pdf", "a.svg", "a.png", "a.geojson", "a.mps"):
        assert (tmp_path / name).stat().st_size
    assert list((tmp_path / "charts").glob("*.png"))


ADDED_COLUMNS = {
    "flows": "period co2 carbon distance_km quantity_km",
    "blend_qualities": "site blend quality value minimum maximum period",
    "unused_components": "site blend component price_here entry_price cut",
    "stock": "site product period quantity cost",
    "decisions": "table place product open fixed_cost optional",
    "cost_to_serve": "storage fixed carbon revenue co2",
    "margins": "site product delivered unserved revenue cost margin margin_per_unit selling_price "
    "break_even_price verdict",
    "emissions": "activity site route product quantity co2",
    "demand_by_distance": "band up_to_km demand share share_within",
}


def test_a_script_for_the_second_release(tmp_path):
    search = {"gap": 0, "time_limit": 600}
    plan = mpcplanner.solve(WITH_LESS, **search)
    assert (plan.status, plan.bound, plan.gap) == ("optimal", 120, 0)
    assert (plan.profit, plan.co2, plan.decisions["open"].tolist()) == (None, None, ["yes", "no"])
    assert mpcplanner.solve(WITH_LESS, time_limit=0).status == "stopped"
    assert mpcplanner.explain(plan, before=WITH_LESS) == ""
    swept = "demand", "", "quantity", 10, 20
    for hold, word in ((False, "afresh"), (True, "held")):
        how = search | {"hold_decisions": hold}
        for frame in (
            mpcplanner.compare(WITH_LESS, **how),
            mpcplanner.sweep(WITH_LESS, *swept, samples=2, periods=(), all_freight=False, **how),
            mpcplanner.outages(WITH_LESS, periods=(), **how),
        ):
            assert frame["decisions"].iat[-1] == word and "gap" in frame

    plan = mpcplanner.solve(EVERY_FEATURE)
    mpcplanner.export(plan, tmp_path, miles=True, within=[100])
    for name, columns in ADDED_COLUMNS.items():
        assert set(columns.split()) <= set(pd.read_csv(tmp_path / f"{name}.csv"))
    for name in ("stock", "decisions", "blend_qualities", "margins", "emissions"):
        assert set(ADDED_COLUMNS[name].split()) <= set(getattr(plan, name))
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert {"profit", "co2", "bound", "gap", "prices"} <= set(summary)
    assert {"storage", "fixed", "carbon", "revenue"} <= set(summary["costs"])


def test_the_commands_of_the_second_release(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    mpcplanner.save(EVERY_FEATURE, "year.mpc")
    period = ["--period", EVERY_FEATURE.frame("periods")["period"].iat[0]]
    swept = "--table routes --column cost --all-freight --scale --from 1 --to 2"
    for command, flags, more in (
        ("solve", "--miles --within 100,250 --map a.svg --view stock", period),
        ("compare", "--hold-decisions", []),
        ("sweep", f"--hold-decisions {swept}", period),
        ("outages", "--hold-decisions", period),
    ):
        search = "--gap 0 --time-limit 600 --out out"
        assert main([command, "year.mpc", *search.split(), *flags.split(), *more]) == 0
    for name in ("comparison", "sweep", "outages"):
        assert {"decisions", "gap"} <= set(pd.read_csv(f"out/{name}.csv"))
    assert {"profit", "co2", "profit_difference"} <= set(pd.read_csv("out/comparison.csv"))
