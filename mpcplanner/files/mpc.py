"""A scenario as one .mpc file: a zip of its tables as CSV, and a manifest with the format."""

import json
import zipfile
from collections.abc import Callable
from pathlib import Path

from mpcplanner.files.atomic import replacing
from mpcplanner.files.decoding import gathered
from mpcplanner.files.delimited import text_grid, write_csv
from mpcplanner.files.grid import Grid
from mpcplanner.files.reading import UNSETTLED, damaged, opened_archive, pieces, require_small
from mpcplanner.files.tables import read_tables, saved_columns
from mpcplanner.progress import Monitor
from mpcplanner.scenario.changes import snake_case
from mpcplanner.scenario.name_clashes import new_column, own_heading, renamed_in
from mpcplanner.scenario.problems import refusal
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.schema import SCHEMA
from mpcplanner.scenario.table import OWN, Table

FORMAT = 2
MANIFEST = "manifest.json"


def _keep_own_columns(grids: dict[str, Grid]) -> dict[str, Grid]:
    """Format 1 had no column of a later feature, so any with such a name is the user's own."""
    renames = {t: {c: c + OWN for c in SCHEMA[t].by_name if new_column(t, c)} for t in SCHEMA}
    for table, grid in grids.items():
        for place, heading in enumerate(grid.cells[0] if len(grid.cells) else ()):
            if new_column(table, heading):
                grid.cells[0, place] = own = own_heading(heading, grid.cells[0].tolist())
                renames[table] |= dict.fromkeys([heading, snake_case(heading)], own)
    if "changes" in grids and len((grid := grids["changes"]).cells):
        places = {heading: place for place, heading in enumerate(grid.cells[0])}
        changes = Table.of("changes", {h: grid.cells[1:, place] for h, place in places.items()})
        changes = renamed_in(changes, renames)
        for column in {"where", "column"} & places.keys():
            grid.cells[1:, places[column]] = changes[column]
    return grids


# MIGRATIONS[n] turns the grids of format n, by table, into those of format n + 1.
MIGRATIONS: dict[int, Callable[[dict[str, Grid]], dict[str, Grid]]] = {1: _keep_own_columns}


def load_mpc(path: Path, monitor: Monitor) -> Scenario:
    with opened_archive(path) as archive:
        require_small(path.name, archive.infolist())
        version, listed = _manifest(path, archive)
        members = [name for name in archive.namelist() if name.endswith(".csv")]
        grids = {}
        for member in dict.fromkeys([*listed, *members]):
            text = gathered(member, pieces(archive, member)).decode("utf-8-sig")
            grids[member.removesuffix(".csv")] = text_grid(text, member, monitor, delimiter=",")
    for step in range(version, FORMAT):
        grids = MIGRATIONS[step](grids)
    if strangers := [name for name in grids if name not in SCHEMA]:
        raise damaged(path.name, f"“{strangers[0]}.csv” is no table")
    return read_tables(list(grids.items()), UNSETTLED, exact=True)


def save_mpc(scenario: Scenario, path: Path, monitor: Monitor) -> None:
    tables = {f"{t.name}.csv": t for t in scenario if len(t) or t.own_columns}
    manifest = {"application": "MPC Planner", "format": FORMAT, "tables": list(tables)}
    with (
        replacing(path) as draft,
        zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive,
    ):
        archive.writestr(MANIFEST, json.dumps(manifest, indent=2) + "\n")
        for name, table in tables.items():
            with archive.open(name, "w") as file:
                write_csv(file, saved_columns(table), monitor)


def _manifest(path: Path, archive: zipfile.ZipFile) -> tuple[int, list[str]]:
    """The format, and the tables that must be there: a lost one would pass for an absent one."""
    if MANIFEST not in archive.namelist():
        raise damaged(path.name, f"it has no {MANIFEST}")
    manifest = json.loads(gathered(MANIFEST, pieces(archive, MANIFEST)))
    version = manifest.get("format") if isinstance(manifest, dict) else None
    if type(version) is not int or version < 1:
        raise damaged(path.name, f"its {MANIFEST} gives no format version")
    if version > FORMAT:
        message = (
            f"It was saved by a newer version of MPC Planner, in format {version}; "
            f"this version reads up to format {FORMAT}."
        )
        raise refusal(path.name, message, "Update MPC Planner, or ask for it as a workbook.")
    listed = manifest.get("tables", [])
    if not isinstance(listed, list):
        raise damaged(path.name, f"its {MANIFEST} has no list of tables")
    return version, list(map(str, listed))
