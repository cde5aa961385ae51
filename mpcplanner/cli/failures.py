"""Exit statuses, and a plain message for every way in which a command can fail."""

import errno
import io
import os
import sys
from collections.abc import Callable
from contextlib import redirect_stderr, redirect_stdout, suppress
from typing import Any, TextIO

from mpcplanner.log import log_error
from mpcplanner.progress import Cancelled

OK, FAILED, BAD_INPUT, NO_PLAN = 0, 1, 2, 3


def without_plan(*statuses: str) -> int:
    """The exit status where none of these has a plan. A stopped search has proved nothing."""
    return FAILED if "stopped" in statuses else NO_PLAN


class _Output:
    """A stream that outlasts its reader, so that `| head` loses no results."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        if isinstance(stream, io.TextIOWrapper):
            # Windows would redirect in its code page, which lacks the letters of many names.
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        try:
            self._stream.write(text)
            self._stream.flush()
        except OSError as error:
            if error.errno not in (errno.EPIPE, errno.EINVAL):  # the second is Windows' word for it
                raise
            # What is still in the buffer goes nowhere too, instead of failing again at exit.
            with suppress(OSError), open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())
        return len(text)


def run_guarded(command: Callable[[], int]) -> int:
    # Started without a console, as from a desktop shortcut, there are no streams.
    out: Any = sys.stdout and _Output(sys.stdout)
    err: Any = sys.stderr and _Output(sys.stderr)
    with redirect_stdout(out), redirect_stderr(err):
        return _run(command)


def _run(command: Callable[[], int]) -> int:
    try:
        return command()
    except (KeyboardInterrupt, Cancelled):
        return fail("Cancelled.")
    except MemoryError:
        return fail("There is not enough memory for this scenario. Close other programs.")
    except Exception as error:
        return _explain(error)


def fail(message: str, status: int = FAILED) -> int:
    print(message, file=sys.stderr)
    return status


def _explain(error: Exception) -> int:
    from mpcplanner.cli.terminal import print_problems
    from mpcplanner.engine.solution import EngineError
    from mpcplanner.planning.deciding.decided import StoppedEarly
    from mpcplanner.scenario.problems import InputError

    if isinstance(error, InputError):
        print_problems(error.problems)
        return FAILED if isinstance(error, StoppedEarly) else BAD_INPUT
    if isinstance(error, EngineError | OSError):
        return fail(f"error: {error}")
    log = log_error(error)
    details = f" The details are in {log}." if log else ""
    return fail(f"MPC Planner met an unexpected error: {error}.{details}")
