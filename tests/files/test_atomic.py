"""A write that fails, or is killed, at any step leaves what was there before."""

import errno
import itertools
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import mpcplanner
from mpcplanner.files import atomic
from mpcplanner.files.atomic import WriteError, replacing
from mpcplanner.files.geojson import write_geojson
from mpcplanner.files.mps import write_mps
from mpcplanner.files.results import write_results
from mpcplanner.files.scenarios import save_scenario
from mpcplanner.progress import Cancelled, Monitor
from tests.files.every_table import EVERY_TABLE, SAMPLES

FORMATS = ("folder", "plan.mpc", "plan.xlsx")
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs fork and resource limits")

# For each step that changes the disk, a child is forked that is killed just before that step.
KILLED_AT_EACH_STEP = """
import itertools, os, signal, sys
from pathlib import Path
import mpcplanner

folder, name = Path(sys.argv[1]), sys.argv[2]
old, new = mpcplanner.load(folder / "old.mpc"), mpcplanner.load(sys.argv[3])
for step in itertools.count(1):
    target = folder / str(step) / name
    mpcplanner.save(old, target)
    if os.fork() == 0:
        steps = itertools.count(1)
        def watch(event, arguments):
            is_write = event == "open" and arguments[1] == "w"
            if (is_write or event in ("os.rename", "os.remove")) and next(steps) == step:
                os.kill(os.getpid(), signal.SIGKILL)
        sys.addaudithook(watch)
        mpcplanner.save(new, target)
        os._exit(0)
    print(status := os.waitstatus_to_exitcode(os.wait()[1]), flush=True)
    if status != -signal.SIGKILL:
        break
"""


def contents(folder):
    return {file: file.is_file() and file.read_bytes() for file in folder.rglob("*")}


@posix_only
@pytest.mark.parametrize("name", FORMATS)
def test_a_killed_save_leaves_the_old_scenario_or_the_new(tmp_path, fertiliser, name):
    mpcplanner.save(fertiliser, tmp_path / "old.mpc")
    command = [sys.executable, "-c", KILLED_AT_EACH_STEP, tmp_path, name, SAMPLES / "format-1.mpc"]
    root = Path(mpcplanner.__file__).parents[1]
    run = subprocess.run(command, cwd=root, capture_output=True, check=True, timeout=120)
    *killed, last = map(int, run.stdout.split())
    assert (set(killed), last) == ({-signal.SIGKILL}, 0)
    targets = [tmp_path / str(step) / name for step in range(1, len(killed) + 2)]
    found = [[fertiliser, EVERY_TABLE].index(mpcplanner.load(target)) for target in targets]
    assert found == sorted(found)
    assert (found[0], found[-1]) == (0, 1)
    # The next save clears away what the last kill before the new scenario left behind.
    worst = targets[found.index(1) - 1]
    mpcplanner.save(fertiliser, worst)
    assert mpcplanner.load(worst) == fertiliser
    assert list(worst.parent.rglob(".*")) == []


@pytest.fixture(scope="module")
def writers():
    plan = mpcplanner.solve(EVERY_TABLE, "highs")
    return {
        **dict.fromkeys(FORMATS, lambda path, monitor: save_scenario(EVERY_TABLE, path, monitor)),
        "results": lambda path, monitor: write_results(plan, path, monitor),
        "results.xlsx": lambda path, monitor: write_results(plan, path, monitor),
        "plan.geojson": lambda path, monitor: write_geojson(plan, path, monitor),
        "model.mps": lambda path, monitor: write_mps(EVERY_TABLE, path, monitor),
    }


@pytest.fixture(params=[*FORMATS, "results", "results.xlsx", "plan.geojson", "model.mps"])
def overwrite(request, writers, tmp_path, fertiliser):
    """Writes over an earlier, different file of the same kind."""
    path = tmp_path / request.param
    if request.param in FORMATS:
        mpcplanner.save(fertiliser, path)
    elif request.param.startswith("results"):
        write_results(mpcplanner.solve(fertiliser, "highs"), path)
    else:
        path.write_text("earlier")
    return lambda monitor=None: writers[request.param](path, monitor)


@posix_only
def test_a_write_that_the_system_cuts_short_changes_nothing(overwrite, tmp_path):
    import resource

    before, limits = contents(tmp_path), resource.getrlimit(resource.RLIMIT_FSIZE)
    with pytest.raises(WriteError, match="no room"):
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, limits[1]))
        try:
            overwrite()
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert contents(tmp_path) == before


def test_a_file_that_stays_locked_at_any_step_changes_nothing(overwrite, tmp_path, monkeypatch):
    before, replace = contents(tmp_path), os.replace
    monkeypatch.setattr(atomic, "PAUSES", (0,))
    for step in itertools.count(1):
        calls = itertools.count(1)

        def locked(source, target, step=step, calls=calls):
            if next(calls) in (step, step + 1):
                raise PermissionError(errno.EACCES, "used by another process")
            replace(source, target)

        monkeypatch.setattr(os, "replace", locked)
        try:
            overwrite()
            break
        except WriteError as error:
            assert "open in another program" in str(error)
        assert contents(tmp_path) == before
    assert step > 1


@pytest.mark.parametrize("name", FORMATS)
def test_a_file_that_is_held_for_a_moment_is_tried_again(tmp_path, monkeypatch, fertiliser, name):
    mpcplanner.save(fertiliser, tmp_path / name)

    def held_every_other_time(step):
        is_held = itertools.cycle([True, False])

        def held(path, *more, **options):
            is_new = "wb" in (*more, *options.values())
            if not is_new and tmp_path in path.parents and next(is_held):
                raise PermissionError(errno.EACCES, "used by another process")
            return step(path, *more, **options)

        return held

    monkeypatch.setattr(atomic, "PAUSES", (0,))
    monkeypatch.setattr(os, "replace", held_every_other_time(os.replace))
    monkeypatch.setattr(Path, "open", held_every_other_time(Path.open))
    mpcplanner.save(EVERY_TABLE, tmp_path / name)
    assert mpcplanner.load(tmp_path / name) == EVERY_TABLE


def test_a_cancelled_write_changes_nothing(overwrite, tmp_path):
    before, monitor = contents(tmp_path), Monitor()

    def stop_when_writing(progress):
        if progress.stage.startswith("Writing"):
            raise Cancelled

    monitor.on_progress = stop_when_writing
    with pytest.raises(Cancelled):
        overwrite(monitor)
    assert contents(tmp_path) == before


@posix_only
def test_links_and_permissions_outlive_a_save(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.write_text("old")
    real.chmod(0o640)
    link.symlink_to(real)
    with replacing(link) as draft:
        draft.write_text("new")
    assert (link.is_symlink(), real.read_text(), real.stat().st_mode & 0o777) == (
        True,
        "new",
        0o640,
    )


def test_a_folder_is_not_replaced_by_a_file(tmp_path, fertiliser):
    (tmp_path / "plan.mpc").mkdir()
    with pytest.raises(WriteError, match="A folder"):
        mpcplanner.save(fertiliser, tmp_path / "plan.mpc")
