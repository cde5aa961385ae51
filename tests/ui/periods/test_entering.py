import pytest
from PySide6.QtCore import QPoint
from PySide6.QtGui import QGuiApplication

from mpcplanner.scenario.checks import errors
from mpcplanner.scenario.periods import periods_of
from mpcplanner.scenario.whatifs import add_changes
from mpcplanner.ui.periods.dividing import DivideDialog
from mpcplanner.ui.periods.stocking import StockDialog
from mpcplanner.ui.selection import Selection
from tests.building import build
from tests.ui.half_built import HALF_BUILT
from tests.ui.hands import activate, answer, click, fill, press, write
from tests.year import THREE_MONTHS


@pytest.fixture
def sheet(window):
    def show(table, figure, line=0, column=0, scenario=THREE_MONTHS):
        if scenario is not None:
            window.document.open(scenario)
        activate(window)
        view = window.show_panel("inputs").show_table(table, figure).view
        view.select_block(line, column)
        view.setFocus()
        return view.sheet

    yield show
    QGuiApplication.clipboard().clear()


def paste(text):
    QGuiApplication.clipboard().setText(text.replace(",", "\t").replace("|", "\n"))
    press("Ctrl+V")


def shown(sheet, row=0):
    """Hints stand in brackets."""
    looks = [sheet.look(row, name) for name in sheet.names]
    return [f"({look.text})" if look.is_hint else look.text for look in looks]


def test_a_figure_is_shown_and_typed_with_the_periods_across_the_top(window, sheet):
    grid = sheet("production", "capacity", 0, 5)
    assert list(map(grid.heading, grid.names)) == [
        "Site",
        "Product",
        "Every period",
        "Jan",
        "Feb",
        "Mar",
    ]
    assert shown(grid) == ["F", "A", "100", "(100)", "0", "(100)"]
    write("130\n")
    assert window.document.scenario["production"]["period"].tolist() == ["", "Feb", "Mar"]
    assert shown(grid)[-1] == "130"


def test_a_period_s_own_row_hints_at_the_product_s_penalty(sheet):
    scenario = build(
        THREE_MONTHS,
        products="product,shortage_penalty|A,65",
        demand="site,product,period,quantity|C,A,Jan,5|C,A,Mar,7",
    )
    grid = sheet("demand", "shortage_penalty", scenario=scenario)
    assert shown(grid) == ["C", "A", "()", "(65.00)", "(none)", "(65.00)"]


def test_a_route_s_figures_go_into_the_calendar_and_out_again(window, sheet):
    grid = sheet("routes", "cost", 1, 2)
    paste("2,3,4")
    assert shown(grid, 1) == ["out", "2", "(2)", "3", "4"]
    assert window.document.scenario["calendar"]["period"].tolist() == ["Feb", "Mar"]
    press("Del")
    assert window.document.scenario == THREE_MONTHS


def test_a_block_with_headings_goes_by_names_and_dates_in_one_step(window, sheet):
    grid = sheet("demand", "quantity")
    paste("Product,Site,01/03/2027,january|A,B,7,8|A,C,131,51")
    assert shown(grid, 0) == ["C", "A", "()", "51", "60", "131"]
    assert shown(grid, 1) == ["B", "A", "()", "8", "(none)", "7"]
    assert window.document.undo_stack.count() == 1


@pytest.mark.parametrize(
    ("table", "figure", "text", "words"),
    [
        ("demand", "quantity", "Site,Product,Jan,Total|C,A,1,1", "Total"),
        ("demand", "quantity", "Site,Product,Jan|C,A,1|C,A,2", "comes twice"),
        ("demand", "quantity", "Site,Jan,Feb|B,1,2", "needs its site and its product"),
        ("sites", "capacity", "Site,Jan,Feb|Nowhere,1,2", "There is no site"),
        ("demand", "", "Site,Product,Jan,Feb|C,A,1,2", "periods across the top"),
    ],
)
def test_what_cannot_be_placed_is_refused(window, sheet, table, figure, text, words):
    sheet(table, figure)
    paste(text)
    assert words in answer("OK")
    assert window.document.scenario is THREE_MONTHS


def test_a_new_line_is_typed_from_left_to_right(window, sheet):
    grid = sheet("demand", "quantity", 1, 0)
    write("B\tA\t\t5\t6\t7\n")
    assert shown(grid, 1) == ["B", "A", "()", "5", "6", "7"]
    assert not errors(window.document.scenario)


def test_a_what_if_s_cells_are_marked(window, sheet):
    window.document.open(THREE_MONTHS)
    window.document.edit_base("New", lambda base: add_changes(base, "Try", []), "Try")
    grid = sheet("sites", "closed", 0, 3, scenario=None)
    write("y\n")
    assert [grid.look(0, name).mark for name in grid.names] == ["", "", "", "accent", ""]
    assert not len(window.document.base["calendar"])


def test_a_half_built_scenario_can_be_stepped_through(window, sheet):
    scenario = build(
        HALF_BUILT,
        periods="period|Jan|Feb",
        storage="site,product,period,capacity|X,Y,Jan,many|X,Y,Jan,|,,June,1",
        calendar="period,table,where,column,operation,value|Jan,sites,=,capacity,set,1|Feb,,,,,",
    )
    assert shown(sheet("storage", "capacity", scenario=scenario))[:2] == ["X", "Y"]
    window.document.select(Selection.of(scenario["sites"]["site"], scenario["routes"]["route"]))
    for period in (0, 1, None):
        window.document.show_period(period)
        assert window.panel("inspector").sites.isVisible()


def test_a_year_is_divided_in_one_step(window, fertiliser, solved):
    window.document.open(fertiliser)
    window.action("divide").trigger()
    dialog = window.findChild(DivideDialog)
    activate(dialog)
    dialog.kind.setCurrentIndex(dialog.kind.findData(4))
    dialog.view.select_block(0, 1)
    dialog.view.setFocus()
    paste("0,0,0,0")
    assert not dialog.go.isEnabled()
    paste("1|1|1|5")
    click(dialog.keeps, QPoint(8, dialog.keeps.height() // 2))
    fill(dialog.stock.cost, "0.1")
    click(dialog.go)
    scenario, yearly = window.document.scenario, fertiliser["demand"]["quantity"].sum()
    needed = [period.scenario["demand"]["quantity"].sum() for period in periods_of(scenario)]
    assert needed == pytest.approx([yearly * part / 8 for part in (1, 1, 1, 5)])
    assert set(scenario["storage"]["cost"]) == {0.1}
    assert solved().stock["quantity"].sum() > 0
    assert not window.action("divide").isEnabled()
    window.document.undo_stack.undo()
    assert window.document.scenario is fertiliser


def test_the_selected_sites_are_let_keep_stock(window):
    window.document.open(THREE_MONTHS)
    window.document.select(Selection.of(["B", "C"]))
    window.action("keep stock").trigger()
    click(window.findChild(StockDialog).go)
    assert window.document.scenario["storage"]["site"].tolist() == ["B", "C"]
