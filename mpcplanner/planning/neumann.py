"""(I - step)⁻¹ as a Neumann series: amounts followed through a sparse graph, to its ends."""

from typing import TypeVar

from scipy import sparse

from mpcplanner.arrays import Floats

Amounts = TypeVar("Amounts", Floats, sparse.csr_array)
_NEGLIGIBLE = 1e-18
_MOST_DOUBLINGS = 64


class NeumannSeries:
    """I + step + step² + ..., for a step whose powers fade. Each factor doubles the steps."""

    def __init__(self, step: sparse.csr_array) -> None:
        self._powers: list[sparse.csr_array] = []
        while step.nnz and len(self._powers) < _MOST_DOUBLINGS:
            self._powers.append(step)
            step = step @ step
            step.data[abs(step.data) < _NEGLIGIBLE] = 0.0
            step.eliminate_zeros()

    def times(self, amounts: Amounts) -> Amounts:
        for power in self._powers:
            amounts = amounts + power @ amounts
        return amounts

    def transposed_times(self, amounts: Amounts) -> Amounts:
        for power in self._powers:
            amounts = amounts + power.T @ amounts
        return amounts
