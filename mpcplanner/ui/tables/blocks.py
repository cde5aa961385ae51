"""Blocks of typed or pasted cells: reading them as their columns ask, and writing them in."""

from collections.abc import Mapping, Sequence
from itertools import zip_longest
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mpcplanner.arrays import Ints, Texts
from mpcplanner.readable import squeezed
from mpcplanner.scenario.edits import EditRefused, add_rows, set_cells
from mpcplanner.scenario.numbers import NumberColumn, shown_mark
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.schema import BY_PERIOD, Type
from mpcplanner.scenario.table import Cell, Table, as_text
from mpcplanner.scenario.typed_cells import with_unlimited_as_blank
from mpcplanner.ui.widgets.number_text import with_sums_worked_out

Rows = list[list[Cell]]  # as they are on the clipboard
Cells = Mapping[str, Sequence[Cell]]  # equally long columns by name, not yet read
Block = Mapping[str, NDArray[Any]]  # the same, read


def write_block(scenario: Scenario, table: str, rows: Ints, added: int, block: Block) -> Scenario:
    """The block's first cells go into `rows`, and its last `added` make new rows."""
    known = scenario[table].schema.by_name
    periods = _periods(scenario[table], rows, added, block)
    block = {
        name: with_unlimited_as_blank(values, known[name], periods) if name in known else values
        for name, values in block.items()
    }
    if len(rows):
        scenario = set_cells(scenario, table, rows, {c: v[: len(rows)] for c, v in block.items()})
    if added:
        new = Table.of(table, {column: values[len(rows) :] for column, values in block.items()})
        scenario = add_rows(scenario, table, new)
    return scenario


def _periods(table: Table, rows: Ints, added: int, block: Block) -> Texts | str:
    """What each line of the block is for, once it is written."""
    if table.name not in BY_PERIOD:
        return ""
    if "period" in block:
        return Table.of(table.name, {"period": block["period"]})["period"]
    return np.append(table["period"][rows], np.full(added, "", dtype=object))


def read_block(table: Table, cells: Cells, decimal: str | None) -> Block:
    """Raises AmbiguousNumber for the likes of 1,000, unless its neighbours or `decimal` tell."""
    known = table.schema.by_name
    numbers = {
        name: NumberColumn(with_sums_worked_out(values), known[name])
        for name, values in cells.items()
        if name in known and known[name].type is Type.NUMBER
    }
    mark = shown_mark(numbers.values()) or decimal
    block = {name: np.array(values, dtype=object) for name, values in cells.items()}
    for name, column in numbers.items():
        values, unread = column.values(shown_mark([column]) or mark), column.unread()
        values = np.where(column.is_unlimited, known[name].default or 0, values)
        block[name] = values if unread is None else np.where(unread == "", values, unread)
    return block


def headings_of(table: Table, rows: Rows) -> list[str] | None:
    """The columns that the first row names, if it is a row of headings."""
    named = {squeezed(column.label): column.name for column in table.schema.columns}
    named |= {squeezed(column): column for column in table.columns}
    named = {squeezed(c.label): c.name for c in table.schema.columns} | named
    headings = [as_text(cell).strip() for cell in rows[0]]
    recognised = sum(squeezed(heading) in named for heading in headings)
    if len(rows) < 2 or recognised < (1 if len(headings) <= 2 else 2):
        return None
    return [named.get(squeezed(heading), heading) for heading in headings]


def by_column(names: Sequence[str], rows: Rows) -> Cells:
    """Refuses to drop a filled column for want of a name."""
    columns: dict[str, Sequence[Cell]] = {}
    for name, cells in zip_longest(names[: len(rows[0])], zip(*rows, strict=True)):
        if name in columns:
            raise EditRefused(f"Two of the copied columns are headed “{name}”. Rename one.")
        if name:
            columns[name] = cells
        elif any(cell != "" for cell in cells):
            raise EditRefused(
                "One of the copied columns has no heading. Give it one."
                if name == ""
                else f"The copied cells are {len(rows[0])} columns wide, but there is room for "
                f"{len(names)}. Start further left, or copy their headings with them."
            )
    return columns


def tiled(rows: Rows, height: int, width: int) -> Rows:
    """Repeated over a selection, in each direction in which it fits a whole number of times."""
    down = height // len(rows) if height % len(rows) == 0 else 1
    across = width // len(rows[0]) if width % len(rows[0]) == 0 else 1
    return [row * across for row in rows] * down
