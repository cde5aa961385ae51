"""The thesis's two stages (5.1) behind the engine interface."""

import time
from collections.abc import Callable

from mpcplanner.engine.partitioned.kernels.state import PIVOT_CASES
from mpcplanner.engine.partitioned.simplex import Simplex
from mpcplanner.engine.programme import Programme
from mpcplanner.engine.solution import Basis, Solution, Status
from mpcplanner.progress import Monitor

STAGE_ONE = "Stage I: each product on its own"
STAGE_TWO = "Stage II: blends and shared limits"
WARM = "Re-solving from the last plan"


class PartitionedSolver:
    """Needs the kernels loaded. `PartitionedEngine` sees to that."""

    name = "partitioned"

    def __init__(self) -> None:
        self.stage_one_cost: float | None = None  # of the last solve, if that was a cold one
        self._simplex: Simplex | None = None
        self._basis: Basis | None = None  # the last optimal one
        self._holds_basis = False  # whether the simplex still stands on it

    @property
    def pivot_cases(self) -> dict[str, int]:
        """The last solve's pivots, by the cases of 3.8."""
        counts = self._simplex.state.cases.tolist() if self._simplex else []
        return dict(zip(PIVOT_CASES, counts, strict=False))

    def solve(
        self, programme: Programme, monitor: Monitor | None = None, start: Basis | None = None
    ) -> Solution:
        monitor = monitor or Monitor()
        began = time.perf_counter()
        basis = start or self._basis
        monitor.report(WARM if basis else STAGE_ONE)
        self.stage_one_cost = None
        if programme.has_crossed_bounds:
            return Solution(Status.INFEASIBLE, self.name)

        in_place = self._holds_basis and basis is self._basis
        self._holds_basis = False
        simplex = self._simplex
        if basis is None or simplex is None or not simplex.network.same_as(programme.network):
            self._simplex = simplex = None  # frees the old arrays first
            self._simplex = simplex = Simplex(programme.network)
            in_place = False
        simplex.network = programme.network
        state = simplex.state
        state.pivots = state.swaps = state.cases[:] = 0

        def reporter(stage: str) -> Callable[[], None]:
            return lambda: monitor.report(stage, state.pivots + state.swaps)

        if basis is None:
            status = self._solve_cold(simplex, programme, reporter)
        else:
            simplex.load(programme)
            if not in_place:
                simplex.start_from(basis.carried_to(programme.network))
            status = simplex.optimise(reporter(WARM))

        iterations = state.pivots + state.swaps
        if status != Status.OPTIMAL:
            return Solution(status, self.name, iterations, time.perf_counter() - began)
        self._basis, self._holds_basis = simplex.basis(), True
        answer = simplex.flow(), simplex.node_price(), simplex.row_price()
        seconds = time.perf_counter() - began
        return Solution(status, self.name, iterations, seconds, *answer, self._basis)

    def _solve_cold(
        self, simplex: Simplex, programme: Programme, reporter: Callable[[str], Callable[[], None]]
    ) -> Status:
        simplex.load(programme, coupled=False)
        simplex.start_from_shortest_paths()
        status = simplex.optimise(reporter(STAGE_ONE))
        if status == Status.OPTIMAL:
            self.stage_one_cost = float((programme.cost * simplex.flow()).sum())
        # The rows may yet bound what is unbounded without them.
        if status == Status.INFEASIBLE or not programme.network.rows:
            return status
        simplex.load(programme)
        return simplex.optimise(reporter(STAGE_TWO))
