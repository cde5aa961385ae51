"""Fills the kernel cache: `python -m mpcplanner.engine.partitioned.precompile`."""

import contextlib
import sys

import filelock

from mpcplanner.engine.partitioned import cache


def main(background: bool) -> None:
    """One compile runs at a time. In the background there is no point in waiting for another."""
    lock = filelock.FileLock(cache.folder() / "lock", timeout=0 if background else -1)
    with contextlib.suppress(filelock.Timeout), lock:
        if not cache.is_ready():
            from mpcplanner.engine.partitioned.simplex import load_kernels

            load_kernels()
            (cache.folder() / "ready").touch()


if __name__ == "__main__":
    main(background="--background" in sys.argv)
