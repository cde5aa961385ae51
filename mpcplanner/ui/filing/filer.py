"""Opening and saving the window's scenario, with every question that keeps work from being lost."""

from pathlib import Path

from PySide6.QtCore import QLocale, QObject, QTimer
from PySide6.QtWidgets import QApplication

from mpcplanner.files.folders import is_table_file, table_files
from mpcplanner.files.importing.own_layout import require_scenario_layout
from mpcplanner.files.reading import UNSETTLED, Ambiguity, ForeignTable, Reading
from mpcplanner.files.scenarios import (
    can_save_as,
    fingerprint,
    load_scenario,
    own_content,
    save_scenario,
)
from mpcplanner.progress import Cancelled, Monitor
from mpcplanner.scenario.changes import whatif_names
from mpcplanner.scenario.problems import InputError
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.ui.filing import asking
from mpcplanner.ui.filing.recent import remember
from mpcplanner.ui.filing.recovery import Autosave, Slot, lost_work
from mpcplanner.ui.filing.waiting import Waiter
from mpcplanner.ui.importing import import_file
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.widgets.text_field import finish_typing

_KINDS = {".mpc": "MPC Planner scenario", ".xlsx": "Excel workbook"}


class Filer(QObject):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._shell, self._document = shell, shell.document
        self._waiter, self._autosave = Waiter(shell), Autosave(shell)
        QTimer.singleShot(0, self, self._recover_when_idle)

    def new(self) -> None:
        if self.may_leave():
            self._document.open(Scenario())

    def open(self, path: Path | None = None) -> None:
        path = path or asking.file_to_open(self._shell)
        if path is None:
            return
        path = path.absolute()
        if is_table_file(path):
            path = path.parent  # a file dialog cannot pick a folder, so any of its tables will do
        loaded, before = self._load(path), self._autosave.fingerprint
        if loaded is None or not self.may_leave():
            return
        if path == self._document.path and before != self._autosave.fingerprint:
            return  # the user chose to save over it, so it is what is open already
        scenario, self._autosave.fingerprint = loaded
        remember(path)
        asking.note_folder_of(path)
        self._document.open(scenario, path)

    def open_folder(self) -> None:
        if folder := asking.folder_to_use(self._shell, "Open a folder of CSV files"):
            self.open(folder)

    def open_copy(self, path: Path, title: str) -> None:
        if self.may_leave() and (loaded := self._load(path)):
            self._document.open(loaded[0], None, title)

    def may_leave(self) -> bool:
        """Whether the scenario may go: it is saved, or the user says that it need not be."""
        if self._waiter.busy:
            return False
        finish_typing()
        if not self._document.is_modified:
            return True
        headline = f"Save the changes to “{self._document.title}”?"
        answer = asking.choose(
            self._shell, headline, "Otherwise they are lost.", save="Save", discard="Discard"
        )
        return answer == "discard" or (answer == "save" and self.save())

    def save(self) -> bool:
        path = self._document.path
        return self._save_to(path) if path and can_save_as(path) else self.save_as()

    def save_as(self, folder: bool = False) -> bool:
        current = self._document.path
        if not folder:
            name = current.stem if current and current.is_file() else self._document.title
            first = {".xlsx": ""} if current and current.suffix.lower() == ".xlsx" else {}
            path = asking.file_to_write(self._shell, "Save as", name, first | _KINDS)
            return path is not None and self._save_to(path)
        path = asking.folder_to_use(self._shell, "Choose or make a folder for the CSV files")
        if path and path != current and table_files(path):
            headline = f"“{path.name}” already holds tables of a scenario."
            return asking.may_replace(self._shell, headline) and self._save_to(path)
        return path is not None and self._save_to(path)

    def recover(self, asked: bool = False) -> None:
        slots = lost_work()
        if asked and not slots:
            self._shell.notify("There is no unsaved work to recover.")
        recovered = next((slot for slot in slots if self._offer(slot)), None)
        for slot in slots:
            if slot is not recovered:
                slot.release()

    def _recover_when_idle(self) -> None:
        if self._waiter.busy or QApplication.activeModalWidget():
            QTimer.singleShot(200, self, self._recover_when_idle)
        else:
            self.recover()

    def _offer(self, slot: Slot) -> bool:
        origin = slot.origin
        when = QLocale().toString(slot.written, QLocale.FormatType.ShortFormat)
        headline = f"Recover the unsaved changes to “{origin.title}”?"
        body = f"MPC Planner was not closed properly. It kept a copy of your work at {when}."
        answer = asking.choose(
            self._shell, headline, body, recover="Recover", discard="Discard", cancel="Later"
        )
        if answer == "discard":
            slot.clear()
        if answer != "recover" or not self.may_leave() or not (loaded := self._load(slot.file)):
            return False
        self._autosave.fingerprint = origin.fingerprint
        self._document.open(loaded[0], origin.path, origin.title)
        if origin.whatif in whatif_names(loaded[0]):
            self._document.activate(origin.whatif)
        self._document.undo_stack.resetClean()
        self._autosave.take_over(slot)
        return True

    def _load(self, path: Path, reading: Reading = UNSETTLED) -> tuple[Scenario, str] | None:
        def work(monitor: Monitor) -> tuple[Scenario, str]:
            require_scenario_layout(path)
            before = fingerprint(path)  # first, so that a change while reading is noticed later
            return load_scenario(path, reading, monitor), before

        if self._waiter.busy:
            return None
        try:
            return self._waiter.run(f"Opening “{path.name}”", work)
        except Ambiguity as ambiguity:
            answer = asking.ask_about(self._shell, ambiguity)
            return self._load(path, reading.answered(ambiguity, answer)) if answer else None
        except ForeignTable:
            import_file(self._shell, path)
        except InputError as error:
            asking.show_problems(self._shell, f"“{path.name}” cannot be opened.", error)
        except Cancelled:
            pass
        return None

    def _save_to(self, path: Path) -> bool:
        finish_typing()
        scenario = self._document.base

        def work(monitor: Monitor) -> tuple[Path | None, str]:
            return save_scenario(scenario, path, monitor), fingerprint(path)

        try:
            if (answer := self._ask_before_overwriting(path)) != "replace":
                return answer == "rename" and self.save_as()
            backup, self._autosave.fingerprint = self._waiter.run(f"Saving “{path.name}”", work)
        except (OSError, InputError) as error:
            another = asking.wants_another_name(self._shell, path, error)
            return another is not None and (self.save_as() if another else self._save_to(path))
        except Cancelled:
            return False
        remember(path)
        self._document.mark_saved(path, scenario)
        kept = f" What was there is kept as “{backup.name}”." if backup else ""
        self._shell.notify(f"Saved {path}.{kept}")
        return True

    def _ask_before_overwriting(self, path: Path) -> str:
        """The user's answer, which is "replace" unasked where nothing would be lost."""
        now, extras = self._waiter.run(
            f"Saving “{path.name}”", lambda monitor: (fingerprint(path), own_content(path, monitor))
        )
        notes = []
        headline = f"“{path.name}” holds more than the scenario’s tables."
        if path == self._document.path and now not in ("", self._autosave.fingerprint):
            headline = f"“{path.name}” was changed by another program."
            notes.append("Saving over it would undo those changes.")
        if extras:
            listed = "".join(f"\n  •  {extra}" for extra in extras[:8])
            notes.append(f"Saving over it leaves out:{listed}" + ("\n  …" if extras[8:] else ""))
        if not notes:
            return "replace"
        replace = "Replace, and keep a backup" if extras else "Replace"
        body, rename = "\n\n".join(notes), "Save under another name…"
        return asking.choose(self._shell, headline, body, rename=rename, replace=replace)
