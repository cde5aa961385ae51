"""Tables as they lie on sheets: several to a sheet, with two rows of headings, or by period."""

import datetime
import zipfile

import pytest
import xlsxwriter

import mpcplanner
from mpcplanner.files.grid import Area
from mpcplanner.files.grids import read_grids
from mpcplanner.files.importing.block import Block
from tests.building import build
from tests.files.every_table import EVERY_FEATURE
from tests.files.importing.trial import Import, blocks_of


def workbook(path, **sheets):
    with xlsxwriter.Workbook(path, {"default_date_format": "mmm-yy"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return path


@pytest.mark.parametrize(
    ("text", "extents"),
    [
        ("Site;Qty;;Plant;Capacity|A;1;;X;5|B;2;;Y;6", "A1:B3 D1:E3"),
        (
            "Site;Qty;;Plant;Capacity|A;1;;X;5|B;2|||From;To;Cost;km;Max|X;A;1;2;3",
            "A1:B3 D1:E2 A6:E7",
        ),
        ("Site;Qty|A;1|Plant;Capacity|X;5", "A1:B2 A3:B4"),
        ("Urea|From;X;Y|A;1;2||Potash|From;X;Y|A;3;4", "A2:C3 A6:C7"),
        (";;|;Site;Qty|;A;1", "B2:C3"),
        # One table each:
        ("Site;Product;;Jan;Feb|A;P;;1;2|B;P;;3;4", "A1:E3"),
        ("From;To;;Mode;Cost|A;B;;road;1|A;C;;rail;2", "A1:E3"),
        ("Site;Product;Qty|A;P;1||B;P;|C;P;3", "A1:C5"),
        ("Plant;Product;Capacity|A;P;1||B;P;unlimited|C;P;3", "A1:C5"),
        ("Sales, page 1|Site;Qty|A;1||Sales, page 2|Site;Qty|B;2", "A2:B7"),
    ],
)
def test_the_tables_on_a_sheet_are_found(text, extents):
    assert [str(block.extent) for block in blocks_of(text)] == extents.split()


def test_a_chosen_range_reads_nothing_else():
    (whole,) = blocks_of("x;Site;Product;Qty;y|1;A;P;1;2|1;B;P;2;2|1;C;P;3;2")
    done = Import([Block(whole.grid, Area.named("b1:D3"), is_chosen=True)])
    assert done.rows("demand", "site quantity") == [("A", 1), ("B", 2)]
    assert "goes on below B1:D3" in done.said("warning")


@pytest.mark.parametrize(
    "headings",
    [
        "Plant;Product;Cost;;Capacity|;;Fixed;Variable;",
        ";;Cost;;|Plant;Product;Fixed;Variable;Capacity",
        "Plant;Product;Fixed cost;Cost;Capacity|;;$;$/t;t/month",
    ],
)
def test_two_rows_of_headings_are_read_together(headings):
    done = Import(f"{headings}|A;P;900;2;30|B;P;800;3;40")
    assert done.rows("production", "site fixed_cost cost capacity")[0] == ("A", 900, 2, 30)


@pytest.mark.parametrize(
    "text",
    [
        "Plant;Urea;;Potash;|;Cost;Capacity;Cost;Capacity|A;1;10;2;20|B;3;30;;",
        ";Cost;;Capacity;|Plant;Urea;Potash;Urea;Potash|A;1;2;10;20|B;3;;30;",
    ],
)
def test_figures_grouped_by_product(text):
    assert Import(text).rows("production", "site product cost capacity") == [
        ("A", "Urea", 1, 10),
        ("A", "Potash", 2, 20),
        ("B", "Urea", 3, 30),
    ]


def test_products_over_months():
    done = Import(";Urea;;Potash;|Customer;Jan;Feb;Jan;Feb|A;1;2;3;4")
    assert done.rows("demand", "product period quantity")[1:3] == [
        ("Urea", "Feb", 2),
        ("Potash", "Jan", 3),
    ]


def test_years_over_months():
    done = Import(";;2026;;2027|Customer;Product;Nov;Dec;Jan|A;P;1;2;3")
    assert done.column("period") == ["Nov/2026", "Dec/2026", "Jan/2027"]


def test_months_down_the_side():
    done = Import("Month;Customer;Urea;Potash|Jan;A;1;2|Feb;A;3;4").accept("Quantity")
    assert done.rows("demand", "site product period quantity")[2] == ("A", "Urea", "Feb", 3)


def test_a_tableau_may_lie_the_other_way_round():
    done = Import(";Alby;Brun;Demand|Corve;4;5;70|Dunmo;6;3;60|Capacity;120;80;")
    assert ("Brun", "Corve", 5) in done.rows("routes", "origin destination cost")
    assert done.rows("production", "site capacity") == [("Alby", 120), ("Brun", 80)]


def test_freight_with_products_or_modes_across_the_top():
    done = Import("From;To;Urea;Potash|A;B;1;2").accept("Freight")
    assert done.rows("route_products", "route product cost") == [
        ("A>B", "Urea", 1),
        ("A>B", "Potash", 2),
    ]
    assert Import("From;To;Road;Rail|A;B;1;2").accept("Freight").rows("routes", "mode cost") == [
        ("Road", 1),
        ("Rail", 2),
    ]


def test_a_title_names_the_product_of_its_table():
    done = Import("Urea|From;X;Y|A;1;2||Potash|From;X;Y|A;3;4").accept("Freight").accept("Freight")
    assert done.rows("route_products", "product cost") == [
        ("Urea", 1),
        ("Urea", 2),
        ("Potash", 3),
        ("Potash", 4),
    ]


def test_qualities_as_a_grid_of_products_and_nutrients():
    done = Import("Product;N;P2O5;K2O|Urea;46;0;0|MAP;11;52;0")
    assert done.rows("qualities", "product quality value")[3:5] == [
        ("MAP", "N", 11),
        ("MAP", "P2O5", 52),
    ]
    done = Import("Raw material;N;K2O|Urea;46%;0%")
    assert done.accept("Multiply by 100").column("value") == [46, 0]


def test_specifications_as_a_grid():
    done = Import("Grade;N min;N max;K2O min|20-05-20;19;21;20")
    assert done.rows("specs", "blend quality minimum maximum") == [
        ("20-05-20", "N", 19, 21),
        ("20-05-20", "K2O", 20, ""),
    ]


@pytest.mark.parametrize(
    "text", ["Recipes;X;Y|M;0.3;0.7|N;0.5;0.5", "Recipes;M;N|X;0.3;0.5|Y;0.7;0.5"]
)
def test_a_recipe_runs_the_way_that_its_shares_add_up(text):
    assert ("M", "Y", 0.7) in Import(text).rows("recipes", "blend component share")


DATES = [datetime.date(2027, 2, 1), datetime.date(2027, 1, 1)]


@pytest.mark.parametrize(
    "headings", [["Feb", "Jan"], ["fev/27", "jan/27"], ["2027-02", "2027-01"], DATES]
)
def test_months_match_the_scenarios_periods_however_they_are_written(tmp_path, headings):
    scenario = build(periods="period|Jan 2027|Feb 2027")
    path = workbook(
        tmp_path / "a.xlsx", Demand=[["Customer", "Product", *headings], ["A", "P", 2, 1]]
    )
    done = Import(path, scenario)
    assert done.rows("demand", "period quantity") == [("Feb 2027", 2), ("Jan 2027", 1)]
    assert done.result["periods"] == scenario["periods"]


def test_excels_dates_become_periods_in_order_of_time(tmp_path):
    path = workbook(tmp_path / "a.xlsx", Demand=[["Customer", "Product", *DATES], ["A", "P", 2, 1]])
    assert Import(path).rows("periods", "period") == [("2027-01",), ("2027-02",)]


@pytest.mark.parametrize(
    ("known", "headings", "periods"),
    [
        ("", "Nov;Dec;Jan", "Nov Dec Jan"),
        ("", "Mar;Feb;Jan", "Jan Feb Mar"),
        ("|Jan|Mar", "Apr;Feb;Mar", "Jan Feb Mar Apr"),
        ("|2027-01", "dez/26;fev/27;jan/27", "dez/26 2027-01 fev/27"),
        ("", "W51;W52;W1", "W51 W52 W1"),
    ],
)
def test_new_periods_take_their_place_in_time(known, headings, periods):
    done = Import(f"Customer;Product;{headings}|A;P;1;2;4", build(periods="period" + known))
    assert done.result["periods"]["period"].tolist() == periods.split()


def test_a_scenario_with_figures_gets_no_periods_unasked():
    yearly = Import("Plant;Product;Capacity|X;P;100").result
    done = Import("Customer;Product;Jan;Feb|A;P;1;2", yearly)
    assert "no periods yet" in done.said("error")
    assert done.accept("Add them up").rows("demand", "period quantity") == [("", 3)]


def test_a_column_of_months_becomes_periods_only_on_request():
    done = Import("Year;Month;Customer;Product;Sales|2026;DEZ;A;P;1|2027;JAN;A;P;2")
    assert "period" not in done.mapping.sources
    assert done.accept("Keep them as periods").column("period") == ["DEZ/2026", "JAN/2027"]


def test_a_sheet_for_each_month(tmp_path):
    sheets = {
        month: [["Customer", "Product", "Demand"], ["A", "P", n]]
        for n, month in enumerate(["Jan", "Feb"])
    }
    done = Import(workbook(tmp_path / "a.xlsx", **sheets))
    assert done.rows("demand", "period quantity") == [("Jan", 0), ("Feb", 1)]


def test_two_sheets_do_not_overwrite_each_other_unasked(tmp_path):
    sheets = {
        name: [["Customer", "Product", "Demand"], ["A", "P", len(name)]] for name in ["Low", "High"]
    }
    done = Import(workbook(tmp_path / "a.xlsx", **sheets))
    assert "Low A1:C2 has other figures for 1 row" in done.said("error")
    assert done.accept("This one counts").column("quantity") == [4]


def test_a_whole_workbook_is_ready_to_solve(tmp_path):
    path = workbook(
        tmp_path / "model.xlsx",
        Notes=[["Prepared for the autumn review"], ["Ask before changing anything"]],
        Freight=[["$/t", "Alby", "Brun"], ["Corve", 4, 5], ["Dunmo", 6, 3]],
        Plants=[["Plant", "Variable cost", "Capacity"], ["Alby", 10, 50], ["Brun", 12, 80]],
        Customers=[["Customer", "Demand"], ["Corve", 70], ["Dunmo", 20], ["Total", 90]],
        Shipments=[["From", "Corve", "Dunmo"], ["Alby", 50, 0], ["Brun", 20, 20]],
    )
    done = Import(path)
    assert [step.is_wanted for step in done.steps] == [False, True, True, True, False]
    assert done.result, done.said("error")
    assert mpcplanner.solve(done.result, "highs").total_cost == 50 * 14 + 20 * 17 + 20 * 15


def test_one_list_of_places_fills_sites_and_demand():
    done = Import("Customer;Lat;Lon;Product;Demand|A;-22.5;-47.5;P;3|A;-22.5;-47.5;Q;4")
    assert done.rows("sites", "site kind latitude") == [("A", "consumer", -22.5)]
    assert done.rows("demand", "product quantity") == [("P", 3), ("Q", 4)]


def test_a_list_of_nodes_fills_sites_production_and_demand():
    done = Import("Node;Type;Supply;Demand|A;plant;10;|B;depot;;|C;customer;0;5")
    assert done.rows("sites", "kind capacity") == [("factory", ""), ("base", ""), ("consumer", "")]
    assert done.rows("production", "site capacity") == [("A", 10)]
    assert done.rows("demand", "site quantity") == [("C", 5)]


def test_a_solvers_sheet_gives_its_costs_and_margins_and_not_its_shipments():
    done = Import(
        "Unit cost;Customer 1;Customer 2|Factory 1;4;7|Factory 2;6;3||"
        "Shipments;Customer 1;Customer 2;Total out;;Supply|"
        "Factory 1;9;0;9;=;10|Factory 2;0;8;8;=;20|"
        "Total in;9;8|;=;=|Demand;9;8"
    )
    assert done.result, done.said("error")
    assert mpcplanner.solve(done.result, "highs").total_cost == 9 * 4 + 8 * 3


def test_a_tableau_with_from_and_to_written_beside_it():
    done = Import("Model||;;To;;|From;;Corve;Dunmo;Supply|;Alby;8;2;10|;Brun;1;9;15|;Demand;7;4;")
    assert ("Brun", "Dunmo", 9) in done.rows("routes", "origin destination cost")
    assert done.rows("demand", "site quantity") == [("Corve", 7), ("Dunmo", 4)]


def test_freight_by_month_goes_into_the_calendar():
    scenario = Import("Plant;Product;Capacity|A;P;9||Customer;Product;Jan;Feb|B;P;1;2").result
    done = Import("From;To;Jan;Feb|A;B;10;20", scenario).accept("Freight")
    assert mpcplanner.solve(done.result, "highs").total_cost == 1 * 10 + 2 * 20
    again = Import("From;To;Jan;Feb|A;B;10;30", done.result).accept("Freight")
    assert again.rows("calendar", "period value") == [("Jan", "10"), ("Feb", "30")]


def test_a_yearly_figure_in_a_plan_by_month_is_pointed_out():
    done = Import("Plant;Product;Capacity (t/year)|A;P;120", build(periods="period|Jan|Feb"))
    assert done.accept("Divide by 12").column("capacity") == [10]


@pytest.mark.parametrize("ending", [".xlsx", ".ods"])
def test_what_a_workbook_hides_and_merges_is_known(tmp_path, ending):
    path = tmp_path / f"a{ending}"
    if ending == ".xlsx":
        with xlsxwriter.Workbook(path) as book:
            book.add_worksheet("Shown").activate()
            sheet = book.add_worksheet("Old")
            sheet.merge_range("A1:A2", 5)
            sheet.write("B2", 6)
            sheet.set_row(1, options={"hidden": True})
            sheet.set_column(1, 1, options={"hidden": True})
            sheet.hide()
    else:
        cell = '<table:table-cell office:value-type="float" office:value="5" {}/>'.format
        hidden = 'table:visibility="collapse"'
        with zipfile.ZipFile(path, "w") as book:
            book.writestr(
                "content.xml",
                '<r><style:style style:name="a"><style:table-properties table:display="false"/>'
                '</style:style><table:table table:name="Old" table:style-name="a">'
                f"<table:table-column/><table:table-column {hidden}/>"
                f"""<table:table-row>{cell('table:number-rows-spanned="2"')}</table:table-row>"""
                f"<table:table-row {hidden}><table:covered-table-cell/>{cell('')}</table:table-row>"
                "</table:table></r>",
            )
    grid = read_grids(path)[-1]
    assert (grid.is_hidden, grid.hidden_rows, grid.hidden_columns) == (True, {1}, {1})
    assert list(map(str, grid.merged)) == ["A1:A2"]


def test_a_scenarios_own_workbook_comes_in_as_it_was(tmp_path):
    mpcplanner.save(EVERY_FEATURE, tmp_path / "plan.xlsx")
    done = Import(tmp_path / "plan.xlsx")
    assert done.result, done.said("error")
    for table in EVERY_FEATURE:
        for column in table.schema.by_name if table.name != "changes" else ():
            assert done.result[table.name].cells(column).tolist() == table.cells(column).tolist()
