import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mpcplanner.files.numbers import AmbiguousNumber, NumberColumn, read_number, shown_mark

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
    assert NumberColumn(["-22,759"], small=True).values().tolist() == [-22.759]


@given(st.floats(allow_nan=False))
def test_every_digit_is_kept(value):
    assert read_number(repr(value), ".") == read_number(repr(value).replace(".", ","), ",") == value


@given(st.lists(st.text("0123456789.-+e", max_size=7), max_size=4), st.sampled_from(".,"))
def test_a_column_reads_as_its_cells_do(cells, mark):
    alone = [np.nan if (value := read_number(cell, mark)) is None else value for cell in cells]
    np.testing.assert_equal(NumberColumn(cells).values(mark), alone)
