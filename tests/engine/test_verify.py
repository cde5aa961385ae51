import numpy as np
import pytest

from mpcplanner.engine.programme import ROOT
from mpcplanner.engine.solution import Solution, Status
from mpcplanner.engine.verify import faults
from tests.engine.models import INF, programme_of

# Plants at 1, 5 and 9 for a demand of 10. A row holds the first to 3.
PROGRAMME = programme_of([(ROOT, 0, 1), (ROOT, 0, 5), (ROOT, 0, 9)], [10], [({0: 1}, -INF, 3)])


@pytest.mark.parametrize(
    ("flow", "node_price", "row_price", "expected"),
    [
        ([3, 7, 0], 5, -4, []),
        ([3, 6, 0], 5, -4, ["a balance is off by 1"]),
        ([4, 6, 0], 5, -4, ["a bound is broken by 1"]),
        ([3, 8, -1], 5, -4, ["a bound is broken by 1"]),
        ([2, 8, 0], 5, -4, ["the duality gap is 4"]),
        ([3, 5, 2], 5, -4, ["the duality gap is 8"]),
        ([3, 7, 0], 5, 0, ["the duality gap is inf"]),
        ([3, np.nan, 0], 5, -4, ["a flow or a price is not a number"]),
    ],
)
def test_each_kind_of_fault_is_named(flow, node_price, row_price, expected):
    answer = (np.array(figures, float) for figures in (flow, [node_price], [row_price]))
    assert faults(PROGRAMME, Solution(Status.OPTIMAL, "by hand", 0, 0.0, *answer)) == expected
