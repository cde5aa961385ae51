import os
import subprocess
import sys
from dataclasses import replace

import pytest

from benchmarks.awkward import mesh, scenario_of
from mpcplanner.engine.choice import make_engine
from mpcplanner.engine.partitioned import stages
from mpcplanner.engine.partitioned.native import cache
from mpcplanner.engine.partitioned.stages import PartitionedSolver
from mpcplanner.engine.solution import EngineError
from mpcplanner.planning.compile import compile_scenario
from mpcplanner.progress import Cancelled, Monitor

LOCATE = cache.location.__wrapped__  # as in a new process


@pytest.fixture
def programme(two_products):
    return compile_scenario(two_products).programme


@pytest.fixture
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "location", lambda: tmp_path / "kernels.bin")


def stand_in_for_compiler(monkeypatch, script):
    children = []

    def start(*_options):
        children.append(subprocess.Popen([sys.executable, "-c", script]))
        return children[-1]

    monkeypatch.setattr(cache, "_start_compiler", start)
    return children


def test_an_unknown_engine_is_refused_with_the_choices():
    with pytest.raises(ValueError, match="auto, partitioned, highs"):
        make_engine("fast")


def test_auto_uses_highs_until_the_kernels_are_ready_then_goes_on_from_its_basis(
    programme, monkeypatch
):
    engine = make_engine("auto")
    with monkeypatch.context() as patch:
        patch.setattr(cache, "read", lambda: None)
        first = engine.solve(programme)
    second = engine.solve(programme)
    assert first.engine == "highs" and "being prepared" in first.note
    assert (second.engine, second.note, second.iterations) == ("partitioned", "", 0)


def test_auto_falls_back_and_says_so_when_a_plan_fails_the_check(programme, monkeypatch):
    solve = PartitionedSolver.solve

    def solve_wrongly(*arguments):
        solution = solve(*arguments)
        return replace(solution, flow=solution.flow / 2)

    monkeypatch.setattr(PartitionedSolver, "solve", solve_wrongly)
    solution = make_engine("auto").solve(programme)
    assert solution.engine == "highs" and "failed the independent check" in solution.note
    assert programme.cost @ solution.flow == pytest.approx(880)


def test_auto_hands_over_a_solve_that_drags_on_and_takes_the_next_edit_back(monkeypatch):
    programme = compile_scenario(scenario_of(mesh(1, 60, 20, 0.06))).programme
    alone, engine = make_engine("auto").solve(programme), make_engine("auto")
    with monkeypatch.context() as patch:
        patch.setattr(stages, "BEFORE_GIVING_UP", 10)
        solution = engine.solve(programme)
    assert (alone.engine, solution.engine) == ("partitioned", "highs")
    assert "still not done after" in solution.note
    assert programme.cost @ solution.flow == pytest.approx(programme.cost @ alone.flow)

    edited = engine.solve(replace(programme, row_upper=programme.row_upper + 0.01))
    assert edited.engine == "partitioned" and edited.iterations < alone.iterations / 20


def test_a_damaged_cache_counts_as_missing(empty_cache):
    cache.write(b"machine code")
    assert cache.read() == b"machine code"
    cache.location().write_bytes(cache.location().read_bytes()[:-1])
    assert cache.read() is None


def test_a_failed_compile_names_its_log(programme, empty_cache, monkeypatch):
    stand_in_for_compiler(monkeypatch, "raise SystemExit(1)")
    with pytest.raises(EngineError, match=r"kernels\.log"):
        make_engine("partitioned").solve(programme)


def test_cancelling_the_wait_leaves_the_compile_running(programme, empty_cache, monkeypatch):
    children = stand_in_for_compiler(monkeypatch, "import time; time.sleep(60)")
    monitor = Monitor(lambda _: children and monitor.cancel())
    with pytest.raises(Cancelled):
        make_engine("partitioned").solve(programme, monitor)
    running = children[0].poll() is None
    children[0].kill()
    children[0].wait()
    assert running


def test_auto_starts_one_compile_and_does_not_wait(programme, empty_cache, monkeypatch):
    started = []
    monkeypatch.delenv("MPCPLANNER_NO_BACKGROUND_COMPILE")
    monkeypatch.setattr(cache, "_tried_in_background", type(cache._tried_in_background)())
    monkeypatch.setattr(cache, "_start_compiler", started.append)
    assert [make_engine("auto").solve(programme).engine for _ in range(2)] == ["highs", "highs"]
    assert started == ["--background"]


@pytest.mark.parametrize(("days_ago", "compiles"), [(1, 0), (8, 1)])
def test_a_failed_compile_rests_for_a_week(empty_cache, monkeypatch, days_ago, compiles):
    started, log = [], cache.location().with_suffix(".log")
    log.write_text("Traceback")
    os.utime(log, (0, log.stat().st_mtime - days_ago * 24 * 3600))
    monkeypatch.delenv("MPCPLANNER_NO_BACKGROUND_COMPILE")
    monkeypatch.setattr(cache, "_tried_in_background", type(cache._tried_in_background)())
    monkeypatch.setattr(cache, "_start_compiler", started.append)
    cache.compile_in_background()
    assert len(started) == compiles


def test_only_the_newest_kernel_files_are_kept(empty_cache, tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "VERSIONS_KEPT", 2)
    names = ["notes.txt", "kernels-a.bin", "kernels-a.log", "kernels-b.lock", "kernels-b.bin"]
    for age, name in enumerate(names):
        (tmp_path / name).touch()
        os.utime(tmp_path / name, (age, age))
    cache.remove_old_versions()
    assert {file.name for file in tmp_path.iterdir()} == {"notes.txt", *names[3:]}


def test_solving_imports_neither_numba_nor_another_solver(request):
    script = (
        "import sys, mpcplanner; from mpcplanner.assets import resource;"
        "scenario = mpcplanner.load(resource('examples', 'thesis-fertiliser'));"
        "print(round(mpcplanner.solve(scenario, engine='partitioned').total_cost),"
        " *{'numba', 'highspy', 'scipy.optimize'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", script]
    assert subprocess.check_output(command, cwd=request.config.rootpath).split() == [b"485"]


def test_auto_says_when_the_compile_has_failed(programme, empty_cache):
    cache.location().with_suffix(".log").write_text("Traceback")
    assert "did not compile" in make_engine("auto").solve(programme).note


@pytest.mark.skipif(not hasattr(os, "getuid"), reason="needs owners and modes")
def test_with_no_home_to_write_to_each_run_finds_the_same_private_cache(tmp_path, monkeypatch):
    (tmp_path / "home").touch()
    monkeypatch.setenv("MPCPLANNER_CACHE", str(tmp_path / "home" / "cache"))
    monkeypatch.setattr(cache.tempfile, "tempdir", str(tmp_path))
    first = LOCATE()
    assert LOCATE() == first and first.parent.stat().st_mode & 0o777 == 0o700
    first.parent.chmod(0o777)
    assert LOCATE() != first


def test_shipped_kernels_are_used_only_if_whole_and_made_from_these_sources(tmp_path, monkeypatch):
    (tmp_path / "native").mkdir()
    (tmp_path / "kernels").mkdir()
    (source := tmp_path / "kernels/pivot.py").write_text("as shipped")
    monkeypatch.setattr(cache, "_HERE", tmp_path / "native")
    monkeypatch.setattr(cache, "location", LOCATE)
    monkeypatch.setenv("MPCPLANNER_CACHE", str(tmp_path / "builder"))
    cache.write(b"machine code")
    cache.ship()
    monkeypatch.setenv("MPCPLANNER_CACHE", str(tmp_path / "user"))
    assert cache.read() == b"machine code"
    source.write_text("edited")
    assert cache.read() is None
    source.write_text("as shipped")
    (shipped,) = (tmp_path / "native").iterdir()
    shipped.write_bytes(shipped.read_bytes()[:-1])
    assert cache.read() is None
