"""Telling a workbook in the planner's own layout from one that is a scenario."""

from pathlib import Path

from mpcplanner.files.grid import Grid
from mpcplanner.files.grids import WORKBOOK_ENDINGS, read_grids
from mpcplanner.files.headings import column_named, heading_row, table_named
from mpcplanner.files.long_paths import reachable
from mpcplanner.files.reading import foreign_table
from mpcplanner.files.workbooks.inputs import RESULTS_PREFIX
from mpcplanner.files.workbooks.sheets import sheet_names
from mpcplanner.scenario.schema import SCHEMA


def require_scenario_layout(path: Path) -> None:
    """Sheets called Demand or Products make no scenario: that takes our headings too."""
    if path.suffix.lower() not in WORKBOOK_ENDINGS or not (path := reachable(path)).is_file():
        return
    names = sheet_names(path)
    if any(map(_has_our_headings, read_grids(path, wanted=lambda name: _table(name) == "sites"))):
        return
    ours = sum(map(_has_our_headings, read_grids(path, wanted=lambda name: bool(_table(name)))))
    if 2 * ours < len(names):
        raise foreign_table(path.name, "Its sheets are not a scenario's tables.", "Import it.")


def _table(sheet: str) -> str:
    return table_named(sheet.removeprefix(RESULTS_PREFIX)) or ""


def _has_our_headings(grid: Grid) -> bool:
    table = _table(grid.name)
    if (top := heading_row(table, grid)) is None:
        return False
    found = {column_named(table, cell) for cell in grid.cells[top]}
    return all(column.name in found for column in SCHEMA[table].columns if column.required)
