"""Seasons to type or paste: a weight for each period, for all demand and for each product."""

import math
from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QAbstractItemModel, Qt
from PySide6.QtWidgets import QLineEdit, QStyleOptionViewItem, QToolTip, QWidget

from mpcplanner.arrays import Floats, filled
from mpcplanner.readable import quantity
from mpcplanner.scenario.dividing import Division
from mpcplanner.scenario.period_grid import period_column
from mpcplanner.scenario.problems import InputError
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.scenario.table import Cell, as_text
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.tables.blocks import tiled
from mpcplanner.ui.tables.cell_editor import TypingDelegate
from mpcplanner.ui.tables.typing_view import TypingView
from mpcplanner.ui.text import message_box, tooltip
from mpcplanner.ui.widgets.clipboard import pasted_cells
from mpcplanner.ui.widgets.grid_model import CellLook, GridModel, Index
from mpcplanner.ui.widgets.number_text import exact_text, typed_number
from mpcplanner.ui.widgets.places import Places

_OF, _AVERAGE = "of", 100.0


class SeasonGrid(GridModel):
    """A product's demand follows the first row where its own is blank. Any other blank is 100."""

    def __init__(self, scenario: Scenario) -> None:
        super().__init__()
        needed, made = (
            list(dict.fromkeys(scenario[t]["product"])) for t in ("demand", "production")
        )
        self._needed, self._made = needed, made
        self._titles = [
            "All demand",
            *(f"Demand for {p}" for p in needed),
            *(f"Making {p}" for p in made),
        ]
        self.periods: Sequence[str] = ()
        self.weights: Floats = np.empty((len(self._titles), 0))

    def set_periods(self, names: Sequence[str]) -> None:
        """A month keeps its weights when the year starts in another."""
        known = {name.split()[0]: self.weights[:, n] for n, name in enumerate(self.periods)}
        blank = np.full(len(self._titles), np.nan)
        self.weights = np.column_stack([known.get(name.split()[0], blank) for name in names])
        self.periods = names
        self._show()
        self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, len(names))

    def set_peak(self, period: int, height: float) -> None:
        """One smooth wave over the year, whose top is `height` times the average."""
        turn = 2 * np.pi * (np.arange(len(self.periods)) - period) / len(self.periods)
        self.weights[0] = (_AVERAGE * (1 + (height - 1) * np.cos(turn))).round()
        self._show()

    def write(self, line: int, column: int, block: Sequence[Sequence[Cell]]) -> str:
        """From this line and period on. Returns a complaint, and then nothing is written."""
        values = np.array([[_number(cell) for cell in row] for row in block])
        for cell, value in zip(
            (cell for row in block for cell in row), values.ravel(), strict=True
        ):
            if cell != "" and not 0 <= value < math.inf:
                return f"“{as_text(cell)}” is not a number of 0 or more."
        rows = self.rows[line : line + len(values)]
        if len(rows) < len(values) or column + values.shape[1] > len(self.periods):
            return "The copied cells reach past the last row or period."
        self.weights[rows, column : column + values.shape[1]] = values
        self._show()
        return ""

    def division(self) -> Division:
        weights, needs = self._in_force().tolist(), 1 + len(self._needed)
        demand = dict(zip(self._needed, weights[1:needs], strict=True))
        made = {
            p: row
            for p, row in zip(self._made, weights[needs:], strict=True)
            if set(row) != {_AVERAGE}
        }
        return Division(self.periods, demand, made)

    def look(self, row: int, column: str) -> CellLook:
        if column == _OF:
            return CellLook(self._titles[row])
        period = self.names.index(column) - 1
        is_blank = math.isnan(self.weights[row, period])
        return CellLook(quantity(self._in_force()[row, period]), is_hint=is_blank)

    def heading(self, column: str) -> str:
        return "Season of" if column == _OF else self.periods[self.names.index(column) - 1]

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
        return flags | Qt.ItemFlag.ItemIsEditable if index.column() else flags

    def _in_force(self) -> Floats:
        weights, needs = self.weights.copy(), 1 + len(self._needed)
        weights[:needs] = filled(weights[:needs], weights[0])
        return filled(weights, _AVERAGE)

    def _show(self) -> None:
        columns = {period_column(n): values for n, values in enumerate(self.weights.T)}
        self.show({_OF: np.array(self._titles, dtype=object), **columns}, Places())


class SeasonView(TypingView):
    def __init__(self, shell: Shell, seasons: SeasonGrid) -> None:
        super().__init__(shell, seasons)
        self.seasons = seasons
        self.setAccessibleName("Seasons")
        self.setItemDelegate(_WeightEditor(self))
        self.add_command("&Paste", self._paste, "Ctrl+V", "Shift+Ins")
        self.add_command("C&lear", lambda: self.write([[""]]), "Del", "Backspace")
        self._follow_model()

    def write(self, block: list[list[Cell]]) -> None:
        lines, columns = self.selected_block()
        periods = [column - 1 for column in columns if column] or [0]
        if complaint := self.seasons.write(
            min(lines, default=0), periods[0], tiled(block, len(lines) or 1, len(periods))
        ):
            message_box(self, "The season was not changed.", complaint).open()

    def _paste(self) -> None:
        try:
            if block := pasted_cells():
                is_down = len(block[0]) == 1 and len(block) == len(self.seasons.periods)
                self.write([[row[0] for row in block]] if is_down else block)
        except InputError as refusal:
            message_box(self, "Nothing was pasted.", str(refusal)).open()


class _WeightEditor(TypingDelegate):
    def __init__(self, view: SeasonView) -> None:
        super().__init__(view, view.seasons)
        self._seasons = view.seasons

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        weight = self._seasons.weights[self._seasons.row_at(index.row()), index.column() - 1]
        return QLineEdit(exact_text(float(weight)), parent)

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        assert isinstance(editor, QLineEdit)
        if editor.isModified():
            editor.setModified(False)
            if complaint := self._seasons.write(
                index.row(), index.column() - 1, [[editor.text().strip()]]
            ):
                QToolTip.showText(
                    editor.mapToGlobal(editor.rect().bottomLeft()), tooltip(complaint)
                )


def _number(cell: Cell) -> float:
    return typed_number(cell.removesuffix("%")) if isinstance(cell, str) else cell
