"""The steps that only large programmes reach, forced on small ones and held against HiGHS."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog

from benchmarks import awkward, make_fertiliser, one_product
from mpcplanner.engine.choice import make_engine
from mpcplanner.engine.partitioned import recipe_columns, stage_one
from mpcplanner.engine.partitioned.blends import Blends, cheapest_shares
from mpcplanner.engine.partitioned.estimate import estimate_prices
from mpcplanner.engine.partitioned.meter import Meter
from mpcplanner.engine.partitioned.stages import PartitionedSolver
from mpcplanner.engine.partitioned.workspace import Workspace
from mpcplanner.engine.programme import ROOT
from mpcplanner.planning.compile import compile_scenario
from mpcplanner.progress import Monitor
from tests.engine.models import (
    INF,
    disagreement,
    programme_of,
    random_programme,
    shortcuts_forced,
)
from tests.random_plans import random_plan


def compiled(tables):
    return compile_scenario(awkward.scenario_of(tables)).programme


def fertiliser(**options):
    return compiled(make_fertiliser.make(make_fertiliser.Workload(60, 6, 8, **options), 1))


def hold_against_highs(programmes):
    for number, programme in enumerate(programmes):
        reference = make_engine("highs").solve(programme)
        with shortcuts_forced():
            solution = make_engine("partitioned").solve(programme)
        assert disagreement(programme, solution, reference) == "", number


def test_random_programmes():
    hold_against_highs(random_programme(seed, 12) for seed in range(150))


def test_random_scenarios():
    hold_against_highs(compile_scenario(random_plan(seed)).programme for seed in range(40))


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_product_that_gains_as_its_own_component_keeps_finite_prices(interpreted):
    hold_against_highs([random_programme(22832, 8)])


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_with_indices_checked(interpreted):
    hold_against_highs(random_programme(seed, 5) for seed in range(12))
    plans = (random_plan(seed, ["specifications"]) for seed in range(4))
    hold_against_highs(compile_scenario(plan).programme for plan in plans)


@pytest.mark.parametrize("options", [{}, {"by_spec": True}, {"monthly": True}], ids=str)
def test_recipes_as_columns_give_the_optimal_basis_outright(options, monkeypatch):
    monkeypatch.setattr(recipe_columns, "WORTH_IT", 1)
    programme, solver = fertiliser(**options), PartitionedSolver()
    solution = solver.solve(programme)
    assert disagreement(programme, solution, make_engine("highs").solve(programme)) == ""
    assert solution.iterations > 0 == sum(solver.pivot_cases.values())


def test_each_cheapest_recipe_is_that_of_its_own_linear_programme():
    programme = fertiliser(by_spec=True)
    blends, coupling = Blends(programme), programme.network.coupling.toarray()
    assert len(blends.arcs) == 6 * 8
    cost = np.random.default_rng(0).uniform(-50, 500, len(blends.components))
    shares = cheapest_shares(blends.recipes(), cost)
    for blend, arc in enumerate(blends.arcs):
        own, rows = blends.blend_of == blend, blends.rows[blends.blend_of_row == blend]
        weights = coupling[np.ix_(rows, blends.components[own])]
        sides = np.append(programme.row_upper[rows], -programme.row_lower[rows])
        sides -= np.append(coupling[rows, arc], -coupling[rows, arc])
        best = linprog(cost[own], np.vstack([weights, -weights])[sides < INF], sides[sides < INF])
        assert cost[own] @ shares[own] == pytest.approx(best.fun)


def test_a_blend_whose_component_is_also_in_a_limit_keeps_its_rows():
    arcs = [(ROOT, 0, 1), (0, ROOT, 0), (ROOT, 1, 1), (0, ROOT, 0), (ROOT, 2, 1)]
    recipes = [({1: 1, 2: -1}, 0, 0), ({3: 1, 4: -1}, 0, 0), ({3: 1}, -INF, 5)]
    blends = Blends(programme_of(arcs, [0, 1, 1], recipes, [0, 1, 2]))
    assert [blends.arcs, blends.components, blends.rows] == [[2], [1], [0]]


def test_estimated_prices_are_near_the_optimal_ones():
    """A cheap plant, and a route shared with another product, are full: they are worth 7 and 3."""
    first = [(ROOT, 0, 1, 30), (ROOT, 0, 8), (0, 1, 2), (0, 1, 5)]
    second = [(ROOT, 2, 0), (2, 3, 2), (2, 3, 4)]
    shared = [({2: 1, 5: 1}, -INF, 40)]
    programme = programme_of(first + second, [0, 100, 0, 50], shared, [0, 0, 1, 1])
    estimate = estimate_prices(Workspace(programme.network).graph, programme, Meter(Monitor()))
    assert [estimate.arc_toll[0], *estimate.row_price] == pytest.approx([7, -3], abs=0.2)


@pytest.mark.parametrize(
    "tables", [one_product.random_network(1, 300), one_product.transportation(1, 30, 20)]
)
def test_the_primal_network_simplex_alone_reaches_the_optimum(tables):
    programme = compiled(tables)
    workspace, reference = Workspace(programme.network), make_engine("highs").solve(programme)
    workspace.take(programme)
    stage_one.run_primal(workspace, programme, Meter(Monitor()))
    found = replace(reference, flow=workspace.flow(), node_price=workspace.node_price())
    assert disagreement(programme, found, reference) == ""
