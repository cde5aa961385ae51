"""The import dialog: it reads a file, holds a step for each table, and keeps their review fresh."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QModelIndex, QSettings, QSize, Qt
from PySide6.QtWidgets import (
    QFileDialog,
    QHBoxLayout,
    QScrollArea,
    QSplitter,
    QTableView,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from mpcplanner.files.grids import TEXT_ENDINGS, WORKBOOK_ENDINGS
from mpcplanner.files.importing.block import Block
from mpcplanner.files.importing.guessing import Guesser
from mpcplanner.files.importing.mapping import Mapping, Source
from mpcplanner.files.importing.name_matching import UnknownName
from mpcplanner.files.importing.preview import Preview
from mpcplanner.files.importing.records import Records
from mpcplanner.files.importing.saved_mappings import (
    SavedImport,
    first_steps,
    remember,
    save_mapping,
)
from mpcplanner.files.importing.steps import (
    Review,
    Step,
    guess_steps,
    read_blocks,
    review,
    with_product,
)
from mpcplanner.files.reading import UNSETTLED, Ambiguity, Reading
from mpcplanner.progress import Monitor
from mpcplanner.readable import quantity
from mpcplanner.scenario.problems import InputError
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.ui.filing.asking import ask_about, file_to_write
from mpcplanner.ui.importing.form import MappingForm
from mpcplanner.ui.importing.notices import Notices
from mpcplanner.ui.importing.sheet_panel import SheetPanel
from mpcplanner.ui.importing.step_list import StepList
from mpcplanner.ui.importing.views import NameChooser, NamesModel, RowsModel, table_view
from mpcplanner.ui.selection import Selection
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.text import label
from mpcplanner.ui.widgets.buttons import flat_button
from mpcplanner.ui.widgets.task_dialog import TaskDialog, row_of

_FOLDER_SETTING = "importing/folder"
_FORM_WIDTH, _LIST_WIDTH = 420, 215


def ask_for_file(parent: QWidget) -> Path | None:
    patterns = " ".join(f"*{ending}" for ending in (*WORKBOOK_ENDINGS, *TEXT_ENDINGS))
    kinds = f"Spreadsheets and CSV files ({patterns});;All files (*)"
    folder = str(QSettings().value(_FOLDER_SETTING, ""))
    name, _ = QFileDialog.getOpenFileName(parent, "Import tables", folder, kinds)
    if name:
        QSettings().setValue(_FOLDER_SETTING, str(Path(name).parent))
    return Path(name) if name else None


class ImportDialog(TaskDialog):
    enter_accepts = False

    def __init__(self, shell: Shell, path: Path) -> None:
        super().__init__(shell, f"Import {path.name}", "Import")
        self._path, self._scenario = path, self.document.scenario
        self._blocks: list[Block] = []
        self.steps: list[Step] = []
        self._current = 0  # the step that is shown
        self.review: Review | None = None
        self.step_list, self.sheet = StepList(), SheetPanel()
        self.mapping_note = label(role="muted")
        self.afresh = flat_button("Guess afresh", self._guess_afresh, "refresh")
        tip = "For a script: mpcplanner import FILE --mapping FILE.json"
        self.save = flat_button("Save the mapping…", self._save, "content-save-outline", tip)
        self.next = flat_button("Next table to settle", self._show_unsettled, "arrow-right")
        self.form, self.notices = MappingForm(self._scenario, self.document.features), Notices()
        self.rows, self.names = RowsModel(), NamesModel()
        self.rows_view = table_view(self.rows, "Rows to import")
        self.names_view = table_view(self.names, "Names")
        self._lay_out()
        self._connect()
        self._read(UNSETTLED)

    @property
    def step(self) -> Step:
        return self.steps[self._current]

    @property
    def preview(self) -> Preview | None:
        return self.review.previews.get(self.step) if self.review else None

    def _lay_out(self) -> None:
        self.names_view.verticalHeader().hide()
        self.names_view.setItemDelegateForColumn(2, NameChooser(self.names))
        self.names_view.setEditTriggers(QTableView.EditTrigger.AllEditTriggers)
        self.results = QTabWidget()
        self.results.addTab(self.rows_view, "Rows to import")
        self.results.addTab(self.names_view, "Names")
        right = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False, handleWidth=1)
        for part in (self.sheet, self.results, self.notices):
            right.addWidget(part)
        right.setSizes([250, 190, 150])
        form = QScrollArea(widgetResizable=True)
        form.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        form.setWidget(self.form)
        form.setFixedWidth(_FORM_WIDTH)
        self._tables, self._work = QWidget(), QWidget()
        self._tables.setFixedWidth(_LIST_WIDTH)
        tables, middle, columns = QVBoxLayout(self._tables), QVBoxLayout(), QHBoxLayout(self._work)
        for widget in (label("Tables in the file", "heading"), self.step_list, self.next):
            tables.addWidget(widget)
        middle.addWidget(form, 1)
        middle.addWidget(self.mapping_note)
        middle.addLayout(row_of(self.save, self.afresh, None))
        columns.addWidget(self._tables)
        columns.addLayout(middle)
        columns.addWidget(right, 1)
        tables.setContentsMargins(0, 0, 6, 0)
        columns.setContentsMargins(0, 0, 0, 0)
        self._tables.hide()
        self._work.setEnabled(False)
        self.body.addWidget(self._work)
        self.resize(QSize(1340, 700).boundedTo(self.screen().availableSize() - QSize(20, 50)))

    def _connect(self) -> None:
        self.step_list.picked.connect(lambda at: self._use_steps(self.steps, at))
        self.step_list.ticked.connect(self._tick)
        self.sheet.reframed.connect(lambda block: self._guess_block(block, instead=True))
        self.sheet.added.connect(lambda block: self._guess_block(block, instead=False))
        self.sheet.filter_wanted.connect(self.form.ask_filter)
        self.form.changed.connect(self._use_mapping)
        self.form.reshaped.connect(self._reshape)
        self.notices.offered.connect(self._use_mapping)
        self.names.named.connect(self._match_name, Qt.ConnectionType.QueuedConnection)
        self.rows_view.selectionModel().currentRowChanged.connect(self._show_line)

    # From the file to its steps.

    def _read(self, reading: Reading) -> None:
        path = self._path

        def start(blocks: list[Block]) -> None:
            self._blocks = blocks
            self._start(first_steps)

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
        self.lane.submit(lambda monitor: read_blocks(path, reading, monitor), start, fail)

    def _start(self, find: Callable[[list[Block], Scenario, str, Monitor], list[Step]]) -> None:
        blocks, scenario, name = self._blocks, self._scenario, self._path.name

        def show(steps: list[Step]) -> None:
            self._use_steps(steps, [step.is_wanted for step in steps].index(True))
            self.form.table.setFocus()  # until now only Cancel could hold the focus

        self._disable_form()
        self.lane.submit(lambda monitor: find(blocks, scenario, name, monitor), show)

    def _guess_afresh(self) -> None:
        self._start(guess_steps)

    def _guess_block(self, block: Block, instead: bool) -> None:
        """In place of the steps that read the block which is shown, or after them."""
        scenario, name = self._scenario_so_far(), self._path.name
        same = [at for at, step in enumerate(self.steps) if step.block is self.step.block]
        first, end = same[0] if instead else same[-1] + 1, same[-1] + 1

        def show(mappings: list[Mapping]) -> None:
            new = [Step(block, mapping) for mapping in mappings]
            self._use_steps([*self.steps[:first], *new, *self.steps[end:]], first)

        # The sheet's own controls stay alive, as the row of headings is often stepped through.
        for widget in (self.form, self.notices, self._tables, self.results, self.go):
            widget.setEnabled(False)
        self.lane.submit(lambda _: Guesser(block, scenario, name).mappings(), show)

    def _reshape(self, table: str, matrix: bool) -> None:
        guesser = Guesser(self.step.block, self._scenario_so_far(), self._path.name)
        guess, old = guesser.mapping(table, matrix), self.step.mapping
        if guess.matrix_labels == old.matrix_labels:
            guess = replace(guess, filters=old.filters, filled_down=old.filled_down)
        self._use_mapping(replace(guess, decimal=old.decimal, names=old.names))

    def _scenario_so_far(self) -> Scenario:
        """With what the tables before this one bring in."""
        return self.preview.draft.scenario if self.preview else self._scenario

    def _disable_form(self) -> None:
        self._work.setEnabled(False)
        self.go.setEnabled(False)

    # From the steps to their review.

    def _use_mapping(self, mapping: Mapping) -> None:
        steps, old = list(self.steps), self.step.mapping
        was, now = (each.sources.get("product", Source("none")) for each in (old, mapping))
        if was != now and not was.column and not now.column and old.table == mapping.table:
            steps = with_product(steps, self.step, now.constant)
        steps[self._current] = replace(self.step, mapping=mapping, is_wanted=True)
        self._use_steps(steps, self._current)

    def _tick(self, at: int, is_wanted: bool) -> None:
        steps = list(self.steps)
        steps[at] = replace(steps[at], is_wanted=is_wanted)
        self._use_steps(steps, at)

    def _use_steps(self, steps: list[Step], current: int) -> None:
        is_same_sheet = bool(self.steps) and self.step.block.grid is steps[current].block.grid
        self.sheet.setEnabled(is_same_sheet and current == self._current)
        self.steps, self._current = steps, current
        step, scenario, earlier = self.step, self._scenario, self.review
        self.form.show_mapping(step.mapping, Records(step.block, step.mapping))
        self.step_list.show_steps(steps, current, earlier)
        self._tables.setVisible(len(steps) > 1)
        guessed = "The columns are guessed: check them."
        self.mapping_note.setText(f"Set up as for {step.saved_for}." if step.saved_for else guessed)
        self.afresh.setVisible(any(each.saved_for for each in steps))
        for widget in (self._work, self.form, self._tables):
            widget.setEnabled(True)
        for widget in (self.notices, self.results, self.save):  # they belong to the last review
            widget.setEnabled(False)
        self.say("Preparing the preview…", "muted")
        self.lane.submit(lambda m: review(steps, scenario, m, step, earlier), self._show)

    def _show(self, done: Review) -> None:
        self.review, shown = done, done.previews[self.step]
        self.step_list.show_steps(self.steps, self._current, done)
        self.sheet.show_preview(shown)
        self.rows.show(shown)
        self.rows_view.scrollToTop()
        place = self.names_view.verticalScrollBar().value()
        self.names.show(shown)
        self.names_view.verticalScrollBar().setValue(place)
        self.results.setTabText(0, f"Rows to import ({quantity(self.rows.size)})")
        self.results.setTabText(1, f"Names that the scenario lacks ({quantity(self.names.size)})")
        self.results.setTabVisible(1, self.names.size > 0)
        self.notices.show_notices([*filter(None, [done.left_to_mend]), *shown.notices])
        for widget in (self.notices, self.results, self.sheet):
            widget.setEnabled(True)
        self.save.setEnabled(done.scenario is not None)
        self._show_status(done)

    def _show_status(self, done: Review) -> None:
        unsettled, whatif = self._unsettled(), self.document.whatif
        self.next.setVisible(bool(set(unsettled) - {self._current}))
        if done.scenario is not None:
            into = f" This goes into the what-if “{whatif}”, not the base." if whatif else ""
            self.say(done.summary + into, "warning" if whatif else "heading", ready=True)
        elif not unsettled:
            self.say("Tick the tables to import.", "muted")
        elif unsettled == [self._current]:
            self.say("Settle what is marked in red, and then import.", "error")
        else:
            self.say("Settle or untick each table marked in red, and then import.", "error")

    def _unsettled(self) -> list[int]:
        previews = self.review.previews if self.review else {}
        wanted = ((at, previews.get(step)) for at, step in enumerate(self.steps) if step.is_wanted)
        return [at for at, shown in wanted if shown and not shown.merged]

    def _show_unsettled(self) -> None:
        if unsettled := self._unsettled():
            later = (at for at in unsettled if at > self._current)
            self._use_steps(self.steps, next(later, unsettled[0]))

    def _match_name(self, name: UnknownName, ours: str) -> None:
        self._use_mapping(self.step.mapping.with_names(name.table, {name.text: ours}))

    def _show_line(self, current: QModelIndex) -> None:
        if current.isValid():
            self.sheet.show_row(self.rows.line_of(current.row()))

    def _save(self) -> None:
        name = f"{self._path.stem} mapping"
        if path := file_to_write(self, "Save the mapping", name, {".json": "Import mappings"}):
            try:
                save_mapping(SavedImport.of(self._path.name, self.steps), path)
            except OSError as error:
                self.shell.warn(f"“{path.name}” could not be written.", str(error))
            else:
                self.mapping_note.setText(f"Saved as {path.name}.")

    def accept(self) -> None:
        if focused := self.focusWidget():
            focused.clearFocus()  # a number that is still being typed counts
        if self.lane.busy or self.review is None or (scenario := self.review.scenario) is None:
            return
        shell, words = self.shell, self.review.summary
        table = next(s for s in (self.step, *self.steps) if s.is_wanted).mapping.table
        try:
            remember(SavedImport.of(self._path.name, self.steps))
        except OSError as error:
            words += f" The mapping could not be remembered: {error}"
        super().accept()
        if not shell.has_scenario:
            self.document.open(self._scenario)
        if self.document.edit(f"Import {self._path.name}", lambda _: scenario):
            shell.notify(words)
            self.document.select(Selection())  # or the table and the map would narrow to it
            shell.cell_wanted.emit(table, -1, "")
            if scenario["sites"] is not self._scenario["sites"]:
                shell.zoom_wanted.emit()
