"""Engines by name, and the one that chooses between them."""

import logging
import threading
import time
from dataclasses import replace

from mpcplanner.engine.partitioned import cache
from mpcplanner.engine.programme import Programme
from mpcplanner.engine.solution import Basis, Engine, EngineError, Solution, Status
from mpcplanner.engine.verify import faults
from mpcplanner.progress import Cancelled, Monitor

ENGINES = ("auto", "partitioned", "highs")

_log = logging.getLogger(__name__)


def make_engine(name: str) -> Engine:
    if name not in ENGINES:
        raise ValueError(f"There is no engine {name!r}. Choose one of: {', '.join(ENGINES)}.")
    if name == "auto":
        return AutoEngine()
    return PartitionedEngine() if name == "partitioned" else _highs()


def prepare_in_background() -> None:
    """Have the partitioned engine ready by the time that it is wanted. Returns at once."""
    threading.Thread(target=cache.compile_in_background, name="kernels", daemon=True).start()


def _highs() -> Engine:
    from mpcplanner.engine.highs import HighsEngine

    return HighsEngine()


class PartitionedEngine:
    """The thesis's method. The first solve for a user waits for the kernels to be compiled."""

    name = "partitioned"

    def __init__(self) -> None:
        self._solver: Engine | None = None

    def solve(
        self, programme: Programme, monitor: Monitor | None = None, start: Basis | None = None
    ) -> Solution:
        if self._solver is None:
            cache.compile_and_wait(monitor or Monitor())
            from mpcplanner.engine.partitioned.simplex import load_kernels
            from mpcplanner.engine.partitioned.stages import PartitionedSolver

            load_kernels()
            self._solver = PartitionedSolver()
        return self._solver.solve(programme, monitor, start)


class AutoEngine:
    """The partitioned engine where it is ready and its plan passes the check; or else HiGHS."""

    name = "auto"

    def __init__(self) -> None:
        self._partitioned: Engine = PartitionedEngine()
        self._highs: Engine | None = None
        self._basis: Basis | None = None

    def solve(
        self, programme: Programme, monitor: Monitor | None = None, start: Basis | None = None
    ) -> Solution:
        began = time.perf_counter()
        start = start or self._basis
        if cache.is_ready():
            solution, note = self._try_partitioned(programme, monitor, start)
        else:
            cache.compile_in_background()
            solution, note = None, "HiGHS solved this while the faster engine is being prepared."
        if solution is None:
            self._highs = self._highs or _highs()
            solution = self._highs.solve(programme, monitor, start)
            solution = replace(solution, note=note, seconds=time.perf_counter() - began)
        self._basis = solution.basis or self._basis
        return solution

    def _try_partitioned(
        self, programme: Programme, monitor: Monitor | None, start: Basis | None
    ) -> tuple[Solution | None, str]:
        try:
            solution = self._partitioned.solve(programme, monitor, start)
            found = faults(programme, solution) if solution.status == Status.OPTIMAL else []
            if found:
                raise EngineError(f"its plan failed the independent check ({'; '.join(found)})")
        except (Cancelled, MemoryError):
            raise
        except Exception as error:
            _log.warning("The partitioned engine failed", exc_info=True)
            self._partitioned = PartitionedEngine()
            return None, f"HiGHS took over from the partitioned engine: {error}."
        return solution, ""
