"""Building a network with the mouse and the keyboard."""

import math

import numpy as np
import pytest
from PySide6.QtWidgets import QApplication

from mpcplanner.scenario.scenario import Scenario
from mpcplanner.ui.whatif import commands as whatifs
from tests.building import build
from tests.ui.hands import answer


def test_the_fertiliser_network_is_drawn_from_nothing_and_costs_485(planner, fertiliser, solved):
    planner.open(Scenario())
    planner.press_button(planner.page.map_actions.switch_background)
    columns = {"F": ("R1", "R2", "U1"), "B": ("B1", "B2"), "C": ("C1", "C2", "C3")}
    for across, (key, names) in enumerate(columns.items()):
        planner.keys(key)
        for down, name in enumerate(names):
            planner.click((170 + 230 * across, 120 + 90 * down))
            planner.type(name)
    planner.keys("R")
    routes = fertiliser["routes"]
    for origin, destination, cost in zip(
        *(routes[c] for c in ("origin", "destination", "cost")), strict=True
    ):
        planner.drag(origin, destination)
        planner.type(f"{cost:g}")

    assert planner.steps == 8 + 12
    assert planner.column("sites", "kind") == ["factory"] * 3 + ["base"] * 2 + ["consumer"] * 3
    assert np.isnan(planner.column("sites", "latitude")).all()
    figures = [table for table in fertiliser if table.name not in ("sites", "routes")]
    planner.document.edit("Figures", lambda scenario: scenario.with_tables(*figures))
    assert solved().total_cost == pytest.approx(485)
    assert planner.page.scenes.view == "flows"


def test_an_empty_map_says_how_to_begin_and_a_click_gives_coordinates(planner):
    planner.open(Scenario())
    assert planner.page.welcome.isVisible()
    planner.press_button(planner.page.map_actions.tools["base"], planner.page.welcome)
    assert not planner.page.welcome.isVisible()
    camera = planner.map_view.camera
    planner.click(camera.to_pixels(np.array([-50.0, 0.0])))
    planner.keys("Esc")
    assert planner.column("sites", "site") == ["Base 1"]
    assert planner.column("sites", "latitude") == pytest.approx([0], abs=0.5)
    assert planner.column("sites", "longitude") == pytest.approx([-50], abs=0.5)
    assert (planner.map_view.camera, planner.map_view.tool) == (camera, "base")
    planner.keys("Esc")
    assert planner.map_view.tool == "select"


def test_a_click_elsewhere_keeps_the_typed_name_and_places_the_next_site(planner, coast):
    planner.open(coast).keys("C")
    planner.click((150, 150))
    planner.type("Lins", then=None)
    planner.click((150, 300))
    assert planner.column("sites", "site")[3:] == ["Lins", "Consumer 1"]
    planner.keys("Ctrl+Z")
    assert planner.column("sites", "site")[3:] == ["Lins"]
    assert planner.map_view.commands.prompt.isHidden()


def test_renaming_reaches_the_routes_and_refuses_a_name_in_use(planner, coast):
    prompt = planner.open(coast).map_view.commands.prompt
    planner.double_click("Santos")
    planner.type("Bauru")
    assert "already a site named “Bauru”" in prompt.caption.text()
    assert prompt.isVisible() and planner.steps == 0
    planner.type("<b>Port")
    assert planner.column("routes", "origin")[0] == "<b>Port"
    assert planner.selected == ["<b>Port"]
    assert planner.map_view.hasFocus()


def test_routes_both_ways_take_one_freight_and_one_undo(planner, coast):
    planner.open(coast).keys("W")
    planner.drag("São Carlos", "Santos")
    planner.type("cheap")
    assert "Enter a number" in planner.map_view.commands.prompt.caption.text()
    planner.type("2.5")
    assert planner.column("routes", "origin")[2:] == ["São Carlos", "Santos"]
    assert planner.column("routes", "cost")[2:] == [2.5, 2.5]
    planner.keys("Ctrl+Z")
    assert planner.document.scenario == coast


def test_parallel_routes_get_names_of_their_own_and_may_go_by_a_mode(planner, coast):
    planner.open(coast).keys("R")
    for typed in ("road", "road", "4"):
        planner.click("Santos")
        planner.click("Bauru")
        planner.type(typed)
    assert planner.column("routes", "route")[2:] == ["", "Santos>Bauru", "Santos>Bauru 2"]
    assert planner.column("routes", "mode")[2:] == ["Road", "Road", ""]
    assert planner.column("routes", "cost")[4] == 4


def test_no_route_is_drawn_from_a_consumer_or_to_nowhere(planner, coast):
    planner.open(coast).keys("R")
    planner.drag("Santos", (120, 300))
    planner.drag("Santos", "Bauru", midway=lambda: planner.keys("Esc"))
    planner.drag("Bauru", "Santos")
    assert planner.steps == 0
    assert "No route may leave a consumer" in planner.window.statusBar().currentMessage()
    planner.keys("W", "Ctrl+0")
    planner.drag("Santos", "Bauru")
    assert planner.column("routes", "origin")[2:] == ["Santos"]


def test_a_drag_on_the_earth_is_one_step_and_says_what_it_repriced(planner, coast):
    planner.open(coast)
    target = planner.map_view.camera.to_pixels(
        np.array([-47.0, planner.map_view.plot.network.points[0, 1]])
    )
    planner.click("Santos")
    planner.drag("Santos", target)
    assert planner.column("sites", "longitude")[0] == pytest.approx(-47, abs=0.02)
    assert planner.column("sites", "latitude") == pytest.approx([-23.96, -22.02, -22.31], abs=0.02)
    assert planner.steps == 1
    assert "repriced 1 route" in planner.window.statusBar().currentMessage()


def test_esc_takes_back_a_drag(planner, coast):
    planner.open(coast).click("Santos")
    planner.drag("Santos", (200, 200), midway=lambda: planner.keys("Esc"))
    assert planner.steps == 0
    assert planner.map_view.state.points is None


def test_a_diagram_stays_a_diagram_and_its_other_sites_stay_put(planner, fertiliser):
    planner.open(fertiliser)
    others, target = ("R1", "B2", "C3"), planner.pixel("B1") + np.array([40, -30])
    before = [planner.pixel(name) for name in others]
    planner.drag("B1", target)
    planner.click("R2")
    planner.keys("Del")
    answer("Delete")
    assert planner.pixel("B1") == pytest.approx(target, abs=7)
    assert np.array_equal([planner.pixel(name) for name in others], before)
    assert not planner.map_view.plot.network.on_earth
    assert np.isnan(planner.column("sites", "latitude")).all()
    planner.keys("Ctrl+Z", "Ctrl+Z")
    assert planner.document.scenario == fertiliser


def test_only_the_dragged_one_of_the_sites_without_coordinates_gets_some(planner, coast):
    sites = build(sites="site,kind|Depot,base|Yard,base")["sites"]
    planner.open(coast.with_tables(coast["sites"].joined(sites))).click("Depot")
    planner.drag("Depot", (300, 200))
    assert [math.isnan(value) for value in planner.column("sites", "latitude")[3:]] == [False, True]
    assert "1 site now has coordinates" in planner.window.statusBar().currentMessage()


def test_delete_and_duplicate_are_one_step_each(planner, coast):
    planner.open(coast).click("Bauru")
    planner.keys("Ctrl+D")
    assert planner.selected == ["Bauru 2"]
    assert planner.column("demand", "site") == ["Bauru", "Bauru 2"]
    assert planner.pixel("Bauru 2") - planner.pixel("Bauru") == pytest.approx([30, 30], abs=1)
    planner.click("São Carlos")
    planner.keys("Del")
    answer("Delete")
    assert planner.column("routes", "origin") == []
    assert planner.steps == 2


def test_context_menus_act_on_what_is_under_the_pointer(planner, coast):
    planner.open(coast).choose("Add a factory here", (150, 300))
    planner.type("Mill")
    assert planner.pixel("Mill") == pytest.approx([150, 300], abs=1)
    planner.choose("Draw a route from here", "Mill")
    planner.click("Bauru")
    planner.type("3")
    assert planner.selected == ["Mill>Bauru"]
    planner.choose("Delete the route “up”", planner.between("Santos", "São Carlos"))
    assert planner.column("routes", "origin") == ["São Carlos", "Mill"]


def test_a_network_can_be_drawn_with_the_keyboard_alone(planner):
    planner.open(Scenario()).keys("F", "Return")
    planner.type("Mill")
    planner.keys("Right", "Right", "C", "Return")
    planner.type("Farm")
    planner.keys("R", "Ctrl+Left", "Return", "Ctrl+Right", "Return")
    planner.type("6")
    assert planner.selected == ["Mill>Farm"]
    assert planner.column("routes", "cost") == [6]
    planner.keys("Esc", "Ctrl+Right")
    (name,) = planner.selected
    before = planner.pixel(name)
    planner.keys("Shift+Up")
    assert planner.pixel(name) - before == pytest.approx([0, -10], abs=0.5)


def test_drawing_in_a_what_if_leaves_the_base_alone(planner, fertiliser):
    planner.open(fertiliser)
    whatifs.create(planner.window, "Trial")
    planner.click((120, 120))
    planner.keys("B")
    planner.click((300, 110))
    planner.type("B3")
    planner.keys("R")
    planner.drag("B3", "C1")
    planner.type("2")
    assert planner.column("routes", "cost")[-1] == 2 and planner.selected == ["B3>C1"]
    assert planner.document.base["sites"] == fertiliser["sites"]
    planner.keys("Ctrl+Z", "Ctrl+Z")
    assert planner.document.scenario["sites"] == fertiliser["sites"]


def test_typing_in_the_prompt_is_not_taken_for_shortcuts(planner, coast):
    planner.open(coast).click("Santos")
    planner.keys("F2", "F", "B", "Backspace", "R", "Return")
    assert planner.column("sites", "site")[0].lower() == "fr"
    assert planner.map_view.tool == "select"
    assert QApplication.focusWidget() is planner.map_view
