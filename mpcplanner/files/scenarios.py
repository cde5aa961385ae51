"""Open and save a scenario as a CSV folder, an .mpc file or a workbook."""

import hashlib
import shutil
from contextlib import suppress
from itertools import count
from pathlib import Path

from mpcplanner.files.atomic import replacing
from mpcplanner.files.folders import load_folder, save_folder, table_files
from mpcplanner.files.grids import TEXT_ENDINGS, WORKBOOK_ENDINGS, first_bytes
from mpcplanner.files.long_paths import reachable
from mpcplanner.files.mpc import load_mpc, save_mpc
from mpcplanner.files.reading import UNSETTLED, Reading, foreign_table, opened, readable
from mpcplanner.files.targets import can_be_written
from mpcplanner.progress import Monitor
from mpcplanner.scenario.capacity import MOST_BYTES, too_large
from mpcplanner.scenario.problems import InputError, refusal
from mpcplanner.scenario.scenario import Scenario


def load_scenario(
    path: str | Path, reading: Reading = UNSETTLED, monitor: Monitor | None = None
) -> Scenario:
    """Raises InputError for what cannot be read. What is wrong within the tables is for `check`."""
    path, monitor = reachable(path), monitor or Monitor()
    with readable(path):
        scenario = _load(path, reading, monitor)
    if problems := list(too_large(scenario)):
        raise InputError(problems)
    return scenario


def save_scenario(
    scenario: Scenario, path: str | Path, monitor: Monitor | None = None
) -> Path | None:
    """As .mpc, .xlsx or else a folder, by the ending. Raises WriteError or InputError.

    What would be lost of the user's own is first copied aside, and that copy is returned.
    """
    path, monitor = reachable(path), monitor or Monitor()
    if not can_save_as(path):
        remedy = "End the name with .mpc or .xlsx, or give a folder's name for CSV files."
        raise refusal(str(path), f"A scenario cannot be saved as {path.suffix}.", remedy)
    if path.suffix.lower() == ".xlsx":
        return _save_workbook(scenario, path, monitor)
    if path.suffix.lower() != ".mpc":
        return save_folder(scenario, path, monitor)
    save_mpc(scenario, path, monitor)
    return None


def can_save_as(path: Path) -> bool:
    return can_be_written(path, ".mpc", ".xlsx")


def own_content(path: Path, monitor: Monitor | None = None) -> list[str]:
    """In words, what saving a scenario over this file would not bring back."""
    path = reachable(path)
    if path.suffix.lower() != ".xlsx" or not path.is_file() or not path.stat().st_size:
        return []
    from mpcplanner.files.workbooks.sheets import other_content

    try:
        return list(other_content(path, monitor))
    except InputError:
        return ["content that cannot be read"]


def fingerprint(path: Path) -> str:
    """Changes when the content of a scenario's files does. It is blank where there are none."""
    path, digests = reachable(path), []
    with suppress(OSError):
        files = table_files(path) if path.is_dir() else {path.name: path}
        for name, file in files.items():
            if file.is_file() and file.stat().st_size <= MOST_BYTES:
                with opened(file) as content:
                    digests.append(f"{name}:{hashlib.file_digest(content, 'sha256').hexdigest()}")
    return " ".join(digests)


def _load(path: Path, reading: Reading, monitor: Monitor) -> Scenario:
    if path.is_dir():
        return load_folder(path, reading, monitor)
    first_bytes(path)
    ending = path.suffix.lower()
    if ending == ".mpc":
        return load_mpc(path, monitor)
    if ending in WORKBOOK_ENDINGS:
        from mpcplanner.files.workbooks.sheets import load_workbook

        return load_workbook(path, reading, monitor)
    if ending in TEXT_ENDINGS:
        remedy = "If it is part of a scenario, choose its folder."
        raise foreign_table(str(path), "This is one table, not a scenario.", remedy)
    remedy = "Choose a folder of CSV files, or an .mpc, .xlsx, .xls or .ods file."
    raise refusal(str(path), "This kind of file holds no scenario.", remedy)


def _save_workbook(scenario: Scenario, path: Path, monitor: Monitor) -> Path | None:
    from mpcplanner.files.workbooks.inputs import save_workbook

    if not own_content(path, monitor):
        save_workbook(scenario, path, monitor)
        return None
    names = (path.with_stem(f"{path.stem} (backup {number})") for number in count(1))
    backup = next(name for name in names if not name.exists())
    with replacing(backup) as draft:
        shutil.copyfile(path, draft)
    try:
        save_workbook(scenario, path, monitor)
    except BaseException:
        backup.unlink()
        raise
    return backup
