"""The thesis's two stages (5.1), and re-solving from a kept basis, behind the engine interface."""

import math
import time
from dataclasses import replace
from functools import partial

import numpy as np

from mpcplanner.engine.partitioned import stage_one
from mpcplanner.engine.partitioned.crash import charge_for_components
from mpcplanner.engine.partitioned.handover import Handover
from mpcplanner.engine.partitioned.kernels.state import PIVOT_CASES
from mpcplanner.engine.partitioned.simplex import Simplex
from mpcplanner.engine.partitioned.workspace import Report, Workspace
from mpcplanner.engine.programme import Programme
from mpcplanner.engine.solution import Basis, Solution, Status
from mpcplanner.progress import Monitor

STAGE_ONE = "Stage I: each product on its own"
STAGE_TWO = "Stage II: blends and shared limits"
WARM = "Re-solving from the last plan"
COARSE_TOLERANCE = 1e-6
HUGE = 1e4  # times all demands and minimums together
# A re-solve starts afresh once it has taken this many times the last cold solve's effort.
WARM_EFFORT, LEAST_WARM_EFFORT = 2, 10_000_000
SET_UP_EFFORT = 20  # for each variable


class _WarmStartTooSlow(Exception):
    """So much has changed that the kept basis is a worse start than shortest paths."""


def _with_prices_times(basis: Basis, factor: float) -> Basis:
    price = None if basis.node_price is None else basis.node_price * factor
    return replace(basis, node_price=price, row_price=None)


class PartitionedSolver:
    """Runs at speed once `native.library.load` has been called."""

    name = "partitioned"

    def __init__(self, may_give_up: bool = False) -> None:
        self.stage_one_cost: float | None = None  # of the last solve, if that was a cold one
        self._may_give_up = may_give_up
        self._handover: Handover | None = None
        self._cold_effort = math.inf
        self._workspace: Workspace | None = None
        self._basis: Basis | None = None  # the last optimal one
        self._holds_basis = False  # whether `_workspace` still stands on it

    @property
    def pivot_cases(self) -> dict[str, int]:
        """The last solve's pivots, by the cases of 3.8."""
        counts = self._workspace.state.cases.tolist() if self._workspace else []
        return dict(zip(PIVOT_CASES, counts, strict=False))

    def solve(
        self, programme: Programme, monitor: Monitor | None = None, start: Basis | None = None
    ) -> Solution:
        monitor = monitor or Monitor()
        began = time.perf_counter()
        basis = start or self._basis
        report = partial(monitor.report, WARM if basis else STAGE_ONE)
        report()
        self.stage_one_cost = None
        if programme.has_crossed_bounds:
            return Solution(Status.INFEASIBLE, self.name)

        in_place = self._holds_basis and basis is self._basis
        units, programme = programme.units, programme.in_own_units()
        basis = basis and _with_prices_times(basis, 1 / units.cost)
        self._holds_basis = False
        if self._workspace is None or not self._workspace.network.has_matrix_of(programme.network):
            self._workspace, in_place = None, False  # frees the old arrays first
            self._workspace = Workspace(programme.network, report)
        workspace = self._workspace
        workspace.reset_counts()
        self._handover = Handover(programme.network) if self._may_give_up else None
        if basis is None:
            status = self._solve_cold(workspace, programme, monitor)
            self._cold_effort = workspace.state.effort + SET_UP_EFFORT * workspace.graph.variables
        else:
            status = self._solve_warm(workspace, programme, monitor, None if in_place else basis)

        if self.stage_one_cost is not None:
            self.stage_one_cost *= units.quantity * units.cost
        if status == Status.OPTIMAL and workspace.state.flow_tolerance > COARSE_TOLERANCE:
            status = self._try_without_huge_bounds(workspace, programme, monitor)

        if status != Status.OPTIMAL:
            return Solution(status, self.name, workspace.iterations, time.perf_counter() - began)
        self._basis, self._holds_basis = _with_prices_times(workspace.basis(), units.cost), True
        answer = workspace.flow(), workspace.node_price(), workspace.row_price()
        seconds = time.perf_counter() - began
        solution = Solution(status, self.name, workspace.iterations, seconds, *answer, self._basis)
        return solution.scaled_by(units)

    def _solve_warm(
        self, workspace: Workspace, programme: Programme, monitor: Monitor, basis: Basis | None
    ) -> Status:
        """From the basis given, or else from the one in place."""
        report = self._reporter(workspace, monitor, WARM)

        def report_or_give_up() -> None:
            report()
            if workspace.state.effort > max(WARM_EFFORT * self._cold_effort, LEAST_WARM_EFFORT):
                raise _WarmStartTooSlow

        workspace.take(programme)
        if basis:
            report()
            workspace.start_from(basis.carried_to(programme.network), report)
        try:
            return Simplex(workspace, report_or_give_up).optimise()
        except _WarmStartTooSlow:
            return self._solve_cold(workspace, programme, monitor)

    def _solve_cold(self, workspace: Workspace, programme: Programme, monitor: Monitor) -> Status:
        report = self._reporter(workspace, monitor, STAGE_ONE)
        report()
        threads = stage_one.threads_that_pay(programme.network)
        basis = None
        if threads > 1:
            status, basis, cost, iterations = stage_one.solve_apart(programme, threads, report)
            workspace.state.pivots += iterations
        else:
            status = stage_one.solve_together(workspace, programme, report)
            cost = workspace.total_cost()
        # What is unbounded goes on, since the rows may yet bound it.
        if status == Status.INFEASIBLE:
            return status
        self.stage_one_cost = cost if status == Status.OPTIMAL else -math.inf

        report = self._reporter(workspace, monitor, STAGE_TWO)
        if status == Status.OPTIMAL:
            basis = charge_for_components(programme, basis or workspace.basis(), report) or basis
        report()
        workspace.take(programme)
        if basis:
            workspace.start_from(basis, report)
        return Simplex(workspace, report).optimise()

    def _try_without_huge_bounds(
        self, workspace: Workspace, programme: Programme, monitor: Monitor
    ) -> Status:
        """People write 1e15 for unlimited. A flow at such a bound drowns the others in rounding."""
        huge = HUGE * (1.0 + np.abs(programme.demand).sum() + np.abs(programme.lower).sum())
        if np.abs(workspace.state.flow).max() < huge:
            return Status.OPTIMAL
        first = workspace.basis()
        opened = replace(
            programme,
            upper=np.where(programme.upper < huge, programme.upper, np.inf),
            row_lower=np.where(programme.row_lower > -huge, programme.row_lower, -np.inf),
            row_upper=np.where(programme.row_upper < huge, programme.row_upper, np.inf),
        )
        status = self._solve_cold(workspace, opened, monitor)
        if status == Status.INFEASIBLE:
            return status
        workspace.take(programme)
        if status == Status.UNBOUNDED:
            workspace.start_from(first)
        return Simplex(workspace, self._reporter(workspace, monitor, STAGE_TWO)).optimise()

    def _reporter(self, workspace: Workspace, monitor: Monitor, stage: str) -> Report:
        def report() -> None:
            monitor.report(stage, workspace.iterations)
            if self._handover:
                self._handover.check(workspace.state)

        return report
