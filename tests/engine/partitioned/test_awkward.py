"""Networks unlike the thesis's, built through the tables, against HiGHS."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy import sparse

from benchmarks import awkward
from mpcplanner.engine.choice import make_engine
from mpcplanner.engine.partitioned.kernels import containers
from mpcplanner.engine.partitioned.stages import PartitionedSolver
from mpcplanner.engine.programme import ROOT
from mpcplanner.engine.solution import Status
from mpcplanner.planning.compile import compile_scenario
from tests.engine.models import INF, disagreement, programme_of

NETWORKS = {
    "mesh": lambda: awkward.mesh(1, 40, 12, 0.05),
    "blends": lambda: awkward.many_blends(1, 6, 20),
    "chain": lambda: awkward.chain(1, 400),
}


@cache
def solved(name):
    programme = compile_scenario(awkward.scenario_of(NETWORKS[name]())).programme
    return programme, make_engine("highs").solve(programme)


def test_engines_in_threads_agree_with_highs():
    def wrong(case):
        programme, reference = case
        return disagreement(programme, make_engine("partitioned").solve(programme), reference)

    with ThreadPoolExecutor(3) as pool:
        assert not any(pool.map(wrong, [solved(name) for name in NETWORKS] * 2))


@pytest.mark.parametrize("name", NETWORKS)
def test_a_budget_just_above_and_just_below_the_least_cost(name):
    programme, reference = solved(name)
    net, least = programme.network, programme.cost @ reference.flow
    coupling = sparse.vstack([net.coupling, sparse.csr_array([programme.cost])], format="csr")
    network = replace(net, coupling=coupling, row_keys=np.append(net.row_keys, np.uint64(1)))
    engine = make_engine("partitioned")
    for margin, status in ((1e-7, Status.OPTIMAL), (-1e-7, Status.INFEASIBLE)) * 2:
        row_upper = np.append(programme.row_upper, least * (1 + margin))
        row_lower = np.append(programme.row_lower, -INF)
        budgeted = replace(programme, network=network, row_lower=row_lower, row_upper=row_upper)
        assert engine.solve(budgeted).status == status


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_dense_factors_outgrow_their_room_with_indices_checked(interpreted, monkeypatch):
    """Equations with one solution, so every row binds and Y is full."""
    monkeypatch.setattr(containers, "CROWD", 1)
    rng, size = np.random.default_rng(0), 36
    weights, plan = rng.uniform(-1, 1, (size, size)), rng.uniform(1, 2, size)
    rows = [(dict(enumerate(row)), row @ plan, row @ plan) for row in weights]
    solver = PartitionedSolver()
    solution = solver.solve(programme_of([(ROOT, 0, 1)] * size + [(0, ROOT, 0)], [0], rows))
    assert solution.flow[:size] == pytest.approx(plan)
    assert solver._workspace.state.cycles.upper.capacity > 16 * size
