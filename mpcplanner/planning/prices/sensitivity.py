"""Sensitivity analysis: how far one basis stays optimal along each of many shifts, with no solve.

The tableau gives each basic variable's rate of change, and a ratio test the first to meet a bound.
That is a corner of total cost unless a pivot at no cost can move the blocking variable back.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from mpcplanner.arrays import Flags, Floats, Ints
from mpcplanner.engine.programme import Network
from mpcplanner.engine.solution import AT_UPPER, BASIC, Basis
from mpcplanner.memo import by_identity
from mpcplanner.planning.neumann import NeumannSeries
from mpcplanner.planning.prices.optimum import NOISE, ZERO_RATE, Optimum, Shift, states_of
from mpcplanner.progress import Monitor

_BLOCK = 1_000_000  # dense entries at a time


class Tableau:
    """How basic variables change as the others move. Raises ValueError for a singular basis.

    Most of a basis is trees, in which a node's change passes from arc to arc towards the trunk.
    Only the rest, its core, is factored, so thousands of demands share a few solves.
    """

    def __init__(self, net: Network, basis: Basis) -> None:
        from scipy.sparse.linalg import splu

        self._arcs = net.arcs
        self._basic = states_of(basis) == BASIC
        self._matrix = sparse.vstack([net.coupling, net.matrix[: net.nodes]], format="csr")
        arcs, rows = (
            np.flatnonzero(self._basic[: net.arcs]),
            np.flatnonzero(~self._basic[net.arcs :]),
        )
        if len(arcs) != len(rows):
            raise ValueError("The basis is not square.")
        square = self._matrix[rows][:, arcs]
        tree_rows, tree_columns = _trees(square)
        core_rows = np.delete(np.arange(len(rows)), tree_rows)
        core_columns = np.delete(np.arange(len(arcs)), tree_columns)
        self._tree_rows, self._core_rows = rows[tree_rows], rows[core_rows]
        self._tree_arcs, self._core_arcs = arcs[tree_columns], arcs[core_columns]
        trees, core = square[tree_rows][:, tree_columns], square[core_rows]
        self._scale = sparse.diags_array(1 / trees.diagonal(), format="csr")
        self._inwards = NeumannSeries(-(self._scale @ sparse.tril(trees, -1, format="csr")))
        self._passed_on = core[:, tree_columns]
        try:
            self._factors = splu(core[:, core_columns].tocsc())
        except RuntimeError as error:
            raise ValueError("The basis is singular.") from error

    def columns(self, moves: sparse.csr_array, monitor: Monitor | None = None) -> sparse.csr_array:
        """Variables by moves, in and out. Only variables outside the basis may be moved."""
        arcs, monitor = moves[: self._arcs], monitor or Monitor()
        wanted = moves[self._arcs :] - self._matrix @ arcs
        trees = self._inwards.times(self._scale @ wanted[self._tree_rows])
        monitor.checkpoint()
        core = self._solve(wanted[self._core_rows] - self._passed_on @ trees, monitor)
        basic = sparse.vstack([trees, core], format="csr").tocoo()
        at = np.concatenate([self._tree_arcs, self._core_arcs])[basic.row]
        monitor.checkpoint()
        arcs = arcs + sparse.csr_array((basic.data, (at, basic.col)), arcs.shape)
        monitor.checkpoint()
        return cleaned(sparse.vstack([arcs, self._matrix @ arcs], format="csr"))

    def row(self, variable: int) -> Floats:
        """How one basic variable changes with a unit rise of each variable outside the basis."""
        weights = np.zeros(len(self._basic))
        weights[variable] = 1.0
        return self.sum_of_rows(weights)

    def sum_of_rows(self, of_basic: Floats) -> Floats:
        """The same for a weighted sum of basic variables."""
        weights = of_basic[: self._arcs] + of_basic[self._arcs :] @ self._matrix
        rows = np.zeros(self._matrix.shape[0])
        rows[self._core_rows] = core = self._factors.solve(weights[self._core_arcs], "T")
        left = weights[self._tree_arcs] - core @ self._passed_on
        rows[self._tree_rows] = self._scale @ self._inwards.transposed_times(left)
        return np.where(self._basic, 0.0, np.concatenate([weights - rows @ self._matrix, rows]))

    def _solve(self, wanted: sparse.csr_array, monitor: Monitor) -> sparse.csr_array:
        """By the columns wanted, or by the rows that they touch where those are fewer."""
        size = wanted.shape[0]
        touched = np.flatnonzero(np.diff(wanted.indptr))
        if not len(touched):
            return wanted
        by_rows = len(touched) < wanted.shape[1]
        sides = sparse.eye_array(size, format="csc")[:, touched] if by_rows else wanted.tocsc()
        step = max(1, _BLOCK // size)
        blocks = []
        for start in range(0, sides.shape[1], step):
            solved = self._factors.solve(sides[:, start : start + step].toarray(order="F"))
            blocks.append(cleaned(sparse.csr_array(solved)))
            monitor.checkpoint()
        answer = sparse.hstack(blocks, format="csr")
        return answer @ wanted[touched] if by_rows else answer


@by_identity
def _tableau(network: Network, basis: Basis) -> Tableau:
    return Tableau(network, basis)


def _trees(square: sparse.csr_array) -> tuple[Ints, Ints]:
    """Rows and their columns, leaves first, in an order that makes a lower triangle of them."""
    by_column, size = square.tocsc(), square.shape[0]
    counts = np.diff(square.indptr)
    # The sum of the columns left in a row is, once only one is left, that column.
    sums = np.bincount(np.repeat(np.arange(size), counts), square.indices, size).astype(int)
    rows, columns = [np.arange(0)], [np.arange(0)]
    leaves = np.flatnonzero(counts == 1)
    while len(leaves):
        gone, first = np.unique(sums[leaves], return_index=True)
        rows.append(leaves[first])
        columns.append(gone)
        entries = by_column[:, gone].tocoo()
        np.subtract.at(counts, entries.row, 1)
        np.subtract.at(sums, entries.row, gone[entries.col])
        leaves = np.unique(entries.row[counts[entries.row] == 1])
    return np.concatenate(rows), np.concatenate(columns)


def cleaned(matrix: sparse.csr_array) -> sparse.csr_array:
    matrix.data[abs(matrix.data) <= ZERO_RATE] = 0.0
    matrix.eliminate_zeros()
    return matrix


_BLOCKERS_TESTED = 4  # the commonest blockers, whose rows of the tableau are looked at


@dataclass(frozen=True, eq=False)
class Shifts:
    """Variables by shifts. `reach` is how far each figure can go and still be a valid input."""

    lower: sparse.csc_array
    upper: sparse.csc_array
    reach: Floats

    @classmethod
    def of(
        cls, shape: tuple[int, int], variable: Ints, shift: Ints, lower: Floats, upper: Floats
    ) -> "Shifts":
        """From how far each variable's bounds move in each shift. They have no end."""
        sides = [
            sparse.csc_array((move[move != 0], (variable[move != 0], shift[move != 0])), shape)
            for move in (lower, upper)
        ]
        return cls(sides[0], sides[1], np.full(shape[1], np.inf))

    def __len__(self) -> int:
        return len(self.reach)

    def take(self, which: Ints) -> "Shifts":
        return Shifts(self.lower[:, which], self.upper[:, which], self.reach[which])

    def normalised(self, scale: Floats) -> tuple["Shifts", Floats]:
        """For variables times `scale`, each shift divided by its largest move; and those moves."""
        sides = [(side, side.data * scale[side.indices]) for side in (self.lower, self.upper)]
        size = np.zeros(len(self))
        for side, moves in sides:
            np.maximum.at(size, _columns(side), abs(moves))
        size[size == 0] = 1.0
        lower, upper = (
            sparse.csc_array((moves / size[_columns(side)], side.indices, side.indptr), side.shape)
            for side, moves in sides
        )
        return Shifts(lower, upper, self.reach * size), size

    def moved(self) -> Flags:
        """The variables whose bounds any of them moves."""
        moved = np.zeros(self.lower.shape[0], dtype=bool)
        moved[self.lower.indices] = moved[self.upper.indices] = True
        return moved

    def rising_nodes(self, network: Network) -> Ints:
        """For each shift, the node whose demand it raises, or -1."""
        raised = (self.lower[network.arcs + network.rows :] > 0).tocoo()
        nodes = np.full(len(self), -1)
        nodes[raised.col] = raised.row
        return nodes

    def together(self) -> Shift:
        return Shift(self.lower.sum(axis=1), self.upper.sum(axis=1))


@dataclass(frozen=True, eq=False)
class BasisRanges:
    """Along each shift, the basis is optimal as far as `end`, which may be 0."""

    slope: Floats
    end: Floats
    is_corner: Flags  # the slope is proved to change at the end
    is_infeasible: Flags  # the end is at 0, and no plan lies beyond it


class BasisAnalysis:
    """An optimal basis.

    Raises ValueError if what the engine gave cannot serve as one.
    """

    def __init__(self, at: Optimum, is_shifted: Flags, monitor: Monitor | None = None) -> None:
        if at.basis is None:
            raise ValueError("There is no basis.")
        states = states_of(at.basis)
        self._at, self._basic, fixed = at, states == BASIC, at.lower == at.upper
        self._high = ~self._basic & np.where(fixed, at.fixed_at_upper, states == AT_UPPER)
        self._low = ~self._basic & ~self._high
        off = np.where(self._high, at.upper, at.lower) - at.value
        if (abs(off[~self._basic]) > at.flow_noise).any():
            raise ValueError("The basis is that of another plan.")
        self._tableau, self._monitor = _tableau(at.network, at.basis), monitor or Monitor()
        # The way that each variable can leave its bound. A balance never can.
        self._way = (self._low.astype(float) - self._high) * (~fixed | is_shifted)
        self._way[at.network.arcs + at.network.rows :] = 0.0
        self._free_moves: tuple[Flags, Flags] | None = None

    def rates(self, shifts: Shifts) -> sparse.csc_array:
        """Variables by shifts: how each changes while this basis holds."""
        moves = _only(shifts.lower, self._low) + _only(shifts.upper, self._high)
        return self._tableau.columns(moves.tocsr(), self._monitor).tocsc()

    def is_unhindered(self, shifts: Shifts) -> Flags:
        """The shifts that bring no variable nearer to a bound that it is on, nor away from one.

        One sum of such variables with random weights shows it for all shifts at once.
        """
        at, random = self._at, np.random.default_rng(0)
        high, low = (
            (room == 0) * random.uniform(1, 2, len(room)) for room in (at.room_above, at.room_below)
        )
        change = self._tableau.sum_of_rows((high + low) * self._basic) + (high + low) * ~self._basic
        moved = (change * self._low - low) @ shifts.lower + (
            change * self._high - high
        ) @ shifts.upper
        return np.asarray(abs(moved) <= 10 * ZERO_RATE)

    def slopes(self, shifts: Shifts) -> Floats:
        at = self._at
        floors, ceilings = at.price * at.fixed_at_lower, at.price * at.fixed_at_upper
        return np.asarray(floors @ shifts.lower + ceilings @ shifts.upper)

    def ranges(self, shifts: Shifts, with_corners: bool) -> BasisRanges:
        at, rates = self._at, self.rates(shifts)
        rising, falling = rates - shifts.upper, shifts.lower - rates  # towards each bound
        self._monitor.checkpoint()
        up, down = _steps(rising, at.room_above), _steps(falling, at.room_below)
        end = np.minimum(_least(rising, up), _least(falling, down))
        self._monitor.checkpoint()
        stuck_high, stuck_low = _stopping(rising, up, end), _stopping(falling, down, end)
        is_corner = end >= shifts.reach * (1 - NOISE)
        end = np.where(is_corner, shifts.reach, end)
        if with_corners and not is_corner.all():
            can_rise, can_fall = self._movable_at_no_cost()
            is_corner |= (~can_fall @ stuck_high > 0) | (~can_rise @ stuck_low > 0)
        blocked = end == 0
        dead = self._proved_infeasible(stuck_high, blocked, -1.0) | self._proved_infeasible(
            stuck_low, blocked, 1.0
        )
        return BasisRanges(self.slopes(shifts), end, is_corner, dead)

    def _proved_infeasible(self, stuck: sparse.csc_array, among: Flags, back: float) -> Flags:
        """The shifts blocked by a variable that no pivot can move back (up if `back` is 1).

        This is the dual simplex's test for infeasibility: no entering variable.
        """
        proved, counts = np.zeros(len(among), dtype=bool), stuck @ among.astype(float)
        blockers = np.flatnonzero(counts)
        for variable in blockers[np.argsort(-counts[blockers])[:_BLOCKERS_TESTED]]:
            is_basic = self._basic[variable]  # a nonbasic one blocks only where its bounds cross
            if not is_basic or (back * self._way * self._tableau.row(variable)).max() <= ZERO_RATE:
                proved[_columns(stuck)[stuck.indices == variable]] = True
        return proved & among

    def _movable_at_no_cost(self) -> tuple[Flags, Flags]:
        """Which basic variables can rise, and which can fall, by moves that cost nothing."""
        if self._free_moves is None:
            free = np.flatnonzero(
                (self._way != 0) & ~self._at.fixed_at_lower & ~self._at.fixed_at_upper
            )
            entries = self._way[free], (free, np.arange(len(free)))
            moves = sparse.csr_array(entries, (len(self._way), len(free)))
            rates = self._tableau.columns(moves, self._monitor)
            rises, falls = (rates > 0).sum(axis=1) > 0, (rates < 0).sum(axis=1) > 0
            self._free_moves = self._basic & rises, self._basic & falls
        return self._free_moves


def _only(matrix: sparse.csc_array, rows: Flags) -> sparse.csc_array:
    data = matrix.data * rows[matrix.indices]
    return sparse.csc_array((data, matrix.indices, matrix.indptr), matrix.shape)


def _columns(matrix: sparse.csc_array) -> Ints:
    return np.repeat(np.arange(matrix.shape[1]), np.diff(matrix.indptr))


def ratio_test(
    rising: sparse.csc_array, falling: sparse.csc_array, above: Floats, below: Floats
) -> Floats:
    """How far each shift goes before a variable uses up the room above it or below it."""
    return np.minimum(
        _least(rising, _steps(rising, above)), _least(falling, _steps(falling, below))
    )


def _steps(closing: sparse.csc_array, room: Floats) -> Floats:
    """For each entry, how far its shift goes before that variable's room is used up."""
    steps = np.full(closing.nnz, np.inf)
    return np.divide(room[closing.indices], closing.data, out=steps, where=closing.data > ZERO_RATE)


def _least(closing: sparse.csc_array, steps: Floats) -> Floats:
    least = np.full(closing.shape[1], np.inf)
    np.minimum.at(least, _columns(closing), steps)
    return least


def _stopping(closing: sparse.csc_array, steps: Floats, end: Floats) -> sparse.csc_array:
    columns = _columns(closing)
    stops = np.isfinite(steps) & (steps <= end[columns] * (1 + NOISE))
    entries = closing.indices[stops], columns[stops]
    return sparse.csc_array((np.ones(len(entries[0])), entries), closing.shape)
