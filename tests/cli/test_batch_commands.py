import re
import zipfile

import pandas as pd
import pytest

import mpcplanner
from mpcplanner.cli import main
from tests.building import build

HEAD = "whatif,table,where,column,operation,value|"


@pytest.fixture
def saved(fertiliser, tmp_path):
    def save(changes="Big,blending,site=B2,capacity,set,60|Old,demand,site=C9,quantity,set,1"):
        mpcplanner.save(build(fertiliser, changes=HEAD + changes), tmp_path / "plan.mpc")
        return str(tmp_path / "plan.mpc")

    return save


def test_compare_writes_the_base_first_and_warns_of_an_unmatched_change(saved, tmp_path, capsys):
    assert main(["compare", saved(), "--out", str(tmp_path / "out")]) == 0
    table = pd.read_csv(tmp_path / "out/comparison.csv", keep_default_na=False)
    assert table.iloc[:, :4].to_numpy().tolist() == [
        ["", "optimal", 485, 0],
        ["Big", "optimal", 480, -5],
        ["Old", "optimal", 485, 0],
    ]
    assert "warning: changes, row 3, column where" in capsys.readouterr().err


def test_compare_writes_a_workbook_even_with_a_broken_whatif(saved, tmp_path):
    scenario = saved("Bad,demand,,quantity,scale,lots")
    assert main(["compare", scenario, "--out", str(tmp_path / "out.xlsx")]) == 2
    sheets = pd.read_excel(tmp_path / "out.xlsx", sheet_name=None, engine="openpyxl")
    assert list(sheets) == ["comparison", "movers", "whatifs"]
    assert sheets["comparison"]["status"].tolist() == ["optimal", "invalid"]


def test_sweep_finds_the_kink_at_todays_capacity(saved, tmp_path):
    figure = ["--table", "blending", "--where", "site=B2", "--column", "capacity"]
    span = ["--from", "49.125", "--to", "51", "--out", str(tmp_path / "out")]
    assert main(["sweep", saved(), *figure, *span]) == 0
    curve = pd.read_csv(tmp_path / "out/sweep.csv")
    assert curve["value"].tolist() == [49.125, 50, 51]
    assert curve["slope"][:2].tolist() == pytest.approx([-93.5, -0.5])


def test_outages_rank_the_bases_of_a_whatif(saved, tmp_path):
    out = ["--out", str(tmp_path / "out")]
    assert main(["outages", saved(), "--bases", "--whatif", "Big", *out]) == 0
    ranking = pd.read_csv(tmp_path / "out/outages.csv")
    assert ranking[["place", "lost_demand"]].to_numpy().tolist() == [["B2", 50], ["B1", 20]]


def test_outages_of_an_unknown_site_suggest_a_name(saved, capsys):
    assert main(["outages", saved(), "--site", "b2"]) == 2
    assert "Did you mean “B2”?" in capsys.readouterr().err


@pytest.mark.parametrize(
    "words", [("solve", "--out", "a.csv"), ("solve", "--out", "a.xslx"), ("convert", "a.mcp")]
)
def test_a_target_of_the_wrong_kind_is_refused_before_any_work(saved, tmp_path, command, words):
    status, said = command(words[0], saved(), *words[1:-1], tmp_path / words[-1])
    assert status == 2
    assert "Status" not in said
    assert not (tmp_path / words[-1]).exists()


def test_the_comparison_workbook_charts_the_differences(saved, tmp_path):
    assert main(["compare", saved(), "--out", str(tmp_path / "out.xlsx")]) == 0
    with zipfile.ZipFile(tmp_path / "out.xlsx") as book:
        chart = book.read("xl/charts/chart1.xml").decode()
    assert "comparison!$D$3:$D$4" in chart
    assert re.findall("<c:v>(.*?)</c:v>", chart) == ["difference", "Big", "Old", "-5.0", "0.0"]


@pytest.mark.parametrize(
    "words",
    [
        "solve",
        "compare",
        "outages",
        "sweep --table demand --column quantity --scale --from 0 --to 1",
    ],
)
def test_every_command_warns_of_a_column_that_is_not_used(command, fertiliser, tmp_path, words):
    production = fertiliser.frame("production").assign(Supply=1200)
    mpcplanner.save(fertiliser.with_frame("production", production), tmp_path / "plan.mpc")
    name, *flags = words.split()
    status, printed = command(name, tmp_path / "plan.mpc", "--engine", "highs", *flags)
    assert status == 0 and printed.count("“Supply” is not a column") == 1
