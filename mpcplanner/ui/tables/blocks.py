"""Blocks of typed or pasted cells: reading them as their columns ask, and writing them in."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mpcplanner.arrays import Ints
from mpcplanner.files.headings import plain
from mpcplanner.files.numbers import NumberColumn, shown_mark
from mpcplanner.scenario.edits import EditRefused, add_rows, set_cells
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.schema import Type
from mpcplanner.scenario.table import Cell, Table, as_text

Block = Mapping[str, NDArray[Any]]  # equally long columns, by name


def write_block(scenario: Scenario, table: str, rows: Ints, added: int, block: Block) -> Scenario:
    """The block's first cells go into `rows`, and its last `added` make new rows."""
    if len(rows):
        scenario = set_cells(scenario, table, rows, {c: v[: len(rows)] for c, v in block.items()})
    if added:
        new = Table.of(table, {column: values[len(rows) :] for column, values in block.items()})
        scenario = add_rows(scenario, table, new)
    return scenario


def read_block(table: Table, cells: Mapping[str, Sequence[Cell]], decimal: str | None) -> Block:
    """Raises AmbiguousNumber for the likes of 1,000, unless its neighbours or `decimal` tell."""
    known = table.schema.by_name
    numbers = {
        name: NumberColumn(values, small=known[name].unit in ("degrees", "share"))
        for name, values in cells.items()
        if name in known and known[name].type is Type.NUMBER
    }
    mark = shown_mark(numbers.values()) or decimal
    block = {name: np.array(values, dtype=object) for name, values in cells.items()}
    for name, column in numbers.items():
        values, unread = column.values(shown_mark([column]) or mark), column.unread()
        block[name] = values if unread is None else np.where(unread == "", values, unread)
    return block


def columns_for(
    table: Table, rows: list[list[Cell]], left: int
) -> tuple[dict[str, Sequence[Cell]], bool]:
    """The pasted cells by the column that they go into, and whether a heading row said so."""
    named = {plain(column): column for column in table.columns}
    headings = [as_text(cell).strip() for cell in rows[0]]
    recognised = sum(plain(heading) in named for heading in headings)
    if len(rows) > 1 and recognised and (recognised > 1 or len(headings) <= 2):
        return _by_heading([named.get(plain(h), h) for h in headings], rows[1:]), True
    room = list(table.columns)[left:]
    columns = list(zip(*rows, strict=True))
    if any(cell != "" for column in columns[len(room) :] for cell in column):
        raise EditRefused(
            f"The copied cells are {len(columns)} columns wide, but there is room for {len(room)}. "
            "Start further left, or copy their headings with them."
        )
    return dict(zip(room, columns, strict=False)), False


def _by_heading(headings: list[str], rows: list[list[Cell]]) -> dict[str, Sequence[Cell]]:
    columns: dict[str, Sequence[Cell]] = {}
    for heading, cells in zip(headings, zip(*rows, strict=True), strict=True):
        if heading in columns:
            raise EditRefused(f"Two of the copied columns are headed “{heading}”. Rename one.")
        if heading:
            columns[heading] = cells
        elif any(cell != "" for cell in cells):
            raise EditRefused("One of the copied columns has no heading. Give it one.")
    return columns


def tiled(rows: list[list[Cell]], height: int, width: int) -> list[list[Cell]]:
    """Repeated over a selection, in each direction in which it fits a whole number of times."""
    down = height // len(rows) if height % len(rows) == 0 else 1
    across = width // len(rows[0]) if width % len(rows[0]) == 0 else 1
    return [row * across for row in rows] * down
