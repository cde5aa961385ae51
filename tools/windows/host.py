"""Running programs on the machine that builds: Windows ones directly, or else under Wine."""

import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
WORK = ROOT / "build/windows"
ON_WINDOWS = sys.platform == "win32"


def say(step: str) -> None:
    print(step, flush=True)


def run(*command: str | Path, **variables: str) -> None:
    words = [str(word) for word in command]
    done = subprocess.run(words, env=os.environ | variables, stdin=subprocess.DEVNULL)
    if done.returncode:
        sys.exit(f"This ended with status {done.returncode}: {' '.join(words)}")


def require(program: str, package: str) -> str:
    found = shutil.which(program)
    return found or sys.exit(f"“{program}” is missing. Install the package {package}.")


def pip_install(target: Path, python: str, requirements: list[str]) -> None:
    """Install wheels for 64-bit Windows and this version of Python, whatever runs pip."""
    wheels = "--platform=win_amd64", f"--python-version={python}", "--only-binary=:all:"
    options = "--quiet", "--no-compile", "--no-warn-conflicts", f"--target={target}"
    run(sys.executable, "-m", "pip", "install", *wheels, *options, *requirements)


def windows_path(path: Path) -> str:
    """Wine shows the whole file system as drive Z."""
    return str(path) if ON_WINDOWS else "Z:" + str(path).replace("/", "\\")


@cache
def wine() -> list[str]:
    """What goes before a Windows program on a command line."""
    if ON_WINDOWS:
        return []
    if named := os.environ.get("WINE_LAUNCHER"):
        return [shutil.which(named) or sys.exit(f"WINE_LAUNCHER is “{named}”: no such program.")]
    found = shutil.which(ROOT.parent / "shared/wine/wine-run") or shutil.which("wine")
    if not found:
        sys.exit("Wine is missing. Install 64-bit Wine, or name its launcher in WINE_LAUNCHER.")
    return [str(found)]


@contextmanager
def wine_session() -> Iterator[None]:
    """Wine, in a prefix that is not the user's own, with nothing left running afterwards."""
    if ON_WINDOWS:
        yield
        return
    (launcher,) = wine()
    if Path(launcher).name == "wine-run":
        run(launcher, "setup")
        stop = [launcher, "stop"]
    else:
        WORK.mkdir(parents=True, exist_ok=True)
        os.environ.update(WINEPREFIX=str(WORK / "prefix"), WINEDLLOVERRIDES="mscoree,mshtml=")
        stop = [require("wineserver", "wine"), "--kill"]
    try:
        yield
    finally:
        subprocess.run(stop)
