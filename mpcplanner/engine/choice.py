"""Engines by name, and the one that chooses between them."""

import threading
import time
from dataclasses import replace

from mpcplanner.engine.partitioned.native import cache
from mpcplanner.engine.programme import Programme
from mpcplanner.engine.solution import Basis, Engine, EngineError, SlowProgress, Solution, Status
from mpcplanner.engine.verify import faults
from mpcplanner.progress import Monitor

ENGINES = ("auto", "partitioned", "highs")


def make_engine(name: str) -> Engine:
    if name not in ENGINES:
        raise ValueError(f"There is no engine {name!r}. Choose one of: {', '.join(ENGINES)}.")
    if name == "auto":
        return AutoEngine()
    return PartitionedEngine() if name == "partitioned" else _highs()


def prepare_in_background() -> None:
    """Have the partitioned engine ready by the time that it is wanted. Returns at once."""
    threading.Thread(target=cache.compile_in_background, name="kernels", daemon=True).start()


def _highs(method: str | None = None) -> Engine:
    from mpcplanner.engine.highs import HighsEngine

    return HighsEngine(method)


class PartitionedEngine:
    """The thesis's method. A user's first solve waits for the kernels to be compiled."""

    name = "partitioned"

    def __init__(self, may_give_up: bool = False, may_restart: bool = True) -> None:
        """It may give up with SlowProgress, and restart from cold where a start proves poor."""
        self._options = may_give_up, may_restart
        self._solver: Engine | None = None

    @property
    def is_ready(self) -> bool:
        return self._solver is not None or cache.read() is not None

    def solve(
        self, programme: Programme, monitor: Monitor | None = None, start: Basis | None = None
    ) -> Solution:
        if not self.is_ready:
            cache.compile_and_wait(monitor or Monitor())
        began = time.perf_counter()
        if self._solver is None:
            from mpcplanner.engine.partitioned.native import library
            from mpcplanner.engine.partitioned.stages import PartitionedSolver

            library.load()
            self._solver = PartitionedSolver(*self._options)
        solution = self._solver.solve(programme, monitor, start)
        return replace(solution, seconds=time.perf_counter() - began)

    def keep(self, basis: Basis) -> None:
        if self._solver:
            self._solver.keep(basis)


class AutoEngine:
    """The partitioned engine, if it is ready, is quick enough and passes the check; else HiGHS."""

    name = "auto"

    def __init__(self) -> None:
        self._partitioned = PartitionedEngine(may_give_up=True)
        self._highs: Engine | None = None
        self._basis: Basis | None = None

    def solve(
        self, programme: Programme, monitor: Monitor | None = None, start: Basis | None = None
    ) -> Solution:
        began = time.perf_counter()
        start = start or self._basis
        try:
            solution = self._try_partitioned(programme, monitor, start)
        except SlowProgress as error:
            # What is slow for this simplex is slower for HiGHS's, from any basis. The next edit
            # goes back to the partitioned engine, which is the quicker from HiGHS's optimum.
            solution, self._highs, start = _took_over(str(error)), _highs("ipm"), None
        if isinstance(solution, str):
            note = solution
            self._highs = self._highs or _highs()
            solution = self._highs.solve(programme, monitor, start)
            solution = replace(solution, note=note, seconds=time.perf_counter() - began)
        self._basis = solution.basis or self._basis
        return solution

    def keep(self, basis: Basis) -> None:
        self._basis = basis

    def _try_partitioned(
        self, programme: Programme, monitor: Monitor | None, start: Basis | None
    ) -> Solution | str:
        """Its solution, or why HiGHS has to solve."""
        if not self._partitioned.is_ready:
            cache.compile_in_background()
            if log := cache.failure_log():
                return f"HiGHS solved this, as the faster engine did not compile: {log} says why."
            return "HiGHS solved this, as the faster engine is still being prepared."
        try:
            solution = self._partitioned.solve(programme, monitor, start)
        except SlowProgress:
            raise
        except (EngineError, OSError, ImportError) as error:
            problem = str(error)
        else:
            found = faults(programme, solution) if solution.status == Status.OPTIMAL else []
            if not found:
                return solution
            problem = f"Its plan failed the independent check: {'; '.join(found)}"
        self._partitioned = PartitionedEngine(may_give_up=True)
        return _took_over(problem)


def _took_over(problem: str) -> str:
    return f"HiGHS took over from the partitioned engine. {problem.rstrip('.')}."
