"""Foresees when the method would take longer than an interior point method from cold."""

from mpcplanner.engine.partitioned.kernels.state import State
from mpcplanner.engine.programme import Network
from mpcplanner.engine.solution import SlowProgress

# HiGHS's time, as `State.effort`, fitted to the networks of the benchmarks by their non-zeros.
HIGHS_FACTOR, HIGHS_POWER, HIGHS_LEAST = 1.1, 1.7, 25e6
FIRST_LOOK, BETWEEN_LOOKS, MOST = 0.15, 0.05, 2.0  # shares of that time
FALLING = 0.8  # broken bounds that fall below this share from look to look will soon be gone


class Handover:
    """It counts work, not seconds, so one model always goes to the same engine."""

    def __init__(self, network: Network) -> None:
        size = network.arcs + network.coupling.nnz
        self._highs_effort = max(HIGHS_FACTOR * size**HIGHS_POWER, HIGHS_LEAST)
        # Mending one bound breaks others, and more of them where each row ties many arcs.
        self._pivots_per_bound = min(6 + network.coupling.nnz / max(network.rows, 1) / 8, 20)
        self._effort = self._pivots = self._broken = 0

    def check(self, state: State) -> None:
        spent = state.effort - self._effort
        if spent < BETWEEN_LOOKS * self._highs_effort:
            return
        per_pivot = spent / max(state.pivots - self._pivots, 1)
        broken = state.candidates.count
        stuck = broken >= FALLING * self._broken
        self._effort, self._pivots, self._broken = state.effort, state.pivots, broken
        ahead = self._pivots_per_bound * broken * per_pivot
        share = state.effort / self._highs_effort
        if share >= MOST or (share >= FIRST_LOOK and stuck and ahead > self._highs_effort):
            raise SlowProgress("So many shared limits bind that it was making slow progress")
