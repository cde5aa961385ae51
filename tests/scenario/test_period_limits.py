"""Too many periods are refused from the lengths of the tables, before any is worked out."""

import pytest

import mpcplanner
from mpcplanner.scenario import periods
from mpcplanner.scenario.checks import check
from mpcplanner.scenario.dividing import Division, divide
from mpcplanner.scenario.edits import EditRefused
from mpcplanner.scenario.problems import InputError
from mpcplanner.scenario.table import Table
from tests.year import THREE_MONTHS


def names(count):
    return [f"N{n}" for n in range(count)]


def sized(count, routes=2, products=1, calendar=0, where=""):
    row = {"period": "N0", "table": "routes", "where": where, "column": "cost", "operation": "add"}
    return THREE_MONTHS.with_tables(
        Table.of("periods", {"period": names(count)}),
        Table.of("routes", {"route": names(routes)}),
        Table.of("products", {"product": names(products)}),
        Table.of("calendar", {name: [cell] * calendar for name, cell in row.items()}),
    )


@pytest.fixture(autouse=True)
def no_period_is_worked_out(monkeypatch):
    monkeypatch.setattr(periods, "_work_out", lambda *_: pytest.fail("a period was worked out"))


@pytest.mark.parametrize(
    ("sizes", "table", "words"),
    [
        ((1001,), "periods", "There are 1,001 periods, and the limit is 1,000."),
        ((365, 1000, 40), "routes", "Routes times products times periods come to 14,600,000"),
        ((1000, 13_000, 0), "routes", "Its 13,000 rows hold in each of 1,000 periods"),
        ((12, 2, 1, 250_001), "calendar", "It has 250,001 rows, and the limit is 250,000."),
        ((12, 20_000, 1, 6000, "mode=road"), "calendar", "would look through 120,000,000 rows"),
    ],
)
def test_the_refusal_names_the_table_the_size_and_a_remedy(sizes, table, words):
    (problem,) = check(scenario := sized(*sizes))
    assert (problem.table, problem.is_error) == (table, True)
    assert words in problem.message and problem.remedy
    with pytest.raises(InputError):
        mpcplanner.solve(scenario)


def test_a_division_that_would_be_too_large_is_not_made():
    with pytest.raises(EditRefused, match="The routes would be too large"):
        divide(sized(0, 10_000, 30), Division(names(52)))
