"""Runs exports in the background, one after another, with their progress in the status bar."""

from collections import deque
from dataclasses import dataclass, replace
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QProgressBar, QToolButton, QWidget

from mpcplanner.engine.solution import EngineError
from mpcplanner.files.long_paths import reachable
from mpcplanner.planning.whatifs.origin import WhatIf
from mpcplanner.progress import Progress
from mpcplanner.scenario.problems import InputError
from mpcplanner.scenario.scenario import Scenario
from mpcplanner.ui.filing import asking
from mpcplanner.ui.filing.exports import TEMPLATE, Export, Snapshot
from mpcplanner.ui.lanes import Lane
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.text import label
from mpcplanner.ui.widgets.layouts import line
from mpcplanner.ui.widgets.text_field import finish_typing

_OFFER_MS = 20_000


@dataclass(frozen=True)
class _Job:
    export: Export
    snapshot: Snapshot
    path: Path


class Exporter(QObject):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._shell, self._document = shell, shell.document
        self._lane = Lane(self, "export")
        self._waiting: deque[_Job] = deque()
        self._status = _Status()
        self._status.cancel.clicked.connect(self._cancel)
        self._lane.progressed.connect(self._status.show_progress)
        shell.statusBar().addPermanentWidget(self._status)
        self._status.hide()

    def export(self, export: Export) -> None:
        finish_typing()
        if snapshot := self._snapshot(export):
            self._ask_and_start(export, snapshot)

    def template(self) -> None:
        self._ask_and_start(TEMPLATE, Snapshot(Scenario(), "Scenario", "auto"))

    def may_stop(self) -> bool:
        if not self._lane.busy:
            return True
        body = "If you close now, its file is left as it was before."
        headline = "An export is still running."
        return bool(asking.choose(self._shell, headline, body, cancel="Wait", stop="Stop it"))

    def _snapshot(self, export: Export) -> Snapshot | None:
        document, path = self._document, self._document.path
        title = path.stem if path and not path.is_dir() else document.title
        in_view = f"{title} – {document.whatif}" if document.whatif else title
        snapshot = Snapshot(document.scenario, in_view, self._shell.solver.engine_name)
        snapshot.is_base, plan = not document.whatif, document.plan
        snapshot.deciding = self._shell.solver.deciding()
        if document.whatif:
            snapshot.whatif = WhatIf(document.whatif, document.base, self._shell.solver.base_plan)
        if not export.needs_plan or not document.is_stale or plan is None:
            return replace(snapshot, plan=None if document.is_stale else plan)
        headline, earlier = "The plan is out of date.", "Export the earlier plan"
        body = "The inputs have changed since it was solved."
        answer = asking.choose(
            self._shell, headline, body, solve="Solve, then export", earlier=earlier
        )
        if answer != "earlier":
            return snapshot if answer else None
        return Snapshot(plan.scenario, f"{title} (earlier plan)", snapshot.engine_name, plan, False)

    def _ask_and_start(self, export: Export, snapshot: Snapshot) -> None:
        title = export.text.replace("&", "").rstrip("…")
        if export.ending:
            name, kinds = f"{snapshot.title} {export.noun}", {export.ending: export.kind}
            path = asking.file_to_write(self._shell, title, name, kinds)
        else:
            path = asking.folder_to_use(self._shell, "Choose or make a folder for the results")
            if path and reachable(path / "summary.json").exists():
                earlier = f"“{path.name}” holds an earlier export."
                path = path if asking.may_replace(self._shell, earlier) else None
        if path:
            self._waiting.append(_Job(export, snapshot, path))
            self._start_next()

    def _start_next(self) -> None:
        if self._lane.busy or not self._waiting:
            return
        job = self._waiting.popleft()
        self._status.show_running(job.path)
        self._lane.submit(
            lambda monitor: job.export.write(job.snapshot, job.path, monitor),
            lambda _: self._done(job),
            lambda error: self._failed(job, error),
        )

    def _cancel(self) -> None:
        self._waiting.clear()
        self._lane.cancel()
        self._status.hide()
        self._shell.notify("The export was cancelled.")

    def _done(self, job: _Job) -> None:
        document, plan = self._document, job.snapshot.plan
        if plan and plan.scenario is document.scenario and (document.is_stale or not document.plan):
            document.set_plan(plan)  # it was solved for the export; the window shows the same one
        self._status.show_done(job.path)
        self._start_next()

    def _failed(self, job: _Job, error: Exception) -> None:
        self._status.hide()
        self._start_next()
        is_refusal = isinstance(error, InputError) and error.problems[0].table == str(job.path)
        if isinstance(error, OSError) or is_refusal:
            another = asking.wants_another_name(self._shell, job.path, error)
            if another:
                self._ask_and_start(job.export, job.snapshot)
            elif another is not None:
                self._waiting.append(job)
                self._start_next()
        elif isinstance(error, InputError):
            asking.show_problems(self._shell, "Nothing was exported.", error)
        elif isinstance(error, EngineError):
            self._shell.warn("Nothing was exported.", str(error))
        else:
            raise error


class _Status(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._path = Path()
        self._text = label()
        self._bar = QProgressBar(textVisible=False)
        self._bar.setFixedSize(110, 8)
        self.cancel, self._open = QToolButton(), QToolButton()
        self._open.clicked.connect(self._open_file)
        self._linger = QTimer(self, singleShot=True, interval=_OFFER_MS)
        self._linger.timeout.connect(self.hide)
        line(self._text, self._bar, self.cancel, self._open, owner=self)
        for button, text in ((self.cancel, "Cancel"), (self._open, "Open it")):
            button.setText(text)
            button.setStyleSheet("padding: 0 6px; color: palette(link)")

    def show_running(self, path: Path) -> None:
        self._linger.stop()
        self._bar.setMaximum(0)
        self._show(f"Exporting “{path.name[:60]}”", running=True)

    def show_progress(self, progress: Progress) -> None:
        self._bar.setMaximum(progress.total or 0)
        self._bar.setValue(progress.done)

    def show_done(self, path: Path) -> None:
        self._path = path
        self._linger.start()
        self._show(f"Exported “{path.name[:60]}”", running=False)

    def _show(self, text: str, running: bool) -> None:
        self._text.setText(text)
        self._bar.setVisible(running)
        self.cancel.setVisible(running)
        self._open.setVisible(not running)
        self.show()

    def _open_file(self) -> None:
        QDesktopServices.openUrl(QUrl.fromLocalFile(self._path))
