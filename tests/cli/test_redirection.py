"""Commands whose output goes to a pipe or a file."""

import json
import os
import subprocess
import sys

import mpcplanner
from tests.building import build

COMMAND = [sys.executable, "-m", "mpcplanner"]


def test_a_closed_pipe_loses_no_results(fertiliser, tmp_path):
    doubtful = build(fertiliser, limits="limit,maximum|Unused,1")  # so that it warns, too
    mpcplanner.save(doubtful, tmp_path / "plan.mpc")
    reader, writer = os.pipe()
    os.close(reader)
    words = ["solve", tmp_path / "plan.mpc", "--engine", "highs", "--out", tmp_path / "out"]
    run = subprocess.run([*COMMAND, *words], stdout=writer, stderr=writer, timeout=120)
    os.close(writer)
    assert run.returncode == 0
    assert json.loads((tmp_path / "out/summary.json").read_text())["total_cost"] == 485


def test_redirected_output_keeps_its_accents(tmp_path):
    mpcplanner.save(build(demand="site,product,quantity|Łódź,Açúcar,1"), tmp_path / "plan.mpc")
    as_on_windows = os.environ | {"PYTHONIOENCODING": "cp1252"}
    words = [*COMMAND, "check", tmp_path / "plan.mpc"]
    run = subprocess.run(words, capture_output=True, env=as_on_windows, timeout=120)
    assert "“Łódź”" in run.stderr.decode() and "“Açúcar”" in run.stderr.decode()
