import json
from dataclasses import replace

import pytest

from mpcplanner.files.grid import Area
from mpcplanner.files.importing.block import Block
from mpcplanner.files.importing.mapping import Filter, Source
from mpcplanner.files.importing.saved_mappings import SavedImport, first_steps, remember
from mpcplanner.files.importing.steps import review
from mpcplanner.log import state_folder
from tests.building import build
from tests.files.importing.trial import EMPTY, Import, blocks_of


def recalled(file, *texts):
    blocks = [block for text in texts for block in blocks_of(text)]
    return [step for step in first_steps(blocks, EMPTY, file) if step.saved_for]


def test_a_mapping_is_remembered_under_next_years_headings():
    text, filters = "Cidade;Tipo;Produto;Vendas 2024|A;x;P;1", {"Tipo": Filter(("y",))}
    done = Import(text, filters=filters, skip_faulty=True)
    remember(SavedImport.of("2024.csv", done.steps))
    (found,) = recalled("2025.csv", "a;b", "CIDADE;Tipo;Produto;Vendas 2025")
    expected = replace(done.mapping, skip_faulty=False).with_source("site", Source("CIDADE"))
    assert found.mapping == expected.with_source("quantity", Source("Vendas 2025"))
    assert recalled("2025.csv", "From;To;Cost|A;B;1") == []


def test_a_remembered_column_that_is_gone_stops_the_import():
    remember(SavedImport.of("plants.csv", Import("Plant;Product;Cost;Capacity|A;P;1;2").steps))
    second = Import("Plant;Product;Cost;Room|A;P;1;2")
    second.use(recalled("plants.csv", "Plant;Product;Cost;Room|A;P;1;2")[0].mapping)
    assert second.said("error") == "Capacity came from “Capacity”, which this sheet lacks."


def test_tables_are_found_again_after_they_have_grown_and_moved():
    done = Import("Urea|From;X;Y|A;1;2||Potash|From;X;Y|A;3;4")
    saved = SavedImport.of("freight.csv", done.steps)
    blocks = blocks_of("Potash|From;X;Y;Z|A;5;6;7|B;1;1;1||Urea|From;X;Y;Z|A;;8;")
    table = review(saved.steps("freight.csv", blocks), EMPTY).scenario["route_products"]
    assert table["cost"][table["product"] == "Urea"].tolist() == [8]
    assert len(table) == 7


@pytest.mark.parametrize(("cells", "sites"), [("B1:D3", "ABC"), ("B1:D2", "A")])
def test_a_chosen_range_grows_only_if_it_ended_with_the_data(cells, sites):
    text = "x;Site;Product;Qty|1;A;P;1|1;B;P;2"
    done = Import([Block(blocks_of(text)[0].grid, Area.named(cells), is_chosen=True)])
    steps = SavedImport.of("a.csv", done.steps).steps("a.csv", blocks_of(text + "|1;C;P;4"))
    assert review(steps, EMPTY).scenario["demand"]["site"].tolist() == list(sites)


def test_what_the_first_release_remembered_still_applies():
    def source(column, constant="", factor=1.0):
        return {"column": column, "constant": constant, "suffix": "", "factor": factor}

    mapping = {
        "table": "demand",
        "sources": {"site": source("Town"), "product": source("", "Diesel"),
                    "quantity": source("People", factor=0.5)},
        "matrix_labels": None, "filled_down": [], "decimal": None, "totals": "ask", "add_up": False,
        "filters": {"Town": {"values": ["B"], "only": False, "low": None, "high": None}},
        "keep_other_columns": False, "names": {}, "create_missing": True, "new_kind": "",
        "replaces": False, "skip_faulty": False,
    }  # fmt: skip
    entry = {"file": "a.csv", "sheet": "a.csv", "top": 0, "headings": ["Town", "People"]}
    (state_folder() / "import-mappings.json").write_text(json.dumps([entry | {"mapping": mapping}]))
    demand = review(recalled("a.csv", "Town;People|A;8|B;2"), EMPTY).scenario["demand"]
    assert (demand["product"].tolist(), demand["quantity"].tolist()) == (["Diesel"], [4])


@pytest.mark.parametrize("text", ["", "{", "7", "[7]", '[{"mapping": {"table": "x"}}]'])
def test_a_damaged_memory_is_no_obstacle(text):
    (state_folder() / "import-mappings.json").write_text(text)
    sheet = "Site;Product;Qty|A;P;1"
    assert recalled("a.csv", sheet) == []
    remember(SavedImport.of("a.csv", Import(sheet).steps))
    assert recalled("a.csv", sheet)[0].mapping == Import(sheet).mapping


def test_a_period_that_came_from_the_sheets_name_follows_it():
    text, scenario = "Customer;Product;Demand|A;P;1", build(periods="period|Jan|Feb")
    saved = SavedImport.of("a.xlsx", Import(blocks_of(text, name="Jan"), scenario).steps)
    steps = saved.steps("a.xlsx", blocks_of(text, name="Feb"))
    assert review(steps, scenario).scenario["demand"]["period"].tolist() == ["Feb"]
