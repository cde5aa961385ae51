"""Which sheet or file is which table, and which heading which column, in any case or spacing."""

from collections.abc import Iterable
from difflib import SequenceMatcher

from mpcplanner.files.grid import Grid
from mpcplanner.readable import squeezed
from mpcplanner.scenario.problems import closest, refusal
from mpcplanner.scenario.schema import SCHEMA

TITLE_ROWS = 100  # how far down the headings are looked for
_OTHER_NAMES = {
    "whatif": "changes",
    "ratecard": "modes",
    "constraint": "limits",
    "specification": "specs",
    "stock": "storage",
    "inventory": "storage",
}
_IDLE_WITHOUT_FIGURES = ("handling", "limits", "modes")


_TABLES = {squeezed(name): name for name in SCHEMA}
_COLUMNS = {name: {squeezed(c): c for c in table.by_name} for name, table in SCHEMA.items()}


def table_named(text: str) -> str | None:
    return _TABLES.get(squeezed(text))


def column_named(table: str, cell: object) -> str | None:
    return (
        _COLUMNS[table].get(squeezed(cell)) if isinstance(cell, str) and len(cell) < 200 else None
    )


def known_headings(table: str, row: Iterable[object]) -> int:
    return len({column_named(table, cell) for cell in row if cell != ""} - {None})


def heading_row(table: str, grid: Grid) -> int | None:
    """The row that names most of the table's columns. Above it may stand titles and notes."""
    counts = [known_headings(table, row) for row in grid.cells[:TITLE_ROWS]]
    return counts.index(max(counts)) if any(counts) else None


def table_resembled(text: str) -> str | None:
    """The table that a name such as “handlng”, “limit” or “Demand 2025” may have been meant for."""
    name = squeezed(text)
    if name in _TABLES:
        return _TABLES[name]
    if other := _OTHER_NAMES.get(name.rstrip("s")):
        return other
    likeness = {table: SequenceMatcher(None, name, table).ratio() for table in _TABLES}
    near = [table for table in _TABLES if likeness[table] >= 0.7 or table.rstrip("s") in name]
    near = [table for table in near if not SCHEMA[_TABLES[table]].feature] or near
    return _TABLES[max(near, key=likeness.__getitem__)] if near else None


def has_headings_of(table: str, grid: Grid) -> bool:
    """Whether some row names, even if misspelt, half of the columns that the table must have.

    Where names alone would change nothing, as on a sheet “Models”, it must name another too.
    """
    known = SCHEMA[table].by_name
    required = {name for name, column in known.items() if column.required}
    least = 2 if table in _IDLE_WITHOUT_FIGURES else 1
    for row in grid.cells[:TITLE_ROWS, :100]:
        bare = (cell.partition("(")[0].strip() for cell in row if cell and isinstance(cell, str))
        found = {closest(heading, list(known), 0.8) for heading in bare} - {None}
        if 2 * len(found & required) >= len(required) and len(found) >= least:
            return True
    return False


def by_table(names: Iterable[tuple[str, str]]) -> dict[str, str]:
    """From each full name, with the part of it that names a table, to the full name by table."""
    found: dict[str, str] = {}
    for name, stem in names:
        if table := table_named(stem):
            if table in found:
                message = f"“{found[table]}” and “{name}” are both the table {table}."
                raise refusal(name, message, "Rename or delete one of them.")
            found[table] = name
    return found
