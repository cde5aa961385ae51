import json
import os
import time

import openpyxl
import pandas as pd
import pytest

import mpcplanner
from mpcplanner.planning import extras
from tests.building import build
from tests.files.every_table import EVERY_TABLE, EVERY_TABLE_COST


def total_cost_in(folder):
    return json.loads((folder / "summary.json").read_text())["total_cost"]


def test_every_export_is_written(window, user, menu, qtbot, tmp_path):
    window.document.open(EVERY_TABLE)
    exports = {
        "Results workbook…": "results.xlsx",
        "Results as CSV files…": "results",
        "Report as PDF…": "report.pdf",
        "Plan as GeoJSON…": "plan.geojson",
        "Linear programme as MPS…": "model.mps",
        "Blank workbook template…": "template.xlsx",
    }
    for text, name in exports.items():
        user.will(pick=[tmp_path / name])
        menu(text)
    qtbot.waitUntil(lambda: all((tmp_path / n).exists() for n in exports.values()), timeout=60_000)
    assert total_cost_in(tmp_path / "results") == pytest.approx(EVERY_TABLE_COST)
    assert window.document.plan.total_cost == pytest.approx(EVERY_TABLE_COST)
    assert "price_up" in next(
        openpyxl.load_workbook(tmp_path / "results.xlsx")["deliveries"].values
    )


@pytest.mark.parametrize(("answer", "cost"), [("Export the earlier", 485), ("Solve, then", 479.5)])
def test_a_stale_plan_is_announced(
    user, solved, fertiliser, edit, menu, qtbot, tmp_path, answer, cost
):
    solved(fertiliser)
    edit(29)  # one unit fewer at C1 saves 5.5
    user.will(answer, pick=[tmp_path / "out"])
    menu("Results as CSV files…")
    qtbot.waitUntil((tmp_path / "out").exists, timeout=30_000)
    assert "out of date" in user.read[0]
    assert total_cost_in(tmp_path / "out") == pytest.approx(cost)


def test_a_file_that_excel_holds_offers_another_name(
    user, solved, fertiliser, menu, qtbot, tmp_path, monkeypatch
):
    held, other, replace = tmp_path / "held.xlsx", tmp_path / "other.xlsx", os.replace
    held.write_bytes(b"last month")

    def locked(source, target):
        if target == held:
            raise PermissionError(13, "The file is being used by another process")
        replace(source, target)

    monkeypatch.setattr(os, "replace", locked)
    solved(fertiliser)
    user.will("Choose another name", pick=[held, other])
    menu("Results workbook…")
    qtbot.waitUntil(other.exists, timeout=30_000)
    assert "open in another program" in user.read[0]
    assert held.read_bytes() == b"last month"
    assert openpyxl.load_workbook(other)["summary"]["B5"].value == pytest.approx(485)


def test_an_export_never_replaces_the_scenario(user, solved, fertiliser, menu, qtbot, tmp_path):
    mpcplanner.save(fertiliser, tmp_path / "plan.xlsx")
    solved(fertiliser)
    for text in ("Results workbook…", "Blank workbook template…"):
        user.will("Cancel", pick=[tmp_path / "plan.xlsx"])
        menu(text)
        qtbot.waitUntil(lambda: not user.presses, timeout=30_000)
        assert "holds a scenario" in user.read[-1]
    assert mpcplanner.load(tmp_path / "plan.xlsx") == fertiliser


def test_results_are_exported_though_exact_prices_never_end(
    user, solved, fertiliser, menu, qtbot, tmp_path, monkeypatch
):
    def endless(plan, engine, monitor, **_):
        while True:
            monitor.report("Pricing")
            time.sleep(0.01)

    monkeypatch.setattr(extras, "with_exact_prices", endless)
    monkeypatch.setattr(extras, "_LEAST_SECONDS", 0.2)
    solved(fertiliser)
    user.will(pick=[tmp_path / "out"])
    menu("Results as CSV files…")
    qtbot.waitUntil((tmp_path / "out").exists, timeout=30_000)
    assert total_cost_in(tmp_path / "out") == pytest.approx(485)


def test_a_workbook_from_a_whatif_reopens_with_it_applied_once(
    user, solved, window, fertiliser, menu, qtbot, tmp_path
):
    changes = "whatif,table,where,column,operation,value|Less,demand,site=C1,quantity,add,-1"
    solved(build(fertiliser, changes=changes))
    window.document.activate("Less")
    user.will("Solve, then", pick=[tmp_path / "less.xlsx"])
    menu("Results workbook…")
    qtbot.waitUntil((tmp_path / "less.xlsx").exists, timeout=30_000)
    # One unit fewer at C1 saves 5.5, and no what-if is left to take off a second.
    totals = mpcplanner.compare(mpcplanner.load(tmp_path / "less.xlsx"))["total_cost"]
    assert totals.tolist() == [479.5]
    opening = (
        pd.read_excel(tmp_path / "less.xlsx", "What changed", engine="openpyxl").iloc[:, 0].tolist()
    )
    assert "The total cost falls by 5.50 (1.13%), to 479.50." in opening
