"""Each user's store of compiled kernels, and the child process that fills it.

Compiling holds the GIL for seconds at a time, so it never happens beside a window.
Nothing here imports numba.
"""

import contextlib
import functools
import hashlib
import os
import platform
import subprocess
import sys
import tempfile
from importlib import metadata
from pathlib import Path

import platformdirs

from mpcplanner.progress import Monitor

STAGE = "Preparing the solver (first run only)"
_COMPILER = "mpcplanner.engine.partitioned.precompile"
_child: subprocess.Popen[bytes] | None = None


@functools.cache
def folder() -> Path:
    """Named by what the kernels say and what compiles them, not by where they are installed."""
    digest = hashlib.sha256()
    for source in sorted((Path(__file__).parent / "kernels").glob("*.py")):
        digest.update(source.read_bytes())
    tools = metadata.version("numba"), sys.implementation.cache_tag, platform.machine()
    digest.update(repr(tools).encode())
    name = f"kernels-{digest.hexdigest()[:16]}"
    home = os.environ.get("MPCPLANNER_CACHE") or platformdirs.user_cache_dir("mpcplanner", False)
    with contextlib.suppress(OSError):
        place = Path(home).absolute() / name
        place.mkdir(parents=True, exist_ok=True)
        if (place / "ready").exists() or os.access(place, os.W_OK):
            return place
    # Cached code gets run, so a shared folder with a name that others can guess would not do.
    return Path(tempfile.mkdtemp(prefix="mpcplanner-")) / name


def is_ready() -> bool:
    return (folder() / "ready").exists()


def compile_in_background() -> None:
    """Start a compile that outlives this process, unless one is running or none is needed."""
    if not (os.environ.get("MPCPLANNER_NO_BACKGROUND_COMPILE") or _child or is_ready()):
        _start("--background")


def compile_and_wait(monitor: Monitor) -> None:
    """Cancelling stops the wait only. Should the child fail, kernels compile as they load."""
    if is_ready():
        return
    monitor.report(STAGE)
    child = _start()
    while child and child.poll() is None:
        monitor.report(STAGE)
        with contextlib.suppress(subprocess.TimeoutExpired):
            child.wait(0.05)


def _start(*options: str) -> subprocess.Popen[bytes] | None:
    global _child
    search_path = [str(Path(__file__).parents[3]), *filter(None, sys.path)]
    settings = {
        "PYTHONPATH": os.pathsep.join(search_path),
        "MPCPLANNER_CACHE": str(folder().parent),
    }
    try:
        _child = subprocess.Popen(
            [sys.executable, "-P", "-m", _COMPILER, *options],
            env=os.environ | settings,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError:
        return None
    return _child
