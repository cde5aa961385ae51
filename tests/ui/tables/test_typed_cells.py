"""Sums, units and words, typed or pasted where a number belongs."""

import math

import numpy as np
import pytest

from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.schema import SCHEMA
from mpcplanner.scenario.table import Table
from mpcplanner.ui.tables.blocks import read_block, write_block
from mpcplanner.ui.widgets.number_field import NumberField
from tests.ui import hands


def test_in_a_tables_cells(qapp):
    cells = {"cost": ["=660*1.1", "$ -", "=1/0"], "capacity": ["unlimited", "1200 t", "=2^3"]}
    block = read_block(Table.of("production"), cells, ".")
    table = write_block(Scenario(), "production", np.arange(0), 3, block)["production"]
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


def test_a_long_fraction_is_shown_short_and_edited_whole(qtbot):
    qtbot.addWidget(field := NumberField(50_000 / 12))
    assert field.text() == "4,166.6667"
    field.show()
    hands.activate(field)
    assert float(field.text()) == field.value() == 50_000 / 12
    field.set_value(4166.66667)
    assert field.text() == "4166.66667"
