"""Near alone costs 100 + 1 a unit, and Far alone 30 + 5 a unit: Far is cheaper below 17.5."""

import time

import pytest

from mpcplanner.engine.mip.search import Search
from mpcplanner.scenario.edits import set_cells
from mpcplanner.ui.siting.stopping import StoppingDialog
from tests.building import build
from tests.planning.test_decisions import DEPOTS
from tests.ui import hands

WITH_WHATIF = build(
    DEPOTS, changes="whatif,table,column,operation,value|Less,demand,quantity,set,10"
)


def change(window, table, row, **cells):
    window.document.edit("Edit", lambda s: set_cells(s, table, [row], cells))


def outcome(plan):
    return plan.total_cost, plan.decided.how


@pytest.fixture
def endless(monkeypatch):
    """A search that has only the plan with both open, for 150, and a bound of 110."""

    def wait(search, *_):
        while True:
            search.note_bound(110.0)
            time.sleep(0.01)

    monkeypatch.setattr(Search, "narrow_down", wait)
    return monkeypatch


def test_an_edit_holds_the_decisions_until_they_are_decided_afresh(window, live, settled, strip):
    assert outcome(live(DEPOTS)) == (120, "proved") and strip.button.isHidden()
    change(window, "demand", 0, quantity=10)
    assert outcome(settled()) == (110, "held") and strip.title.text() == "Decisions held"
    hands.click(strip.button)
    assert outcome(settled()) == (80, "proved")
    window.document.undo_stack.undo()
    assert outcome(settled()) == (120, "proved")
    window.document.undo_stack.redo()
    assert outcome(settled()) == (80, "proved")


def test_a_shut_site_stays_shut_under_a_new_name(window, live, settled):
    live(DEPOTS)
    change(window, "sites", 1, site="Distant")
    change(window, "products", 0, product="B")
    assert outcome(settled()) == (120, "held")


def test_a_first_optional_site_starts_no_search(window, live, settled):
    live(set_cells(DEPOTS, "sites", [0, 1], {"optional": ""}))
    change(window, "sites", 1, optional="yes")
    assert outcome(settled()) == (150, "held")


def test_held_decisions_may_leave_no_plan(window, live, settled, strip):
    live(DEPOTS)
    change(window, "production", 0, capacity=15)
    assert settled().status == "infeasible" and "Others may have one" in strip.words.text()
    hands.click(strip.button)
    assert outcome(settled()) == (130, "proved")


def test_a_whatif_has_its_own_decisions_and_says_how_the_base_was_decided(
    window, live, settled, strip, qtbot
):
    live(WITH_WHATIF)
    window.document.activate("Less")
    assert outcome(settled()) == (80, "proved") and "base" not in strip.words.text()
    change(window, "demand", 0, quantity=30)
    assert outcome(settled()) == (180, "held") and "decided afresh" in strip.words.text()
    window.document.activate("")
    assert outcome(settled()) == (120, "proved")
    window.document.activate("Less")
    assert outcome(settled()) == (180, "held")
    window.document.edit_base("Edit", lambda s: set_cells(s, "demand", [0], {"quantity": 5}))
    qtbot.waitUntil(lambda: window.solver.reference_cost == 105)
    assert window.solver.base_plan.decided.how == "held"


def test_a_search_is_watched_stopped_and_resumed(window, settled, strip, endless, qtbot):
    window.document.open(DEPOTS)
    window.solver.solve()
    qtbot.waitUntil(lambda: "At most 40.00 more" in strip.words.text())
    assert window.document.plan.total_cost == 150
    hands.click(strip.button)
    assert outcome(settled()) == (150, "stopped") and window.document.plan.gap == 40
    assert window.solver.deciding().known_bound == 110
    endless.undo()
    hands.click(strip.button)
    assert outcome(settled()) == (120, "proved")


def test_an_edit_ends_a_search_and_holds_its_best(window, settled, endless, qtbot):
    window.solver.set_live(True)
    window.document.open(DEPOTS)
    qtbot.waitUntil(lambda: bool(window.solver.search and window.solver.search.best))
    change(window, "demand", 0, quantity=10)
    assert outcome(settled()) == (140, "held")


def test_the_gap_and_the_time_limit_reach_the_search(window, settled, endless):
    window.document.open(DEPOTS)
    window.action("when to stop").trigger()
    dialog = window.findChild(StoppingDialog)
    hands.activate(dialog)
    hands.fill(dialog.gap, "5\t1")
    hands.click(dialog.go)
    assert (window.solver.deciding().gap, window.solver.deciding().time_limit) == (5, 1)
    window.solver.solve()
    assert outcome(settled()) == (150, "stopped")


def test_the_partitioned_engine_says_that_it_cannot_search(window, qtbot):
    window.document.open(DEPOTS)
    window.solver.engine_name = "partitioned"
    with qtbot.waitSignal(window.solver.failed) as told:
        window.solver.solve()
    assert "cannot decide" in told.args[0]
