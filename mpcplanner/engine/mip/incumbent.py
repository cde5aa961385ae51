"""The best plan so far, and the local search that improves it.

Every choice is tried by holding its decisions and solving what is left, so no plan rests on a
solver's tolerance for what counts as shut.
"""

import math
from collections.abc import Callable
from itertools import combinations

import numpy as np

from mpcplanner.arrays import Flags, Floats, Ints
from mpcplanner.engine.mip.decisions import Decisions
from mpcplanner.engine.programme import Programme
from mpcplanner.engine.solution import Solution, Status

Solve = Callable[[Programme], Solution]
_MOST_PAIRED = 20  # of the most doubtful decisions
_SOURCING_ROUNDS = 12
_ROUNDING = 1e-11  # of all the money that changes hands


class Unbounded(Exception):
    """With this choice the cost can fall without end."""

    def __init__(self, choice: Flags) -> None:
        self.choice = choice


class Incumbent:
    def __init__(self, programme: Programme, decisions: Decisions, solve: Solve) -> None:
        self._programme, self._decisions, self._solve = programme, decisions, solve
        self._tried: dict[bytes, float] = {}
        self.choice: Flags | None = None
        self.solution: Solution | None = None
        self.cost, self.noise = math.inf, 0.0  # costs that are closer than the noise are the same
        self.on_better: Callable[[], None] = lambda: None

    def offer(self, choice: Flags) -> float:
        """Its cost, which is infinite if it has no plan. It is kept if it is the best."""
        choice = self._decisions.consistent(choice)
        if (key := choice.tobytes()) not in self._tried:
            self._tried[key] = self._cost_of(choice, self.cost - self.noise)
        return self._tried[key]

    def offer_open(self, is_open: Flags) -> float:
        """A choice of what is open, with sources to suit."""
        decisions = self._decisions
        choice = np.append(is_open[: decisions.openings], np.ones(decisions.sources, dtype=bool))
        return self.offer(with_single_sources(self._programme, decisions, choice, self._solve))

    def improve(self, doubtful: Ints, bound_at: Callable[[Floats], float]) -> None:
        """Reverse each of these decisions, then pairs of them, for as long as that pays."""
        singles = [[decision] for decision in doubtful.tolist()]
        pairs = [list(pair) for pair in combinations(doubtful[:_MOST_PAIRED].tolist(), 2)]
        while self._reverse(singles, bound_at) or self._reverse(pairs, bound_at):
            pass

    def shut_what_is_idle(self) -> None:
        """Where being open is free, a solver may leave open what nothing uses."""
        if self.choice is None or self.solution is None:
            return
        programme, decisions = self._programme, self._decisions
        needs = decisions.needs[: programme.network.arcs]
        is_used = np.zeros(len(decisions) + 1, dtype=bool)
        is_used[needs[(self.solution.flow > 0) & (programme.lower < programme.upper)]] = True
        is_used[decisions.openings :] = True
        is_used[decisions.parents[: decisions.openings][is_used[: decisions.openings]]] = True
        if (self.choice & ~is_used[:-1]).any():
            self._cost_of(decisions.consistent(self.choice & is_used[:-1]), self.cost + self.noise)

    def _cost_of(self, choice: Flags, to_beat: float) -> float:
        solution = self._solve(self._decisions.held(self._programme, choice))
        if solution.status is Status.UNBOUNDED:
            raise Unbounded(choice)
        if solution.status is not Status.OPTIMAL:
            return math.inf
        terms = self._programme.cost * solution.flow
        if (cost := float(terms.sum())) <= to_beat:
            self.choice, self.solution, self.cost = choice, solution, cost
            self.noise = _ROUNDING * float(abs(terms).sum()) + math.ulp(0.0)
            self.on_better()
        return cost

    def _reverse(self, moves: list[list[int]], bound_at: Callable[[Floats], float]) -> bool:
        before = self.cost
        for move in moves:
            if self.choice is None:
                break
            is_open = self.choice[: self._decisions.openings].copy()
            is_open[move] ^= True
            is_swap = len(move) == 1 or is_open[move].sum() == 1
            if is_swap and bound_at(is_open.astype(float)) < self.cost - self.noise:
                self.offer_open(is_open)
        return self.cost < before


def with_single_sources(
    programme: Programme, decisions: Decisions, choice: Flags, solve: Solve
) -> Flags:
    """With at most one yes left in each group, by diving: the sites whose supply is nearest to
    coming from one origin keep that origin, and the rest are solved again.
    """
    choice, group = decisions.consistent(choice), decisions.group
    for rounds_left in range(_SOURCING_ROUNDS, -1, -1):
        rivals = np.flatnonzero(choice & (group >= 0))
        rivals = rivals[np.bincount(group[rivals])[group[rivals]] > 1]
        if not len(rivals):
            break
        solution = solve(decisions.held(programme, choice))
        carried = _by_source(decisions, solution)[rivals]
        order = np.lexsort((-carried, group[rivals]))
        sites, first = np.unique(group[rivals[order]], return_index=True)
        total = np.bincount(group[rivals], carried)[sites]
        share = np.divide(carried[order[first]], total, out=np.ones(len(sites)), where=total > 0)
        is_split = share < 1 - 1e-9
        if is_split.any() and rounds_left:
            is_settled = is_split & (share >= np.median(share[is_split]))
        else:
            is_settled = np.ones(len(sites), dtype=bool)
        choice[rivals[np.isin(group[rivals], sites[is_settled])]] = False
        choice[rivals[order[first]][is_settled]] = True
    return choice


def _by_source(decisions: Decisions, solution: Solution) -> Floats:
    if solution.status is not Status.OPTIMAL:
        return np.zeros(len(decisions))
    return np.bincount(decisions.source + 1, solution.flow, len(decisions) + 1)[1:].astype(float)
