"""The kernels' state as Python sees it: figures and a basis go in, and an answer comes out."""

from collections.abc import Callable

import numpy as np

from mpcplanner.arrays import Floats, Ints
from mpcplanner.engine.partitioned.kernels import cycle_matrix, start
from mpcplanner.engine.partitioned.kernels.graph import Graph
from mpcplanner.engine.partitioned.kernels.state import FIXED, IN_BASIS, MAY_FALL, MAY_RISE, State
from mpcplanner.engine.programme import Network, Programme
from mpcplanner.engine.solution import AT_LOWER, AT_UPPER, BASIC, Basis

Report = Callable[[], None]  # tells of progress, and may raise to stop the work
_STATUS_OF_STATE = np.empty(3, np.int8)
_STATUS_OF_STATE[[AT_LOWER, BASIC, AT_UPPER]] = MAY_RISE, IN_BASIS, MAY_FALL


class Workspace:
    """One network's arrays. It knows what an edit has made stale, and computes only that again."""

    def __init__(self, network: Network, report: Report = lambda: None) -> None:
        self.network = network
        self.graph = Graph(network, report)
        self.state = State(self.graph)
        self.stale_flows = self.stale_prices = self._stale_factors = True
        self.shifted_costs = self._has_basis = False
        self._programme: Programme
        self._coupled = True
        self._arcs = slice(0, self.graph.arcs)
        self._artificials = slice(self.graph.arcs, self.graph.first_slack)
        self._slacks = slice(self.graph.first_slack, None)

    def take(self, programme: Programme, coupled: bool = True) -> None:
        """Take the figures of a programme on an equal network. Uncoupled, its rows are open."""
        self.network, self._programme, self._coupled = programme.network, programme, coupled
        if not np.array_equal(self.state.cost[self._arcs], programme.cost):
            self.shifted_costs = True
        if not np.array_equal(self.state.demand[:-1], programme.demand):
            self.state.demand[:-1] = programme.demand
            self.stale_flows = True
        self.restore_costs()
        self.restore_bounds()

    def cost_changes(self, programme: Programme) -> tuple[Ints, Floats]:
        """The arcs whose cost it changes, and by how much."""
        held = self.state.cost[self._arcs] if self._has_basis else programme.cost
        arcs = np.flatnonzero(held != programme.cost)
        return arcs, programme.cost[arcs] - held[arcs]

    def restore_costs(self) -> bool:
        """Undo any shifts and perturbations. Returns whether there were any."""
        if not self.shifted_costs:
            return False
        self.state.cost[self._arcs], self.state.cost[self.graph.arcs :] = self._programme.cost, 0.0
        self.shifted_costs, self.stale_prices = False, True
        return True

    def restore_bounds(self) -> None:
        programme, scale = self._programme, self.graph.row_scale
        open_side = np.full(self.graph.rows, np.inf)
        self._set_bounds(self._arcs, programme.lower, programme.upper)
        if self._coupled:
            self._set_bounds(self._slacks, programme.row_lower * scale, programme.row_upper * scale)
        else:
            self._set_bounds(self._slacks, -open_side, open_side)

    def close_artificials(self) -> None:
        self.state.lower[self._artificials] = self.state.upper[self._artificials] = 0.0

    def _set_bounds(self, span: slice, lower: Floats, upper: Floats) -> None:
        was_lower, was_upper = self.state.lower[span], self.state.upper[span]
        if not self._has_basis:
            was_lower[:], was_upper[:] = lower, upper
        elif len(changed := np.flatnonzero((was_lower != lower) | (was_upper != upper))):
            was_lower[changed], was_upper[changed] = lower[changed], upper[changed]
            self._rest_on_bounds(changed + span.start)
            self.stale_flows = True

    def _rest_on_bounds(self, variables: Ints) -> None:
        """Put those of the variables that are not basic at a finite bound."""
        state = self.state
        was, lower, upper = state.status[variables], state.lower[variables], state.upper[variables]
        high = ((was == MAY_FALL) & (upper < np.inf)) | (lower == -np.inf)
        status = np.where(lower == upper, FIXED, np.where(high, MAY_FALL, MAY_RISE))
        # A slack with no bound has nowhere to rest. Factorising drops an arc to make room for it.
        status[(was == IN_BASIS) | (high & (upper == np.inf))] = IN_BASIS
        state.status[variables] = status
        if (status != was).any():
            self._stale_factors = self.stale_prices = True

    def start_from_shortest_paths(self) -> None:
        self.state.status[:] = MAY_RISE
        self.state.status[self._slacks] = IN_BASIS
        self._rest_all_on_bounds()
        start.find_shortest_paths(self.state)
        start.link_tree(self.state)
        self._take_up_tree()

    def start_from(self, basis: Basis, report: Report = lambda: None) -> None:
        report()
        states = np.concatenate([basis.arcs, basis.nodes, basis.rows])
        _STATUS_OF_STATE.take(states, out=self.state.status)
        self._rest_all_on_bounds()
        report()
        self._build_basis()
        if basis.node_price is not None:
            # A part that an edit cut off keeps its prices until the dual method joins it up again.
            held = self.state.status[self._artificials] == IN_BASIS
            np.copyto(self.state.cost[self._artificials], basis.node_price, where=held)
            self.shifted_costs = bool(basis.node_price[held].any())

    def _rest_all_on_bounds(self) -> None:
        state = self.state
        unusual = (state.lower == state.upper) | (state.status == MAY_FALL)
        unusual[self._slacks] = True
        self._rest_on_bounds(np.flatnonzero(unusual))

    def _build_basis(self) -> None:
        start.build_tree(self.state)
        self._take_up_tree()

    def _take_up_tree(self) -> None:
        self._invert()
        self._has_basis = self.stale_flows = self.stale_prices = True

    def factorise(self) -> bool:
        """False where the basis had to be mended, which leaves flows and prices stale."""
        cycles = self.state.cycles
        if not (self._stale_factors or cycles.updates.count):
            return True
        arcs = cycles.member[cycles.member < self.graph.first_slack]
        cycles.offered[: len(arcs)], cycles.offers = arcs, len(arcs)
        return self._invert()

    def _invert(self) -> bool:
        cycles = self.state.cycles
        while (outcome := cycle_matrix.factorise(self.state)) == cycle_matrix.OUT_OF_ROOM:
            for etas in (cycles.columns, cycles.lower, cycles.upper):
                etas.reserve(2 * etas.capacity)
        self._stale_factors = False
        if outcome == cycle_matrix.MENDED:
            self.stale_flows = self.stale_prices = True
        return outcome == cycle_matrix.SOUND

    @property
    def iterations(self) -> int:
        return self.state.pivots + self.state.swaps

    def reset_counts(self) -> None:
        self.state.pivots = self.state.swaps = 0
        self.state.cases[:] = 0

    def total_cost(self) -> float:
        return float(np.einsum("i,i", self._programme.cost, self.state.flow[self._arcs]))

    def basis(self) -> Basis:
        status = self.state.status
        states = (status == IN_BASIS).view(np.int8) * np.int8(BASIC)
        states += (status == MAY_FALL).view(np.int8) * np.int8(AT_UPPER)
        parts = states[self._arcs], states[self._artificials], states[self._slacks]
        return Basis(self.network, *parts, self.node_price())

    def flow(self) -> Floats:
        return self.state.flow[self._arcs].copy()

    def node_price(self) -> Floats:
        return self.state.price[:-1].copy()

    def row_price(self) -> Floats:
        return 0.0 - self.state.row_price * self.graph.row_scale
