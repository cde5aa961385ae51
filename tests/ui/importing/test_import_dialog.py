import csv
from decimal import Decimal

import pytest
import xlsxwriter
from PySide6.QtCore import QMimeData, QPoint, Qt, QUrl
from PySide6.QtGui import QAction, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QComboBox, QFileDialog, QMessageBox, QPushButton

from mpcplanner.files.importing.saved_mappings import load_mapping
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.ui.importing.checklist import ChecklistDialog
from mpcplanner.ui.importing.dialog import ImportDialog
from mpcplanner.ui.selection import Selection
from tests.building import build

LEFT = Qt.MouseButton.LeftButton
SALES = """\ufeffANO;MÊS;UNIDADE DA FEDERAÇÃO;PRODUTO;SEGMENTO;VENDAS
2030;JAN;PARÁ;ÓLEO DIESEL;POSTO;1200,5
2030;FEV;PARÁ;ÓLEO DIESEL;POSTO;30,125
2030;JAN;ACRE;ÓLEO DIESEL;TRR;7
2030;JAN;ACRE;GASOLINA C;POSTO;40
"""


class Planner:
    """Works the dialog with the mouse and the keyboard."""

    def __init__(self, window, qtbot, monkeypatch):
        self.window, self.qtbot, self.monkeypatch = window, qtbot, monkeypatch

    def choose_file(self, path):
        self.monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(path), ""))
        (action,) = [a for a in self.window.findChildren(QAction) if a.iconText() == "Import"]
        action.trigger()

    def open(self, path):
        self.choose_file(path)
        self.take_over()

    def take_over(self):
        self.dialog = self.shown(ImportDialog)
        self.form = self.dialog.form
        self.wait()

    def shown(self, kind):
        (dialog,) = [each for each in self.window.findChildren(kind) if each.isVisible()]
        return dialog

    def wait(self):
        self.qtbot.wait(1)
        self.qtbot.waitUntil(lambda: not self.dialog.lane.busy, timeout=30_000)
        self.qtbot.wait(1)

    def click(self, button):
        self.qtbot.mouseClick(button, LEFT, pos=QPoint(8, button.height() // 2))
        self.wait()

    def press(self, words):
        buttons = self.dialog.notices.findChildren(QPushButton)
        (button,) = [each for each in buttons if each.isVisible() and each.text() == words]
        self.click(button)

    def pick(self, box, words):
        box.showPopup()
        box.view().setCurrentIndex(box.model().index(box.findText(words), 0))
        self.qtbot.keyClick(box.view(), Qt.Key.Key_Return)
        self.wait()

    def type(self, field, text):
        assert field.parentWidget().rect().contains(field.geometry())
        self.qtbot.keyClicks(field, text)
        self.qtbot.keyClick(field, Qt.Key.Key_Return)
        self.wait()

    def keep_only(self, column, value):
        header = self.dialog.sheet.view.horizontalHeader()
        spot = QPoint(header.sectionViewportPosition(column) + 15, 8)
        self.qtbot.mouseClick(header.viewport(), LEFT, pos=spot)
        ticks = self.shown(ChecklistDialog)
        self.qtbot.mouseClick(ticks.none, LEFT)
        self.qtbot.keyClicks(ticks.search, value)
        self.qtbot.mouseClick(ticks.all, LEFT)
        self.qtbot.keyClick(ticks, Qt.Key.Key_Return)
        self.wait()

    def tick(self, row):
        steps = self.dialog.step_list
        box = steps.visualItemRect(steps.item(row))
        self.qtbot.mouseClick(steps.viewport(), LEFT, pos=QPoint(box.left() + 10, box.center().y()))
        self.wait()

    def drag(self, first, last):
        view = self.dialog.sheet.view
        start, end = (view.visualRect(view.model().index(*at)).center() for at in (first, last))
        self.qtbot.mousePress(view.viewport(), LEFT, pos=start)
        self.qtbot.mouseMove(view.viewport(), end)
        self.qtbot.mouseRelease(view.viewport(), LEFT, pos=end)
        self.wait()

    def finish(self):
        assert self.dialog.go.isEnabled(), self.dialog.preview.notices
        self.qtbot.mouseClick(self.dialog.go, LEFT)
        return self.window.document.scenario


@pytest.fixture
def planner(window, qtbot, monkeypatch):
    return Planner(window, qtbot, monkeypatch)


@pytest.fixture
def published(shared):
    return shared / "cases/public/as-published"


def written(path, text):
    path.write_text(text, encoding="utf-8")
    return path


def workbook(path, **sheets):
    with xlsxwriter.Workbook(path) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return path


def figures(table, *columns):
    *keys, value = (table[column].tolist() for column in columns)
    return dict(zip(keys[0] if len(keys) == 1 else zip(*keys, strict=True), value, strict=True))


def test_sales_are_filtered_and_added_up_as_one_undo_step(planner, window, tmp_path):
    planner.open(written(tmp_path / "vendas.csv", SALES))
    assert not planner.dialog.go.isEnabled()
    planner.keep_only(3, "oleo")
    planner.press("Add them up")
    assert planner.dialog.status.text() == "Demand: 2 new. Creates 2 sites and 1 product."
    scenario = planner.finish()
    assert figures(scenario["demand"], "site", "quantity") == {"PARÁ": 1230.625, "ACRE": 7}
    assert figures(scenario["sites"], "site", "kind") == {"PARÁ": "consumer", "ACRE": "consumer"}
    assert window.has_scenario
    window.document.undo_stack.undo()
    assert window.document.scenario == Scenario()


def test_next_months_file_needs_one_click(planner, window, qtbot, tmp_path):
    window.document.open(build(products="product|Diesel B|Gasoline"))
    planner.open(written(tmp_path / "vendas-01.csv", SALES))
    planner.keep_only(3, "oleo")
    planner.click(planner.form.add_up)
    view = planner.dialog.names_view
    planner.dialog.results.setCurrentWidget(view)
    cell = view.visualRect(planner.dialog.names.index(0, 2))
    qtbot.mouseClick(view.viewport(), LEFT, pos=cell.center())
    planner.pick(view.findChild(QComboBox), "Diesel B")
    planner.finish()
    planner.open(written(tmp_path / "vendas-02.csv", SALES.replace("TRR;7", "TRR;9")))
    assert planner.dialog.mapping_note.text() == "Set up as for vendas-01.csv."
    assert planner.dialog.status.text() == "Demand: 1 changed, 1 same."
    assert figures(planner.finish()["demand"], "site", "product", "quantity") == {
        ("PARÁ", "Diesel B"): 1230.625,
        ("ACRE", "Diesel B"): 9,
    }


def test_a_census_workbook_becomes_demand_by_a_constant_and_a_factor(planner, tmp_path):
    towns = [
        ["POPULAÇÃO DOS MUNICÍPIOS"],
        ["UF", "COD. UF", "COD. MUNIC", "NOME DO MUNICÍPIO", "POPULAÇÃO ESTIMADA"],
        ["PI", 22, "01903", "Bom Jesus", 30000],
        ["RS", 43, "02303", "Bom Jesus", 11000],
        ["RS", 43, "04606", "Canoas", 350000],
        [],
        ["Fonte: um censo imaginário."],
    ]
    states = [["ESTADO", "POPULAÇÃO"], ["Piauí", 3]]
    planner.open(workbook(tmp_path / "censo.xlsx", UFs=states, Cidades=towns))
    assert planner.dialog.sheet.top.value() == 2
    planner.type(planner.form.rows["product"].constant, "Diesel")
    planner.type(planner.form.rows["quantity"].detail, "0.07")
    planner.press("Join “UF” to the name")
    expected = {"Bom Jesus/PI": 2100, "Bom Jesus/RS": 770, "Canoas/RS": 24500}
    assert figures(planner.finish()["demand"], "site", "quantity") == expected


def test_towns_become_sites_of_a_chosen_kind_with_their_own_columns(planner, tmp_path):
    text = (
        "codigo,nome,lat,lng,codigo_uf\n007,Bom Jesus,-9.07,-44.36,22\n8,Bom Jesus,-28.67,-50.42,43"
    )
    planner.open(written(tmp_path / "towns.csv", text))
    planner.press("Join “codigo_uf” to the name")
    planner.pick(planner.form.new_kind, "bases")
    planner.click(planner.form.keep_others)
    site = planner.finish()["sites"].row(0)
    assert (site["site"], site["kind"], site["codigo"]) == ("Bom Jesus/22", "base", "007")
    assert (site["latitude"], site["longitude"]) == (-9.07, -44.36)


def test_a_matrix_replaces_the_routes(planner, window, tmp_path):
    window.document.open(build(sites="site,kind|A,base|Z,base", routes="origin,destination|Z,A"))
    matrix = [["Freight", "A", "B", "C"], ["A", 0, 5, 7], ["B", 6, 0]]
    planner.open(workbook(tmp_path / "matrix.xlsx", Sheet1=matrix))
    planner.press("A → B")
    planner.click(planner.form.replace)
    routes = figures(planner.finish()["routes"], "origin", "destination", "cost")
    assert routes == {("A", "B"): 5, ("A", "C"): 7, ("B", "A"): 6}


def test_with_a_whatif_active_the_base_is_left_alone(planner, window, tmp_path):
    base = build(
        products="product|P",
        sites="site,kind|A,consumer",
        demand="site,product,quantity|A,P,5",
        changes="whatif,table,column,operation,value|Peak,demand,shortage_penalty,set,9",
    )
    window.document.open(base)
    window.document.activate("Peak")
    planner.open(written(tmp_path / "peak.csv", "Customer,Volume\nA,8\nB,3\n"))
    assert "“Peak”" in planner.dialog.status.text()
    assert figures(planner.finish()["demand"], "site", "quantity") == {"A": 8, "B": 3}
    assert window.document.base["demand"] == base["demand"]


def test_a_matrix_column_can_be_left_folded(planner, qtbot, tmp_path):
    planner.open(written(tmp_path / "wide.csv", "City,Diesel,Petrol\nA,1,2\n"))
    planner.click(planner.form.unfolded)
    ticks = planner.shown(ChecklistDialog)
    qtbot.keyClicks(ticks.search, "petrol")
    qtbot.mouseClick(ticks.none, LEFT)
    qtbot.keyClick(ticks, Qt.Key.Key_Return)
    planner.wait()
    assert figures(planner.finish()["demand"], "site", "product", "quantity") == {
        ("A", "Diesel"): 1
    }


def test_every_guess_can_be_overruled(planner, tmp_path):
    planner.open(written(tmp_path / "x.csv", "Site,Product,Quantity\nWerk,Stoff,Menge\nA,P,5\n"))
    planner.qtbot.keyClick(planner.dialog.sheet.top, Qt.Key.Key_Up)
    planner.wait()
    planner.pick(planner.form.table, "Production")
    planner.pick(planner.form.rows["product"].pick, "Stoff")
    planner.pick(planner.form.rows["capacity"].pick, "Menge")
    planner.pick(planner.form.rows["cost"].pick, "One value for every row:")
    planner.type(planner.form.rows["cost"].constant, "2.5")
    row = planner.finish()["production"].row(0)
    filled = {name: cell for name, cell in row.items() if cell != ""}
    assert filled == {"site": "A", "product": "P", "cost": 2.5, "capacity": 5}


def test_a_problem_is_shown_first_and_stops_the_import(planner, tmp_path):
    text = "site;product;quantity\nA;P;1.000\nB;P;<b>many\n"
    planner.open(written(tmp_path / "demand.csv", text))
    planner.press("It is 1000")
    rows = planner.dialog.rows
    assert (rows.row_label(0), rows.text(0, 3)) == ("3", "“<b>many” is not a number.")
    assert not planner.dialog.go.isEnabled()
    planner.press("Leave them out")
    assert figures(planner.finish()["demand"], "site", "quantity") == {"A": 1000}


@pytest.mark.parametrize(("name", "cause"), [("a.xlsx", "damaged"), ("a.csv", "nothing in it")])
def test_a_file_that_cannot_be_used_gets_a_message(planner, window, qtbot, tmp_path, name, cause):
    planner.choose_file(written(tmp_path / name, " \n"))
    qtbot.waitUntil(lambda: bool(window.findChildren(QMessageBox)))
    assert cause in planner.shown(QMessageBox).informativeText()
    assert not window.has_scenario


def test_published_sales(planner, published):
    path, expected = published / "anp-sales-by-state.csv", {}
    with path.open(encoding="utf-8-sig") as file:
        for _, _, state, product, _, sales in csv.reader(file, delimiter=";"):
            if product == "ÓLEO DIESEL":
                expected[state] = expected.get(state, 0) + Decimal(sales.replace(",", "."))
    planner.open(path)
    planner.keep_only(3, "diesel")
    planner.press("Add them up")
    found = figures(planner.finish()["demand"], "site", "quantity")
    assert found == pytest.approx({state: float(total) for state, total in expected.items()})


def test_published_municipalities_and_then_their_population(planner, published):
    planner.open(published / "ibge-municipalities.csv")
    planner.press("Join “codigo_uf” to the name")
    latitudes = figures(planner.finish()["sites"], "site", "latitude")
    assert (len(latitudes), latitudes["Abadia de Goiás/52"]) == (5571, -16.7573)
    planner.open(published / "ibge-population-2024.xls")
    planner.type(planner.form.rows["product"].constant, "Diesel")
    people = figures(planner.finish()["demand"], "site", "quantity")
    assert (len(people), sum(people.values())) == (5570, 212_583_750)  # the workbook's own total
    assert len(people.keys() & latitudes.keys()) > 5550


def test_published_population_by_state_loses_its_subtotals(planner, published):
    planner.open(published / "ibge-population-2024.xls")
    planner.tick(1)
    planner.tick(0)
    planner.type(planner.form.rows["product"].constant, "Diesel")
    planner.press("Leave totals out")
    people = planner.finish()["demand"]["quantity"]
    assert (len(people), people.sum()) == (27, 212_583_750)


def test_published_freight_matrix(planner, published):
    planner.open(published / "freight-matrix.xlsx")
    planner.press("USA → Germany")
    costs = figures(planner.finish()["routes"], "origin", "destination", "cost")
    assert (len(costs), costs["USA", "Japan"], costs["Japan", "USA"]) == (20, 1100, 15400)


def test_the_imported_rows_are_shown_whatever_was_selected(planner, window, fertiliser, tmp_path):
    window.document.open(fertiliser)
    window.document.select(Selection.of(["B1"]))
    (tmp_path / "needs.csv").write_text("site,product,demand\nC1,A,5\n")
    planner.open(tmp_path / "needs.csv")
    planner.dialog.accept()
    assert len(window.panel("inputs").show_table("demand").view.sheet.rows) == 4


MODEL = {
    "Demand": [["Customer", "Volume"], ["Corve", 70], ["Dunmo", 20]],
    "Plants": [["Plant", "Variable cost", "Capacity"], ["Alby", 10, 50], ["Brun", 12, "-"]],
    "Freight": [["$/t", "Alby", "Brun"], ["Corve", 4, 5], ["Dunmo", 6, 3]],
}


def test_a_dropped_workbook_comes_in_whole_as_one_undo_step(planner, window, qtbot, tmp_path):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(workbook(tmp_path / "model.xlsx", **MODEL)))])
    how = Qt.DropAction.CopyAction, data, LEFT, Qt.KeyboardModifier.NoModifier
    for kind in (QDragEnterEvent, QDropEvent):
        QApplication.sendEvent(window, kind(QPoint(300, 300), *how))
    qtbot.waitUntil(lambda: bool(window.findChildren(ImportDialog)))
    planner.take_over()
    planner.form.rows["product"].constant.clearEditText()
    planner.type(planner.form.rows["product"].constant, "Urea")
    assert not planner.dialog.go.isEnabled()
    planner.click(planner.dialog.next)
    planner.press("No limit")
    scenario = planner.finish()
    assert scenario["products"]["product"].tolist() == ["Urea"]
    assert figures(scenario["production"], "site", "cost") == {"Alby": 10, "Brun": 12}
    assert figures(scenario["routes"], "origin", "destination", "cost")["Brun", "Dunmo"] == 3
    window.document.undo_stack.undo()
    assert window.document.scenario == Scenario()


def test_an_unticked_table_stays_out_and_out_of_the_saved_mapping(planner, monkeypatch, tmp_path):
    planner.open(workbook(tmp_path / "model.xlsx", **MODEL))
    planner.tick(1)
    target = tmp_path / "monthly.json"
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(target), ""))
    planner.click(planner.dialog.save)
    assert [table.sheet for table in load_mapping(target).tables] == ["Demand", "Freight"]
    assert not len(planner.finish()["production"])


def test_ranges_are_dragged_out(planner, tmp_path):
    rows = [["Customer", "Product", "Demand", "Plant", "Product", "Capacity"]]
    rows += [["A", "P", 1, "X", "P", 8], ["B", "P", 2, "Y", "P", 9], ["C", "P", 4]]
    planner.open(workbook(tmp_path / "packed.xlsx", Sheet1=rows))
    planner.drag((0, 0), (3, 2))
    planner.click(planner.dialog.sheet.use)
    planner.drag((0, 3), (2, 5))
    planner.click(planner.dialog.sheet.add)
    assert planner.dialog.sheet.cells.text() == "D1:F3"
    scenario = planner.finish()
    assert figures(scenario["demand"], "site", "quantity") == {"A": 1, "B": 2, "C": 4}
    assert figures(scenario["production"], "site", "capacity") == {"X": 8, "Y": 9}


def test_columns_of_unused_features_show_only_where_the_file_has_them(planner, tmp_path):
    planner.open(written(tmp_path / "a.csv", "Plant,Product,Cost,Fixed cost\nA,P,1,900\n"))
    rows = planner.form.rows
    assert [rows[name].isVisible() for name in ("fixed_cost", "co2", "period")] == [
        True,
        False,
        False,
    ]
    planner.click(planner.form.more)
    assert rows["co2"].isVisible()


def test_months_come_into_a_whatif_too(planner, window, tmp_path):
    base = build(
        products="product|P",
        sites="site,kind|A,consumer",
        periods="period|Jan",
        changes="whatif|Longer",
    )
    window.document.open(base)
    window.document.activate("Longer")
    planner.open(written(tmp_path / "months.csv", "Customer,Product,Jan,Feb\nA,P,1,2\n"))
    assert figures(planner.finish()["demand"], "period", "quantity") == {"Jan": 1, "Feb": 2}
    assert window.document.base["periods"] == base["periods"]


def test_every_answer_to_a_question_is_in_sight(planner, window, tmp_path):
    window.document.open(build(periods="period|Jan|Feb"))
    (file := tmp_path / "lanes.csv").write_text("From,To,Freight,Lead time\nA,B,1,20\n")
    planner.open(file)
    notices = planner.dialog.notices
    buttons = [button for button in notices.findChildren(QPushButton) if button.isVisible()]
    assert len(buttons) == 5
    assert all(notices.viewport().rect().contains(button.geometry()) for button in buttons)
