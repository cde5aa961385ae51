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


@pytest.mark.parametrize(
    ("demand", "flow"),
    [([1.5e12, 2], [1.5e12, 1]), ([1e-9, 1e-9], [1e-9, 0])],
    ids=["huge", "tiny"],
)
def test_a_fault_is_judged_on_its_own_products_scale(demand, flow):
    programme = programme_of([(ROOT, 0, 1), (ROOT, 1, 1)], demand, commodity=[0, 1])
    answer = np.array(flow), np.ones(2), np.empty(0)
    [fault] = faults(programme, Solution(Status.OPTIMAL, "by hand", 0, 0.0, *answer))
    assert fault.startswith("a balance is off")
