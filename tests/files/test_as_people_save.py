"""A file as people save or type it gives what a clean one gives, or says why it cannot."""

import datetime
import unicodedata
import zipfile

import openpyxl
import pytest
import xlsxwriter

import mpcplanner
from mpcplanner import InputError
from mpcplanner.cli import main
from mpcplanner.files import delimited
from mpcplanner.files.grids import read_grids
from mpcplanner.files.reading import Ambiguity, Reading
from mpcplanner.files.scenarios import load_scenario
from tests.building import build
from tests.files.every_table import SAMPLES

CLEAN = "site,product,cost,capacity\nSão Paulo,007,1.125,1200.5\nPaulínia,NA,2.5,\n"
SPELLINGS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-be"),
    "code page": CLEAN.encode("cp1252"),
    "decomposed accents": unicodedata.normalize("NFD", CLEAN),
    "old line ends": CLEAN.replace("\n", "\r"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ",").replace("\n", "\r\n"),
    "declared delimiter": "sep=;\n" + CLEAN.replace(",", ";"),
    "thousands and money": CLEAN.replace("1200.5", '"1,200.50"').replace("2.5", "$2.50"),
    "reais": "site;product;cost;capacity\nSão Paulo;007;1,125;1.200,5\nPaulínia;NA;R$ 2,50",
    "headings": CLEAN.replace("site,product,cost", " SITE ,Product,Cost:"),
    "spaces": CLEAN.replace(",", " , "),
    "titles": "Plants, 2025\nsource: site visits\n\n" + CLEAN + "\n , ,\n",
    "empty columns": "".join(f",{line},,\n" for line in CLEAN.splitlines()),
    "headings repeated": CLEAN.replace("Paulínia", "site,product,cost,capacity\nPaulínia"),
}


@pytest.fixture
def folder(tmp_path):
    def write(**files):
        for name, content in files.items():
            data = content if isinstance(content, bytes) else content.encode()
            (tmp_path / (name if "." in name else f"{name}.csv")).write_bytes(data)
        return tmp_path

    return write


@pytest.fixture
def workbook(tmp_path):
    def write(**sheets):
        book = openpyxl.Workbook()
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return write


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_csv(folder, spelling):
    assert mpcplanner.load(folder(production=SPELLINGS[spelling])) == build(production=CLEAN)


@pytest.mark.parametrize("last", ["Z,,1", " Z , ,1\r\n", "Z\nY,,,,1\n", "\nZ,,,,\n", "Z\n"])
def test_a_large_file_is_split_as_a_small_one_is(monkeypatch, last):
    text = "site,region,capacity\n" + "NA,007,\n" * 4000 + last
    quick = delimited.text_grid(text, "sites")
    monkeypatch.setattr(delimited, "_LARGE", len(text) + 1)
    careful = delimited.text_grid(text, "sites")
    assert quick.cells.tolist() == careful.cells.tolist()
    assert quick.lengths.tolist() == careful.lengths.tolist()


def test_file_names_and_words_in_any_case(folder):
    routes = "origin,Only Listed\nA,YES\nB, sim\nC,FALSE\nD,0\n"
    path = folder(
        **{"Route Products.CSV": "route\nR\n", "sites": "kind\n Base\n", "routes": routes}
    )
    assert mpcplanner.load(path) == build(
        route_products="route|R",
        sites="kind|base",
        routes="origin,only_listed|A,yes|B,yes|C,no|D,no",
    )


def test_a_workbook_with_titles_codes_and_text_numbers(workbook):
    rows = [[], [None, "Sales"], [], [None, "Site", " PRODUCT", None, "Quantity"]]
    rows += [[None, 3550308, "A ", None, "1,5"], [], [None, 7.0, "A", None, 2]]
    demand = mpcplanner.load(workbook(**{" Demand ": rows, "Notes": [["mine"]]}))["demand"]
    assert demand == build(demand="site,product,quantity|3550308,A,1.5|7,A,2")["demand"]
    assert demand.source_rows.tolist() == [5, 7]


def test_what_is_no_number_is_reported_at_its_real_row(folder, workbook):
    csv = folder(sites="My sites\n\nsite,kind,capacity\n\nA,base,lots\n")
    date = datetime.datetime(2025, 5, 1)  # what Excel makes of 1.5 in some countries
    book = workbook(sites=[["My sites"], [], ["site", "kind", "capacity"], [], ["A", "base", date]])
    for path in (csv, book):
        [problem] = mpcplanner.check(mpcplanner.load(path))
        assert problem.place == "sites, row 5, column capacity"


@pytest.mark.parametrize(
    ("text", "quantity"),
    [
        ('site,quantity\nA,"1,5"', 1.5),
        ("site,quantity\nA,1.125", 1.125),
        ('site,quantity\nA,"1,000"\nB,2.5', 1000),
        ("site;quantity;shortage_penalty\nA;1.000;2,5", 1000),
        ("site;quantity;shortage_penalty\nA;1,000;2,5", 1),
    ],
)
def test_numbers_that_their_file_settles(folder, text, quantity):
    assert mpcplanner.load(folder(demand=text))["demand"]["quantity"][0] == quantity


def test_files_from_the_same_spreadsheet_settle_each_other(folder):
    path = folder(demand="site;quantity\nA;1.000", recipes="blend;share\nM;0,5")
    assert mpcplanner.load(path)["demand"]["quantity"][0] == 1000


@pytest.mark.parametrize(
    "text",
    [
        'site,quantity\nA,"1,000"',
        "site;quantity\nA;1.000",
        'site,quantity\nA,1.000\nB,"2,5"',
        "site;quantity\nA;1,000\nB;2,5\nC;2.5",
    ],
)
def test_an_unsettled_thousand_names_the_flag(folder, text, capsys, tmp_path):
    path = folder(demand=text, recipes="blend,share\nM,0.5")
    command = ["convert", str(path), str(tmp_path / "out.mpc")]
    assert main(command) == 2
    message = capsys.readouterr().err
    assert "demand.csv, row 2, column quantity" in message
    assert "--decimal" in message
    assert main([*command, "--decimal", "point" if "1,000" in text else "comma"]) == 0
    assert mpcplanner.load(tmp_path / "out.mpc")["demand"]["quantity"][0] == 1000


def test_an_answer_holds_for_its_own_file(folder):
    path = folder(demand="site;quantity\nA;1.000", production="site,cost\nF,1.125")
    with pytest.raises(Ambiguity) as asked:
        load_scenario(path)
    scenario = load_scenario(path, Reading().answered(asked.value, "comma"))
    assert (scenario["demand"]["quantity"][0], scenario["production"]["cost"][0]) == (1000, 1.125)


def test_the_values_of_changes_are_numbers_too(folder):
    rows = ["demand;quantity;scale;1,15", "recipes;share;set;15%", "sites;region;set;1,5"]
    path = folder(changes="\n".join(["table;column;operation;value", *rows]))
    assert mpcplanner.load(path)["changes"]["value"].tolist() == ["1.15", "0.15", "1,5"]


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Łódź", "cp1250"), ("Москва", "cp1251"), ("São Luís", "mac-roman"), ("São Luís", "cp850")],
)
def test_another_code_page_is_asked_about(folder, name, encoding):
    path = folder(sites=f"site\n{name}\n".encode(encoding))
    with pytest.raises(Ambiguity, match="--encoding") as asked:
        load_scenario(path)
    assert asked.value.choices[encoding].startswith(name)
    assert load_scenario(path, Reading(encoding=encoding))["sites"]["site"][0] == name


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("site,product,cost,capacity\nF,P,1,5,100", "row 2: The row has 5 cells, under 4"),
        ("site,product,cost,capacity\nG,P,2,\nF,P,1,5,", "row 3: The row has 5 cells"),
        ('site,product\n"F,P\nG,P\n', "row 2: A quotation mark"),
        ("site,Cost,cost\nF,1,2", "Columns B and C are both headed “cost”"),
        ("F,P,1\n", "None of its column headings"),
        ("site,product\nF,#REF!", "Cell B2 holds the error #REF!"),
        ("site\nF\0\0\0\0", "no text file"),
        ("", "empty"),
    ],
)
def test_a_csv_file_that_would_be_misread_is_refused(folder, text, message):
    with pytest.raises(InputError, match=message):
        mpcplanner.load(folder(production=text))


@pytest.mark.parametrize("ending", [".xlsx", ".xls", ".ods"])
def test_error_cells_are_errors_with_their_address(ending):
    with pytest.raises(InputError) as raised:
        mpcplanner.load(SAMPLES / f"error-cells{ending}")
    assert [(p.place, p.message) for p in raised.value.problems] == [
        ("Production, row 5, column capacity", "Cell D5 holds the error #N/A."),
        ("Production, row 6, column site", "Cell B6 holds the error #DIV/0!."),
    ]


def test_a_formula_that_was_never_calculated_is_an_error(workbook, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "zero.xlsx") as book:  # this library stores a made-up 0
        sheet = book.add_worksheet("sites")
        sheet.write_row(0, 0, ["site", "capacity"])
        sheet.write_row(1, 0, ["A", "=5*2"])
    for path in (tmp_path / "zero.xlsx", workbook(sites=[["site", "capacity"], ["A", "=5*2"]])):
        with pytest.raises(InputError, match="Cell B2 holds a formula with no stored value"):
            mpcplanner.load(path)


@pytest.mark.parametrize("name", ["handlng", "Handling 2025", "03_handling", "handlings"])
def test_a_near_miss_name_is_not_passed_over(folder, workbook, name):
    book = workbook(sites=[["site"], ["A"]], **{name: [["site", "capacity"], ["A", 5]]})
    for path in (book, folder(sites="site\nA", **{name: "site,capacity\nA,5"})):
        with pytest.raises(InputError, match=f"{name}.*Did you mean “handling"):
            mpcplanner.load(path)


def test_the_users_own_sheets_and_files_are_no_near_misses(folder, workbook):
    own = {"sites (2)": [["site"], ["B"]], "codes": [["code"], [1]], "Charges": [["fee"], [2]]}
    book = workbook(sites=[["site"], ["A"]], **own)
    for path in (book, folder(**{"sites": "site\nA", "sites old": "site\nB", "CHANGES.txt": "v2"})):
        assert mpcplanner.load(path) == build(sites="site|A")


def test_a_near_miss_heading_is_not_passed_over(workbook):
    path = workbook(sites=[["site", "kind", "Capacty"], ["A", "base", 5]])
    assert "Did you mean “capacity”" in str(mpcplanner.check(mpcplanner.load(path))[0])


def test_a_misspelt_site_is_reported_at_its_row_in_the_file(folder):
    production = "Plants\n\nsite,product\nSantso,P\n"
    path = folder(products="product\nP", sites="site,kind\nSantos,factory", production=production)
    [problem] = mpcplanner.check(mpcplanner.load(path))
    assert (problem.table, problem.row) == ("production", 4)
    assert "Santos" in problem.remedy


def test_one_table_under_two_names_is_refused(folder):
    with pytest.raises(InputError, match="both the table limit_terms"):
        mpcplanner.load(folder(**{"limit terms": "limit\nA", "limit_terms": "limit\nB"}))


def test_files_as_their_authors_published_them(shared):
    folder = shared / "cases/public/as-published"
    [sales] = read_grids(folder / "anp-sales-by-state.csv")
    assert (sales.cells[0, 0], sales.cells[1, 5], sales.delimiter) == ("ANO", "1560,5", ";")
    towns = read_grids(folder / "ibge-population-2024.xls")[1]
    assert towns.cells[2, 3] == "Alta Floresta D'Oeste"


@pytest.mark.parametrize(
    ("name", "text", "meant"),
    [
        ("What-ifs", "whatif,table,operation\nW,routes,remove", "changes.csv"),
        ("rate card", "mode,cost_per_km\nroad,1", "modes.csv"),
        ("handlng", "site,Cost (R$/t)\nB1,1", "handling.csv"),
        ("models", "model,year\nA,2020", None),
        ("speed limits", "road,limit\nA,80", None),
    ],
)
def test_only_a_file_that_would_bear_on_the_plan_is_a_near_miss(
    fertiliser, tmp_path, name, text, meant
):
    scenario = fertiliser.with_frame("handling", {}).with_frame("changes", {})
    mpcplanner.save(scenario, tmp_path)
    (tmp_path / f"{name}.csv").write_text(text)
    if meant is None:
        assert mpcplanner.load(tmp_path) == scenario
    else:
        with pytest.raises(mpcplanner.InputError, match=f"Did you mean “{meant}”"):
            mpcplanner.load(tmp_path)


MODULE = b'<sheet name="Module1" sheetId="99" state="veryHidden" r:id=""/></sheets>'


@pytest.mark.parametrize(
    "rewritten",
    [
        lambda name, xml: (name.replace("/", "\\"), xml),
        lambda name, xml: (name, xml.replace(b"</sheets>", MODULE)),
        lambda name, xml: (name, xml.replace(b"</sheets>", MODULE.replace(b' r:id=""', b""))),
    ],
    ids=["backslashes", "macro module", "macro module with no link"],
)
def test_an_odd_workbook_is_not_damaged(tmp_path, rewritten):
    sample, odd = SAMPLES / "every-table.xlsx", tmp_path / "odd.xlsx"
    with zipfile.ZipFile(sample) as source, zipfile.ZipFile(odd, "w") as target:
        for name in source.namelist():
            member = zipfile.ZipInfo()
            member.filename, xml = rewritten(name, source.read(name))
            target.writestr(member, xml)
    assert mpcplanner.load(odd) == mpcplanner.load(sample)


def test_a_period_that_excel_made_a_date_is_still_that_period(workbook):
    february, changes = (
        datetime.date(2027, 2, 1),
        ["table", "where", "column", "operation", "value"],
    )
    path = workbook(
        periods=[["period"], ["jan/27"], ["fev/27"]],
        demand=[["site", "period"], ["C", february], ["D", "Jan"], ["E", "Mar"]],
        storage=[["site", "product", "period"], ["C", "A", "2027-02"]],
        calendar=[["period", *changes], [february, "routes", "", "cost", "scale", "+20%"]],
        changes=[
            ["whatif", *changes],
            ["W", "demand", "period=Feb-27", "period", "set", datetime.datetime(2027, 1, 1)],
        ],
    )
    scenario = mpcplanner.load(path)
    assert scenario["demand"]["period"].tolist() == ["fev/27", "jan/27", "Mar"]
    assert scenario["storage"]["period"][0] == scenario["calendar"]["period"][0] == "fev/27"
    assert scenario["calendar"]["value"][0] == "1.2"
    assert [scenario["changes"][c][0] for c in ("where", "value")] == ["period=fev/27", "jan/27"]


def test_coordinates_do_not_settle_the_decimal_mark_of_quantities(folder):
    path = folder(demand="site;quantity\nA;1.500", sites="site;latitude\nA;-22.72")
    with pytest.raises(Ambiguity):
        mpcplanner.load(path)
    scenario = mpcplanner.load(path, decimal="comma")
    assert (scenario["demand"]["quantity"][0], scenario["sites"]["latitude"][0]) == (1500, -22.72)


@pytest.mark.parametrize(
    ("cells", "capacities"), [(["1.200,5", "1.500"], [1200.5, 1500]), (["1.500", "2"], None)]
)
def test_the_offer_to_use_a_column_never_guesses_its_decimal_mark(folder, cells, capacities):
    scenario = mpcplanner.load(folder(production="site;Supply\nA;{}\nB;{}".format(*cells)))
    (problem,) = [problem for problem in mpcplanner.check(scenario) if problem.column == "Supply"]
    used = problem.fix and problem.fix.edit(scenario)["production"]["capacity"].tolist()
    assert used == capacities
