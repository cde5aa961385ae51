"""Units, the engine, the start and the order of rows change neither the plan nor its prices."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

import mpcplanner
from benchmarks import awkward
from mpcplanner.engine.choice import make_engine
from mpcplanner.engine.programme import ROOT, Programme
from mpcplanner.engine.solution import AT_LOWER, AT_UPPER, BASIC, Solution, Status
from mpcplanner.engine.verify import faults
from mpcplanner.planning.solving import solve_uniquely
from tests.engine.models import INF, edit_trail, programme_of, random_programme

FACTORS = [1e-8, 1e-5, 1e-2, 1, 1e3, 1e8]


@pytest.fixture(params=["partitioned", "highs"])
def name(request):
    return request.param


def solved(programme, name, start=None):
    return solve_uniquely(programme, make_engine(name), None, start)


def optimal_models(count, size=10):
    for seed in range(count):
        programme = random_programme(seed, size)
        if (solution := solved(programme, "highs")).basis is not None:
            yield seed, programme, solution


def converted(programme, quantity, cost):
    names = "demand", "lower", "upper", "row_lower", "row_upper"
    scaled = {name: getattr(programme, name) * quantity for name in names}
    return replace(programme, cost=programme.cost * cost, **scaled)


def test_costs_and_quantities_in_any_unit_give_the_same_plan_and_optimal_prices(name):
    for seed, programme, expected in optimal_models(60):
        for quantity, cost in np.random.default_rng(seed).choice(FACTORS, (4, 2)):
            found = solved(converted(programme, quantity, cost), name)
            assert found.flow / quantity == pytest.approx(expected.flow, abs=1e-6), seed
            # These models have many optimal prices. Each set must prove the first plan optimal.
            prices = {"node_price": found.node_price / cost, "row_price": found.row_price / cost}
            assert faults(programme, replace(expected, **prices)) == [], seed


@pytest.mark.parametrize("quantity", FACTORS)
@pytest.mark.parametrize("cost", FACTORS)
def test_the_only_prices_are_found_in_any_unit(name, quantity, cost):
    programme = programme_of([(ROOT, 0, 1), (ROOT, 0, 5)], [10], [({0: 2}, -INF, 6)])
    found = solved(converted(programme, quantity, cost), name)
    assert [*found.node_price / cost, *found.row_price / cost] == pytest.approx([5, -2])


def test_litres_at_millions_a_litre(name):
    plants = [(ROOT, 0, 3e-7, 8e8), (ROOT, 1, 1e-7, 8e8)]
    routes = [(0, 2, 1e-7), (1, 2, 4e-7), (0, 3, 2e-7), (1, 3, 1e-7), (1, 4, 5e-8), (4, 2, 5e-8)]
    programme = programme_of(plants + routes, [0, 0, 5e8, 5e8, 0])
    assert programme.cost @ solved(programme, name).flow == pytest.approx(240)


def test_a_limit_with_a_tiny_weight(name):
    programme = programme_of([(ROOT, 0, 1), (ROOT, 0, 2)], [1e7], [({0: 1e-9}, -INF, 0.004)])
    found = solved(programme, name)
    assert (programme.cost @ found.flow, *found.row_price) == pytest.approx((16e6, -1e9))


@pytest.mark.parametrize("cost", FACTORS)
def test_a_cent_beside_a_penalty_of_a_billion_is_no_tie(name, cost):
    routes = [(0, 1, 0.01 * cents, 1) for cents in (7, 3, 1, 5, 2, 6, 4)]
    programme = programme_of([(ROOT, 0, 0.01, 3), *routes, (ROOT, 1, 1e9)], [0, 10])
    found = solved(converted(programme, 1, cost), name)
    assert found.flow == pytest.approx([3, 0, 1, 1, 0, 1, 0, 0, 7])


@pytest.mark.parametrize("cost", FACTORS)
def test_the_check_finds_a_dearer_plan_in_any_unit(cost):
    programme = programme_of([(ROOT, 0, cost, 10), (ROOT, 0, 1.001 * cost)], [10])
    answer = np.array([0.0, 10.0]), np.array([1.001 * cost]), np.empty(0)
    [fault] = faults(programme, Solution(Status.OPTIMAL, "by hand", 0, 0.0, *answer))
    assert "duality gap" in fault


def shuffled(programme, rng):
    net = programme.network
    nodes, arcs, rows = map(rng.permutation, (net.nodes, net.arcs, net.rows))
    network = net.part(nodes, arcs, rows, sparse.csr_array(net.coupling[rows][:, arcs]))
    figures = programme.cost[arcs], programme.lower[arcs], programme.upper[arcs]
    bounds = programme.row_lower[rows], programme.row_upper[rows]
    return Programme(network, programme.demand[nodes], *figures, *bounds), arcs


def test_any_start_and_any_order_give_one_plan(name):
    for seed, programme, expected in optimal_models(120):
        rng = np.random.default_rng(seed)
        other_costs = replace(programme, cost=rng.uniform(0, 5, programme.network.arcs))
        reordered, arcs = shuffled(programme, rng)
        for start in (None, make_engine(name).solve(other_costs).basis):
            flow = solved(reordered, name, start).flow
            assert flow == pytest.approx(expected.flow[arcs], abs=1e-6), seed


def test_a_run_of_edits_on_one_engine_gives_the_plans_of_fresh_solves(name):
    for seed in range(40):
        engine = make_engine(name)
        for programme, reference in edit_trail(seed, 10, 5):
            found = solve_uniquely(programme, engine)
            if reference.status is Status.OPTIMAL:
                fresh = solved(replace(programme, network=replace(programme.network)), "highs")
                assert found.flow == pytest.approx(fresh.flow, abs=1e-6), seed


def test_the_basis_fits_both_the_flows_and_the_prices(name):
    for seed, programme, _ in optimal_models(120):
        found, net = solved(programme, name), programme.network
        state = np.concatenate([found.basis.arcs, found.basis.nodes, found.basis.rows])
        matrix = np.hstack([net.matrix.toarray(), -np.eye(net.nodes + net.rows)])
        assert np.linalg.matrix_rank(matrix[:, state == BASIC]) == len(matrix), seed
        assert np.count_nonzero(state == BASIC) == len(matrix), seed
        reduced = programme.reduced_costs(found.node_price, found.row_price)
        price = np.concatenate([reduced, found.node_price, found.row_price])
        assert price[state == BASIC] == pytest.approx(0, abs=1e-4), seed
        value = np.append(found.flow, net.matrix @ found.flow)
        for side, arcs, rows in (
            (AT_LOWER, programme.lower, programme.row_lower),
            (AT_UPPER, programme.upper, programme.row_upper),
        ):
            bound = np.concatenate([arcs, programme.demand, rows])
            assert value[state == side] == pytest.approx(bound[state == side], abs=1e-6), seed


def test_a_circuit_that_no_longer_pays_is_emptied(name):
    arcs = [(ROOT, 0, 1), (0, 1, -1, 400), (1, 0, 0, 700), (0, 2, 1)]
    rebate, engine = programme_of(arcs, [0, 0, 10]), make_engine(name)
    assert solve_uniquely(rebate, engine).flow.tolist() == [10, 400, 400, 10]
    ended = replace(rebate, cost=rebate.cost.clip(min=0))
    assert solve_uniquely(ended, engine).flow.tolist() == [10, 0, 0, 10]


def test_neither_the_order_of_rows_nor_capacities_that_never_bind_move_a_flow(name):
    tables = awkward.mesh(1, 30, 3, 0.3)
    tables["routes"]["cost"] = 1.0
    changed = {table: frame[::-1] for table, frame in tables.items()}
    changed["sites"] = changed["sites"].assign(capacity=np.resize([1e6, np.nan], 30))
    first, second = (
        mpcplanner.solve(awkward.scenario_of(each), engine)
        .flows.set_index(["origin", "destination", "product"])["quantity"]
        .to_dict()
        for each, engine in ((tables, "highs"), (changed, name))
    )
    assert second == pytest.approx(first)
