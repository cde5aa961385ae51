import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mpcplanner.scenario.changes import BadChange, Change
from mpcplanner.scenario.changes.replay import replay
from mpcplanner.scenario.changes.where import Where, parse_where
from mpcplanner.scenario.changes.wording import described
from mpcplanner.scenario.schema import OPERATIONS, SCHEMA
from mpcplanner.scenario.table import clean_name
from tests.random_scenarios import random_scenario

awkward = st.text(st.sampled_from(' ;="#>12a\n\u0338\u037e') | st.characters(), max_size=8)
columns = sorted({"region", *(name for table in SCHEMA.values() for name in table.by_name)})
words = st.sampled_from(["", "B0", "A", "R0", "N", "road", "0", "1.5", "-1", "inf", "1e999", "nan"])
terms = st.lists(st.tuples(st.sampled_from(columns), words), max_size=2).map(tuple)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("", Where()),
        (" site = B2 ;blend=Mix; ", Where((("site", "B2"), ("blend", "Mix")))),
        ("site==A1", Where((("site", "=A1"),))),
        ('site="a; b=""c"""', Where((("site", 'a; b="c"'),))),
        ('site=6" pipe', Where((("site", '6" pipe'),))),
        ("product=; #2", Where((("product", ""),), 2)),
        ("#=2", Where((("#", "2"),))),
    ],
)
def test_reading(text, expected):
    assert parse_where(text) == expected


@pytest.mark.parametrize("text", ["B2", 'site="B2', 'site="B"2', "#0", "#1; #2"])
def test_what_cannot_be_read_has_a_cause_and_a_remedy(text):
    with pytest.raises(BadChange) as raised:
        parse_where(text)
    assert raised.value.message and raised.value.remedy


@settings(max_examples=200)
@given(
    st.lists(st.tuples(awkward, awkward), max_size=3),
    st.none() | st.integers(1, 99),
    st.sampled_from(["", " "]),
)
def test_any_names_survive_being_written_stored_and_read(pairs, nth, pad):
    where = Where(tuple((clean_name(name), pad + clean_name(value)) for name, value in pairs), nth)
    assert parse_where(clean_name(str(where))) == where


@pytest.mark.parametrize(
    "text", ['"' * 100_001, " " * 100_000 + "x", 'a="' + '""' * 50_000, ";" * 50_000]
)
def test_long_rubbish_does_not_hang(text):
    (fault,) = replay(random_scenario(0), [Change("W", "sites", text + ";x", "", "remove")]).faults
    assert fault.column == "where"


@settings(max_examples=300)
@given(
    st.sampled_from(list(SCHEMA)),
    st.lists(awkward, max_size=3).map("=".join) | terms.map(lambda found: str(Where(found))),
    st.sampled_from(["", *columns]),
    st.sampled_from(["", *OPERATIONS]),
    words,
)
def test_any_change_is_carried_out_or_reported(table, where, column, operation, value):
    change = Change("W", table, where, column, operation, value)
    played = replay(random_scenario(3), [change, change])
    assert all(fault.message and fault.remedy for fault in played.faults)
    assert described(change)
