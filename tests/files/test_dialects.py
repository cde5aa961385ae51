"""Saving over a folder keeps each file as its owner's spreadsheet expects it."""

import tempfile
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mpcplanner
from mpcplanner.scenario.edits import set_cells
from tests.building import build
from tests.files.test_round_trips import tables, without_new_columns

DEMAND = "site;product;quantity;shortage_penalty\r\nSão Paulo;A;{};\r\n"


def saved_again(folder, edit=lambda scenario: scenario, **reading):
    scenario = edit(mpcplanner.load(folder, **reading))
    mpcplanner.save(scenario, folder)
    assert mpcplanner.load(folder, encoding=reading.get("encoding")) == scenario


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("demand.csv", DEMAND.format("2,5").encode("cp1252")),
        ("demand.csv", DEMAND.format("2.5").encode("utf-8-sig")),
        ("demand.csv", DEMAND.format("2,5").encode()),
        ("demand.csv", ("sep=;\r\n" + DEMAND.format("2,5")).encode("cp1252")),
        ("demand.csv", DEMAND.replace(";", ",").format('"2,5"').encode("cp1252")),
        ("demand.csv", DEMAND.replace(";", "|").replace("\r", "").format("2.5").encode()),
        ("Demand.tsv", DEMAND.replace(";", "\t").format("2,5").encode("utf-16")),
        ("demand.csv", ("\ufeff" + DEMAND.format("2,5")).encode("utf-16-be")),
    ],
)
def test_an_unchanged_file_is_written_byte_for_byte(tmp_path, name, content):
    (tmp_path / name).write_bytes(content)
    saved_again(tmp_path)
    assert (tmp_path / name).read_bytes() == content


def test_a_code_page_that_had_to_be_named_is_kept(tmp_path):
    content = DEMAND.replace("São Paulo", "Łódź").format("2,5").encode("cp1250")
    (tmp_path / "demand.csv").write_bytes(content)
    saved_again(tmp_path, encoding="cp1250")
    assert (tmp_path / "demand.csv").read_bytes() == content


def test_a_name_that_the_code_page_lacks_makes_the_file_unicode_for_excel(tmp_path):
    (tmp_path / "demand.csv").write_bytes(DEMAND.format("2,5").encode("cp1252"))
    saved_again(tmp_path, lambda old: set_cells(old, "demand", [0], {"site": "Łódź"}))
    expected = DEMAND.replace("São Paulo", "Łódź").format("2,5").encode("utf-8-sig")
    assert (tmp_path / "demand.csv").read_bytes() == expected


def test_new_figures_and_files_follow_the_folder_and_are_never_asked_about(tmp_path):
    (tmp_path / "demand.csv").write_bytes(DEMAND.format("3").encode("cp1252"))
    new = {
        "demand": "site,product,quantity|São Paulo,A,1.125",
        "changes": "whatif,table,column,operation,value|Preço,routes,cost,add,-0.5",
    }
    saved_again(tmp_path, lambda old: build(old, **new))
    assert (tmp_path / "demand.csv").read_bytes() == DEMAND.format("1,1250").encode("cp1252")
    last_line = (tmp_path / "changes.csv").read_bytes().splitlines(keepends=True)[-1]
    assert last_line == "Preço;routes;;cost;add;-0,5\r\n".encode("cp1252")


@settings(max_examples=40)
@given(
    st.sampled_from(["sites", "demand", "routes", "recipes"])
    .flatmap(tables)
    .map(without_new_columns),
    st.sampled_from(";\t|,"),
    st.sampled_from(['"2,5"', "2.5", "2"]),
    st.sampled_from(["cp1252", "utf-8", "utf-8-sig", "utf-16"]),
)
def test_any_table_comes_back_in_any_dialect(table, delimiter, number, encoding):
    with tempfile.TemporaryDirectory() as name:
        text = DEMAND.replace(";", delimiter).format(number)
        Path(name, "demand.csv").write_bytes(text.encode(encoding))
        saved_again(Path(name), lambda old: old.with_tables(table))


def test_a_decimal_mark_that_shows_only_far_down_is_kept(tmp_path):
    content = (DEMAND.format(1) + "B;A;1;\r\n" * 20_000 + "C;A;2.5;\r\n").encode("cp1252")
    (tmp_path / "demand.csv").write_bytes(content)
    saved_again(tmp_path)
    assert (tmp_path / "demand.csv").read_bytes() == content
