import csv
import json
import math

import highspy
import openpyxl
import pandas as pd
import pytest

import mpcplanner
from mpcplanner import InputError
from mpcplanner.files.frames import write_frames
from mpcplanner.files.geojson import write_geojson
from mpcplanner.files.grids import read_grids
from mpcplanner.files.mps import write_mps
from mpcplanner.files.results import write_results
from tests.building import build
from tests.files.every_table import EVERY_TABLE, EVERY_TABLE_COST
from tests.files.result_columns import COLUMNS

NO_PLAN = build(EVERY_TABLE, limits="limit,minimum|Wagons,1000")


@pytest.fixture(scope="module")
def plan():
    return mpcplanner.solve(EVERY_TABLE, "highs")


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def test_the_result_files(plan, tmp_path):
    write_results(plan, tmp_path)
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert summary.keys() >= {
        "status",
        "total_cost",
        "costs",
        "engine",
        "iterations",
        "solve_seconds",
    }
    assert summary["total_cost"] == pytest.approx(EVERY_TABLE_COST)
    for name, columns in COLUMNS.items():
        assert " ".join(rows_of(tmp_path / f"{name}.csv")[0]).startswith(columns)
    assert rows_of(tmp_path / "blending.csv")[1] == ["'=1+1", "Mix", "40", "45"]
    assert read_grids(tmp_path / "blending.csv")[0].cells[1, 0] == "=1+1"


def test_no_plan_leaves_nothing_of_an_earlier_run(plan, tmp_path):
    write_results(plan, tmp_path)
    write_results(mpcplanner.solve(NO_PLAN, "highs"), tmp_path, diagnosis=["Too few wagons."])
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert (summary["status"], summary["total_cost"]) == ("infeasible", None)
    assert summary["diagnosis"] == ["Too few wagons."]
    assert {len(rows_of(file)) for file in tmp_path.glob("*.csv")} == {1}


@pytest.mark.parametrize("name", ["folder", "plan.xlsx", "plan.mpc"])
def test_results_never_replace_a_scenario(plan, tmp_path, name):
    mpcplanner.save(EVERY_TABLE, tmp_path / name)
    for write in (write_results, write_geojson):
        with pytest.raises(InputError):
            write(plan, tmp_path / name)
    assert mpcplanner.load(tmp_path / name) == EVERY_TABLE


def test_a_results_folder_is_no_scenario(plan, tmp_path):
    write_results(plan, tmp_path)
    with pytest.raises(InputError, match="holds results"):
        mpcplanner.load(tmp_path)
    with pytest.raises(InputError, match="holds results"):
        mpcplanner.save(EVERY_TABLE, tmp_path)


def test_the_results_workbook(plan, tmp_path):
    for _ in range(2):  # an earlier one may be replaced
        write_results(plan, tmp_path / "results.xlsx", title="=title")
    book = openpyxl.load_workbook(tmp_path / "results.xlsx")
    plain = book.sheetnames.index("flows")
    assert book.sheetnames[0] == "summary"
    assert book.sheetnames[plain : plain + 8] == [
        *("flows", "production", "blending", "blend_components", "deliveries"),
        *("cost_to_serve", "bottlenecks", "shadow_prices"),
    ]
    assert book["summary"]["B5"].value == pytest.approx(EVERY_TABLE_COST)
    assert len(book["summary"]._charts) == 5
    blending = book["blending"]
    assert list(blending.values)[1] == ("=1+1", "Mix", 40, 45, "m³")
    assert (blending.freeze_panes, blending.auto_filter.ref) == ("A2", "A1:E2")
    assert blending["C2"].number_format == "#,##0.00"
    components = pd.DataFrame(book["blend_components"].values).T.set_index(0).T
    assert components[["component", "quantity"]].values.tolist() == [["007", 30], ["NA", 10]]
    assert "f" not in {cell.data_type for sheet in book for row in sheet for cell in row}
    assert mpcplanner.load(tmp_path / "results.xlsx") == EVERY_TABLE


def test_the_workbook_says_why_there_is_no_plan(tmp_path):
    path = tmp_path / "results.xlsx"
    write_results(mpcplanner.solve(NO_PLAN, "highs"), path, diagnosis=["=Too few wagons."])
    cells = [cell for row in openpyxl.load_workbook(path)["summary"] for cell in row]
    assert {"infeasible", "=Too few wagons."} <= {c.value for c in cells if c.data_type == "s"}


def test_frames_keep_every_digit_and_infinity(tmp_path):
    frames = {"a": pd.DataFrame({"name": ["é", None], "x": [0.1 + 0.2, -math.inf], "n": [1, 2]})}
    write_frames(frames, tmp_path / "a.xlsx")
    write_frames(frames, tmp_path / "a.csv")
    rows = list(openpyxl.load_workbook(tmp_path / "a.xlsx")["a"].values)[1:]
    assert rows == [("é", 0.30000000000000004, 1), (None, "-inf", 2)]
    text = (tmp_path / "a.csv").read_text("utf-8")
    assert text == "\ufeffname,x,n\né,0.30000000000000004,1\n,-inf,2\n"


def test_geojson(plan, tmp_path):
    write_geojson(plan, tmp_path / "plan.geojson")
    features = json.loads((tmp_path / "plan.geojson").read_bytes())["features"]
    factory = features[0]
    assert factory["geometry"] == {"type": "Point", "coordinates": [-47.152, -22.759]}
    assert (factory["properties"]["site"], factory["properties"]["produced"]) == ("São Paulo", 40)
    [rail] = [feature for feature in features if feature["properties"].get("mode") == "rail"]
    assert rail["geometry"]["coordinates"] == [[-47, -21.5], [-43.9, -19.9]]
    assert rail["properties"]["quantity"] == pytest.approx(25)


def test_geojson_needs_coordinates(fertiliser, tmp_path):
    with pytest.raises(InputError, match="No site has coordinates"):
        write_geojson(mpcplanner.solve(fertiliser, "highs"), tmp_path / "plan.geojson")


def test_another_solver_finds_the_same_optimum_in_the_mps(tmp_path, fertiliser, two_products):
    cases = (EVERY_TABLE, EVERY_TABLE_COST), (fertiliser, 485), (two_products, 880), (NO_PLAN, None)
    for scenario, cost in cases:
        write_mps(scenario, tmp_path / "model.mps")
        solver = highspy.Highs()
        solver.silent()
        assert solver.readModel(str(tmp_path / "model.mps")) == highspy.HighsStatus.kOk
        solver.run()
        is_optimal = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
        assert (solver.getObjectiveValue() if is_optimal else None) == pytest.approx(cost)


@pytest.mark.parametrize("name", ["demand.csv", "DEMAND.CSV", "Route Products.csv", "taxes.csv"])
def test_results_never_take_the_name_of_a_table_in_a_scenarios_folder(fertiliser, tmp_path, name):
    mpcplanner.save(fertiliser, tmp_path)
    with pytest.raises(InputError, match="holds a scenario"):
        write_frames({"sweep": fertiliser.frame("sites")}, tmp_path / name)
    assert mpcplanner.load(tmp_path) == fertiliser


@pytest.mark.parametrize(
    ("start", "end", "line"),
    [
        (170, -160, [[[170, 0], [180, 10]], [[-180, 10], [-160, 30]]]),
        (-170, 160, [[[-170, 0], [-180, 10]], [[180, 10], [160, 30]]]),
        (180, -160, [[-180, 0], [-160, 30]]),
        (-80, 100, [[-80, 0], [100, 30]]),
    ],
)
def test_geojson_lines_are_cut_at_180_degrees(tmp_path, start, end, line):
    scenario = build(
        products="product|A",
        sites=f"site,kind,latitude,longitude|F,factory,0,{start}|C,consumer,30,{end}",
        production="site,product|F,A",
        demand="site,product,quantity|C,A,1",
        routes="origin,destination,cost|F,C,1",
    )
    write_geojson(mpcplanner.solve(scenario, "highs"), tmp_path / "plan.geojson")
    flow = json.loads((tmp_path / "plan.geojson").read_bytes())["features"][-1]
    assert flow["geometry"]["coordinates"] == line
