"""Builds the Windows installer and the portable zip into dist/. See docs/installing.md."""

import argparse
import io
import os
import shutil
import sys
import tomllib
import zipfile
from importlib.resources import files
from pathlib import Path

from hatchling.builders.wheel import WheelBuilder

from tools.windows import artwork, dlls, runtime
from tools.windows.host import (
    ON_WINDOWS,
    ROOT,
    WORK,
    require,
    run,
    say,
    windows_path,
    wine,
    wine_session,
)

HERE = Path(__file__).parent
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
FOLDER = WORK / "MPC Planner"
INSTALLER = ROOT / f"dist/MPC-Planner-{PROJECT['version']}-setup.exe"
PORTABLE = ROOT / f"dist/MPC-Planner-{PROJECT['version']}-portable.zip"
_ICON = WORK / "icon.ico"


def build(python_zip: Path, sha256: str) -> None:
    runtime.require_checksum(python_zip, sha256)
    with wine_session():
        require("makensis", "nsis")
        _lay_out(runtime.prepared(python_zip, PROJECT["dependencies"]))
    if faults := dlls.missing(FOLDER, FOLDER / "python"):
        sys.exit("\n".join(faults))
    say("Packing")
    INSTALLER.parent.mkdir(exist_ok=True)
    _pack_installer()
    shutil.make_archive(str(PORTABLE.with_suffix("")), "zip", WORK, FOLDER.name)
    for file in (INSTALLER, PORTABLE):
        say(f"{file.relative_to(ROOT)}: {file.stat().st_size / 1e6:.0f} MB")


def python() -> list[str | Path]:
    """The command that runs the Python of the folder that is shipped."""
    return [*wine(), FOLDER / "python/python.exe", "-B"]


def _lay_out(libraries: Path) -> None:
    shutil.rmtree(FOLDER, ignore_errors=True)
    shutil.copytree(libraries, FOLDER, copy_function=os.link)
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(WORK), versions=["standard"])
    shutil.unpack_archive(wheel, FOLDER / runtime.PACKAGES, "zip")

    say("Compiling the kernels, unless they are as they were")
    ship = "from mpcplanner.engine.partitioned.native import cache; cache.ship()"
    run(*python(), "-c", ship, MPCPLANNER_CACHE=windows_path(WORK / "kernels"))
    for written in list(FOLDER.rglob("__pycache__")):  # by the compiler's own process
        shutil.rmtree(written)
    say("Trying every import")
    run(*python(), windows_path(HERE / "bytecode.py"))

    shutil.copytree(HERE / "licences", FOLDER / "Licences", dirs_exist_ok=True)
    shutil.copyfile(ROOT / "LICENSE", FOLDER / "Licences/MPC Planner.txt")
    shutil.copyfile(ROOT / "resources/towns/CREDITS.md", FOLDER / "Licences/Towns.txt")
    artwork.write_icon(_ICON)
    _makensis("launcher.nsi", OUT=FOLDER / "MPC Planner.exe")
    _write_command(FOLDER / "bin/mpcplanner.exe")


def _write_command(path: Path) -> None:
    """As pip makes a command: distlib's launcher, then where Python is, then a zipped script."""
    script = io.BytesIO()
    with zipfile.ZipFile(script, "w") as archive:
        archive.write(ROOT / "mpcplanner/__main__.py", "__main__.py")
    launcher = files("distlib").joinpath("t64.exe").read_bytes()
    path.parent.mkdir()
    path.write_bytes(
        launcher + rb"#!<launcher_dir>\..\python\python.exe" + b"\n" + script.getvalue()
    )


def _pack_installer() -> None:
    script, panel = WORK / "removals.nsh", WORK / "panel.bmp"
    script.write_text("\n".join(removals(FOLDER)), encoding="utf-8")
    artwork.write_panel(panel)
    size = sum(path.stat().st_size for path in FOLDER.rglob("*")) // 1024
    _makensis(
        "installer.nsi", OUT=INSTALLER, FOLDER=FOLDER, REMOVALS=script, PANEL=panel, KILOBYTES=size
    )


def removals(folder: Path) -> list[str]:
    """NSIS commands that delete these files, and then each folder that is left empty."""
    commands = []
    for path in sorted(folder.rglob("*"), reverse=True):
        name = "\\".join(path.relative_to(folder).parts).replace("$", "$$")
        if "__pycache__" in path.parts:
            continue
        if any(path.glob("*.py")):  # Python adds bytecode as it runs
            commands.append(f'RMDir /r "$INSTDIR\\{name}\\__pycache__"')
        commands.append(f'{"RMDir" if path.is_dir() else "Delete"} "$INSTDIR\\{name}"')
    return commands


def _makensis(script: str, **values: object) -> None:
    # NSIS for Windows makes only 32-bit programs, which a 64-bit Wine cannot run.
    target = "x86-unicode" if ON_WINDOWS else "amd64-unicode"
    values |= {"VERSION": PROJECT["version"], "TARGET": target, "ICON": _ICON}
    defined = (f"-D{name}={value}" for name, value in values.items())
    run("makensis", "-V2", "-INPUTCHARSET", "UTF8", *defined, HERE / script)


if __name__ == "__main__":
    parser = argparse.ArgumentParser("python -m tools.windows.build", description=__doc__)
    parser.add_argument("python_zip", type=Path, help="Python's embeddable zip for amd64")
    parser.add_argument("sha256", help="its checksum")
    build(**vars(parser.parse_args()))
