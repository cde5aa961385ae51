import json
import tempfile
import zipfile
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mpcplanner
from mpcplanner import InputError, Scenario
from mpcplanner.cli import main
from mpcplanner.files.workbooks import writer
from mpcplanner.scenario.schema import SCHEMA, Type
from mpcplanner.scenario.table import OWN, Table
from tests.building import build
from tests.files.every_table import EVERY_FEATURE, EVERY_TABLE, EVERY_TABLE_COST, SAMPLES

FORMATS = ("folder", "plan.mpc", "plan.xlsx")
AWKWARD = (
    *("A-1", "A 1", "007", "7", "NA", "=1+1", "'x", "'=x", "''", "-5", "+a", "@b", "#N/A", "TRUE"),
    *("1,5", "1,000", "1.10", "1e5", "a;b", 'a"b', "a\nb", "a\r\nb", " a ", "\t", "_x0041_", "<&>"),
    *("sep=;", "site", "2024-01-05", "1234567890123456789", "'1,5", "27%", "-0"),
)
TEXTS = st.sampled_from(AWKWARD) | st.text(
    st.characters(codec="utf-8", min_codepoint=1), max_size=6
)
NUMBERS = st.floats() | st.sampled_from([1.234, 0.1 + 0.2, -22.759, 1000.0]) | TEXTS


@st.composite
def tables(draw, name):
    rows, columns = draw(st.integers(0, 3)), {}
    for column in SCHEMA[name].columns:
        cells = NUMBERS if column.type is Type.NUMBER else TEXTS
        if column.type is Type.CHOICE:
            cells = st.sampled_from([*column.choices, "", "other"])
        elif column.name == "value" and column.type is Type.TEXT:
            cells = st.sampled_from(["1.10", "1.234", "-5", "rail", "=x", ""])
        columns[column.name] = draw(st.lists(cells, min_size=rows, max_size=rows))
    for heading in draw(
        st.lists(st.sampled_from(["Note", "=own", "COST", "Closed", "a,b", "2024"]), max_size=2)
    ):
        columns[heading] = draw(st.lists(TEXTS, min_size=rows, max_size=rows))
    return without_blank_rows(Table.of(name, columns))


def without_new_columns(table):
    for column in table.schema.columns:
        table = table.with_cells(range(len(table)), column.name, "") if column.feature else table
    return without_blank_rows(table)


def without_blank_rows(table):
    """Only an .mpc file keeps a row that holds nothing at all."""
    rows = range(len(table))
    return table.take([any(str(c).strip() for c in table.row(r).values()) for r in rows])


def through(scenario, path):
    mpcplanner.save(scenario, path)
    return mpcplanner.load(path)


@pytest.mark.parametrize("name", FORMATS)
@settings(max_examples=30)
@given(st.lists(st.sampled_from(list(SCHEMA)).flatmap(tables), max_size=3))
def test_any_half_built_scenario_comes_back(name, some):
    with tempfile.TemporaryDirectory() as folder:
        scenario = Scenario(some)
        if name != "plan.mpc":  # with no version, a new column that is amiss passes for one's own
            scenario = Scenario(map(without_new_columns, some))
        assert through(scenario, Path(folder) / name) == scenario


@pytest.mark.parametrize("name", ["folder", "plan.xlsx"])
@settings(max_examples=30)
@given(
    st.lists(st.sampled_from(["sites", "demand", "routes", "limits"]).flatmap(tables), max_size=2)
)
def test_whatever_the_new_columns_hold_no_cell_is_lost(name, some):
    with tempfile.TemporaryDirectory() as folder:
        once = through(Scenario(some), Path(folder) / name)
        assert through(once, Path(folder) / name) == once
    for before, after in zip(Scenario(some), once, strict=True):
        for column in (column.name for column in before.schema.columns if column.feature):
            kept = column + OWN if column + OWN in after.columns else column
            assert after.is_blank(kept).tolist() == before.is_blank(column).tolist()


@pytest.mark.parametrize("name", FORMATS)
def test_every_awkward_text_comes_back(tmp_path, name):
    columns = dict.fromkeys(("site", "region", "capacity", "<r>&</r>"), AWKWARD)
    columns["kind"] = ["base"] * len(AWKWARD)
    scenario = Scenario([Table.of("sites", columns)])
    assert through(scenario, tmp_path / name) == scenario


def test_five_lookalike_sites_stay_five_through_every_conversion(tmp_path):
    names = ["A-1", "A 1", "007", "7", "NA"]
    (tmp_path / "a").mkdir()
    (tmp_path / "a/sites.csv").write_text("site,kind\n" + "".join(f"{n},base\n" for n in names))
    for source, target in (("a", "b.xlsx"), ("b.xlsx", "c.mpc"), ("c.mpc", "d")):
        assert main(["convert", str(tmp_path / source), str(tmp_path / target)]) == 0
    assert mpcplanner.load(tmp_path / "d")["sites"]["site"].tolist() == names


@pytest.mark.parametrize("name", FORMATS)
@pytest.mark.parametrize("value", ["1.234", "1.150"])
def test_our_own_files_are_never_asked_about(tmp_path, name, value):
    changes = f"table,column,operation,value|demand,quantity,scale,{value}"
    found = through(build(demand=f"quantity|{value}", changes=changes), tmp_path / name)
    assert found["demand"]["quantity"][0] == float(found["changes"]["value"][0]) == float(value)


def test_an_mpc_file_keeps_blank_rows(tmp_path):
    scenario = Scenario([Table.of("sites", {"site": ["", "A", ""]})])
    assert through(scenario, tmp_path / "plan.mpc") == scenario


@pytest.mark.parametrize(
    "name", ["format-1.mpc", "every-table.xlsx", "every-table.xls", "every-table.ods"]
)
def test_the_samples_open_and_solve(name):
    scenario = mpcplanner.load(SAMPLES / name)
    assert scenario == EVERY_TABLE
    assert all(len(table) for table in scenario if not table.schema.feature)
    assert mpcplanner.solve(scenario, "highs").total_cost == pytest.approx(EVERY_TABLE_COST)


def test_a_newer_format_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "new.mpc", "w") as archive:
        archive.writestr("manifest.json", json.dumps({"format": 3}))
    with pytest.raises(InputError, match=r"newer version.*format 3.*Update"):
        mpcplanner.load(tmp_path / "new.mpc")


def test_the_format_2_sample_holds_every_table_and_column():
    assert mpcplanner.load(SAMPLES / "format-2.mpc") == EVERY_FEATURE
    assert all(map(len, EVERY_FEATURE))


@pytest.mark.parametrize("name", FORMATS)
def test_every_feature_comes_back(tmp_path, name):
    assert through(EVERY_FEATURE, tmp_path / name) == EVERY_FEATURE


def test_every_feature_comes_back_from_its_frames():
    scenario = Scenario()
    for table in SCHEMA:
        scenario = scenario.with_frame(table, EVERY_FEATURE.frame(table))
    assert scenario == EVERY_FEATURE


def test_saving_a_folder_drops_emptied_tables_and_keeps_other_files(tmp_path, fertiliser):
    mpcplanner.save(EVERY_TABLE, tmp_path)
    # In two steps, since Wine ignores a rename that changes only the case.
    (tmp_path / "routes.csv").rename(tmp_path / "moving").rename(tmp_path / "Routes.CSV")
    (tmp_path / "modes.csv").rename(tmp_path / "Modes.tsv")
    own = {"notes.txt": "mine", "handling 2023.csv": "site,cost\nB1,9\n"}
    for name, text in own.items():
        (tmp_path / name).write_text(text)
    assert through(fertiliser, tmp_path) == fertiliser
    names = {file.name for file in tmp_path.iterdir()}
    assert "Routes.CSV" in names
    assert not names & {"routes.csv", "Modes.tsv", "taxes.csv", "changes.csv"}
    assert {name: (tmp_path / name).read_text() for name in own} == own


def test_no_saved_cell_runs_as_a_formula(tmp_path):
    scenario = build(sites="site,=own|=1+1,@x|+a,-b|-5,")
    mpcplanner.save(scenario, tmp_path)
    heading, *rows = (tmp_path / "sites.csv").read_text().splitlines()
    assert heading.endswith(",'=own")
    assert [(r.split(",")[0], r.split(",")[-1]) for r in rows] == [
        ("'=1+1", "'@x"),
        ("'+a", "'-b"),
        ("-5", ""),
    ]
    mpcplanner.save(scenario, tmp_path / "plan.xlsx")
    cell = openpyxl.load_workbook(tmp_path / "plan.xlsx")["sites"]["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


@pytest.mark.parametrize("place", [("Budget", "A1"), ("demand", "D2")])
def test_own_sheets_and_formulas_are_kept_in_a_backup(tmp_path, fertiliser, capsys, place):
    path, (sheet, cell) = tmp_path / "plan.xlsx", place
    mpcplanner.save(fertiliser, path)
    mpcplanner.save(fertiliser, path)
    assert list(tmp_path.iterdir()) == [path]
    book = openpyxl.load_workbook(path)
    (book[sheet] if sheet in book else book.create_sheet(sheet))[cell] = "=2*3"
    book.save(path)
    before = path.read_bytes()
    assert main(["convert", str(SAMPLES / "format-1.mpc"), str(path)]) == 0
    assert "plan (backup 1).xlsx" in capsys.readouterr().out
    assert (tmp_path / "plan (backup 1).xlsx").read_bytes() == before


@pytest.mark.parametrize("sites", [3, 6, 7])
def test_a_long_table_continues_on_another_sheet(tmp_path, monkeypatch, sites):
    monkeypatch.setattr(writer, "SHEET_ROWS", 3)
    scenario = Scenario([Table.of("sites", {"site": list("ABCDEFG"[:sites])})])
    assert through(scenario, tmp_path / "plan.xlsx") == scenario
    sheets = [s for s in openpyxl.load_workbook(tmp_path / "plan.xlsx") if "sites" in s.title]
    assert [sheet.max_row for sheet in sheets] == {3: [4], 6: [4, 4], 7: [4, 4, 2]}[sites]


def test_the_template_has_drop_downs_and_help(tmp_path):
    assert through(Scenario(), tmp_path / "template.xlsx") == Scenario()
    book = openpyxl.load_workbook(tmp_path / "template.xlsx")
    for table in SCHEMA.values():
        rules = book[table.name].data_validations.dataValidation
        headings = list(next(book[table.name].values))
        assert [rule.promptTitle for rule in rules if rule.prompt] == headings
        later = [column.name for column in table.columns if column.feature]
        assert set(table.by_name) - set(headings) <= {"closed", "diagram_x", "diagram_y", *later}
    lists = {
        (name, str(rule.sqref)[:2]): rule.formula1
        for name in ("sites", "demand")
        for rule in book[name].data_validations.dataValidation
    }
    assert lists["sites", "B2"] == '"factory,base,consumer"'
    assert "sites!$A$2" in lists["demand", "A2"]


def test_a_format_that_is_only_read_is_not_made_a_folder(tmp_path, capsys):
    assert main(["convert", str(SAMPLES / "format-1.mpc"), str(tmp_path / "plan.ods")]) == 2
    assert ".mpc or .xlsx" in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == []
