import numpy as np
import pandas as pd
import pytest

from mpcplanner import Scenario
from mpcplanner.scenario.table import Table
from tests.building import table


def test_names_are_text_whatever_they_look_like():
    sites = Table.of("sites", {"site": ["007", 7, "NA", "A-1", " A\xa01\u200b ", 8.0, "Sa\u0303o"]})
    assert list(sites["site"]) == ["007", "7", "NA", "A-1", "A 1", "8", "S\u00e3o"]


def test_text_in_a_number_column_stays_with_its_row_until_it_is_mended():
    rows = table("production", "site,cost|F,1|G,ask Finance")
    moved = table("production", "site|H").joined(rows).without([1])
    assert moved.cells("cost").tolist() == ["", "ask Finance"]
    assert moved.with_cells([1], "cost", 2) == table("production", "site,cost|H|G,2")


def test_an_edit_shares_the_other_columns_and_leaves_the_old_table_alone():
    old = table("production", "site,cost,note|F,1,x")
    new = old.with_cells([0], "cost", 0.275)
    assert (old.cell(0, "cost"), new.cell(0, "cost")) == (1, 0.275)
    assert new["note"] is old["note"]
    with pytest.raises(ValueError, match="read-only"):
        old["cost"][0] = 5


def test_a_frame_can_be_changed_and_put_back(fertiliser):
    frame = fertiliser.frame("blending")
    assert fertiliser.with_frame("blending", frame) == fertiliser
    frame.loc[frame.site == "B2", "capacity"] = 60
    assert list(fertiliser.with_frame("blending", frame)["blending"]["capacity"]) == [30, 60]
    assert list(fertiliser["blending"]["capacity"]) == [30, 50]


def test_missing_values_of_every_sort_are_blank():
    frame = pd.DataFrame({"site": ["F", None, pd.NA], "cost": pd.array([1, None, 3], "Int64")})
    production = Scenario().with_frame("production", frame)["production"]
    assert list(production["site"]) == ["F", "", ""]
    np.testing.assert_array_equal(production["cost"], [1, np.nan, 3])


def test_every_cell_of_a_frame_can_be_edited_without_touching_the_scenario(fertiliser):
    before = fertiliser["sites"].row(0)
    sites = fertiliser.frame("sites")
    sites.loc[0, ["site", "region", "capacity"]] = "Alby", "North", 5.0
    assert fertiliser.with_frame("sites", sites)["sites"].cell(0, "region") == "North"
    assert fertiliser["sites"].row(0) == before
