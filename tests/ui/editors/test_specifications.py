import pytest
from PySide6.QtCore import QPoint
from PySide6.QtGui import QGuiApplication

from mpcplanner.ui.editors.window import EditorWindow
from mpcplanner.ui.inspector.cards import Card
from mpcplanner.ui.selection import Selection
from tests.building import build
from tests.planning.explain.test_chosen_recipes import GRADE
from tests.ui.hands import activate, answer, click, fill, press, write

MATERIALS = build(
    products="product|Urea|TSP|Potash|20-05-20",
    qualities="product,quality,value|Urea,N,46|Urea,P2O5,0|Urea,K,0|TSP,N,0|TSP,P2O5,50|TSP,K,0"
    "|Potash,N,0|Potash,P2O5,0|Potash,K,60",
)


@pytest.fixture
def editors(window):
    def show(scenario, table="products"):
        window.document.open(scenario)
        window.document.switch_feature("specifications")
        window.action(f"edit {table}").trigger()
        activate(found := window.findChild(EditorWindow))
        return found

    return show


def rows(window, table, *columns):
    return list(zip(*(window.document.scenario[table].cells(c) for c in columns), strict=True))


def test_a_grade_takes_its_specification_from_its_name_and_says_what_it_can_reach(editors, window):
    products = editors(MATERIALS).products
    products.list.setCurrentRow(3)
    spec = products.specification
    click(spec.as_grade)
    assert rows(window, "specs", "quality", "minimum") == [("N", 20), ("P2O5", 5), ("K", 20)]
    assert rows(window, "recipes", "component") == [("Urea",), ("TSP",), ("Potash",)]
    assert spec.verdict.text() == "It can be made to this specification."
    # A tenth must be TSP and a third potash, which leaves 56.67% of urea.
    assert spec.lines.shown[0].note.text() == "can reach 0 to 26.07"
    fill(spec.lines.shown[0].ends[0], "32\n")
    assert spec.verdict.text() == "It cannot be made: no shares meet N and K at once."
    press("Ctrl+Z")
    fill(products.recipe.ranges.shown[0].ends[1], "40\n")
    assert rows(window, "recipes", "maximum_share") == [(0.4,), (1,), (1,)]
    assert spec.verdict.text() == "It cannot be made: no shares meet N at all."


def test_a_component_without_a_value_is_mended_in_one_click(editors, window):
    products = editors(MATERIALS).products
    products.list.setCurrentRow(3)
    click(products.specification.as_grade)
    fill(products.recipe.adder, "Sand\n")
    assert "no value of “N” for “Sand”" in products.specification.verdict.text()
    for _ in "NPK":
        click(products.specification.remedy)
    assert products.specification.verdict.text() == "It can be made to this specification."


def test_shares_are_opened_and_fixed_again_at_what_the_plan_uses(
    editors, window, solved, fertiliser
):
    products = editors(fertiliser).products
    products.list.setCurrentRow(2)
    click(products.recipe.is_open, QPoint(8, 8))
    assert rows(window, "recipes", "share", "maximum_share") == [("", 1), ("", 1)]
    fill(products.recipe.ranges.shown[0].ends[0], "60\n")
    fill(products.recipe.ranges.shown[0].ends[1], "60\n")
    solved()
    assert products.recipe.ranges.shown[1].note.text() == "the plan uses 40%"
    click(products.recipe.is_open, QPoint(8, 8))
    assert rows(window, "recipes", "share", "maximum_share") == [(0.6, ""), (0.4, "")]


def test_nothing_of_it_shows_until_it_is_switched_on(window, fertiliser):
    window.document.open(fertiliser)
    window.action("edit products").trigger()
    products = window.findChild(EditorWindow).products
    products.list.setCurrentRow(2)
    assert products.recipe.bar.isVisible()
    assert not products.recipe.is_open.isVisible()
    assert not products.specification.isVisible()
    assert not window.action("edit qualities").isVisible()


def test_a_grid_is_pasted_by_its_names_and_typed_into(editors, window):
    qualities = editors(build(products="product|Urea"), "qualities").qualities
    QGuiApplication.clipboard().setText("Material\tN\tP\nMAP\t11\t52\nurea\t46%\t\n")
    click(qualities.paste_button)
    assert rows(window, "products", "product") == [("Urea",), ("MAP",)]
    pasted = [("MAP", "N", 11), ("MAP", "P", 52), ("Urea", "N", 0.46)]
    assert rows(window, "qualities", "product", "quality", "value") == pasted
    fill(qualities.adder, "S\n")
    write("0.5\n1.5\n")
    click(qualities.zero_button)
    typed = [("Urea", "S", 0.5), ("MAP", "S", 1.5), ("Urea", "P", 0)]
    assert rows(window, "qualities", "product", "quality", "value") == pasted + typed


def test_bare_figures_go_from_the_selected_cell_and_a_word_changes_nothing(editors, window):
    qualities = editors(MATERIALS, "qualities").qualities
    qualities.view.select_block(1, 2)
    QGuiApplication.clipboard().setText("46\t1\n2\t61\n")
    click(qualities.paste_button)
    values = [46, 0, 0, 0, 46, 1, 0, 2, 61]
    assert list(window.document.scenario["qualities"]["value"]) == values
    QGuiApplication.clipboard().setText("3\ttrace\n")
    click(qualities.paste_button)
    assert "The K of TSP, “trace”, is not a number." in answer("OK")
    assert list(window.document.scenario["qualities"]["value"]) == values


def test_the_inspector_shows_the_recipe_chosen_at_a_site_and_unfolds_its_ranges(window, solved):
    solved(GRADE)
    window.document.select(Selection.of(["B"]))
    card = next(card for card in window.findChildren(Card) if card.recipe)
    assert card.chosen.text() == "Chosen here: Urea 50%, Sand 50%.\nIt reaches N 20."
    assert not card.recipe.isVisible()
    click(card.unfold)
    fill(card.recipe.ranges.shown[2].ends[1], "40\n")
    assert rows(window, "recipes", "maximum_share") == [(1,), (1,), (0.4,)]
    click(card.unfold)
    assert not card.recipe.isVisible()


def test_a_grades_name_offers_its_specification_before_the_feature_is_on(window):
    window.document.open(build(products="product|Diesel|20-05-20"))
    window.action("edit products").trigger()
    activate(editor := window.findChild(EditorWindow))
    spec = editor.products.specification
    assert not spec.isVisible()
    editor.products.list.setCurrentRow(1)
    assert not window.document.shows("specifications")
    click(spec.as_grade)
    assert rows(window, "specs", "quality", "minimum") == [("N", 20), ("P", 5), ("K", 20)]
    assert window.document.shows("specifications")


def test_percentages_pasted_beside_a_specification_in_points_are_noticed(editors, window):
    shown = editors(build(products="product|20-05-20"))
    click(shown.products.specification.as_grade)
    grid = "Material\tN\tP\tK\nUrea\t46%\t0\t0\nTSP\t0\t50%\t0\nPotash\t0\t0\t60%\n"
    QGuiApplication.clipboard().setText(grid)
    window.action("edit qualities").trigger()
    shown.qualities.view.paste()
    window.action("edit products").trigger()
    fill(shown.products.recipe.adder, "Urea\n")
    click(shown.products.specification.remedy)
    assert rows(window, "specs", "minimum") == [(0.2,), (0.05,), (0.2,)]
