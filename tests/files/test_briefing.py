"""What a manager reads in the workbook and the report."""

import openpyxl
import pandas as pd
import pytest
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.text import Text

import mpcplanner
from mpcplanner.cli import main
from mpcplanner.files.workbooks import results
from mpcplanner.scenario.changes import changes_of, whatif_names
from mpcplanner.scenario.whatifs import note_of, rename_whatif, revert_changes, with_note
from tests.building import build
from tests.files.every_table import EVERY_FEATURE
from tests.two_towns import TWO_TOWNS
from tests.year import THREE_MONTHS

PRICES_HELD = "The plan's prices hold for these decisions as they are."
OPENING = [
    *("Note", "=One line is shut", "What was changed"),
    "Blending capacity at Base: unlimited → 50",
    "What that does",
    "The total cost rises by R$ 935.00 (252.7%), to R$ 1,305.00.",
    "Unserved demand rises by 10 tonnes, and the service level is 85.7%.",
    "Flows change on 3 routes, with 0 newly used and 0 no longer used.",
]


def rows_of(sheet):
    return [[cell for cell in row if cell not in (None, "")] for row in sheet.values if any(row)]


def workbook(scenario, tmp_path, whatif=""):
    mpcplanner.export(mpcplanner.solve(scenario, whatif=whatif), tmp_path / "plan.xlsx")
    return openpyxl.load_workbook(tmp_path / "plan.xlsx")


@pytest.fixture
def printed(monkeypatch):
    """The texts on each page of a report."""
    pages, save = [], PdfPages.savefig

    def noting(self, figure):
        pages.append([text.get_text() for text in figure.findobj(Text)])
        save(self, figure)

    monkeypatch.setattr(PdfPages, "savefig", noting)
    return pages


@pytest.mark.parametrize("from_python", [True, False])
def test_a_whatifs_workbook_and_report_open_with_what_it_does(tmp_path, printed, from_python):
    book, report = tmp_path / "plan.xlsx", tmp_path / "plan.pdf"
    if from_python:
        plan = mpcplanner.solve(TWO_TOWNS, whatif="Small base")
        for path in (book, report):
            mpcplanner.export(plan, path, miles=True, within=[40])
    else:
        mpcplanner.save(TWO_TOWNS, source := tmp_path / "towns.mpc")
        flags = ["--whatif", "Small base", "--miles", "--within", "40", "--report", str(report)]
        assert main(["solve", str(source), *flags, "--out", str(book)]) == 0
    opened = openpyxl.load_workbook(book)
    rows = rows_of(opened.active)
    assert [row[0] for row in rows[2:10]] == OPENING
    assert ["Shortage penalty", 0, 1000, 1000] in rows
    assert ["Base → Far · road", "Mix", 20, 10, -10, -30] in rows
    assert printed[0][2:10] == OPENING
    assert any("Up to 40 miles" in page for page in printed)
    assert "Distance (miles)" in rows_of(opened["Shipments"])[0]
    assert pd.read_excel(book, "flows", engine="openpyxl")["distance_km"][0] == 400
    assert mpcplanner.compare(mpcplanner.load(book))["total_cost"].tolist() == [1305]


def test_a_whatif_that_leaves_no_plan_or_mends_the_base(tmp_path):
    firm = build(TWO_TOWNS, products="product|A|B|Mix")
    said = rows_of(workbook(firm, tmp_path, "Small base").active)[-1]
    assert said == ["The base has a plan, but with these changes there is none."]
    broken = build(TWO_TOWNS, blending="site,blend,capacity|Base,Mix,-1")
    said = rows_of(workbook(broken, tmp_path, "Small base").active)[-1]
    assert said == ["The base has errors, so there is nothing to set this what-if against."]


def test_a_note_changes_nothing_and_survives_beside_a_users_own_column(tmp_path):
    changes = """whatif,table,where,column,operation,value,note
    Small,blending,site=Base,capacity,set,50,mine"""
    base = build(TWO_TOWNS, changes=changes)
    noted = with_note(base, "Small", "Two lines;\n007")
    for name in ("a.mpc", "a.xlsx", "a"):
        mpcplanner.save(noted, tmp_path / name)
        assert mpcplanner.load(tmp_path / name) == noted
    assert mpcplanner.check(noted) == mpcplanner.check(base)
    assert changes_of(noted, "Small") == changes_of(base, "Small")
    compared = mpcplanner.compare(noted)
    assert compared["total_cost"].tolist() == [370, 1305]
    assert compared["whatif_note"].tolist() == ["", "Two lines;\n007"]
    assert with_note(noted, "Small", " ") == base
    emptied = rename_whatif(revert_changes(noted, "Small", [0]), "Small", "Empty")
    assert note_of(emptied, "Empty") == "Two lines;\n007"
    assert whatif_names(with_note(emptied, "Empty", "")) == ["Empty"]


def test_a_long_table_has_one_sheet_for_both_scripts_and_people(tmp_path, monkeypatch):
    monkeypatch.setattr(results, "LONGEST_COPY", 4)
    book = workbook(TWO_TOWNS, tmp_path)
    assert "Shipments" not in book and "Demand served" in book
    cost = book["flows"]["F1"]
    assert cost.value == "cost" and cost.number_format.endswith(';"Freight (R$)"')
    assert pd.read_excel(tmp_path / "plan.xlsx", "flows", engine="openpyxl")["cost"].sum() == 225


def test_the_comparison_has_the_note_and_readable_captions(tmp_path):
    mpcplanner.save(TWO_TOWNS, tmp_path / "towns")
    assert main(["compare", str(tmp_path / "towns"), "--out", str(tmp_path / "all.xlsx")]) == 0
    sheet = openpyxl.load_workbook(tmp_path / "all.xlsx")["comparison"]
    assert sheet["C1"].value == "total_cost" and "Total cost (R$)" in sheet["C1"].number_format
    assert "=One line is shut" in rows_of(sheet)[2]


def test_periods_go_across_the_top(tmp_path):
    rows = rows_of(workbook(THREE_MONTHS, tmp_path)["Sites by period"])
    assert rows[0] == ["Figure", "Region", "Site", "Product", "Jan", "Feb", "Mar", "Total"]
    assert ["Delivered", "S", "C", "A", 50, 60, 100, 210] in rows
    assert ["Stock", "S", "B", "A", 60] in rows


def test_profit_leads_and_the_recipe_is_shown_only_where_they_apply(tmp_path):
    plain = workbook(TWO_TOWNS, tmp_path)
    assert not {"Recipes chosen", "Sites by period", "What changed"} & set(plain.sheetnames)
    assert not {"Profit", "CO2", "Margin by product"} & {r[0] for r in rows_of(plain["summary"])}
    # B is dearer, and 20% of it just gives the N that is asked for.
    chosen = build(
        TWO_TOWNS,
        products="product,unit,selling_price|A,t,10|B,t|Mix,t,20",
        recipes="blend,component,maximum_share|Mix,A,1|Mix,B,1",
        qualities="product,quality,value|A,N,10|B,N,60",
        specs="blend,quality,minimum|Mix,N,20",
    )
    book = workbook(chosen, tmp_path)
    summary = rows_of(book["summary"])
    assert summary[3] == ["Profit", pytest.approx(1300 - 364)]
    assert ["A", 10, 100, 40, 4, 0.4] in summary
    assert rows_of(book["Recipes chosen"])[-1] == pytest.approx(["Base", 60, 0.8, 0.2, 20])


def test_what_is_open_and_what_a_whatif_opens(tmp_path, printed):
    # Through Near the 10 units cost 100 + 20, and through Far 150 + 20.
    scenario = build(
        products="product|A",
        sites="""site,kind,optional,fixed_cost
        F,factory|Near,base,yes,100|Far,base,yes,150|C,consumer""",
        production="site,product|F,A",
        demand="site,product,quantity|C,A,10",
        routes="origin,destination,cost|F,Near,1|F,Far,1|Near,C,1|Far,C,1",
        changes="whatif,table,where,column,operation,value|Rent,sites,site=Near,fixed_cost,set,200",
    )
    book = workbook(scenario, tmp_path, "Rent")
    assert rows_of(book.active)[8:10] == [["It opens Far."], ["It shuts Near."]]
    summary = rows_of(book["summary"])
    top = summary.index(["What is open"])
    assert summary[top + 1 : top + 9] == [
        *(["Optional sites open: 1 of 2."], ["Shut: Near."], ["No other decisions do better."]),
        [PRICES_HELD],
        *(["Place", "State", "Fixed cost"], ["Far", "Open", 150], ["Near", "Shut", 0]),
        ["Total", 150],
    ]
    mpcplanner.export(mpcplanner.solve(scenario), tmp_path / "plan.pdf")
    assert {"What is open", PRICES_HELD} <= {text for page in printed for text in page}
    for name in ("none.xlsx", "none.pdf"):
        mpcplanner.export(mpcplanner.solve(scenario, whatif="Rent", time_limit=0), tmp_path / name)


def test_every_feature_together(tmp_path, printed):
    plan = mpcplanner.solve(EVERY_FEATURE)
    for name in ("plan.xlsx", "plan.pdf"):
        mpcplanner.export(plan, tmp_path / name)
    assert {"Over time", "Margin by product", "CO2"} <= {text for page in printed for text in page}
    assert mpcplanner.load(tmp_path / "plan.xlsx") == EVERY_FEATURE
