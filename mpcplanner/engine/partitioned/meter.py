"""Counts a solve's work, passes progress on, and stops a step that has run past its budget.

Work is counted in arcs and nodes visited, not in seconds, so one model always goes the same way.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from mpcplanner.engine.solution import SlowProgress
from mpcplanner.progress import Monitor


class OverBudget(Exception):
    """A step has used up its work. The caller has another way to go on."""


class Meter:
    def __init__(self, monitor: Monitor, stage: str = "", most_work: float = math.inf) -> None:
        """Beyond `most_work` the whole solve is given up."""
        self.stage = stage
        self.work = self.iterations = 0
        self._monitor, self._most_work = monitor, most_work
        self._budget = self._step_ends = math.inf
        self._is_promising: Callable[[], bool] | None = None

    def report(self, work: int = 0, iterations: int = 0) -> None:
        """Call this every few hundredths of a second. It raises where the work should stop."""
        self.work += work
        self.iterations += iterations
        self._monitor.report(self.stage, self.iterations)
        if self.work > self._most_work:
            raise SlowProgress(f"It was still not done after {self.iterations:,} iterations")
        if self.work > self._step_ends:
            if not (self._is_promising and self._is_promising()):
                raise OverBudget
            self._step_ends += self._budget

    @contextmanager
    def budget(self, work: float, is_promising: Callable[[], bool] | None = None) -> Iterator[None]:
        """The step gets as much again each time that it is found promising."""
        self._budget, self._step_ends, self._is_promising = work, self.work + work, is_promising
        try:
            yield
        finally:
            self._step_ends, self._is_promising = math.inf, None
