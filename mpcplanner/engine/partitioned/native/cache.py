"""The file of compiled kernels, and the child process that writes it.

An installer ships it beside this module; otherwise each user has their own. Its name is a digest
of the sources and it opens with a digest of its code, so a stale or damaged one is never run.
"""

import contextlib
import functools
import hashlib
import os
import platform
import stat
import subprocess
import sys
import sysconfig
import tempfile
import threading
import time
from pathlib import Path

import platformdirs

from mpcplanner.engine.solution import EngineError
from mpcplanner.progress import Monitor

STAGE = "Preparing the solver (first run only)"
RETRY_AFTER = 7 * 24 * 3600  # seconds from a failed compile to the next one in the background
VERSIONS_KEPT = 8  # several installations may share the folder
_HERE = Path(__file__).parent
_DIGEST_BYTES = hashlib.sha256().digest_size
_tried_in_background = threading.Event()


@functools.cache
def location() -> Path:
    """Named by what the sources say, not by where they are, so that installations share it."""
    # Windows on ARM also runs x86-64 programs, and `platform` would name the wrong one of the two.
    machine = sysconfig.get_platform() if sys.platform == "win32" else platform.machine()
    digest = hashlib.sha256(f"{sys.platform} {machine}".encode())
    for source in sorted([*_HERE.glob("*.py"), *_HERE.with_name("kernels").glob("*.py")]):
        digest.update(source.read_bytes())
    name = f"kernels-{digest.hexdigest()[:16]}.bin"
    home = os.environ.get("MPCPLANNER_CACHE") or platformdirs.user_cache_dir("mpcplanner", False)
    with contextlib.suppress(OSError):
        folder = Path(home).absolute()
        folder.mkdir(parents=True, exist_ok=True)
        if (folder / name).exists() or os.access(folder, os.W_OK):
            return folder / name
    return _temporary_folder() / name


def _temporary_folder() -> Path:
    """The same one for each run. Cached code gets run, so nobody else may write there."""
    user = os.getuid() if hasattr(os, "getuid") else None  # on Windows it is each user's own anyway
    folder = Path(tempfile.gettempdir(), f"mpcplanner-cache-{user or 0}")
    with contextlib.suppress(OSError):
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
        is_private = user is None or (status.st_uid == user and not status.st_mode & 0o077)
        if stat.S_ISDIR(status.st_mode) and is_private:
            return folder
    return Path(tempfile.mkdtemp(prefix="mpcplanner-"))


def read() -> bytes | None:
    """The machine code, unless it is missing or damaged."""
    return _code_in(_shipped()) or _code_in(location())


def _shipped() -> Path:
    return _HERE / location().name


def ship() -> None:
    """Compile the kernels into the package itself, for an installer."""
    if _code_in(location()) is None:
        compile_and_wait(Monitor())
    _shipped().write_bytes(location().read_bytes())


def _code_in(file: Path) -> bytes | None:
    try:
        content = file.read_bytes()
    except OSError:
        return None
    digest, code = content[:_DIGEST_BYTES], content[_DIGEST_BYTES:]
    return code if hashlib.sha256(code).digest() == digest else None


def write(code: bytes) -> None:
    draft = location().with_suffix(".part")
    draft.write_bytes(hashlib.sha256(code).digest() + code)
    draft.replace(location())


def remove_old_versions() -> None:
    """All but the newest few, with their logs and locks."""
    with contextlib.suppress(OSError):
        files = sorted(location().parent.glob("kernels-*.*"), key=os.path.getmtime, reverse=True)
        versions = list(dict.fromkeys([location().stem, *(file.stem for file in files)]))
        for file in files:
            if file.stem in versions[VERSIONS_KEPT:]:
                file.unlink()


def failure_log() -> Path | None:
    """Where a compile that failed has left its reasons."""
    log = location().with_suffix(".log")
    with contextlib.suppress(OSError):
        return log if log.stat().st_size else None
    return None


def _failed_lately() -> bool:
    log = failure_log()
    return log is not None and time.time() - log.stat().st_mtime < RETRY_AFTER


def compile_in_background() -> None:
    """Start a compile that outlives this process. One that failed would only fail again."""
    unwanted = os.environ.get("MPCPLANNER_NO_BACKGROUND_COMPILE") or _tried_in_background.is_set()
    if not unwanted and read() is None:
        _tried_in_background.set()
        with contextlib.suppress(OSError):
            if not _failed_lately():
                _start_compiler("--background")


def compile_and_wait(monitor: Monitor) -> None:
    """Cancelling ends the wait, and leaves the compile running for next time."""
    monitor.report(STAGE)
    try:
        child = _start_compiler()
    except OSError as error:
        raise EngineError(
            f"The solver could not be compiled: {error}. Use the engine highs."
        ) from error
    while child.poll() is None:
        monitor.report(STAGE)
        with contextlib.suppress(subprocess.TimeoutExpired):
            child.wait(0.05)
    if read() is None:
        log = location().with_suffix(".log")
        raise EngineError(
            f"The solver could not be compiled; {log} says why. Use the engine highs."
        )


def _start_compiler(*options: str) -> subprocess.Popen[bytes]:
    settings = {
        "PYTHONPATH": os.pathsep.join([str(_HERE.parents[3]), *filter(None, sys.path)]),
        "MPCPLANNER_CACHE": str(location().parent),
        "NUMBA_DISABLE_JIT": "0",
        "NUMBA_CPU_NAME": "generic",
        "NUMBA_OPT": "0",  # the kernels are optimised together, at the end
    }
    location().parent.mkdir(parents=True, exist_ok=True)
    with location().with_suffix(".log").open("ab") as log:
        child = subprocess.Popen(
            [
                sys.executable,
                "-P",
                "-Wignore",
                "-Xfaulthandler",
                "-m",
                f"{__package__}.compiler",
                *options,
            ],
            env=os.environ | settings,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    threading.Thread(target=child.wait, name="compiler", daemon=True).start()
    return child
