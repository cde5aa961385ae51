"""Reading a scenario from the sheets of a workbook, and finding what else a workbook holds."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path

from mpcplanner.files.grid import Grid
from mpcplanner.files.grids import read_grids
from mpcplanner.files.headings import (
    by_table,
    heading_row,
    table_named,
    table_resembled,
)
from mpcplanner.files.namesakes import holds_table, is_new, near_misses, own_namesake
from mpcplanner.files.reading import UNSETTLED, Reading, foreign_table, opened_archive
from mpcplanner.files.tables import read_tables
from mpcplanner.files.workbooks import writer
from mpcplanner.files.workbooks.inputs import HELP_SHEET, RESULTS_PREFIX
from mpcplanner.progress import Monitor
from mpcplanner.scenario.problems import InputError, Problem
from mpcplanner.scenario.scenario import Scenario

_OTHER_PARTS = {
    r"xl/(threaded)?comments": "comments",
    r"xl/(charts|media)/": "charts or pictures",
    r"xl/pivot": "pivot tables",
}


def load_workbook(path: Path, reading: Reading, monitor: Monitor) -> Scenario:
    """Of a results workbook, the inputs are read."""
    names = sheet_names(path)
    prefix = RESULTS_PREFIX if _are_results(names) else ""
    stems = {name: name.removeprefix(prefix) for name in names if name.startswith(prefix)}
    meant = {name: table for name, stem in stems.items() if (table := table_resembled(stem))}
    grids = _grids(path, meant, reading, monitor)
    tables = by_table((name, stems[name]) for name in grids if _is_table(stems[name], grids[name]))
    parts = [(table, grid) for table, name in tables.items() for grid in _parts(grids, name)]
    scenario, problems = read_tables(parts, reading), list[Problem]()
    for name, table in meant.items():
        if name in tables.values() or len(scenario[table]):
            continue
        if table_named(stems[name]):
            problems.append(own_namesake(name, table))
        elif name in grids:
            problems += near_misses(name, table, grids[name])
    if errors := [problem for problem in problems if problem.is_error]:
        raise InputError(errors)
    if not tables:
        message = "No sheet has the name of a table, such as products, sites or routes."
        remedy = "Rename the sheets, or bring them in with File > Import in the window."
        raise foreign_table(path.name, message, remedy)
    return Scenario(scenario, problems)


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
    tables = {table for table in map(table_named, names) if table and not is_new(table)}
    return bool(tables - {"production", "blending"} or (tables and "summary" not in names))


def other_content(path: Path, monitor: Monitor | None) -> Iterator[str]:
    """In words, what an .xlsx file holds besides the values of a scenario's tables."""
    names = sheet_names(path)
    named = {name: table for name in names if (table := table_named(name))}
    grids = {n: g for n, g in _grids(path, named, UNSETTLED, monitor).items() if _is_table(n, g)}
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


def _grids(
    path: Path, tables: Mapping[str, str], reading: Reading, monitor: Monitor | None
) -> dict[str, Grid]:
    """Of these sheets, less any that is too large to read and may well be the user's own."""
    try:
        grids = read_grids(path, reading, monitor, tables.__contains__)
    except InputError as error:
        sheet = error.problems[0].table
        if not is_new(tables.get(sheet)):
            raise
        return _grids(path, {n: t for n, t in tables.items() if n != sheet}, reading, monitor)
    return {grid.name: grid for grid in grids}


def _is_table(name: str, grid: Grid) -> bool:
    table = table_named(name)
    return table is not None and (not is_new(table) or holds_table(table, grid))


def _parts(grids: dict[str, Grid], name: str) -> list[Grid]:
    """Only a full sheet has a sequel: Excel gives a copy of a sheet the same kind of name."""
    parts = [grids[name]]
    while len(parts[-1].cells) > writer.SHEET_ROWS:
        if (sequel := grids.get(writer.continued(name, len(parts)))) is None:
            break
        parts.append(sequel)
    return parts
