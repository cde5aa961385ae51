import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mpcplanner.files.sums import read_sum
from mpcplanner.scenario.numbers import AmbiguousNumber, NumberColumn, read_number, shown_mark
from mpcplanner.scenario.schema import SCHEMA

LATITUDE = SCHEMA["sites"].by_name["latitude"]
TYPED = {
    "1,5": 1.5, "1.5": 1.5, " 12 ": 12, ",5": 0.5, "0,125": 0.125, "1234,567": 1234.567,
    "1.234,56": 1234.56, "1,234.56": 1234.56, "1.234.567": 1234567, "12,34,567": 1234567,
    "1 234,5": 1234.5, "1\u202f234": 1234, "1\xa0234": 1234, "1’234.5": 1234.5,
    "R$ 1.234,50": 1234.5, "$5": 5, "-$5": -5, "R$ -5": -5, "12,5 €": 12.5, "USD 3": 3,
    "27%": 0.27, "27,5 %": 0.275, "(40)": -40, "$ (1,200.50)": -1200.5, "40-": -40, "−3": -3,
    "1e9": 1e9, "1,5E+03": 1500, "inf": math.inf, "-∞": -math.inf,
}  # fmt: skip


@pytest.mark.parametrize(("text", "value"), TYPED.items())
def test_a_number_with_one_reading(text, value):
    assert read_number(text) == read_number(text, ",") == read_number(text, ".") == value


@pytest.mark.parametrize(
    "text", ["", "-", ".", "nan", "n/a", "1,2,3", "1_0", "12 t", "1 2", "--1", "2024-01-05", "10²"]
)
def test_no_number(text):
    assert read_number(text) is None


def test_a_lone_thousand_is_never_guessed():
    with pytest.raises(AmbiguousNumber) as raised:
        read_number("1,000")
    assert raised.value.values == {".": 1000, ",": 1}
    assert (read_number("1,000", "."), read_number("1,000", ",")) == (1000, 1)


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1,000", "2,5"], [1, 2.5]),
        (["1,000", "2.5"], [1000, 2.5]),
        (["1.000", "1.200.000", "", 3.5], [1000, 1.2e6, np.nan, 3.5]),
        (["1.000", "0.250"], [1, 0.25]),
    ],
)
def test_neighbours_settle_it(cells, values):
    column = NumberColumn(cells)
    np.testing.assert_equal(column.values(shown_mark([column])), values)


def test_neighbours_that_disagree_settle_nothing():
    assert shown_mark([NumberColumn(["1,000", "2,5", "2.5"])]) is None


def test_degrees_have_no_thousands():
    assert NumberColumn(["-22,759"], LATITUDE).values().tolist() == [-22.759]


@given(st.floats(allow_nan=False))
def test_every_digit_is_kept(value):
    assert read_number(repr(value), ".") == read_number(repr(value).replace(".", ","), ",") == value


@given(st.lists(st.text("0123456789.-+e", max_size=7), max_size=4), st.sampled_from(".,"))
def test_a_column_reads_as_its_cells_do(cells, mark):
    alone = [np.nan if (value := read_number(cell, mark)) is None else value for cell in cells]
    np.testing.assert_equal(NumberColumn(cells).values(mark), alone)


CAPACITY, COST = (SCHEMA["production"].by_name[name] for name in ("capacity", "cost"))
DISTANCE = SCHEMA["routes"].by_name["distance"]


def read(column, *cells):
    """Each cell as a number, "" for a blank, or its text where it is not understood."""
    numbers = NumberColumn(cells, column)
    unread = numbers.unread()
    texts = [""] * len(cells) if unread is None else unread
    return [t if math.isnan(v) else v for v, t in zip(numbers.values("."), texts, strict=True)]


def test_coordinates_are_no_evidence_for_quantities():
    assert shown_mark([NumberColumn(["-22.72"], LATITUDE), NumberColumn(["1.500"])]) is None


def test_unlimited_is_blank_only_where_a_blank_is_unlimited():
    assert read(CAPACITY, "Unlimited", "sem limite", "-", 4.0) == ["", "", "-", 4]
    assert read(COST, "unlimited") == ["unlimited"]


def test_an_accounting_dash_is_zero():
    assert read(COST, "$ -", " R$ -   ", "- €") == [0, 0, 0]


def test_a_unit_is_dropped_unless_it_changes_the_number():
    assert read(CAPACITY, "1200 t", "3.5 Tonnes", "7", "500 kg") == [1200, 3.5, 7, "500 kg"]
    assert read(CAPACITY, "2 kt", "5k", "9 t/day", "3 km") == ["2 kt", "5k", "9 t/day", "3 km"]
    assert read(CAPACITY, "1,200.5m³") == [1200.5]
    assert read(COST, "$12/t", "12 USD/t", "9 per ton", "12 t") == [12, 12, 9, "12 t"]
    assert read(COST, "0.2/km") == ["0.2/km"]
    assert read(DISTANCE, "100 mi", "5 km", "6 km") == [160.9344, 5, 6]


def test_a_thousand_with_a_unit_is_still_never_guessed():
    with pytest.raises(AmbiguousNumber) as raised:
        NumberColumn(["1.200 t"], CAPACITY).values()
    assert raised.value.values == {".": 1.2, ",": 1200}


@pytest.mark.parametrize(
    "text",
    ["22°43'30\"S", "22º 43’ 30” s", "S 22 43 30", "-22°43'30''", "22°43,5'S", "22.725° S"],
)
def test_degrees_and_minutes(text):
    assert read(LATITUDE, text) == [-22.725]


@pytest.mark.parametrize("text", ["47°11'W", "22°61'S", "22.5°30'S", "-22°43'S", "S"])
def test_no_latitude(text):
    assert read(LATITUDE, text) == [text]


SUMS = {
    "=660*1.1": 726, "= 1 + 2*3": 7, "=(1+2)*3": 9, "=10-4-3": 3, "=12/4/3": 1, "=-2^2": 4,
    "=2^3^2": 64, "=200*110%": 220, "=2*-3": -6, "=1,200.5×2": 2401, "=1e3+1": 1001,
}  # fmt: skip


@pytest.mark.parametrize(("text", "value"), SUMS.items())
def test_a_sum_is_worked_out_as_in_a_spreadsheet(text, value):
    assert read_sum(text, ".") == value


@pytest.mark.parametrize(
    "text", ["1+1", "=", "=1+", "=(1", "=1)", "=1/0", "=9^9^9^9", "=A1*2", "=1 2", "=(-1)^0.5"]
)
def test_no_sum(text):
    assert read_sum(text, ".") is None


@given(st.text("0123456789.,+-*/^()% e", max_size=12))
def test_any_sum_gives_a_finite_number_or_none(text):
    assert (value := read_sum("=" + text, ",")) is None or math.isfinite(value)
