"""A scenario as a folder of CSV files."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path

from mpcplanner.files.atomic import files_in, replacing_files
from mpcplanner.files.decoding import read_text
from mpcplanner.files.delimited import csv_lines, text_grid
from mpcplanner.files.dialects import Dialect, dialect_of
from mpcplanner.files.grid import Grid, require_bytes
from mpcplanner.files.grids import TEXT_ENDINGS, WORKBOOK_ENDINGS, first_bytes, read_grids
from mpcplanner.files.headings import (
    by_table,
    has_headings_of,
    known_headings,
    near_miss,
    table_named,
    table_resembled,
)
from mpcplanner.files.reading import Reading
from mpcplanner.files.tables import read_tables, saved_columns, with_numbers_as_floats
from mpcplanner.progress import Monitor
from mpcplanner.scenario.problems import InputError, Problem, refusal
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.table import Table

_ENDINGS = (".csv", ".tsv")
_ALSO_RESULTS = {"production", "blending"}


def load_folder(folder: Path, reading: Reading, monitor: Monitor) -> Scenario:
    files = _visible_files(folder)
    names = by_table((name, _stem(name)) for name in files)
    if _holds_results(files):
        remedy = "Choose the scenario that they came from."
        raise refusal(str(folder), "This folder holds results, not a scenario.", remedy)
    if problems := list(_near_misses(files, names, monitor)):
        raise InputError(problems)
    if not names:
        remedy = "Choose a folder with files such as sites.csv, an .mpc file or a workbook."
        raise refusal(str(folder), "This folder holds no table of a scenario.", remedy)
    require_bytes(str(folder), sum(files[name].stat().st_size for name in names.values()))
    grids = [(t, _grid(t, name, files[name], reading, monitor)) for t, name in names.items()]
    return Scenario(read_tables(grids, reading))


def save_folder(scenario: Scenario, folder: Path, monitor: Monitor) -> None:
    """Each table goes to the file that it has there, in its dialect. Other files are left alone."""
    files = _visible_files(folder) if folder.is_dir() else {}
    if _holds_results(files):
        message = "This folder holds results, and some file names are the same."
        raise refusal(str(folder), message, "Choose another folder for the scenario.")
    present = table_files(folder)
    names = {table_named(_stem(name)) or "": name for name in present}
    dialects = {table: dialect_of(present[name], table) for table, name in names.items()}
    # An empty table is spelt out where a file of the user's could be taken for it.
    needed = {"sites"} | {table_resembled(Path(n).stem) for n in files if n not in present}
    with replacing_files(folder, stale=present) as draft:
        for table in scenario:
            if len(table) or table.own_columns or table.name in needed:
                dialect = dialects.get(table.name, Dialect()).completed(dialects.values())
                _write(draft / names.get(table.name, f"{table.name}.csv"), table, dialect, monitor)


def is_table_file(path: Path) -> bool:
    """By its name, in any case: to Windows, Demand.csv is demand.csv."""
    return table_named(_stem(path.name)) is not None


def table_files(folder: Path) -> dict[str, Path]:
    """The files that are read as tables, by name."""
    files = _visible_files(folder) if folder.is_dir() else {}
    return {name: file for name, file in files.items() if table_named(_stem(name))}


def holds_scenario(folder: Path) -> bool:
    tables = {table_named(_stem(name)) for name in table_files(folder)}
    return bool(tables) and not _holds_results(_visible_files(folder))


def _write(file: Path, table: Table, dialect: Dialect, monitor: Monitor) -> None:
    columns = saved_columns(table)
    if table.name == "changes" and (dialect.delimiter, dialect.decimal) != (",", "."):
        columns["value"] = with_numbers_as_floats(table)
    lines = csv_lines(columns, monitor, dialect.delimiter, dialect.decimal, dialect.newline)
    file.write_bytes(dialect.encoded("".join(lines)))


def _visible_files(folder: Path) -> dict[str, Path]:
    return {n: file for n, file in files_in(folder).items() if not n.startswith((".", "~"))}


def _stem(name: str) -> str:
    stem, dot, ending = name.strip().rpartition(".")
    return stem if (dot + ending).lower() in _ENDINGS else ""


def _holds_results(files: Mapping[str, Path]) -> bool:
    tables = {table_named(_stem(name)) for name in files} - {None}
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


def _near_misses(
    files: Mapping[str, Path], names: Mapping[str, str], monitor: Monitor
) -> Iterator[Problem]:
    for name, file in files.items():
        ending = file.suffix.lower()
        if ending not in (*TEXT_ENDINGS, *WORKBOOK_ENDINGS, ""):
            continue
        meant = table_resembled(file.stem)
        if meant is None or meant in names:
            continue
        with suppress(InputError):  # then it is no table; its headings read alike in any code page
            grids = read_grids(file, Reading(encoding="latin-1"), monitor)
            if grids and has_headings_of(meant, grids[0]):
                yield near_miss(name, f"{meant}.csv")
