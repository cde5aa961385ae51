"""Adding, renaming and removing the user's own columns."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QInputDialog, QMenu, QWidget

from mpcplanner.readable import counted
from mpcplanner.scenario.edits import EditRefused
from mpcplanner.scenario.name_clashes import rename_own_column
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.table import Table, clean_name
from mpcplanner.ui.tables.sheet_model import SheetModel
from mpcplanner.ui.text import menu_text


def add_column_commands(menu: QMenu, parent: QWidget, sheet: SheetModel, column: str) -> None:
    def edit(label: str, change: Callable[[Table], Table]) -> None:
        def on_scenario(scenario: Scenario) -> Scenario:
            return scenario.with_tables(change(scenario[sheet.name]))

        sheet.document.edit(label, on_scenario)

    def add(name: str) -> None:
        edit("Add a column", lambda table: table.with_cells([], _unused(table, name), ""))

    def rename(name: str) -> None:
        def renamed(scenario: Scenario) -> Scenario:
            return rename_own_column(scenario, sheet.name, column, _unused(sheet.table, name))

        if name != column:
            sheet.document.edit("Rename a column", renamed)

    def remove() -> None:
        edit("Delete a column", lambda table: table.without_own_column(column))

    menu.addSeparator()
    menu.addAction("&Add a column of your own…", lambda: _ask_name(parent, "", add))
    if column in sheet.table.own_columns:
        menu.addAction("Re&name the column…", lambda: _ask_name(parent, column, rename))
        filled = counted(int((sheet.table[column] != "").sum()), "filled cell")
        menu.addAction(f"&Delete the column “{menu_text(column)}” and its {filled}", remove)


def _unused(table: Table, name: str) -> str:
    if not name:
        raise EditRefused("A column needs a name.")
    if name.lower().replace(" ", "_") in {c.lower().replace(" ", "_") for c in table.columns}:
        raise EditRefused(f"There is already a column named “{name}”. Choose another name.")
    return name


def _ask_name(parent: QWidget, name: str, named: Callable[[str], None]) -> None:
    dialog = QInputDialog(parent)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setWindowTitle("Your own column")
    dialog.setLabelText("Name of the column:")
    dialog.setTextValue(name)
    dialog.textValueSelected.connect(lambda text: named(clean_name(text)))
    dialog.open()
