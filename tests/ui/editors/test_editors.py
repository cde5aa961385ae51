import pytest
from PySide6.QtGui import QAction

from mpcplanner.scenario.edits import set_cells
from mpcplanner.ui.editors.window import EditorWindow
from mpcplanner.ui.selection import Selection
from tests.ui.half_built import HALF_BUILT
from tests.ui.hands import activate, answer, click, fill, press, write


@pytest.fixture
def editor(window, fertiliser):
    def show(table, scenario=fertiliser):
        window.document.open(scenario)
        window.findChild(QAction, f"edit {table}").trigger()
        activate(window.findChild(EditorWindow))
        return getattr(window.findChild(EditorWindow), table)

    return show


def cells(window, table, column):
    return window.document.scenario[table].cells(column).tolist()


def test_a_blend_of_blends_is_built_with_a_running_total(editor, window):
    products = editor("products")
    click(products.add_button)
    write("Premium\tt\n")
    fill(products.recipe.adder, "Mix\n72.5\n")
    assert products.recipe.total.text() == "Total 72.5%"
    fill(products.recipe.adder, "Zinc\n")
    assert products.recipe.total.text() == "Total 100%"
    assert cells(window, "recipes", "share") == [0.75, 0.25, 0.725, 0.275]
    assert cells(window, "products", "unit") == ["", "", "", "t", ""]
    write("20\n")
    click(products.recipe.mend)
    assert cells(window, "recipes", "share")[2:] == [0.8, 0.2]
    assert products.contents.text().endswith("20% Zinc, 60% A and 20% B.")


def test_a_colour_is_one_click_and_undo_works_in_the_editor(editor, window):
    products = editor("products")
    click(products.swatches["#D55E00"])
    assert cells(window, "products", "colour") == ["#D55E00", "", ""]
    press("Ctrl+Z")
    assert not window.document.is_modified


def test_selected_routes_are_limited_together(editor, window, solved):
    limits = editor("limits")
    window.document.select(Selection.of(routes=["R2>B2", "R1>B2"]))
    next(a for a in window.selection_actions if a.text().startswith("Limit")).trigger()
    write("30\n")
    assert limits.sentence.text() == "These 2 routes together carry at most 30."
    assert solved().service_level == pytest.approx(70 / 80)  # 30 of A make 40 of Mix at B2
    assert limits.usage.figure.text() == "30 of 30"


def test_a_limit_on_factories_counts_what_they_make(editor, window):
    limits = editor("limits")
    window.document.select(Selection.of(["R1", "R2"]))
    click(limits.add_button)
    write("50\t10\n")
    fill(limits.all_terms.fields["product"], "A\n")
    assert limits.sentence.text() == "These 2 sites together make between 10 and 50 of A."
    fill(limits.terms.shown[0].fields["weight"], "-2\n")
    assert cells(window, "limit_terms", "weight") == [-2, ""]
    click(limits.delete_button)
    assert "2 rows of Limit terms" in answer("Delete")
    assert cells(window, "limit_terms", "limit") == []


def test_a_new_mode_takes_the_name_that_routes_use(editor, window, fertiliser):
    by_rail = {"mode": "rail", "cost": "", "distance": 10}
    modes = editor("modes", set_cells(fertiliser, "routes", [0, 1], by_rail))
    click(modes.add_button)
    write("\t0.25\t2\n")
    assert cells(window, "modes", "mode") == ["rail"]
    assert modes.effect.text().startswith("One unit over 100 km costs 27.00.")
    click(modes.select_button)
    assert window.document.selection == Selection.of(routes=["R1>B1", "R1>B2"])


def test_a_tax_is_added_and_raises_the_cost(editor, window, fertiliser, solved):
    taxes = editor("taxes", set_cells(fertiliser, "sites", [5], {"region": "SP"}))
    click(taxes.add_button)
    write("\tSP\t\t2\n")
    assert taxes.effect.text() == "It applies to 2 routes."
    assert solved().total_cost == pytest.approx(485 + 2 * 30)


def test_the_editors_show_a_half_built_scenario(editor):
    for table in ("products", "limits", "modes", "taxes"):
        shown = editor(table, HALF_BUILT)
        for row in range(5):
            shown.list.setCurrentRow(row)
            shown.grab()
        assert shown.list.count() == 5
