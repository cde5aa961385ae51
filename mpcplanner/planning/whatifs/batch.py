"""Independent solves spread over an executor, with progress and cancelling."""

import math
import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, Executor, ThreadPoolExecutor, wait
from contextlib import nullcontext
from contextvars import ContextVar
from typing import Any, TypeVar

from mpcplanner.engine.choice import make_engine
from mpcplanner.engine.solution import Engine
from mpcplanner.progress import Monitor

Item = TypeVar("Item")
Result = TypeVar("Result")
_LARGEST_SHARE = 12  # of the items in one task; a process can be stopped only between tasks
# Set on a worker by an executor that can cancel a running task in another process.
TASK_MONITOR: ContextVar[Monitor] = ContextVar("task_monitor")


def run_batch(
    work: Callable[[Item, Engine, Monitor], Result],
    items: Sequence[Item],
    stage: str,
    engine: str,
    executor: Executor | None,
    monitor: Monitor,
    are_long: bool = False,
) -> list[Result]:
    """The results in the order of the items. For a process pool, `work` must be picklable.

    By default each core gets a thread, as the engines release the GIL while they solve. Items
    that `are_long` go one to a task, so that none waits behind another or is lost with it.
    """
    cores = (
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    )
    size = 1 if are_long else max(1, min(math.ceil(len(items) / (4 * cores)), _LARGEST_SHARE))
    shares = [items[first : first + size] for first in range(0, len(items), size)]
    engines = _Engines(engine)
    finished: list[list[None]] = [[] for _ in shares]  # a thread ticks off its items here
    own = nullcontext(executor) if executor else ThreadPoolExecutor(cores, "mpcplanner-batch")
    with own as pool:
        tasks = [
            pool.submit(_work_through, work, share, engines, ticks)
            for share, ticks in zip(shares, finished, strict=True)
        ]
        try:
            while True:
                parts = zip(tasks, shares, finished, strict=True)
                count = sum(len(share if task.done() else ticks) for task, share, ticks in parts)
                monitor.report(stage, count, len(items))
                done, waiting = wait(tasks, 0.05, FIRST_EXCEPTION)
                for task in done:
                    task.result()
                if not waiting:
                    monitor.report(stage, len(items), len(items))
                    return [result for task in tasks for result in task.result()]
        finally:
            engines.monitor.cancel()
            for task in tasks:
                task.cancel()


class _Engines:
    """An engine for each worker, so that it keeps its model from one item to the next."""

    def __init__(self, engine: str) -> None:
        self.monitor = Monitor()
        self._name, self._engines = engine, dict[int, Engine]()

    def __reduce__(self) -> tuple[Any, ...]:
        return _Engines, (self._name,)  # another process starts afresh

    def engine(self) -> Engine:
        worker = threading.get_ident()
        if worker not in self._engines:
            self._engines[worker] = make_engine(self._name)
        return self._engines[worker]


def _work_through(
    work: Callable[[Item, Engine, Monitor], Result],
    items: Sequence[Item],
    engines: _Engines,
    ticks: list[None],
) -> list[Result]:
    results, monitor = [], TASK_MONITOR.get(engines.monitor)
    for item in items:
        monitor.report("Solving")
        results.append(work(item, engines.engine(), monitor))
        ticks.append(None)
    return results
