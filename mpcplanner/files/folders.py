"""A scenario as a folder of CSV files."""

import shutil
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path

from mpcplanner.files.atomic import files_in, patiently, replacing_files
from mpcplanner.files.decoding import read_text
from mpcplanner.files.delimited import csv_lines, text_grid
from mpcplanner.files.dialects import Dialect, dialect_of, first_rows
from mpcplanner.files.grid import Grid, require_bytes
from mpcplanner.files.grids import TEXT_ENDINGS, WORKBOOK_ENDINGS, first_bytes, read_grids
from mpcplanner.files.headings import (
    by_table,
    known_headings,
    table_named,
    table_resembled,
)
from mpcplanner.files.namesakes import holds_table, is_new, near_misses, own_namesake
from mpcplanner.files.reading import Reading
from mpcplanner.files.tables import read_tables, saved_columns, saved_tables, with_numbers_as_floats
from mpcplanner.progress import Monitor
from mpcplanner.scenario.changes import CHANGE_TABLES
from mpcplanner.scenario.name_clashes import own_heading
from mpcplanner.scenario.problems import InputError, Problem, refusal
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.table import Table

_ENDINGS = (".csv", ".tsv")
_ALSO_RESULTS = {"production", "blending"}


def load_folder(folder: Path, reading: Reading, monitor: Monitor) -> Scenario:
    files = _visible_files(folder)
    names = by_table((name, _stem(name)) for name in table_files(folder))
    if _holds_results(files):
        remedy = "Choose the scenario that they came from."
        raise refusal(str(folder), "This folder holds results, not a scenario.", remedy)
    problems = list(_unread_files(files, names, monitor))
    if errors := [problem for problem in problems if problem.is_error]:
        raise InputError(errors)
    if not names:
        remedy = "Choose a folder with files such as sites.csv, an .mpc file or a workbook."
        raise refusal(str(folder), "This folder holds no table of a scenario.", remedy)
    require_bytes(str(folder), sum(files[name].stat().st_size for name in names.values()))
    grids = [(t, _grid(t, name, files[name], reading, monitor)) for t, name in names.items()]
    return Scenario(read_tables(grids, reading), problems)


def save_folder(scenario: Scenario, folder: Path, monitor: Monitor) -> Path | None:
    """Each table goes to the file that it has there, in its dialect. Other files are left alone.

    One of the user's that has the name which a table now needs is renamed, and that is returned.
    """
    files = _visible_files(folder) if folder.is_dir() else {}
    if _holds_results(files):
        message = "This folder holds results, and some file names are the same."
        raise refusal(str(folder), message, "Choose another folder for the scenario.")
    present = table_files(folder)
    names = {table_named(_stem(name)) or "": name for name in present}
    dialects = {table: dialect_of(present[name], table) for table, name in names.items()}
    # An empty table is spelt out where a file of the user's could be taken for it.
    needed = {"sites"} | {table_resembled(Path(n).stem) for n in files if n not in present}
    needed = {name for name in needed if not is_new(name)}
    moved = {}
    with replacing_files(folder, stale=(stale := set(present))) as draft:
        for table, headings in saved_tables(scenario):
            if not (len(table) or table.own_columns or table.name in needed):
                continue
            name = names.get(table.name, f"{table.name}.csv")
            for own in (n for n in files if n not in present and n.lower() == name.lower()):
                moved[own] = own_heading(Path(own).stem, [Path(n).stem for n in files]) + ".csv"
                patiently(shutil.copyfile, files[own], draft / moved[own])
                stale.add(own)
            dialect = dialects.get(table.name, Dialect()).completed(dialects.values())
            (draft / name).write_bytes(_as_csv(table, headings, dialect, monitor))
    return next((folder / name for name in moved.values()), None)


def is_table_file(path: Path) -> bool:
    """By its name, in any case: to Windows, Demand.csv is demand.csv."""
    return table_named(_stem(path.name)) is not None


def table_files(folder: Path) -> dict[str, Path]:
    """The files that are read as tables, by name."""
    files = _visible_files(folder) if folder.is_dir() else {}
    return {name: file for name, file in files.items() if _is_table(name, file)}


def holds_scenario(folder: Path) -> bool:
    tables = {table_named(_stem(name)) for name in table_files(folder)}
    return bool(tables) and not _holds_results(_visible_files(folder))


def _as_csv(table: Table, headings: Mapping[str, str], dialect: Dialect, monitor: Monitor) -> bytes:
    columns = saved_columns(table, headings)
    if table.name in CHANGE_TABLES and (dialect.delimiter, dialect.decimal) != (",", "."):
        columns["value"] = with_numbers_as_floats(table)
    lines = csv_lines(columns, monitor, dialect.delimiter, dialect.decimal, dialect.newline)
    return dialect.encoded("".join(lines))


def _is_table(name: str, file: Path) -> bool:
    if (table := table_named(_stem(name))) is None or not is_new(table):
        return table is not None
    grid = first_rows(file, table)
    return grid is not None and holds_table(table, grid)


def _visible_files(folder: Path) -> dict[str, Path]:
    return {n: file for n, file in files_in(folder).items() if not n.startswith((".", "~"))}


def _stem(name: str) -> str:
    stem, dot, ending = name.strip().rpartition(".")
    return stem if (dot + ending).lower() in _ENDINGS else ""


def _holds_results(files: Mapping[str, Path]) -> bool:
    tables = {table_named(_stem(name)) for name in files} - {None}
    tables = {table for table in tables if not is_new(table)}
    has_results = {"summary.json", "flows.csv"}.intersection(map(str.lower, files))
    return bool(has_results) and tables <= _ALSO_RESULTS


def _grid(table: str, name: str, file: Path, reading: Reading, monitor: Monitor) -> Grid:
    if first_bytes(file) == b"PK\x03\x04":
        raise refusal(name, "This is a workbook with the ending of a CSV file.", "Save it as CSV.")
    if not file.stat().st_size:
        remedy = "Export it again, or delete it if the scenario has no such table."
        raise refusal(name, "The file is empty, without even headings.", remedy)
    text = read_text(file, name, reading)
    return text_grid(text, name, monitor, count_headings=partial(known_headings, table))


def _unread_files(
    files: Mapping[str, Path], names: Mapping[str, str], monitor: Monitor
) -> Iterator[Problem]:
    for name, file in files.items():
        ending = file.suffix.lower()
        if ending not in (*TEXT_ENDINGS, *WORKBOOK_ENDINGS, ""):
            continue
        meant = table_resembled(file.stem)
        if meant is None or meant in names:
            continue
        if table_named(_stem(name)):
            yield own_namesake(name, meant)
            continue
        with suppress(InputError):  # then it is no table; its headings read alike in any code page
            grids = read_grids(file, Reading(encoding="latin-1"), monitor)
            if grids:
                yield from near_misses(name, meant, grids[0], ".csv")
