import numpy as np
from PySide6.QtTest import QTest

from mpcplanner.drawing.mapping.network import shut
from mpcplanner.drawing.mapping.picture import Hit
from mpcplanner.scenario.changes import changes_of
from mpcplanner.scenario.edits import remove_rows, set_cells
from mpcplanner.scenario.periods import periods_of
from mpcplanner.scenario.whatifs import add_changes
from mpcplanner.ui.map.tips import describe
from mpcplanner.ui.periods.bar import PeriodBar
from mpcplanner.ui.selection import Selection
from tests.ui.hands import LEFT, PLAIN, activate, click, fill, press, slide, write
from tests.year import THREE_MONTHS


def go_to(window, period):
    track = window.findChild(PeriodBar).track
    click(track, track.cell(period).center().toPoint())


def scene(window):
    return window.panel("map").map_view.plot.scene


def in_force(window, table, column, row=0):
    return [p.scenario[table].cell(row, column) for p in periods_of(window.document.scenario)]


def card(window, site, table):
    window.document.select(Selection.of([site]))
    activate(window)
    (only,) = window.show_panel("inspector").sites.cards[table].cards.shown
    return only


def test_there_is_no_bar_without_periods(window, fertiliser):
    window.document.open(fertiliser)
    assert not window.findChild(PeriodBar).isVisible()


def test_step_drag_and_play(year, qtbot):
    bar = year.findChild(PeriodBar)
    activate(year)
    assert (scene(year).title, bar.scope.text()) == ("Flows, all periods", "Editing all periods")
    press("Alt+Right", "Alt+Right")
    assert (scene(year).title, bar.scope.text()) == ("Flows, Feb", "Editing Feb only")
    first, last = (bar.track.cell(n).center().toPoint() for n in (0, 2))
    QTest.mousePress(bar.track, LEFT, PLAIN, first)
    assert scene(year).title == "Flows, Jan"
    QTest.mouseMove(bar.track, last)
    QTest.mouseRelease(bar.track, LEFT, PLAIN, last)
    assert scene(year).title == "Flows, Mar"
    click(bar.all_button)
    assert year.document.period is None
    bar.play.trigger()
    assert year.document.period == 0
    qtbot.waitUntil(lambda: year.document.period == 1)
    bar.play.trigger()


def test_the_summary_the_tables_and_the_trace_follow(year, qtbot):
    table = year.show_panel("results").table
    year.document.select(Selection.of(["C"]))
    qtbot.waitUntil(lambda: scene(year).title == "Trace of C, all periods")
    qtbot.waitUntil(lambda: list(table.view.grid.columns.get("quantity", ())) == [200, 210])
    go_to(year, 1)
    qtbot.waitUntil(lambda: scene(year).title == "Trace of C, Feb")
    qtbot.waitUntil(lambda: list(table.view.grid.columns["quantity"]) == [60])
    assert year.show_panel("summary").tiles[0].value.text() == "120.00"


def test_a_tooltip_adds_up_the_periods(year):
    year.panel("map").scenes.choose_view("network")
    plot = year.panel("map").map_view.plot
    said = describe(plot, year.document.in_force, Hit("sites", 2), False)
    assert said.count("Needs") == 1 and "Needs A: 240 in all periods" in said


def test_a_card_shows_the_figures_in_force_and_their_use(year):
    made = card(year, "F", "production")
    form = made.form
    assert form.fields["capacity"].text() == "100"
    assert (form.notes["capacity"].text(), made.usage.figure.text()) == (
        "Differs in Feb",
        "200 of 200",
    )
    go_to(year, 1)
    assert form.fields["capacity"].text() == "0"
    assert (form.notes["capacity"].text(), made.usage.figure.text()) == ("Usually 100", "0 of 0")
    assert card(year, "B", "storage").usage.figure.text() == "0 of 100"
    year.document.show_period(None)
    needs = card(year, "C", "demand")
    assert needs.form.fields["quantity"].placeholderText() == "by period"
    assert needs.form.notes["quantity"].text() == "From 50 to 130"


def test_an_edit_is_for_the_period_on_show_or_for_all(year):
    field = card(year, "F", "production").form.fields["capacity"]
    fill(field, "110\n")
    assert in_force(year, "production", "capacity") == [110, 0, 110]
    go_to(year, 2)
    fill(field, "130")
    go_to(year, 0)  # what is half typed goes into the period that it was meant for
    assert in_force(year, "production", "capacity") == [110, 0, 130]
    assert year.document.undo_stack.undoText() == "Change capacity in Mar"
    fill(field, "unlimited\n")
    assert in_force(year, "production", "capacity") == [float("inf"), 0, 130]
    go_to(year, 1)
    fill(field, "")
    press("Del", "Return")
    assert in_force(year, "production", "capacity")[1] == 110


def test_sites_and_routes_change_through_the_calendar(year):
    go_to(year, 1)
    year.document.select(Selection.of(routes=["in"]))
    slide(year.show_panel("inspector").routes.form.sliders["cost"], 0.7, 0.8, 0.9)
    assert year.document.undo_stack.count() == len(year.document.scenario["calendar"]) == 1
    first, second, third = in_force(year, "routes", "cost")
    assert first == third == 2 < second
    year.document.select(Selection.of(["B"]))
    assert year.action("close").text() == "Close site in Feb"
    year.action("close").trigger()
    assert in_force(year, "sites", "closed", 1) == ["", "yes", ""]
    assert shut(scene(year).scenario["sites"])[1]
    go_to(year, 2)
    assert not shut(scene(year).scenario["sites"])[1]
    assert year.panel("inspector").sites.title.closed.text() == "Closed in Feb."


def test_a_product_is_added_for_one_period(year):
    go_to(year, 2)
    year.document.select(Selection.of(["B"]))
    activate(year)
    fill(year.show_panel("inspector").sites.cards["demand"].adder, "A\n")
    write("5\n")
    row = year.document.scenario["demand"].row(3)
    assert (row["site"], row["period"], row["quantity"]) == ("B", "Mar", 5)


def test_inside_a_what_if_the_base_stays(year, solved):
    document = year.document
    document.edit_base("New", lambda base: add_changes(base, "Try", []), "Try")
    go_to(year, 2)
    form = card(year, "F", "production").form
    for figure in ("120\n", "130\n"):
        fill(form.fields["capacity"], figure)
    assert "In the base: 100." in form.fields["capacity"].toolTip()
    for figure in ("400\n", "120\n"):
        year.document.select(Selection.of(["B"]))
        fill(year.panel("inspector").sites.outflow.fields["capacity"], figure)
    assert all(document.base[name] is THREE_MONTHS[name] for name in ("production", "calendar"))
    assert len(changes_of(document.base, "Try")) == 2
    assert solved().shortages.tolist() == [0, 0, 10]


def test_the_period_on_show_outlasts_a_rename_but_not_its_removal(year):
    document = year.document
    go_to(year, 1)
    document.edit("Rename", lambda s: set_cells(s, "periods", [1], {"period": "February"}))
    assert document.period_name == "February"
    document.edit("Remove", lambda s: remove_rows(s, "periods", [0]))
    assert (document.period, document.period_name) == (0, "February")
    document.edit("Remove", lambda s: remove_rows(s, "periods", [0]))
    assert document.period is None


def test_bottlenecks_say_when_they_bind(year, qtbot):
    overview = year.show_panel("insights").overview
    qtbot.waitUntil(lambda: "Worth most in Mar: 15.00" in overview.toPlainText(), timeout=20_000)
    assert "It binds in every period." in overview.toPlainText()
    go_to(year, 2)
    qtbot.waitUntil(lambda: "in Mar saves 15.00" in overview.toPlainText())


def test_the_chart_over_time_follows_the_selection(year, qtbot):
    panel = year.show_panel("over-time")

    def heights(chart):
        with qtbot.waitSignal(panel.chart.drawn, timeout=20_000):
            pass
        return [bar.get_height() for bar in panel.chart.figure.axes[chart].containers[-1]]

    assert heights(1) == [0, 0, 30]
    year.document.select(Selection.of(["B"]))
    assert panel.place.currentText() == "B"
    assert heights(2) == [60, 0, 0]
    year.document.select(Selection.of(routes=["in"]))
    assert heights(0) == [100, 0, 100]


def test_the_totals_and_the_supply_chain_follow(year, qtbot):
    go_to(year, 1)
    table = year.show_panel("totals").table.model
    qtbot.waitUntil(lambda: np.nansum(table.columns.get("delivered", 0)) == 60)
    chart = year.show_panel("supply").chart
    qtbot.waitUntil(lambda: chart.figure is not None, timeout=20_000)
    assert any("60" in text.get_text() for text in chart.figure.axes[0].texts)
