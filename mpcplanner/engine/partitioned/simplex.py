"""Alternates the dual and the primal simplex, from any basis to a proved status."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from mpcplanner.arrays import Floats, Ints
from mpcplanner.engine.partitioned.kernels import certificates, recompute
from mpcplanner.engine.partitioned.kernels.dual import change_cost, dual_pivots
from mpcplanner.engine.partitioned.kernels.primal import primal_pivots
from mpcplanner.engine.partitioned.kernels.state import (
    DRIFTED,
    FINISHED,
    IN_BASIS,
    NO_LIMIT,
    REFACTOR,
    STALLED,
    State,
)
from mpcplanner.engine.partitioned.meter import Meter
from mpcplanner.engine.partitioned.workspace import Workspace
from mpcplanner.engine.solution import EngineError, Status

MOST_ROUNDS = 60
USUAL_ROUNDS = 8  # after these, what keeps a basis from being optimal is likely to be rounding
MOST_PRICE_LEEWAY, MOST_FLOW_LEEWAY = 40.0, 1000.0  # within what the independent check allows
NEARLY_FEASIBLE = 100.0  # flow tolerances: a smaller miss is rounding, and no proof of anything
PERTURBATION = 1e-6


class Simplex:
    """One run, from the basis that the workspace holds."""

    def __init__(self, workspace: Workspace, meter: Meter) -> None:
        self._workspace, self._state, self._report = workspace, workspace.state, meter.report
        self._flow_leeway = self._price_leeway = 1.0  # multiples of the usual tolerances
        self._primal_infeasible = self._dual_infeasible = self._unboxed = 0
        self._dual_runs = 0
        self._widened = False

    def optimise(self) -> Status:
        """Rounds of dual or primal pivots. Only fresh factors and true figures give a verdict."""
        for round_ in range(MOST_ROUNDS):
            if round_ > USUAL_ROUNDS:
                self._price_leeway = min(1.5 * self._price_leeway, MOST_PRICE_LEEWAY)
                self._flow_leeway = min(1.5 * self._flow_leeway, MOST_FLOW_LEEWAY)
            self._recompute()
            if not self._primal_infeasible and self._workspace.restore_costs():
                continue
            if not self._primal_infeasible and not self._dual_infeasible:
                return Status.OPTIMAL
            # Where bound flips alone restore dual feasibility, the dual's long steps are quicker.
            if not self._primal_infeasible and (self._unboxed or round_ > USUAL_ROUNDS // 2):
                if self._primal_finds_ray():
                    return Status.UNBOUNDED
            elif self._dual_proves_infeasible():
                return Status.INFEASIBLE
        raise EngineError("The partitioned simplex lost too much accuracy to finish")

    def change_costs(self, arcs: Ints, rises: Floats) -> None:
        """Take in these changes to basic arcs' costs, which the workspace has, by dual steps."""
        workspace, state = self._workspace, self._state
        state.cost[arcs] -= rises
        self._recompute()
        self._prepare_dual()
        workspace.stale_flows = workspace.stale_prices = True
        state.idle = 0
        for arc, rise in zip(arcs.tolist(), rises.tolist(), strict=True):
            if state.status[arc] == IN_BASIS:
                before, outcome = workspace.iterations, change_cost(state, arc, rise)
                self._report(state.work, workspace.iterations - before)
                if outcome == DRIFTED or (outcome == REFACTOR and not workspace.factorise()):
                    break
        self._dual_runs = 0

    def count_infeasibilities(self) -> int:
        """Compute the basis's flows and prices, without a pivot."""
        self._recompute()
        # To another run, what is not stale passes for optimal.
        self._workspace.stale_flows = bool(self._primal_infeasible)
        self._workspace.stale_prices = bool(self._dual_infeasible)
        return self._primal_infeasible + self._dual_infeasible

    def _recompute(self) -> None:
        """Count the primal and dual infeasibilities again, where flows or prices are stale."""
        workspace, state = self._workspace, self._state
        self._report()
        workspace.factorise()
        if workspace.stale_flows:
            self._primal_infeasible = recompute.compute_flows(state, self._flow_leeway)
            self._report()
        if workspace.stale_prices:
            recompute.compute_prices(state, self._price_leeway)
            self._unboxed = recompute.find_dual_infeasible(state)
            self._dual_infeasible = state.change.count
        workspace.stale_flows = workspace.stale_prices = False

    def _prepare_dual(self) -> None:
        workspace, state = self._workspace, self._state
        workspace.shifted_costs = True
        if self._dual_infeasible:
            recompute.make_dual_feasible(state)
            recompute.compute_flows(state, self._flow_leeway)
        self._report()
        if self._dual_runs:
            state.last_link[:], state.skipped[:] = workspace.graph.first_link[1:], 0
        else:
            recompute.skip_dear_shortages(state)
            # Exact where every slack is basic; otherwise pivots soon correct them.
            state.weight[: workspace.graph.first_slack] = 0.0
            state.weight[workspace.graph.first_slack :] = 1.0
        self._dual_runs += 1

    def _dual_proves_infeasible(self) -> bool:
        workspace, state = self._workspace, self._state
        self._prepare_dual()
        if self._run(dual_pivots, self._perturb_costs) != NO_LIMIT:
            workspace.restore_costs()
            return False
        workspace.factorise()
        recompute.compute_flows(state, 1.0)
        shortfall = certificates.least_shortfall(state, state.unblocked)
        if 0 < shortfall <= NEARLY_FEASIBLE:
            self._flow_leeway = max(self._flow_leeway, 2 * NEARLY_FEASIBLE)
        return shortfall > NEARLY_FEASIBLE

    def _primal_finds_ray(self) -> bool:
        workspace, state = self._workspace, self._state
        state.next_priced = 0
        outcome = self._run(primal_pivots, self._perturb_bounds)
        if self._widened:
            workspace.restore_bounds()
        if outcome != NO_LIMIT:
            return False
        workspace.factorise()
        recompute.compute_prices(state, self._price_leeway)
        return bool(certificates.is_ray(state, state.unblocked))

    def _run(self, pivots: Callable[[State], int], perturb: Callable[[], None]) -> int:
        workspace, state = self._workspace, self._state
        workspace.stale_flows = workspace.stale_prices = True
        state.idle = 0
        while True:
            before = workspace.iterations
            outcome = pivots(state)
            self._report(state.work, workspace.iterations - before)
            if outcome in (FINISHED, NO_LIMIT):
                return outcome
            if outcome == STALLED:
                perturb()
                state.idle = 0
            elif outcome in (REFACTOR, DRIFTED):
                was_fresh = not state.cycles.updates.count
                if was_fresh or not workspace.factorise():
                    return DRIFTED

    @cached_property
    def _random(self) -> np.random.Generator:
        return np.random.default_rng(0)

    def _perturb_costs(self) -> None:
        """Break ties between reduced costs, each away from zero, so that no basis recurs."""
        state = self._state
        way = np.where(np.abs(state.status) == 1, state.status, 0)
        size = PERTURBATION + 100 * state.price_tolerance
        shift = way * size * self._random.uniform(1, 2, len(way))
        state.cost += shift
        state.net_cost += shift

    def _perturb_bounds(self) -> None:
        """Break ties between basic flows by widening their bounds."""
        state = self._state
        self._widened = True
        basic = np.flatnonzero((state.status == IN_BASIS) & (state.lower < state.upper))
        size = PERTURBATION + 100 * state.flow_tolerance
        state.lower[basic] -= size * self._random.uniform(1, 2, len(basic))
        state.upper[basic] += size * self._random.uniform(1, 2, len(basic))
