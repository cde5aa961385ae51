"""A copy of unsaved work, kept up to date in the background, for after a crash or a power cut."""

import json
import secrets
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QDateTime, QFileInfo, QLockFile, QObject, QTimer

from mpcplanner.files.atomic import replacing
from mpcplanner.files.scenarios import save_scenario
from mpcplanner.log import state_folder
from mpcplanner.progress import Monitor
from mpcplanner.scenario.changes.view import View
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.ui.lanes import Lane
from mpcplanner.ui.shell import Shell

PAUSE_MS = 2000  # after the last edit, so that a drag is not slowed
LONGEST_MS = 30_000  # however busy the editing


@dataclass(frozen=True)
class Origin:
    """Where the work came from, and what that file held at the time."""

    title: str = "Untitled"
    path: Path | None = None
    fingerprint: str = ""
    whatif: str = ""  # the active one


class Slot:
    """One window's copy. Its lock lasts as long as the process, which tells live from lost work."""

    def __init__(self, name: str) -> None:
        self.file = state_folder() / "recovery" / f"{name}.mpc"
        self._about = self.file.with_suffix(".json")
        self._lock = QLockFile(str(self.file.with_suffix(".lock")))
        self._lock.setStaleLockTime(0)

    def claim(self) -> bool:
        with suppress(OSError):
            self.file.parent.mkdir(parents=True, exist_ok=True)
        return self._lock.isLocked() or self._lock.tryLock(0)

    def release(self) -> None:
        self._lock.unlock()

    def write(self, scenario: Scenario, origin: Origin, monitor: Monitor) -> None:
        about = {**vars(origin), "path": origin.path and str(origin.path)}
        with replacing(self._about) as draft:
            draft.write_text(json.dumps(about))
            save_scenario(scenario, self.file, monitor)

    def clear(self) -> None:
        with suppress(OSError):
            for file in (self.file, self._about, *self.file.parent.glob(f".{self.file.stem}.*")):
                file.unlink(missing_ok=True)

    @property
    def origin(self) -> Origin:
        try:
            about = json.loads(self._about.read_bytes())
            path = Path(about["path"]) if about["path"] else None
            return Origin(
                str(about["title"]), path, str(about["fingerprint"]), str(about.get("whatif", ""))
            )
        except (OSError, ValueError, LookupError, TypeError):
            return Origin()

    @property
    def written(self) -> QDateTime:
        return QFileInfo(self.file).lastModified()


def lost_work() -> list[Slot]:
    """The copies whose windows are gone, newest first. Each is claimed, and must be released."""
    slots = [Slot(file.stem) for file in (state_folder() / "recovery").glob("[!.]*.mpc")]
    lost = [slot for slot in slots if slot.claim() and slot.file.exists()]
    return sorted(lost, key=lambda slot: slot.written.toMSecsSinceEpoch(), reverse=True)


class Autosave(QObject):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self.fingerprint = ""  # of the document's file, when it was last read or written
        self._shell, self._document = shell, shell.document
        self._slot = Slot(secrets.token_hex(8))
        self._kept: View | None = None
        self._lane = Lane(self, "autosave")
        self._pause = QTimer(self, singleShot=True, interval=PAUSE_MS)
        self._deadline = QTimer(self, singleShot=True, interval=LONGEST_MS)
        self._pause.timeout.connect(self._keep)
        self._deadline.timeout.connect(self._keep)
        self._document.changed.connect(self._schedule)
        self._document.file_changed.connect(self._follow_saving)
        shell.closing.connect(self._stop)

    def take_over(self, slot: Slot) -> None:
        """Recovered work stays where it is, so that a second crash cannot lose it."""
        old, self._slot, self._kept = self._slot, slot, self._document.view
        self._lane.close()
        self._lane = Lane(self, "autosave")
        old.clear()
        old.release()

    def _schedule(self) -> None:
        self._pause.start()
        if not self._deadline.isActive():
            self._deadline.start()

    def _follow_saving(self) -> None:
        if self._document.is_modified:
            self._schedule()
        elif self._kept is not None:
            self._kept, slot = None, self._slot
            self._lane.submit(lambda _: slot.clear(), lambda _: None)

    def _keep(self) -> None:
        self._pause.stop()
        self._deadline.stop()
        document, slot, scenario = self._document, self._slot, self._document.base
        if not document.is_modified or document.view is self._kept:
            return
        if self._lane.busy:  # a newer job would cancel it, and a large copy might never be done
            self._schedule()
            return
        slot.claim()
        self._kept = document.view
        origin = Origin(document.title, document.path, self.fingerprint, document.whatif)
        self._lane.submit(
            lambda monitor: slot.write(scenario, origin, monitor), lambda _: None, self._failed
        )

    def _failed(self, error: Exception) -> None:
        if not isinstance(error, OSError):
            raise error
        cause = getattr(error, "cause", error)
        self._shell.notify(f"No recovery copy could be kept, so save your work soon. {cause}")

    def _stop(self) -> None:
        self._pause.stop()
        self._deadline.stop()
        self._lane.close()
        self._slot.clear()
        self._slot.release()
