"""What every engine must do."""

import csv
import pickle
from dataclasses import replace

import numpy as np
import pytest

import mpcplanner
from mpcplanner.engine.choice import ENGINES, make_engine
from mpcplanner.engine.programme import ROOT
from mpcplanner.engine.solution import Status
from mpcplanner.engine.verify import faults
from mpcplanner.planning.compile import compile_scenario
from mpcplanner.progress import Cancelled, Monitor
from tests.engine.models import INF, programme_of, random_programme

# Two plants, at 1 and at 5, for a demand of 10.
PLANTS = [(ROOT, 0, 1), (ROOT, 0, 5)]
NEGATIVE_LOOP = [(0, 1, -2), (1, 0, 1)]

BY_HAND = {
    "a capacity": (programme_of([(ROOT, 0, 1, 6), (ROOT, 0, 3)], [10]), 18),
    "a minimum": (programme_of([(ROOT, 0, 1), (ROOT, 0, 5, INF, 4)], [10]), 26),
    "a maximum row": (programme_of(PLANTS, [10], [({0: 2}, -INF, 6)]), 38),
    "a minimum row": (programme_of(PLANTS, [10], [({1: 1, 0: -1}, 2, 8)]), 34),
    "a proportion": (programme_of(PLANTS, [10], [({0: 1, 1: -0.25}, 0, 0)]), 42),
    "open and empty rows": (programme_of(PLANTS, [10], [({0: 1}, -INF, INF), ({}, 0, 1)]), 10),
    "tenths": (programme_of([(ROOT, 0, 1, 0.3), (0, 1, 0), (0, 2, 0)], [0, 0.1, 0.2]), 0.3),
    "a lone node": (programme_of(PLANTS, [10, 0]), 10),
    "nothing at all": (programme_of([], []), 0),
    "a loop that a row bounds": (programme_of(NEGATIVE_LOOP, [0, 0], [({0: 1}, 0, 7)]), -7),
    "a loop that a huge figure bounds": (programme_of([(0, 1, -2, 1e9), (1, 0, 1)], [0, 0]), -1e9),
    "a loop": (programme_of(NEGATIVE_LOOP, [0, 0]), Status.UNBOUNDED),
    "a loop and no way in": (programme_of(NEGATIVE_LOOP, [0, 1]), Status.INFEASIBLE),
    "a loop and a broken row": (
        programme_of(NEGATIVE_LOOP, [0, 0], [({0: 1, 1: -1}, 1, 2)]),
        Status.INFEASIBLE,
    ),
    "too little supply": (programme_of([(ROOT, 0, 1, 9.999)], [10]), Status.INFEASIBLE),
    "too little of a tiny supply": (
        programme_of([(ROOT, 0, 1, 2e-9)], [2.001e-9]),
        Status.INFEASIBLE,
    ),
    "too little beside a huge product": (
        programme_of([(ROOT, 0, 1), (ROOT, 1, 1, 1)], [1.5e12, 2], commodity=[0, 1]),
        Status.INFEASIBLE,
    ),
    "tiny quantities": (programme_of([(ROOT, 0, 1e9, 6e-9), (ROOT, 0, 3e9)], [1e-8]), 18),
    "crossed bounds": (programme_of([(ROOT, 0, 1, 2, 3)], [2]), Status.INFEASIBLE),
    "a minimum on nothing": (programme_of(PLANTS, [10], [({}, 1, INF)]), Status.INFEASIBLE),
}


@pytest.fixture(params=ENGINES)
def engine(request):
    return make_engine(request.param)


@pytest.mark.parametrize("case", BY_HAND)
def test_programmes_solved_by_hand(engine, case):
    programme, expected = BY_HAND[case]
    solution = engine.solve(programme)
    assert not solution.note
    if isinstance(expected, Status):
        assert solution.status == expected
    else:
        assert programme.cost @ solution.flow == pytest.approx(expected)
        assert faults(programme, solution) == []


def test_prices_are_per_unit_rise_of_the_figure(engine):
    solution = engine.solve(BY_HAND["a maximum row"][0])
    assert solution.node_price == pytest.approx([5])
    assert solution.row_price == pytest.approx([-2])


def test_a_penalty_of_a_billion_does_not_hide_a_cent(engine):
    routes = [(0, 1, 0.03), (0, 1, 0.01, 4), (0, 1, 0.02)]
    programme = programme_of([(ROOT, 0, 0.01, 9), *routes, (ROOT, 1, 1e9, 10)], [0, 10])
    assert engine.solve(programme).flow == pytest.approx([9, 0, 4, 5, 1])


@pytest.mark.parametrize("maker", ["partitioned", "highs"])
def test_any_engine_starts_from_a_pickled_basis_of_any_other(engine, maker, two_products):
    programme = compile_scenario(two_products).programme
    basis = pickle.loads(pickle.dumps(make_engine(maker).solve(programme).basis))
    solution = engine.solve(programme, start=basis)
    assert (programme.cost @ solution.flow, solution.iterations) == (pytest.approx(880), 0)


def test_an_engine_recovers_from_an_infeasible_edit(engine):
    programme = BY_HAND["a minimum row"][0]
    engine.solve(programme)
    assert engine.solve(replace(programme, demand=np.array([1.0]))).status == Status.INFEASIBLE
    assert engine.solve(programme).flow == pytest.approx([4, 6])


def test_highs_solves_afresh_when_a_re_solve_ends_without_a_verdict():
    engine, (programme, _) = make_engine("highs"), BY_HAND["a capacity"]
    engine.solve(programme)
    engine._highs.setOptionValue("simplex_iteration_limit", 0)
    solution = engine.solve(replace(programme, demand=np.array([4.0])))
    assert solution.flow == pytest.approx([4, 0])


def test_a_cancelled_engine_stays_usable(engine):
    programme, cost = BY_HAND["a proportion"]
    monitor = Monitor()
    monitor.cancel()
    with pytest.raises(Cancelled):
        engine.solve(programme, monitor)
    assert programme.cost @ engine.solve(programme).flow == pytest.approx(cost)


def test_every_published_optimum(shared):
    with (shared / "cases/expected.csv").open(encoding="utf-8") as listed:
        cases = list(csv.DictReader(listed))
    assert cases
    for case in cases:
        programme = compile_scenario(mpcplanner.load(shared / "cases" / case["case"])).programme
        solution = make_engine("partitioned").solve(programme)
        cost = programme.cost @ solution.flow
        assert cost == pytest.approx(float(case["total_cost"]), abs=0.005), case["case"]
        assert faults(programme, solution) == []


@pytest.mark.parametrize(("seed", "factor"), [(137, 1e9), (214, 1e9), (7, 1e12), (129, 1e12)])
def test_a_larger_unit_changes_no_verdict(engine, seed, factor):
    small = random_programme(seed)
    quantities = "demand", "lower", "upper", "row_lower", "row_upper"
    large = replace(small, **{name: getattr(small, name) * factor for name in quantities})
    expected, found = make_engine("highs").solve(small), engine.solve(large)
    assert found.status == expected.status
    if found.status == Status.OPTIMAL:
        assert large.cost @ found.flow == pytest.approx(factor * (small.cost @ expected.flow))
