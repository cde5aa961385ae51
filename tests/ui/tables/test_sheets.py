import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PySide6.QtCore import QLocale, QPoint, Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QApplication, QInputDialog, QMessageBox

from mpcplanner.scenario.edits import set_cells
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.schema import SCHEMA
from mpcplanner.ui.selection import Selection
from tests.building import build
from tests.ui.half_built import HALF_BUILT
from tests.ui.hands import activate, answer, click, press, write

SHIFT = Qt.KeyboardModifier.ShiftModifier


class Sheet:
    def __init__(self, window, table):
        self.window, self.table = window, table
        self.widget = window.show_panel("inputs").show_table(table)
        self.view, self.model = self.widget.view, self.widget.view.sheet

    def index(self, line, column):
        return self.model.index(line, self.model.names.index(column))

    def click(self, line, column, *held):
        QApplication.processEvents()
        self.view.scrollTo(self.index(line, column))
        click(self.view.viewport(), self.view.visualRect(self.index(line, column)).center(), *held)

    def paste(self, text):
        QGuiApplication.clipboard().setText(text)
        press("Ctrl+V")

    def __getitem__(self, column):
        return self.window.document.scenario[self.table].cells(column).tolist()


@pytest.fixture
def sheet(window, fertiliser):
    def show(table, scenario=fertiliser):
        window.document.open(scenario)
        activate(window)
        return Sheet(window, table)

    yield show
    QGuiApplication.clipboard().clear()


@pytest.fixture
def in_brazil():
    before = QLocale()
    QLocale.setDefault(QLocale("pt_BR"))
    yield
    QLocale.setDefault(before)


def test_typing_replaces_a_cell_and_enter_goes_down(sheet, window):
    blending = sheet("blending")
    blending.click(0, "capacity")
    write("45\n1,200.5\n")
    assert blending["capacity"] == [45, 1200.5]
    press("Ctrl+Z")
    assert blending["capacity"] == [45, 50]


def test_opening_and_leaving_a_cell_keeps_every_digit(sheet, window, fertiliser):
    recipes = sheet("recipes", build(fertiliser, recipes="blend,component,share|Mix,A,0.275"))
    recipes.click(0, "share")
    press("F2")
    assert QApplication.focusWidget().text() == "0.275"
    press("Return")
    assert recipes["share"] == [0.275]
    assert not window.document.is_modified


def test_numbers_are_shown_typed_and_copied_in_the_users_format(sheet, in_brazil):
    blending = sheet("blending")
    blending.click(0, "capacity")
    write("1.234,5\n1.500\n")
    assert blending["capacity"] == [1234.5, 1500]
    assert blending.index(0, "capacity").data() == "1.234,5"
    blending.click(0, "capacity")
    press("Ctrl+C")
    assert QGuiApplication.clipboard().text() == "1234,5\n"


def test_rows_are_typed_into_the_last_line_with_tab_and_enter(sheet):
    sites = sheet("sites", Scenario())
    sites.click(0, "site")
    write("Port\tf\nDepot\tb\n007\tcon\n")
    assert sites["site"] == ["Port", "Depot", "007"]
    assert sites["kind"] == ["factory", "base", "consumer"]


def test_a_drop_down_offers_names_and_escape_gives_up(sheet):
    demand = sheet("demand")
    demand.click(0, "site")
    write("b")
    popup = QApplication.activePopupWidget()
    assert [popup.model().index(n, 0).data() for n in range(popup.model().rowCount())] == [
        "B1",
        "B2",
    ]
    press("Down", "Down", "Return")
    write("r1\nx")
    press("Esc")
    assert demand["site"] == ["B2", "R1", "C3"]


def test_text_in_a_number_cell_is_kept_and_marked(sheet, window, qtbot):
    blending = sheet("blending")
    blending.click(1, "capacity")
    write("lots\n")
    assert blending["capacity"] == [30, "lots"]
    qtbot.waitUntil(lambda: blending.model.look(1, "capacity").mark == "error")
    assert "is not a number" in blending.model.cell_tip(1, "capacity")


def test_blank_cells_show_what_applies(sheet):
    scenario = build(
        sites="site,kind|F,factory|C,consumer",
        routes="origin,destination,mode,distance|F,C,road,120",
        modes="mode,cost_per_km,cost_per_unit|road,0.05,2",
    )
    looks = [sheet("routes", scenario).model.look(0, c) for c in ("route", "cost", "capacity")]
    assert [look.text for look in looks] == ["F>C>road", "8.00", "unlimited"]
    assert all(look.is_hint for look in looks)


def test_fill_down_and_clear_touch_only_the_rows_in_view(sheet):
    routes = sheet("routes")
    routes.view.filter_column("destination", "=B2")
    routes.click(0, "cost")
    routes.click(2, "cost", SHIFT)
    press("Ctrl+D")
    assert routes["cost"][:6] == [3, 5, 4, 5, 3, 5]
    press("Del")
    assert routes["cost"][:6] == [3, "", 4, "", 3, ""]


def test_a_pasted_block_overwrites_and_adds_rows_in_one_step(sheet, window, fertiliser):
    demand = sheet("demand")
    demand.click(2, "site")
    demand.paste("C3\tMix\t1.234,5\r\nB1\tA\t2.000\r\n\t\t\r\n")
    assert demand["site"] == ["C1", "C2", "C3", "B1"]
    assert demand["quantity"] == [30, 10, 1234.5, 2000]
    press("Ctrl+Z")
    assert window.document.scenario == fertiliser


def test_a_paste_tiles_over_the_selection(sheet):
    routes = sheet("routes")
    routes.click(0, "capacity")
    routes.click(3, "minimum", SHIFT)
    routes.paste("7\n8\n")
    assert routes["capacity"][:5] == routes["minimum"][:5] == [7, 8, 7, 8, ""]


@pytest.mark.parametrize(("answer", "expected"), [("1000 (", 1000), ("1 (", 1)])
def test_a_lone_1_000_is_asked_about(sheet, window, answer, expected):
    demand = sheet("demand")
    demand.click(0, "quantity")
    demand.paste("1,000")
    assert demand["quantity"][0] == 30
    click(next(b for b in window.findChild(QMessageBox).buttons() if b.text().startswith(answer)))
    assert demand["quantity"][0] == expected


def test_pasted_headings_say_where_the_columns_go(sheet):
    sites = sheet("sites", Scenario())
    sites.click(0, "site")
    sites.paste("Kind\tSITE\tOwner\tLatitude\tClosed\nFactory\tNA\tAna\t-22,759\tTRUE\n")
    assert [sites[c] for c in ("site", "kind", "Owner", "latitude", "closed")] == [
        ["NA"], ["factory"], ["Ana"], [-22.759], ["yes"]
    ]  # fmt: skip


def test_a_block_that_is_too_wide_is_refused_whole(sheet, window):
    demand = sheet("demand")
    demand.click(0, "quantity")
    demand.paste("1\t2\t3")
    assert "3 columns wide" in window.findChild(QMessageBox).informativeText()
    assert not window.document.is_modified


def test_names_that_look_like_formulas_come_back_from_a_spreadsheet_alike(sheet):
    products = sheet("products", build(products="product,shortage_penalty|=SUM(A1),1.125"))
    products.click(0, "product")
    press("Ctrl+C")
    text = QGuiApplication.clipboard().text()
    assert text == "'=SUM(A1)\n"
    products.click(0, "unit")
    products.paste(text)
    assert products["unit"] == ["=SUM(A1)"]


def test_rows_that_are_cut_and_pasted_back_keep_what_refers_to_them(sheet, window, fertiliser):
    sites = sheet("sites")
    sites.click(0, "site")
    sites.view.selectRow(0)
    press("Ctrl+X")
    sites.click(7, "site")
    press("Ctrl+V")
    assert sites["site"][-1] == "R1"
    assert window.document.scenario["routes"] == fertiliser["routes"]


def test_renaming_and_deleting_carry_through_the_other_tables(sheet, window):
    sites = sheet("sites")
    sites.click(1, "site")
    write("Depot\n")
    assert window.document.scenario["blending"]["site"].tolist() == ["Depot", "B2"]
    press("Ctrl+-")
    assert "1 row of Blending and 6 rows of Routes" in answer("Delete")
    assert window.document.scenario["blending"]["site"].tolist() == ["Depot"]


def test_sorted_rows_stay_put_through_edits_inserts_and_deletes(sheet):
    demand = sheet("demand")
    demand.view.sortByColumn(2, Qt.SortOrder.DescendingOrder)
    demand.click(0, "quantity")
    write("1\n")
    press("Ins")
    write("B1\n")
    press("Ctrl+-")
    assert [demand.index(line, "site").data() for line in range(3)] == ["C3", "B1", "C2"]
    assert demand["quantity"] == ["", 10, 1]


def test_a_change_from_elsewhere_keeps_the_editor_the_cell_and_the_scrolling(sheet, window, solved):
    routes = sheet("routes")
    routes.click(11, "cost")
    top = routes.view.verticalScrollBar().value()
    write("12")
    window.document.edit("Other", lambda s: set_cells(s, "routes", [11], {"cost": 9}))
    solved()
    assert routes.view.verticalScrollBar().value() == top > 0
    write("3\n")
    assert routes["cost"][11] == 123


def test_clicking_rows_selects_their_sites_and_a_selection_narrows_the_routes(sheet, window):
    sheet("demand").click(1, "quantity")
    assert window.document.selection == Selection.of(["C2"])
    window.cell_wanted.emit("routes", -1, "")
    routes = Sheet(window, "routes")
    assert [routes.index(line, "route").data() for line in range(3)] == ["B1>C2", "B2>C2", ""]


def test_an_own_column_is_added_filled_and_removed(sheet, window, fertiliser):
    demand = sheet("demand")

    def choose(column, text):
        next(a for a in demand.view.heading_menu(column).actions() if text in a.text()).trigger()

    choose(0, "of your own")
    dialog = window.findChild(QInputDialog)
    dialog.setTextValue("Note")
    dialog.accept()
    activate(window)
    demand.click(0, "Note")
    write("007\n")
    assert demand["Note"] == ["007", "", ""]
    choose(4, "Delete the column")
    assert window.document.scenario == fertiliser


def test_cells_that_a_whatif_changed_are_marked(sheet, window, fertiliser):
    changes = "whatif,table,where,column,operation,value|Small,blending,site=B2,capacity,set,40"
    blending = sheet("blending", build(fertiliser, changes=changes))
    window.document.activate("Small")
    assert [blending.model.look(row, "capacity").mark for row in (0, 1)] == ["", "accent"]
    assert "In the base: 50" in blending.model.cell_tip(1, "capacity")


def test_every_table_shows_a_half_built_scenario(sheet, window):
    sheet("sites", HALF_BUILT)
    for name in SCHEMA:
        shown = Sheet(window, name)
        shown.view.sortByColumn(len(shown.model.names) - 1, Qt.SortOrder.AscendingOrder)
        shown.view.selectAll()
        shown.widget.grab()
        assert shown.widget.bar.count.text().endswith("5 rows")


def test_any_run_of_keys_undone_restores_the_scenario(sheet, window, fertiliser):
    keys = ["Down", "Right", "Shift+Down", "Shift+Right", "Ctrl+A", "Ctrl+Down", "Del", "Ins"]
    keys += ["Ctrl+-", "Ctrl+D", "Ctrl+C", "Ctrl+X", "Ctrl+V", "7\n", "B1\t", "x\n"]
    window.document.refused.disconnect()
    window.warn = lambda *_: None

    @settings(max_examples=8)
    @given(
        st.sampled_from(["sites", "routes", "recipes"]),
        st.lists(st.sampled_from(keys), min_size=8, max_size=12),
    )
    def check(table, run):
        sheet(table).click(1, SCHEMA[table].columns[0].name)
        for key in run:
            (write if key[-1].isspace() else press)(key)
        window.document.undo_stack.setIndex(0)
        assert window.document.scenario == fertiliser

    check()


def test_filtering_with_a_cell_open_keeps_the_text_in_its_own_row(sheet):
    demand = sheet("demand")
    demand.click(1, "quantity")
    write("77")
    click(demand.widget.bar.only_selected)
    press("Return")
    assert demand["quantity"] == [30, 77, 40]


def test_a_row_typed_in_a_whatif_leaves_the_base_alone(sheet, window, fertiliser):
    demand = sheet("demand", build(fertiliser, changes="whatif|More"))
    window.document.activate("More")
    demand.click(3, "site")
    write("B1\tMix\t5\n")
    assert demand["quantity"] == [30, 10, 40, 5]
    assert window.document.base["demand"] == fertiliser["demand"]


def test_the_keyboard_alone_reaches_the_tables_and_the_inspector(sheet, window):
    sheet("sites")
    window.panel("map").setFocus()
    press("F7", "Ctrl+PgDown", "Ctrl+PgDown", "Down", "F4")
    write("Town\n")
    assert window.document.scenario["demand"]["site"].tolist() == ["C1", "Town", "C3"]


def test_arrows_leave_a_cell_that_was_typed_over_but_not_one_opened_with_f2(sheet):
    blending = sheet("blending")
    blending.click(0, "cost")
    write("2")
    press("Right", "F2", "End", "Left")
    write("5\n")
    assert (blending["cost"][0], blending["capacity"][0]) == (2, 350)


def test_delete_on_a_clicked_row_number_deletes_the_row(sheet):
    demand = sheet("demand")
    side = demand.view.verticalHeader()
    demand.click(0, "site")
    click(side.viewport(), QPoint(8, side.sectionViewportPosition(1) + 8))
    press("Del")
    assert demand["site"] == ["C1", "C3"]


def test_solving_takes_the_figure_that_is_still_being_typed(sheet, window, qtbot):
    blending = sheet("blending")
    blending.click(1, "capacity")
    write("80")
    press("F5")
    qtbot.waitUntil(lambda: window.document.plan is not None, timeout=30_000)
    assert window.document.plan.total_cost == pytest.approx(485 - 30 * 0.5)
    assert blending.view.hasFocus()


def test_pasting_over_a_name_says_that_it_changed_everywhere(sheet, window):
    sites = sheet("sites")
    first = sites["site"][0]
    sites.click(0, "site")
    sites.paste("North\nSouth\n")
    assert window.statusBar().currentMessage() == (
        f"Pasted 2 rows. “{first}” is now “North” in every table, and 1 more name changed."
    )


def test_unlimited_for_one_period_does_not_take_the_capacity_for_all(sheet, fertiliser):
    rows = "site,blend,period,capacity|B1,Mix,,30|B1,Mix,Jan,20|B2,Mix,,40"
    blending = sheet("blending", build(fertiliser, periods="period|Jan|Feb", blending=rows))
    blending.click(1, "capacity")
    write("unlimited\nno limit\n")
    blending.click(3, "site")
    blending.paste("site\tblend\tperiod\tcapacity\nB1\tMix\tFeb\tunlimited\n")
    assert blending["capacity"] == [30, float("inf"), "", float("inf")]
    assert blending.model.look(1, "capacity").text == "unlimited"
