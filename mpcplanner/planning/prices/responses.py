"""How the basic variables of one basis answer a move of the others, for many moves at once."""

import numpy as np
from scipy import sparse

from mpcplanner.arrays import Floats, Ints
from mpcplanner.engine.solution import BASIC, Basis
from mpcplanner.planning.prices.optimum import STILL, states_of
from mpcplanner.planning.series import Series

_BLOCK = 4_000_000  # dense entries at a time


class Responses:
    """Raises ValueError for a basis that is not square, or singular.

    Most of a basis is trees, in which a node's change passes from arc to arc towards the trunk.
    Only the rest, its core, is factored, so thousands of demands share a few solves.
    """

    def __init__(self, basis: Basis) -> None:
        from scipy.sparse.linalg import splu

        net = basis.network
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
        core_rows = np.setdiff1d(np.arange(len(rows)), tree_rows)
        core_columns = np.setdiff1d(np.arange(len(arcs)), tree_columns)
        self._tree_rows, self._core_rows = rows[tree_rows], rows[core_rows]
        self._tree_arcs, self._core_arcs = arcs[tree_columns], arcs[core_columns]
        trees, core = square[tree_rows][:, tree_columns], square[core_rows]
        self._scale = sparse.diags_array(1 / trees.diagonal(), format="csr")
        self._inwards = Series(-(self._scale @ sparse.tril(trees, -1, format="csr")))
        self._passed_on = core[:, tree_columns]
        try:
            self._factors = splu(core[:, core_columns].tocsc())
        except RuntimeError as error:
            raise ValueError("The basis is singular.") from error

    def to(self, moves: sparse.csr_array) -> sparse.csr_array:
        """Variables by moves, in and out. Only variables outside the basis may be moved."""
        arcs = moves[: self._arcs]
        wanted = moves[self._arcs :] - self._matrix @ arcs
        trees = self._inwards.times(self._scale @ wanted[self._tree_rows])
        core = self._solve(wanted[self._core_rows] - self._passed_on @ trees)
        basic = sparse.vstack([trees, core], format="csr").tocoo()
        at = np.concatenate([self._tree_arcs, self._core_arcs])[basic.row]
        arcs = arcs + sparse.csr_array((basic.data, (at, basic.col)), arcs.shape)
        return _cleaned(sparse.vstack([arcs, self._matrix @ arcs], format="csr"))

    def of(self, variable: int) -> Floats:
        """How one basic variable answers a unit rise of each variable outside the basis."""
        if variable < self._arcs:
            weights = np.zeros(self._arcs)
            weights[variable] = 1.0
        else:
            weights = self._matrix[[variable - self._arcs]].toarray()[0]
        rows = np.zeros(self._matrix.shape[0])
        rows[self._core_rows] = core = self._factors.solve(weights[self._core_arcs], "T")
        left = weights[self._tree_arcs] - core @ self._passed_on
        rows[self._tree_rows] = self._scale @ self._inwards.transposed_times(left)
        return np.where(self._basic, 0.0, np.concatenate([weights - rows @ self._matrix, rows]))

    def _solve(self, wanted: sparse.csr_array) -> sparse.csr_array:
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
            blocks.append(_cleaned(sparse.csr_array(solved)))
        answer = sparse.hstack(blocks, format="csr")
        return answer @ wanted[touched] if by_rows else answer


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


def _cleaned(matrix: sparse.csr_array) -> sparse.csr_array:
    matrix.data[abs(matrix.data) <= STILL] = 0.0
    matrix.eliminate_zeros()
    return matrix
