import math

import pytest

from mpcplanner import readable
from mpcplanner.readable import Money


@pytest.mark.parametrize(
    ("show", "value", "text"),
    [
        (readable.quantity, 30, "30"),
        (readable.quantity, 74.074, "74.07"),
        (readable.quantity, 0.00123, "0.00123"),
        (readable.quantity, 1234567.8, "1,234,568"),
        (readable.quantity, -1e-15, "0"),
        (Money(), 0.5, "0.50"),
        (Money(), -math.inf, "-∞"),
        (readable.compact, 262_855_397_618.81, "263bn"),
        (readable.compact, 999_999, "1M"),
        (readable.compact, 12_340, "12.3k"),
        (readable.percent, 0.99999, "99.9%"),
        (readable.percent, 1, "100%"),
    ],
)
def test_figures_read_well(show, value, text):
    assert show(value) == text


def test_money_stands_after_its_currency_and_its_sign_before_both():
    assert Money("R$")(-1234.5) == "-R$ 1,234.50"
    assert Money("€").compact(4_500_000) == "€4.5M"
    assert Money("USD").signed(-2) == "−USD 2.00"
    assert Money()(485) == "485.00"
    assert [Money("$")(value) for value in (float("nan"), float("inf"))] == ["", "∞"]
    assert Money('R$"').number_format("#,##0") == '"R$ "#,##0'
