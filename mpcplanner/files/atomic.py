"""Writing that takes effect whole or not at all, even if the process is killed half way."""

import errno
import json
import os
import secrets
import shutil
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

from mpcplanner.files.long_paths import reachable

_DRAFT = ".mpcplanner-draft"
_JOURNAL = "journal.json"
PAUSES = (0.02, 0.05, 0.1, 0.2, 0.4, 0.6, 0.6)  # seconds between tries at a file that is held
Result = TypeVar("Result")


class WriteError(OSError):
    """A target could not be written. What it held before is still there."""

    def __init__(self, path: Path, cause: str) -> None:
        super().__init__(f"“{path}” could not be written. {cause} Nothing was changed.")
        self.path, self.cause = path, cause


@contextmanager
def replacing(path: str | Path) -> Iterator[Path]:
    """Gives a path to write to, which takes the place of `path` if the block ends well.

    It has the same ending, for libraries that go by that. Raises WriteError.
    """
    with _explained(Path(path)):
        target = _target(Path(path))
        _require_replaceable(target)
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = _draft_beside(target)
        try:
            draft.touch(exist_ok=False)
            yield draft
            _finish(draft, target)
            patiently(os.replace, draft, target)
            _sync_folder(target.parent)
        finally:
            _discard(draft)


@contextmanager
def replacing_files(folder: str | Path, stale: Iterable[str] = ()) -> Iterator[Path]:
    """Gives an empty folder, whose files all enter `folder` if the block ends well.

    Files named in `stale` go at the same time, and the rest are left alone. Raises WriteError.
    """
    with _explained(Path(folder)):
        target = _target(Path(folder))
        is_new = not target.exists()
        if is_new:
            target.parent.mkdir(parents=True, exist_ok=True)
        elif not target.is_dir():
            raise NotADirectoryError(errno.ENOTDIR, "")
        else:
            _roll_back(target)
        draft = _draft_beside(target) if is_new else target / _DRAFT
        try:
            (draft / "new").mkdir(parents=True)
            yield draft / "new"
            for file in (draft / "new").iterdir():
                _finish(file, target / file.name)
            if is_new:
                patiently(os.replace, draft / "new", target)
                _sync_folder(target.parent)
            else:
                _swap_in(target, stale)
        finally:
            if is_new:
                _discard(draft)
            else:
                _roll_back(target)


def patiently(step: Callable[..., Result], *arguments: Any) -> Result:
    """On Windows, virus scanners and OneDrive lock a file for a moment whenever it changes."""
    for pause in PAUSES:
        try:
            return step(*arguments)
        except OSError as error:
            if not isinstance(error, PermissionError) and error.errno != errno.EBUSY:
                raise
        time.sleep(pause)
    return step(*arguments)


def files_in(folder: Path) -> dict[str, Path]:
    """A folder's files by name, as the last write that ran to its end left them."""
    files = {file.name: file for file in sorted(folder.iterdir()) if not file.is_dir()}
    for name in _half_written(folder):
        files.pop(name, None)
        if (kept := folder / _DRAFT / "old" / name).exists():
            files[name] = kept
    return files


def stamp(file: Path) -> list[int]:
    """What changes when a file does; empty for one that is not there."""
    try:
        status = file.stat()
    except OSError:
        return []
    return [status.st_size, status.st_mtime_ns]


def _swap_in(folder: Path, stale: Iterable[str]) -> None:
    """No system replaces several files in one step, so a journal lets the steps be taken back."""
    draft = folder / _DRAFT
    new = [file.name for file in (draft / "new").iterdir()]
    # Where letter case does not count, a stale “Storage.csv” is replaced by a new “storage.csv”.
    replaced = [folder / name for name in new if (folder / name).exists()]
    gone = [folder / name for name in stale if (folder / name).exists()]
    names = [*(f.name for f in gone if not any(_is_same(f, other) for other in replaced)), *new]
    (draft / "old").mkdir()
    for name in names:
        _require_replaceable(folder / name)
        if (folder / name).exists():
            _keep(folder / name, draft / "old" / name)
    with replacing(draft / _JOURNAL) as journal:
        journal.write_bytes(json.dumps({n: stamp(draft / "new" / n) for n in names}).encode())
    for name in names:
        if name in new:
            patiently(os.replace, draft / "new" / name, folder / name)
        else:
            patiently((folder / name).unlink)
    _sync_folder(folder)
    patiently((draft / _JOURNAL).unlink)


def _is_same(one: Path, other: Path) -> bool:
    return one.name.lower() == other.name.lower() and one.samefile(other)


def _half_written(folder: Path) -> list[str]:
    """The files that an unfinished write replaced, less any that were edited since."""
    try:
        journal = dict(json.loads(patiently((folder / _DRAFT / _JOURNAL).read_bytes)))
    except (OSError, ValueError, TypeError):
        return []
    return [
        name
        for name, written in journal.items()
        if name == Path(str(name)).name and stamp(folder / name) == written
    ]


def _roll_back(folder: Path) -> None:
    draft = folder / _DRAFT
    for name in _half_written(folder):
        if (kept := draft / "old" / name).exists():
            patiently(os.replace, kept, folder / name)
        else:
            patiently((folder / name).unlink, True)
    with suppress(FileNotFoundError):
        patiently((draft / _JOURNAL).unlink)
    _discard(draft)


def _keep(file: Path, copy: Path) -> None:
    try:
        os.link(file, copy)
    except OSError:  # memory sticks and some network drives have no links
        patiently(shutil.copy2, file, copy)


def _target(path: Path) -> Path:
    # On Windows, “nul” swallows what is written, and “a:b” hides it inside a file called “a”.
    if hasattr(os.path, "isreserved") and os.path.isreserved(path.name):
        raise WriteError(path, "Windows does not allow that name. Choose another.")
    with suppress(OSError):  # not every drive can say where a link leads
        path = Path(os.path.realpath(path))
    return reachable(path.absolute())


def _draft_beside(target: Path) -> Path:
    """A free name. The drafts of earlier writes that were killed are cleared away."""
    start = f".{target.name[:60]}{_DRAFT}-"
    for name in os.listdir(target.parent):
        if name.startswith(start):
            _discard(target.parent / name)
    return target.with_name(f"{start}{secrets.token_hex(4)}{target.suffix[:10]}")


def _require_replaceable(target: Path) -> None:
    if not target.exists():
        return
    if not target.is_file():
        raise IsADirectoryError(errno.EISDIR, "")
    # Renaming would go round a file's own protection. On Windows this also finds Excel's lock.
    with patiently(target.open, "r+b"):
        pass


def _finish(draft: Path, target: Path) -> None:
    with patiently(draft.open, "r+b") as file:
        os.fsync(file.fileno())
    with suppress(OSError):
        shutil.copymode(target, draft)


def _sync_folder(folder: Path) -> None:
    with suppress(OSError):  # Windows cannot open a folder, and has no need to
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


def _discard(draft: Path) -> None:
    if draft.is_dir():
        shutil.rmtree(draft, ignore_errors=True)
    else:
        with suppress(OSError):
            draft.unlink()


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except WriteError as error:
        raise WriteError(path, error.cause) from error
    except OSError as error:
        raise WriteError(path, _cause(error)) from error


def _cause(error: OSError) -> str:
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return "There is no room left on the disk. Make room, or choose another place."
    if isinstance(error, PermissionError) or error.errno in (errno.EBUSY, errno.EROFS):
        return (
            "It is open in another program, such as Excel, or it is read-only. "
            "Close it there, or choose another name."
        )
    if isinstance(error, IsADirectoryError):
        return "A folder or a device has that name. Choose another name."
    if isinstance(error, NotADirectoryError | FileExistsError):
        return "A file stands where a folder is needed. Choose another name."
    return f"{error.strerror or error}. Choose another name or place."
