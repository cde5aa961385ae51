"""Files from before periods, prices and decisions, with own columns and sheets of those names."""

import json
import zipfile

import openpyxl
import pytest

import mpcplanner
from mpcplanner.scenario.changes import changes_of
from mpcplanner.scenario.name_clashes import rename_own_column
from tests.building import build
from tests.files.every_table import EVERY_FEATURE, SAMPLES

OWN_COLUMNS = SAMPLES / "format-1-own-columns"


def rows_of(text):
    return [line.split(",") for line in text.split("|")]


@pytest.fixture(params=["folder", "workbook"])
def stored(request, tmp_path, fertiliser):
    """The fertiliser network, with these tables put in by hand."""

    def store(**tables):
        path = tmp_path / ("plan.xlsx" if request.param == "workbook" else "plan")
        mpcplanner.save(fertiliser, path)
        if path.is_dir():
            for name, text in tables.items():
                (path / f"{name}.csv").write_text(text.replace("|", "\n"), encoding="utf-8")
            return path
        book = openpyxl.load_workbook(path)
        for name, text in tables.items():
            if name in book:
                del book[name]
            sheet = book.create_sheet(name)
            for row in rows_of(text):
                sheet.append(row)
        book.save(path)
        return path

    return store


def warnings_of(scenario):
    problems = mpcplanner.check(scenario)
    assert not [problem for problem in problems if problem.is_error]
    return problems


def format_1(path, **tables):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("manifest.json", json.dumps({"format": 1}))
        for name, text in tables.items():
            archive.writestr(f"{name}.csv", text.replace("|", "\n"))
    return mpcplanner.load(path)


def test_format_1_renames_even_the_columns_that_would_fit(tmp_path):
    scenario = format_1(
        tmp_path / "old.mpc",
        sites="site,kind,Fixed Cost,optional,optional (own)|B,base,5,yes,x",
        changes="""whatif,table,where,column,operation,value
W,sites,optional=yes; #1,fixed_cost,set,6
W,sites,site=C; kind=base; Fixed Cost=7,,insert,
W,routes,,co2,insert,1
W,demand,,optional,insert,1""",
    )
    assert scenario["sites"].own_columns == [
        *("Fixed Cost (own)", "optional (own) (own)", "optional (own)")
    ]
    assert [change[2:4] for change in changes_of(scenario, "W")] == [
        ("optional (own) (own)=yes; #1", "Fixed Cost (own)"),
        ("site=C; kind=base; Fixed Cost (own)=7", ""),
        ("", "co2 (own)"),
        ("", "optional"),
    ]
    for name in ("again.mpc", "again.xlsx", "again"):
        mpcplanner.save(scenario, tmp_path / name)
        assert mpcplanner.load(tmp_path / name) == scenario


def test_in_format_2_a_typo_in_a_new_column_is_an_error(tmp_path, fertiliser):
    typo = build(fertiliser, products="product,selling_price|A|B|Mix,1O0")
    mpcplanner.save(typo, tmp_path / "plan.mpc")
    loaded = mpcplanner.load(tmp_path / "plan.mpc")
    for scenario in (loaded, loaded.with_frame("products", loaded.frame("products"))):
        (problem,) = mpcplanner.check(scenario)
        assert (problem.is_error, problem.column) == (True, "selling_price")


@pytest.mark.parametrize(
    ("table", "heading", "cells"),
    [
        ("demand", "period", ["Q1", "Q2", "Q1"]),
        ("demand", "Selling Price", ["1.000", "on request", ""]),
        ("blending", "optional", ["yes", "ask Ana"]),
        ("blending", "fixed_cost", ["#N/A", "5"]),
        ("routes", "lead_time", ["3"] * 12),
        ("recipes", "minimum_share", ["0.7", "0.2"]),
    ],
)
def test_a_column_that_does_not_fit_stays_the_users_own(stored, fertiliser, table, heading, cells):
    frame = fertiliser.frame(table).assign(**{heading: cells})
    path = stored(**{table: frame.to_csv(index=False, lineterminator="|")})
    for _ in range(2):
        scenario = mpcplanner.load(path)
        (warning,) = warnings_of(scenario)
        assert f"“{heading}” is kept as a column of your own" in warning.message
        assert scenario.frame(table)[heading].tolist() == cells
        assert scenario.with_frame(table, scenario.frame(table)) == scenario
        assert mpcplanner.solve(scenario, "highs").total_cost == 485
        mpcplanner.save(scenario, path)


def test_a_column_that_fits_counts(stored):
    scenario = mpcplanner.load(stored(products="product,Selling price|A,|B,|Mix,R$ 12.5"))
    assert scenario["products"].cell(2, "selling_price") == 12.5


def test_a_folder_with_own_columns_is_saved_as_it_was(tmp_path):
    mpcplanner.save(mpcplanner.load(OWN_COLUMNS), tmp_path)
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {
        file.name: file.read_text() for file in OWN_COLUMNS.iterdir()
    }


def test_a_script_finds_own_columns_under_their_old_names():
    scenario = mpcplanner.load(OWN_COLUMNS)
    changes = scenario.frame("changes")
    assert (changes["where"][0], changes["column"][1]) == ("period=2025", "fixed_cost")
    assert scenario.with_frame("changes", changes) == scenario
    swept = mpcplanner.sweep(scenario, "blending", "period=2025", "capacity", 50, 60)
    assert swept["total_cost"].tolist() == [485, 480]


def test_the_offer_makes_an_own_column_count_in_the_whatifs_too():
    scenario = mpcplanner.load(OWN_COLUMNS)
    (warning,) = [problem for problem in warnings_of(scenario) if problem.table == "sites"]
    assert warning.row == 2 and "“leased”" in warning.message
    used = warning.fix.edit(scenario)
    assert [used["sites"].cell(row, "fixed_cost") for row in (0, 1)] == ["leased", 1000]
    assert changes_of(used, "Rent")[0].column == "fixed_cost"


def test_renaming_an_own_column_ends_its_warning_and_keeps_its_whatifs():
    scenario = rename_own_column(mpcplanner.load(OWN_COLUMNS), "blending", "period (own)", "year")
    assert "year" not in [problem.column for problem in warnings_of(scenario)]
    assert mpcplanner.solve(scenario, "highs", whatif="Larger").total_cost == 480


def test_a_script_may_name_periods_before_it_lists_them(fertiliser):
    demand = fertiliser.frame("demand").assign(period=["Q1", "Q2", ""])
    scenario = fertiliser.with_frame("demand", demand)
    scenario = scenario.with_frame("periods", {"period": ["Q1", "Q2"]})
    assert scenario["demand"]["period"].tolist() == ["Q1", "Q2", ""]
    assert scenario["demand"].own_columns == []


@pytest.mark.parametrize("heading", ["fixed_cots", "Fixed cost (R$)", "optinal", "single source?"])
def test_a_near_miss_of_a_new_column_is_only_a_warning(fertiliser, heading):
    sites = fertiliser.frame("sites").assign(**{heading: "1"})
    (warning,) = warnings_of(fertiliser.with_frame("sites", sites))
    assert warning.column == heading


OWN_TABLES = {
    "settings": "currency,BRL|author,Ana|version,3",
    "Settings": "currency,rate|BRL,5.1|EUR,0.9",
    "periods": "from,to|2024,2025",
    "storage": 'site,tank,litres|B1,"T1,9000',
    "calendar": "period,holiday|Feb,Carnival",
    "specs": "product,density|A,0.8",
    "qualities": "",
}


@pytest.mark.parametrize("name", OWN_TABLES)
def test_an_own_table_with_a_new_tables_name_is_neither_read_nor_lost(stored, fertiliser, name):
    path = stored(**{name: OWN_TABLES[name]})
    scenario = mpcplanner.load(path)
    assert scenario == fertiliser
    assert "taken as your own" in warnings_of(scenario)[0].message
    if path.is_dir():
        own = (path / f"{name}.csv").read_bytes()
        mpcplanner.save(scenario, path)
        assert (path / f"{name}.csv").read_bytes() == own
    with pytest.warns(UserWarning, match="is kept as"):
        mpcplanner.save(EVERY_FEATURE if path.is_dir() else scenario, path)
    if path.is_dir():
        assert (path / f"{name} (own).csv").read_bytes() == own
        assert mpcplanner.load(path) == EVERY_FEATURE
    else:
        assert name in openpyxl.load_workbook(path.with_stem("plan (backup 1)"))


@pytest.mark.parametrize(
    ("name", "text"), [("storge", "site,product,cost|B1,A,1"), ("setting", "carbon_price|5")]
)
def test_a_near_miss_of_a_new_table_is_only_a_warning(stored, fertiliser, name, text):
    scenario = mpcplanner.load(stored(**{name: text}))
    (warning,) = warnings_of(scenario)
    assert scenario == fertiliser and name in warning.message


def test_a_scenario_without_later_features_is_written_without_them(tmp_path, fertiliser):
    for name in ("plan", "plan.xlsx"):
        mpcplanner.save(fertiliser, tmp_path / name)
    *sheets, _ = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    headings = {sheet.title: ",".join(next(sheet.values)) for sheet in sheets}
    with zipfile.ZipFile(SAMPLES / "format-1.mpc") as old:
        assert {f"{name}.csv" for name in headings} == set(old.namelist()) - {"manifest.json"}
    assert headings["demand"] == "site,product,quantity,shortage_penalty"
    assert headings["sites"] == "site,kind,latitude,longitude,region,capacity,minimum"
    for file in (tmp_path / "plan").iterdir():
        assert file.read_text().splitlines()[0] == headings[file.stem]
    assert "period" not in fertiliser.frame("demand")
