"""Where a scenario or results may be written. Ask before long work, not after it."""

from pathlib import Path

from mpcplanner.files import folders
from mpcplanner.files.grids import TEXT_ENDINGS, WORKBOOK_ENDINGS
from mpcplanner.files.long_paths import reachable
from mpcplanner.scenario.problems import refusal

# Any other ending is part of a folder's name, as in “plan v1.2”.
_FILE_ENDINGS = {*WORKBOOK_ENDINGS, *TEXT_ENDINGS, ".mpc", ".xlsb", ".zip", ".json", ".pdf"}
_MISTYPED_ENDINGS = {".xslx", ".xlxs", ".xlx", ".xlsxx", ".mcp"}


def can_be_written(path: Path, *endings: str) -> bool:
    """Whether it names a folder, or a file with one of these endings."""
    ending = path.suffix.lower()
    return path.is_dir() or ending in endings or ending not in _FILE_ENDINGS | _MISTYPED_ENDINGS


def require_results_target(path: Path, one_table: bool = False) -> None:
    """Raises InputError for a place that results cannot go to. One table may go to a CSV file."""
    if not can_be_written(path, ".xlsx", ".csv" if one_table else ""):
        remedy = "End the name with .xlsx, or give a folder's name for CSV files."
        raise refusal(
            str(path), f"These results cannot be written as one {path.suffix} file.", remedy
        )
    require_no_scenario(path)


def require_no_scenario(path: Path) -> None:
    """Raises InputError where an export would take the place of a scenario or of its table."""
    path = reachable(path)
    if path.is_dir():
        taken = folders.holds_scenario(path)
    elif path.suffix.lower() in WORKBOOK_ENDINGS:
        from mpcplanner.files.workbooks import sheets

        taken = sheets.holds_scenario(path)
    elif path.suffix.lower() == ".mpc":
        taken = path.exists()
    else:
        taken = folders.is_table_file(path) and folders.holds_scenario(path.parent)
    if taken:
        message = "It holds a scenario, which the results would overwrite."
        raise refusal(str(path), message, "Choose another place for the results.")
