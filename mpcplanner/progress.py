"""How long work reports its progress and learns that it should stop."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field


class Cancelled(Exception):
    """The work was stopped on request."""


@dataclass(frozen=True)
class Progress:
    stage: str
    done: int = 0
    total: int | None = None  # None where the end cannot be foreseen, as with pivots


@dataclass
class Monitor:
    """Handed to long work. `cancel` may be called from any thread."""

    on_progress: Callable[[Progress], None] | None = None
    _stop: threading.Event = field(default_factory=threading.Event, repr=False)
    _pause: threading.Event = field(default_factory=threading.Event, repr=False)

    def cancel(self) -> None:
        self._stop.set()

    def set_paused(self, paused: bool) -> None:
        """Paused work waits at its next report, and leaves the interpreter to other threads."""
        self._pause.set() if paused else self._pause.clear()

    @property
    def cancelled(self) -> bool:
        return self._stop.is_set()

    def report(self, stage: str, done: int = 0, total: int | None = None) -> None:
        """Pass progress on, or raise Cancelled if the work should stop."""
        self.checkpoint()
        if self.on_progress:
            self.on_progress(Progress(stage, done, total))

    def checkpoint(self) -> None:
        """Wait while paused, and raise Cancelled if the work should stop."""
        while self._pause.is_set() and not self.cancelled:
            time.sleep(0.05)
        if self.cancelled:
            raise Cancelled

    def silent(self) -> "Monitor":
        """A monitor for inner steps: cancelled with this one, but reporting nothing."""
        return Monitor(None, self._stop, self._pause)

    def until(self, seconds: float | None, event: threading.Event | None = None) -> "Monitor":
        """A monitor that is also cancelled after so long, or once the event is set."""
        return _Limited(self, time.monotonic() + (math.inf if seconds is None else seconds), event)


class _Limited(Monitor):
    def __init__(self, outer: Monitor, deadline: float, event: threading.Event | None) -> None:
        super().__init__(outer.on_progress, event or threading.Event(), outer._pause)
        self._outer, self._deadline = outer, deadline

    @property
    def cancelled(self) -> bool:
        return self._outer.cancelled or self._stop.is_set() or time.monotonic() >= self._deadline

    def silent(self) -> Monitor:
        return _Limited(self._outer.silent(), self._deadline, self._stop)
