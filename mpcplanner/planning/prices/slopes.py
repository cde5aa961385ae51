"""The first linear piece of total cost for each of many shifts, with as few solves as will do.

1. Sensitivity analysis on today's basis settles most shifts without a solve.
2. For a shift that breaks that basis at once (degeneracy), solve its tangent cone. The new basis is
   tried on all the open shifts.
3. Where a slope's end is still unknown, find the basis beyond one shift's end, and try it on the
   others that the same variable blocked. Where that does not pay, each gets a solve of its own.
"""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from mpcplanner.arrays import Flags, Floats, Ints
from mpcplanner.engine.programme import ROOT
from mpcplanner.engine.solution import Engine, EngineError, Status
from mpcplanner.memo import by_identity
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.prices.optimum import (
    NOISE,
    Optimum,
    Shift,
    prices_of,
    scale_of,
    with_probes,
)
from mpcplanner.planning.prices.parametric import along_bounds, cone_of, directional_optimum, pieces
from mpcplanner.planning.prices.ranging import end_of_piece, supply_signatures
from mpcplanner.planning.prices.sensitivity import BasisAnalysis, BasisRanges, Shifts
from mpcplanner.planning.solving import solve_checked
from mpcplanner.progress import Monitor

_BATCH = 8000  # shifts that are tried on a basis at a time
_FEW = 3  # so few shifts are solved sooner than a basis is factored
_TRIES = 8  # at step 3's shared bases; each that settles many shifts earns more tries
_PROOF = 1e-6  # of a unit that is left unmet


def optimum_of(plan: Plan) -> Optimum:
    return _optimum(plan.whole)


@by_identity
def _optimum(plan: Plan) -> Optimum:
    return Optimum.of(plan.compiled.programme, plan.solution)


def pieces_of_plan(
    plan: Plan, shifts: Shifts, engine: Engine, monitor: Monitor, solve_budget: Floats | None = None
) -> tuple[Floats, Floats]:
    """As `first_pieces`, for shifts of any size in the variables of the plan's own programme."""
    shifts, size = shifts.normalised(scale_of(plan.compiled.programme.network))
    slope, length = first_pieces(optimum_of(plan), shifts, engine, monitor, solve_budget)
    return slope * size, length / size


def first_pieces(
    start: Optimum, shifts: Shifts, engine: Engine, monitor: Monitor, solve_budget: Floats | None
) -> tuple[Floats, Floats]:
    """Each shift's slope, inf where no plan lies that way, and how far the slope holds.

    A length that needs solves is left NaN once as many as its `solve_budget` have been solved for.
    With no solve_budget, no lengths are sought. The shifts are normalised.
    """
    search = _Search(start, shifts, engine, monitor, solve_budget is not None)
    search.find_slopes()
    if solve_budget is not None:
        search.find_corners(solve_budget)
    slope = np.where(abs(search.slope) > start.price_noise, search.slope, 0.0)
    return slope, np.where(search.done, np.minimum(search.length, shifts.reach), np.nan)


class _Search:
    def __init__(
        self, start: Optimum, shifts: Shifts, engine: Engine, monitor: Monitor, with_lengths: bool
    ) -> None:
        self._start, self._shifts, self._engine = start, shifts, engine
        self._monitor, self._quiet, self._with_lengths = monitor, monitor.silent(), with_lengths
        self._is_shifted = (abs(shifts.lower) + abs(shifts.upper)).sum(axis=1) > 0
        self.slope = np.full(len(shifts), np.nan)
        self.length = np.zeros(len(shifts))  # as far as the slope is known to hold
        self._blocker, self._nodes = np.full(len(shifts), -1), shifts.rising_nodes(start.network)
        self._priced: dict[int, Optimum] = {}  # the prices that gave each open shift its slope
        self.done = np.zeros(len(shifts), dtype=bool)

    def find_slopes(self) -> None:
        at, may_be_saturated = self._start, True
        self._analyse(at, np.arange(len(self._shifts)))
        while len(left := np.flatnonzero(np.isnan(self.slope))):
            self._report()
            first, shift = left[0], self._shifts.take(left[:1]).together()
            if (turn := directional_optimum(at, shift, self._engine, self._quiet)) is None:
                self.slope[first], self.done[first] = math.inf, True
                if may_be_saturated and len(left) > _FEW:
                    dead = left[
                        unmeetable_rises(at, self._shifts.take(left), self._engine, self._quiet)
                    ]
                    self.slope[dead], self.done[dead] = math.inf, True
                    may_be_saturated = len(dead) > _FEW
                continue
            at = turn[0]
            self._analyse(at, left)
            if np.isnan(self.slope[first]):
                self.slope[first], self.done[first] = at.slope(shift), not self._with_lengths
                self._priced[first] = at

    def find_corners(self, solve_budget: Floats) -> None:
        solved_for, credit = 0, float(_TRIES)
        while len(left := np.flatnonzero(~self.done & (solve_budget > solved_for))):
            self._report()
            first = left[solve_budget[left].argmax()]
            shift = self._shifts.take(np.array([first])).together()
            alike = left[self._blocker[left] == self._blocker[first]]
            if credit > 0 and len(alike) > _FEW:
                with suppress(EngineError):  # it is only a short cut
                    self._share_next_basis(shift, self.length[first], alike)
                credit += np.count_nonzero(self.done[alike]) / _FEW - 1
            if not self.done[first]:
                self._go_to_corner(first, shift)
            solved_for += math.isfinite(solve_budget[first])
        self._report()

    def _report(self) -> None:
        done = int(np.count_nonzero(self.done))
        self._monitor.report("Working out exact prices", done, len(self.done))

    def _analyse(self, at: Optimum, which: Ints) -> None:
        try:
            analysis = BasisAnalysis(at, self._is_shifted)
        except ValueError:
            return  # solving finds the same, only more slowly
        for first in range(0, len(which), _BATCH):
            self._report()
            batch = which[first : first + _BATCH]
            self._learn(batch, analysis.ranges(self._shifts.take(batch), self._with_lengths), at)

    def _learn(self, which: Ints, ranges: BasisRanges, at: Optimum) -> None:
        slope, known = self.slope[which], self.length[which]
        starts = np.isnan(slope) & (ranges.begin == 0) & (ranges.end > 0)
        slope = np.where(starts, ranges.slope, slope)
        # Cost is convex, so a later segment of the same slope carries the piece through to it.
        same = abs(ranges.slope - slope) <= max(at.price_noise, self._start.price_noise)
        holds = np.isfinite(ranges.begin) & (ranges.begin <= ranges.end) & (ranges.end > 0)
        extends = holds & same & (ranges.end >= known)
        adjoins = (ranges.begin <= known * (1 + NOISE)) & (ranges.end > known * (1 + 2 * NOISE))
        turns = holds & ~same & ~np.isnan(slope) & adjoins
        is_infeasible = np.isnan(slope) & ranges.is_infeasible

        self.slope[which] = np.where(is_infeasible, math.inf, slope)
        self.length[which[extends]] = ranges.end[extends]
        self._blocker[which[extends]] = ranges.blocker[extends]
        ends = extends & ranges.is_corner if self._with_lengths else extends
        self.done[which] |= is_infeasible | turns | ends
        self._priced.update(dict.fromkeys(which[starts & ~ends].tolist(), at))

    def _share_next_basis(self, shift: Shift, length: float, alike: Ints) -> None:
        """Find the basis that follows this far along one shift, and try it on the others."""
        start = self._start
        lower, upper = start.lower + length * shift.lower, start.upper + length * shift.upper
        programme = start.programme(start.cost, lower, upper)
        solution = solve_checked(programme, self._engine, self._quiet, start.basis)
        if solution.status is not Status.OPTIMAL:
            return
        if turn := directional_optimum(
            Optimum.of(programme, solution), shift, self._engine, self._quiet
        ):
            at, rate = turn
            value = at.value - length * rate
            self._analyse(replace(at, lower=start.lower, upper=start.upper, value=value), alike)

    def _go_to_corner(self, index: int, shift: Shift) -> None:
        at, reach = self._priced.pop(index), self._shifts.reach[index]
        if end := end_of_piece(at, shift, reach, self._engine, self._quiet):
            length = end[0]
        else:
            segments = along_bounds(at, shift, reach, self._engine, self._quiet)
            length = next(pieces(segments, reach)).length
        alike = np.append(index, self._same_supply(index, at))
        self.length[alike], self.done[alike] = length, True

    def _same_supply(self, index: int, at: Optimum) -> Ints:
        """The open rises in demand that are bound to end where this one does."""
        rises, net = np.flatnonzero(~self.done & (self._nodes >= 0)), at.network
        price = at.price[net.arcs + net.rows + self._nodes[rises]]
        rises = rises[abs(price - self.slope[rises]) <= at.price_noise]
        if index not in rises:
            return rises[:0]
        signatures = supply_signatures(at)
        return rises[signatures[self._nodes[rises]] == signatures[self._nodes[index]]]


def unmeetable_rises(at: Optimum, shifts: Shifts, engine: Engine, monitor: Monitor) -> Flags:
    """Shifts that one solve shows to have no plan, as where all supply is exactly used up.

    It meets all the rising demands as far as can be. Its prices are a Farkas certificate: any shift
    that they charge for is infeasible. The rest may or may not be.
    """
    net = at.network
    rising = np.flatnonzero(shifts.rising_nodes(net) >= 0)
    none = np.zeros(len(shifts), dtype=bool)
    if not len(rising):
        return none
    cone = replace(cone_of(at, shifts.take(rising).together()), cost=np.zeros(net.arcs))
    nodes = np.flatnonzero(cone.demand)
    cone = with_probes(cone, np.full_like(nodes, ROOT), nodes, 1.0, cone.demand[nodes])
    solution = solve_checked(cone, engine, monitor, at.basis)
    if solution.status is not Status.OPTIMAL:
        return none
    price = np.delete(prices_of(cone, solution), np.s_[net.arcs : cone.network.arcs])
    if ((price > NOISE) & (at.room_below > 0)).any():
        return none  # an artificial lower bound of the cone binds, so the prices prove nothing
    return np.asarray(price.clip(min=0) @ shifts.lower + price.clip(max=0) @ shifts.upper > _PROOF)
