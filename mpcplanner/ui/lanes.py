"""Background work. In each lane a newer job cancels the older, and late results are dropped."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt, Signal

from mpcplanner.progress import Cancelled, Monitor, Progress

Result = TypeVar("Result")


@dataclass(eq=False)
class _Job:
    on_done: Callable[[Any], object]
    on_error: Callable[[Exception], object] | None
    monitor: Monitor = field(default_factory=Monitor)


class Lane(QObject):
    """One worker thread. Work must not touch Qt objects; its callbacks run on the GUI thread."""

    busy_changed = Signal(bool)
    progressed = Signal(object)  # Progress
    _reported = Signal(object, object)
    _finished = Signal(object, object, object)

    def __init__(self, parent: QObject, name: str) -> None:
        super().__init__(parent)
        self.setObjectName(name)
        self._worker = ThreadPoolExecutor(1, thread_name_prefix=f"mpcplanner-{name}")
        self._job: _Job | None = None
        self._closed = False
        self._reported.connect(self._pass_on, Qt.ConnectionType.QueuedConnection)
        self._finished.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    @property
    def busy(self) -> bool:
        return self._job is not None

    def submit(
        self,
        work: Callable[[Monitor], Result],
        on_done: Callable[[Result], object],
        on_error: Callable[[Exception], object] | None = None,
    ) -> None:
        """Without `on_error`, a failure is raised on the GUI thread as an unexpected error."""
        if self._closed:
            return
        job = _Job(on_done, on_error)
        self._replace(job)
        self._worker.submit(self._run, job, work)

    def cancel(self) -> None:
        self._replace(None)

    def set_paused(self, paused: bool) -> None:
        """The job under way, if any. The next one starts unpaused."""
        if self._job is not None:
            self._job.monitor.set_paused(paused)

    def close(self) -> None:
        """Cancel, and wait for the thread to end."""
        self._closed = True
        self.cancel()
        self._worker.shutdown(cancel_futures=True)

    def _replace(self, job: _Job | None) -> None:
        old, self._job = self._job, job
        if old is not None:
            old.monitor.cancel()
        if (old is None) != (job is None):
            self.busy_changed.emit(self.busy)

    def _run(self, job: _Job, work: Callable[[Monitor], object]) -> None:
        if job.monitor.cancelled:
            return
        job.monitor.on_progress = lambda progress: self._reported.emit(job, progress)
        try:
            self._finished.emit(job, work(job.monitor), None)
        except Exception as error:
            self._finished.emit(job, None, error)
        finally:
            # That is a cycle of references, which would keep the job's plan in memory.
            job.monitor.on_progress = None

    def _pass_on(self, job: _Job, progress: Progress) -> None:
        if job is self._job:
            self.progressed.emit(progress)

    def _deliver(self, job: _Job, result: object, error: Exception | None) -> None:
        if job is not self._job:
            return
        self._replace(None)
        if error is None:
            job.on_done(result)
        elif isinstance(error, Cancelled):
            return
        elif job.on_error is None:
            raise error
        else:
            job.on_error(error)
