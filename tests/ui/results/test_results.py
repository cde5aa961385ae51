import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QTextCursor

from mpcplanner.drawing.scene import Scene
from mpcplanner.drawing.views import plan_scene
from mpcplanner.planning.results import tables_of
from mpcplanner.scenario.closing import set_closed
from mpcplanner.scenario.edits import set_cells
from mpcplanner.ui.results.tables import shown_table
from mpcplanner.ui.selection import Selection
from mpcplanner.ui.solve_bar import SolveBar
from tests.building import build
from tests.planning.explain.test_mends import CHANGES, PLANTS


@pytest.fixture
def overlays(window):
    window.solver.set_live(False)
    shown = []
    window.overlay_wanted.connect(shown.append)
    return shown


@pytest.fixture
def reads(qtbot):
    def wait(view, words):
        qtbot.waitUntil(lambda: words in view.toPlainText(), timeout=20_000)

    return wait


def click_on(qtbot, view, words):
    view.moveCursor(QTextCursor.MoveOperation.Start)
    assert view.find(words)
    cursor = view.textCursor()
    cursor.setPosition(cursor.selectionStart() + 1)
    view.setTextCursor(cursor)
    qtbot.mouseClick(view.viewport(), Qt.MouseButton.LeftButton, pos=view.cursorRect().center())


def edit(window, table, rows, **cells):
    window.document.edit("Edit", lambda scenario: set_cells(scenario, table, rows, cells))


def test_a_bottleneck_leads_to_its_exact_prices(window, solved, fertiliser, reads, qtbot):
    solved(fertiliser)
    insights = window.show_panel("insights")
    reads(insights.overview, "One more unit of blending at B2 saves 0.50, for up to 30 units.")
    assert "B1 saves nothing, but one unit less costs 93.00" in insights.overview.toPlainText()
    click_on(qtbot, insights.overview, "B2")
    assert window.document.selection == Selection.of(["B2"])
    reads(insights.profile, "One unit less costs 93.50")


def test_a_bottleneck_is_tried_out_in_a_whatif(window, solved, fertiliser, reads, qtbot):
    document = window.document
    solved(fertiliser)
    overview = window.show_panel("insights").overview
    for capacity, room in ((55, "30"), (60.5, "25")):
        reads(overview, f"saves 0.50, for up to {room} units")
        click_on(qtbot, overview, "Try 10% more")
        assert document.whatif == "B2: blending +10%"
        assert solved().total_cost == pytest.approx(485 - 0.5 * (capacity - 50))
    assert document.base["blending"] is fertiliser["blending"]
    assert document.undo_stack.count() == 2


def test_the_toolbar_owns_up_to_a_shortage(window, solved, fertiliser):
    state = window.findChild(SolveBar).state
    solved(fertiliser)
    assert state.text() == "Best plan"
    edit(window, "blending", 1, capacity=30)
    solved()
    assert state.text() == "75% of demand met"  # 30 + 30 of 80


def test_a_consumer_and_an_unused_route_are_explained(window, solved, fertiliser, reads):
    solved(fertiliser)
    profile = window.show_panel("insights").profile
    window.document.select(Selection.of(["C1"]))
    reads(profile, "One more unit costs 98.50")
    assert "5.00 per unit on average" in profile.toPlainText()  # 0.75 × 2 + 0.25 × 4 + 2.5
    window.document.select(Selection.of(routes=["R2>B1"]))
    reads(profile, "at a freight of 3.00, which is 1.00 below today’s 4.00")


def test_a_click_traces_until_the_next_edit(window, overlays, solved, fertiliser, qtbot):
    solved(fertiliser)
    window.document.select(Selection.of(["C1"]))
    qtbot.waitUntil(lambda: bool(overlays) and overlays[-1] is not None)
    traced = fertiliser["routes"]["route"][overlays[-1].layers[0].routes]
    assert set(traced) == {"R2>B2", "U1>B2", "B2>C1"}
    edit(window, "blending", 1, capacity=60)
    assert overlays[-1] is None


def test_a_click_leaves_another_overlay_alone(window, overlays, solved, fertiliser, qtbot):
    solved(fertiliser)
    window.overlay_wanted.emit(other := Scene(fertiliser, "Differences"))
    window.document.select(Selection.of(["C1"]))
    qtbot.wait(100)
    assert overlays[-1] is other


def test_a_failed_solve_is_explained_and_mended(window, overlays, solved, fertiliser, reads, qtbot):
    window.document.open(fertiliser)
    edit(window, "products", [0, 1, 2], shortage_penalty=None)
    edit(window, "production", 2, capacity=15)
    assert solved().status == "infeasible"
    qtbot.waitUntil(lambda: window.side.tabText(window.side.currentIndex()).startswith("Insights"))
    overview = window.panel("insights").overview
    reads(overview, "B is 5 units short.")
    assert overlays[-1].title == "Why there is no plan"
    click_on(qtbot, overview, "Make this change")
    assert overlays[-1] is None
    assert solved().total_cost == pytest.approx(485)


def test_the_last_edit_can_be_undone_from_the_diagnosis(window, solved, qtbot, reads):
    overview = window.show_panel("insights").overview
    before = solved(PLANTS).total_cost
    window.document.edit("Close", lambda scenario: set_closed(scenario, ["Main"]))
    assert solved().status == "infeasible"
    reads(overview, "Close site Main")
    assert "Or accept the shortage" in overview.toPlainText()
    click_on(qtbot, overview, "Undo it")
    assert solved().total_cost == before


def test_in_a_whatif_only_the_change_to_blame_is_reverted(window, solved, qtbot, reads):
    changes = CHANGES + "W,production,,cost,add,1|W,sites,site=Main,closed,set,yes"
    window.document.open(build(PLANTS, changes=changes))
    window.document.activate("W")
    overview = window.show_panel("insights").overview
    assert solved().status == "infeasible"
    reads(overview, "Undo it")
    click_on(qtbot, overview, "Undo it")
    assert window.document.base["changes"]["table"].tolist() == ["production"]


def test_every_table_fills_and_fades_when_stale(window, overlays, solved, fertiliser, qtbot):
    solved(fertiliser)
    results = window.show_panel("results")
    model = results.table.model
    qtbot.waitUntil(lambda: "price_up" in window.document.plan.deliveries)
    for table in tables_of(window.document.plan):
        results.chooser.setCurrentText(table.label)
        columns = list(shown_table(window.document.plan, table.name))
        qtbot.waitUntil(lambda columns=columns: list(model.columns) == columns)
        assert model.rowCount() > 0
        if table.name == "deliveries":
            assert model.columns["price_up"][0] == 98.5
    edit(window, "blending", 1, capacity=60)
    assert model.is_faded and results.notice.words.text().startswith("Out of date")


def test_the_summary_has_figures_and_charts_to_save(window, solved, fertiliser, qtbot, tmp_path):
    solved(fertiliser)
    summary = window.show_panel("summary")
    assert [tile.value.text() for tile in summary.tiles[:2]] == ["485.00", "100%"]
    chart = summary.charts["blending"]
    qtbot.waitUntil(lambda: chart.figure is not None, timeout=30_000)
    assert [text.get_text() for text in chart.figure.axes[0].get_yticklabels()] == ["B2", "B1"]
    chart.saver.save(tmp_path / "blending.svg")
    qtbot.waitUntil((tmp_path / "blending.svg").exists, timeout=30_000)
    assert "<svg" in (tmp_path / "blending.svg").read_text()


def test_names_are_never_markup(window, solved, fertiliser, reads):
    solved(set_cells(fertiliser, "sites", 2, {"site": "<b>B&2"}))
    reads(window.show_panel("insights").overview, "blending at <b>B&2 saves")


def test_the_map_and_the_summary_count_the_same_full_capacities(window, solved):
    plan = solved(
        build(
            products="product|A",
            sites="site,kind|F,factory|G,factory|C,consumer",
            production="site,product,cost,capacity|F,A,1,9|G,A,2,9",
            demand="site,product,quantity|C,A,10",
            routes="origin,destination,cost|F,C,0|G,C,0",
            limits="limit,maximum|Quota,6",
            limit_terms="limit,activity,place|Quota,production,F",
        )
    )
    tiles = {(t.value.text(), t.note.text()) for t in window.show_panel("summary").tiles}
    assert ("1", "of 3 capacities") in tiles
    assert plan_scene(plan, "utilisation").subtitle.startswith("1 full, of 3 capacities")


def test_the_word_that_there_is_no_plan_goes_once_there_is_one(window, fertiliser, qtbot):
    window.document.open(fertiliser)
    window.solver.set_live(True)
    window.show_panel("inspector").setFocus()
    edit(window, "products", [2], shortage_penalty="")
    edit(window, "blending", [1], capacity=1)
    qtbot.waitUntil(lambda: "no plan" in window.statusBar().currentMessage(), timeout=20_000)
    edit(window, "blending", [1], capacity=50)
    qtbot.waitUntil(lambda: not window.document.is_stale, timeout=20_000)
    assert window.statusBar().currentMessage() == ""
