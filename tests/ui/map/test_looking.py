"""Selecting, moving the camera, finding and hovering."""

from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QToolTip

from mpcplanner.scenario.edits import add_rows
from mpcplanner.ui.map.finder import matches
from mpcplanner.ui.selection import Selection
from tests.building import build
from tests.ui.hands import press

SHIFT = Qt.KeyboardModifier.ShiftModifier


def test_click_shift_and_rubber_band(planner, fertiliser):
    planner.open(fertiliser).click("B1")
    planner.click("C1", SHIFT)
    planner.click(planner.between("R1", "B1"), SHIFT)
    assert planner.selected == ["B1", "C1", "R1>B1"]
    planner.click("B1", SHIFT)
    assert planner.selected == ["C1", "R1>B1"]
    planner.click(planner.pixel("B1") - (0, 60))
    assert planner.selected == []
    planner.drag(planner.pixel("R1") - 25, planner.pixel("U1") + 25, SHIFT)
    assert planner.selected == ["R1", "R2", "U1"]
    planner.keys("A")
    planner.drag(planner.pixel("C1") - (45, 20), planner.pixel("C3") - (25, -20))
    assert planner.selected == [f"B{base}>C{consumer}" for base in "12" for consumer in "123"]
    planner.keys("Ctrl+A")
    assert len(planner.selected) == 8
    assert planner.steps == 0


def test_a_selection_is_dragged_together(planner, fertiliser):
    planner.open(fertiliser).document.select(Selection.of(["C1", "C2"]))
    before = np.array([planner.pixel(name) for name in ("C1", "C2", "C3")])
    planner.drag("C1", before[0] + (-50, 0))
    after = np.array([planner.pixel(name) for name in ("C1", "C2", "C3")])
    assert (after - before)[:, 0] == pytest.approx([-50, -50, 0], abs=7)


def test_parallel_and_opposite_routes_are_picked_apart(planner, coast):
    more = [
        {"route": "rail", "origin": "Santos", "destination": "São Carlos", "cost": 1},
        {"route": "back", "origin": "São Carlos", "destination": "Santos", "cost": 1},
    ]
    planner.open(add_rows(coast, "routes", more))
    picked = []
    for right in (-8.6, 0, 8.6):
        planner.click(planner.between("Santos", "São Carlos", right=right))
        picked += planner.selected
    assert picked == ["back", "up", "rail"]


def test_sites_on_the_same_spot_can_each_be_picked(planner):
    planner.open(
        build(sites="site,kind,latitude,longitude|F,factory,1,1|B,base,1,1|C,consumer,1,1")
    )
    for name in "FBC":
        planner.click(name)
        assert planner.selected == [name]


def test_pan_zoom_and_fit(planner, coast):
    map_view = planner.open(coast).map_view
    fitted, start = map_view.camera, planner.pixel("Bauru")
    planner.drag((120, 300), (160, 280))
    planner.drag("Santos", planner.pixel("Santos") + 5, button=Qt.MouseButton.MiddleButton)
    assert planner.pixel("Bauru") - start == pytest.approx([45, -15])
    planner.wheel("Bauru", 3)
    assert map_view.camera.scale > 2 * fitted.scale
    assert planner.pixel("Bauru") - start == pytest.approx([45, -15])
    planner.keys("Ctrl+0")
    assert map_view.camera == fitted
    planner.keys("-")
    assert map_view.camera.scale < fitted.scale
    planner.click(planner.between("São Carlos", "Bauru"))
    planner.keys("Z")
    assert map_view.camera.sees(map_view.picture.pixels).tolist() == [False, True, True]
    assert planner.steps == 0


def test_a_drag_across_a_field_of_dots_pans_rather_than_moves_one(planner):
    rows = (f"C{n},consumer,{n // 70 / 10},{n % 70 / 10}" for n in range(4900))
    planner.open(build(sites="site,kind,latitude,longitude|" + "|".join(rows)))
    start = planner.pixel("C2000")
    planner.drag("C2000", start + 30)
    assert planner.pixel("C2000") == pytest.approx(start + 30)
    assert planner.steps == 0


def test_finding_a_site_selects_it_and_goes_there(planner, coast):
    planner.open(coast).wheel("Santos", 12)
    planner.keys("Ctrl+F")
    planner.type("sao c")
    assert planner.selected == ["São Carlos"]
    assert planner.map_view.camera.sees(planner.pixel("São Carlos")[None], -60).all()
    assert planner.page.finder.isHidden() and planner.map_view.hasFocus()


def test_the_best_match_comes_first():
    names = np.array(["Base Itu", "Itumbiara", "Itu", "Salto", "+", ""], dtype=object)
    assert matches(names, "ITU") == ["Itu", "Itumbiara", "Base Itu"]
    assert matches(names, "+") == ["+"]
    assert matches(names, "") == []


def test_hovering_gives_the_figures_as_plain_text(planner, coast, solved, qtbot):
    planner.open(coast).double_click("Bauru")
    planner.type("<i>Bauru")
    planner.keys("Esc")
    planner.hover(planner.pixel("<i>Bauru") + 2)
    qtbot.waitUntil(lambda: "Needs Oil: 20" in QToolTip.text())
    assert "&lt;i&gt;Bauru" in QToolTip.text()
    solved()
    planner.hover(planner.between("São Carlos", "<i>Bauru"))
    qtbot.waitUntil(lambda: "Oil: 20 t, freight 140.00" in QToolTip.text())


def test_dragging_over_a_site_that_is_not_selected_pans(planner, coast):
    before = planner.open(coast).pixel("Bauru")
    planner.drag("São Carlos", planner.pixel("São Carlos") + np.array([60, 20]))
    assert planner.pixel("Bauru") - before == pytest.approx([60, 20], abs=1.5)
    assert planner.steps == 0


def test_no_gesture_edits_while_a_plan_is_on_show(planner, coast, solved):
    planner.open(coast)
    solved()
    planner.click("São Carlos")
    planner.drag("São Carlos", (300, 200))
    assert "Network view" in planner.window.statusBar().currentMessage()
    planner.keys("Shift+Up")
    planner.double_click("São Carlos")
    assert planner.map_view.commands.prompt.isHidden()
    assert planner.steps == 0


def test_a_site_placed_beyond_180_degrees_stays_under_the_pointer(planner):
    planner.open(build(sites="site,kind,latitude,longitude|Suva,factory,-18,178")).keys("C")
    planner.map_view.look_through(replace(planner.map_view.camera, x=180, scale=20))
    spot = planner.map_view.middle + np.array([160, 0])
    planner.click(spot)
    planner.type("Apia")
    assert planner.column("sites", "longitude")[1] == pytest.approx(-172, abs=0.1)
    assert planner.pixel("Apia") == pytest.approx(spot, abs=1)


def test_the_search_finds_a_town_and_offers_a_site_there(planner, coast, qtbot):
    planner.open(coast).keys("Ctrl+F")
    planner.type("londrina", then="")
    qtbot.waitUntil(lambda: not planner.page.finder.lane.busy, timeout=20_000)
    planner.keys("Return")
    assert planner.map_view.camera.x == pytest.approx(-51.16, abs=0.05) and planner.steps == 0
    press("B")
    assert (
        planner.document.scenario["sites"].row(3).items()
        >= {"site": "Londrina", "kind": "base", "region": "PR"}.items()
    )
