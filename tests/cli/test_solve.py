import json
import os
import subprocess
import sys

import pandas as pd
import pytest

import mpcplanner
from mpcplanner.assets import resource
from mpcplanner.cli import window
from mpcplanner.engine.choice import ENGINES
from tests.building import build
from tests.files.result_columns import COLUMNS
from tests.selling import SELLING

FERTILISER = resource("examples", "thesis-fertiliser")


@pytest.fixture
def saved(tmp_path, fertiliser):
    def save(**tables):
        mpcplanner.save(build(fertiliser, **tables), tmp_path / "case.mpc")
        return tmp_path / "case.mpc"

    return save


@pytest.mark.parametrize("engine", ENGINES)
def test_the_result_files_and_exact_prices(command, tmp_path, engine):
    status, printed = command(
        "solve", FERTILISER, "--out", tmp_path, "--engine", engine, "--exact-prices"
    )
    assert status == 0
    assert "485.00" in printed
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert (summary["status"], summary["total_cost"]) == ("optimal", pytest.approx(485))
    assert summary["costs"]["transport"] == pytest.approx(485)
    assert summary["engine"] in (("highs", "partitioned") if engine == "auto" else (engine,))
    tables = {name: pd.read_csv(tmp_path / f"{name}.csv") for name in COLUMNS}
    for name, columns in COLUMNS.items():
        assert " ".join(tables[name].columns).startswith(columns)
    slopes = ["price_up", "price_down"]
    assert tables["shadow_prices"][slopes].to_numpy().tolist() == [[0, -93], [-0.5, -93.5]]
    assert tables["deliveries"][slopes].to_numpy().tolist()[0] == [98.5, 5.5]


def test_every_other_output(command, tmp_path):
    starts = {"report": b"%PDF", "map": b"\x89PNG", "mps": b"NAME", "out": b"PK"}
    paths = {"report": "r.pdf", "map": "m.png", "mps": "p.mps", "out": "o.xlsx", "charts": "charts"}
    flags = [word for flag, name in paths.items() for word in (f"--{flag}", tmp_path / name)]
    assert command("solve", FERTILISER, "--engine", "highs", *flags)[0] == 0
    for flag, start in starts.items():
        assert start in (tmp_path / paths[flag]).read_bytes()[:400]
    assert list((tmp_path / "charts").glob("*.png"))


def test_a_whatif_by_name(command, saved):
    path = saved(
        changes="whatif,table,where,column,operation,value|Big,blending,site=B2,capacity,add,10"
    )
    assert "480.00" in command("solve", path, "--whatif", "Big")[1]
    status, printed = command("solve", path, "--whatif", "Bog")
    assert (status, "Did you mean “Big”" in printed) == (2, True)


def test_no_plan_exits_with_3_and_says_why(command, saved, tmp_path):
    path = saved(products="product|A|B|Mix", blending="site,blend,capacity|B1,Mix,30|B2,Mix,43")
    status, printed = command("solve", path, "--out", tmp_path / "out")
    assert status == 3
    assert "by 7" in printed
    assert json.loads((tmp_path / "out/summary.json").read_text())["status"] == "infeasible"


@pytest.mark.parametrize("name", ["solve", "check"])
def test_bad_input_exits_with_2_and_lists_every_error(command, saved, name):
    status, printed = command(name, saved(production="site,product,cost|[b]R1,A,0|U1,B,free"))
    assert status == 2
    assert "production, row 2, column site: There is no site named “[b]R1”" in printed
    assert "production, row 3, column cost: “free” is not a number" in printed


def test_warnings_do_not_fail_a_check(command, saved):
    assert command("check", FERTILISER) == (0, "No problems found.\n")
    status, printed = command("check", saved(production="site,product|R1,A"))
    assert (status, "0 errors and 3 warnings" in printed) == (0, True)


@pytest.mark.parametrize(
    "words",
    [
        ["solve"],
        ["solve", "nowhere"],
        ["slove"],
        ["solve", FERTILISER, "--engine", "other"],
        ["solve", FERTILISER, "--map", "map.bmp"],
        ["solve", FERTILISER, "--out", FERTILISER],
    ],
)
def test_bad_usage_exits_with_2(command, words):
    status, printed = command(*words)
    assert (status, "error" in printed, "Traceback" in printed) == (2, True, False)


def test_commands_import_no_qt(tmp_path):
    script = (
        "import sys; from mpcplanner.cli import main;"
        "main(['solve', sys.argv[1], '--engine', 'highs', '--report', sys.argv[2]]);"
        "sys.exit(any(name.startswith('PySide6') for name in sys.modules))"
    )
    words = [sys.executable, "-c", script, FERTILISER, tmp_path / "r.pdf"]
    assert subprocess.run(words, cwd=resource().parent, capture_output=True).returncode == 0
    assert (tmp_path / "r.pdf").exists()


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_without_a_display_the_window_points_to_solve(command, monkeypatch):
    for name in {"DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"} & set(os.environ):
        monkeypatch.delenv(name)
    status, printed = command()
    assert (status, "mpcplanner solve" in printed) == (1, True)


def test_missing_libraries_come_with_the_command_that_installs_them(monkeypatch):
    monkeypatch.setattr(window.shutil, "which", lambda name: name == "apt-get")
    advice = window.library_advice(["libEGL.so.1", "libxcb-cursor.so.0"])
    assert "apt-get install -y libegl1 libxcb-cursor0" in advice


def test_no_charts_are_claimed_where_there_is_no_plan(command, tmp_path):
    firm = build(products="product|A", sites="site,kind|C,consumer")
    mpcplanner.save(build(firm, demand="site,product,quantity|C,A,1"), tmp_path / "a.mpc")
    status, printed = command("solve", tmp_path / "a.mpc", "--charts", tmp_path)
    assert status == 3 and "Wrote" not in printed and "no chart" in printed


def test_with_selling_prices_it_leads_with_profit_and_names_the_markets_left(command, tmp_path):
    mpcplanner.save(SELLING, tmp_path / "plan")
    status, said = command("solve", tmp_path / "plan")
    assert status == 0
    lines = ["Profit: US$ 450.00", "Revenue: US$ 1,000.00", "Service level: 76.9%", "CO2: 100"]
    assert "\n".join(lines) in said
    assert "P at Far: 10 units not worth serving at US$ 20.00." in said
    assert "+US$ 310.00" in command("compare", tmp_path / "plan")[1]
