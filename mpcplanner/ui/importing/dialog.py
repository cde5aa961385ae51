"""The import dialog: it reads a file, holds the mapping, and keeps a preview in step with it."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QModelIndex, QSettings, QSize, Qt
from PySide6.QtWidgets import (
    QFileDialog,
    QHBoxLayout,
    QScrollArea,
    QSpinBox,
    QSplitter,
    QTableView,
    QTabWidget,
    QWidget,
)

from mpcplanner.files.grids import TEXT_ENDINGS, WORKBOOK_ENDINGS, read_grids
from mpcplanner.files.importing.guessing import Guesser
from mpcplanner.files.importing.mapping import Mapping
from mpcplanner.files.importing.name_matching import UnknownName
from mpcplanner.files.importing.preview import Preview, preview
from mpcplanner.files.importing.saved_mappings import SavedMapping, recall, remember
from mpcplanner.files.importing.sheet import Records, Sheet
from mpcplanner.files.reading import UNSETTLED, Ambiguity, Reading
from mpcplanner.progress import Monitor
from mpcplanner.readable import counted, quantity
from mpcplanner.scenario.problems import InputError, refusal
from mpcplanner.ui.filing.asking import ask_about
from mpcplanner.ui.importing.form import MappingForm
from mpcplanner.ui.importing.notices import Notices
from mpcplanner.ui.importing.views import FileModel, NameChooser, NamesModel, RowsModel, table_view
from mpcplanner.ui.selection import Selection
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.text import label
from mpcplanner.ui.widgets.buttons import flat_button
from mpcplanner.ui.widgets.task_dialog import TaskDialog, choice, row_of

_FOLDER_SETTING = "importing/folder"
_FORM_WIDTH = 450


def ask_for_file(parent: QWidget) -> Path | None:
    patterns = " ".join(f"*{ending}" for ending in (*WORKBOOK_ENDINGS, *TEXT_ENDINGS))
    kinds = f"Spreadsheets and CSV files ({patterns});;All files (*)"
    folder = str(QSettings().value(_FOLDER_SETTING, ""))
    name, _ = QFileDialog.getOpenFileName(parent, "Import a table", folder, kinds)
    if name:
        QSettings().setValue(_FOLDER_SETTING, str(Path(name).parent))
    return Path(name) if name else None


class ImportDialog(TaskDialog):
    enter_accepts = False

    def __init__(self, shell: Shell, path: Path) -> None:
        super().__init__(shell, f"Import {path.name}", "Import")
        self._path, self._scenario = path, self.document.scenario
        self._sheets: list[Sheet] = []
        self.preview: Preview | None = None
        self.sheet = choice(name="Sheet")
        self.top = QSpinBox()
        self.top.setSpecialValueText("none")
        self.top.setKeyboardTracking(False)
        self.top.setAccessibleName("Headings in row")
        self.mapping_note = label(role="muted")
        self.afresh = flat_button("Guess afresh", lambda: self._guess(self._sheet), "refresh")
        self.form, self.notices = MappingForm(self._scenario), Notices()
        self.file, self.rows, self.names = FileModel(), RowsModel(), NamesModel()
        self.file_view = table_view(self.file, "The file")
        self.rows_view = table_view(self.rows, "Rows to import")
        self.names_view = table_view(self.names, "Names")
        self._lay_out()
        self._connect()
        self._read(UNSETTLED)

    def _lay_out(self) -> None:
        self.names_view.verticalHeader().hide()
        self.names_view.setItemDelegateForColumn(2, NameChooser(self.names))
        self.names_view.setEditTriggers(QTableView.EditTrigger.AllEditTriggers)
        source, self.results = QTabWidget(), QTabWidget()
        source.addTab(self.file_view, "The file")
        source.setCornerWidget(label("Click a column's letter to filter by it", "muted"))
        self.results.addTab(self.rows_view, "Rows to import")
        self.results.addTab(self.names_view, "Names")
        right = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False, handleWidth=1)
        for part in (source, self.results, self.notices):
            right.addWidget(part)
        right.setSizes([185, 235, 130])
        left = QScrollArea(widgetResizable=True)
        left.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        left.setWidget(self.form)
        left.setFixedWidth(_FORM_WIDTH)
        self.sheet.setMinimumWidth(260)
        self._head, self._work = QWidget(), QWidget()
        head = row_of(
            "Sheet", self.sheet, "  Headings in row", self.top, None, self.mapping_note, self.afresh
        )
        head.setStretchFactor(self.sheet, 0)
        halves = QHBoxLayout()
        halves.addWidget(left)
        halves.addWidget(right, 1)
        for page, layout in ((self._head, head), (self._work, halves)):
            layout.setContentsMargins(0, 0, 0, 0)
            page.setLayout(layout)
            page.setEnabled(False)
            self.body.addWidget(page, page is self._work)
        self.resize(QSize(1240, 680).boundedTo(self.screen().availableSize() - QSize(20, 50)))

    def _connect(self) -> None:
        self.sheet.activated.connect(lambda at: self._start_on([self._sheets[at]]))
        self.top.valueChanged.connect(lambda row: self._guess(Sheet(self._sheet.grid, row - 1)))
        self.form.changed.connect(self._use_mapping)
        self.form.reshaped.connect(self._reshape)
        self.notices.offered.connect(self._use_mapping)
        self.names.named.connect(self._match_name, Qt.ConnectionType.QueuedConnection)
        self.file_view.horizontalHeader().sectionClicked.connect(self._filter_by)
        self.rows_view.selectionModel().currentRowChanged.connect(self._show_line)

    # From the file to a first mapping.

    def _read(self, reading: Reading) -> None:
        path = self._path

        def work(monitor: Monitor) -> list[Sheet]:
            sheets = [Sheet(grid) for grid in read_grids(path, reading, monitor)]
            if filled := [sheet for sheet in sheets if sheet.headings]:
                return filled
            raise refusal(path.name, "There is nothing in it.", "Choose another file.")

        def fail(error: Exception) -> None:
            if isinstance(error, Ambiguity) and (answer := ask_about(self, error)):
                self._read(reading.answered(error, answer))
                return
            self.reject()
            if not isinstance(error, InputError):
                raise error
            if not isinstance(error, Ambiguity):
                self.shell.warn(f"{path.name} cannot be imported.", str(error))

        self.say(f"Reading {path.name}…", "muted")
        self.lane.submit(work, self._list_sheets, fail)

    def _list_sheets(self, sheets: list[Sheet]) -> None:
        self._sheets = sheets
        self.sheet.addItems([f"{s.grid.name} ({counted(len(s.rows), 'row')})" for s in sheets])
        self.sheet.setEnabled(len(sheets) > 1)
        self._start_on(sheets)

    def _start_on(self, sheets: list[Sheet]) -> None:
        """With the sheet that was imported before, or else the longest."""
        name = self._path.name

        def start(found: tuple[Sheet, SavedMapping] | None) -> None:
            if found:
                self._show_sheet(found[0], found[1].mapping, f"Set up as for {found[1].file}.")
            else:
                self._guess(max(sheets, key=lambda sheet: len(sheet.rows)))

        self._disable_form()
        self.lane.submit(lambda _: recall(name, sheets), start)

    def _guess(self, sheet: Sheet) -> None:
        scenario, name = self._scenario, self._path.name
        self._disable_form()
        self.lane.submit(
            lambda _: Guesser(sheet, scenario, name).mapping(),
            lambda mapping: self._show_sheet(sheet, mapping, ""),
        )

    def _reshape(self, table: str, matrix: bool) -> None:
        guess = Guesser(self._sheet, self._scenario, self._path.name).mapping(table, matrix)
        old = self._mapping
        if guess.matrix_labels == old.matrix_labels:
            guess = replace(guess, filters=old.filters, filled_down=old.filled_down)
        self._use_mapping(replace(guess, decimal=old.decimal, names=old.names))

    def _disable_form(self) -> None:
        """Disable the form while it still shows the previous sheet."""
        self._work.setEnabled(False)
        self.go.setEnabled(False)

    def _show_sheet(self, sheet: Sheet, mapping: Mapping, origin: str) -> None:
        self._sheet = sheet
        self.sheet.setCurrentIndex([each.grid for each in self._sheets].index(sheet.grid))
        self.top.blockSignals(True)
        self.top.setMaximum(len(sheet.texts))
        self.top.setValue(sheet.top + 1)
        self.top.blockSignals(False)
        self.mapping_note.setText(origin or "The columns are guessed: check them.")
        self.afresh.setVisible(bool(origin))
        self._work.setEnabled(True)
        if not self._head.isEnabled():  # until now only Cancel could hold the focus
            self._head.setEnabled(True)
            self.form.table.setFocus()
        self._use_mapping(mapping)

    # From a mapping to its preview.

    def _use_mapping(self, mapping: Mapping) -> None:
        self._mapping, sheet, scenario = mapping, self._sheet, self._scenario
        records = Records(sheet, mapping)
        self.form.show_mapping(mapping, records)
        self.say("Preparing the preview…", "muted")
        self.notices.setEnabled(False)  # its buttons still offer changes to the previous mapping
        self.lane.submit(lambda monitor: preview(records, mapping, scenario, monitor), self._show)

    def _show(self, shown: Preview) -> None:
        self.preview = shown
        self.rows.show(shown)
        self.rows_view.scrollToTop()
        for view, model in ((self.file_view, self.file), (self.names_view, self.names)):
            place = view.verticalScrollBar().value()
            model.show(shown)
            view.verticalScrollBar().setValue(place)
        self.results.setTabText(0, f"Rows to import ({quantity(self.rows.size)})")
        self.results.setTabText(1, f"Names that the scenario lacks ({quantity(self.names.size)})")
        self.results.setTabVisible(1, self.names.size > 0)
        self.notices.show_notices(shown.notices)
        self.notices.setEnabled(True)
        if shown.merged is None:
            self.say("Settle what is marked in red, and then import.", "error")
        else:
            whatif = self.document.whatif
            into = f" This goes into the what-if “{whatif}”, not the base." if whatif else ""
            self.say(shown.merged.summary + into, "warning" if whatif else "heading", ready=True)

    def _match_name(self, name: UnknownName, ours: str) -> None:
        self._use_mapping(self._mapping.with_names(name.table, {name.text: ours}))

    def _filter_by(self, column: int) -> None:
        for heading, place in self._sheet.places.items():
            if place == column:
                self.form.ask_filter(heading)

    def _show_line(self, current: QModelIndex) -> None:
        if current.isValid():
            self.file_view.setCurrentIndex(self.file.index(self.rows.line_of(current.row()), 0))

    def accept(self) -> None:
        if focused := self.focusWidget():
            focused.clearFocus()  # a number that is still being typed counts
        if self.lane.busy or self.preview is None or (merged := self.preview.merged) is None:
            return
        shell, words = self.shell, merged.summary
        try:
            remember(self._path.name, self._sheet, self._mapping)
        except OSError as error:
            words += f" The mapping could not be remembered: {error}"
        super().accept()
        if not shell.has_scenario:
            self.document.open(self._scenario)
        if self.document.edit(f"Import {self._path.name}", lambda _: merged.scenario):
            shell.notify(words)
            self.document.select(Selection())  # or the table and the map would narrow to it
            shell.cell_wanted.emit(self._mapping.table, -1, "")
            if merged.scenario["sites"] is not self._scenario["sites"]:
                shell.zoom_wanted.emit()
