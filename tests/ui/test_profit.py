import pytest
from PySide6.QtCore import QPoint

from mpcplanner.drawing.views import plan_scene
from mpcplanner.scenario.changes import whatif_names
from mpcplanner.scenario.edits import set_cells
from mpcplanner.scenario.settings import number_setting
from mpcplanner.ui.solve_bar import SolveBar
from tests.selling import SELLING
from tests.ui.hands import click


def texts_of(figure):
    from matplotlib.text import Text

    return [text.get_text().replace(r"\$", "$") for text in figure.findobj(Text)]


def test_the_window_leads_with_profit_and_more_of_it_is_good(window, solved, qtbot):
    solved(SELLING)
    bar = window.findChild(SolveBar)
    assert (bar.total.text(), bar.state.text()) == ("Profit US$ 450.00", "Best plan")
    assert "!" not in window.side.tabText(1)
    window.document.activate("Dearer")
    solved()
    qtbot.waitUntil(lambda: bar.change.text() == "+US$ 310.00 vs base")
    assert bar.change.property("role") == "good"


def test_the_summary_shows_margins_and_does_not_draw_revenue_as_a_cost(window, solved, qtbot):
    solved(SELLING)
    summary = window.show_panel("summary")
    qtbot.waitUntil(
        lambda: all(summary.charts[n].figure for n in ("costs", "margins", "co2")), timeout=60_000
    )
    assert [tile.name.text() for tile in summary.tiles if tile.isVisible()][:4] == [
        *("Profit", "Service level", "Average margin", "CO2")
    ]
    assert "US$ 450  (45%)" in texts_of(summary.charts["margins"].figure)
    costs = texts_of(summary.charts["costs"].figure)
    assert "US$ 500  (90.9%)" in costs
    assert "Revenue" not in costs


def test_the_map_says_why_each_market_is_left(window, solved, qtbot):
    solved(SELLING)
    qtbot.waitUntil(lambda: "price_up" in window.document.plan.deliveries, timeout=60_000)
    scene = plan_scene(window.document.plan, "margins")
    assert [layer.note(0) for layer in scene.layers] == [
        "P: US$ 9.00 per unit, on 50 units",
        "P: 10 units not worth serving at US$ 20.00. It would pay from US$ 25.00.",
        "P: 5 units cannot be served without giving up other deliveries.",
    ]
    assert plan_scene(window.document.plan, "shortages").subtitle.startswith("None.")
    assert plan_scene(window.document.plan, "co2").layers[1].note(0) == "P made: 100 CO2"


def test_a_comparison_counts_the_effect_on_profit(window, solved, qtbot):
    solved(SELLING)
    page = window.show_panel("compare")
    click(page.run_button)
    qtbot.waitUntil(lambda: page.chart.figure is not None, timeout=60_000)
    model = page.table.model
    shown = {model.heading(name): model.look(1, name).text for name in model.names}
    assert (shown["Profit"], shown["Against the base"]) == ("US$ 760.00", "+US$ 310.00")
    assert (shown["Revenue"], shown["CO2 change"]) == ("US$ 1,560.00", "+20")
    assert {"Effect on profit", "+US$ 560", "−US$ 100"} <= set(texts_of(page.chart.figure))


@pytest.mark.parametrize(("whatif", "profit"), [("", 370), ("Dearer", 670)])
def test_a_click_on_the_co2_curve_opens_that_plan(window, solved, qtbot, whatif, profit):
    document = window.document
    solved(SELLING)
    document.activate(whatif)
    page = window.show_panel("co2")
    click(page.run_button)
    qtbot.waitUntil(lambda: page.chart.figure is not None, timeout=60_000)
    x, y = page.chart.figure.axes[0].transData.transform((70, profit))
    corner = QPoint(round(x) + 2, page.chart.height() - round(y))
    click(page.chart, corner)
    assert document.whatif.endswith("CO2 at most 70")
    assert number_setting(document.scenario, "co2_limit") == pytest.approx(70)
    assert solved().profit == pytest.approx(profit)
    assert document.base["settings"] == SELLING["settings"]
    click(page.chart, corner)
    assert len(whatif_names(document.base)) == 2
    assert page.is_current()
    document.edit("Edit", lambda s: set_cells(s, "production", [0], {"co2": 3}))
    assert not page.is_current()
