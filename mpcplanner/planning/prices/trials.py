"""What one basis proves about many shifts at once, without a solve."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from mpcplanner.arrays import Flags, Floats, Ints
from mpcplanner.engine.programme import Network
from mpcplanner.engine.solution import AT_UPPER, BASIC
from mpcplanner.planning.prices.optimum import NOISE, STILL, Optimum, Shift, states_of
from mpcplanner.planning.prices.responses import Responses

_SUSPECTS = 4  # the commonest obstacles, which are tested for being beyond relief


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

    def rising_nodes(self, network: Network) -> Ints:
        """For each shift, the node whose demand it raises, or -1."""
        raised = (self.lower[network.arcs + network.rows :] > 0).tocoo()
        nodes = np.full(len(self), -1)
        nodes[raised.col] = raised.row
        return nodes

    def together(self) -> Shift:
        return Shift(self.lower.sum(axis=1), self.upper.sum(axis=1))


@dataclass(frozen=True, eq=False)
class Trial:
    """Along each shift, the basis is optimal from `begin` to `end`, if that is any stretch."""

    slope: Floats
    begin: Floats
    end: Floats
    is_corner: Flags  # the slope is proved to change at the end
    is_dead_end: Flags  # the end is at 0, and no plan lies beyond it
    obstacle: Ints  # a variable that meets its bound at the end


class Prover:
    """A basis whose prices are optimal, at values that may break their bounds.

    Raises ValueError if what the engine gave cannot serve as one.
    """

    def __init__(self, at: Optimum, is_shifted: Flags) -> None:
        if at.basis is None:
            raise ValueError("There is no basis.")
        states = states_of(at.basis)
        self._at, self._basic, fixed = at, states == BASIC, at.lower == at.upper
        self._high = ~self._basic & np.where(fixed, at.held_up, states == AT_UPPER)
        self._low = ~self._basic & ~self._high
        off = np.where(self._high, at.upper, at.lower) - at.value
        if (abs(off[~self._basic]) > at.flow_noise).any():
            raise ValueError("The basis is that of another plan.")
        self._responses = Responses(at.basis)
        # The way that each variable can leave its bound. A balance never can.
        self._way = (self._low.astype(float) - self._high) * (~fixed | is_shifted)
        self._way[at.network.arcs + at.network.rows :] = 0.0
        self._free_moves: tuple[Flags, Flags] | None = None

    def trial(self, shifts: Shifts, with_corners: bool) -> Trial:
        at = self._at
        moves = _only(shifts.lower, self._low) + _only(shifts.upper, self._high)
        rates = self._responses.to(moves.tocsr()).tocsc()
        rising, falling = rates - shifts.upper, shifts.lower - rates  # towards each bound
        up, down = _steps(rising, at.room_above), _steps(falling, at.room_below)
        end = np.minimum(_least(rising, up), _least(falling, down))
        stuck_high, stuck_low = _stopping(rising, up, end), _stopping(falling, down, end)
        begin = np.maximum(
            _until_within(rising, at.value - at.upper, at.flow_noise),
            _until_within(falling, at.lower - at.value, at.flow_noise),
        )
        is_corner = end >= shifts.reach * (1 - NOISE)
        end = np.where(is_corner, shifts.reach, end)
        if with_corners and not is_corner.all():
            can_rise, can_fall = self._movable_for_nothing()
            is_corner |= (~can_fall @ stuck_high > 0) | (~can_rise @ stuck_low > 0)
        blocked = (begin == 0) & (end == 0)
        dead = self._hopeless(stuck_high, blocked, -1.0) | self._hopeless(stuck_low, blocked, 1.0)
        stuck, obstacle = stuck_high + stuck_low, np.full(len(shifts), -1)
        obstacle[_columns(stuck)] = stuck.indices
        slope = (at.price * at.held_down) @ shifts.lower + (at.price * at.held_up) @ shifts.upper
        return Trial(slope, begin, end, is_corner, dead, obstacle)

    def _hopeless(self, stuck: sparse.csc_array, among: Flags, relief: float) -> Flags:
        """The shifts stopped by a variable that no move at any price takes the `relief` way."""
        hopeless, counts = np.zeros(len(among), dtype=bool), stuck @ among.astype(float)
        obstacles = np.flatnonzero(counts)
        for variable in obstacles[np.argsort(-counts[obstacles])[:_SUSPECTS]]:
            is_basic = self._basic[variable]  # any other is stopped only where its bounds cross
            if not is_basic or (relief * self._way * self._responses.of(variable)).max() <= STILL:
                hopeless[_columns(stuck)[stuck.indices == variable]] = True
        return hopeless & among

    def _movable_for_nothing(self) -> tuple[Flags, Flags]:
        """Which basic variables can rise, and which can fall, by moves that cost nothing."""
        if self._free_moves is None:
            free = np.flatnonzero((self._way != 0) & ~self._at.held_down & ~self._at.held_up)
            entries = self._way[free], (free, np.arange(len(free)))
            rates = self._responses.to(sparse.csr_array(entries, (len(self._way), len(free))))
            rises, falls = (rates > 0).sum(axis=1) > 0, (rates < 0).sum(axis=1) > 0
            self._free_moves = self._basic & rises, self._basic & falls
        return self._free_moves


def _only(matrix: sparse.csc_array, rows: Flags) -> sparse.csc_array:
    data = matrix.data * rows[matrix.indices]
    return sparse.csc_array((data, matrix.indices, matrix.indptr), matrix.shape)


def _columns(matrix: sparse.csc_array) -> Ints:
    return np.repeat(np.arange(matrix.shape[1]), np.diff(matrix.indptr))


def _steps(closing: sparse.csc_array, room: Floats) -> Floats:
    """For each entry, how far its shift goes before that variable's room is used up."""
    steps = np.full(closing.nnz, np.inf)
    return np.divide(room[closing.indices], closing.data, out=steps, where=closing.data > STILL)


def _least(closing: sparse.csc_array, steps: Floats) -> Floats:
    least = np.full(closing.shape[1], np.inf)
    np.minimum.at(least, _columns(closing), steps)
    return least


def _stopping(closing: sparse.csc_array, steps: Floats, end: Floats) -> sparse.csc_array:
    columns = _columns(closing)
    stops = np.isfinite(steps) & (steps <= end[columns] * (1 + NOISE))
    entries = closing.indices[stops], columns[stops]
    return sparse.csc_array((np.ones(len(entries[0])), entries), closing.shape)


def _until_within(closing: sparse.csc_array, excess: Floats, noise: float) -> Floats:
    """How far each shift goes before every variable that is past this bound is back within it."""
    past = np.flatnonzero(excess > noise)
    returning = -closing[past].toarray()
    steps = np.full(returning.shape, np.inf)
    np.divide(excess[past, None], returning, out=steps, where=returning > STILL)
    return np.asarray(steps.max(axis=0, initial=0.0))
