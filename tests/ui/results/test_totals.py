from mpcplanner.scenario.whatifs import note_of
from mpcplanner.ui.results.distance_choice import chosen_scale
from mpcplanner.ui.widgets.task_dialog import choose
from mpcplanner.ui.widgets.text_field import finish_typing
from tests.two_towns import TWO_TOWNS
from tests.ui import hands
from tests.year import THREE_MONTHS


def shown(view):
    model = view.model
    rows = [[model.look(row, name).text for name in model.names] for row in model.rows]
    return [list(map(model.heading, model.names)), *rows]


def test_regrouping_the_totals_and_choosing_distances(window, solved, qtbot):
    solved(TWO_TOWNS)
    page = window.show_panel("totals")
    qtbot.waitUntil(lambda: page.table.model.size == 3)
    choose(page.across, "product")
    qtbot.waitUntil(lambda: shown(page.table)[0] == ["Region", "A", "Mix", "Demand (t)"])
    assert shown(page.table)[1:] == [["S", "10", "40", "50"], ["W", "", "20", "20"]]
    choose(page.by, "product")  # which can then no longer be across the top
    qtbot.waitUntil(lambda: shown(page.table)[0][:2] == ["Product", "Demand (t)"])

    choose(page.unit, "miles")
    page.unit.activated.emit(1)
    hands.fill(page.within, "40, 200\n")
    qtbot.waitUntil(lambda: shown(page.bands)[2][:2] == ["40 to 200 miles", "20"])
    hands.fill(page.within, "far\n")
    assert (chosen_scale().unit, chosen_scale().within) == ("miles", (40, 200))
    results = window.show_panel("results")
    qtbot.waitUntil(lambda: "Distance (miles)" in shown(results.table)[0])


def test_the_sankey_diagram_follows_its_filters(window, solved, qtbot):
    solved(TWO_TOWNS)
    page = window.show_panel("supply")

    def labels():
        return {t.get_text() for t in page.chart.figure.axes[0].texts} if page.chart.figure else {}

    qtbot.waitUntil(lambda: "FA  55" in labels(), timeout=20_000)
    choose(page.region, "W")
    qtbot.waitUntil(lambda: "FA  15" in labels(), timeout=20_000)
    assert {"FB  5", "Base  20", "W  20"} < labels()


def test_both_pages_follow_the_period_bar(window, solved, qtbot):
    solved(THREE_MONTHS)
    window.document.show_period(0)
    page = window.show_panel("totals")
    qtbot.waitUntil(lambda: page.whole.text().startswith("In Jan: Demand 50"))
    assert dict(zip(*shown(page.table)[::2], strict=True))["Stock"] == "60"
    choose(page.by, "period")
    qtbot.waitUntil(lambda: [row[0] for row in shown(page.table)[1:]] == ["Jan", "Feb", "Mar"])
    window.document.show_period(1)
    chart = window.show_panel("supply").chart
    qtbot.waitUntil(lambda: chart.figure is not None, timeout=20_000)
    assert "S  60" in {text.get_text() for text in chart.figure.axes[0].texts}
    window.document.show_period(2)
    qtbot.waitUntil(lambda: "S  100" in {text.get_text() for text in chart.figure.axes[0].texts})


def test_a_note_is_typed_as_one_undo_step(window, qtbot):
    document = window.document
    document.open(TWO_TOWNS)
    document.activate("Small base")
    box = window.show_panel("whatifs").note
    assert box.toPlainText() == "=One line is shut"
    box.setFocus()
    box.selectAll()
    qtbot.keyClicks(box, "For the board")
    finish_typing()
    assert note_of(document.base, "Small base") == "For the board"
    document.undo_stack.undo()
    assert (document.base, box.toPlainText()) == (TWO_TOWNS, "=One line is shut")
