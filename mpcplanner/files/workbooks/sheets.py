"""Reading a scenario from the sheets of a workbook, and finding what else a workbook holds."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from mpcplanner.files.grid import Grid
from mpcplanner.files.grids import read_grids
from mpcplanner.files.headings import (
    by_table,
    has_headings_of,
    heading_row,
    near_miss,
    table_named,
    table_resembled,
)
from mpcplanner.files.reading import UNSETTLED, Reading, foreign_table, opened_archive
from mpcplanner.files.tables import read_tables
from mpcplanner.files.workbooks import writer
from mpcplanner.files.workbooks.inputs import HELP_SHEET, RESULTS_PREFIX
from mpcplanner.progress import Monitor
from mpcplanner.scenario.problems import InputError
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.table import Table

_OTHER_PARTS = {
    r"xl/(threaded)?comments": "comments",
    r"xl/(charts|media)/": "charts or pictures",
    r"xl/pivot": "pivot tables",
}


def load_workbook(path: Path, reading: Reading, monitor: Monitor) -> Scenario:
    """Of a results workbook, the inputs are read."""
    names = sheet_names(path)
    tables = _table_sheets(names)
    prefix = RESULTS_PREFIX if _are_results(names) else ""
    candidates = {n for n in names if n.startswith(prefix) and table_resembled(n[len(prefix) :])}
    grids = {
        grid.name: grid for grid in read_grids(path, reading, monitor, candidates.__contains__)
    }
    parts = [(table, grid) for table, name in tables.items() for grid in _parts(grids, name)]
    scenario = Scenario()
    for table in read_tables(parts, reading):
        scenario = scenario.with_tables(_continued(scenario[table.name], table))
    problems = [
        near_miss(name, meant)
        for name, grid in grids.items()
        if name not in tables.values()
        and (meant := table_resembled(name.removeprefix(prefix)))
        and not len(scenario[meant])
        and has_headings_of(meant, grid)
    ]
    if problems:
        raise InputError(problems)
    if not tables:
        message = "No sheet has the name of a table, such as products, sites or routes."
        remedy = "Rename the sheets, or bring them in with File > Import in the window."
        raise foreign_table(path.name, message, remedy)
    return scenario


def sheet_names(path: Path) -> list[str]:
    names: list[str] = []

    def note(name: str) -> bool:
        names.append(name)
        return False

    read_grids(path, wanted=note)
    return names


def holds_scenario(path: Path) -> bool:
    try:
        names = sheet_names(path)
    except InputError:
        return False
    tables = set(map(table_named, names)) - {None}
    return bool(tables - {"production", "blending"} or (tables and "summary" not in names))


def other_content(path: Path, monitor: Monitor | None) -> Iterator[str]:
    """In words, what an .xlsx file holds besides the values of a scenario's tables."""
    names = sheet_names(path)
    grids = {
        g.name: g for g in read_grids(path, UNSETTLED, monitor, lambda n: bool(table_named(n)))
    }
    ours = {HELP_SHEET, *grids}
    for name, grid in grids.items():
        if len(grid.cells) > writer.SHEET_ROWS:
            ours.update(writer.continued(name, part) for part in range(len(names)))
        if grid.has_formulas:
            yield f"formulas on “{name}”"
        top = heading_row(table_named(name) or "", grid)
        if (grid.cells[:top] != "").any():
            yield f"text above the headings on “{name}”"
    yield from (f"the sheet “{name}”" for name in names if name not in ours)
    with opened_archive(path) as archive:
        for pattern, what in _OTHER_PARTS.items():
            if any(re.match(pattern, member, re.IGNORECASE) for member in archive.namelist()):
                yield what


def _are_results(names: list[str]) -> bool:
    return "summary" in names and RESULTS_PREFIX + "sites" in names


def _table_sheets(names: list[str]) -> dict[str, str]:
    prefix = RESULTS_PREFIX if _are_results(names) else ""
    return by_table((name, name.removeprefix(prefix)) for name in names if name.startswith(prefix))


def _parts(grids: dict[str, Grid], name: str) -> list[Grid]:
    """Only a full sheet has a sequel: Excel gives a copy of a sheet the same kind of name."""
    parts = [grids[name]]
    while len(parts[-1].cells) > writer.SHEET_ROWS:
        if (sequel := grids.get(writer.continued(name, len(parts)))) is None:
            break
        parts.append(sequel)
    return parts


def _continued(start: Table, sequel: Table) -> Table:
    if start.source_rows is None or sequel.source_rows is None:
        return sequel
    rows = np.concatenate([start.source_rows, sequel.source_rows + len(start)])
    return replace(start.joined(sequel), source_rows=rows)
