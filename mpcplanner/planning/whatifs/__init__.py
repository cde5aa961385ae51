"""Many solves of one network: comparisons, sweeps and outages."""

import numpy as np


def difference(after: np.ndarray | float, before: np.ndarray | float) -> np.ndarray:
    """Zero where it is only the rounding in two long sums."""
    change = np.subtract(after, before)
    return np.where(abs(change) <= 1e-13 * np.abs(before), 0.0, change)
