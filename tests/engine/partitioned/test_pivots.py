"""After each kind of pivot, the tree and Y's factors still give the dense inverse of the basis."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

from mpcplanner.engine.partitioned import stages
from mpcplanner.engine.partitioned.kernels import dual, pivot, primal
from mpcplanner.engine.partitioned.kernels.inverse import compute_column, compute_row
from mpcplanner.engine.partitioned.kernels.state import IN_BASIS, PIVOT_CASES
from mpcplanner.engine.partitioned.simplex import Simplex
from mpcplanner.engine.partitioned.stages import PartitionedSolver
from mpcplanner.engine.partitioned.workspace import Workspace
from mpcplanner.engine.programme import ROOT
from mpcplanner.progress import Monitor
from tests.engine.models import INF, programme_of, random_programme


def dense_matrix(network, row_scale):
    """Arcs, artificial arcs and slacks, against balance rows and coupling rows."""
    scale = sparse.diags_array(np.append(np.ones(network.nodes), -row_scale))
    return np.hstack([(scale @ network.matrix).toarray(), np.eye(network.nodes + network.rows)])


def assert_inverse_holds(workspace):
    state = workspace.state
    matrix = dense_matrix(workspace.network, workspace.graph.row_scale)
    basic = np.flatnonzero(state.status == IN_BASIS)
    inverse = np.linalg.inv(matrix[:, basic])
    for position, variable in enumerate(basic.tolist()):
        compute_row(state, variable, 1.0)
        row = np.append(state.row.node.value[:-1], state.row.coupling)
        assert np.allclose(row, inverse[position], atol=1e-8)
    for variable in np.flatnonzero(state.status != IN_BASIS).tolist():
        compute_column(state, variable)
        assert np.allclose(state.change.value[basic], -inverse @ matrix[:, variable], atol=1e-8)


def test_the_updated_factors_match_a_dense_inverse_after_every_case_of_both_methods(monkeypatch):
    reached = {dual.dual_pivots: Counter(), primal.primal_pivots: Counter()}
    run = Simplex._run

    def run_then_check(simplex, pivots, perturb):
        simplex._state.cases[:] = 0
        outcome = run(simplex, pivots, perturb)
        assert_inverse_holds(simplex._workspace)  # before the factors are made afresh
        reached[pivots] += Counter(dict(zip(PIVOT_CASES, simplex._state.cases, strict=True)))
        return outcome

    monkeypatch.setattr(stages, "FEW_COSTS", 0)  # new costs go to the primal method
    monkeypatch.setattr(Simplex, "_run", run_then_check)
    for seed in range(70):
        programme, solver = random_programme(seed, 10), PartitionedSolver()
        solver.solve(programme)
        rng = np.random.default_rng(seed)
        for cost in rng.uniform(0, 9, (2, programme.network.arcs)):
            solver.solve(replace(programme, cost=cost))
            looser = programme.row_upper + rng.integers(0, 4, programme.network.rows)
            solver.solve(replace(programme, cost=cost, row_upper=looser))
    for cases in reached.values():
        assert set(cases) == set(PIVOT_CASES)


def test_a_singular_basis_is_mended():
    twice = [({0: 1, 1: 1}, 2, 2), ({0: 2, 1: 2}, 4, 4)]
    programme = programme_of(
        [(ROOT, 0, 1), (ROOT, 0, 2), (ROOT, 0, 3), (1, 2, 1)], [5, 0, 0], twice
    )
    basis = PartitionedSolver().solve(programme).basis
    workspace = Workspace(programme.network)
    workspace.take(programme)
    workspace.start_from(
        replace(basis, arcs=basis.arcs * 0 + 1, nodes=basis.nodes * 0, rows=basis.rows * 0)
    )
    assert_inverse_holds(workspace)


def test_one_long_step_moves_many_customers():
    """A cheap plant can serve half of 100 customers. The dear one is nearest to the first ones."""
    plants = [(ROOT, 0, 0, 50.5), (ROOT, 1, 0)]
    near = [(0, 2 + customer, 0) for customer in range(100)]
    far = [(1, 2 + customer, 1 + customer) for customer in range(100)]
    solver = PartitionedSolver()
    solution = solver.solve(programme_of(plants + near + far, [0, 0] + [1] * 100))
    assert solution.flow[102:] == pytest.approx([1] * 49 + [0.5] + [0] * 50)
    assert sum(solver.pivot_cases.values()) == 1


def test_a_row_that_binds_brings_in_a_complementary_arc_and_a_slack_row_sends_it_away():
    tight = programme_of([(ROOT, 0, 1), (ROOT, 0, 5)], [10], [({0: 1}, -INF, 3)])
    solver = PartitionedSolver()
    solver.solve(tight)
    assert +Counter(solver.pivot_cases) == {"1": 1}
    solver.solve(replace(tight, row_upper=np.array([12.0])))
    assert +Counter(solver.pivot_cases) in ({"5": 1}, {"6": 1})


@pytest.mark.parametrize(("cost", "moved"), [(30.5, 30), (200, 100)])
def test_a_dearer_plant_sheds_its_customers_in_one_dual_step(cost, moved):
    near = [(0, 2 + customer, 0) for customer in range(100)]
    far = [(1, 2 + customer, 1 + customer) for customer in range(100)]
    before, after = (
        programme_of([(ROOT, 0, price), (ROOT, 1, 0), *near, *far], [0, 0] + [1] * 100)
        for price in (0.5, cost)
    )
    solver = PartitionedSolver()
    solver.solve(before)
    assert solver.solve(after).flow[1] == moved
    assert sum(solver.pivot_cases.values()) <= 1


def test_a_lower_penalty_everywhere_needs_no_pivot_where_the_plan_stays():
    """The plant serves 299.5 of 300 customers, so one shortage is in the basis."""
    routes = [(0, 1 + customer, 1 + customer / 100) for customer in range(300)]

    def with_penalty(penalty):
        shortages = [(ROOT, 1 + customer, penalty, 1) for customer in range(300)]
        return programme_of([(ROOT, 0, 0, 299.5), *routes, *shortages], [0] + [1] * 300)

    solver = PartitionedSolver()
    solver.solve(with_penalty(900))
    solution = solver.solve(with_penalty(10))
    assert (solution.flow[-1], solution.iterations) == (0.5, 0)


def test_the_primal_method_ends_though_one_search_is_more_than_the_work_between_pauses():
    routes = [(ROOT, 0, 1)] + [(ROOT, 0, 5)] * (pivot.WORK_PER_PAUSE + 1)
    programme, solver, reports = programme_of(routes, [10]), PartitionedSolver(), iter(range(100))
    solver.solve(programme)
    cost = programme.cost.copy()
    cost[1] = 0.5
    solution = solver.solve(replace(programme, cost=cost), Monitor(lambda _: next(reports)))
    assert solution.flow[:2].tolist() == [0, 10]
