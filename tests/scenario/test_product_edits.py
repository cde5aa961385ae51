import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mpcplanner.scenario.edits import EditRefused
from mpcplanner.scenario.product_edits import (
    add_component,
    balanced,
    percent_ranges,
    percentages,
    pure_contents,
    set_percent_ranges,
    set_percentages,
)
from mpcplanner.scenario.quality_edits import grade_in_name
from tests.building import build


@pytest.mark.parametrize(
    ("written", "expected"), [("72.5|M,B,27.5", [90, 10]), ("0.725|M,B,0.275", [0.9, 0.1])]
)
def test_a_recipe_is_shown_in_percent_and_stays_in_its_own_scale(written, expected):
    scenario = build(recipes=f"blend,component,share|M,A,{written}")
    assert percentages(scenario, "M").tolist() == [72.5, 27.5]
    changed = set_percentages(scenario, "M", np.array([90.0, 10.0]))
    assert changed["recipes"]["share"].tolist() == expected


def test_a_lone_small_percentage_is_not_taken_for_a_fraction():
    scenario = set_percentages(build(recipes="blend,component,share|M,A,100"), "M", np.array([1.0]))
    assert percentages(scenario, "M").tolist() == [1]


def test_the_other_shares_keep_their_ratios():
    assert balanced(np.array([60.0, 20.0, 40.0]), 2).tolist() == [45, 15, 40]


@given(st.lists(st.floats(0, 100), min_size=2, max_size=6))
def test_balanced_shares_add_up(shares):
    result = balanced(np.array(shares), 0)
    assert result.sum() == pytest.approx(100, abs=1e-9)
    assert result[0] == shares[0]
    assert result.min() >= 0


def test_a_blend_cannot_go_into_itself(fertiliser):
    with pytest.raises(EditRefused, match="would go into itself"):
        add_component(fertiliser, "A", "Mix")


def test_a_range_is_written_beside_fixed_shares_in_the_recipes_own_unit():
    heading = "blend,component,share,minimum_share,maximum_share"
    scenario = build(recipes=f"{heading}|M,A,73,,|M,B,,18,27|M,C,,,9")
    ranges = percent_ranges(scenario, "M")
    assert ranges.tolist() == [[73, 73], [18, 27], [0, 9]]
    ranges[1, 1] = 30
    edited = set_percent_ranges(scenario, "M", ranges)
    assert edited == build(recipes=f"{heading}|M,A,73,,|M,B,,18,30|M,C,,,9")
    assert pure_contents(edited["recipes"], "M") == {}


def test_percentages_too_small_to_read_as_such_become_fractions():
    scenario = build(recipes="blend,component,maximum_share|M,A,50|M,B,1")
    edited = set_percent_ranges(scenario, "M", np.array([[0, 0.5], [0, 1]]))
    assert edited["recipes"]["maximum_share"].tolist() == [0.005, 0.01]


@pytest.mark.parametrize(
    ("name", "grade"),
    [
        ("20-05-20", [20, 5, 20]),
        ("NPK 4-14-8 + Zn", [4, 14, 8]),
        ("2024-05-20", []),
        ("60-60-60", []),
        ("12-10-18-4", []),
    ],
)
def test_a_grade_is_read_from_a_name(name, grade):
    assert list(grade_in_name(build(), name).values()) == grade
