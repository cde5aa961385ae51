"""Paths beyond Windows' limit of 260 characters, which a OneDrive folder soon reaches."""

import ntpath
import sys
from pathlib import Path

_LONGEST_PLAIN = 160  # leaves room for a draft's name, or for the files in a folder
_UNLIMITED = "\\\\?\\"


def reachable(path: str | Path) -> Path:
    """The same place, spelt so that the system can open it and what is beside it or in it."""
    if sys.platform == "win32" and len(whole := ntpath.abspath(path)) > _LONGEST_PLAIN:
        return Path(extended(whole))
    return Path(path)


def extended(absolute: str) -> str:
    """Windows' extended-length form, which needs no setting from an administrator."""
    if absolute.startswith((_UNLIMITED, "\\\\.\\")):
        return absolute
    return _UNLIMITED + ("UNC" + absolute[1:] if absolute.startswith("\\\\") else absolute)
