"""Steers the kernels from any basis to an optimal one, on one network."""

from collections.abc import Callable

import numpy as np

from mpcplanner.arrays import Floats
from mpcplanner.engine.partitioned.kernels import cycle_matrix, jit, refresh, start
from mpcplanner.engine.partitioned.kernels.dual import dual_pivots
from mpcplanner.engine.partitioned.kernels.graph import Graph
from mpcplanner.engine.partitioned.kernels.primal import primal_pivots
from mpcplanner.engine.partitioned.kernels.state import (
    DRIFTED,
    FINISHED,
    IN_BASIS,
    MAY_FALL,
    MAY_RISE,
    NO_LIMIT,
    REFACTOR,
    STALLED,
    State,
)
from mpcplanner.engine.programme import Network, Programme
from mpcplanner.engine.solution import AT_LOWER, AT_UPPER, BASIC, Basis, EngineError, Status

MOST_ROUNDS = 60
NEARLY_FEASIBLE = 100  # flow tolerances: a smaller miss is rounding, and no proof of anything
PERTURBATION = 1e-6

_STATUS_OF_STATE = np.empty(3, np.int8)
_STATUS_OF_STATE[[AT_LOWER, BASIC, AT_UPPER]] = MAY_RISE, IN_BASIS, MAY_FALL


def load_kernels() -> None:
    """From the cache, or else by compiling them."""
    for entry_point in jit.ENTRY_POINTS:
        entry_point.compile(jit.signature(entry_point))


class Simplex:
    """Call `load`, then one of the `start` methods unless the basis is kept, then `optimise`."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.state = State(Graph(network))
        self._programme: Programme
        self._coupled = True

    def load(self, programme: Programme, coupled: bool = True) -> None:
        """Take a programme's figures. Uncoupled, its rows are left open on both sides."""
        self._programme, self._coupled = programme, coupled
        self.state.demand[:-1] = programme.demand
        self._load_costs()
        self._load_bounds()

    def start_from_shortest_paths(self) -> None:
        state = self.state
        state.status[state.graph.first_slack :] = IN_BASIS
        start.find_shortest_paths(state)
        self._plant()

    def start_from(self, basis: Basis) -> None:
        state, graph = self.state, self.state.graph
        state.status[:] = _STATUS_OF_STATE[np.concatenate([basis.arcs, basis.nodes, basis.rows])]
        self._seat()
        self._plant()
        if basis.node_price is not None:
            # A part that an edit cut off keeps its prices until the dual method joins it up again.
            state.cost[graph.arcs : graph.first_slack] = basis.node_price
            self._shifted = True

    def optimise(self, report: Callable[[], None]) -> Status:
        """Rounds of dual or primal pivots. Only fresh factors and true figures give a verdict."""
        state = self.state
        self._random = np.random.default_rng(0)
        state.weight[:] = 0.0
        flow_leeway = price_leeway = 1.0
        hide_shortages = True
        for round_ in range(MOST_ROUNDS):
            report()
            if round_ > 8:
                price_leeway = min(1.5 * price_leeway, 40.0)
                flow_leeway = min(1.5 * flow_leeway, 1000.0)
            self._factorise()
            refresh.compute_prices(state, price_leeway)
            outside = refresh.compute_flows(state, flow_leeway)
            mispriced, endless = refresh.find_mispriced(state)
            before = state.pivots + state.swaps
            if not outside and self._shifted:
                self._load_costs()
            elif not outside and not mispriced:
                return Status.OPTIMAL
            elif not outside and (endless or round_ > 3):
                outcome = self._run_primal(report)
                if outcome == NO_LIMIT and state.pivots + state.swaps == before:
                    return Status.UNBOUNDED
            else:
                if mispriced:
                    refresh.settle_mispriced(state)
                    refresh.compute_flows(state, flow_leeway)
                outcome = self._run_dual(report, hide_shortages)
                if outcome == NO_LIMIT and not hide_shortages:
                    if state.shortfall <= NEARLY_FEASIBLE * state.flow_tolerance / flow_leeway:
                        flow_leeway = NEARLY_FEASIBLE
                    elif self._is_proof(flow_leeway):
                        return Status.INFEASIBLE
                hide_shortages = False
        raise EngineError("the partitioned simplex lost too much accuracy to finish")

    def basis(self) -> Basis:
        graph, status = self.state.graph, self.state.status
        states = (status == IN_BASIS).view(np.int8) * np.int8(BASIC)
        states += (status == MAY_FALL).view(np.int8) * np.int8(AT_UPPER)
        arcs, nodes = states[: graph.arcs], states[graph.arcs : graph.first_slack]
        return Basis(self.network, arcs, nodes, states[graph.first_slack :], self.node_price())

    def flow(self) -> Floats:
        return self.state.flow[: self.state.graph.arcs].copy()

    def node_price(self) -> Floats:
        return self.state.price[:-1].copy()

    def row_price(self) -> Floats:
        return 0.0 - self.state.row_price * self.state.graph.row_scale

    def _is_proof(self, leeway: float) -> bool:
        """Whether, from fresh factors, the same flow is out of bounds with nothing to help it."""
        self._factorise()
        refresh.compute_flows(self.state, leeway)
        return refresh.is_stuck(self.state, self.state.culprit)

    def _run_dual(self, report: Callable[[], None], hide_shortages: bool) -> int:
        state = self.state
        if hide_shortages:
            refresh.hide_dear_supplies(state)
        else:
            state.last_link[:] = state.graph.first_link[1:]
        try:
            return self._run(dual_pivots, self._perturb_costs, report)
        finally:
            self._load_costs()

    def _run_primal(self, report: Callable[[], None]) -> int:
        self._widened = False
        outcome = self._run(primal_pivots, self._perturb_bounds, report)
        if self._widened:
            self._load_bounds()
        return outcome

    def _run(
        self,
        pivots: Callable[[State], int],
        perturb: Callable[[], None],
        report: Callable[[], None],
    ) -> int:
        state = self.state
        state.idle = 0
        while True:
            outcome = pivots(state)
            report()
            if outcome in (FINISHED, NO_LIMIT):
                return outcome
            if outcome == STALLED:
                perturb()
                state.idle = 0
            elif outcome in (REFACTOR, DRIFTED):
                was_fresh = not state.cycles.updates.count
                if was_fresh or not self._factorise():
                    return DRIFTED

    def _perturb_costs(self) -> None:
        """Break ties between reduced costs, each away from zero. No basis can then recur."""
        state = self.state
        way = np.where(np.abs(state.status) == 1, state.status, 0)
        size = PERTURBATION + 100 * state.price_tolerance
        shift = way * size * self._random.uniform(1, 2, len(way))
        state.cost += shift
        state.charged += shift

    def _perturb_bounds(self) -> None:
        """Break ties between basic flows by widening their bounds."""
        state = self.state
        basic = np.flatnonzero((state.status == IN_BASIS) & (state.lower < state.upper))
        size = PERTURBATION + 100 * state.flow_tolerance
        state.lower[basic] -= size * self._random.uniform(1, 2, len(basic))
        state.upper[basic] += size * self._random.uniform(1, 2, len(basic))
        self._widened = True

    def _load_costs(self) -> None:
        arcs = self.state.graph.arcs
        self.state.cost[:arcs] = self._programme.cost
        self.state.cost[arcs:] = 0.0
        self._shifted = False

    def _load_bounds(self) -> None:
        state, graph, programme = self.state, self.state.graph, self._programme
        slacks = slice(graph.first_slack, None)
        state.lower[: graph.arcs], state.upper[: graph.arcs] = programme.lower, programme.upper
        state.lower[slacks] = programme.row_lower * graph.row_scale if self._coupled else -np.inf
        state.upper[slacks] = programme.row_upper * graph.row_scale if self._coupled else np.inf
        self._seat()

    def _seat(self) -> None:
        state, slacks = self.state, slice(self.state.graph.first_slack, None)
        # A slack with no bound has nowhere to rest. Factorising drops an arc to make room for it.
        state.status[slacks][np.isinf(state.lower[slacks]) & np.isinf(state.upper[slacks])] = (
            IN_BASIS
        )
        refresh.seat_at_bounds(state)

    def _plant(self) -> None:
        start.plant_tree(self.state)
        self._invert()

    def _factorise(self) -> bool:
        """False where the basis had to be mended, which leaves flows and prices stale."""
        cycles = self.state.cycles
        arcs = cycles.member[cycles.member < self.state.graph.first_slack]
        cycles.offered[: len(arcs)], cycles.offers = arcs, len(arcs)
        return self._invert()

    def _invert(self) -> bool:
        cycles, sound = self.state.cycles, True
        while (outcome := cycle_matrix.factorise(self.state)) == cycle_matrix.OUT_OF_ROOM:
            for etas in (cycles.columns, cycles.lower, cycles.upper):
                etas.reserve(2 * etas.capacity)
        return sound and outcome == cycle_matrix.SOUND
