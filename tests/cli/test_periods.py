import json

import highspy
import pytest

import mpcplanner
from mpcplanner.cli import main
from tests.year import THREE_MONTHS


@pytest.fixture
def solve(tmp_path):
    mpcplanner.save(THREE_MONTHS, tmp_path / "year.mpc")
    return lambda *more: main(
        ["solve", str(tmp_path / "year.mpc"), "--engine", "highs", *map(str, more)]
    )


def test_the_map_is_of_the_period_asked_for(solve, tmp_path):
    for view in ("stock", "prices"):
        assert solve("--map", tmp_path / "map.svg", "--view", view, "--period", "February") == 0
        assert ", Feb" in (tmp_path / "map.svg").read_text("utf-8")


def test_an_unknown_period_is_refused_with_those_that_there_are(solve, tmp_path, capsys):
    assert solve("--map", tmp_path / "map.png", "--period", "May") == 2
    assert "The periods are Jan, Feb and Mar." in capsys.readouterr().err


def test_geojson_and_mps_name_the_periods(solve, tmp_path):
    assert solve("--geojson", tmp_path / "plan.json", "--mps", tmp_path / "plan.mps") == 0
    found = [f["properties"] for f in json.loads((tmp_path / "plan.json").read_text())["features"]]
    sent = {each["period"]: each["quantity"] for each in found if each.get("route") == "out"}
    assert sent == {"Jan": 50, "Feb": 60, "Mar": 100}
    assert [each["demand"] for each in found if each["layer"] == "site"] == [0, 0, 240]
    assert "storage.B.A.Feb" in (tmp_path / "plan.mps").read_text()
    solver = highspy.Highs()
    solver.silent()
    solver.readModel(str(tmp_path / "plan.mps"))
    solver.run()
    assert solver.getObjectiveValue() == pytest.approx(1650)
