import pytest
from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QApplication, QMessageBox

from mpcplanner.scenario.edits import add_rows, set_cells
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.ui.selection import Selection
from mpcplanner.ui.widgets.number_field import NumberField
from mpcplanner.ui.widgets.number_text import exact_text
from tests.building import build
from tests.ui.half_built import HALF_BUILT
from tests.ui.hands import activate, click, fill, press, slide, write


@pytest.fixture
def inspect(window, fertiliser):
    def show(*sites, routes=(), scenario=fertiliser):
        window.document.open(scenario)
        window.document.select(Selection.of(sites, routes))
        activate(window)
        return window.show_panel("inspector")

    return show


def cells(window, table, column):
    return window.document.scenario[table].cells(column).tolist()


def card(inspector, table, position=0):
    return inspector.sites.cards[table].cards.shown[position]


def test_a_base_shows_what_the_plan_does_there(inspect, solved):
    inspector = inspect("B2")
    solved()
    assert card(inspector, "blending").usage.figure.text() == "50 of 50"
    arriving = {line.name.text: line.flow.text() for line in inspector.sites.routes_in.lines.shown}
    assert arriving == {"R1": "0", "R2": "37.5", "U1": "12.5"}


def test_a_new_product_is_named_on_the_spot(inspect, window):
    inspector = inspect("R1")
    fill(inspector.sites.cards["production"].adder, "Potash\n12.5\t400\n")
    assert cells(window, "products", "product")[-1] == "Potash"
    added = window.document.scenario["production"].row(3)
    assert {column: added[column] for column in list(added)[:5]} == {
        "site": "R1",
        "product": "Potash",
        "cost": 12.5,
        "capacity": 400,
        "minimum": "",
    }
    click(card(inspector, "production", 1).remove)
    assert cells(window, "production", "product") == ["A", "A", "B"]


def test_many_sites_are_edited_at_once(inspect, window):
    inspector = inspect("C1", "C2", "B1")
    quantity = card(inspector, "demand").form.fields["quantity"]
    assert (quantity.text(), quantity.placeholderText()) == ("", "several")
    fill(quantity, "\t")
    assert not window.document.is_modified
    fill(inspector.sites.cards["demand"].adder, "mix\n25\n")
    assert cells(window, "demand", "site") == ["C1", "C2", "C3", "B1"]
    assert cells(window, "demand", "quantity") == [25, 25, 40, 25]


def test_a_drag_is_one_undo_step_and_outlives_new_plans(inspect, window, solved, fertiliser):
    slider = card(inspect("B2"), "blending").form.sliders["capacity"]
    costs = []
    slide(slider, 1.0, 0.0, between=lambda: costs.append(solved().total_cost))
    # With room, B2 takes over B1's 30 at 0.5 less each. Shut, 50 go short and B1 serves C3.
    assert costs == pytest.approx([470, 50 * 100 + 30 * (3 + 4)])
    assert cells(window, "blending", "capacity") == [30, 0]
    window.document.undo_stack.undo()
    assert window.document.scenario == fertiliser


def test_typing_outlives_other_changes_and_goes_where_it_was_meant(inspect, window, solved):
    fill(card(inspect("B1"), "blending").form.fields["capacity"], "4")
    window.document.edit("Other", lambda s: set_cells(s, "blending", [0], {"capacity": 99}))
    solved()
    write("2")
    window.document.select(Selection.of(["B2"]))
    assert cells(window, "blending", "capacity") == [42, 50]


@pytest.mark.parametrize("typed", ["lots\n", "-3\n"])
def test_a_bad_number_changes_nothing(inspect, window, typed):
    field = card(inspect("B1"), "blending").form.fields["capacity"]
    fill(field, typed)
    assert field.text() == "30"
    assert not window.document.is_modified


def test_undo_in_a_box_is_the_scenarios_undo(inspect, window):
    fill(card(inspect("B1"), "blending").form.fields["capacity"], "44\n")
    press("Ctrl+Z")
    assert QApplication.focusWidget().text() == "30"


def test_renaming_keeps_the_site_selected_and_a_taken_name_is_refused(inspect, window):
    name = inspect("B1").sites.title.name
    fill(name, "Depot\n")
    assert window.document.selection == Selection.of(["Depot"])
    assert cells(window, "blending", "site") == ["Depot", "B2"]
    write("B2\n")
    assert "already a site" in window.findChild(QMessageBox).text()
    assert name.text() == "Depot"


def test_dragging_a_share_keeps_the_recipe_whole(inspect, window):
    recipe = card(inspect("B1"), "blending").recipe
    slide(recipe.lines.shown[1].slider, 1.0, 0.0)
    assert cells(window, "recipes", "share") == [1, 0]
    assert window.document.undo_stack.count() == 1


def test_a_route_is_added_from_its_site_and_opened_by_a_click(inspect, window):
    routes = inspect("R1").sites.routes_out
    fill(routes.adder, "c1\n9\n")
    assert cells(window, "routes", "cost")[-1] == 9
    click(routes.lines.shown[-1].name)
    assert window.document.selection == Selection.of(routes=["R1>C1"])


def test_a_route_says_where_its_freight_comes_from(inspect, window):
    scenario = build(
        products="product|A|B",
        sites="site,kind,region|F,factory,SP|C,consumer,MG",
        routes="origin,destination,distance|F,C,120",
        modes="mode,cost_per_km,cost_per_unit|road,0.05,2",
        taxes="origin_region,product,amount|SP,B,1.5",
    )
    form = inspect(routes=["F>C"], scenario=scenario).routes
    assert form.source.text().startswith("Enter a freight")
    fill(form.form.fields["mode"], "road\n")
    assert form.source.text() == (
        "The freight is from the rate card of road: 2.00 + 0.05 × 120 km = 8.00. "
        "Tax adds 1.50 on B."
    )
    fill(form.cards.adder, "B\n7\n")
    own = window.document.scenario["route_products"].row(0)
    assert (own["route"], own["product"], own["cost"]) == ("F>C>road", "B", 7)


def test_one_click_closes_and_reopens(inspect, window, fertiliser):
    inspector = inspect("B1")
    click(inspector.footer.close_button)
    assert cells(window, "sites", "closed")[1] == "yes"
    assert inspector.sites.title.closed.isVisible()
    click(inspector.footer.close_button)
    assert window.document.scenario == fertiliser


def test_the_overview_names_the_next_step(inspect, solved):
    assert "Place your sites" in inspect(scenario=Scenario()).overview.guide.step.text()
    overview = inspect().overview
    assert overview.guide.step.text() == "Ready to solve"
    solved()
    assert overview.figures["cost"].text() == "485.00"


def test_a_half_built_scenario_can_be_inspected(inspect, window, qtbot):
    inspector = inspect(scenario=HALF_BUILT)
    qtbot.waitUntil(lambda: bool(window.document.problems))
    for names in (["inf"], ["<b>x"], ["-1e300"], ["inf", "<b>x"]):
        window.document.select(Selection.of(names, names))
        inspector.grab()
        assert inspector.footer.problem.isVisible()


def test_undoing_a_site_away_drops_what_was_being_typed_for_it(inspect, window, fertiliser):
    inspector = inspect()
    window.document.edit("Add", lambda s: add_rows(s, "sites", [{"site": "N", "kind": "base"}]))
    window.document.select(Selection.of(["N"]))
    fill(inspector.sites.outflow.fields["capacity"], "5")
    window.document.undo_stack.undo()
    assert window.document.scenario == fertiliser
    assert window.document.undo_stack.canRedo()


def test_a_whatif_marks_its_figures_and_a_limit_is_named(inspect, window, fertiliser):
    scenario = build(
        fertiliser,
        changes="whatif,table,where,column,operation,value|Small,blending,site=B2,capacity,set,40",
        limits="limit,maximum|Night shift,45",
        limit_terms="limit,activity,place|Night shift,blending,B2",
    )
    inspector = inspect("B2", scenario=scenario)
    window.document.activate("Small")
    fields = card(inspector, "blending").form.fields
    assert [fields[name].font().bold() for name in ("cost", "capacity")] == [False, True]
    assert "In the base: 50" in fields["capacity"].toolTip()
    assert inspector.limits.names.text() == "Night shift"


def test_a_click_on_the_groove_goes_there_in_one_step(inspect, window):
    slider = card(inspect("B2"), "blending").form.sliders["capacity"]
    click(slider, QPoint(slider.width() - 2, slider.height() // 2))
    assert cells(window, "blending", "capacity") == [30, 100]
    assert window.document.undo_stack.count() == 1


def test_a_grouped_number_is_edited_without_its_separators(inspect, window, fertiliser):
    scenario = set_cells(fertiliser, "blending", [0], {"capacity": 185_000})
    field = card(inspect("B1", scenario=scenario), "blending").form.fields["capacity"]
    fill(field, "")
    press("End", "Backspace", "Tab")
    assert cells(window, "blending", "capacity")[0] == 18_500
    assert field.text() == exact_text(18_500, grouped=True)


def test_a_box_keeps_the_keyboard_through_a_solve(inspect, window):
    field = card(inspect("B2"), "blending").form.fields["capacity"]
    fill(field, "60")
    press("F5")
    assert cells(window, "blending", "capacity") == [30, 60]
    write("70\n")
    assert cells(window, "blending", "capacity") == [30, 70]


def test_tab_goes_from_one_freight_to_the_next(inspect, window):
    lines = inspect("B2").sites.routes_out.lines.shown
    fill(lines[0].findChild(NumberField), "11\t12\t13\n")
    assert {11, 12, 13} <= set(cells(window, "routes", "cost"))


def test_a_click_on_an_empty_box_lists_the_choices(inspect, window):
    click(inspect("C1").sites.cards["demand"].adder)
    choices = QApplication.activePopupWidget().model().sourceModel().stringList()
    assert {"A", "B"} <= set(choices)
    press("Esc")


@pytest.mark.parametrize(("line", "product"), [(0, ""), (1, "Each product")])
def test_handling_for_each_product_is_known_by_its_place_in_the_list(
    inspect, window, line, product
):
    named = build(products="product|Each product", sites="site,kind|B,base")
    click(inspect("B", scenario=named).sites.cards["handling"].adder)
    choices = QApplication.activePopupWidget()
    click(choices.viewport(), choices.visualRect(choices.model().index(line, 0)).center())
    assert cells(window, "handling", "product") == [product]


def test_the_next_step_stays_in_sight_until_there_is_a_plan(inspect, solved, fertiliser):
    guide = inspect("F", scenario=build(sites="site,kind|F,factory")).footer.guide
    assert guide.isVisible() and guide.step.text().startswith("Step 2 of 4")
    inspect("B1")
    solved()
    assert not guide.isVisible()


def test_a_blend_that_no_base_may_make_is_mended_with_a_click(inspect, window, fertiliser, solved):
    scenario = fertiliser.with_tables(fertiliser["blending"].without([0, 1]))
    click(inspect("C1", scenario=scenario).footer.guide.remedy)
    assert cells(window, "blending", "site") == ["B1", "B2"]
    assert solved().service_level == 1
