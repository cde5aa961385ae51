"""What a user does with the installer, with each step checked. check.py runs this under Wine.

It changes the user's registry and replaces any installation, so it is for a test bed only.
"""

import ctypes
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
import traceback
import winreg
from collections.abc import Callable
from importlib.metadata import PathDistribution
from pathlib import Path
from typing import Any

from PIL import ImageGrab

HOME = Path(os.environ["LOCALAPPDATA"], "Programs/MPC Planner")
PYTHON, COMMAND = HOME / "python/python.exe", HOME / "bin/mpcplanner.exe"
PACKAGE = HOME / "python/packages/mpcplanner"
SHORTCUT = Path(os.environ["APPDATA"], "Microsoft/Windows/Start Menu/Programs/MPC Planner.lnk")
LISTING = r"Software\Microsoft\Windows\CurrentVersion\Uninstall\MPCPlanner"
FILE_TYPE = r"Software\Classes\.mpc"
SETTINGS = r"Software\MPC Planner\MPC Planner"
THEIR_PATH = ";".join(rf"%USERPROFILE%\tools\program {n}" for n in range(60))  # over NSIS's limit
THEIR_FILES = HOME / "plan.mpc", PACKAGE / "resources/examples/fuel/notes.txt"
PUBLISHED = {"thesis-fertiliser": 485, "thesis-two-products": 880}
WM_CLOSE, MESSAGE_BOX = 0x10, "#32770"
user32 = ctypes.windll.user32


def stored(key: str, name: str = "") -> Any:
    try:
        with winreg.OpenKey(winreg.HKEY_CURRENT_USER, key) as opened:
            return winreg.QueryValueEx(opened, name)[0]
    except FileNotFoundError:
        return None


def store(key: str, name: str, text: str, kind: int = winreg.REG_SZ) -> None:
    with winreg.CreateKey(winreg.HKEY_CURRENT_USER, key) as opened:
        winreg.SetValueEx(opened, name, 0, kind, text)


def run(*words: str | Path) -> None:
    done = subprocess.run(words, capture_output=True, encoding="utf-8", errors="replace")
    assert done.returncode == 0, f"{words}: {done.returncode}\n{done.stdout}{done.stderr}"


def wait_for(what: str, look: Callable[[], Any]) -> Any:
    deadline = time.monotonic() + 300
    while not (found := look()):
        assert time.monotonic() < deadline, f"Waited in vain for {what}."
        time.sleep(0.5)
    return found


def files_in(folder: Path) -> set[Path]:
    return {Path(place, name) for place, _, names in os.walk(folder) for name in names}


def has_ended() -> bool:
    try:
        PYTHON.with_name("pythonw.exe").open("r+b").close()
    except PermissionError:
        return False
    return True


def close(window: int) -> None:
    user32.PostMessageW(window, WM_CLOSE, 0, 0)
    wait_for("the program to end", has_ended)


def install(installer: str) -> None:
    subprocess.run([installer, "/S"], check=True)
    assert stored("Environment", "Path") == f"{THEIR_PATH};{COMMAND.parent}"
    assert stored(FILE_TYPE) == "MPCPlanner.Scenario"
    assert stored(LISTING, "DisplayVersion") in Path(installer).name
    assert SHORTCUT.exists()
    for library in (HOME / "python/packages").glob("*.dist-info"):
        name = PathDistribution(library).name.replace("mpcplanner", "MPC Planner")
        assert (HOME / f"Licences/{name}.txt").stat().st_size > 500, name


def solve(command: Path, example: Path, engine: str, *more: str) -> float:
    run(command, "solve", example, "--engine", engine, "--out", "results", *more)
    summary = json.loads(Path("results/summary.json").read_bytes())
    assert (summary["status"], summary["engine"]) == (
        "optimal",
        engine.replace("auto", "partitioned"),
    )
    return summary["total_cost"]


def solve_examples() -> None:
    for example in filter(Path.is_dir, (PACKAGE / "resources/examples").iterdir()):
        ours, theirs = (solve(COMMAND, example, engine) for engine in ("partitioned", "highs"))
        print(f"  {example.name}: {ours:,.2f} and {theirs:,.2f}", flush=True)
        assert abs(ours - theirs) <= 1e-6 * abs(theirs)
        assert round(ours) == PUBLISHED.get(example.name, round(ours))
    assert not files_in(Path("cache")), "The shipped kernels were not used."
    exports = "--exact-prices", "--report=a.pdf", "--map=a.svg", "--charts=charts"
    solve(COMMAND, PACKAGE / "resources/examples/fuel", "auto", *exports)


def run_tests(folder: str, tools: str, tests: list[str]) -> None:
    script = (
        "import _winapi; del _winapi.CopyFile2\n"  # Wine 8 lacks it, and shutil can do without
        f"import sys; sys.path.append({tools!r}); sys.stdout.reconfigure(encoding='utf-8')\n"
        "import pytest; sys.exit(pytest.main())"
    )
    words = [PYTHON, "-B", "-c", script, "-q", "--tb=short", "-p", "no:cacheprovider", *tests]
    done = subprocess.run([*words, "--junitxml=tests.xml"], cwd=folder)
    assert done.returncode == 0, "Some tests failed."
    # Under Wine, a process that is killed ends with status 0 too.
    assert Path(folder, "tests.xml").exists(), "The tests did not run to their end."


def double_click(installer: str, screenshot: Path) -> None:
    scenario = Path("Combustíveis Łódź.mpc").absolute()
    run(COMMAND, "convert", PACKAGE / "resources/examples/fuel", scenario)
    # As Explorer does it. Wine's own shell overlooks the file types of a single user.
    command = stored(rf"Software\Classes\{stored(FILE_TYPE)}\shell\open\command")
    subprocess.run(command.replace("%1", str(scenario)), check=True)
    title = f"{scenario.name} – MPC Planner"
    window = wait_for("the scenario's window", lambda: user32.FindWindowW(None, title))
    assert not user32.FindWindowW("ConsoleWindowClass", None)
    for program in (installer, HOME / "Uninstall.exe"):  # neither may touch a running program
        assert subprocess.run(f'"{program}" /S _?={HOME}').returncode == 2
    time.sleep(20)  # to solve and draw
    ImageGrab.grab().save(screenshot)
    close(window)
    assert not Path("state/errors.log").exists(), Path("state/errors.log").read_text("utf-8")


def upgrade(installer: str) -> None:
    geometry, outdated = stored(SETTINGS + r"\window", "geometry"), PACKAGE / "__pycache__/old.pyc"
    for file in (*THEIR_FILES, outdated):
        file.touch()
    install(installer)
    assert geometry and stored(SETTINGS + r"\window", "geometry") == geometry
    assert all(file.exists() for file in THEIR_FILES) and not outdated.exists()


def start_from(program: Path) -> None:
    os.startfile(program)
    window = wait_for("a new window", lambda: user32.FindWindowW(None, "MPC Planner"))
    assert not user32.FindWindowW(MESSAGE_BOX, None)
    wait_for("it to show", lambda: user32.IsWindowVisible(window))
    close(window)


def uninstall() -> None:
    subprocess.run([HOME / "Uninstall.exe", "/S"])  # it copies itself, starts the copy, and returns
    wait_for("the uninstaller", lambda: stored(LISTING, "DisplayName") is None)
    assert files_in(HOME) == set(THEIR_FILES), files_in(HOME)
    assert not SHORTCUT.exists()
    assert stored("Environment", "Path") == THEIR_PATH
    assert stored(FILE_TYPE) == "Another.Program"
    assert stored(r"Software\Classes\MPCPlanner.Scenario") is None
    assert stored(SETTINGS + r"\window", "geometry")
    assert not files_in(HOME.parents[1] / "Microsoft/Windows/Fonts")


def use_portable(archive: str) -> None:
    shutil.unpack_archive(archive, "Área de trabalho")
    folder = Path("Área de trabalho/MPC Planner").absolute()
    example = folder / PACKAGE.relative_to(HOME) / "resources/examples/thesis-fertiliser"
    assert round(solve(folder / COMMAND.relative_to(HOME), example, "auto")) == 485


def main(installer: str, portable: str, folder: str, tools: str, *tests: str) -> None:
    user32.GetDesktopWindow()  # started by a child, Wine's desktop would hold its pipes open
    shutil.rmtree(HOME, ignore_errors=True)
    store("Environment", "Path", THEIR_PATH, winreg.REG_EXPAND_SZ)
    store(FILE_TYPE, "", "Another.Program")
    store(SETTINGS + r"\window", "geometry", "")
    for name in ("cache", "state"):
        os.environ[f"MPCPLANNER_{name.upper()}"] = os.path.abspath(name)
    steps = {
        "Installing": lambda: install(installer),
        "Solving the examples on both engines": solve_examples,
        "Opening an .mpc file": lambda: double_click(installer, Path(folder, "window.png")),
        "Running the tests": lambda: run_tests(folder, tools, list(tests)),
        "Upgrading": lambda: upgrade(installer),
        "Starting from the Start menu": lambda: start_from(SHORTCUT),
        "Uninstalling": uninstall,
        "Solving with the portable zip": lambda: use_portable(portable),
    }
    failed = []
    for name, step in steps.items():
        print(name, flush=True)
        try:
            step()
        except Exception:
            if not COMMAND.exists():
                raise
            traceback.print_exc()
            failed.append(name)
    sys.exit(f"These steps failed: {'; '.join(failed)}." if failed else 0)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        os.chdir(scratch)
        main(*sys.argv[1:])
