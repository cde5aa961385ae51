"""The first linear piece of total cost for each of many shifts, with as few solves as will do.

1. Sensitivity analysis on today's basis settles most shifts without a solve.
2. For a shift that breaks that basis at once (degeneracy), solve its tangent cone. The new basis is
   tried on all the open shifts.
3. Where ties leave a slope's end unknown, find it on the optimal face (see ranging.py).
"""

import math
from dataclasses import replace

import numpy as np

from mpcplanner.arrays import Flags, Floats, Ints
from mpcplanner.engine.programme import ROOT
from mpcplanner.engine.solution import Engine, Status
from mpcplanner.memo import by_identity
from mpcplanner.planning.plan import Plan
from mpcplanner.planning.prices.optimum import (
    NOISE,
    Optimum,
    prices_of,
    scale_of,
    with_probes,
)
from mpcplanner.planning.prices.parametric import along_bounds, cone_of, directional_optimum, pieces
from mpcplanner.planning.prices.ranging import Face, supply_signatures
from mpcplanner.planning.prices.sensitivity import BasisAnalysis, Shifts
from mpcplanner.planning.solving import solve_checked
from mpcplanner.progress import Monitor

_BATCH = 8000  # shifts that are tried on a basis at a time
_FEW = 3  # so few shifts are solved sooner than a basis is factored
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
        self._is_shifted, self._nodes = shifts.moved(), shifts.rising_nodes(start.network)
        self.slope, self.length = np.full(len(shifts), np.nan), np.full(len(shifts), np.nan)
        self.done = np.zeros(len(shifts), dtype=bool)
        # The shifts whose end is unknown: by the basis that gave their slope, or else each alone.
        self._by_basis: list[tuple[Optimum, Ints]] = []
        self._alone: list[tuple[Optimum, int]] = []

    def find_slopes(self) -> None:
        at, may_be_saturated = self._start, True
        self._analyse(at, np.arange(len(self._shifts)))
        while len(left := np.flatnonzero(np.isnan(self.slope))):
            self._report()
            first, shift = left[0], self._shifts.take(left[:1]).together()
            if (turn := directional_optimum(at, shift, self._engine, self._quiet)) is None:
                self._settle(left[:1], math.inf)
                if may_be_saturated and len(left) > _FEW:
                    dead = unmeetable_rises(at, self._shifts.take(left), self._engine, self._quiet)
                    self._settle(left[dead], math.inf)
                    may_be_saturated = dead.sum() > _FEW
                continue
            at = turn[0]
            self._analyse(at, left)
            if np.isnan(self.slope[first]):
                self.slope[first], self.done[first] = at.slope(shift), not self._with_lengths
                self._alone += [(at, first)] * self._with_lengths

    def find_corners(self, solve_budget: Floats) -> None:
        solves = 0
        for at, which in self._by_basis:
            if not len(which := which[~self.done[which] & (solve_budget[which] > solves)]):
                continue
            shifts = self._shifts.take(which)
            face = Face(at, shifts, BasisAnalysis(at, self._is_shifted, self._quiet).rates(shifts))
            wanted = (
                n
                for n in np.argsort(-solve_budget[which], kind="stable").tolist()
                if not self.done[which[n]] and solve_budget[which[n]] > solves
            )
            for asked, settled, lengths in face.lengths(wanted, self._engine, self._quiet):
                self.length[which[settled]], self.done[which[settled]] = lengths, True
                self._share(which[asked], at)
                solves += math.isfinite(solve_budget[which[asked]])
                self._report()
        for at, index in self._alone:
            shift, reach = (
                self._shifts.take(np.array([index])).together(),
                self._shifts.reach[index],
            )
            if not self.done[index] and solve_budget[index] > solves:
                segments = along_bounds(at, shift, reach, self._engine, self._quiet)
                self.length[index], self.done[index] = next(pieces(segments, reach)).length, True
                solves += math.isfinite(solve_budget[index])
                self._report()
        self._report()

    def _report(self) -> None:
        done = int(np.count_nonzero(self.done))
        self._monitor.report("Working out exact prices", done, len(self.done))

    def _settle(self, which: Ints, slope: Floats | float) -> None:
        self.slope[which], self.length[which], self.done[which] = slope, 0.0, True

    def _analyse(self, at: Optimum, which: Ints) -> None:
        self._report()
        try:
            analysis = BasisAnalysis(at, self._is_shifted, self._quiet)
        except ValueError:
            return  # solving finds the same, only more slowly
        if not self._with_lengths:
            shifts = self._shifts.take(which)
            is_free = analysis.is_unhindered(shifts)
            self._settle(which[is_free], analysis.slopes(shifts)[is_free])
            which = which[~is_free]
        for first in range(0, len(which), _BATCH):
            self._report()
            batch = which[first : first + _BATCH]
            ranges = analysis.ranges(self._shifts.take(batch), self._with_lengths)
            self._settle(batch[ranges.is_infeasible], math.inf)
            holds = ranges.end > 0
            self.slope[batch[holds]], self.length[batch[holds]] = (
                ranges.slope[holds],
                ranges.end[holds],
            )
            self.done[batch[holds]] = ranges.is_corner[holds] | (not self._with_lengths)
        if len(unended := which[~np.isnan(self.slope[which]) & ~self.done[which]]):
            self._by_basis.append((at, unended))

    def _share(self, index: int, at: Optimum) -> None:
        """Settle the open rises in demand that are bound to end where this one does."""
        if self._nodes[index] < 0:
            return
        rises, net = np.append(np.flatnonzero(~self.done & (self._nodes >= 0)), index), at.network
        price = at.price[net.arcs + net.rows + self._nodes[rises]]
        rises = rises[abs(price - self.slope[rises]) <= at.price_noise]
        if index in rises:
            signatures = supply_signatures(at)
            alike = rises[signatures[self._nodes[rises]] == signatures[self._nodes[index]]]
            self.length[alike], self.done[alike] = self.length[index], True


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
