"""What an engine is asked for, and what it answers."""

from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from mpcplanner.arrays import Floats, key_positions, pick
from mpcplanner.engine.programme import Network, Programme
from mpcplanner.engine.units import Units
from mpcplanner.progress import Monitor

AT_LOWER, BASIC, AT_UPPER = 0, 1, 2


class Status(StrEnum):
    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    STOPPED = "stopped"  # a search for decisions, before it had found any plan


class EngineError(RuntimeError):
    """An engine failed, or its answer did not pass the independent check."""


class SlowProgress(EngineError):
    """An engine that was allowed to has given up, because another is likely to be quicker."""


@dataclass(frozen=True, eq=False)
class Basis:
    """Which arcs and slacks are basic. Any engine can start from any engine's basis."""

    network: Network
    arcs: NDArray[np.int8]
    nodes: NDArray[np.int8]  # BASIC where an artificial arc from the root holds the node
    rows: NDArray[np.int8]
    node_price: Floats | None = None  # a hint, for parts that an edit cuts off from the root

    def carried_to(self, network: Network) -> "Basis":
        """The same states on an edited network. The engine mends the count and the rank."""
        old = self.network
        if old.has_keys_of(network):
            return self
        nodes = key_positions(network.node_keys, old.node_keys)
        return Basis(
            network,
            pick(self.arcs, key_positions(network.arc_keys, old.arc_keys), AT_LOWER),
            pick(self.nodes, nodes, BASIC),
            pick(self.rows, key_positions(network.row_keys, old.row_keys), BASIC),
            None if self.node_price is None else pick(self.node_price, nodes, 0.0),
        )


def _nothing() -> Floats:
    return np.empty(0)


@dataclass(frozen=True, eq=False)
class Solution:
    """Flows and prices are filled in when the status is optimal.

    A price is the change in cost per unit rise of a node's demand or of a row's binding bound.
    """

    status: Status
    engine: str
    iterations: int = 0
    seconds: float = 0.0
    flow: Floats = field(default_factory=_nothing)
    node_price: Floats = field(default_factory=_nothing)
    row_price: Floats = field(default_factory=_nothing)
    basis: Basis | None = None
    note: str = ""  # why `auto` handed over, where it did

    def scaled_by(self, units: Units) -> "Solution":
        """From a programme's own units back to the user's. The basis is left as it is."""
        return replace(
            self,
            flow=self.flow * units.quantity,
            node_price=self.node_price * units.cost,
            row_price=self.row_price * units.cost,
        )


class Engine(Protocol):
    """Keeps its basis from one solve to the next. Use one object from one thread at a time."""

    name: str

    def solve(
        self, programme: Programme, monitor: Monitor | None = None, start: Basis | None = None
    ) -> Solution:
        """Solve from `start`, or else from the kept basis, or else cold.

        Raises Cancelled when the monitor asks, and stays usable afterwards.
        """
        ...

    def keep(self, basis: Basis) -> None:
        """Start the next solve from this basis, in place of the last one found."""
        ...
