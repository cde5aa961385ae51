import pytest

from mpcplanner.scenario.period_dates import matching_period, period_date


@pytest.mark.parametrize(
    ("text", "date"),
    [
        ("Jan", (None, 1, None)),
        ("Março", (None, 3, None)),
        ("fev/27", (2027, 2, None)),
        ("Dec-27", (2027, 12, None)),
        ("agosto de 2027", (2027, 8, None)),
        ("2027-01", (2027, 1, None)),
        ("02/2027", (2027, 2, None)),
        ("2027-02-01 00:00:00", (2027, 2, 1)),
        ("01/02/2027", (2027, 2, 1)),
        ("2/1/2027", (2027, 2, 1)),
        *((text, None) for text in ("", "Q1", "2027", "7", "2027-13", "Janet", "1.5", "46388")),
    ],
)
def test_dates(text, date):
    assert period_date(text) == date


@pytest.mark.parametrize(
    ("text", "names", "meant"),
    [
        ("2027-02-01", "Jan Feb", "Feb"),
        ("2027-02-01", "jan/27 fev/27 fev/28", "fev/27"),
        ("Feb-27", "2027-01 2027-02", "2027-02"),
        ("fev", "2027-01-01 2027-02-01", "2027-02-01"),
        ("01/02/2027", "2027-01 2027-02", "2027-02"),
        ("2026-02-27", "jan/27 feb/27", "feb/27"),
        ("27-Feb", "jan/27 feb/27", "feb/27"),
        ("feb/27", "2026-01-27 2026-02-27", "2026-02-27"),
        ("46419", "2027-01 2027-02", "2027-02"),
        ("Q1", "Q1 Q2", "Q1"),
        ("Jan", "2027-01 2028-01", None),
        ("2028-01-01", "2027-01 2027-02", None),
        ("2027-01-15", "Jan Feb", None),
        ("1", "01 02", None),
    ],
)
def test_a_date_matches_the_one_period_that_it_can_mean(text, names, meant):
    assert matching_period(text, names.split()) == meant
