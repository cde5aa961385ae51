"""The sheet as it is in the file, where the user says which cells are the table."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QSpinBox, QTableView, QToolTip, QVBoxLayout, QWidget

from mpcplanner.files.grid import Area
from mpcplanner.files.importing.block import Block
from mpcplanner.files.importing.preview import Preview
from mpcplanner.ui.importing.views import FileModel, table_view
from mpcplanner.ui.text import label, tooltip
from mpcplanner.ui.widgets.buttons import flat_button
from mpcplanner.ui.widgets.task_dialog import fix_width, row_of
from mpcplanner.ui.widgets.text_field import TextField


class SheetPanel(QWidget):
    reframed = Signal(object)  # a Block in place of the one shown
    added = Signal(object)  # a Block beside it
    filter_wanted = Signal(str)  # by this heading

    def __init__(self) -> None:
        super().__init__()
        self._block: Block | None = None
        self.model = FileModel()
        self.view = table_view(self.model, "The file")
        self.view.setSelectionMode(QTableView.SelectionMode.ContiguousSelection)
        self.cells = TextField("A1:D20")
        self.cells.setAccessibleName("Cells")
        self.cells.setToolTip(
            tooltip("The table with its headings. Type a range, or drag one out.")
        )
        self.top = QSpinBox()
        self.top.setSpecialValueText("none")
        self.top.setKeyboardTracking(False)
        self.top.setAccessibleName("Headings in row")
        self.two_rows = QCheckBox("and the row above")
        self.use = flat_button("Use the selection", lambda: self._send_selection(add=False))
        self.add = flat_button("Add it as a table", lambda: self._send_selection(add=True))
        self._hint = label("Drag over cells to choose a range. Click a letter to filter.", "muted")
        fix_width(104, self.cells)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 4)
        column.setSpacing(4)
        column.addLayout(
            row_of("Cells", self.cells, " Headings in row", self.top, self.two_rows, None)
        )
        column.addWidget(self.view, 1)
        column.addLayout(row_of(self._hint, self.use, self.add, None))
        self._hint.setMinimumHeight(self.use.sizeHint().height())
        self.cells.entered.connect(self._read_range)
        self.top.valueChanged.connect(self._move_headings)
        self.two_rows.clicked.connect(self._move_headings)
        self.view.horizontalHeader().sectionClicked.connect(self._filter_by)
        self.view.selectionModel().selectionChanged.connect(self._offer_selection)
        self._offer_selection()

    def show_preview(self, shown: Preview) -> None:
        block, bar = shown.draft.records.block, self.view.verticalScrollBar()
        is_same, place = block is self._block, bar.value()
        self._block = block
        self.model.show(shown)
        self.cells.show_text(str(block.extent))
        self.top.blockSignals(True)
        self.top.setMaximum(len(block.texts))
        self.top.setValue(block.top + 1)
        self.top.blockSignals(False)
        self.two_rows.setChecked(block.two_rows)
        self.two_rows.setEnabled(block.top > 0)
        self._offer_selection()
        if is_same:
            bar.setValue(place)
        else:
            first = self.model.index(max(block.extent.top - 1, 0), block.extent.right)
            self.view.scrollTo(first, QTableView.ScrollHint.PositionAtTop)
            self.view.scrollTo(
                first.siblingAtColumn(block.extent.left), QTableView.ScrollHint.PositionAtTop
            )

    def show_row(self, row: int) -> None:
        if self._block:
            self.view.setCurrentIndex(self.model.index(row, self._block.extent.left))

    def _selection(self) -> Area | None:
        ranges = list(self.view.selectionModel().selection())  # type: ignore[call-overload]
        if len(ranges) != 1 or ranges[0].height() < 2:
            return None
        return Area(ranges[0].top(), ranges[0].left(), ranges[0].bottom(), ranges[0].right())

    def _offer_selection(self) -> None:
        area = self._selection()
        self.use.setText(f"Import {area} instead")
        self.add.setText(f"Import {area} as well")
        for button in (self.use, self.add):
            button.setVisible(area is not None)
        self._hint.setVisible(area is None)

    def _send_selection(self, add: bool) -> None:
        if area := self._selection():
            self._send(area, add)

    def _read_range(self, text: str) -> None:
        if area := Area.named(text):
            self._send(area, add=False)
        else:
            self._refuse(f"“{text}” is no range. Enter one such as B3:F40.")

    def _send(self, area: Area, add: bool) -> None:
        if self._block is None:
            return
        block = Block(self._block.grid, area, is_chosen=True)
        if block.headings:
            (self.added if add else self.reframed).emit(block)
        else:
            self._refuse(f"There is nothing in {area}.")

    def _refuse(self, complaint: str) -> None:
        self.cells.restore()
        QToolTip.showText(
            self.cells.mapToGlobal(self.cells.rect().bottomLeft()), tooltip(complaint)
        )

    def _move_headings(self) -> None:
        if self._block:
            top = self.top.value() - 1
            self.reframed.emit(self._block.with_headings_in(top, self.two_rows.isChecked()))

    def _filter_by(self, column: int) -> None:
        if self._selection() and len(self.view.selectionModel().selectedColumns()) > 1:
            return  # the letters were dragged over, to choose a range
        self.view.clearSelection()
        for heading, place in self._block.places.items() if self._block else ():
            if place == column:
                self.filter_wanted.emit(heading)
