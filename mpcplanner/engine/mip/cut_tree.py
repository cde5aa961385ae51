"""A short depth-first search over the Benders master (branch and Benders cut).

A node fixes some decisions. Its bound is the master's, raised by a few more cuts, each of which
is one re-solve. That is so much cheaper than a node of the whole programme that the search often
ends before HiGHS would have solved its root. It gives up when its allowance of cuts is spent.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mpcplanner.arrays import Floats, Ints
from mpcplanner.engine.mip.benders import Benders
from mpcplanner.engine.mip.incumbent import Incumbent

_CUTS_PER_DECISION = 30
_CUTS_PER_NODE = 15
_STEP = 0.5
_NEAR_ENOUGH = 0.3  # of the way from a node's bound to the cutoff: past that, branching pays more
_CANDIDATES = 8  # decisions on which strong branching is tried


class _Node(NamedTuple):
    lower: Floats
    upper: Floats
    near: Floats  # the best point of its parent
    bound: float


class CutTree:
    """A plan must cost less than `cutoff()` to be of interest. `on_bound` hears the progress."""

    def __init__(
        self,
        benders: Benders,
        best: Incumbent,
        cutoff: Callable[[], float],
        on_bound: Callable[[float], bool],
    ) -> None:
        self._benders, self._master, self._best = benders, benders.master, best
        self._cutoff, self._on_bound = cutoff, on_bound
        self._discarded = math.inf  # a bound on the plans that are no longer searched

    def search(self, point: Floats) -> None:
        nodes = [_Node(np.zeros(len(point)), np.ones(len(point)), point, -math.inf)]
        allowance = self._benders.cuts + _CUTS_PER_DECISION * len(point)
        while nodes and (allowance := allowance - 1) > self._benders.cuts:
            nodes += self._children(nodes.pop())
            if self._on_bound(min(self._discarded, self._best.cost, *(n.bound for n in nodes))):
                return

    def _children(self, node: _Node) -> list[_Node]:
        """The more promising one comes last."""
        if (node.lower == node.upper).all():
            self._best.offer(node.lower > 0.5)
            return []
        self._master.within(node.lower, node.upper)
        bound, answer, near = self._bound(node)
        if bound < self._cutoff() and self._master.bound_at(answer.round()) < self._cutoff():
            self._best.offer(answer > 0.5)
        if bound >= self._cutoff():
            self._discarded = min(self._discarded, bound)
            return []

        # Reduced-cost fixing: a decision stays where it is if leaving costs more than the gap.
        price = self._master.reduced_costs
        is_settled = (node.lower < node.upper) & (bound + abs(price) >= self._cutoff())
        self._discarded = min(self._discarded, bound + abs(price[is_settled]).min(initial=np.inf))
        lower, upper = (np.where(is_settled, price < 0, side) for side in (node.lower, node.upper))
        node = _Node(lower, upper, near, bound)
        if not len(free := np.flatnonzero(lower < upper)):
            return [node]
        free = free[np.argsort(abs(answer[free] - 0.5), kind="stable")]
        fractional = int(np.count_nonzero(answer[free] % 1))
        decision = self._strongest(free[: max(1, min(fractional, _CANDIDATES))], node)
        self._master.drop_slack_cuts()
        values = (0.0, 1.0) if answer[decision] > 0.5 else (1.0, 0.0)
        return [_fixed(node, decision, value) for value in values]

    def _bound(self, node: _Node) -> tuple[float, Floats, Floats]:
        """The bound, the master's answer, and the best point."""
        bound, answer = self._master.solve()
        near = node.near.clip(node.lower, node.upper)
        if bound >= self._cutoff():
            return bound, answer, near
        near = near if self._master.allows(near) else answer
        cost = self._benders.cut(near)
        for left in reversed(range(_CUTS_PER_NODE)):
            bound, answer = self._master.solve()
            room = self._cutoff() - bound
            if room <= 0 or cost - bound < _NEAR_ENOUGH * room or not left:
                break
            near, cost = self._benders.step(near, cost, answer, _STEP)
        return bound, answer, near

    def _strongest(self, candidates: Ints, node: _Node) -> int:
        """The decision whose two branches raise the master's bound most, by their product."""
        room, scores = self._cutoff() - node.bound, []
        for decision in candidates.tolist():
            gains = []
            for value in (0.0, 1.0):
                self._master.within(*_fixed(node, decision, value)[:2])
                gains.append((self._master.solve()[0] - node.bound) / room)
            scores.append(np.clip(gains, 1e-4, 1.0).prod())
        self._master.within(node.lower, node.upper)
        return int(candidates[np.argmax(scores)])


def _fixed(node: _Node, decision: int, value: float) -> _Node:
    lower, upper = node.lower.copy(), node.upper.copy()
    lower[decision] = upper[decision] = value
    return node._replace(lower=lower, upper=upper)
