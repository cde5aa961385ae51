import pandas as pd
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QApplication

from mpcplanner.scenario.changes import changes_of, whatif_names
from mpcplanner.scenario.edits import remove_rows, set_cells
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.ui.selection import Selection
from mpcplanner.ui.whatif.chooser import Banner, Chooser
from mpcplanner.ui.whatif.rule_dialog import RuleDialog
from mpcplanner.ui.widgets.slider import Slider
from tests.building import build
from tests.planning.explain.test_words import SEASON

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def document(window, fertiliser):
    changes = (
        "whatif,table,where,column,operation,value|Big,blending,site=B2,capacity,set,60"
        "|<b>$x$,sites,site=B1,,remove,|<b>$x$,demand,site=C9,quantity,set,1"
    )
    window.document.open(build(fertiliser, changes=changes))
    return window.document


def trigger(window, name):
    window.findChild(QAction, name).trigger()


def listed(panel):
    return [panel.model.index(row).data() for row in range(panel.model.rowCount())]


def finished(qtbot, page):
    qtbot.mouseClick(page.run_button, LEFT)
    qtbot.waitUntil(lambda: not page.lane.busy, timeout=30_000)
    return page


def test_a_whatif_is_made_named_edited_and_applied(window, document, qtbot):
    chooser, banner = window.findChild(Chooser), window.findChild(Banner)
    assert not banner.isVisible()
    chooser.activated.emit(chooser.count() - 1)
    qtbot.keyClicks(QApplication.focusWidget(), "Lean\r")
    qtbot.waitUntil(lambda: document.whatif == "Lean")
    assert banner.isVisible() and "Lean" in banner.text.text()
    document.edit("Cut", lambda s: set_cells(s, "demand", [0], {"quantity": 20}))
    assert listed(window.panel("whatifs")) == ["Demand of Mix at C1: 30 → 20"]
    assert document.base["demand"]["quantity"][0] == 30
    trigger(window, "whatif-apply")
    assert (document.base["demand"]["quantity"][0], document.whatif) == (20, "")
    document.undo_stack.undo()
    assert chooser.currentText() == "Lean"


def test_a_slider_drag_is_one_change_and_one_undo_step_and_the_plan_follows(
    window, document, qtbot
):
    window.solver.set_live(True)
    document.activate("Big")
    document.select(Selection.of(["C1"]))
    inspector = window.show_panel("inspector")
    qtbot.waitUntil(lambda: any(s.isVisible() for s in inspector.findChildren(Slider)))
    slider = next(s for s in inspector.findChildren(Slider) if s.isVisible())
    at, delivered = slider.handle().center(), []
    qtbot.mousePress(slider, LEFT, pos=at)
    for _ in range(3):
        at -= QPoint(4, 0)
        qtbot.mouseMove(slider, at)
        qtbot.waitUntil(lambda: document.plan is not None and not document.is_stale, timeout=30_000)
        delivered.append(document.plan.deliveries["delivered"][0])
    qtbot.mouseRelease(slider, LEFT, pos=at)
    assert 30 > delivered[0] > delivered[1] > delivered[2]
    assert float(changes_of(document.base, "Big")[1].value) == delivered[2]
    assert (len(changes_of(document.base, "Big")), document.undo_stack.count()) == (2, 1)


def test_an_unmatched_change_is_flagged_and_can_be_reverted(window, document, qtbot):
    panel = window.show_panel("whatifs")
    panel.whatifs.setCurrentRow(2)
    assert "No row of demand matches" in listed(panel)[1]
    qtbot.waitUntil(lambda: document.checked is document.scenario)
    assert [problem.table for problem in document.problems] == ["changes"]
    at = panel.changes.visualRect(panel.model.index(1)).center()
    qtbot.mouseClick(panel.changes.viewport(), LEFT, pos=at)
    panel.changes.setFocus()
    qtbot.keyClick(panel.changes, Qt.Key.Key_Delete)
    assert listed(panel) == ["Remove site B1"]


def test_duplicate_and_delete_are_undone(window, document):
    document.activate("Big")
    trigger(window, "whatif-duplicate")
    assert document.scenario["blending"]["capacity"][1] == 60
    assert document.whatif == "Big (copy)"
    trigger(window, "whatif-delete")
    assert whatif_names(document.base) == ["Big", "<b>$x$"]
    document.undo_stack.setIndex(0)
    assert (document.whatif, document.is_modified) == ("Big", False)


def test_deleting_a_site_in_the_base_says_that_changes_went_with_it(window, document):
    document.edit("Delete", lambda s: remove_rows(s, "sites", [2]))
    assert window.statusBar().currentMessage() == "1 change in what-ifs went with it."
    assert changes_of(document.base, "Big") == ()


def test_one_action_closes_and_reopens(window, document, solved):
    before, action = document.base, window.findChild(QAction, "close")
    document.select(Selection.of(["B2"]))
    action.trigger()
    assert (solved().shortages.sum(), action.iconText()) == (50, "Reopen site")
    action.trigger()
    assert document.base == before


def test_a_rule_from_the_base_makes_a_whatif_and_one_with_no_effect_is_refused(window, document):
    trigger(window, "whatif-add_rule")
    dialog = window.findChild(RuleDialog)
    dialog.picker.pick("routes", "capacity", {})
    assert not dialog.go.isEnabled() and "unlimited" in dialog.status.text()
    dialog.picker.pick("demand", "quantity", {"product": "Mix"})
    assert dialog.status.text() == "3 figures: 80 → 88 in all."
    dialog.go.click()
    assert document.whatif == "Demand of Mix: +10%"
    assert document.scenario["demand"]["quantity"].tolist() == [33, 11, 44]


def test_the_compare_page_its_difference_map_and_its_workbook(window, document, qtbot, tmp_path):
    page = finished(qtbot, window.show_panel("compare"))
    assert page.table.model.columns["difference"][1] == -5
    with qtbot.waitSignal(page.chart.drawn, timeout=30_000):
        page.after.setCurrentIndex(2)
    qtbot.waitUntil(page.map_button.isEnabled)
    assert "B1 → C3" in page.movers.model.columns["place"]
    page.saver.save(tmp_path / "out.xlsx")
    qtbot.waitUntil((tmp_path / "out.xlsx").exists)
    assert pd.read_excel(tmp_path / "out.xlsx", engine="openpyxl")["total_cost"][1] == 480
    with qtbot.waitSignal(window.overlay_wanted) as wanted:
        page.map_button.click()
    (scene,) = wanted.args
    notes = [scene.layers[1].note(entry) for entry in range(len(scene.layers[1].sites))]
    assert "Mix blended: 30 → 0" in notes  # at B1, which only the base has
    with qtbot.waitSignal(window.overlay_wanted) as wanted:
        document.edit("Cut", lambda s: set_cells(s, "demand", [0], {"quantity": 20}))
    assert wanted.args == [None]


def test_the_sweep_page_starts_from_the_selected_site(window, document, qtbot):
    document.select(Selection.of(["B2"]))
    page = window.show_panel("sweep")
    with qtbot.waitSignal(page.chart.drawn, timeout=30_000):
        finished(qtbot, page)
    curve = page.result.set_index("value")
    assert (curve.index[0], curve.index[-1]) == (0, 100)
    assert curve.loc[50, ["total_cost", "slope"]].tolist() == pytest.approx([485, -0.5])


def test_a_figure_is_swept_for_one_period(window, document, qtbot):
    document.open(SEASON)
    page = window.show_panel("sweep")
    page.picker.pick("production", "capacity", {"site": "F", "period": "May"})
    # Beyond 18 tonnes in May, no more is bought in at 5.
    assert finished(qtbot, page).result["value"].tolist() == [0, 18, 20]


def test_an_outage_for_chosen_periods_goes_into_the_calendar(window, document, qtbot, solved):
    solved(SEASON)
    page = window.show_panel("outages")
    page.first.setCurrentIndex(2)
    page.first.activated.emit(2)
    ranking = finished(qtbot, page).result
    assert ranking[["place", "extra_cost"]].to_numpy().tolist() == [["F", 16], ["G", 0]]
    page.try_as_whatif(0)
    assert document.whatif == "F closed in Apr"
    assert solved().total_cost == ranking["total_cost"][0]


def test_an_outage_can_be_tried_as_a_whatif(window, document, qtbot, solved):
    page = window.show_panel("outages")
    with qtbot.waitSignal(page.chart.drawn, timeout=30_000):
        finished(qtbot, page)
    page.map_button.click()
    page.try_as_whatif(1)
    assert document.whatif == "B2 closed"
    assert solved().total_cost == pytest.approx(page.result["total_cost"][1])
    assert "Out of date" in window.show_panel("outages").status.text()


@pytest.mark.parametrize("title", ["compare", "sweep", "outages"])
def test_a_page_explains_a_half_built_scenario(window, qtbot, title):
    half = build(sites="site,kind,capacity|,base,abc|X,base,inf", demand="site,product|Y,Z")
    for scenario in (Scenario(), half):
        window.document.open(scenario)
        assert finished(qtbot, window.show_panel(title)).status.text()


def test_compare_follows_the_active_whatif(window, document, qtbot):
    page = finished(qtbot, window.show_panel("compare"))
    document.activate("<b>$x$")
    assert page.after.currentData() == "<b>$x$"
    page.before.setCurrentIndex(1)
    document.activate("Big")
    assert (page.after.currentData(), page.before.currentData()) == ("Big", "")
    trigger(window, "whatif-duplicate")
    assert finished(qtbot, page).after.currentData() == "Big (copy)"
