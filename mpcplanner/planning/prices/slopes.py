"""The first linear piece of total cost for each of many shifts, with as few solves as will do.

Most need none. If a basis stays feasible as a shift starts, its price is the slope. If what then
stops it cannot be relieved by any move that costs nothing, that is where the piece ends. Otherwise
one shift has its cone solved, and the new basis is tried on all that were stopped in the same way.
Where ties are so many that this does not pay, each piece's end is found by a solve of its own.
"""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from mpcplanner.arrays import Floats, Ints
from mpcplanner.engine.solution import Engine, EngineError, Status
from mpcplanner.planning.prices.leap import leap, supply_marks
from mpcplanner.planning.prices.optimum import NOISE, Optimum, Shift, programme_of
from mpcplanner.planning.prices.saturation import saturated
from mpcplanner.planning.prices.trials import Prover, Shifts, Trial
from mpcplanner.planning.prices.walk import along_bounds, pieces, turned
from mpcplanner.planning.solving import solve_checked
from mpcplanner.progress import Monitor

_BATCH = 8000  # shifts that are tried on a basis at a time
_FEW = 3  # so few shifts are solved sooner than a basis is factored
_TRIES = 8  # at sharing a basis, before it has to have paid


def first_pieces(
    start: Optimum, shifts: Shifts, engine: Engine, monitor: Monitor, patience: Floats | None
) -> tuple[Floats, Floats]:
    """Each shift's slope, inf where no plan lies that way, and how far the slope holds.

    A length that needs solves is left NaN once as many as its `patience` have been solved for.
    With no patience, no lengths are sought.
    """
    search = _Search(start, shifts, engine, monitor, patience is not None)
    search.find_slopes()
    if patience is not None:
        search.find_corners(patience)
    return search.slope, np.where(search.done, np.minimum(search.length, shifts.reach), np.nan)


class _Search:
    def __init__(
        self, start: Optimum, shifts: Shifts, engine: Engine, monitor: Monitor, with_lengths: bool
    ) -> None:
        self._start, self._shifts, self._engine = start, shifts, engine
        self._monitor, self._quiet, self._with_lengths = monitor, monitor.silent(), with_lengths
        self._is_shifted = (abs(shifts.lower) + abs(shifts.upper)).sum(axis=1) > 0
        self.slope = np.full(len(shifts), np.nan)
        self.length = np.zeros(len(shifts))  # as far as the slope is known to hold
        self._obstacle, self._nodes = np.full(len(shifts), -1), shifts.rising_nodes(start.network)
        self._priced: dict[int, Optimum] = {}  # the prices that gave each open shift its slope
        self.done = np.zeros(len(shifts), dtype=bool)

    def find_slopes(self) -> None:
        at, may_be_saturated = self._start, True
        self._try(at, np.arange(len(self._shifts)))
        while len(left := np.flatnonzero(np.isnan(self.slope))):
            self._report()
            first, shift = left[0], self._shifts.take(left[:1]).together()
            if (turn := turned(at, shift, self._engine, self._quiet)) is None:
                self.slope[first], self.done[first] = math.inf, True
                if may_be_saturated and len(left) > _FEW:
                    dead = left[saturated(at, self._shifts.take(left), self._engine, self._quiet)]
                    self.slope[dead], self.done[dead] = math.inf, True
                    may_be_saturated = len(dead) > _FEW
                continue
            at = turn[0]
            self._try(at, left)
            if np.isnan(self.slope[first]):
                self.slope[first], self.done[first] = at.slope(shift), not self._with_lengths
                self._priced[first] = at

    def find_corners(self, patience: Floats) -> None:
        solved_for, credit = 0, float(_TRIES)
        while len(left := np.flatnonzero(~self.done & (patience > solved_for))):
            self._report()
            first = left[patience[left].argmax()]
            shift = self._shifts.take(np.array([first])).together()
            alike = left[self._obstacle[left] == self._obstacle[first]]
            if credit > 0 and len(alike) > _FEW:
                with suppress(EngineError):  # it is only a short cut
                    self._share_next_basis(shift, self.length[first], alike)
                credit += np.count_nonzero(self.done[alike]) / _FEW - 1
            if not self.done[first]:
                self._go_to_corner(first, shift)
            solved_for += math.isfinite(patience[first])
        self._report()

    def _report(self) -> None:
        done = int(np.count_nonzero(self.done))
        self._monitor.report("Working out exact prices", done, len(self.done))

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
        self.done[which] |= is_dead_end | turns | ends
        self._priced.update(dict.fromkeys(which[starts & ~ends].tolist(), at))

    def _share_next_basis(self, shift: Shift, length: float, alike: Ints) -> None:
        """Find the basis that follows this far along one shift, and try it on the others."""
        start = self._start
        lower, upper = start.lower + length * shift.lower, start.upper + length * shift.upper
        programme = programme_of(start.network, start.cost, lower, upper)
        solution = solve_checked(programme, self._engine, self._quiet, start.basis)
        if solution.status is not Status.OPTIMAL:
            return
        if turn := turned(Optimum.of(programme, solution), shift, self._engine, self._quiet):
            at, rate = turn
            value = at.value - length * rate
            self._try(replace(at, lower=start.lower, upper=start.upper, value=value), alike)

    def _go_to_corner(self, index: int, shift: Shift) -> None:
        at, reach = self._priced.pop(index), self._shifts.reach[index]
        if end := leap(at, shift, reach, self._engine, self._quiet):
            length = end[0]
        else:
            walk = along_bounds(at, shift, reach, self._engine, self._quiet)
            length = next(pieces(walk, reach)).length
        alike = np.append(index, self._twins(index, at))
        self.length[alike], self.done[alike] = length, True

    def _twins(self, index: int, at: Optimum) -> Ints:
        """The open rises in demand that are bound to end where this one does."""
        rises, net = np.flatnonzero(~self.done & (self._nodes >= 0)), at.network
        price = at.price[net.arcs + net.rows + self._nodes[rises]]
        rises = rises[abs(price - self.slope[rises]) <= at.price_noise]
        if index not in rises:
            return rises[:0]
        marks = supply_marks(at)
        return rises[marks[self._nodes[rises]] == marks[self._nodes[index]]]
