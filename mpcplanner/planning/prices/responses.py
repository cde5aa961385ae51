"""How the basic variables of one basis answer a move of the others, for many moves at once."""

import numpy as np
from scipy import sparse

from mpcplanner.arrays import Floats
from mpcplanner.engine.solution import BASIC, Basis
from mpcplanner.planning.prices.optimum import STILL, states_of

_BLOCK = 4_000_000  # dense entries at a time


class Responses:
    """Raises ValueError for a basis that is not square, or singular.

    A node that only one basic arc reaches, as most consumers are, passes its change straight on
    to that arc. Only the rest are factored, and thousands of demands share a few solves.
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
        self._of_basic_arcs = self._matrix[:, arcs]
        square = self._of_basic_arcs[rows]
        is_leaf = np.diff(square.indptr) == 1
        first = square.indptr[:-1][is_leaf]
        leaf_columns, self._leaf_weights = square.indices[first], square.data[first]
        core_columns = np.setdiff1d(np.arange(len(arcs)), leaf_columns)
        self._leaf_rows, self._core_rows = rows[is_leaf], rows[~is_leaf]
        self._leaf_arcs, self._core_arcs = arcs[leaf_columns], arcs[core_columns]
        core = square[~is_leaf]
        self._passed_on = core[:, leaf_columns]
        try:
            self._factors = splu(core[:, core_columns].tocsc())
        except RuntimeError as error:
            raise ValueError("The basis is singular.") from error

    def to(self, moves: sparse.csr_array) -> sparse.csr_array:
        """Variables by moves, in and out. Only variables outside the basis may be moved."""
        arcs = moves[: self._arcs]
        wanted = moves[self._arcs :] - self._matrix @ arcs
        leaves = sparse.diags_array(1 / self._leaf_weights) @ wanted[self._leaf_rows]
        core = self._solve(wanted[self._core_rows] - self._passed_on @ leaves)
        basic = sparse.vstack([leaves, core], format="coo")
        at = np.concatenate([self._leaf_arcs, self._core_arcs])[basic.row]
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
        left = weights[self._leaf_arcs] - core @ self._passed_on
        rows[self._leaf_rows] = left / self._leaf_weights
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


def _cleaned(matrix: sparse.csr_array) -> sparse.csr_array:
    matrix.data[abs(matrix.data) <= STILL] = 0.0
    matrix.eliminate_zeros()
    return matrix
