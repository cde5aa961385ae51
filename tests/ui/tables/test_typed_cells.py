"""Sums, units and words, typed or pasted where a number belongs."""

import math

import pytest

from mpcplanner.scenario.schema import SCHEMA
from mpcplanner.scenario.table import Table
from mpcplanner.ui.tables.blocks import read_block
from mpcplanner.ui.widgets.number_field import NumberField
from tests.ui import hands


def test_in_a_tables_cells(qapp):
    cells = {"cost": ["=660*1.1", "$ -", "=1/0"], "capacity": ["unlimited", "1200 t", "=2^3"]}
    table = Table.of("production", read_block(Table.of("production"), cells, "."))
    assert table.cells("cost").tolist() == [726, 0, "=1/0"]
    assert table.cells("capacity").tolist() == ["", 1200, 8]


@pytest.mark.parametrize(
    ("text", "value"), [("=660*1.1", 726), ("1200 t", 1200), ("unlimited", math.nan), ("=A1", 5)]
)
def test_in_a_forms_field(qtbot, text, value):
    column = SCHEMA["production"].by_name["capacity"]
    qtbot.addWidget(field := NumberField(5, column.blank, column.low, column.high, column=column))
    field.show()
    hands.activate(field)
    field.selectAll()
    hands.write(text + "\n")
    assert field.value() == pytest.approx(value, nan_ok=True)
