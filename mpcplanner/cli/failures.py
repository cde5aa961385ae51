"""Exit statuses, and a plain message for every way in which a command can fail."""

import io
import sys
from collections.abc import Callable

from mpcplanner.log import log_error
from mpcplanner.progress import Cancelled

OK, FAILED, BAD_INPUT, NO_PLAN = 0, 1, 2, 3


def run_guarded(command: Callable[[], int]) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a Windows code page lacks many names' letters
    try:
        return command()
    except (KeyboardInterrupt, Cancelled):
        return fail("Cancelled.")
    except MemoryError:
        return fail("There is not enough memory for this scenario. Close other programs.")
    except BrokenPipeError:
        return FAILED
    except Exception as error:
        return _explain(error)


def fail(message: str, status: int = FAILED) -> int:
    print(message, file=sys.stderr)
    return status


def _explain(error: Exception) -> int:
    from mpcplanner.cli.terminal import print_problems
    from mpcplanner.engine.solution import EngineError
    from mpcplanner.scenario.problems import InputError

    if isinstance(error, InputError):
        print_problems(error.problems)
        return BAD_INPUT
    if isinstance(error, EngineError | OSError):
        return fail(f"error: {error}")
    log = log_error(error)
    details = f" The details are in {log}." if log else ""
    return fail(f"MPC Planner met an unexpected error: {error}.{details}")
