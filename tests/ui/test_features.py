"""A planner who uses no feature sees none."""

import pytest
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QApplication

from mpcplanner.drawing.views import VIEWS, View
from mpcplanner.scenario.edits import set_cells
from mpcplanner.scenario.schema import SCHEMA
from mpcplanner.scenario.whatifs import add_changes
from mpcplanner.ui.editors.window import EditorWindow
from mpcplanner.ui.selection import Selection
from mpcplanner.ui.widgets.cell_facts import offered_names
from tests.building import build
from tests.ui.hands import activate, click, fill, press


@pytest.fixture
def document(window, fertiliser):
    window.document.open(fertiliser)
    activate(window)
    return window.document


def switch(window, feature):
    window.action(f"feature-{feature}").trigger()
    QApplication.processEvents()


def tables(window):
    tree = window.show_panel("inputs").tables
    items = map(tree.topLevelItem, range(tree.topLevelItemCount()))
    return {item.text(0) for item in items if not item.isHidden()}


def columns(window, table):
    return window.show_panel("inputs").show_table(table).view.sheet.names


def settings_form(window):
    window.action("edit settings").trigger()
    activate(editors := window.findChild(EditorWindow))
    return editors.settings.form


def test_tables_and_columns_come_and_go_with_the_switch(window, document):
    plain = tables(window)
    assert len(plain) == 14
    assert columns(window, "demand") == ["site", "product", "quantity", "shortage_penalty"]
    switch(window, "periods")
    assert tables(window) - plain == {"Periods", "Storage", "Calendar"}
    assert columns(window, "demand")[4:] == ["period"]
    columns(window, "storage")
    switch(window, "periods")
    assert tables(window) == plain and len(columns(window, "demand")) == 4
    assert not document.is_modified


def test_a_feature_in_use_shows_unasked_and_cannot_be_hidden(window, document, fertiliser):
    document.open(set_cells(fertiliser, "demand", [0], {"selling_price": 9}))
    switch(window, "prices")
    assert window.action("feature-prices").isChecked()
    assert "selling_price" in columns(window, "products")
    document.edit("Clear", lambda s: set_cells(s, "demand", [0], {"selling_price": ""}))
    assert document.features == {"prices"}
    document.open(fertiliser)
    assert not document.features and not window.action("feature-prices").isChecked()


def test_a_whatif_brings_its_features_into_sight(document, fertiliser):
    changes = "whatif,table,where,column,operation,value|Green,production,,co2,set,2"
    document.open(build(fertiliser, changes=changes))
    document.activate("Green")
    assert document.features == {"co2"}


def test_the_inspector_gains_a_features_fields(window, document):
    document.select(Selection.of(["B1"]))
    form = window.show_panel("inspector").sites.options
    assert not form.isVisible()
    switch(window, "decisions")
    assert not form.fields["storage_capacity"].isVisible()
    fill(form.fields["fixed_cost"], "250\n")
    form.ticks["optional"].click()
    assert (
        document.scenario["sites"].row(1).items()
        >= {"site": "B1", "fixed_cost": 250, "optional": "yes"}.items()
    )


def test_a_sites_own_decision_comes_before_those_of_its_lines(window, document, qtbot):
    document.select(Selection.of(["B1"]))
    sites = window.show_panel("inspector").sites
    switch(window, "decisions")
    qtbot.waitUntil(lambda: sites.options.isVisible() and sites.options.y() > sites.title.y())
    assert sites.options.y() < sites.cards["blending"].y()
    assert sites.options.ticks["optional"].text().endswith("shut the site")


def test_a_list_of_choices_leaves_out_those_of_a_feature(window, document):
    def offered():
        return set(
            offered_names(document, "limit_terms", 0, SCHEMA["limit_terms"].by_name["activity"])
        )

    assert offered() == {"transport", "production", "blending", "handling"}
    switch(window, "decisions")
    assert "open" in offered() and "storage" not in offered()


def test_an_action_waits_for_its_feature(window, fertiliser):
    action = window.add_action("plan/explain", "Curve", feature="co2")
    window.document.open(fertiliser)
    assert not action.isVisible()
    switch(window, "co2")
    assert action.isVisible()


def test_a_map_view_waits_for_its_feature(window, solved, fertiliser, monkeypatch):
    monkeypatch.setitem(VIEWS, "trial", View("Trial", "", VIEWS["flows"].build, feature="co2"))
    solved(fertiliser)
    page, action = window.panel("map"), window.findChild(QAction, "map-trial")
    button = action.associatedObjects()[-1]
    assert not button.isVisible()
    switch(window, "co2")
    click(button)
    assert page.scenes.view == "trial"
    switch(window, "co2")
    assert page.scenes.view == "flows" and not button.isVisible()


def test_the_row_of_settings_exists_only_while_filled_in(window, document, fertiliser):
    form = settings_form(window)
    assert not form.fields["carbon_price"].isVisible()
    fill(form.fields["currency"], "R$\n")
    assert document.scenario["settings"]["currency"].tolist() == ["R$"]
    press("Backspace", "Return")
    assert document.scenario == fertiliser


def test_a_whatif_can_set_the_first_setting(window, document, fertiliser):
    document.open(add_changes(fertiliser, "Tax", []))
    document.activate("Tax")
    switch(window, "co2")
    form = settings_form(window)
    fill(form.fields["carbon_price"], "80\t500\n")
    settings = document.scenario["settings"]
    assert (settings["carbon_price"].tolist(), settings["co2_limit"].tolist()) == ([80], [500])
    assert not len(document.base["settings"])
    document.activate("")
    assert form.fields["carbon_price"].text() == ""
