import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QAction

from mpcplanner.scenario.freight import route_freight
from mpcplanner.scenario.names import names_of
from mpcplanner.ui.selection import Selection
from mpcplanner.ui.widgets.task_dialog import TaskDialog
from tests.building import build

LEFT = Qt.MouseButton.LeftButton
TOWNS = build(
    sites="""site,kind,region,town
    Refinaria de Paulínia,factory|SANTOS,base|Uberlandia,base,Triângulo|Bom Jesus,consumer
    Cascavel,consumer,PR|Depot 9,consumer,,Maringá"""
)
LINE = build(
    sites="""site,kind,latitude,longitude,region
    B1,base,0,20,West|B2,base,0,30,East|C1,consumer,0,21,West|C2,consumer,0,28,East"""
)


@pytest.fixture
def run(window, qtbot):
    """Opens a scenario, chooses a command by its words and returns the dialog when it is idle."""

    def choose(scenario, words, selected=()):
        window.document.open(scenario)
        window.document.select(Selection.of(selected))
        (action,) = [a for a in window.findChildren(QAction) if words in a.iconText()]
        action.trigger()
        (dialog,) = [each for each in window.findChildren(TaskDialog) if each.isVisible()]
        qtbot.waitUntil(lambda: not dialog.lane.busy, timeout=20_000)
        return dialog

    return choose


def click_town(qtbot, search, label):
    qtbot.waitUntil(lambda: not search.lane.busy, timeout=20_000)
    (item,) = search.list.findItems(label, Qt.MatchFlag.MatchExactly)
    search.list.scrollToItem(item)
    qtbot.mouseClick(search.list.viewport(), LEFT, pos=search.list.visualItemRect(item).center())


def test_a_new_site_is_added_with_the_keyboard_alone(window, qtbot, run):
    dialog = run(build(sites="site,kind|Curitiba,base"), "Add site by town")
    qtbot.keyClicks(dialog.search.box, "curit")
    qtbot.waitUntil(dialog.go.isEnabled, timeout=20_000)
    qtbot.keyClick(dialog.search.box, Qt.Key.Key_Return)
    site = window.document.scenario["sites"].row(1)
    assert (site["site"], site["kind"], site["region"]) == ("Curitiba base", "base", "PR")
    assert (site["latitude"], site["longitude"]) == pytest.approx((-25.43, -49.27), abs=0.05)
    assert window.document.selection.sites == {"Curitiba base"}


def test_a_whole_table_is_placed_and_only_the_unclear_name_is_asked(window, qtbot, run):
    dialog = run(TOWNS, "Place by town")
    assert dialog.country.currentText() == "Brazil"
    assert dialog.model.questions() == [3]
    assert dialog.go.text() == "Place 4 sites"
    click_town(qtbot, dialog.search, "Bom Jesus, PI, Brazil")
    qtbot.mouseClick(dialog.go, LEFT)
    sites = window.document.scenario["sites"]
    assert sites["region"].tolist() == ["SP", "SP", "Triângulo", "PI", "PR", ""]
    expected = [-22.76, -23.96, -18.92, -9.07, -24.96, np.nan]
    assert sites["latitude"] == pytest.approx(expected, abs=0.05, nan_ok=True)
    window.document.undo_stack.undo()
    assert window.document.scenario == TOWNS


def test_an_unanswered_name_is_left_unplaced(window, qtbot, run):
    qtbot.mouseClick(run(TOWNS, "Place by town").go, LEFT)
    assert np.isnan(window.document.scenario["sites"]["latitude"][3])


def test_the_largest_namesakes_are_taken_on_request(window, qtbot, run):
    dialog = run(build(sites="site,kind|Paris,base|London,base"), "Place by town")
    assert not dialog.go.isEnabled()
    qtbot.mouseClick(dialog.largest, LEFT)
    qtbot.mouseClick(dialog.go, LEFT)
    assert window.document.scenario["sites"]["latitude"] == pytest.approx([48.85, 51.51], abs=0.05)


def test_one_selected_site_is_placed_by_a_search(window, qtbot, run):
    dialog = run(TOWNS, "Place by town", ["Depot 9"])
    dialog.search.box.selectAll()
    qtbot.keyClicks(dialog.search.box, "londrina")
    click_town(qtbot, dialog.search, "Londrina, PR, Brazil")
    qtbot.mouseClick(dialog.go, LEFT)
    latitude = window.document.scenario["sites"]["latitude"]
    assert latitude == pytest.approx([np.nan] * 5 + [-23.31], abs=0.05, nan_ok=True)


def test_the_town_may_stand_in_a_column_of_its_own(qtbot, run):
    dialog = run(TOWNS, "Place by town", ["Depot 9"])
    qtbot.keyClick(dialog.column, Qt.Key.Key_Down)
    qtbot.waitUntil(lambda: not dialog.lane.busy)
    assert dialog.model.found(5).towns[0].label == "Maringá, PR, Brazil"


def test_routes_are_generated_with_a_new_rate_card_as_one_step(window, qtbot, run):
    dialog = run(LINE, "Generate routes")
    assert dialog.status.text() == "4 new routes. Enter the freight (0 if it is free)."
    assert not dialog.go.isEnabled()
    qtbot.keyClick(dialog.nearest, Qt.Key.Key_Down)
    qtbot.keyClicks(dialog.rates["cost_per_km"], "2")
    qtbot.waitUntil(dialog.go.isEnabled)
    qtbot.keyClick(dialog.rates["cost_per_km"], Qt.Key.Key_Return)
    scenario = window.document.scenario
    assert names_of(scenario["routes"]).tolist() == ["B1>C1>road", "B2>C2>road"]
    assert route_freight(scenario) == pytest.approx([2 * 111.195, 2 * 222.39], rel=1e-5)
    assert window.document.undo_stack.count() == 1


def test_a_selection_and_a_region_pick_the_ends_and_no_route_is_doubled(window, qtbot, run):
    scenario = build(
        LINE, modes="mode,cost_per_unit|rail,3", routes="origin,destination,mode|B2,C2,rail"
    )
    dialog = run(scenario, "Generate routes", ["B2"])
    assert dialog.status.text() == "1 new route. 1 already there."
    qtbot.keyClicks(dialog.destinations.region, "East")
    qtbot.waitUntil(lambda: not dialog.lane.busy)
    assert dialog.status.text() == "0 new routes. 1 already there."
    assert not dialog.go.isEnabled()


def test_one_run_links_factories_bases_and_consumers(window, qtbot, run):
    factories = (
        "site,kind,latitude,longitude|Oil W,factory,0,19|Oil E,factory,0,31|Mill,factory,0,60"
    )
    scenario = build(
        LINE.with_tables(LINE["sites"].joined(build(sites=factories)["sites"])),
        production="site,product|Oil W,Oil|Oil E,Oil|Mill,Ethanol",
        modes="mode,cost_per_km|road,1",
    )
    dialog = run(scenario, "Generate routes")
    dialog.nearest.setValue(1)
    qtbot.waitUntil(dialog.go.isEnabled)
    qtbot.mouseClick(dialog.go, LEFT)
    made = {name.removesuffix(">road") for name in names_of(window.document.scenario["routes"])}
    assert made == {"Oil W>B1", "Oil E>B2", "Mill>B1", "Mill>B2", "B1>C1", "B2>C2"}
    assert window.document.undo_stack.count() == 1
