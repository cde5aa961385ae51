"""The figures are worked out in tests/planning/test_calls.py."""

import pytest

from mpcplanner.scenario.changes import whatif_names
from mpcplanner.ui.editors.window import EditorWindow
from mpcplanner.ui.selection import Selection
from mpcplanner.ui.siting.capping import CappingDialog
from mpcplanner.ui.siting.suggesting import SuggestDialog
from tests.building import build
from tests.planning.test_calls import THREE_BASES
from tests.scenario.test_new_bases import BRAZIL
from tests.ui import hands


def opened(window, action, kind):
    window.action(action).trigger()
    dialog = window.findChild(kind)
    hands.activate(dialog)
    return dialog


def test_reversals_arrive_and_outlast_the_exact_prices(window, live, qtbot):
    live(THREE_BASES)
    page, document = window.show_panel("sites"), window.document
    qtbot.waitUntil(
        lambda: "price_up" in document.plan.shadow_prices and "reversal" in document.plan.decisions
    )
    assert page.table.model.columns["reversal"].tolist() == [40, 42, 50]


def test_one_click_forces_a_site_and_frees_it(window, live, settled, strip):
    live(THREE_BASES)
    window.document.select(Selection.of(["Middle"]))
    assert strip.forcing["free"].isChecked()
    hands.click(strip.forcing["open"])
    assert settled().total_cost == 122 and strip.forcing["open"].isChecked()
    window.document.select(Selection.of(["West"]))
    hands.click(strip.forcing["shut"])
    assert settled().total_cost == 122 and settled().costs["fixed"] == 72
    window.document.select(Selection.of(["West", "Middle"]))
    hands.click(strip.forcing["free"])
    assert settled().total_cost == 80


def test_the_chart_of_counts_is_drawn(window, live, qtbot):
    live(THREE_BASES)
    pane = window.show_panel("sites").counts
    hands.click(pane.run_button)
    qtbot.waitUntil(lambda: "2 is best" in pane.status.text(), timeout=30_000)
    qtbot.waitUntil(
        lambda: bool(pane.chart.figure and len(pane.chart.figure.axes[0].patches)), timeout=30_000
    )
    assert pane.chart.figure.axes[0].lines[0].get_ydata()[1:].tolist() == [40, 0, 42]


def test_at_most_one_of_the_selection(window, live, settled):
    live(THREE_BASES)
    window.document.select(Selection.of(["West", "East", "Middle", "X"]))
    hands.click(opened(window, "limit open", CappingDialog).go)
    assert settled().total_cost == 120
    window.action("edit limits").trigger()
    sentence = window.findChild(EditorWindow).limits.sentence
    assert sentence.text() == "Of these 3 sites, at most 1 may be open."


@pytest.mark.parametrize(("east", "cost"), [("30", 120), ("51", 122)])
def test_a_budget(window, live, settled, east, cost):
    live(THREE_BASES)
    window.document.select(Selection.of(["West", "East", "Middle"]))
    dialog = opened(window, "limit open", CappingDialog)
    dialog.by_budget.click()
    hands.fill(dialog.costs["East"], east)
    hands.fill(dialog.budget, "50")
    hands.click(dialog.go)
    assert settled().total_cost == cost


def test_suggested_sites_are_tried_in_a_whatif_as_one_step(window, live, settled, qtbot):
    scenario = build(
        BRAZIL,
        production="site,product|Depot,A",
        demand="site,product,quantity|Near,A,90|Manaus,A,7|Recife,A,3",
        routes="origin,destination,mode|Depot,Near,road|Depot,Manaus,road|Depot,Recife,road",
        modes="mode,cost_per_km|road,1",
    )
    live(scenario)
    dialog = opened(window, "suggest sites", SuggestDialog)
    qtbot.waitUntil(dialog.go.isEnabled, timeout=60_000)
    hands.fill(dialog.fixed_cost, "10000")  # Manaus saves 18,800 in freight, and Recife 6,400
    hands.click(dialog.go)
    decisions = settled().decisions
    assert dict(zip(decisions["place"], decisions["open"], strict=True)) == {
        "Manaus base": "yes",
        "Recife base": "no",
    }
    assert window.document.whatif == "2 new bases"
    window.document.undo_stack.undo()
    assert not whatif_names(window.document.base) and window.document.scenario == scenario
