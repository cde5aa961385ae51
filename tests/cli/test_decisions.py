"""Decisions on the command line: flags, statuses, and Ctrl+C."""

import json
import signal
import time

import pandas as pd
import pytest

import mpcplanner
from mpcplanner.cli import searching
from mpcplanner.engine.mip.search import Search
from mpcplanner.planning.whatifs import comparison
from tests.depots import ONLY_A_WHATIF_DECIDES, WITH_LESS

SWEEP = ("sweep", "--table", "demand", "--column", "quantity", "--from", 10, "--to", 20)
BATCHES = [("compare",), SWEEP, ("outages",)]


@pytest.fixture
def run(command, tmp_path):
    def with_depots(name, *flags, scenario=WITH_LESS):
        mpcplanner.save(scenario, tmp_path / "depots")
        return command(name, tmp_path / "depots", *flags, "--out", tmp_path / "out")

    return with_depots


@pytest.fixture
def summary(tmp_path):
    return lambda: json.loads(
        (tmp_path / "out/summary.json").read_text(), parse_constant=pytest.fail
    )


def test_solve_tells_what_is_open_and_the_gap(run, summary):
    status, printed = run("solve", "--gap", 0)
    assert status == 0 and (summary()["bound"], summary()["gap"]) == (120, 0)
    for line in ("Open (1): Near", "Shut (1): Far", "Gap: 0.00", "Prices hold for these decisions"):
        assert line in printed


def test_a_search_with_no_time_is_stopped(run, summary, tmp_path):
    others = "--report", tmp_path / "a.pdf", "--map", tmp_path / "a.png", "--whatif", "Less"
    status, printed = run("solve", "--time-limit", 0, *others)
    assert (status, summary()["status"], summary()["total_cost"]) == (1, "stopped", None)
    assert "more time" in printed and "gap" not in summary()


@pytest.mark.parametrize("hold", [(), ("--hold-decisions",)])
@pytest.mark.parametrize("batch", BATCHES)
def test_batches_say_how_they_decided(run, tmp_path, batch, hold):
    status, printed = run(*batch, *hold)
    word, name = "held" if hold else "afresh", batch[0].replace("compare", "comparison")
    assert status == 0 and ("Decisions were held" if hold else "were made afresh") in printed
    assert pd.read_csv(tmp_path / f"out/{name}.csv")["decisions"].iat[-1] == word
    status, printed = run(*batch, *hold, "--time-limit", 0)
    assert status == 1 and "unexpected" not in printed


@pytest.mark.parametrize("words", [("solve",), *BATCHES])
def test_bad_flags_are_refused(run, words):
    status, printed = run(*words, "--engine", "partitioned")
    assert status == 2 and "auto or highs" in printed
    for flag, value in (("--gap", "-1"), ("--gap", "1%"), ("--time-limit", "nan")):
        status, printed = run(*words, flag, value)
        assert status == 2 and flag in printed


def test_decisions_in_a_whatif_are_refused_before_the_batch(run, monkeypatch):
    monkeypatch.setattr(comparison, "run_batch", lambda *_, **__: pytest.fail("It has started."))
    status, printed = run("compare", "--engine", "partitioned", scenario=ONLY_A_WHATIF_DECIDES)
    assert status == 2 and "auto or highs" in printed


def interrupted(monkeypatch, times):
    """The search gets as far as its first plan, in which both depots are open."""

    def dawdle(search, *_):
        search.note_bound(110)
        for _ in range(times):
            signal.raise_signal(signal.SIGINT)
            time.sleep(0.3)
        for _ in range(100):
            search.note_bound(110)
            time.sleep(0.05)

    monkeypatch.setattr(Search, "finish", dawdle)
    monkeypatch.setattr(searching, "_LOG_SECONDS", 0)


def test_ctrl_c_keeps_the_best_plan(run, summary, monkeypatch):
    interrupted(monkeypatch, times=1)
    status, printed = run("solve", "--engine", "highs")
    assert status == 0 and "Best cost 150.00, gap 40.00" in printed and "Gap: 40.00" in printed
    assert [summary()[name] for name in ("status", "bound", "gap")] == ["feasible", 110, 40]


def test_a_second_ctrl_c_cancels(run, tmp_path, monkeypatch):
    interrupted(monkeypatch, times=2)
    status, printed = run("solve", "--engine", "highs")
    assert status == 1 and "Cancelled." in printed and not (tmp_path / "out").exists()
