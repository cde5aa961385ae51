"""The first linear piece of total cost for each of many shifts, with as few solves as will do.

Most need none. If a basis stays feasible as a shift starts, its price is the slope. If what then
stops it cannot be relieved by any move that costs nothing, that is where the piece ends. Otherwise
one shift has its cone solved, and the new basis is tried on all that were stopped in the same way.
"""

import math
from dataclasses import replace

import numpy as np

from mpcplanner.arrays import Floats, Ints
from mpcplanner.engine.solution import Engine, Status
from mpcplanner.planning.prices.optimum import NOISE, Optimum, Shift, programme_of
from mpcplanner.planning.prices.saturation import saturated
from mpcplanner.planning.prices.trials import Prover, Shifts, Trial
from mpcplanner.planning.prices.walk import along_bounds, turned
from mpcplanner.planning.solving import solve_checked
from mpcplanner.progress import Monitor

_BATCH = 8000  # shifts that are tried on a basis at a time
_FEW = 3  # so few shifts are solved sooner than a basis is factored


def first_pieces(
    start: Optimum, shifts: Shifts, engine: Engine, monitor: Monitor, with_lengths: bool = True
) -> tuple[Floats, Floats]:
    """Each shift's slope, inf where no plan lies that way, and how far the slope holds."""
    search = _Search(start, shifts, engine, monitor, with_lengths)
    search.find_slopes()
    search.find_corners()
    return search.slope, np.minimum(search.length, shifts.reach)


class _Search:
    def __init__(
        self, start: Optimum, shifts: Shifts, engine: Engine, monitor: Monitor, with_lengths: bool
    ) -> None:
        self._start, self._shifts, self._engine = start, shifts, engine
        self._monitor, self._quiet, self._with_lengths = monitor, monitor.silent(), with_lengths
        self._is_shifted = (abs(shifts.lower) + abs(shifts.upper)).sum(axis=1) > 0
        self.slope = np.full(len(shifts), np.nan)
        self.length = np.zeros(len(shifts))  # as far as the slope is known to hold
        self._obstacle = np.full(len(shifts), -1)
        self._done = np.zeros(len(shifts), dtype=bool)

    def find_slopes(self) -> None:
        at, may_be_saturated = self._start, True
        self._try(at, np.arange(len(self._shifts)))
        while len(left := np.flatnonzero(np.isnan(self.slope))):
            self._report()
            first, shift = left[0], self._shifts.take(left[:1]).together()
            if (turn := turned(at, shift, self._engine, self._quiet)) is None:
                self.slope[first], self._done[first] = math.inf, True
                if may_be_saturated and len(left) > _FEW:
                    dead = left[saturated(at, self._shifts.take(left), self._engine, self._quiet)]
                    self.slope[dead], self._done[dead] = math.inf, True
                    may_be_saturated = len(dead) > _FEW
                continue
            at = turn[0]
            self._try(at, left)
            if np.isnan(self.slope[first]):
                self.slope[first], self._done[first] = at.slope(shift), not self._with_lengths

    def find_corners(self) -> None:
        while len(left := np.flatnonzero(~self._done)):
            self._report()
            first, shift = left[0], self._shifts.take(left[:1]).together()
            known, alike = self.length[first], left[self._obstacle[left] == self._obstacle[first]]
            at = self._optimum_at(shift, known)
            if at and len(alike) > _FEW and (turn := turned(at, shift, self._engine, self._quiet)):
                at, rate = turn
                start, value = self._start, at.value - known * rate
                self._try(replace(at, lower=start.lower, upper=start.upper, value=value), alike)
            if self.length[first] == known and not self._done[first]:
                self._walk_on(first, shift, at)
        self._report()

    def _report(self) -> None:
        done = int(np.count_nonzero(self._done))
        self._monitor.report("Working out exact prices", done, len(self._done))

    def _try(self, at: Optimum, which: Ints) -> None:
        try:
            prover = Prover(at, self._is_shifted)
        except ValueError:
            return  # solving finds the same, only more slowly
        for first in range(0, len(which), _BATCH):
            self._report()
            batch = which[first : first + _BATCH]
            self._learn(batch, prover.trial(self._shifts.take(batch), self._with_lengths), at)

    def _learn(self, which: Ints, trial: Trial, at: Optimum) -> None:
        slope, known = self.slope[which], self.length[which]
        starts = np.isnan(slope) & (trial.begin == 0) & (trial.end > 0)
        slope = np.where(starts, trial.slope, slope)
        # Cost is convex, so a later stretch of the same slope carries the piece through to it.
        same = abs(trial.slope - slope) <= max(at.price_noise, self._start.price_noise)
        holds = np.isfinite(trial.begin) & (trial.begin <= trial.end) & (trial.end > 0)
        extends = holds & same & (trial.end >= known)
        adjoins = (trial.begin <= known * (1 + NOISE)) & (trial.end > known * (1 + 2 * NOISE))
        turns = holds & ~same & ~np.isnan(slope) & adjoins
        is_dead_end = np.isnan(slope) & trial.is_dead_end

        self.slope[which] = np.where(is_dead_end, math.inf, slope)
        self.length[which[extends]] = trial.end[extends]
        self._obstacle[which[extends]] = trial.obstacle[extends]
        ends = extends & trial.is_corner if self._with_lengths else extends
        self._done[which] |= is_dead_end | turns | ends

    def _optimum_at(self, shift: Shift, length: float) -> Optimum | None:
        """None where rounding has put it just past the last plan."""
        start = self._start
        if not length:
            return start
        lower, upper = start.lower + length * shift.lower, start.upper + length * shift.upper
        programme = programme_of(start.network, start.cost, lower, upper)
        solution = solve_checked(programme, self._engine, self._quiet, start.basis)
        return Optimum.of(programme, solution) if solution.status is Status.OPTIMAL else None

    def _walk_on(self, index: int, shift: Shift, at: Optimum | None) -> None:
        self._done[index] = True
        for stretch in along_bounds(at, shift, self._engine, self._quiet) if at else ():
            if abs(stretch.slope - self.slope[index]) > max(stretch.noise, self._start.price_noise):
                return
            self.length[index] += stretch.length
            if self.length[index] >= self._shifts.reach[index]:
                return
