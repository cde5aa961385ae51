"""Which view is on show as plans and overlays come and go."""

import numpy as np
import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog

from mpcplanner.drawing.scene import Lines, Marks, Scene
from mpcplanner.drawing.views import VIEWS
from mpcplanner.scenario.closing import set_closed
from mpcplanner.scenario.edits import add_rows, remove_rows, set_cells
from mpcplanner.ui.theme import theme
from mpcplanner.ui.whatif import commands
from tests.building import build


def title(planner):
    return planner.map_view.plot.scene.title


def set_demand(planner, quantity, gesture=None):
    planner.document.edit(
        "Demand", lambda s: set_cells(s, "demand", [0], {"quantity": quantity}), gesture
    )


def colour_at(planner, place):
    image = planner.map_view.grab().toImage()
    x, y = (planner.pixel(place) * image.devicePixelRatio()).round().astype(int).tolist()
    return np.array(image.pixelColor(x, y).getRgb()[:3])


def test_a_solve_shows_the_flows_and_each_view_is_a_key_away(planner, fertiliser, solved):
    map_actions = planner.open(fertiliser).page.map_actions
    assert title(planner) == "Network" and not map_actions.views["flows"].isEnabled()
    solved()
    assert title(planner) == "Flows"
    assert colour_at(planner, planner.between("R1", "B1", 0.15)) == pytest.approx(
        [0, 114, 178], abs=30
    )
    titles = []
    for number, name in enumerate((name for name in VIEWS if not VIEWS[name].feature), 1):
        planner.keys(f"Ctrl+{number}")
        assert map_actions.views[name].isChecked()
        titles.append(title(planner))
    assert titles == [
        "Network",
        "Flows",
        "Blending",
        "Utilisation",
        "Shadow prices",
        "Marginal cost",
        "Shortages",
    ]


def test_a_drawing_tool_shows_the_network_until_it_is_put_down(planner, fertiliser, solved):
    planner.open(fertiliser)
    solved()
    planner.keys("R")
    assert title(planner) == "Network"
    planner.keys("Esc")
    assert title(planner) == "Flows"
    planner.keys("B", "Ctrl+3")
    assert (title(planner), planner.map_view.tool) == ("Blending", "select")


def test_one_several_or_all_products(planner, fertiliser, solved):
    planner.open(fertiliser)
    solved()
    menu = planner.page.product_button.menu()

    def tick(text):
        menu.popup(planner.window.pos())
        action = next(action for action in menu.actions() if action.text() == text)
        QTest.mouseClick(menu, Qt.MouseButton.LeftButton, pos=menu.actionGeometry(action).center())
        menu.hide()
        return [key.label for key in planner.map_view.plot.keys if key.label in ("A", "B", "Mix")]

    assert tick("B") == ["B"]
    assert tick("Mix") == ["B", "Mix"]
    assert tick("All products") == ["A", "B", "Mix"]


def test_a_stale_plan_is_marked_and_new_sites_appear_on_it(planner, coast, solved, qtbot):
    planner.open(coast)
    solved()
    site = {"site": "Lins", "kind": "consumer", "latitude": -22.5, "longitude": -48}
    planner.document.edit("Add", lambda s: add_rows(s, "sites", [site], at=0))
    qtbot.waitUntil(lambda: planner.map_view.state.faded)
    assert "Out of date" in planner.page.banner.words.text()
    assert title(planner) == "Flows"
    assert planner.map_view.plot.notes("sites", 1) == ["Makes 20 t of Oil"]
    planner.click("Lins")
    assert planner.selected == ["Lins"]
    planner.document.undo_stack.undo()
    assert not planner.map_view.state.faded and planner.page.banner.isHidden()


def test_live_solving_never_flickers_and_leaves_a_chosen_view_alone(planner, coast, solved, qtbot):
    planner.open(coast)
    solved()
    planner.window.solver.set_live(True)
    seen, watcher, slider = set(), QTimer(interval=2), object()
    watcher.timeout.connect(lambda: seen.add((planner.map_view.state.faded, title(planner))))
    watcher.start()
    for quantity in range(21, 45):
        set_demand(planner, quantity, slider)
        qtbot.wait(25)
    qtbot.waitUntil(lambda: not planner.document.is_stale)
    watcher.stop()
    assert seen == {(False, "Flows")}

    planner.keys("Ctrl+1")
    set_demand(planner, 5)
    qtbot.waitUntil(lambda: not planner.document.is_stale)
    assert title(planner) == "Network"
    planner.keys("F5")
    qtbot.waitUntil(lambda: title(planner) == "Flows")


def test_without_a_plan_the_network_shows_until_there_is_one_again(planner, coast, solved):
    planner.open(coast)
    solved()
    planner.keys("Ctrl+4")
    set_demand(planner, 51)
    assert solved().status == "infeasible"
    planner.page.scenes.dismiss_overlay()
    assert title(planner) == "Network"
    set_demand(planner, 50)
    solved()
    assert title(planner) == "Utilisation"


def test_closed_things_look_closed(planner, coast):
    planner.open(coast)
    open_colour = colour_at(planner, "São Carlos")
    planner.document.edit("Close", lambda s: set_closed(s, ["São Carlos"]))
    planner.document.edit("None", lambda s: set_cells(s, "routes", [0], {"capacity": 0}))
    assert open_colour[2] > open_colour[0]
    assert colour_at(planner, "São Carlos") == pytest.approx([0xC0, 0x32, 0x2B], abs=25)
    assert [key.label for key in planner.map_view.plot.keys][-2:] == ["Closed site", "Closed route"]


def test_an_overlay_shows_until_esc_and_its_maker_is_told(planner, coast):
    wanted, shell = [], planner.open(coast).window
    shell.overlay_wanted.connect(wanted.append)
    layers = [Lines(np.array([1]), "error", 6), Marks(np.array([2]), "accent", 30, "ring")]
    shell.overlay_wanted.emit(Scene(coast, "Why", layers, zoom=True))
    assert title(planner) == "Why" and planner.page.banner.button.isVisible()
    assert planner.map_view.camera.sees(planner.map_view.picture.pixels).tolist() == [
        False,
        True,
        True,
    ]
    planner.keys("Esc")
    assert title(planner) == "Network" and wanted[-1] is None


def test_an_overlay_may_show_what_the_scenario_lacks_and_a_passing_one_yields(planner, coast):
    planner.open(remove_rows(coast, "sites", [2]))
    layers = [Marks(np.array([2]), "error")]
    planner.window.overlay_wanted.emit(Scene(coast, "Gone", layers))
    assert len(planner.map_view.picture.pixels) == 3
    planner.window.overlay_wanted.emit(Scene(coast, "Trace", layers, transient=True))
    assert title(planner) == "Network"


def test_the_map_follows_the_dark_look(planner, coast):
    planner.open(coast)
    light = colour_at(planner, (120, 300))
    theme().set_mode("dark")
    dark = colour_at(planner, (120, 300))
    theme().set_mode("light")
    assert light.min() > 200 and dark.max() < 90


def test_a_half_built_scenario_is_shown_and_can_be_pointed_at(planner, qtbot):
    planner.open(
        build(
            sites="site,kind,latitude,longitude,capacity|A,shed,1,2,x|A,base,95,inf,-1|,,,,|B,,3,4,inf",
            routes="origin,destination,cost|A,A,1|A,Nowhere,|A,B,inf|,,",
            demand="site,product,quantity|B,,many|,,inf",
        )
    )
    for pixel in [*planner.map_view.picture.pixels, planner.between("A", "B")]:
        planner.hover(pixel)
        qtbot.wait(240)
        planner.click(pixel)
    assert planner.selected == ["A>B"]


def test_the_map_is_saved_as_it_is_seen(planner, coast, qtbot, tmp_path, monkeypatch):
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "map"), ""))
    planner.open(coast).press_button(planner.page.map_actions.save)
    qtbot.waitUntil(lambda: "Saved" in planner.window.statusBar().currentMessage(), timeout=30_000)
    image, map_view = QImage(str(tmp_path / "map.png")), planner.map_view
    assert image.width() / image.height() == pytest.approx(
        map_view.width() / map_view.height(), rel=0.01
    )


def test_a_passing_trace_keeps_its_view_marked_and_spares_the_prices(planner, fertiliser, solved):
    views = planner.open(fertiliser).page.map_actions.views
    trace = Scene(solved().scenario, "Trace", transient=True)
    planner.window.overlay_wanted.emit(trace)
    assert title(planner) == "Trace" and views["flows"].isChecked()
    assert planner.page.banner.button.text() == "Back to Flows (Esc)"
    views["prices"].trigger()
    planner.window.overlay_wanted.emit(trace)
    assert title(planner) == "Shadow prices"


def test_what_a_whatif_changed_glows_until_the_base_is_back(planner, coast):
    planner.open(coast)
    beside_bauru = planner.pixel("Bauru") + np.array([0, -9])
    plain = colour_at(planner, beside_bauru)
    commands.create(planner.window, "More")
    set_demand(planner, 30)
    planner.document.edit("Freight", lambda s: set_cells(s, "routes", [1], {"cost": 9}))
    state = planner.map_view.state
    assert (state.changed_sites.tolist(), state.changed_routes.tolist()) == ([2], [1])
    red, _, blue = colour_at(planner, beside_bauru)
    assert red > blue + 80
    planner.document.activate("")
    assert (colour_at(planner, beside_bauru) == plain).all()


def test_a_plan_that_errors_hold_back_points_to_the_problems(planner, coast, solved, qtbot):
    planner.open(coast)
    solved()
    set_demand(planner, -1)
    qtbot.waitUntil(lambda: "See Problems" in planner.page.banner.words.text())
