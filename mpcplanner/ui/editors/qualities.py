"""The qualities of the products, as a grid of products by qualities to type or paste into."""

import math
from functools import partial

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QAbstractItemModel, Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QInputDialog, QLineEdit, QMenu, QStyleOptionViewItem, QWidget

from mpcplanner.readable import counted
from mpcplanner.scenario.edits import EditRefused
from mpcplanner.scenario.names import locate
from mpcplanner.scenario.numbers import AmbiguousNumber
from mpcplanner.scenario.problems import InputError
from mpcplanner.scenario.quality_edits import quality_names, rename_quality, set_qualities
from mpcplanner.scenario.table import Cell, as_text, clean_name
from mpcplanner.ui.document import Document
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.tables.blocks import Rows, read_block, tiled
from mpcplanner.ui.tables.cell_editor import TypingDelegate
from mpcplanner.ui.tables.pasting import ask_decimal_mark
from mpcplanner.ui.tables.typing_view import TypingView
from mpcplanner.ui.text import label
from mpcplanner.ui.widgets.buttons import flat_button
from mpcplanner.ui.widgets.clipboard import pasted_cells
from mpcplanner.ui.widgets.grid_model import CellLook, GridModel, Index
from mpcplanner.ui.widgets.layouts import line, stack
from mpcplanner.ui.widgets.number_text import decimal_mark, exact_text, typed_number
from mpcplanner.ui.widgets.places import Places
from mpcplanner.ui.widgets.text_field import TextField

_PRODUCT = ""  # the first column's name, which no quality can have
_INTRODUCTION = (
    "What each ingredient holds, such as its percentage of nitrogen. Type here, or paste a grid "
    "with the qualities along its top and the products down its side. A blend's follow from these."
)
Cells = dict[tuple[str, str], Cell]  # by product and quality


class QualityGrid(GridModel):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self.empty_qualities: list[str] = []  # columns that were added, and may have no value yet
        self._changed: set[tuple[str, str]] = set()
        self.refresh()

    def refresh(self) -> None:
        scenario = self.document.scenario
        products, table = scenario["products"]["product"], scenario["qualities"]
        is_blend = np.isin(products, [*scenario["recipes"]["blend"], *scenario["specs"]["blend"]])
        products = products[(~is_blend | np.isin(products, table["product"])) & (products != "")]
        columns: dict[str, NDArray[np.generic]] = {_PRODUCT: products}
        row = locate(table["product"], products)
        for name in dict.fromkeys([*quality_names(scenario), *self.empty_qualities]):
            own, values = (table["quality"] == name) & (row >= 0), np.full(len(products), np.nan)
            values[row[own]] = table["value"][own]
            columns[name] = values
        changed = self.document.changed_cells(table.name, "value")
        self._changed = set(zip(table["product"][changed], table["quality"][changed], strict=True))
        self.show(columns, Places(), self.rows if len(self.rows) == len(products) else None)

    def key(self, line: int, column: int) -> tuple[str, str]:
        return self.columns[_PRODUCT][self.rows[line]], self.names[column]

    def write(self, label: str, cells: Cells, decimal: str | None) -> None:
        """Raises AmbiguousNumber, or EditRefused for a text that is no number."""
        table, texts = self.document.scenario["qualities"], list(cells.values())
        values = dict(
            zip(cells, read_block(table, {"value": texts}, decimal)["value"], strict=True)
        )
        for (product, quality), value in values.items():
            if isinstance(value, str) or math.isinf(value):
                raise EditRefused(
                    f"The {quality} of {product}, “{cells[product, quality]}”, is not a number. "
                    "Enter one, or 0 where there is none."
                )
        self.document.edit(label, partial(set_qualities, values=values))

    def look(self, row: int, column: str) -> CellLook:
        product = self.columns[_PRODUCT][row]
        if column == _PRODUCT:
            return CellLook(product)
        if math.isnan(value := float(self.columns[column][row])):
            return CellLook("unknown", is_hint=True)
        return CellLook(exact_text(value), mark="accent" * ((product, column) in self._changed))

    def heading(self, column: str) -> str:
        return column or "Product"

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
        return flags | Qt.ItemFlag.ItemIsEditable if index.column() else flags


class QualityView(TypingView):
    def __init__(self, shell: Shell, grid: QualityGrid) -> None:
        super().__init__(shell, grid)
        self.qualities = grid
        self.setAccessibleName("Qualities")
        self.setItemDelegate(_ValueEditor(self))
        self.add_command("&Paste", self.paste, "Ctrl+V", "Shift+Ins")
        self.add_command("C&lear", self._clear, "Del", "Backspace")
        self._follow_model()

    def paste(self) -> None:
        try:
            if rows := pasted_cells():
                cells = self._placed(rows)
                self.write("Paste qualities", cells, None)
        except (EditRefused, InputError) as refusal:
            self.shell.warn("Nothing was pasted.", str(refusal))

    def write(self, label: str, cells: Cells, decimal: str | None) -> None:
        try:
            self.qualities.write(label, cells, decimal)
        except AmbiguousNumber as doubt:
            ask_decimal_mark(self, doubt, partial(self.write, label, cells))
        except EditRefused as refusal:
            self.shell.warn("No quality was changed.", str(refusal))

    def heading_menu(self, column: int) -> QMenu:
        menu = super().heading_menu(column)
        if column:
            menu.addAction("Re&name the quality…", partial(self._rename, self.grid.names[column]))
        return menu

    def _placed(self, rows: Rows) -> Cells:
        """By name where the block brings its names, and otherwise from the selected cell."""
        grid, (lines, columns) = self.qualities, self.selected_block()
        top, left = min(lines, default=0), max(1, min(columns, default=1))
        qualities, products = grid.names[left:], list(grid.columns[_PRODUCT][grid.rows[top:]])
        has_top = len(rows) > 1 and _are_names(rows[0][1:] or rows[0])
        has_side = len(rows[0]) > 1 and (
            _are_names([row[0] for row in rows[has_top:]]) or (has_top and rows[0][0] == "")
        )
        if has_top:
            qualities, rows = _spelt_as(rows[0][has_side:], grid.names), rows[1:]
        if has_side:
            known = list(grid.document.scenario["products"]["product"])
            products, rows = _spelt_as([row[0] for row in rows], known), [row[1:] for row in rows]
        if not (has_top or has_side):
            rows = tiled(rows, len(lines) or 1, sum(map(bool, columns)) or 1)
        if len(rows) > len(products) or len(rows[0]) > len(qualities):
            raise EditRefused(
                f"There is no room for {counted(len(rows), 'row')} by "
                f"{counted(len(rows[0]), 'column')} there. Copy the names of the products and "
                "the qualities with the figures."
            )
        cells: Cells = {}
        for product, row in zip(products, rows, strict=False):
            for quality, cell in zip(qualities, row, strict=False):
                if cell != "" and not (product and quality):
                    raise EditRefused(f"The copied “{cell}” has no product or no quality. Name it.")
                if cells.setdefault((product, quality), cell) != cell:
                    raise EditRefused(f"The {quality} of {product} is given twice. Keep one.")
        return cells

    def _clear(self) -> None:
        cells: Cells = {
            self.qualities.key(row, column): ""
            for top, bottom, left, right in self.selected_ranges()
            for row in range(top, bottom)
            for column in range(max(left, 1), right)
        }
        self.write("Clear qualities", cells, None)

    def _rename(self, name: str) -> None:
        def rename(new_name: str) -> None:
            grid = self.qualities
            grid.empty_qualities = [
                clean_name(new_name) or name if each == name else each
                for each in grid.empty_qualities
            ]
            edit = partial(rename_quality, name=name, new_name=new_name)
            grid.document.edit("Rename a quality", edit)
            grid.refresh()

        dialog = QInputDialog(self)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.setWindowTitle("Rename the quality")
        dialog.setLabelText("New name")
        dialog.setTextValue(name)
        dialog.textValueSelected.connect(rename)
        dialog.open()


class _ValueEditor(TypingDelegate):
    def __init__(self, view: QualityView) -> None:
        super().__init__(view, view.qualities)
        self._write, self._grid = view.write, view.qualities

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        grid = self._grid
        look = grid.look(grid.row_at(index.row()), grid.names[index.column()])
        editor = QLineEdit("" if look.is_hint else look.text, parent)
        editor.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        return editor

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        if isinstance(editor, QLineEdit) and editor.isModified():
            editor.setModified(False)
            cells: Cells = {self._grid.key(index.row(), index.column()): editor.text().strip()}
            self._write("Change a quality", cells, decimal_mark())


class QualitiesEditor(QWidget):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self.grid = QualityGrid(shell.document)
        self.view = QualityView(shell, self.grid)
        self.adder = TextField("Add a quality, such as N…")
        self.adder.setMaximumWidth(230)
        self.adder.entered.connect(self._add)
        self.paste_button = flat_button("Paste", self.view.paste, "content-paste")
        self.zero_button = flat_button("Enter 0 where unknown", self._fill_with_zeros)
        tools = line(self.adder, self.paste_button, self.zero_button, stretch=None)
        stack(self, label(_INTRODUCTION, "muted", wrap=True), tools, self.view, margin=10)
        shell.document.opened.connect(self._forget_empty)
        shell.document.changed.connect(self._refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _refresh(self) -> None:
        if self.isVisible():
            self.grid.refresh()
            self.zero_button.setEnabled(bool(self._unknown()))

    def _forget_empty(self) -> None:
        self.grid.empty_qualities = []

    def _unknown(self) -> Cells:
        products, *columns = self.grid.columns.items()
        return {(p, name): 0.0 for name, values in columns for p in products[1][np.isnan(values)]}

    def _fill_with_zeros(self) -> None:
        self.view.write("Enter 0 for unknown qualities", self._unknown(), None)

    def _add(self, name: str) -> None:
        if name := clean_name(name):
            self.grid.empty_qualities.append(name)
            self._refresh()
            self.view.select_block(0, self.grid.names.index(name))
            self.view.setFocus()


def _are_names(cells: list[Cell]) -> bool:
    """Most are no numbers: a product may well be called 007."""
    filled = [cell for cell in cells if cell != ""]
    texts = sum(isinstance(cell, str) and math.isnan(typed_number(cell)) for cell in filled)
    return 2 * texts > len(filled)


def _spelt_as(cells: list[Cell], known: list[str]) -> list[str]:
    """A name that differs from a known one only in case is that one."""
    spellings = {name.casefold(): name for name in known}
    names = [clean_name(as_text(cell)) for cell in cells]
    return [name if name in known else spellings.get(name.casefold(), name) for name in names]
