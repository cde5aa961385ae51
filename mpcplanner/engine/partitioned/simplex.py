"""Steers the kernels from any basis to a verdict."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from mpcplanner.engine.partitioned.kernels import proofs, refresh
from mpcplanner.engine.partitioned.kernels.dual import dual_pivots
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
from mpcplanner.engine.partitioned.loaded import Loaded
from mpcplanner.engine.solution import EngineError, Status

MOST_ROUNDS = 60
USUAL_ROUNDS = 8  # after these, what keeps a basis from being optimal is likely to be rounding
MOST_PRICE_LEEWAY, MOST_FLOW_LEEWAY = 40.0, 1000.0  # within what the independent check allows
NEARLY_FEASIBLE = 100.0  # flow tolerances: a smaller miss is rounding, and no proof of anything
PERTURBATION = 1e-6


class Simplex:
    """One run. `report` is called every few hundredths of a second, and may raise to stop it."""

    def __init__(self, loaded: Loaded, report: Callable[[], None]) -> None:
        self._loaded, self._state, self._report = loaded, loaded.state, report
        self._flow_leeway = self._price_leeway = 1.0  # multiples of the usual tolerances
        self._outside = self._mispriced = self._endless = 0
        self._dual_runs = 0
        self._widened = False

    def optimise(self) -> Status:
        """Rounds of dual or primal pivots. Only fresh factors and true figures give a verdict."""
        for round_ in range(MOST_ROUNDS):
            if round_ > USUAL_ROUNDS:
                self._price_leeway = min(1.5 * self._price_leeway, MOST_PRICE_LEEWAY)
                self._flow_leeway = min(1.5 * self._flow_leeway, MOST_FLOW_LEEWAY)
            self._refresh()
            if not self._outside and self._loaded.restore_costs():
                continue
            if not self._outside and not self._mispriced:
                return Status.OPTIMAL
            # Where each mispriced arc has a far bound to go to, the dual's long steps are quicker.
            if not self._outside and (self._endless or round_ > USUAL_ROUNDS // 2):
                if self._primal_finds_ray():
                    return Status.UNBOUNDED
            elif self._dual_gets_stuck():
                return Status.INFEASIBLE
        raise EngineError("The partitioned simplex lost too much accuracy to finish")

    def _refresh(self) -> None:
        """What is not stale was left by an optimum, or has been looked at in this run."""
        loaded, state = self._loaded, self._state
        self._report()
        loaded.factorise()
        if loaded.stale_flows:
            self._outside = refresh.compute_flows(state, self._flow_leeway)
            self._report()
        if loaded.stale_prices:
            refresh.compute_prices(state, self._price_leeway)
            self._endless = refresh.find_mispriced(state)
            self._mispriced = state.change.count
        loaded.stale_flows = loaded.stale_prices = False

    def _dual_gets_stuck(self) -> bool:
        loaded, state = self._loaded, self._state
        loaded.shifted_costs = True
        if self._mispriced:
            refresh.settle_mispriced(state)
            refresh.compute_flows(state, self._flow_leeway)
        self._report()
        if self._dual_runs:
            state.last_link[:] = loaded.graph.first_link[1:]
        else:
            refresh.hide_dear_supplies(state)
            # Exact where every slack is basic; otherwise pivots soon correct them.
            state.weight[: loaded.graph.first_slack] = 0.0
            state.weight[loaded.graph.first_slack :] = 1.0
        self._dual_runs += 1
        if self._run(dual_pivots, self._perturb_costs) != NO_LIMIT:
            loaded.restore_costs()
            return False
        loaded.factorise()
        refresh.compute_flows(state, 1.0)
        shortfall = proofs.least_shortfall(state, state.culprit)
        if 0 < shortfall <= NEARLY_FEASIBLE:
            self._flow_leeway = max(self._flow_leeway, 2 * NEARLY_FEASIBLE)
        return shortfall > NEARLY_FEASIBLE

    def _primal_finds_ray(self) -> bool:
        loaded, state = self._loaded, self._state
        state.next_priced = 0
        outcome = self._run(primal_pivots, self._perturb_bounds)
        if self._widened:
            loaded.restore_bounds()
        if outcome != NO_LIMIT:
            return False
        loaded.factorise()
        refresh.compute_prices(state, self._price_leeway)
        return bool(proofs.is_ray(state, state.culprit))

    def _run(self, pivots: Callable[[State], int], perturb: Callable[[], None]) -> int:
        loaded, state = self._loaded, self._state
        loaded.stale_flows = loaded.stale_prices = True
        state.idle = 0
        while True:
            self._report()
            outcome = pivots(state)
            state.effort += state.work
            if outcome in (FINISHED, NO_LIMIT):
                return outcome
            if outcome == STALLED:
                perturb()
                state.idle = 0
            elif outcome in (REFACTOR, DRIFTED):
                was_fresh = not state.cycles.updates.count
                if was_fresh or not loaded.factorise():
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
        state.charged += shift

    def _perturb_bounds(self) -> None:
        """Break ties between basic flows by widening their bounds."""
        state = self._state
        self._widened = True
        basic = np.flatnonzero((state.status == IN_BASIS) & (state.lower < state.upper))
        size = PERTURBATION + 100 * state.flow_tolerance
        state.lower[basic] -= size * self._random.uniform(1, 2, len(basic))
        state.upper[basic] += size * self._random.uniform(1, 2, len(basic))
