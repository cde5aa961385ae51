"""The first linear piece of total cost for each of many shifts, with as few solves as will do.

Most need none. If a basis stays feasible as a shift starts, its price is the slope. If what then
stops it cannot be relieved by any move that costs nothing, that is where the piece ends. A shift
that no basis so far can start has its cone solved, and the new basis is tried on all that are left.
"""

import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from mpcplanner.arrays import Flags, Floats, Ints
from mpcplanner.engine.solution import AT_UPPER, BASIC, Engine
from mpcplanner.planning.prices.optimum import NOISE, STILL, Optimum, Shift, states_of
from mpcplanner.planning.prices.responses import Responses
from mpcplanner.planning.prices.walk import along_bounds, moved, turned
from mpcplanner.progress import Monitor

_BATCH = 8000  # shifts that are tried on a basis at a time


@dataclass(frozen=True, eq=False)
class Shifts:
    """Variables by shifts. `reach` is how far each figure can go and still be a valid input."""

    lower: sparse.csc_array
    upper: sparse.csc_array
    reach: Floats

    def __len__(self) -> int:
        return len(self.reach)

    def take(self, which: Ints) -> "Shifts":
        return Shifts(self.lower[:, which], self.upper[:, which], self.reach[which])

    def together(self) -> Shift:
        return Shift(self.lower.sum(axis=1), self.upper.sum(axis=1))


@dataclass(frozen=True, eq=False)
class _Trial:
    """What one basis shows of some shifts."""

    slope: Floats
    length: Floats  # 0 where the basis cannot start it
    is_whole: Flags  # the piece is proved to end there
    rates: sparse.csc_array
    stuck_high: sparse.csc_array  # variables by shifts: what stops each, on its upper bound
    stuck_low: sparse.csc_array


def first_pieces(
    start: Optimum, shifts: Shifts, engine: Engine, monitor: Monitor, with_lengths: bool = True
) -> tuple[Floats, Floats]:
    """Each shift's slope, inf where no plan lies that way, and how far the slope holds."""
    return _Search(start, shifts, engine, monitor, with_lengths).run()


class _Search:
    def __init__(
        self, start: Optimum, shifts: Shifts, engine: Engine, monitor: Monitor, with_lengths: bool
    ) -> None:
        self._start, self._shifts, self._engine = start, shifts, engine
        self._monitor, self._with_lengths = monitor, with_lengths
        self._slope, self._length = np.full(len(shifts), np.nan), np.zeros(len(shifts))
        self._is_shifted = (abs(shifts.lower) + abs(shifts.upper)).sum(axis=1) > 0

    def run(self) -> tuple[Floats, Floats]:
        at = self._start
        self._try(at)
        while len(left := self._left()):
            first = left[:1]
            shift = self._shifts.take(first).together()
            if (turn := turned(at, shift, self._engine, self._monitor.silent())) is None:
                self._slope[first] = math.inf
                continue
            at = turn[0]
            self._try(at)
            if np.isnan(self._slope[first]).any():
                self._slope[first] = at.slope(shift)
                self._finish(int(first[0]), at)
        return self._slope, np.minimum(self._length, self._shifts.reach)

    def _left(self) -> Ints:
        left = np.flatnonzero(np.isnan(self._slope))
        total = len(self._shifts)
        self._monitor.report("Working out exact prices", total - len(left), total)
        return left

    def _try(self, at: Optimum) -> None:
        basis = None
        with suppress(ValueError):
            basis = _BasisAt(at, self._is_shifted)
        left = self._left()
        for first in range(0, len(left) if basis else 0, _BATCH):
            assert basis is not None
            which = left[first : first + _BATCH]
            trial = basis.trial(self._shifts.take(which), self._with_lengths)
            self._length[which] = trial.length
            self._slope[which[basis.dead_ends(trial)]] = math.inf
            unproved = (trial.length > 0) & ~trial.is_whole & self._with_lengths
            proved = (trial.length > 0) & ~unproved
            self._slope[which[proved]] = trial.slope[proved]
            for position in np.flatnonzero(unproved):
                self._left()
                self._slope[which[position]] = trial.slope[position]
                self._finish(int(which[position]), at, trial.rates[:, [position]].toarray()[:, 0])

    def _finish(self, index: int, at: Optimum, rate: Floats | None = None) -> None:
        """Walk on from the length that is known, for as long as the slope stays the same."""
        if not self._with_lengths:
            return
        shift = self._shifts.take(np.array([index])).together()
        known = self._length[index]
        if rate is not None:
            at = moved(at, shift, rate, known)
        walk = along_bounds(at, shift, self._engine, self._monitor.silent())
        for stretch in walk:
            if abs(stretch.slope - self._slope[index]) > max(stretch.noise, at.price_noise):
                break
            known += stretch.length
            if known >= self._shifts.reach[index]:
                break
        self._length[index] = known


class _BasisAt:
    """An optimal basis at the plan. Raises ValueError if the engine's cannot serve as one."""

    def __init__(self, at: Optimum, is_shifted: Flags) -> None:
        if at.basis is None:
            raise ValueError("There is no basis.")
        states = states_of(at.basis)
        outside, fixed = states != BASIC, at.lower == at.upper
        self._at = at
        self._high = outside & np.where(fixed, at.held_up, states == AT_UPPER)
        self._low = outside & ~self._high
        if at.room_above[self._high].any() or at.room_below[self._low].any():
            raise ValueError("The basis is that of another plan.")
        self._responses = Responses(at.basis)
        # The way that each variable can leave its bound. A balance never can.
        self._way = (self._low.astype(float) - self._high) * (~fixed | is_shifted)
        self._way[at.network.arcs + at.network.rows :] = 0.0

    def trial(self, shifts: Shifts, with_ends: bool) -> _Trial:
        at = self._at
        moves = _rows(shifts.lower, self._low) + _rows(shifts.upper, self._high)
        rates = self._responses.to(moves.tocsr()).tocsc()
        to_upper = _steps(rates - shifts.upper, at.room_above)
        to_lower = _steps(shifts.lower - rates, at.room_below)
        length = np.minimum(_least(*to_upper), _least(*to_lower))
        stuck_high, stuck_low = _stopping(*to_upper, length), _stopping(*to_lower, length)
        is_whole = length >= shifts.reach * (1 - NOISE)
        if with_ends and not is_whole.all():
            can_rise, can_fall = self._free_moves()
            is_whole |= (~can_fall @ stuck_high > 0) | (~can_rise @ stuck_low > 0)
        slope = (at.price * at.held_down) @ shifts.lower + (at.price * at.held_up) @ shifts.upper
        length = np.where(length >= shifts.reach * (1 - NOISE), shifts.reach, length)
        return _Trial(slope, length, is_whole, rates, stuck_high, stuck_low)

    def dead_ends(self, trial: _Trial) -> Flags:
        """The shifts that cannot start because of a variable that nothing at all can relieve."""
        dead = np.zeros(len(trial.length), dtype=bool)
        blocked = trial.length == 0
        for stuck, relief in ((trial.stuck_high, -1.0), (trial.stuck_low, 1.0)):
            stuck = stuck.tocsr()
            counts = stuck @ blocked.astype(float)
            for variable in np.argsort(-counts)[: min(4, np.count_nonzero(counts))]:
                crossed = self._low[variable] or self._high[variable]
                if crossed or (relief * self._way * self._responses.of(variable)).max() <= STILL:
                    dead[stuck[[variable]].indices] = True
        return dead & blocked

    def _free_moves(self) -> tuple[Flags, Flags]:
        """Which basic variables can rise, and which can fall, by moves that cost nothing."""
        free = np.flatnonzero((self._way != 0) & ~self._at.held_down & ~self._at.held_up)
        shape = len(self._way), len(free)
        moves = sparse.csr_array((self._way[free], (free, np.arange(len(free)))), shape)
        rates = self._responses.to(moves)
        basic = ~(self._low | self._high)
        return basic & ((rates > 0).sum(axis=1) > 0), basic & ((rates < 0).sum(axis=1) > 0)


def _rows(matrix: sparse.csc_array, kept: Flags) -> sparse.csc_array:
    data = matrix.data * kept[matrix.indices]
    return sparse.csc_array((data, matrix.indices, matrix.indptr), matrix.shape)


def _steps(closing: sparse.csc_array, room: Floats) -> tuple[sparse.csc_array, Floats]:
    """For each entry, how far its shift goes before that variable's room is used up."""
    steps = np.full(closing.nnz, np.inf)
    np.divide(room[closing.indices], closing.data, out=steps, where=closing.data > STILL)
    return closing, steps


def _columns(matrix: sparse.csc_array) -> Ints:
    return np.repeat(np.arange(matrix.shape[1]), np.diff(matrix.indptr))


def _least(closing: sparse.csc_array, steps: Floats) -> Floats:
    least = np.full(closing.shape[1], np.inf)
    np.minimum.at(least, _columns(closing), steps)
    return least


def _stopping(closing: sparse.csc_array, steps: Floats, length: Floats) -> sparse.csc_array:
    columns = _columns(closing)
    stops = np.isfinite(steps) & (steps <= length[columns] * (1 + NOISE))
    entries = closing.indices[stops], columns[stops]
    return sparse.csc_array((np.ones(len(entries[0])), entries), closing.shape)
