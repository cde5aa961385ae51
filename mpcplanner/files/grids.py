"""Any CSV file or workbook as grids. What a file is goes by its content, not by its ending."""

from collections.abc import Callable
from pathlib import Path

from mpcplanner.files.decoding import read_text
from mpcplanner.files.delimited import text_grid
from mpcplanner.files.grid import Grid
from mpcplanner.files.long_paths import reachable
from mpcplanner.files.markdown import without_markdown
from mpcplanner.files.reading import UNSETTLED, Reading, opened, opened_archive, readable
from mpcplanner.progress import Monitor
from mpcplanner.scenario.problems import refusal

WORKBOOK_ENDINGS = (".xlsx", ".xlsm", ".xls", ".ods")
TEXT_ENDINGS = (".csv", ".tsv", ".txt")
_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def read_grids(
    path: str | Path,
    reading: Reading = UNSETTLED,
    monitor: Monitor | None = None,
    wanted: Callable[[str], bool] = lambda _: True,
) -> list[Grid]:
    """One grid for a text file, or one for each `wanted` sheet. Raises InputError or Ambiguity."""
    path, monitor = reachable(path), monitor or Monitor()
    with readable(path):
        start = first_bytes(path)
        if start == _ZIP:
            return _zipped_grids(path, wanted, monitor)
        if start == _OLD_OFFICE:
            from mpcplanner.files.workbooks.xls import xls_grids

            return list(xls_grids(path, wanted, monitor))
        if path.suffix.lower() in WORKBOOK_ENDINGS:
            raise _no_workbook(path)
        text = without_markdown(read_text(path, path.name, reading))
        return [text_grid(text, path.name, monitor)]


def first_bytes(path: Path) -> bytes:
    if path.exists() and not path.is_file():  # reading a pipe or a device might never end
        raise refusal(str(path), "This is not an ordinary file.", "Choose a file.")
    with opened(path) as file:
        return file.read(4)


def _zipped_grids(path: Path, wanted: Callable[[str], bool], monitor: Monitor) -> list[Grid]:
    from mpcplanner.files.workbooks import ods, xlsx

    with opened_archive(path) as archive:
        if xlsx.WORKBOOK in archive.namelist():
            return list(xlsx.xlsx_grids(path, archive, wanted, monitor))
        if ods.CONTENT in archive.namelist():
            return list(ods.ods_grids(path, archive, wanted, monitor))
    raise _no_workbook(path)


def _no_workbook(path: Path) -> Exception:
    remedy = "If a spreadsheet program opens it, save it from there as .xlsx."
    return refusal(path.name, "This is no .xlsx, .xls or .ods workbook, or it is damaged.", remedy)
