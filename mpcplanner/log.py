"""The log of unexpected errors, in the user's log folder."""

import logging
import os
from logging.handlers import RotatingFileHandler
from pathlib import Path

import platformdirs


def state_folder() -> Path:
    """Where the log and recovery copies live. MPCPLANNER_STATE moves it."""
    moved = os.environ.get("MPCPLANNER_STATE")
    return Path(moved) if moved else platformdirs.user_state_path("mpcplanner", appauthor=False)


def log_error(error: BaseException) -> Path | None:
    """Write the traceback, and say where; None if the log cannot be written."""
    path = state_folder() / "errors.log"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        handler = RotatingFileHandler(
            path, maxBytes=1_000_000, backupCount=1, encoding="utf-8", errors="backslashreplace"
        )
    except OSError:
        return None
    handler.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
    logger = logging.Logger("mpcplanner")
    logger.addHandler(handler)
    logging.raiseExceptions = False
    logger.error("Unexpected error", exc_info=error)
    try:
        handler.close()
    except OSError:
        return None
    return path
