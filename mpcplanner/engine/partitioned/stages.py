"""The thesis's two stages (5.1), and re-solving from a kept basis, behind the engine interface."""

import math
import time
from dataclasses import replace

import numpy as np

from mpcplanner.engine.partitioned import stage_one
from mpcplanner.engine.partitioned.crash import charge_for_components
from mpcplanner.engine.partitioned.estimate import estimate_prices, with_milder_penalties
from mpcplanner.engine.partitioned.kernels.state import IN_BASIS, PIVOT_CASES
from mpcplanner.engine.partitioned.meter import Meter, OverBudget
from mpcplanner.engine.partitioned.recipe_columns import basis_by_columns
from mpcplanner.engine.partitioned.sifting import sift_from_estimate
from mpcplanner.engine.partitioned.simplex import Simplex
from mpcplanner.engine.partitioned.workspace import Workspace
from mpcplanner.engine.programme import Programme
from mpcplanner.engine.solution import Basis, Solution, Status
from mpcplanner.engine.units import Units
from mpcplanner.progress import Monitor

STAGE_ONE = "Stage I: each product on its own"
STAGE_TWO = "Stage II: blends and shared limits"
WARM = "Re-solving from the last plan"
COARSE_TOLERANCE = 1e-6
FEW_COSTS = 200  # changed on basic arcs: each takes a dual step of its own
HUGE = 1e4  # times all demands and minimums together
# Work, in passes over the programme's arcs and weights.
SET_UP = 20
BEFORE_ESTIMATE, DWINDLING = 50, 0.7
UNKNOWN_COLD = 1000  # stands for a cold solve, where this engine has made none
BEFORE_GIVING_UP = 30_000
LEAST_WORK = 10_000_000  # no step is cut short before this: some hundredths of a second


def _size(programme: Programme) -> int:
    return programme.network.arcs + programme.network.coupling.nnz


def _run_stage_two(workspace: Workspace, programme: Programme, meter: Meter) -> Status:
    """The dual simplex alone for as long as its broken bounds dwindle; then from an estimate."""
    simplex = Simplex(workspace, meter)
    broken = [simplex.count_infeasibilities()]

    def they_dwindle() -> bool:
        broken.append(workspace.state.candidates.count)
        return broken[-1] <= DWINDLING * broken[-2]

    try:
        with meter.budget(max(BEFORE_ESTIMATE * _size(programme), LEAST_WORK), they_dwindle):
            return simplex.optimise()
    except OverBudget:
        mild = with_milder_penalties(programme)
        sift_from_estimate(workspace, mild, estimate_prices(workspace.graph, mild, meter), meter)
        workspace.take(programme)
        return Simplex(workspace, meter).optimise()


def _with_prices_times(basis: Basis, factor: float) -> Basis:
    price = None if basis.node_price is None else basis.node_price * factor
    return replace(basis, node_price=price)


class PartitionedSolver:
    """Runs at speed once `native.library.load` has been called."""

    name = "partitioned"

    def __init__(self, may_give_up: bool = False, may_restart: bool = True) -> None:
        self.stage_one_cost: float | None = None  # of the last solve, if that was a cold one
        self._may_give_up, self._may_restart = may_give_up, may_restart
        self._cold_work = 0
        self._units = Units(1.0, 1.0)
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
        began = time.perf_counter()
        basis = start or self._basis
        most = BEFORE_GIVING_UP * max(_size(programme), 10_000) if self._may_give_up else math.inf
        meter = Meter(monitor or Monitor(), WARM if basis else STAGE_ONE, most)
        meter.report()
        self.stage_one_cost = None
        if programme.has_crossed_bounds:
            return Solution(Status.INFEASIBLE, self.name)

        in_place = self._holds_basis and basis is self._basis
        units = programme.units
        if self._basis and all(
            1 / 8 <= new / old <= 8 for new, old in zip(units, self._units, strict=True)
        ):
            units = self._units  # or every figure in the workspace would count as changed
        self._units, programme = units, programme.in_units(units)
        self._holds_basis = False
        if self._workspace is None or not self._workspace.network.has_matrix_of(programme.network):
            self._workspace, in_place = None, False  # frees the old arrays first
            self._workspace = Workspace(programme.network, meter.report)
        workspace = self._workspace
        workspace.reset_counts()
        if basis is None:
            status = self._solve_cold(workspace, programme, meter)
        else:
            start = None if in_place else _with_prices_times(basis, 1 / units.cost)
            status = self._solve_warm(workspace, programme, meter, start)

        if self.stage_one_cost is not None:
            self.stage_one_cost *= units.quantity * units.cost
        if status == Status.OPTIMAL and workspace.state.flow_tolerance > COARSE_TOLERANCE:
            status = self._try_without_huge_bounds(workspace, programme, meter)

        if status != Status.OPTIMAL:
            return Solution(status, self.name, meter.iterations, time.perf_counter() - began)
        self._basis, self._holds_basis = _with_prices_times(workspace.basis(), units.cost), True
        answer = workspace.flow(), workspace.node_price(), workspace.row_price()
        seconds = time.perf_counter() - began
        solution = Solution(status, self.name, meter.iterations, seconds, *answer, self._basis)
        return solution.scaled_by(units)

    def keep(self, basis: Basis) -> None:
        self._basis, self._holds_basis = basis, False

    def _solve_warm(
        self, workspace: Workspace, programme: Programme, meter: Meter, basis: Basis | None
    ) -> Status:
        """From the basis given or the one in place, until that has cost as much as a cold solve."""
        arcs, rises = workspace.cost_changes(programme)
        workspace.take(programme)
        if basis:
            meter.report()
            workspace.start_from(basis.carried_to(programme.network), meter.report)
        cold_work = self._cold_work or UNKNOWN_COLD * _size(programme)
        try:
            with meter.budget(max(cold_work, LEAST_WORK) if self._may_restart else math.inf):
                simplex = Simplex(workspace, meter)
                in_use = workspace.state.status[arcs] == IN_BASIS
                # A step needs a bound to go to. Many other arcs that got cheaper would all look
                # attractive while these still have their old costs.
                steps = in_use & ((rises > 0) | (programme.upper[arcs] < np.inf))
                if steps.any() and np.count_nonzero(in_use | (rises < 0)) <= FEW_COSTS:
                    simplex.change_costs(arcs[steps], rises[steps])
                return simplex.optimise()
        except OverBudget:
            return self._solve_cold(workspace, programme, meter)

    def _solve_cold(self, workspace: Workspace, programme: Programme, meter: Meter) -> Status:
        before, meter.stage = meter.work, STAGE_TWO
        if basis := basis_by_columns(programme, meter):
            workspace.take(programme)
            workspace.start_from(basis, meter.report)
            status = Simplex(workspace, meter).optimise()
        else:
            status = self._run_stages(workspace, programme, meter)
        self._cold_work = meter.work - before + SET_UP * _size(programme)
        return status

    def _run_stages(self, workspace: Workspace, programme: Programme, meter: Meter) -> Status:
        meter.stage = STAGE_ONE
        threads = stage_one.threads_that_pay(programme.network)
        basis = None
        if threads > 1:
            status, basis, cost = stage_one.solve_apart(programme, threads, meter)
        else:
            status = stage_one.solve_together(workspace, programme, meter)
            cost = workspace.total_cost()
        # What is unbounded goes on, since the rows may yet bound it.
        if status == Status.INFEASIBLE:
            return status
        self.stage_one_cost = cost if status == Status.OPTIMAL else -math.inf

        meter.stage = STAGE_TWO
        if status == Status.OPTIMAL:
            basis = charge_for_components(programme, basis or workspace.basis(), meter) or basis
        meter.report()
        workspace.take(programme)
        if basis:
            workspace.start_from(basis, meter.report)
        # Paths that are cheapest at estimated prices mean nothing where a circuit pays.
        if status == Status.UNBOUNDED:
            return Simplex(workspace, meter).optimise()
        return _run_stage_two(workspace, programme, meter)

    def _try_without_huge_bounds(
        self, workspace: Workspace, programme: Programme, meter: Meter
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
        status = self._solve_cold(workspace, opened, meter)
        if status == Status.INFEASIBLE:
            return status
        workspace.take(programme)
        if status == Status.UNBOUNDED:
            workspace.start_from(first)
        return Simplex(workspace, meter).optimise()
